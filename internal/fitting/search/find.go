package search

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"epish/internal/base/rng"
	"epish/internal/fitting/filter"
	"epish/internal/fitting/fit"
)

// Found is where a chain's own search of the priors has led.
type Found struct {
	Region *Region
	// Particles leave a standard deviation of LoglikSD in a log-likelihood there.
	Particles int
	LoglikSD  float64
	// Start is a point there that has explained the data.
	Start Point
}

// finder closes in on the posterior in rounds. Each weighs points from the present region against the
// posterior, tempered until enough of them count (Koblents and Míguez, 2015), which no noise can stall.
type finder struct {
	*Problem
	Found
	task   *fit.Task
	filter *filter.Filter
	random rng.Source
	best   float64 // of the log-likelihoods so far
	// furthest is the last row that any filter has failed at, and mismatch what it held there.
	furthest int
	mismatch string
}

// Find searches the priors, and chooses the number of particles unless the problem has one.
func Find(ctx context.Context, p *Problem, task *fit.Task, f *filter.Filter) (Found, error) {
	s := &finder{Problem: p, Found: Found{Region: PriorRegion(len(p.Priors)), Particles: fewestParticles}, task: task, filter: f, random: task.Stream("search"), best: math.Inf(-1)}
	if p.Particles > 0 {
		s.Found.Particles = p.Particles
	}
	for {
		if err := s.closeIn(ctx); err != nil {
			return Found{}, err
		}
		searchedWith := s.Found.Particles
		if err := s.chooseParticles(ctx); err != nil || s.Found.Particles <= 4*searchedWith {
			return s.Found, err
		}
		// So noisy a search may have stopped short.
		s.Region, s.Found.Particles = s.Region.Widened(1.5), s.Found.Particles/2
	}
}

// unexplained is the score of a row that a filter did not get past, so that getting further counts for most.
const unexplained = -1e9

// score returns a log-likelihood, or less than any if the filter failed.
func (s *finder) score(ctx context.Context, z Point) (score float64, explained bool, err error) {
	rows := len(s.Model.Data.Times)
	if math.IsInf(s.LogPrior(z), -1) {
		return unexplained * float64(rows+1), false, nil
	}
	values := s.Values(z, nil)
	floor := s.best - max(math.Abs(s.best), 100)
	outcome, err := s.filter.RunAbove(ctx, values, s.Found.Particles, s.random.Uint64(), floor)
	switch {
	case err != nil:
		return 0, false, err
	case outcome.GivenUp: // it would have gone on as it began, or worse
		return max(min(outcome.Loglik*float64(rows)/float64(len(outcome.Rows)), floor), unexplained/2), true, nil
	case !outcome.Failed():
		s.best = max(s.best, outcome.Loglik)
		return max(outcome.Loglik, unexplained/2), true, nil
	}
	row := len(outcome.Rows) - 1
	if row >= s.furthest {
		s.furthest, s.mismatch = row, fmt.Sprintf("with %s, %s", s.Model.Describe(values), s.filter.Mismatch(row))
	}
	return unexplained * float64(rows-row), false, nil
}

func (s *finder) closeIn(ctx context.Context) error {
	d := len(s.Priors)
	size, patience := 20+10*d, 2+d/3
	points, logWeights, heights := make([]Point, size), make([]float64, size), make([]float64, size)
	best, stalled := math.Inf(-1), 0
	for round := 0; stalled < patience && round < 40+10*d; round++ {
		var explaining []int
		for i := range points {
			points[i] = s.Region.Propose(&s.random)
			score, explained, err := s.score(ctx, points[i])
			if err != nil {
				return err
			}
			heights[i] = score - floats.Dot(points[i], points[i])/2
			if logWeights[i] = heights[i] - s.Region.LogDensity(points[i]); explained {
				explaining = append(explaining, i)
			}
		}
		weights, power := temper(logWeights, float64(size)/4)
		if s.Region = s.Region.Toward(points, weights, 0.8); len(explaining) > 0 {
			s.Start = points[floats.MaxIdx(heights)]
		}
		if power == 1 && len(explaining) >= size/4 {
			break
		}
		slices.Sort(heights)
		if height := stat.Mean(heights[size*3/4:], nil); height > best+0.5 {
			best, stalled = height, 0
		} else if stalled++; len(explaining) < size/4 && s.addParticles(4) {
			stalled = 0
		}
	}
	if s.Start == nil {
		return fmt.Errorf("no values from the priors explain %s, even with %d particles: %s; check that row, widen the priors, "+
			"or allow for more noise, as negative_binomial does", s.Model.Data.RowName(s.furthest), s.Found.Particles, s.mismatch)
	}
	return nil
}

// temper returns the weights at the greatest power, up to 1, that leaves some effective number.
func temper(logs []float64, wanted float64) (weights []float64, power float64) {
	for power = 1; ; power *= 0.8 {
		if weights, effective := Weights(logs, power); effective >= wanted {
			return weights, power
		}
	}
}
