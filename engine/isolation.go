package engine

import (
	"errors"
	"slices"

	"epish/engine/internal/links"
)

// isolation is one hold's reason for an agent to stay away.
type isolation struct {
	hold int
	kept []int // layers
}

func (s *Sim) checkIsolation(agents []Agent) error {
	if agents != nil && s.kind >= placesSpace {
		return errors.New("isolation takes edges away, and moving agents have none; isolate agents in a state of their own")
	}
	for _, a := range agents {
		if _, err := s.slotOf(a); err != nil {
			return err
		}
	}
	if len(agents) == 0 {
		return nil
	}
	return s.spellOutEdges()
}

// keptApart reports whether the isolation of either end holds an edge.
func (s *Sim) keptApart(e edge) bool {
	cuts := func(i isolation) bool { return !slices.Contains(i.kept, int(e.layer)) }
	return slices.ContainsFunc(s.holds.isolating[e.from], cuts) || slices.ContainsFunc(s.holds.isolating[e.to], cuts)
}

func (s *Sim) isolate(slot int32, reason isolation) {
	s.holds.isolating[slot] = append(s.holds.isolating[slot], reason)
	for _, e := range edgesAt(&s.links, slot) {
		if s.keptApart(e.edge) {
			s.disconnect(e.edge)
			s.held.Add(e.from, e.to, e.weight, e.layer)
		}
	}
}

func (s *Sim) endIsolation(slot int32, hold int) {
	reasons := slices.DeleteFunc(s.holds.isolating[slot], func(i isolation) bool { return i.hold == hold })
	if s.holds.isolating[slot] = reasons; len(reasons) == 0 {
		delete(s.holds.isolating, slot)
	}
	for _, e := range edgesAt(&s.held, slot) {
		if !s.keptApart(e.edge) {
			s.held.Remove(e.from, e.to, e.layer)
			s.connect(e.edge, e.weight)
		}
	}
}

type weightedEdge struct {
	edge
	weight float64
}

// edgesAt returns a list of a slot's edges, each once, that edits leave as it is.
func edgesAt(graph *links.Links, slot int32) []weightedEdge {
	var out, in links.Row
	if graph.Out(slot, &out); graph.Directed {
		graph.In(slot, &in)
	}
	edges := make([]weightedEdge, 0, len(out.Ends)+len(in.Ends))
	for i, to := range out.Ends {
		edges = append(edges, weightedEdge{edge{slot, to, out.Layer(i)}, out.Weight(i)})
	}
	for i, from := range in.Ends {
		edges = append(edges, weightedEdge{edge{from, slot, in.Layer(i)}, in.Weight(i)})
	}
	return edges
}
