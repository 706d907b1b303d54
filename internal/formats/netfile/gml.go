package netfile

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"epish/internal/base/lists"
	"epish/internal/base/phrase"
	"epish/internal/formats/textfile"
)

// gml reads Himsolt's Graph Modelling Language: keys with values, which are
// numbers, strings or lists in square brackets.
type gml struct {
	roll
	text   *bufio.Reader
	line   int
	token  []byte
	graphs int
	// sawDirected says that the key has come in small letters, which no other overrides.
	sawDirected bool
}

// gmlValue is a value, or the start of a list.
type gmlValue struct {
	text         string
	quoted, list bool
}

func (c *collector) readGML(text *bufio.Reader) error {
	c.kind, c.declared = "GML", undirected
	if err := cmp.Or(c.refuseTableOptions(), c.beginNamed()); err != nil {
		return err
	}
	g := gml{roll: roll{collector: c}, text: text, line: 1}
	err := g.entries(0, func(key string, value gmlValue) error {
		switch {
		case value.list && (key == "node" || key == "edge"):
			return fmt.Errorf("this %s is outside the graph; look for a ] too many", key)
		case !strings.EqualFold(key, "graph") || !value.list:
			return g.pass(value, 1)
		}
		if g.graphs++; g.graphs > 1 {
			return errors.New("this is a second graph; put each in a file of its own")
		}
		return g.entries(1, g.graphEntry)
	})
	if err != nil {
		return textfile.At(g.line, err)
	}
	if err := g.checkAllDeclared(); err != nil {
		return err
	}
	return c.nameNodes("label")
}

// next returns a bracket, a word or a string. At the end its error is io.EOF.
func (g *gml) next() (text string, quoted bool, err error) {
	c, err := g.skipSpace()
	switch {
	case err != nil:
		return "", false, err
	case c == '[' || c == ']':
		return string(rune(c)), false, nil
	case c == '"':
		line := g.line
		if text, err = g.until(func(c byte) bool { return c == '"' }); errors.Is(err, io.EOF) {
			return "", false, textfile.ErrorAt(line, "a quotation mark is never closed; write &quot; for one inside a string")
		}
		return textfile.PlainText(gmlEntities().ReplaceAllStringFunc(text, decodeEntity)), true, err
	}
	_ = g.text.UnreadByte() // a byte has just been read
	if text, err = g.until(func(c byte) bool { return c <= ' ' || c == '[' || c == ']' || c == '"' }); errors.Is(err, io.EOF) {
		return text, false, nil
	}
	_ = g.text.UnreadByte()
	return text, false, err
}

// skipSpace returns the first byte that is neither white space nor in a comment.
func (g *gml) skipSpace() (byte, error) {
	for comment := false; ; {
		c, err := g.text.ReadByte()
		switch {
		case c == '\n':
			g.line, comment = g.line+1, false
		case c == '#':
			comment = true
		case err != nil || c > ' ' && !comment:
			return c, err
		}
	}
}

// until reads up to and including a byte that ends the token.
func (g *gml) until(ends func(byte) bool) (string, error) {
	for g.token = g.token[:0]; len(g.token) < maxLineBytes; {
		c, err := g.text.ReadByte()
		if err != nil || ends(c) {
			return string(g.token), err
		}
		if g.token = append(g.token, c); c == '\n' {
			g.line++
		}
	}
	return "", fmt.Errorf("a word or a string is longer than the limit of %d MB", maxLineBytes>>20)
}

// entries visits a list's keys and values. visit must read a list to its end.
func (g *gml) entries(depth int, visit func(key string, value gmlValue) error) error {
	if depth > maxNesting {
		return fmt.Errorf("lists are nested more deeply than the limit of %d", maxNesting)
	}
	for {
		key, quoted, err := g.next()
		switch {
		case errors.Is(err, io.EOF) && depth == 0, key == "]" && !quoted && depth > 0:
			return nil
		case err != nil:
			return cutShort(err)
		case quoted || key[0] < 'A' || key == "[" || key == "]":
			return fmt.Errorf("%s stands where a key should; each key has one value, and text with spaces needs quotation marks", phrase.Quote(key))
		}
		text, quoted, err := g.next()
		if err != nil {
			return cutShort(err)
		}
		if text == "]" && !quoted {
			return fmt.Errorf("the key %s has no value", phrase.Quote(key))
		}
		if err := visit(key, gmlValue{text, quoted, text == "[" && !quoted}); err != nil {
			return err
		}
	}
}

