package engine

import (
	"fmt"
	"math"
	"slices"
)

// checkFinite refuses a scenario that has no limit and could run for ever.
func (s *Sim) checkFinite() error {
	sc := s.scenario
	if sc.TMax > 0 || sc.MaxEvents > 0 || (sc.Stop != nil && (s.hasCallbacks() || s.mayStop())) {
		return nil
	}
	switch why := s.whyEndless(); {
	case why == "":
		return nil
	case sc.Stop != nil:
		return fmt.Errorf("the scenario could run for ever, since %s, and %w", why, s.neverStops())
	default:
		return fmt.Errorf("the scenario could run for ever, since %s; give it a tmax, max_events or stop", why)
	}
}

// mayStop reports false if the rules alone can never make the stop hold.
func (s *Sim) mayStop() bool {
	c, living := &s.policies.stop, float64(s.census.Living())
	leadsTo := func(state uint8) bool {
		return slices.ContainsFunc(s.program.rules, func(r *rule) bool { return r.from != state && slices.Contains(r.outcomes(), state) })
	}
	if c.test != nil || s.born > 0 || (c.threshold.Share && leadsTo(gone)) ||
		slices.ContainsFunc(s.program.rules, func(r *rule) bool { return r.from == gone }) {
		return true
	}
	least, most := 0.0, 0.0
	if s.scenario.InitEach != nil || slices.ContainsFunc(c.states, func(state uint8) bool { return s.census.Count(state) > 0 || leadsTo(state) }) {
		most = living
	}
	if len(c.states) == len(s.program.states) && !leadsTo(gone) {
		least = living
	}
	value := c.valueAmong(living)
	return c.compare(least, value) || c.compare(most, value) || c.compare(min(max(math.Round(value), least), most), value)
}

func (s *Sim) neverStops() error {
	return fmt.Errorf("its stop, %s, can never hold among these %d agents; correct that, or give it a tmax or max_events",
		s.policies.stop.threshold.text(), s.census.Living())
}

// whyEndless returns "" if the rules must come to an end.
func (s *Sim) whyEndless() string {
	states := s.program.states
	rules := slices.DeleteFunc(slices.Clone(s.program.rules), func(r *rule) bool {
		amount, constant := s.constant(r.amount)
		return r.moves || (constant && amount == 0 && r.timing != byDelay && !s.hasActions())
	})
	lasting := func(state uint8) bool {
		return !slices.ContainsFunc(rules, func(r *rule) bool { return r.from == state && !r.mayStay && !r.contact() })
	}
	for _, r := range rules {
		switch {
		case r.from == gone:
			return "agents are born"
		case reachable(rules, r.from)[r.from]:
			return fmt.Sprintf("agents can return to state %q", states[r.from])
		case r.isClock() && r.timing != byDelay && lasting(r.from) && !r.contact():
			return fmt.Sprintf("the clock on state %q never stops", states[r.from])
		case slices.ContainsFunc(r.by, lasting) && (s.kind == placesSpace || s.contacts.period > 0):
			return fmt.Sprintf("agents in state %q may go on missing the ones that could change them", states[r.from])
		}
	}
	return ""
}
