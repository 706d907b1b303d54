// Package channels runs the rate rules that the direct kernel cannot: functions,
// attributes, births, and contacts that are edited, in crowds or mostly null. It
// keeps each agent's rate, and picks by composition and rejection.
package channels

import (
	"errors"
	"slices"

	"epish/engine/internal/model"
	"epish/engine/internal/notify"
	"epish/engine/internal/process"
	"epish/engine/internal/space"
	"epish/engine/internal/storage/csr"
	"epish/engine/internal/storage/reuse"
	"epish/engine/internal/storage/sumtree"
	"epish/engine/internal/world"
)

// Set is a channel for each of some rules, with one clock.
type Set struct {
	// Regrouped says that Concerns and FollowEdges may have changed.
	Regrouped notify.Plain

	w      *world.World
	wander func(slot int32)

	active, byRule []*channel // the second keeps them for their memory
	// listeners holds, by model.Index, the channels that its changes concern.
	listeners [][]*channel
	concerns  model.StateSet
	outdated  []int32      // channels whose totals must be found again
	totals    sumtree.Tree // by channel
	rate      float64
	next      process.Poisson

	// With large, memory is fetched ahead, and so are the rows of followed unless it is nil.
	large    bool
	followed *csr.Data
	fetched  uint32 // keeps the reads that only fill the cache

	slots, edges []int32 // buffers, as are these
	key          []byte
	out, in      space.Row
}

// Connect readies an empty set.
func (s *Set) Connect(w *world.World, wander func(slot int32)) { s.w, s.wander = w, wander }

// listen waits for the first channel, which most replicates never have.
func (s *Set) listen() {
	w := s.w
	s.byRule, s.listeners = make([]*channel, len(w.Model.Rules)), make([][]*channel, len(w.Model.States)+1)
	w.Agents.Moved.Listen(s.moved)
	w.Agents.Attrs.Changed.Listen(s.attrChanged)
	w.Contacts.PlaceAttrs.Changed.Listen(s.placeAttrChanged)
	w.Contacts.Leaving.Listen(s.leaving)
	w.Contacts.EdgeSwitched.Listen(s.edgeSwitched)
	w.Quantities.Outdated.Listen(s.ratesOutdated)
}

// Clear removes every channel. The next event stands if the new ones have the same rate.
func (s *Set) Clear() { s.active, s.outdated, s.rate = s.active[:0], s.outdated[:0], 0 }

// ForgetNextEvent has it drawn anew.
func (s *Set) ForgetNextEvent() { s.next = process.Idle }

// Add adds a rule's channel. GroupAgents must follow.
func (s *Set) Add(r *model.Rule) {
	if s.byRule == nil {
		s.listen()
	}
	if s.byRule[r.ID] == nil {
		s.byRule[r.ID] = &channel{set: s, w: s.w, rule: r, byKey: map[string]int32{}, byPlace: map[int32][]int32{}}
	}
	c := s.byRule[r.ID]
	c.id, c.totalOutdated, s.active = int32(len(s.active)), false, append(s.active, c)
}

// Len returns the number of channels.
func (s *Set) Len() int { return len(s.active) }

// GroupAgents builds the channels from the agents' states.
func (s *Set) GroupAgents() {
	s.totals.Reset()
	for _, c := range s.active {
		s.totals.Reserve(len(s.active))
		c.groupAgents()
	}
	s.afterGrouping()
}

func (s *Set) afterGrouping() {
	s.findListeners()
	if s.large, s.followed = s.w.IsLarge(), nil; s.FollowEdges() {
		s.followed = s.w.LargeGraph()
	}
	for _, c := range s.active {
		for state := range uint8(len(s.w.Model.States)) {
			if c.crowd[state] || c.near[state] || (state == c.rule.From && c.followsPlace()) {
				s.w.Agents.WatchMoves(state)
			}
		}
	}
	s.Regrouped.Send()
}

