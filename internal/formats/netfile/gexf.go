package netfile

import (
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"epish/internal/base/phrase"
)

// gexf reads Gephi's Graph Exchange XML Format, versions 1.0 to 1.3. Its edges wait
// until the end, since any of them may be the first to show that the file has times.
type gexf struct {
	xmlGraph
	nodeKeys, edgeKeys map[string]*dataKey
	graphs             int
	edges              []gexfEdge
	hasWeightDefault   bool
	gexfTimes
}

type gexfEdge struct {
	namedEdge
	// spells is nil for an edge that has no times of its own.
	spells   []span
	changing []timedValue
}

// timedValue is an attribute's value for some time.
type timedValue struct {
	namedValue
	span
}

// gexfContent is what a node or an edge holds.
type gexfContent struct {
	data     []datum
	spells   []span
	changing []timedValue
}

func (c *collector) readGEXF(text io.Reader) error {
	c.kind, c.declared = "GEXF", undirected
	if err := c.refuseTableOptions(); err != nil {
		return err
	}
	g := gexf{xmlGraph: xmlGraph{roll: roll{collector: c}}, nodeKeys: map[string]*dataKey{}, edgeKeys: map[string]*dataKey{}, gexfTimes: newGEXFTimes()}
	// The format's default, for which Gephi writes nothing.
	if c.DefaultWeight == nil {
		c.edgeAttrs.defaults["weight"] = namedValue{name: "weight", text: "1"}
	}
	if err := g.read(text, "gexf", g.topLevel); err != nil {
		return err
	}
	if err := g.addEdges(); err != nil {
		return err
	}
	for _, name := range g.changingAttrs {
		c.attrs.remove(name)
		c.leave("the nodes' changing " + phrase.Quote(name))
	}
	return c.nameNodes("id")
}

func (g *gexf) topLevel(e xml.StartElement) (err error) {
	if e.Name.Local != "graph" || g.graphs > 0 {
		return g.pass(e)
	}
	g.graphs++
	if g.declared, err = gexfDirection(attr(e, "defaultedgetype"), undirected); err != nil {
		return err
	}
	if g.recording, _, err = g.interval(e); err != nil {
		return err
	}
	return g.Each(func(e xml.StartElement) error {
		switch e.Name.Local {
		case "attributes":
			return g.declareAttrs(attr(e, "class") == "edge")
		case "nodes":
			return g.eachCalled("node", g.node)
		case "edges":
			return g.eachCalled("edge", g.edge)
		}
		return g.pass(e)
	})
}

func (g *gexf) eachCalled(name string, visit func(xml.StartElement) error) error {
	return g.Each(func(e xml.StartElement) error {
		if e.Name.Local != name {
			return g.pass(e)
		}
		return visit(e)
	})
}

func gexfDirection(text string, usual direction) (direction, error) {
	if way := gephiDirection(text); way != unsaid || text == "" {
		return cmp.Or(way, usual), nil
	}
	return unsaid, fmt.Errorf(`the type of edge is %s; it must be "directed", "undirected" or "mutual"`, phrase.Quote(text))
}

func (g *gexf) declareAttrs(ofEdges bool) error {
	return g.eachCalled("attribute", func(e xml.StartElement) error {
		if len(g.nodeKeys)+len(g.edgeKeys)+len(g.nodeDefaults) >= 3*maxAttrs {
			return errManyKeys
		}
		id := attr(e, "id")
		key := &dataKey{name: cmp.Or(attr(e, "title"), id), kind: strings.ToLower(attr(e, "type"))}
		if strings.HasPrefix(key.kind, "list") || key.kind == "anyuri" || key.kind == "char" {
			key.kind = "string"
		}
		if !ofEdges {
			g.nodeKeys[id] = key
		} else if g.edgeKeys[id] = key; id == "weight" { // Gephi's own weight, whatever its title
			key.name = id
		}
		if ofEdges {
			if err := g.edgeAttrs.declare(key.name); err != nil {
				return err
			}
		}
		return g.eachCalled("default", func(e xml.StartElement) error {
			value, err := g.Text()
			fallback := datum{key, cmp.Or(value, attr(e, "text"))}
			if ofEdges {
				g.hasWeightDefault = g.hasWeightDefault || key.name == "weight"
				return cmp.Or(err, g.edgeAttrs.setDefault(fallback.named()))
			}
			g.addNodeDefault(fallback)
			return err
		})
	})
}

