package graph

import (
	"errors"
	"slices"

	"epish/engine/internal/storage/csr"
	"epish/internal/base/memory"
)

// Subgraph returns the nodes that keep accepts, with their names and attributes
// and the edges among them.
func (g *Graph) Subgraph(keep func(node int) bool) (*Graph, error) {
	nodes := slices.DeleteFunc(upTo(g.Nodes()), func(node int32) bool { return !keep(int(node)) })
	if len(nodes) == 0 {
		return nil, errors.New("the subgraph has no nodes")
	}
	c := g.restrict(nodes, func(uint8) bool { return true })
	d := c.data()
	d.Attrs = nil
	for _, column := range g.data().Attrs {
		d.Attrs = append(d.Attrs, gather(column, nodes))
	}
	var names roster
	for _, node := range nodes {
		names.add(g.Name(int(node)))
	}
	if g.data().Names.Texts != nil {
		d.Names = names.textNames()
	} else {
		d.Names, _ = names.finish() // already in order
	}
	return c, settleWeights(&d.Out)
}

// restrict keeps the edges, in some layers, among an ascending list of nodes.
func (g *Graph) restrict(nodes []int32, inLayer func(uint8) bool) *Graph {
	c := g.clone()
	from, to := g.data(), c.data()
	to.Nodes = len(nodes)
	if from.Complete {
		return c
	}
	rank := memory.Repeat[int32](-1, from.Nodes)
	for i, node := range nodes {
		rank[node] = int32(i)
	}
	offsets := memory.Make[uint32](len(nodes) + 1)
	var entries []int32
	for i, u := range nodes {
		for e := from.Out.Offsets[u]; e < from.Out.Offsets[u+1]; e++ {
			if rank[from.Out.Targets[e]] >= 0 && inLayer(from.Out.Layer(e)) {
				entries = append(entries, int32(e))
			}
		}
		offsets[i+1] = uint32(len(entries))
	}
	to.Out = csr.Rows{
		Offsets: offsets, Targets: pick(rank, pick(from.Out.Targets, entries, 0), 0),
		Weights: pick(from.Out.Weights, entries, 0), Layers: pick(from.Out.Layers, entries, 0),
	}
	if from.Timeline != nil {
		to.Timeline = &csr.Timeline{Period: from.Timeline.Period, Records: pick(from.Timeline.Records, entries, 0)}
		for _, change := range from.Timeline.Changes {
			if change.From, change.To = rank[change.From], rank[change.To]; min(change.From, change.To) >= 0 && inLayer(change.Layer) {
				to.Timeline.Changes = append(to.Timeline.Changes, change)
			}
		}
	}
	return c
}

// Undirected returns the graph with each edge leading both ways. Where both ways
// had an edge, the larger weight holds.
func (g *Graph) Undirected() (*Graph, error) {
	if !g.Directed() {
		return g, nil
	}
	if g.data().Timeline != nil {
		return nil, errors.New("timed contacts keep their direction; load them as undirected instead")
	}
	c := g.clone()
	d := c.data()
	d.Directed = false
	if in := g.data().In(); !equalRows(&d.Out, in) {
		d.Out = union(&d.Out, in, Max)
	}
	return c, nil
}

// plain returns undirected rows without layers. If weighted is set, a pair's
// weights are added up.
func (g *Graph) plain(weighted bool) csr.Rows {
	d := g.data()
	if !d.Directed && d.Layers == nil {
		return d.Out
	}
	out, in := d.Out, *d.In()
	out.Layers, in.Layers = nil, nil
	switch {
	case !weighted:
		out.Weights, in.Weights = nil, nil
	case out.Weights == nil:
		out.Weights = memory.Repeat[float64](1, len(out.Targets))
		in.Weights = out.Weights
	}
	return union(&out, &in, Sum)
}
