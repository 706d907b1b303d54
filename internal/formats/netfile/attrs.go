package netfile

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"epish/engine/graph"
	"epish/internal/base/phrase"
	"epish/internal/base/spell"
	"epish/internal/formats/numeral"
	"epish/internal/formats/textfile"
)

// attributes holds the nodes' attributes as text until every value is known.
type attributes struct {
	// names holds the name of each of the builder's nodes that has a value.
	names   map[int32]string
	columns []*attribute
}

type attribute struct {
	name   string
	values map[int32]cell
	// text is set if the file declares that the values are not numbers.
	text bool
	// numbers is set, if they all are, once the attribute is settled.
	numbers map[int32]float64
	settled bool
}

type cell struct {
	text string
	line int
}

var errManyAttrs = fmt.Errorf("the nodes have more than the limit of %d attributes", maxAttrs)

func (a *attributes) find(name string) *attribute {
	for _, column := range a.columns {
		if column.name == name {
			return column
		}
	}
	return nil
}

func (a *attributes) column(name string) (*attribute, error) {
	if column := a.find(name); column != nil {
		return column, nil
	}
	if len(a.columns) == maxAttrs {
		return nil, errManyAttrs
	}
	column := &attribute{name: strings.Clone(name), values: map[int32]cell{}}
	a.columns = append(a.columns, column)
	return column, nil
}

func (a *attributes) remove(name string) {
	a.columns = slices.DeleteFunc(a.columns, func(column *attribute) bool { return column.name == name })
}

func (a *attributes) name(node int, name string) {
	if _, known := a.names[int32(node)]; !known {
		a.names[int32(node)] = strings.Clone(name)
	}
}

// set gives a node a value, which must agree with any that it has.
func (a *attributes) set(node int, nodeName, attr, value string, line int) error {
	column, err := a.column(attr)
	if err != nil || value == "" {
		return err
	}
	a.name(node, nodeName)
	value = textfile.PlainText(value)
	old, found := column.values[int32(node)]
	if !found {
		column.values[int32(node)] = cell{strings.Clone(value), line}
	} else if old.text != value {
		return fmt.Errorf("the %s of node %s is %s here and %s on line %d; a node has one value", attr, phrase.Quote(nodeName), phrase.Quote(value), phrase.Quote(old.text), old.line)
	}
	return nil
}

// setText is set for a value that the file declares to be text.
func (a *attributes) setText(node int, nodeName, attr, value string, line int) error {
	if err := a.set(node, nodeName, attr, value, line); err != nil {
		return err
	}
	a.find(attr).text = true
	return nil
}

// settleAttrs decides which of the attributes read so far are numbers.
func (c *collector) settleAttrs(style numeral.Column) error {
	for _, column := range c.attrs.columns {
		if !column.settled && !column.text {
			if err := c.settle(column, style); err != nil {
				return err
			}
		}
		column.settled = true
	}
	return nil
}

func (c *collector) settle(column *attribute, parser numeral.Column) error {
	parsed := make(map[int32]float64, len(column.values))
	var word cell
	words := 0
	for _, node := range slices.Sorted(maps.Keys(column.values)) {
		value := column.values[node]
		x, ok := parser.Parse(value.text, value.line)
		switch {
		case c.meansMissing(value.text):
			delete(column.values, node)
		case ok && !isCode(value.text, x):
			parsed[node] = x
		default:
			word, words = cmp.Or(word, value), words+1
		}
	}
	if words == 0 {
		column.numbers = parsed
		return doubtNumbers(&parser)
	}
	if words <= len(parsed) {
		c.note("%s is text because of %s on line %d", phrase.Quote(column.name), phrase.Quote(word.text), word.line)
	}
	return nil
}

func (a *attributes) attach(g *graph.Graph) (_ *graph.Graph, err error) {
	empty := 0
	for _, column := range a.columns {
		if len(column.values) > 0 {
			empty += g.Nodes() - len(column.values)
		}
	}
	switch {
	case empty > maxEmptyValues:
		return nil, fmt.Errorf("the nodes' attributes lack %d values, and the limit is %d; remove those that few nodes have", empty, maxEmptyValues)
	case len(a.names) == 0:
		return g, nil
	}
	nodes := make([]int, g.Nodes())
	for i, name := range a.names {
		nodes[i], _ = g.Lookup(name)
	}
	for _, column := range a.columns {
		switch {
		case len(column.values) == 0:
		case column.numbers != nil:
			values := slices.Repeat([]float64{math.NaN()}, g.Nodes())
			for i, x := range column.numbers {
				values[nodes[i]] = x
			}
			g, err = g.WithNumbers(column.name, values)
		default:
			values := make([]string, g.Nodes())
			for i, value := range column.values {
				values[nodes[i]] = value.text
			}
			g, err = g.WithTexts(column.name, values)
		}
		if err != nil {
			return nil, err
		}
	}
	return g, nil
}

// nameNodes names the nodes by the attribute that the user chose or else, if it
// tells them all apart, by the usual one. Their ids then become an attribute.
func (c *collector) nameNodes(usual string) error {
	wanted := cmp.Or(c.Names, usual)
	column := c.attrs.find(wanted)
	if wanted == "id" || column == nil && c.Names == "" {
		return nil
	}
	if column == nil {
		known := []string{"id"}
		for _, other := range c.attrs.columns {
			known = append(known, other.name)
		}
		return fmt.Errorf("in names: %w", spell.Unknown("attribute", wanted, known))
	}
	names, err := c.namesFrom(column)
	if err == nil {
		err = c.builder.Rename(names)
	}
	switch {
	case err != nil && c.Names != "":
		return fmt.Errorf("%s cannot name the nodes: %w", phrase.Quote(wanted), err)
	case err != nil:
		c.note("nodes are named by their ids, not by %s, because %v", wanted, err)
		return nil
	}
	ids := c.attrs.names
	c.attrs.names = make(map[int32]string, len(names))
	for node, name := range names {
		c.attrs.names[int32(node)] = name
	}
	c.attrs.remove(wanted)
	if maps.Equal(ids, c.attrs.names) || c.attrs.find("id") != nil {
		return nil
	}
	if c.Names == "" {
		c.note(`nodes are named by their %ss (names = "id" uses their ids)`, wanted)
	}
	if c.filter.sawIDs {
		c.note("where saw the nodes' ids, not these names")
	}
	for node, id := range ids {
		if err := c.attrs.set(int(node), names[node], "id", id, 0); err != nil {
			return err
		}
	}
	return nil
}

func (c *collector) namesFrom(column *attribute) ([]string, error) {
	if lacking := c.builder.Nodes() - len(column.values); lacking > 0 {
		return nil, fmt.Errorf("it is missing for %s", phrase.Count(lacking, "node"))
	}
	names := make([]string, c.builder.Nodes())
	for node, value := range column.values {
		names[node] = value.text
	}
	return names, nil
}
