package search

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// farthest is the place beyond which a prior's share rounds to 1.
const farthest = 8

// FindLimits cuts off each prior where the scenario can no longer start, as where a normal one makes
// a rate negative, while the others stay at their medians. It returns notes on the cuts that may matter.
func (p *Problem) FindLimits(start func(values []float64) error) (notes []string) {
	p.Limits = make([][2]float64, len(p.Priors))
	for i, name := range p.Model.Params {
		valuesAt := func(place float64) []float64 {
			z := make(Point, len(p.Priors))
			z[i] = place
			return p.Values(z, nil)
		}
		for side, end := range [...]float64{-farthest, farthest} {
			limit, refusal := lastAllowed(end, func(place float64) error { return start(valuesAt(place)) })
			if p.Limits[i][side] = limit; math.Abs(limit) < 4 {
				notes = append(notes, fmt.Sprintf("the prior of %s is cut off at %.3g, which leaves out %.2g%% of it, since beyond that: %v",
					name, valuesAt(limit)[i], 100*distuv.UnitNormal.CDF(-math.Abs(limit)), refusal))
			}
		}
	}
	return notes
}

// lastAllowed walks from 0 towards an end, so as to try nothing far beyond the first refusal, which it returns too.
func lastAllowed(end float64, try func(place float64) error) (allowed float64, refusal error) {
	refused := 0.0
	for refusal == nil {
		if allowed = refused; allowed == end {
			return end, nil
		}
		refused += end / 4
		refusal = try(refused)
	}
	for range 30 {
		if middle := (allowed + refused) / 2; try(middle) == nil {
			allowed = middle
		} else {
			refused = middle
		}
	}
	return allowed, refusal
}
