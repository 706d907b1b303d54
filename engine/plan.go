package engine

import (
	"errors"
	"math"
	"slices"

	"epish/engine/internal/direct"
	"epish/internal/base/rng"
)

// clock is the next event of a Poisson process whose rate changes in steps.
type clock struct{ next, rate float64 }

// follow draws the next event anew if the rate has changed. Otherwise the
// event stands, so an action that changes nothing disturbs nothing.
func (c *clock) follow(rate, now float64, r *rng.Source) {
	if math.Abs(rate-c.rate) > 1e-13*rate { // how a sum rounds depends on the unit of time
		c.rate, c.next = rate, math.Inf(1)
		if rate > 0 {
			c.next = now + r.Exp()/rate
		}
	}
}

// ring returns the time of the event, and uses it up.
func (c *clock) ring() float64 {
	c.rate = -1
	return c.next
}

// resetClocks forgets every random event that has been drawn ahead.
func (s *Sim) resetClocks() {
	s.channelClock, s.moveClock, s.unplanned = clock{next: math.Inf(1)}, clock{next: math.Inf(1)}, true
}

// kernelShare says which of the constant rates the kernel takes.
type kernelShare uint8

const (
	kernelTakesAll kernelShare = iota
	kernelTakesNoContacts
	kernelTakesNothing
)

// schedule brings the rates up to date, and with them the next random events.
func (s *Sim) schedule() {
	if s.untuned && !s.unplanned {
		s.unplanned = !s.kernel.Tune(s.kernelRules()) || s.tooFastToMix()
	}
	if s.unplanned {
		s.plan()
	}
	s.untuned = false
	if len(s.dirty) > 0 {
		for _, id := range s.dirty {
			total := s.channels[id].total()
			if total > 1e300 {
				s.fail(s.channels[id].rule.label, errors.New("the agents' rates add up to more than 1e300; make them smaller"))
			}
			s.totals.Set(id, total)
		}
		s.dirty = s.dirty[:0]
		s.channelRate = s.totals.Total()
	}
	s.kernel.Schedule(s.now)
	s.channelClock.follow(s.channelRate, s.now, &s.dynamics)
	if s.walkers != nil {
		s.moveClock.follow(s.commonMoveRate(), s.now, &s.walkers.random)
	}
}

// plan gives each rate rule to the kernel or to a channel, and rebuilds both
// from the agents' states. Every process involved is memoryless, so this is
// exact at any moment.
func (s *Sim) plan() {
	for {
		rules := s.kernelRules()
		s.channels = s.channels[:0]
		for _, r := range s.program.rules {
			if r.timing == byRate && !s.inKernel(r) && !s.isCommonMove(r) {
				s.channels = append(s.channels, s.channelFor(r))
			}
		}
		if s.kernel.Load(rules, s.stubs, len(s.program.states)) && !s.tooFastToMix() {
			break
		}
		s.share++
	}
	s.totals.Reset()
	s.totals.Reserve(len(s.channels))
	s.dirty, s.channelRate, s.unplanned = s.dirty[:0], 0, false
	for i, c := range s.channels {
		c.id, c.dirty = int32(i), false
		c.build()
	}
	s.wire()
}

func (s *Sim) channelFor(r *rule) *channel {
	if len(s.spare) != len(s.program.rules) {
		s.spare = make([]*channel, len(s.program.rules))
	}
	if s.spare[r.id] == nil {
		s.spare[r.id] = &channel{sim: s, byKey: map[string]int32{}, byPlace: map[int32][]int32{}}
	}
	s.spare[r.id].rule = r
	return s.spare[r.id]
}

func (s *Sim) inKernel(r *rule) bool {
	if _, constant := s.constant(r.amount); !constant || r.timing != byRate || r.moves || r.from == gone {
		return false
	}
	if r.contact() {
		return s.share == kernelTakesAll && s.stubs != nil && !s.links.Edited && r.layer == "" && !s.someLayerOff()
	}
	return s.share != kernelTakesNothing
}

func (s *Sim) kernelRules() []direct.Rule {
	s.loaded = s.loaded[:0]
	for _, r := range s.program.rules {
		if !s.inKernel(r) {
			continue
		}
		rate, _ := s.constant(r.amount)
		plain := r.action == nil && r.bounded == nil && r.branches == nil && r.to != gone
		rule := direct.Rule{ID: r.id, From: r.from, To: r.to, Contact: r.contact(), Plain: plain, Rate: rate}
		if !r.contact() {
			s.loaded = append(s.loaded, rule)
		}
		for _, rule.Source = range r.by {
			s.loaded = append(s.loaded, rule)
		}
	}
	return s.loaded
}

// tooFastToMix reports whether the kernel's next event could round to the same
// time as a channel's. One clock must then decide between them.
func (s *Sim) tooFastToMix() bool {
	for _, r := range s.loaded {
		if r.Rate > 1e6 && len(s.channels) > 0 {
			return true
		}
	}
	return false
}

// wire finds who must hear of changes to or from each state.
func (s *Sim) wire() {
	for state := range uint8(len(s.program.states)) {
		s.wireState(state)
	}
	s.wireState(gone)

	largeGraph := s.kind == networkSpace && s.data.Out.Large()
	s.kernel.Large, s.kernel.Followed = largeGraph || len(s.census.State) > 1<<16, nil
	s.delays.queue.Foresees = s.kernel.Large
	follows := func(c *channel) bool { return c.near != stateSet{} }
	if largeGraph && (s.program.hasAttempts() || slices.ContainsFunc(s.channels, follows)) {
		s.kernel.Followed = s.data
	}
}

func (s *Sim) wireState(state uint8) {
	s.listeners[state] = s.listeners[state][:0]
	for _, c := range s.channels {
		if c.concerns(state) {
			s.listeners[state] = append(s.listeners[state], c)
		}
	}
	s.kernel.Watched[state] = len(s.listeners[state]) > 0 || s.watched[state] || s.heard[state]
}

// weighNulls leaves the contacts to channels, which count the edges from
// sources to targets, once null events have cost more than that would have.
func (s *Sim) weighNulls() {
	sources, edges := s.kernel.Sources()
	nullsPerChange, nulls := 4+edges/max(sources, 1)/2, direct.Window
	if s.stubs != nil && s.data.Out.Weights != nil { // each costs about three plain ones
		nulls *= 3
	}
	changes := int(s.census.Events - s.eventsAtWindow)
	s.nullDebt, s.eventsAtWindow = max(s.nullDebt+nulls-nullsPerChange*changes, 0), s.census.Events
	if s.nullDebt > nulls+edges/4 && s.share < kernelTakesNothing {
		s.share++
		s.nullDebt, s.unplanned = 0, true
	}
}
