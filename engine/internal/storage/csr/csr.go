// Package csr is how a graph is stored. Package graph fills it and the
// simulator reads it, so the layout is no promise to other programs.
package csr

import (
	"math"
	"sync"

	"epish/engine/internal/storage/pages"
	"epish/internal/base/memory"
)

// Graph hides Data from the users of graph.Graph, which is defined from it.
type Graph struct{ data Data }

// DataOf opens a graph's storage.
func DataOf(g *Graph) *Data { return &g.data }

// Data is a graph on the nodes 0 to Nodes-1. It never changes once built.
type Data struct {
	Nodes    int
	Directed bool
	// Complete graphs store no edges: Out is empty.
	Complete bool
	// Out lists each node's edges. An undirected edge stands in both rows. A
	// pair has at most one edge in each layer, and there are no loops. For timed
	// contacts it lists the pairs that ever meet, without weights. Each row is
	// sorted by target, then by layer.
	Out Rows
	// Layers names the values of Rows.Layers and Change.Layer.
	Layers []string
	// Timeline is nil unless the edges come and go.
	Timeline *Timeline
	Attrs    []Column
	Names    Names

	in       Rows
	reversed sync.Once
}

// Rows is an adjacency in compressed sparse rows.
type Rows struct {
	Offsets []uint32 // node u's edges are Offsets[u]:Offsets[u+1]
	Targets []int32
	Weights []float64 // finite and not negative; nil when all are 1
	Layers  []uint8   // nil without layers
}

// Timeline is a recording of contacts, which starts with no edge.
type Timeline struct {
	// Changes are in order of time, which may be negative, and at one time ends
	// come before starts. For one pair and layer, starts and ends alternate.
	Changes []Change
	// Period, when positive, repeats the recording: each change also happens at
	// Time+Period, Time+2*Period and so on. The changes then span at most Period.
	Period float64
	// Records counts, for each entry of Out, the records that it was made from.
	Records []float64
}

// Change starts or ends a contact. An undirected contact is listed once.
type Change struct {
	Time     float64
	Weight   float64
	From, To int32
	Layer    uint8
	Starts   bool
}

// Column is one attribute of every node. Numbers is nil for text.
type Column struct {
	Name    string
	Numbers []float64 // NaN where a node has no value
	Codes   []int32   // indexes Labels; -1 where a node has no value
	Labels  []string
}

// Names holds the nodes' names. With neither list they are 1 to Nodes.
type Names struct {
	Numbers []int64  // ascending, when every name is an integer
	Texts   []string // otherwise
	ByText  map[string]int32
}

// Row returns the targets of node u's edges.
func (r *Rows) Row(u int) []int32 { return r.Targets[r.Offsets[u]:r.Offsets[u+1]] }

// Weight returns the weight of edge e.
func (r *Rows) Weight(e uint32) float64 {
	if r.Weights == nil {
		return 1
	}
	return r.Weights[e]
}

// Layer returns the layer of edge e.
func (r *Rows) Layer(e uint32) uint8 {
	if r.Layers == nil {
		return 0
	}
	return r.Layers[e]
}

// Large reports whether the rows outgrow a core's own cache.
func (r *Rows) Large() bool { return len(r.Targets) > 1<<17 }

// Fetch brings some nodes' rows into the cache, in loops whose misses overlap.
// The caller must keep the result, or the compiler drops the reads.
func (r *Rows) Fetch(nodes []int32) (sum uint32) {
	offsets, lastNode, lastEdge := r.Offsets, int32(len(r.Offsets)-2), uint32(len(r.Targets)-1)
	for _, u := range nodes {
		sum += offsets[min(u, lastNode)]
	}
	for _, u := range nodes {
		u = min(u, lastNode)
		first, last := min(offsets[u], lastEdge), min(offsets[u+1]-1, lastEdge)
		sum += uint32(r.Targets[first] + r.Targets[last])
		if r.Weights != nil {
			sum += uint32(math.Float64bits(r.Weights[first] + r.Weights[last]))
		}
	}
	return sum
}

// In lists the edges that arrive at each node.
func (d *Data) In() *Rows {
	if !d.Directed {
		return &d.Out
	}
	d.reversed.Do(func() { d.in = d.Out.Reverse(d.Nodes) })
	return &d.in
}

// Reverse turns every edge round. The rows that it returns are sorted by target.
func (r *Rows) Reverse(nodes int) Rows {
	in := Rows{Offsets: pages.Make[uint32](nodes + 2), Targets: pages.Make[int32](len(r.Targets))}
	if r.Weights != nil {
		in.Weights = pages.Make[float64](len(r.Weights))
	}
	if r.Layers != nil {
		in.Layers = memory.Make[uint8](len(r.Layers))
	}
	// Offsets[v+1] is row v's cursor while filling, and ends as its end.
	for _, v := range r.Targets {
		in.Offsets[v+2]++
	}
	for v := range nodes {
		in.Offsets[v+2] += in.Offsets[v+1]
	}
	for u := range nodes {
		for e := r.Offsets[u]; e < r.Offsets[u+1]; e++ {
			at := in.Offsets[r.Targets[e]+1]
			in.Offsets[r.Targets[e]+1]++
			in.Targets[at] = int32(u)
			if r.Weights != nil {
				in.Weights[at] = r.Weights[e]
			}
			if r.Layers != nil {
				in.Layers[at] = r.Layers[e]
			}
		}
	}
	in.Offsets = in.Offsets[:nodes+1]
	return in
}
