package world

import (
	"fmt"

	"epish/internal/base/memory"
)

// progress is what shows that a replicate is getting nowhere, or growing without end.
type progress struct {
	idle       int   // turns with no change of state
	eventsSeen int64 // when idle began
	growth     memory.Growth
	unchecked  int // items that may have been stored since growth was asked
}

// CountAct counts an event or an action, and ends a replicate whose clock no longer moves.
func (w *World) CountAct(label string) { w.CountActs(label, 1) }

// CountActs is CountAct for several.
func (w *World) CountActs(label string, n int) {
	if acts := w.Clock.CountActs(n); acts > 200_000 && acts > 200_000+(8+len(w.Model.States))*max(w.Agents.Slots(), w.Agents.Living()) {
		w.Clock.Fail(label, fmt.Errorf("%d events have happened at this one instant, with no end in sight; "+
			"look for a cycle of delays of 0, of hooks or of actions that undo one another, or of enormous rates", acts-1))
	}
}

// CountIdle counts turns that may have changed no state.
func (p *progress) CountIdle(turns int) { p.idle += turns }

// IdleTurns returns those counted since it last saw a change of state.
func (w *World) IdleTurns() int {
	if events := w.Agents.Events(); events != w.eventsSeen {
		w.idle, w.eventsSeen = 0, events
	}
	return w.idle
}

// CheckMemoryAfter panics, as memory.Make does, before the memory runs out. It is told of
// the items that may have been stored, so as to look only now and then.
func (p *progress) CheckMemoryAfter(items int) {
	if p.unchecked += items; p.unchecked < 1<<16 {
		return
	}
	if p.unchecked = 0; !p.growth.CanGoOn() {
		panic(&memory.Error{What: "the replicate", Remedy: "end it sooner, record less, or use fewer agents or workers"})
	}
}
