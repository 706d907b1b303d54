package engine

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"epish/engine/internal/calendar"
	"epish/engine/internal/links"
	"epish/engine/internal/storage/pages"
	"epish/internal/base/memory"
	"epish/internal/base/rng"
	"epish/internal/base/ticks"
)

// delays runs the rules with After.
type delays struct {
	used  bool
	queue calendar.Queue
	// stays is by slot. A stamp changes with the state, which voids the entries.
	stays []stay
	// entered lists the agents whose delays are still to be drawn. They wait for
	// the hooks, which may give a newborn its edges or a case its attributes.
	entered []entered
	due     []calendar.Entry
	// drawn holds the attempts along edges that have been removed since.
	drawn    map[attemptID]bool
	forgetAt int
	crowdAttempts
	// witness is the entry that delaysPending last found able to act.
	witness calendar.Entry

	stayRandom, attemptRoot rng.Source
	// salt alters the attempts of the stays that begin after a Reseed.
	salt uint32
	// source is what rand, and so each Dist, draws from.
	source *rng.Source
	rand   *rand.Rand
	// hopeless holds, by rule, the states from which no target can come to be in
	// the rule's state. It is nil when a callback might put it there.
	hopeless []stateSet
	hopeful  []int32
	purgeAt  int
}

type stay struct {
	since       float64
	stamp, salt uint32
}

// undrawn reports whether a stay still waits for drawDelays, which makes its stamp even.
func (y stay) undrawn() bool { return y.stamp&1 == 1 }

type entered struct {
	slot  int32
	stamp uint32
}

func (s *Sim) resetDelays() {
	d, p := &s.delays, s.program
	d.queue.Reset()
	clear(d.drawn)
	d.crowdAttempts.reset(len(p.rules))
	d.entered, d.purgeAt, d.forgetAt, d.salt, d.witness = d.entered[:0], 0, 0, 0, calendar.Entry{}
	if d.used = slices.ContainsFunc(p.rules, func(r *rule) bool { return r.timing == byDelay }); !d.used {
		return
	}
	d.stays = pages.Grow(d.stays, len(s.census.State))
	d.stayRandom, d.attemptRoot = s.root.Split(stayPurpose), s.root.Split(attemptPurpose)
	for state := range p.states {
		if p.stays[state] != nil || p.attempts[state] != nil {
			s.buffer = s.census.Members(uint8(state), s.buffer)
			for _, slot := range s.buffer {
				s.restartDelays(slot, uint8(state))
			}
		}
	}
}

func (s *Sim) restartDelays(slot int32, state uint8) {
	d := &s.delays
	d.stays = pages.Grow(d.stays, len(s.census.State))
	stamp := (d.stays[slot].stamp + 1) | 1
	d.stays[slot] = stay{s.now, stamp, d.salt ^ uint32(s.census.Events)}
	if len(d.waiting) > 0 {
		s.resumeCrowdAttempts(state)
	}
	if state != gone && (s.program.stays[state] != nil || s.program.attempts[state] != nil) {
		d.entered = memory.Append(d.entered, entered{slot, stamp})
	}
}

func (d *delays) valid(e calendar.Entry) bool { return d.stays[e.Slot].stamp == e.Stamp }

func (s *Sim) drawDelays() {
	d := &s.delays
	var row links.Row
	for _, e := range d.entered {
		if d.stays[e.slot].stamp != e.stamp || s.err != nil {
			continue
		}
		e.stamp++
		d.stays[e.slot].stamp = e.stamp
		state := s.census.State[e.slot]
		leaves := s.drawStay(e, state)
		s.checkMemoryAfter(1)
		for _, r := range s.program.attempts[state] {
			if s.kind == completeSpace && s.beginCrowdAttempts(r, e, leaves) {
				continue
			}
			s.edgesOut(e.slot, &row)
			if s.drawAttempts(r, e.slot, &row, leaves); s.held.Edited {
				s.held.Out(e.slot, &row)
				s.drawAttempts(r, e.slot, &row, leaves)
			}
			s.checkMemoryAfter(len(row.Ends))
		}
	}
	d.entered = d.entered[:0]
	// Void entries far in the future would otherwise outgrow the population.
	if d.queue.Len() > d.purgeAt+1<<16+2*len(s.census.State) {
		d.queue.Keep(d.valid)
		d.purgeAt = 2 * d.queue.Len()
	}
}

