package engine

import (
	"math"

	"epish/internal/ticks"
)

// timeline is the place reached in a recording of timed contacts.
type timeline struct {
	index          int
	rounds, period float64
	next           float64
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
	for s.isDue(t.next) {
		c := &changes[t.index]
		// Either end may have died, and an action may have got there first.
		if s.Alive(Agent(c.From)) && s.Alive(Agent(c.To)) && s.links.Has(c.From, c.To, c.Layer) != c.Starts {
			if c.Starts {
				s.link(c.From, c.To, c.Weight, c.Layer)
			} else {
				s.unlink(c.From, c.To, c.Layer)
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