func (g *gexf) content(e xml.StartElement, keys map[string]*dataKey) (content gexfContent, err error) {
	if content.spells, err = g.spellsOf(e); err != nil {
		return content, err
	}
	var listed []span
	err = g.Each(func(e xml.StartElement) error {
		switch e.Name.Local {
		case "attvalues":
			return g.eachCalled("attvalue", func(e xml.StartElement) error { return g.value(e, keys, &content) })
		case "spells", "slices":
			return g.Each(func(e xml.StartElement) error {
				spells, err := g.spellsOf(e)
				if spells == nil {
					spells = []span{always}
				}
				listed = append(listed, spells...)
				return err
			})
		case "parents":
			g.leave("the nodes' parents")
		}
		return g.pass(e)
	})
	if listed != nil { // they say more than a start and an end
		content.spells = listed
	}
	return content, err
}

func (g *gexf) value(e xml.StartElement, keys map[string]*dataKey, content *gexfContent) error {
	id := cmp.Or(attr(e, "for"), attr(e, "id"))
	key := keys[id]
	switch {
	case key == nil && id == "weight":
		key = &dataKey{name: id}
	case key == nil:
		return fmt.Errorf("the attribute %s is not declared; add an <attribute> for it above the nodes", phrase.Quote(id))
	}
	value := datum{key, attr(e, "value")}
	spells, err := g.spellsOf(e)
	for _, spell := range spells {
		content.changing = append(content.changing, timedValue{value.named(), spell})
	}
	if spells == nil {
		content.data = append(content.data, value)
	}
	if len(content.data) > maxAttrs {
		return errManyValues
	}
	return err
}

func (g *gexf) node(e xml.StartElement) error {
	id, line := attr(e, "id"), g.Line()
	node, err := g.declare(id, line)
	if err != nil {
		return err
	}
	content, err := g.content(e, g.nodeKeys)
	if err != nil {
		return err
	}
	if attr(e, "pid") != "" {
		g.leave("the nodes' parents")
	}
	if content.spells != nil {
		g.present[node] = content.spells
	}
	for _, value := range content.changing {
		if !slices.Contains(g.changingAttrs, value.name) {
			g.changingAttrs = append(g.changingAttrs, value.name)
		}
	}
	return g.setData(node, id, withLabel(content.data, attr(e, "label")), line)
}

func (g *gexf) edge(e xml.StartElement) (err error) {
	edge := gexfEdge{namedEdge: namedEdge{record: record{line: g.Line()}, source: attr(e, "source"), target: attr(e, "target")}}
	if edge.direction, err = gexfDirection(attr(e, "type"), g.declared); err != nil {
		return err
	}
	if err := g.join(&edge.namedEdge); err != nil {
		return err
	}
	content, err := g.content(e, g.edgeKeys)
	for _, name := range []string{"label", "kind", "weight"} {
		if text := attr(e, name); text != "" {
			edge.attrs = append(edge.attrs, namedValue{name: name, text: text})
		}
	}
	for _, d := range content.data {
		if d.name != "weight" || attr(e, "weight") == "" {
			edge.attrs = append(edge.attrs, d.named())
		}
	}
	edge.spells, edge.changing = content.spells, content.changing
	g.edges, g.ownTimes = append(g.edges, edge), g.ownTimes || edge.spells != nil || edge.changing != nil
	return err
}

func (g *gexf) addEdges() error {
	g.ownTimes = g.ownTimes || len(g.present) > 0
	if g.ownTimes && len(g.Roles) > 0 {
		return errors.New("this file has times of its own; leave out columns")
	}
	if err := g.beginNamed(); err != nil {
		return err
	}
	if g.ownTimes {
		return g.addContacts()
	}
	for i := range g.edges {
		if err := g.addNamed(&g.edges[i].namedEdge); err != nil {
			return err
		}
	}
	return nil
}
