// Package search is what the methods of fitting share: the scale that they work on, and
// the finding of the region where the data put the parameters.
//
// A parameter's place is the normal quantile of its share of the prior. So every prior
// becomes the standard normal, with no edges, and need only have a quantile function.
package search

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"epish/engine"
	"epish/internal/fitting/filter"
	"epish/internal/fitting/fit"
)

// Problem is a fit that is ready to start. It never changes.
type Problem struct {
	Model *filter.Model
	// Priors go by Model.Params.
	Priors []engine.Dist
	// Limits has, for each prior, the least and the greatest place at which the scenario can start.
	Limits [][2]float64
	// Particles is 0 if each chain is to choose.
	Particles     int
	Draws, Chains int
}

// Point is a place for each parameter.
type Point []float64

// LogPrior returns the priors' density, but for a constant.
func (p *Problem) LogPrior(z Point) float64 {
	for i, place := range z {
		if place != p.Limited(i, place) {
			return math.Inf(-1)
		}
	}
	return -floats.Dot(z, z) / 2
}

// Limited returns the nearest place to one that is within a parameter's limits.
func (p *Problem) Limited(param int, place float64) float64 {
	return min(max(place, p.Limits[param][0]), p.Limits[param][1])
}

// Values returns the parameters' values at a point, in the memory of into.
func (p *Problem) Values(z Point, into []float64) []float64 {
	into = into[:0]
	for i, place := range z {
		into = append(into, p.Priors[i].Quantile(distuv.UnitNormal.CDF(place)))
	}
	return into
}

// Draw returns one at a point.
func (p *Problem) Draw(z Point, weight, loglik float64) fit.Draw {
	draw := fit.Draw{Values: p.Values(z, nil), Weight: weight, Loglik: loglik}
	for _, place := range z {
		draw.PriorShares = append(draw.PriorShares, distuv.UnitNormal.CDF(place))
	}
	return draw
}

// DrawsOf returns how many of the draws fall to a chain.
func (p *Problem) DrawsOf(chain int) int { return (p.Draws + p.Chains - chain) / p.Chains }

// Courses is about how many particles' histories a fit keeps, for its fitted band.
const Courses = 1000

// KeepsCourse reports whether a chain's draw, counted from 0, is one of those with a course.
func (p *Problem) KeepsCourse(draw int) bool { return draw%max(p.Draws/Courses, 1) == 0 }
