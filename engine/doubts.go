package engine

import (
	"fmt"
	"slices"

	"epish/engine/internal/model"
	"epish/internal/base/spell"
)

// Doubts words what suggests a mistake in a scenario on Groups, though it can be run.
func (r *Runner) Doubts() (doubts []string) {
	s := r.sim
	if s.counts == nil {
		return nil
	}
	for _, name := range s.AttrNames() {
		isRead := slices.ContainsFunc(s.model.Quantities, func(q *model.Quantity) bool { return q.Reads(name) })
		if near := spell.Nearest(name, s.model.ParamNames); near != "" && near != name && !isRead && name != s.scenario.Record.By {
			doubts = append(doubts, fmt.Sprintf("the groups' attribute %q overrides no parameter, and no rule names it; did you mean %q?", name, near))
		}
	}
	for state, name := range s.model.States {
		// A stay lasts about half a leap too long.
		if rate := s.typicalExitRate(uint8(state)); rate*s.scenario.Leap > 0.2 {
			return append(doubts, fmt.Sprintf("a leap of %g is long beside the mean stay of %.3g in state %q, so the results will be far from the exact ones; try %.1g or less",
				s.scenario.Leap, 1/rate, name, 0.05/rate))
		}
	}
	return doubts
}

func (s *Sim) typicalExitRate(state uint8) (sum float64) {
	for _, r := range s.model.Rules {
		if rate := s.model.Typical(r.Amount); r.From == state && r.Timing == model.ByRate && !r.ByContact() && rate > 0 {
			sum += rate
		}
	}
	return sum
}
