// Package timed is the space whose edges come and go as a recording of contacts says.
package timed

import (
	"math"

	"epish/engine/graph"
	"epish/engine/internal/model"
	"epish/engine/internal/space"
	"epish/engine/internal/space/network"
	"epish/engine/internal/storage/reuse"
	"epish/internal/base/ticks"
)

// Timed is a network, and the place reached in its recording.
type Timed struct {
	*network.Network
	index        int
	rounds, next float64
	// overruled holds the edges that an action has added or removed for good.
	overruled map[space.Edge]bool
}

// New returns the space of a graph with a timeline.
func New(base space.Base, g *graph.Graph) *Timed { return &Timed{Network: network.New(base, g)} }

func (t *Timed) Layout() (space.Layout, error) {
	layout, err := t.Network.Layout()
	layout.ChangesForEver = t.Data().Timeline.Period > 0 && len(t.Data().Timeline.Changes) > 0
	return layout, err
}

func (t *Timed) Reset() error {
	err := t.Network.Reset()
	clear(t.overruled)
	t.index, t.rounds, t.next = 0, 0, math.Inf(1)
	if changes := t.Data().Timeline.Changes; len(changes) > 0 {
		t.next = changes[0].Time
		t.MakeDueChanges()
	}
	return err
}

func (t *Timed) CopyFrom(from space.Space) {
	other := from.(*Timed)
	t.index, t.rounds, t.next, t.overruled = other.index, other.rounds, other.next, reuse.Map(t.overruled, other.overruled)
	t.Network.CopyFrom(other.Network)
}

func (t *Timed) NextChange() float64 { return t.next }

func (t *Timed) MakeDueChanges() {
	changes, period := t.Data().Timeline.Changes, t.Data().Timeline.Period
	for t.Clock.IsDue(t.next) {
		c := &changes[t.index]
		e := space.Edge{From: c.From, To: c.To, Layer: c.Layer}
		if t.Agents.Alive(model.Agent(c.From)) && t.Agents.Alive(model.Agent(c.To)) && !t.overruled[e] {
			if t.Network.RemoveEdge(e); c.Starts {
				t.AddNewEdge(space.WeightedEdge{Edge: e, Weight: c.Weight})
			}
		}
		if t.index++; t.index == len(changes) {
			if t.index, t.rounds = 0, t.rounds+1; period <= 0 {
				t.next = math.Inf(1)
				return
			}
		}
		if t.next = changes[t.index].Time; t.rounds > 0 {
			t.next = ticks.Sum(t.next, t.rounds*period)
		}
	}
}

// AddEdge replaces a recorded contact that is under way by the lasting edge.
func (t *Timed) AddEdge(e space.WeightedEdge) bool {
	replaced := t.overrule(e.Edge) && t.Network.RemoveEdge(e.Edge)
	return t.Network.AddEdge(e) && !replaced
}

func (t *Timed) RemoveEdge(e space.Edge) bool {
	t.overrule(e)
	return t.Network.RemoveEdge(e)
}

// overrule takes an edge out of the recording's hands, and reports whether it was in them.
func (t *Timed) overrule(e space.Edge) bool {
	if t.overruled[e] {
		return false
	}
	if t.overruled == nil {
		t.overruled = map[space.Edge]bool{}
	}
	if t.overruled[e] = true; !t.Data().Directed {
		t.overruled[space.Edge{From: e.To, To: e.From, Layer: e.Layer}] = true
	}
	return true
}
