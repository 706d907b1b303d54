package channels

import (
	"slices"

	"epish/engine/internal/attrs"
	"epish/engine/internal/model"
	"epish/engine/internal/population"
	"epish/engine/internal/process/channels/buckets"
	"epish/engine/internal/space"
	"epish/engine/internal/values"
)

// Changed follows a change of state, in a set that is not empty.
func (s *Set) Changed(slot int32, from, to uint8) {
	if from == model.Gone {
		for _, c := range s.active {
			if !c.pooled || c.listed {
				c.reserve()
			}
		}
	}
	for _, c := range s.listeners[model.Index(from)] {
		c.stateChanged(slot, from, to)
	}
	for _, c := range s.listeners[model.Index(to)] {
		if !c.concerns(from) {
			c.stateChanged(slot, from, to)
		}
	}
}

func (c *channel) stateChanged(slot int32, from, to uint8) {
	c.outdateTotal()
	if c.shared[from] || c.shared[to] {
		c.outdateAll()
	}
	if c.crowd[from] || c.crowd[to] {
		c.outdateAt(c.w.Contacts.PlaceOf(slot))
	}
	if c.pooled && !c.listed {
		return
	}
	switch c.rule.From {
	case from:
		c.buckets.Put(slot, buckets.None)
	case to:
		c.regroup(slot)
	}
	if c.near[from] || c.near[to] {
		c.regroupContacts(slot, from, to)
	}
}

// To its contacts along edges, an agent that moves dies in one place and is born in the other.
func (s *Set) leaving(slot int32) {
	state := s.w.Agents.State(slot)
	for _, c := range s.active {
		if c.near[state] {
			c.regroupContacts(slot, state, model.Gone)
		}
	}
}

func (s *Set) moved(m population.Move) {
	state := s.w.Agents.State(m.Slot)
	for _, c := range s.active {
		if c.near[state] {
			c.regroupContacts(m.Slot, model.Gone, state)
		}
		if c.crowd[state] {
			c.outdateAt(m.From)
			c.outdateAt(s.w.Contacts.PlaceOf(m.Slot))
		}
		if c.rule.From == state && c.followsPlace() {
			c.regroup(m.Slot)
		}
	}
}

func (s *Set) edgeSwitched(e space.Edge) {
	from, to := s.w.Agents.State(e.From), s.w.Agents.State(e.To)
	for _, c := range s.active {
		if to == c.rule.From && c.near[from] {
			c.regroup(e.To)
		}
		if from == c.rule.From && c.near[to] && !s.w.Contacts.Layout.Directed {
			c.regroup(e.From)
		}
	}
}

func (s *Set) attrChanged(change attrs.Change) {
	for _, c := range s.active {
		if c.rule.From == s.w.Agents.State(change.At) && slices.Contains(c.own, values.Input{Kind: values.Attr, Index: change.Column}) {
			c.regroup(change.At)
		}
	}
}

func (s *Set) placeAttrChanged(change attrs.Change) {
	for _, c := range s.active {
		if c.rule.From != model.Gone && c.followsPlace() {
			for _, slot := range s.w.Contacts.Walkable.Occupancy().At(change.At, c.rule.From) {
				c.regroup(slot)
			}
		}
	}
}

func (s *Set) ratesOutdated() {
	for _, c := range s.active {
		c.outdateAll()
	}
}
