package engine

import "slices"

// changeableStates returns the states that an agent might still enter or leave if
// the replicate went on. It errs towards yes: an action may do anything.
func (s *Sim) changeableStates() (changeable stateSet) {
	if s.ended == Absorbed {
		return changeable
	}
	occupied, mayAct := stateSet{gone: true}, s.ended == Running
	for state := range uint8(len(s.program.states)) {
		occupied[state] = s.census.Count(state) > 0
	}
	mayAct = mayAct || slices.ContainsFunc(s.policies.agenda, func(p *policy) bool { return !p.cancelled })
	for grown := true; grown && !mayAct; {
		grown = false
		for _, r := range s.program.rules {
			if !s.mayFire(r, &occupied) {
				continue
			}
			mayAct = mayAct || r.action != nil
			for _, to := range r.outcomes() {
				if to != r.from {
					grown = grown || !occupied[to]
					occupied[to], changeable[to], changeable[r.from] = true, true, true
					mayAct = mayAct || slices.ContainsFunc(s.program.hooks, func(h hook) bool { return h.from[r.from] && h.to[to] })
				}
			}
		}
	}
	mayAct = mayAct || slices.ContainsFunc(s.policies.waiting, func(p *policy) bool { return !p.cancelled && p.when.reads(&changeable) })
	for state := range s.program.states {
		changeable[state] = changeable[state] || mayAct
	}
	return changeable
}

// mayFire reports whether a rule could act among agents in the occupied states.
func (s *Sim) mayFire(r *rule, occupied *stateSet) bool {
	if amount, constant := s.constant(r.amount); r.moves || !occupied[r.from] || (constant && amount == 0 && r.timing != byDelay) {
		return false
	}
	return !r.contact() || slices.ContainsFunc(r.by, func(state uint8) bool { return occupied[state] })
}

// reads reports whether a change in some states could bear on the condition.
func (c *condition) reads(states *stateSet) bool {
	if c.test != nil {
		return slices.Contains(states[:], true)
	}
	return (c.threshold.Share && states[gone]) || slices.ContainsFunc(c.states, func(state uint8) bool { return states[state] })
}
