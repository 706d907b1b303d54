package engine

import (
	"math"

	"epish/engine/internal/laws"
	"epish/engine/internal/model"
	"epish/engine/internal/space"
)

// This file has what it takes to work out expected values beside the simulator.

// MeanOf returns the expected value of a smooth, bounded function of a draw, or NaN if the law is unknown.
func (d Dist) MeanOf(f func(float64) float64) (mean float64) {
	switch law := d.dist.Law.(type) {
	case nil:
		if d.dist.Least != d.Mean() {
			return math.NaN()
		}
		return f(d.Mean())
	case laws.Empirical:
		before := 0.0
		for i, sum := range law.Sums {
			mean, before = mean+f(law.Values[i])*(sum-before)/law.Total(), sum
		}
		return mean
	}
	// The tanh-sinh rule over the quantiles, which their steep ends do not trouble.
	const spacing, points = 1.0 / 64, 200
	for i := -points; i <= points; i++ {
		u := spacing * float64(i)
		p := 1 / (1 + math.Exp(-math.Pi*math.Sinh(u)))
		mean += f(d.dist.Law.Quantile(p)) * spacing * math.Pi * math.Cosh(u) * p * (1 - p)
	}
	return mean
}

// DatedMoves lists the moves of Groups, in the order in which they draw on the counts.
func (s *Sim) DatedMoves() (listed []Move) {
	groups, ok := s.space.(Groups)
	if !ok {
		return nil
	}
	name := func(group int32) string {
		if group == space.Outside {
			return ""
		}
		return groups.plan.Name(int(group))
	}
	moves, states := s.world.Contacts.Groups.Moves()
	for _, m := range moves {
		move := Move{Time: m.Time, From: name(m.From), To: name(m.To), Count: m.Count, Share: m.Share}
		if state := states[m.State]; state != model.Anyone {
			move.State = s.model.States[state]
		}
		listed = append(listed, move)
	}
	return listed
}
