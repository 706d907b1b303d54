package graph

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"epish/engine/internal/storage/csr"
	"epish/internal/base/memory"
)

// Attrs returns the names of the nodes' attributes.
func (g *Graph) Attrs() []string {
	var names []string
	for _, column := range g.data().Attrs {
		names = append(names, column.Name)
	}
	return names
}

// Number returns a node's attribute, if it has a number for it.
func (g *Graph) Number(attr string, node int) (float64, bool) {
	column := g.column(attr)
	if column == nil || column.Numbers == nil {
		return math.NaN(), false
	}
	return column.Numbers[node], !math.IsNaN(column.Numbers[node])
}

// Text returns a node's attribute, if it has text for it.
func (g *Graph) Text(attr string, node int) (string, bool) {
	column := g.column(attr)
	if column == nil || column.Numbers != nil || column.Codes[node] < 0 {
		return "", false
	}
	return column.Labels[column.Codes[node]], true
}

func (g *Graph) column(attr string) *csr.Column {
	for i := range g.data().Attrs {
		if column := &g.data().Attrs[i]; column.Name == attr {
			return column
		}
	}
	return nil
}

// WithNumbers returns a graph like g whose nodes have an attribute. NaN stands
// for no value.
func (g *Graph) WithNumbers(attr string, values []float64) (*Graph, error) {
	if err := g.checkAttr(attr, len(values)); err != nil {
		return nil, err
	}
	return g.with(csr.Column{Name: attr, Numbers: slices.Clone(values)}), nil
}

// WithTexts returns a graph like g whose nodes have an attribute. The empty
// string stands for no value.
func (g *Graph) WithTexts(attr string, values []string) (*Graph, error) {
	if err := g.checkAttr(attr, len(values)); err != nil {
		return nil, err
	}
	column := csr.Column{Name: attr, Codes: memory.Make[int32](len(values))}
	codes := map[string]int32{"": -1}
	for node, value := range values {
		code, known := codes[value]
		if !known {
			code = int32(len(column.Labels))
			codes[value], column.Labels = code, append(column.Labels, value)
		}
		column.Codes[node] = code
	}
	return g.with(column), nil
}

func (g *Graph) checkAttr(attr string, values int) error {
	if attr == "" {
		return errors.New("an attribute needs a name")
	}
	if values != g.Nodes() {
		return fmt.Errorf("attribute %q has %d values for %d nodes; give one for each node", attr, values, g.Nodes())
	}
	return nil
}

func (g *Graph) with(column csr.Column) *Graph {
	c := g.clone()
	others := slices.DeleteFunc(slices.Clone(g.data().Attrs), func(old csr.Column) bool { return old.Name == column.Name })
	c.data().Attrs = slices.Concat(others, []csr.Column{column})
	return c
}

// withGroups numbers runs of nodes from 1, in an attribute.
func (g *Graph) withGroups(attr string, sizes []int) *Graph {
	groups := memory.Make[float64](g.Nodes())[:0]
	for group, size := range sizes {
		for range size {
			groups = append(groups, float64(group+1))
		}
	}
	return g.with(csr.Column{Name: attr, Numbers: groups})
}
