package graph

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"epish/engine/internal/storage/csr"
	"epish/internal/base/memory"
	"epish/internal/base/spell"
)

// Layered lays graphs over one another, matching their nodes by name. It is
// directed if any of them is. An attribute on which two layers disagree is kept
// for each, as "layer_attribute".
func Layered(names []string, layers []*Graph) (*Graph, error) {
	if err := checkLayers(names, layers); err != nil {
		return nil, err
	}
	b := Builder{Directed: slices.ContainsFunc(layers, (*Graph).Directed), Weighted: slices.ContainsFunc(layers, (*Graph).Weighted)}
	for i, layer := range layers {
		if err := b.addLayer(names[i], layer); err != nil {
			return nil, err
		}
	}
	g, _, err := b.Build()
	if err != nil {
		return nil, err
	}
	return g.withAttrsOf(names, layers), nil
}

func checkLayers(names []string, layers []*Graph) error {
	if len(layers) == 0 || len(names) != len(layers) {
		return errors.New("give at least one layer, and a name for each")
	}
	var edges float64
	for i, layer := range layers {
		switch {
		case names[i] == "" || slices.Index(names, names[i]) < i:
			return fmt.Errorf("layer %d is called %q; give each layer a name of its own", i+1, names[i])
		case layer.data().Layers != nil:
			return fmt.Errorf("layer %q has layers of its own; give each of those separately", names[i])
		case layer.data().Timeline != nil:
			return fmt.Errorf("layer %q has timed contacts; aggregate it, or load all the contacts from one file with a column of layers", names[i])
		}
		edges += float64(layer.Edges())
	}
	return checkEdges(edges)
}

func (b *Builder) addLayer(name string, layer *Graph) (err error) {
	if _, err := b.layer(name); err != nil {
		return err
	}
	nodes := memory.Make[int](layer.Nodes())
	for u := range nodes {
		if nodes[u], err = b.Node(layer.Name(u)); err != nil {
			return err
		}
	}
	for u := range nodes {
		for e := range layer.From(u) {
			if b.Directed || u < e.To {
				if err := b.Add(Edge{From: nodes[u], To: nodes[e.To], Weight: e.Weight, Layer: name}); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

func (g *Graph) withAttrsOf(names []string, layers []*Graph) *Graph {
	type owned struct {
		layer  string
		column csr.Column
	}
	var all []owned
	for i, layer := range layers {
		if len(layer.data().Attrs) == 0 {
			continue
		}
		from := memory.Repeat[int32](-1, g.Nodes())
		for u := range layer.Nodes() {
			node, _ := g.Lookup(layer.Name(u))
			from[node] = int32(u)
		}
		for _, column := range layer.data().Attrs {
			all = append(all, owned{names[i], gather(column, from)})
		}
	}
	for _, a := range all {
		if slices.ContainsFunc(all, func(b owned) bool { return b.column.Name == a.column.Name && !sameValues(a.column, b.column) }) {
			a.column.Name = a.layer + "_" + a.column.Name
		}
		g = g.with(a.column)
	}
	return g
}

// gather returns the values of the listed nodes, and none where from is -1.
func gather(c csr.Column, from []int32) csr.Column {
	if c.Numbers != nil {
		c.Numbers = pick(c.Numbers, from, math.NaN())
	} else {
		c.Codes = pick(c.Codes, from, -1)
	}
	return c
}

func pick[T any](values []T, from []int32, none T) []T {
	if values == nil {
		return nil
	}
	picked := memory.Repeat(none, len(from))
	for i, at := range from {
		if at >= 0 {
			picked[i] = values[at]
		}
	}
	return picked
}

func sameValues(a, b csr.Column) bool {
	sameText := func(i, j int32) bool { return i < 0 && j < 0 || i >= 0 && j >= 0 && a.Labels[i] == b.Labels[j] }
	return slices.Compare(a.Numbers, b.Numbers) == 0 && slices.EqualFunc(a.Codes, b.Codes, sameText)
}

// Layer returns all the nodes, with the edges of one layer.
func (g *Graph) Layer(name string) (*Graph, error) {
	layer := slices.Index(g.data().Layers, name)
	if layer < 0 {
		return nil, spell.Unknown("layer", name, g.data().Layers)
	}
	c := g.restrict(upTo(g.Nodes()), func(l uint8) bool { return int(l) == layer })
	d := c.data()
	d.Layers, d.Out.Layers = nil, nil
	if d.Timeline != nil {
		for i := range d.Timeline.Changes {
			d.Timeline.Changes[i].Layer = 0
		}
	}
	return c, settleWeights(&d.Out)
}
