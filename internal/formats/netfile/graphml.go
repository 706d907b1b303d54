package netfile

import (
	"cmp"
	"encoding/xml"
	"fmt"
	"io"
	"slices"

	"epish/internal/base/phrase"
)

// graphML reads GraphML 1.0.
type graphML struct {
	xmlGraph
	keys   map[string]*dataKey
	graphs int
}

func (c *collector) readGraphML(text io.Reader) error {
	c.kind = "GraphML"
	if err := cmp.Or(c.refuseTableOptions(), c.beginNamed()); err != nil {
		return err
	}
	g := graphML{xmlGraph: xmlGraph{roll: roll{collector: c}}, keys: map[string]*dataKey{}}
	if err := g.read(text, "graphml", g.topLevel); err != nil {
		return err
	}
	return c.nameNodes("id")
}

func (g *graphML) topLevel(e xml.StartElement) error {
	switch {
	case e.Name.Local == "key":
		return g.key(e)
	case e.Name.Local != "graph" || g.graphs > 0:
		return g.pass(e)
	}
	g.graphs++
	switch edgeDefault := attr(e, "edgedefault"); edgeDefault {
	case "directed":
		g.declared = directed
	case "undirected":
		g.declared = undirected
	case "":
		g.note("the file gives no edgedefault")
	default:
		return fmt.Errorf(`edgedefault is %s; it must be "directed" or "undirected"`, phrase.Quote(edgeDefault))
	}
	return g.Each(func(e xml.StartElement) error {
		switch e.Name.Local {
		case "node":
			return g.node(e)
		case "edge":
			return g.edge(e)
		}
		return g.pass(e)
	})
}

func (g *graphML) key(e xml.StartElement) error {
	if len(g.keys)+len(g.nodeDefaults) >= 3*maxAttrs {
		return errManyKeys
	}
	id, domain := attr(e, "id"), cmp.Or(attr(e, "for"), "all")
	if attr(e, "yfiles.type") != "" {
		g.keys[id] = labelKey
		return nil
	}
	key := &dataKey{name: cmp.Or(attr(e, "attr.name"), id), kind: attr(e, "attr.type")}
	if g.keys[id] = key; domain == "edge" {
		if err := g.edgeAttrs.declare(key.name); err != nil {
			return err
		}
	}
	return g.Each(func(e xml.StartElement) error {
		if e.Name.Local != "default" {
			return g.pass(e)
		}
		value, err := g.Text()
		fallback := datum{key, value}
		if domain == "node" || domain == "all" {
			g.addNodeDefault(fallback)
		}
		if domain == "edge" || domain == "all" {
			err = cmp.Or(err, g.edgeAttrs.setDefault(fallback.named()))
		}
		return err
	})
}

// data reads a node's or an edge's attributes.
func (g *graphML) data() ([]datum, error) {
	var data []datum
	var label string
	err := g.Each(func(e xml.StartElement) error {
		if e.Name.Local != "data" {
			return g.pass(e)
		}
		key := g.keys[attr(e, "key")]
		switch {
		case key == nil:
			return fmt.Errorf("the key %s is not declared; add a <key> for it above the graph", phrase.Quote(attr(e, "key")))
		case key == labelKey:
			return g.findLabel(&label)
		case len(data) > maxAttrs:
			return errManyValues
		}
		value, err := g.Text()
		data = append(data, datum{key, value})
		return err
	})
	return withLabel(data, label), err
}

// findLabel keeps the first label in one of yEd's drawings.
func (g *graphML) findLabel(label *string) error {
	return g.Each(func(e xml.StartElement) error {
		if !slices.Contains([]string{"NodeLabel", "EdgeLabel", "Label.Text"}, e.Name.Local) {
			if e.Name.Local == "Label" {
				*label = cmp.Or(*label, attr(e, "Text"))
			}
			return g.findLabel(label)
		}
		text, err := g.Text()
		*label = cmp.Or(*label, text)
		return err
	})
}

func (g *graphML) node(e xml.StartElement) error {
	id, line := attr(e, "id"), g.Line()
	node, err := g.declare(id, line)
	if err != nil {
		return err
	}
	data, err := g.data()
	if err != nil {
		return err
	}
	return g.setData(node, id, data, line)
}

func (g *graphML) edge(e xml.StartElement) error {
	edge := namedEdge{record: record{line: g.Line(), direction: g.declared}, source: attr(e, "source"), target: attr(e, "target")}
	switch value := attr(e, "directed"); booleanText(value) {
	case "true":
		edge.direction = directed
	case "false":
		edge.direction = undirected
	case "":
	default:
		return fmt.Errorf(`directed is %s; it must be "true" or "false"`, phrase.Quote(value))
	}
	if err := g.join(&edge); err != nil {
		return err
	}
	data, err := g.data()
	if err != nil {
		return err
	}
	for _, d := range data {
		edge.attrs = append(edge.attrs, d.named())
	}
	return g.addNamed(&edge)
}
