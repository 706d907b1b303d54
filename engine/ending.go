package engine

import (
	"math"
	"slices"
)

// mayChange reports whether anything but the kernel and the channels could
// change a state. Unless surely, it may answer true to save time.
func (s *Sim) mayChange(surely bool) bool {
	return s.delaysPending(surely) || s.mayMeet() || s.stepsPending(surely)
}

// showsItsEnd reports whether a caller would see the clock run on through futile
// steps and attempts, and nothing else would come of them.
func (s *Sim) showsItsEnd() bool { return s.live && s.walkers == nil && len(s.policies.agenda) == 0 }

// canChange reports whether any rule could change a state. It may replan, so
// it is for a replicate that is over.
func (s *Sim) canChange() bool {
	if s.kernel.HasExit() || s.mayChange(true) || s.isHeldBack() {
		return true
	}
	if !s.kernel.Idle() { // its events may all be null
		s.share, s.unplanned = max(s.share, kernelTakesNoContacts), true
		s.schedule()
	}
	return !s.channelsIdle()
}

// isHeldBack reports whether a hold that a policy may yet release could be all
// that keeps a rule from acting.
func (s *Sim) isHeldBack() bool {
	present := func(state uint8) bool { return state == gone || s.census.Count(state) > 0 }
	return len(s.holds.inForce) > 0 && len(s.policies.agenda) > 0 && slices.ContainsFunc(s.program.rules, func(r *rule) bool {
		scaled := slices.ContainsFunc(s.holds.factors, func(f factor) bool { return r.amount.fn != nil || f.param == r.amount.param })
		if r.moves || !present(r.from) {
			return false
		}
		return slices.ContainsFunc(r.by, present) || (scaled && !r.contact())
	})
}

// channelsIdle reports whether the channels can do nothing but move walkers.
func (s *Sim) channelsIdle() bool {
	if s.channelRate == 0 || s.walkers == nil {
		return s.channelRate == 0
	}
	return !slices.ContainsFunc(s.channels, func(c *channel) bool { return !c.rule.moves && s.totals.Weight(c.id) > 0 })
}

// mayMeet reports whether a move, or a timed contact still to come, could give
// a rule someone to act on.
func (s *Sim) mayMeet() bool {
	if math.IsInf(s.contacts.next, 1) && !s.walkersMove() {
		return false
	}
	present := func(state uint8) bool { return s.census.Count(state) > 0 }
	for _, r := range s.program.rules {
		if amount, constant := s.constant(r.amount); r.moves || r.from == gone || !present(r.from) || (constant && amount == 0 && r.timing != byDelay) {
			continue
		}
		if r.contact() {
			if slices.ContainsFunc(r.by, present) {
				return true
			}
		} else if r.timing != byDelay && slices.ContainsFunc(s.tables[r.amount.id].inputs, s.dependsOnCompany) {
			return true
		}
	}
	return false
}

// dependsOnCompany reports whether an input could be otherwise after a move.
func (s *Sim) dependsOnCompany(in input) bool {
	return in.kind == placeInput || in.kind == placeAttrInput || (in.kind == nearInput && s.total(in.index) > 0)
}

// hasActions reports whether anything but the rules could change the replicate.
func (s *Sim) hasActions() bool { return s.live || s.hasCallbacks() }

func (s *Sim) hasCallbacks() bool {
	return s.policies.added > 0 || len(s.program.hooks) > 0 ||
		slices.ContainsFunc(s.program.rules, func(r *rule) bool { return r.action != nil })
}
