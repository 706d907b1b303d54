package engine

import (
	"errors"
	"fmt"

	"epish/internal/base/memory"
)

// edge names an edge by its ends' slots.
type edge struct {
	from, to int32
	layer    uint8
}

// AddEdge joins two agents, and reports false if they were joined in that layer
// already. The layer is "" on a graph without layers. An edge of someone who is
// isolated waits for their return, and timed contacts no longer end this one.
func (s *Sim) AddEdge(from, to Agent, weight float64, layer string) (bool, error) {
	u, v, err := s.endsOf(from, to)
	if err = errors.Join(err, notNegative("the weight", weight)); err != nil {
		return false, err
	}
	if u == v {
		return false, fmt.Errorf("agent %s cannot be its own contact; give two agents", s.nameOf(u))
	}
	index := 0
	if layer != "" || s.layerNames() != nil {
		if index, err = s.layerNamed(layer); err != nil {
			return false, err
		}
	}
	if s.kind == completeSpace {
		return false, nil
	}
	e := edge{u, v, uint8(index)}
	joined := s.exists(e)
	if s.overruleTimeline(e) && joined {
		s.unlink(e)
	} else if joined {
		return false, nil
	}
	s.link(e, weight)
	return !joined, nil
}

// RemoveEdge parts two agents in a layer or, if that is "", in all of them. It
// reports whether they were joined. Neither the end of an isolation nor a timed
// contact joins them again.
func (s *Sim) RemoveEdge(from, to Agent, layer string) (bool, error) {
	u, v, err := s.endsOf(from, to)
	first, end := 0, max(len(s.layerNames()), 1)
	if err == nil && layer != "" {
		first, err = s.layerNamed(layer)
		end = first + 1
	}
	if err == nil {
		err = s.spellOutEdges()
	}
	removed := false
	for index := first; index < end && err == nil; index++ {
		e := edge{u, v, uint8(index)}
		s.overruleTimeline(e)
		removed = s.unlink(e) || removed
	}
	return removed, err
}

func (s *Sim) endsOf(from, to Agent) (u, v int32, err error) {
	if s.kind >= placesSpace {
		return 0, 0, errors.New("moving agents have no edges, since their places decide their contacts; move them instead")
	}
	if u, err = s.slotOf(from); err == nil {
		v, err = s.slotOf(to)
	}
	return u, v, err
}

// spellOutEdges stores the edges of a complete graph, so that some can be removed.
func (s *Sim) spellOutEdges() error {
	if s.kind != completeSpace {
		return nil
	}
	const most, remedy = 10_000, "isolate agents in a state of their own"
	slots := s.members(anyState)
	if len(slots) > most {
		return fmt.Errorf("removing an edge means storing all the others, and this complete graph has %d agents; keep to %d, or %s", len(slots), most, remedy)
	}
	if err := memory.Require(8*float64(len(slots))*float64(len(slots)), "the edges of the complete graph", remedy); err != nil {
		return err
	}
	for i, u := range slots {
		for _, v := range slots[:i] {
			s.links.Add(u, v, 1, 0)
		}
	}
	s.kind, s.unplanned = networkSpace, true
	return nil
}

// exists reports whether an edge is there, in use or held by an isolation.
func (s *Sim) exists(e edge) bool {
	_, inUse := s.links.Weight(e.from, e.to, e.layer)
	_, held := s.held.Weight(e.from, e.to, e.layer)
	return inUse || held
}

// link adds an edge that does not exist.
func (s *Sim) link(e edge, weight float64) {
	if s.keptApart(e) {
		s.held.Add(e.from, e.to, weight, e.layer)
	} else {
		s.connect(e, weight)
	}
	s.drawAttemptsOver(e, weight)
}

// unlink removes an edge, and reports whether it existed.
func (s *Sim) unlink(e edge) bool {
	weight, existed := s.links.Weight(e.from, e.to, e.layer)
	if existed {
		s.disconnect(e)
	} else if weight, existed = s.held.Weight(e.from, e.to, e.layer); existed {
		s.held.Remove(e.from, e.to, e.layer)
	}
	if weight > 0 {
		s.rememberAttemptsOver(e)
	}
	return existed
}

// connect puts an edge to use.
func (s *Sim) connect(e edge, weight float64) {
	s.noteEdit()
	s.links.Add(e.from, e.to, weight, e.layer)
	s.reseatEnds(e.from, e.to)
}

func (s *Sim) disconnect(e edge) {
	s.noteEdit()
	s.links.Remove(e.from, e.to, e.layer)
	s.reseatEnds(e.from, e.to)
}

// noteEdit takes the contacts from the kernel, which reads only the shared graph.
func (s *Sim) noteEdit() {
	s.unsettled, s.unplanned = true, s.unplanned || (!s.links.Edited && s.stubs != nil)
}

func (s *Sim) reseatEnds(u, v int32) {
	if s.unplanned {
		return
	}
	states := s.census.State
	for _, c := range s.channels {
		if states[v] == c.rule.from && c.near[states[u]] {
			c.seat(v)
		}
		if states[u] == c.rule.from && c.near[states[v]] && !s.links.Directed {
			c.seat(u)
		}
	}
}
