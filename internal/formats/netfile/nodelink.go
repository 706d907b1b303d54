package netfile

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"epish/internal/base/phrase"
	"epish/internal/formats/textfile"
)

// nodeLink reads the JSON of NetworkX and D3: a list of nodes and a list of links.
// Both wait until the end, which shows whether links give ids, names or positions.
type nodeLink struct {
	roll
	*jsonText
	nodes, links       []jsonObject
	hasNodes, hasLinks bool
}

// jsonObject is a node or a link.
type jsonObject struct {
	line   int
	values []jsonValue
}

type jsonValue struct {
	key string
	jsonScalar
}

// find takes other capitals only if no key is spelt exactly so.
func (o jsonObject) find(key string) jsonValue {
	for _, same := range []func(a, b string) bool{func(a, b string) bool { return a == b }, strings.EqualFold} {
		if i := slices.IndexFunc(o.values, func(v jsonValue) bool { return same(v.key, key) }); i >= 0 {
			return o.values[i]
		}
	}
	return jsonValue{}
}

// ends returns a link's source and target, or its from and to.
func (o jsonObject) ends() [2]jsonValue {
	if source := o.find("source"); source.key != "" && o.find("target").key != "" {
		return [2]jsonValue{source, o.find("target")}
	}
	return [2]jsonValue{o.find("from"), o.find("to")}
}

const nodeLinkForm = `node-link JSON is like { "nodes": [{ "id": "a" }, { "id": "b" }], "links": [{ "source": "a", "target": "b" }] }`

func (c *collector) readNodeLink(text io.Reader) (err error) {
	c.kind = "node-link JSON"
	if err := cmp.Or(c.refuseTableOptions(), c.beginNamed()); err != nil {
		return err
	}
	n := nodeLink{roll: roll{collector: c}}
	if n.jsonText, err = newJSONText(text); err != nil {
		return err
	}
	switch first, _ := n.peek(); first {
	case '{':
		err = n.entries(n.topLevel)
	case '[':
		err = n.topLevel("links")
	}
	switch {
	case err != nil:
		return textfile.At(n.jsonText.lines, err)
	case !n.hasLinks:
		return errors.New(`this JSON has no "links" or "edges"; ` + nodeLinkForm)
	}
	return n.addAll()
}

func (n *nodeLink) topLevel(key string) (err error) {
	first, _ := n.peek()
	switch key = strings.ToLower(key); {
	case key == "nodes" && !n.hasNodes:
		n.hasNodes = true
		n.nodes, err = n.objects("node")
	case (key == "links" || key == "edges") && !n.hasLinks:
		n.hasLinks = true
		n.links, err = n.objects("link")
	case key == "nodes" || key == "links" || key == "edges":
		err = fmt.Errorf("%s is a second list of nodes or of links; keep one", phrase.Quote(key))
	case key == "directed" && first != '{' && first != '[':
		value, _ := n.scalar() // the text is valid
		if value.text != "" {
			n.declared, err = gmlDirection(gmlValue{text: value.text})
		}
	default:
		err = n.skip()
	}
	return err
}

func (n *nodeLink) objects(kind string) (objects []jsonObject, err error) {
	if first, _ := n.peek(); first != '[' {
		return nil, fmt.Errorf("the %ss are not a list; %s", kind, nodeLinkForm)
	}
	err = n.items(func() (err error) {
		first, line := n.peek()
		object := jsonObject{line: line}
		switch {
		case first == '{':
			err = n.entries(func(key string) error { return n.value(kind, key, &object) })
		case kind == "node" && first != '[':
			err = n.value(kind, "id", &object)
		default:
			err = fmt.Errorf("this %s is not an object; %s", kind, nodeLinkForm)
		}
		objects = append(objects, object)
		return err
	})
	return objects, err
}

