package network

import (
	"slices"

	"epish/engine/internal/space"
	"epish/engine/internal/storage/links"
)

// isolation is one hold's reason for an agent to stay away.
type isolation struct {
	hold int
	kept []int // layers
}

func (n *Network) HeldOut(slot int32, row *space.Row) { n.held.Out(slot, row) }
func (n *Network) HeldIn(slot int32, row *space.Row)  { n.held.In(slot, row) }

// isHeld reports whether the isolation of either end keeps an edge out of use.
func (n *Network) isHeld(e space.Edge) bool {
	cuts := func(i isolation) bool { return !slices.Contains(i.kept, int(e.Layer)) }
	return slices.ContainsFunc(n.isolating[e.From], cuts) || slices.ContainsFunc(n.isolating[e.To], cuts)
}

func (n *Network) Isolate(slot int32, hold int, kept []int) {
	if n.isolating == nil {
		n.isolating = map[int32][]isolation{}
	}
	n.isolating[slot] = append(slices.Clip(n.isolating[slot]), isolation{hold, kept})
	for _, e := range edgesAt(&n.inUse, slot) {
		if n.isHeld(e.Edge) {
			n.switchOff(e.Edge)
			n.held.Add(e.From, e.To, e.Weight, e.Layer)
		}
	}
}

func (n *Network) EndIsolation(slot int32, hold int) {
	reasons := slices.DeleteFunc(slices.Clone(n.isolating[slot]), func(i isolation) bool { return i.hold == hold })
	if n.isolating[slot] = reasons; len(reasons) == 0 {
		delete(n.isolating, slot)
	}
	for _, e := range edgesAt(&n.held, slot) {
		if !n.isHeld(e.Edge) {
			n.held.Remove(e.From, e.To, e.Layer)
			n.switchOn(e)
		}
	}
}

// edgesAt returns a list of a slot's edges, each once, that edits leave as it is.
func edgesAt(graph *links.Links, slot int32) []space.WeightedEdge {
	var out, in space.Row
	if graph.Out(slot, &out); graph.Directed {
		graph.In(slot, &in)
	}
	edges := make([]space.WeightedEdge, 0, len(out.Ends)+len(in.Ends))
	for i, to := range out.Ends {
		edges = append(edges, space.WeightedEdge{Edge: space.Edge{From: slot, To: to, Layer: out.Layer(i)}, Weight: out.Weight(i)})
	}
	for i, from := range in.Ends {
		edges = append(edges, space.WeightedEdge{Edge: space.Edge{From: from, To: slot, Layer: in.Layer(i)}, Weight: in.Weight(i)})
	}
	return edges
}
