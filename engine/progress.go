package engine

import (
	"errors"
	"fmt"
	"math"

	"epish/internal/base/memory"
)

// progress is what the loop keeps to notice that it is getting nowhere.
type progress struct {
	instant     float64 // when something last acted
	atInstant   int     // changes and actions at that time
	idle        int     // turns of the loop with no change of state
	eventsSeen  int64   // when idle began
	stopAsked   bool
	stopUnasked bool // Scenario.Stop has not seen the latest changes
	finishedAt  int64
	// unsnapped and snapped spare nextDue from rounding one time again and again.
	unsnapped, snapped float64

	growth    memory.Growth
	unchecked int // items that may have been stored since growth was asked
}

func (s *Sim) noteInstant() {
	if s.now != s.instant {
		s.instant, s.atInstant = s.now, 0
	}
}

// countAtInstant ends a replicate whose clock no longer moves.
func (s *Sim) countAtInstant(label string) {
	s.noteInstant()
	if s.atInstant++; s.atInstant > 200_000+(8+len(s.program.states))*len(s.census.State) {
		s.fail(label, fmt.Errorf("%d events have happened at this one instant, with no end in sight; "+
			"look for a cycle of delays of 0, of hooks or of actions that undo one another, or of enormous rates", s.atInstant-1))
	}
}

// countChain hastens checkProgress where policies do nothing but schedule one another.
func (s *Sim) countChain(added *policy) {
	added.addedAt = s.census.Events
	if parent := s.policies.running; parent != nil && parent.addedAt == added.addedAt {
		if added.chain = parent.chain + 1; added.chain > 100 {
			s.idle += 100
		}
	}
}

// checkProgress ends a replicate with no time limit that will never end by itself.
func (s *Sim) checkProgress(limit float64) {
	if s.idle += 64; s.census.Events != s.eventsSeen {
		s.idle, s.eventsSeen = 0, s.census.Events
	}
	if s.checkMemoryAfter(64); s.shownTime != nil {
		s.shownTime.Store(math.Float64bits(s.now))
	}
	agents := max(s.originals, len(s.census.State))
	switch {
	case limit <= math.MaxFloat64:
	case s.idle > 20_000_000+1000*agents:
		s.fail("", errors.New("events or actions go on, but no agent has changed state for a very long time, so the scenario may run for ever; give it a tmax"))
	case s.scenario.MaxEvents > 0 || s.census.Events <= int64(1_000_000+100*len(s.program.states)*s.originals):
	case s.scenario.Stop == nil:
		s.fail("", errors.New("its actions keep the scenario going, perhaps for ever; give it a tmax, max_events or stop"))
	case s.unchecked == 0 && !s.mayStop() && len(s.policies.agenda) == 0:
		s.fail("", fmt.Errorf("the scenario may run for ever, since %w", s.neverStops()))
	}
}

// checkMemoryAfter panics, as memory.Make does, before the memory runs out. It is
// told of the items that may have been stored, so as to look only now and then.
func (s *Sim) checkMemoryAfter(items int) {
	if s.unchecked += items; s.unchecked < 1<<16 {
		return
	}
	if s.unchecked = 0; !s.growth.CanGoOn() {
		panic(&memory.Error{What: "the replicate", Remedy: "end it sooner, record less, or use fewer agents or workers"})
	}
}
