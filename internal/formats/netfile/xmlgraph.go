package netfile

import (
	"encoding/xml"
	"fmt"
	"io"
	"slices"
	"strings"

	"epish/internal/formats/textfile"
)

// xmlGraph is what the readers of GraphML and GEXF share.
type xmlGraph struct {
	roll
	*textfile.XML
	// nodeDefaults lists the nodes' attributes that have one, and defaulted counts
	// the values that they have given.
	nodeDefaults []datum
	defaulted    int
}

// dataKey declares an attribute.
type dataKey struct{ name, kind string }

type datum struct {
	*dataKey
	value string
}

func (d datum) named() namedValue {
	return namedValue{name: d.name, text: d.value, isTruth: d.kind == "boolean"}
}

// read visits the elements within a root that must have a name.
func (g *xmlGraph) read(text io.Reader, name string, visit func(xml.StartElement) error) error {
	g.XML = textfile.NewXML(text)
	err := g.Each(func(root xml.StartElement) error {
		if root.Name.Local != name {
			return fmt.Errorf("this XML is <%s>, not <%s>; export the network as GraphML or GEXF", root.Name.Local, name)
		}
		return g.Each(visit)
	})
	if err != nil {
		return textfile.At(g.Line(), err)
	}
	return g.checkAllDeclared()
}

// pass skips an element, unless skipping it would lose part of the network.
func (g *xmlGraph) pass(e xml.StartElement) error {
	switch e.Name.Local {
	case "graph", "hyperedge", "locator", "node", "edge", "nodes", "edges":
		return fmt.Errorf("a <%s> cannot be read here; the file must hold one flat graph of plain edges", e.Name.Local)
	}
	return nil
}

func attr(e xml.StartElement, name string) string {
	return textfile.PlainText(strings.TrimSpace(textfile.Attr(e, name)))
}

// labelKey stands for a label that is no declared attribute, such as one in yEd's drawings.
var labelKey = &dataKey{name: "label", kind: "string"}

// withLabel adds such a label, unless an attribute has its name.
func withLabel(data []datum, label string) []datum {
	if label == "" || slices.ContainsFunc(data, func(d datum) bool { return d.name == labelKey.name && d.value != "" }) {
		return data
	}
	return append(data, datum{labelKey, label})
}

func (g *xmlGraph) addNodeDefault(fallback datum) {
	if !slices.ContainsFunc(g.nodeDefaults, func(d datum) bool { return d.name == fallback.name }) {
		g.nodeDefaults = append(g.nodeDefaults, fallback)
	}
}

// setData gives a node its attributes, and the defaults of those that it lacks.
func (g *xmlGraph) setData(node int, id string, data []datum, line int) (err error) {
	const defaultsEach = 20
	given := data
	for _, fallback := range g.nodeDefaults {
		if !slices.ContainsFunc(given, func(d datum) bool { return d.name == fallback.name }) {
			data, g.defaulted = append(data, fallback), g.defaulted+1
		}
	}
	if g.defaulted > maxImplied+defaultsEach*g.builder.Nodes() {
		return fmt.Errorf("defaults stand for more than the limit of %d values; remove the attributes that few nodes set", maxImplied)
	}
	for _, d := range data {
		switch d.kind {
		case "boolean":
			err = g.attrs.setText(node, id, d.name, booleanText(d.value), line)
		case "string":
			err = g.attrs.setText(node, id, d.name, d.value, line)
		default:
			err = g.attrs.set(node, id, d.name, d.value, line)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// booleanText gives the one spelling of XML's and Python's truth values.
func booleanText(value string) string {
	switch value {
	case "1":
		return "true"
	case "0":
		return "false"
	}
	return strings.ToLower(value)
}

var (
	errManyValues = fmt.Errorf("this element has more than the limit of %d attributes", maxAttrs)
	errManyKeys   = fmt.Errorf("there are more than the limit of %d declared attributes and defaults", 3*maxAttrs)
)
