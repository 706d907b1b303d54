package engine

import (
	"math"

	"epish/internal/base/ticks"
)

// timeline is the place reached in a recording of timed contacts.
type timeline struct {
	index          int
	rounds, period float64
	next           float64
	// overruled holds the edges that an action has added or removed for good.
	overruled map[edge]bool
}

func (s *Sim) resetContacts() {
	s.contacts = timeline{next: math.Inf(1)}
	if s.kind == networkSpace && s.data.Timeline != nil && len(s.data.Timeline.Changes) > 0 {
		s.contacts = timeline{period: s.data.Timeline.Period, next: s.data.Timeline.Changes[0].Time}
		s.followContacts()
	}
}

// followContacts starts and ends the timed contacts up to now.
func (s *Sim) followContacts() {
	t, changes := &s.contacts, s.data.Timeline.Changes
	s.noteInstant()
	for s.isDue(t.next) {
		c := &changes[t.index]
		if e := (edge{c.From, c.To, c.Layer}); s.Alive(Agent(c.From)) && s.Alive(Agent(c.To)) && !t.overruled[e] {
			if s.unlink(e); c.Starts {
				s.link(e, c.Weight)
			}
		}
		if t.index++; t.index == len(changes) {
			if t.index, t.rounds = 0, t.rounds+1; t.period <= 0 {
				t.next = math.Inf(1)
				return
			}
		}
		t.next = changes[t.index].Time
		if t.rounds > 0 {
			t.next = ticks.Sum(t.next, t.rounds*t.period)
		}
	}
}

// overruleTimeline takes an edge out of the recording's hands, and reports
// whether it was in them.
func (s *Sim) overruleTimeline(e edge) bool {
	t := &s.contacts
	if s.data.Timeline == nil || t.overruled[e] {
		return false
	}
	if t.overruled == nil {
		t.overruled = map[edge]bool{}
	}
	if t.overruled[e] = true; !s.links.Directed {
		t.overruled[edge{e.to, e.from, e.layer}] = true
	}
	return true
}