func (s *Set) findListeners() {
	find := func(state uint8) {
		listeners := s.listeners[model.Index(state)][:0]
		for _, c := range s.active {
			if c.concerns(state) {
				listeners = append(listeners, c)
			}
		}
		s.listeners[model.Index(state)], s.concerns[state] = listeners, len(listeners) > 0
	}
	if s.listeners != nil {
		for state := range uint8(len(s.w.Model.States)) {
			find(state)
		}
		find(model.Gone)
	}
}

// Concerns returns the states whose changes must be passed to Changed.
func (s *Set) Concerns() *model.StateSet { return &s.concerns }

// FollowEdges reports whether any channel reads the edges of an agent that changes.
func (s *Set) FollowEdges() bool {
	return slices.ContainsFunc(s.active, func(c *channel) bool { return c.near != model.StateSet{} })
}

// CopyFrom makes s the same as other.
func (s *Set) CopyFrom(other *Set) {
	s.Clear()
	for i, c := range other.active {
		s.Add(c.rule)
		s.active[i].copyFrom(c)
	}
	s.findListeners()
	s.totals.CopyFrom(&other.totals)
	s.outdated, s.rate, s.next, s.large, s.followed = reuse.Slice(s.outdated, other.outdated), other.rate, other.next, other.large, other.followed
}

// Schedule brings the rates up to date, and with them the next event.
func (s *Set) Schedule() {
	if len(s.outdated) > 0 || s.rate != s.next.Rate {
		s.update()
	}
}

func (s *Set) update() {
	for i := 0; i < len(s.outdated); i++ { //nolint:intrange // a function in Go may clear the set meanwhile
		c := s.active[s.outdated[i]]
		total := c.total()
		if total > 1e300 {
			s.w.Clock.Fail(c.rule.Label, errors.New("the agents' rates add up to more than 1e300; make them smaller"))
		}
		s.totals.Set(c.id, total)
	}
	if s.outdated = s.outdated[:0]; len(s.active) == 1 { // which needs no pick
		s.rate = s.totals.Weight(0)
	} else {
		s.rate = s.totals.Total()
	}
	s.next.Follow(s.rate, s.w.Clock.Now(), &s.w.Streams.Dynamics)
}

// Next returns the time of the next event.
func (s *Set) Next() float64 { return s.next.Next }

// Rate returns the rate of all events, null ones included.
func (s *Set) Rate() float64 { return s.rate }

// Fire carries out the next event.
func (s *Set) Fire() {
	w, c := s.w, s.active[0]
	w.Clock.MoveTo(s.next.Take())
	if len(s.active) > 1 {
		c = s.active[s.totals.Pick(w.Streams.Dynamics.Float64())]
	}
	switch slot, real := c.pick(); {
	case !real:
		w.CountAct(c.rule.Label)
	case c.rule.Moves:
		if w.CountAct(c.rule.Label); c.rule.Bounded == nil || w.Accepts(c.rule, slot) {
			s.wander(slot)
		}
	default:
		w.Fire(c.rule, slot, world.AnySource)
	}
}

// ChangeStates reports whether the channels can do anything but move walkers.
func (s *Set) ChangeStates() bool {
	if s.rate == 0 || s.w.Contacts.Walkable == nil {
		return s.rate != 0
	}
	return slices.ContainsFunc(s.active, func(c *channel) bool { return !c.rule.Moves && s.totals.Weight(c.id) > 0 })
}

// IsStalled reports whether a rule's rate is 0 for every agent, and rests on nothing that could change.
func (s *Set) IsStalled(r *model.Rule, p *process.Prospects) bool {
	i := slices.IndexFunc(s.active, func(c *channel) bool { return c.rule == r })
	// The caller may not be ready for a callback.
	if i < 0 || s.w.Contacts.MayChange() || (s.active[i].totalOutdated && s.w.MayBeReadAgain()) {
		return false
	}
	c := s.active[i]
	total := c.total()
	for state := range uint8(len(s.w.Model.States)) {
		if p.MayChange(state) && c.concerns(state) {
			return false
		}
	}
	return total == 0 && !p.MayChange(model.Gone)
}
