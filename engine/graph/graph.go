// Package graph builds and measures the networks that epidemics run on.
//
// A graph has no loops, and a pair of nodes has at most one edge in each layer
// and direction. Nodes have names, which are 1 to n in generated graphs.
package graph

import (
	"iter"
	"slices"

	"epish/engine/internal/storage/csr"
)

// The largest graphs that can be built.
const (
	MaxNodes = 100_000_000
	MaxEdges = 500_000_000
)

// Graph is a network on the nodes 0 to Nodes()-1. It never changes, so any
// number of replicates can share it.
type Graph csr.Graph

// Edge joins two nodes.
type Edge struct {
	From, To int
	// Weight multiplies the rate of contact. It is 1 in an unweighted graph.
	Weight float64
	// Layer is empty in a graph without layers.
	Layer string
	// Start and End bound a timed contact.
	Start, End float64
	// TwoWay makes the edge lead both ways if it is built among one-way edges.
	TwoWay bool
}

func (g *Graph) data() *csr.Data { return csr.DataOf((*csr.Graph)(g)) }

func newGraph(nodes int, out csr.Rows) *Graph {
	g := new(Graph)
	g.data().Nodes, g.data().Out = nodes, out
	return g
}

// clone returns a graph that shares all of g's storage.
func (g *Graph) clone() *Graph {
	from := g.data()
	c := newGraph(from.Nodes, from.Out)
	to := c.data()
	to.Directed, to.Complete, to.Layers = from.Directed, from.Complete, from.Layers
	to.Timeline, to.Attrs, to.Names = from.Timeline, from.Attrs, from.Names
	return c
}

// Nodes returns the number of nodes.
func (g *Graph) Nodes() int { return g.data().Nodes }

// Edges returns the number of edges. For timed contacts it counts the pairs
// that ever meet.
func (g *Graph) Edges() int {
	d := g.data()
	switch {
	case d.Complete:
		return d.Nodes * (d.Nodes - 1) / 2
	case d.Directed:
		return len(d.Out.Targets)
	}
	return len(d.Out.Targets) / 2
}

// Directed reports whether edges lead one way only.
func (g *Graph) Directed() bool { return g.data().Directed }

// Weighted reports whether some weight is not 1.
func (g *Graph) Weighted() bool {
	if t := g.data().Timeline; t != nil {
		return slices.ContainsFunc(t.Changes, func(c csr.Change) bool { return c.Weight != 1 })
	}
	return g.data().Out.Weights != nil
}

// Layers returns the names of the layers, if there are any.
func (g *Graph) Layers() []string { return slices.Clone(g.data().Layers) }

// Degree returns the number of edges that leave a node.
func (g *Graph) Degree(node int) int {
	if g.data().Complete {
		return g.Nodes() - 1
	}
	return len(g.data().Out.Row(node))
}

// InDegree returns the number of edges that arrive at a node.
func (g *Graph) InDegree(node int) int {
	if !g.Directed() {
		return g.Degree(node)
	}
	return len(g.data().In().Row(node))
}

// From yields the edges that leave a node, in the order of their targets.
func (g *Graph) From(node int) iter.Seq[Edge] {
	return func(yield func(Edge) bool) {
		d := g.data()
		if d.Complete {
			for other := range d.Nodes {
				if other != node && !yield(Edge{From: node, To: other, Weight: 1}) {
					return
				}
			}
			return
		}
		for e := d.Out.Offsets[node]; e < d.Out.Offsets[node+1]; e++ {
			if !yield(Edge{From: node, To: int(d.Out.Targets[e]), Weight: d.Out.Weight(e), Layer: g.layerName(d.Out.Layer(e))}) {
				return
			}
		}
	}
}

// All yields every edge once or, for timed contacts, every contact.
func (g *Graph) All() iter.Seq[Edge] {
	if g.data().Timeline != nil {
		return g.contacts
	}
	return func(yield func(Edge) bool) {
		for node := range g.Nodes() {
			for edge := range g.From(node) {
				if (g.Directed() || edge.To > node) && !yield(edge) {
					return
				}
			}
		}
	}
}

func (g *Graph) layerName(layer uint8) string {
	if g.data().Layers == nil {
		return ""
	}
	return g.data().Layers[layer]
}