func (n *nodeLink) value(kind, key string, object *jsonObject) (err error) {
	value := jsonValue{key: key}
	_, isEnd := endCalled(strings.ToLower(key))
	switch first, _ := n.peek(); {
	case kind == "node" && key == "id", kind == "link" && isEnd:
		value.jsonScalar, err = n.name()
	case first == '{' || first == '[':
		n.leave(fmt.Sprintf("the %ss' %s", kind, phrase.Quote(key)))
		return n.skip()
	default:
		value.jsonScalar, err = n.scalar()
	}
	object.values = append(object.values, value)
	return err
}

// idKey returns the key that tells the nodes apart, or "" if they have none.
func (n *nodeLink) idKey() string {
	for _, key := range []string{"id", "key", "name", "label"} {
		if slices.ContainsFunc(n.nodes, func(node jsonObject) bool { return node.find(key).text != "" }) {
			return key
		}
	}
	return ""
}

// byPosition reports whether links count the nodes from 0, as in D3 and in NetworkX before 2.0.
func (n *nodeLink) byPosition(idKey string) bool {
	ids := map[string]jsonScalar{}
	for _, node := range n.nodes {
		id := node.find(idKey)
		ids[id.text] = id.jsonScalar
	}
	for _, link := range n.links {
		for _, end := range link.ends() {
			id, named := ids[end.text]
			if !end.isNumber || idKey != "" && named && (id.isNumber || idKey == "id") {
				return false
			}
		}
	}
	return len(n.nodes) > 0 && (len(n.links) > 0 || idKey == "")
}

func (n *nodeLink) addAll() error {
	idKey := n.idKey()
	byPosition := n.byPosition(idKey)
	ids := make([]string, len(n.nodes))
	usualNames := "id"
	if byPosition && idKey != "id" { // names may repeat
		idKey, usualNames = "", cmp.Or(n.nodes[0].find(idKey).key, "id")
	}
	for i, node := range n.nodes {
		id := jsonValue{jsonScalar: jsonScalar{text: strconv.Itoa(i)}}
		if idKey != "" {
			id = node.find(idKey)
		}
		ids[i] = id.text
		if err := n.addNode(node, id); err != nil {
			return textfile.At(node.line, err)
		}
	}
	if byPosition && idKey == "id" {
		n.note("links give the nodes' positions, from 0, since they match no id")
	}
	if !byPosition {
		ids = nil
	}
	for _, link := range n.links {
		if err := n.addLink(link, ids); err != nil {
			return textfile.At(link.line, err)
		}
	}
	if n.hasNodes {
		if err := n.checkAllDeclared(); err != nil {
			return err
		}
	}
	return n.nameNodes(usualNames)
}

func (n *nodeLink) addNode(object jsonObject, id jsonValue) error {
	node, err := n.declare(id.text, object.line)
	for _, value := range object.values {
		// Programs often write numbers as strings, so the values settle the type, as in a table.
		if err == nil && value.key != id.key {
			err = n.attrs.set(node, id.text, value.key, value.text, object.line)
		}
	}
	return err
}

// addLink is given the nodes' ids if links give positions.
func (n *nodeLink) addLink(link jsonObject, ids []string) error {
	ends := link.ends()
	for i, end := range ends {
		if position, err := strconv.Atoi(end.text); ids != nil && (err != nil || position < 0 || position >= len(ids)) {
			return fmt.Errorf("the %s is %s, which is neither a node's id nor a position from 0 to %d", end.key, phrase.Quote(end.text), len(ids)-1)
		} else if ids != nil {
			ends[i].text = ids[position]
		}
	}
	edge := namedEdge{record: record{line: link.line}, source: ends[0].text, target: ends[1].text}
	if err := n.join(&edge); err != nil {
		return err
	}
	for _, value := range link.values {
		if value.key != ends[0].key && value.key != ends[1].key {
			edge.attrs = append(edge.attrs, namedValue{name: value.key, text: value.text})
		}
	}
	return n.addNamed(&edge)
}