// drawStay schedules an agent's clocks and the first of its ways out, and
// returns the time at which it is sure to have left.
func (s *Sim) drawStay(e entered, state uint8) float64 {
	d := &s.delays
	first, shortest, ties := calendar.Entry{Time: math.Inf(1)}, math.Inf(1), 0
	var winner *rule
	for _, r := range s.program.stays[state] {
		delay := s.drawDelay(r.amount, e.slot, &d.stayRandom)
		entry := calendar.Entry{Time: s.now + delay, Slot: e.slot, Stamp: e.stamp, Act: calendar.Act{Target: noSlot, Rule: uint16(r.id)}}
		switch {
		case r.mayStay:
			d.queue.Push(entry)
		case ticks.Before(delay, shortest):
			first, shortest, winner, ties = entry, delay, r, 1
		case !ticks.Before(shortest, delay):
			if ties++; d.stayRandom.IntN(ties) == 0 {
				first, winner = entry, r
			}
		}
	}
	if winner != nil {
		d.queue.Push(first)
	}
	return first.Time
}

func (s *Sim) drawDelay(q *quantity, slot int32, random *rng.Source) (delay float64) {
	d := &s.delays
	switch {
	case q.dist != nil:
		if d.rand == nil {
			d.source = new(rng.Source)
			d.rand = rand.New(d.source)
		}
		*d.source = *random
		delay = q.dist.draw(d.rand)
		*random = *d.source
	case q.fn != nil:
		stream := &s.callbacks[ruleStreams+q.rule.id]
		*stream, *random = *random, *stream
		delay = s.call(q, slot, nil)
		*stream, *random = *random, *stream
	default:
		delay = s.lookUp(q, slot)
	}
	return delay
}

// fetchComing reads what the next delays are likely to need, and changes nothing.
func (s *Sim) fetchComing() {
	d, states, sum := &s.delays, s.census.State, uint32(0)
	for _, e := range d.queue.Coming {
		sum += d.stays[e.Slot].stamp + uint32(states[e.Slot])
	}
	if s.kernel.Followed != nil {
		targets := s.edgeBuffer[:0]
		for _, e := range d.queue.Coming {
			if r := s.program.rules[e.Rule]; e.Target == noSlot {
				if (r.to != gone && s.program.attempts[r.to] != nil) || len(s.listeners[r.from])+len(s.listeners[r.to]) > 0 {
					targets = append(targets, e.Slot)
				}
			} else if uint(e.Target) < uint(len(states)) && states[e.Target] == r.from {
				targets = append(targets, e.Target)
			}
		}
		for _, slot := range targets {
			sum += d.stays[slot].stamp
		}
		s.edgeBuffer, sum = targets, sum+s.kernel.Followed.Out.Fetch(targets)
	}
	d.queue.Coming, s.census.Fetched = d.queue.Coming[:0], sum
}

// claimDelays takes the delays that fall due now into the batch.
func (s *Sim) claimDelays() {
	d := &s.delays
	if d.due = d.due[:0]; len(d.queue.Coming) > 0 {
		s.fetchComing()
	}
	for s.isDue(d.queue.Next()) {
		if e := d.queue.Pop(); d.valid(e) {
			d.due = memory.Append(d.due, e)
			s.noteInstant()
		}
	}
	if len(d.due) > 1 {
		// The queue's order among ties depends on what else it holds.
		slices.SortFunc(d.due, func(a, b calendar.Entry) int {
			return cmp.Or(cmp.Compare(a.Slot, b.Slot), cmp.Compare(a.Target, b.Target), cmp.Compare(a.Rule, b.Rule), cmp.Compare(a.Layer, b.Layer))
		})
	}
	for _, e := range d.due {
		r := s.program.rules[e.Rule]
		if e.Target == noSlot {
			s.claim(r, e.Slot, noSlot)
		} else if e.Target == nextInCrowd {
			s.claimNextInCrowd(r, e)
		} else if e.Target == wholeCrowd {
			d.together = append(d.together, e)
		} else if target := s.findSlot(Agent(e.Target)); target != noSlot && s.census.State[target] == r.from && s.joined(e.Slot, target, e.Layer) {
			s.claim(r, target, e.Slot)
		}
	}
	if len(d.together) > 0 {
		s.claimWholeCrowds()
	}
}

// delaysPending reports whether any delay may yet change something.
func (s *Sim) delaysPending(surely bool) bool {
	d := &s.delays
	if len(d.queue.Coming) > 0 {
		s.fetchComing()
	}
	for d.queue.Len() > 0 {
		if d.queue.Next(); d.valid(d.queue.Peek()) {
			break
		}
		d.queue.Pop()
	}
	if !surely {
		return d.queue.Len() > 0
	}
	if !s.isDue(d.witness.Time) && s.mayLand(d.witness) {
		return true
	}
	for e := range d.queue.All() {
		if d.witness = e; s.mayLand(e) {
			return true
		}
	}
	return false
}

func (s *Sim) mayLand(e calendar.Entry) bool {
	from := s.program.rules[e.Rule].from
	switch {
	case !s.delays.valid(e):
		return false
	case e.Target < 0:
		return s.census.Count(from) > 0
	}
	target := s.findSlot(Agent(e.Target))
	return target != noSlot && s.census.State[target] == from
}