func cutShort(err error) error {
	if errors.Is(err, io.EOF) {
		return errors.New("the file ends inside a list; it may have been cut short, or lack a ]")
	}
	return err
}

func (g *gml) pass(value gmlValue, depth int) error {
	if !value.list {
		return nil
	}
	return g.entries(depth, func(key string, value gmlValue) error {
		if value.list && (key == "node" || key == "edge") {
			return fmt.Errorf("this %s is not directly inside the graph; look for a missing ]", key)
		}
		return g.pass(value, depth+1)
	})
}

func (g *gml) graphEntry(key string, value gmlValue) (err error) {
	if strings.EqualFold(key, "directed") && g.sawDirected {
		return g.pass(value, 2)
	}
	g.sawDirected = g.sawDirected || key == "directed"
	switch key = strings.ToLower(key); {
	case key == "node" && value.list:
		return g.node()
	case key == "edge" && value.list:
		return g.edge()
	case key == "directed":
		g.declared, err = gmlDirection(value)
		return err
	}
	return g.pass(value, 2)
}

func gmlDirection(value gmlValue) (direction, error) {
	switch booleanText(value.text) {
	case "true":
		return directed, nil
	case "false":
		return undirected, nil
	}
	return unsaid, fmt.Errorf("directed is %s; it must be 0 or 1", phrase.Quote(value.text))
}

func (g *gml) node() error {
	var id string
	var keys []string
	values, line := map[string]gmlValue{}, g.line
	err := g.entries(2, func(key string, value gmlValue) error {
		_, repeated := values[key]
		switch {
		case key == "id" && id == "" && !value.list:
			id = value.text
		case key == "node" || key == "edge":
			return fmt.Errorf("this %s is inside a node; look for a missing ]", key)
		case value.list || repeated: // NetworkX repeats a key for each item of a list
			values[key] = gmlValue{list: true}
			g.leave("the nodes' " + phrase.Quote(key))
		case len(keys) > maxAttrs:
			return errManyAttrs
		default:
			keys, values[key] = append(keys, key), value
		}
		return g.pass(value, 3)
	})
	if err != nil {
		return err
	}
	if i := lists.IndexFold(keys, "id"); id == "" && i >= 0 {
		id, keys = values[keys[i]].text, slices.Delete(keys, i, i+1)
	}
	if id == "" { // only a node with edges needs one
		id = "node " + strconv.Itoa(g.builder.Nodes()+1)
		g.note("some nodes have no id, and so no edges")
	}
	node, err := g.declare(id, line)
	for _, key := range keys {
		if value := values[key]; err == nil && value.quoted {
			err = g.attrs.setText(node, id, key, value.text, line)
		} else if err == nil && value.text != "NAN" {
			err = g.attrs.set(node, id, key, value.text, line)
		}
	}
	return textfile.At(line, err)
}

func (g *gml) edge() error {
	edge := namedEdge{record: record{line: g.line}}
	err := g.entries(2, func(key string, value gmlValue) error {
		sameKey := func(a namedValue) bool { return a.name == key }
		lower := strings.ToLower(key)
		switch {
		case value.list && (lower == "node" || lower == "edge"), (lower == "source" || lower == "target") && slices.ContainsFunc(edge.attrs, sameKey):
			return fmt.Errorf("this %s is inside another edge; look for a missing ]", key)
		case len(edge.attrs) > 2*maxAttrs: // NetworkX repeats a key for each item of a list
			edge.attrs = slices.DeleteFunc(edge.attrs, sameKey)
			if err := g.edgeAttrs.see(key); err != nil {
				return err
			}
		}
		edge.attrs = append(edge.attrs, namedValue{name: key, text: value.text})
		return g.pass(value, 3)
	})
	if err != nil {
		return err
	}
	edge.source, edge.target = takeValue(&edge.attrs, "source"), takeValue(&edge.attrs, "target")
	takeValue(&edge.attrs, "id")
	if text := takeValue(&edge.attrs, "directed"); text != "" {
		edge.direction, err = gmlDirection(gmlValue{text: text})
	}
	if err = cmp.Or(err, g.join(&edge)); err != nil {
		return textfile.At(edge.line, err)
	}
	return g.addNamed(&edge)
}
