package engine

import (
	"math"
	"slices"
)

// prospects is what could still happen if a replicate went on. It errs towards yes.
type prospects struct {
	entries, exits stateSet
	// action says that one could run, and so do anything.
	action bool
	// policy says that one with Enters could run, and so change any rate.
	policy bool
}

func (p *prospects) changes(state uint8) bool { return p.entries[state] || p.exits[state] }

// addProspects tells a result what its replicate's end may have hidden.
func (s *Sim) addProspects(result *Result) *Result {
	var p prospects
	if s.ended != Absorbed {
		s.foresee(&p)
	}
	result.NoBirths, result.ActionPending = !p.action && !p.exits[gone], p.action
	for i := range result.Outcomes {
		o := &result.Outcomes[i]
		o.NoEntry, o.NoExit = !p.action && !p.entries[i], !p.action && !p.exits[i]
		o.LeftAtEnd = (s.ended == Stopped || s.ended == MaxEvents) && s.recorder.exits.has(uint8(i), result.EndTime)
	}
	return result
}

func (s *Sim) foresee(p *prospects) {
	occupied := stateSet{gone: true}
	for state := range uint8(len(s.program.states)) {
		occupied[state] = s.census.Count(state) > 0
	}
	grown := true
	allow := func(from, to uint8) {
		if to != from {
			grown = grown || !p.entries[to] || !p.exits[from]
			occupied[to], p.entries[to], p.exits[from] = true, true, true
			p.action = p.action || slices.ContainsFunc(s.program.hooks, func(h hook) bool { return h.from[from] && h.to[to] })
		}
	}
	allowPolicy := func(pending *policy) {
		grown, p.policy, p.action = grown || !p.policy, true, p.action || pending.Enters == nil
		for _, to := range pending.enters {
			for from := range uint8(len(s.program.states)) {
				if occupied[from] {
					allow(from, to)
				}
			}
		}
	}
	for p.action = s.ended == Running; grown && !p.action; {
		grown = false
		for _, pending := range s.policies.agenda {
			if s.mayAct(pending) {
				allowPolicy(pending)
			}
		}
		for _, waiting := range s.policies.waiting {
			if !waiting.cancelled && (waiting.when.reads(p) || p.policy && waiting.when.test != nil) {
				allowPolicy(waiting)
			}
		}
		for _, r := range s.program.rules {
			if p.action || !mayFire(r, &occupied) || !p.policy && s.isStalled(r, p) {
				continue
			}
			p.action = r.action != nil
			for _, to := range r.outcomes() {
				allow(r.from, to)
			}
		}
	}
}

// mayAct reports whether a policy on the agenda would have run, but for the end.
func (s *Sim) mayAct(p *policy) bool {
	return !p.cancelled && (s.ended == TMax || s.scenario.TMax == 0 || p.due <= s.scenario.TMax)
}

// mayFire reports whether a rule could act among agents in the occupied states.
func mayFire(r *rule, occupied *stateSet) bool {
	if r.moves || !occupied[r.from] {
		return false
	}
	return !r.contact() || slices.ContainsFunc(r.by, func(state uint8) bool { return occupied[state] })
}

// isStalled reports whether a rule's rate is 0 for every agent, and rests on nothing that could change.
func (s *Sim) isStalled(r *rule, p *prospects) bool {
	if amount, constant := s.constant(r.amount); constant && amount == 0 && r.timing != byDelay {
		return true
	}
	i := slices.IndexFunc(s.channels, func(c *channel) bool { return c.rule == r })
	if i < 0 || s.unplanned || s.kind >= placesSpace || !math.IsInf(s.contacts.next, 1) {
		return false
	}
	c := s.channels[i]
	if c.dirty && (s.live || s.depth > 0) { // the caller may not be ready for a callback
		return false
	}
	// A stop may be there to keep a function from a state in which it fails.
	before := s.err
	total := c.total()
	if s.err != nil {
		s.err, s.unplanned = before, true
		return false
	}
	for state := range uint8(len(s.program.states)) {
		if p.changes(state) && c.concerns(state) {
			return false
		}
	}
	return total == 0 && !p.changes(gone)
}

// reads reports whether what could happen bears on the condition.
func (c *condition) reads(p *prospects) bool {
	if c.test != nil {
		return slices.Contains(p.exits[:], true)
	}
	return (c.threshold.Share && p.changes(gone)) || slices.ContainsFunc(c.states, p.changes)
}

// lastExits holds the states that were left at the time of the latest change,
// of those that the kernel does not make unseen.
type lastExits struct {
	time   float64
	states [4]uint64
}

func (e *lastExits) add(state uint8, now float64) {
	if now != e.time {
		*e = lastExits{time: now}
	}
	e.states[state/64] |= 1 << (state % 64)
}

func (e *lastExits) has(state uint8, time float64) bool {
	return e.time == time && e.states[state/64]>>(state%64)&1 == 1
}
