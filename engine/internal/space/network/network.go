// Package network is the space with one agent on each node of a graph.
package network

import (
	"errors"

	"epish/engine/graph"
	"epish/engine/internal/space"
	"epish/engine/internal/storage/csr"
	"epish/engine/internal/storage/links"
	"epish/engine/internal/storage/reuse"
)

// Network is a replicate's own edits of a shared graph. The edges of an agent that
// has died stay, inert, until a birth needs its slot.
type Network struct {
	space.Base
	graph *graph.Graph
	// inUse holds the edges that carry contacts, and held those of the isolated.
	inUse, held links.Links
	isolating   map[int32][]isolation // by slot; each list is replaced, never changed
}

// New returns the network of a graph. One that is complete or timed starts with no edge.
func New(base space.Base, g *graph.Graph) *Network { return &Network{Base: base, graph: g} }

// Data returns the graph's storage.
func (n *Network) Data() *csr.Data { return csr.DataOf((*csr.Graph)(n.graph)) }

func (n *Network) Layout() (space.Layout, error) {
	if n.graph == nil {
		return space.Layout{}, errors.New("the network has no graph; give it one")
	}
	data := n.Data()
	layout := space.Layout{Agents: data.Nodes, Nodes: n.graph, Large: data.Out.Large(), Directed: data.Directed, Layers: data.Layers}
	if data.Timeline == nil && len(data.Out.Targets) > 0 {
		layout.Graph = data
	}
	return layout, nil
}

func (n *Network) Reset() error {
	n.inUse.Reset(n.Data())
	n.held.Clear(n.inUse.Directed)
	clear(n.isolating)
	return nil
}

func (n *Network) CopyFrom(from space.Space) {
	other := from.(*Network)
	n.inUse.CopyFrom(&other.inUse)
	n.held.CopyFrom(&other.held)
	n.isolating = reuse.Map(n.isolating, other.isolating)
}

func (n *Network) Out(slot int32, row *space.Row) { n.inUse.Out(slot, row) }
func (n *Network) In(slot int32, row *space.Row)  { n.inUse.In(slot, row) }
func (n *Network) MostEdges() int                 { return n.inUse.Longest() }
func (n *Network) StoreEdges() error              { return nil }
func (n *Network) AfterDeath(slot int32)          { delete(n.isolating, slot) }

func (n *Network) BeforeBirth(slot, _ int32) {
	n.beforeEdit()
	n.inUse.Isolate(slot)
	if n.held.Edited {
		n.held.Isolate(slot)
	}
}

func (n *Network) StillJoins(e space.Edge) bool {
	if !n.inUse.Edited && !n.held.Edited {
		return true
	}
	weight, _ := n.inUse.Weight(e.From, e.To, e.Layer)
	return weight > 0
}

// has reports whether an edge is there, in use or held by an isolation.
func (n *Network) has(e space.Edge) bool {
	_, inUse := n.inUse.Weight(e.From, e.To, e.Layer)
	_, held := n.held.Weight(e.From, e.To, e.Layer)
	return inUse || held
}

func (n *Network) AddEdge(e space.WeightedEdge) bool {
	if n.has(e.Edge) {
		return false
	}
	n.AddNewEdge(e)
	return true
}

// AddNewEdge adds an edge that is not there.
func (n *Network) AddNewEdge(e space.WeightedEdge) {
	if n.isHeld(e.Edge) {
		n.held.Add(e.From, e.To, e.Weight, e.Layer)
	} else {
		n.switchOn(e)
	}
	n.News.EdgeAdded.Send(e)
}

func (n *Network) RemoveEdge(e space.Edge) bool {
	weight, existed := n.inUse.Weight(e.From, e.To, e.Layer)
	if existed {
		n.switchOff(e)
	} else if weight, existed = n.held.Weight(e.From, e.To, e.Layer); existed {
		n.held.Remove(e.From, e.To, e.Layer)
	}
	if weight > 0 {
		n.News.EdgeRemoved.Send(e)
	}
	return existed
}

// JoinAll stores an edge for each pair of some slots, which have none.
func (n *Network) JoinAll(slots []int32) {
	for i, u := range slots {
		for _, v := range slots[:i] {
			n.inUse.Add(u, v, 1, 0)
		}
	}
	n.News.Rearranged.Send()
}

func (n *Network) switchOn(e space.WeightedEdge) {
	n.beforeEdit()
	n.inUse.Add(e.From, e.To, e.Weight, e.Layer)
	n.News.EdgeSwitched.Send(e.Edge)
}

func (n *Network) switchOff(e space.Edge) {
	n.beforeEdit()
	n.inUse.Remove(e.From, e.To, e.Layer)
	n.News.EdgeSwitched.Send(e)
}

func (n *Network) beforeEdit() {
	if !n.inUse.Edited {
		n.News.FirstEdit.Send()
	}
}
