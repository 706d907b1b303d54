package search

import (
	"cmp"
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
	// Start is the best point that has been tried, and Height its log-likelihood with the prior.
	Start  Point
	Height float64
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
	return FindFrom(ctx, p, task, f, Found{Region: PriorRegion(len(p.Priors)), Particles: cmp.Or(p.Particles, fewestParticles), Height: math.Inf(-1)})
}

// FindFrom goes on with a search, which may have been given a better Start since.
func FindFrom(ctx context.Context, p *Problem, task *fit.Task, f *filter.Filter, from Found) (Found, error) {
	s := &finder{Problem: p, Found: from, task: task, filter: f, random: task.Stream("search").Split(math.Float64bits(from.Height)), best: from.Height}
	for {
		if err := s.closeIn(ctx); err != nil {
			return Found{}, err
		}
		// A noisy search stops short, where the filter is noisier than it will be in the end. So the particles grow by stages.
		if enough, err := s.chooseParticles(ctx); err != nil || enough {
			return s.Found, err
		}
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

// round is some points from the present region, each with its score and the logarithm of the prior over the region.
type round struct {
	points                       []Point
	scores, corrections, heights []float64 // a height is the score with the prior
	explaining                   int
}

// sample tries so many points. The first few may be steps from the best so far, of ever smaller lengths.
func (s *finder) sample(ctx context.Context, size, nearBest int) (r round, err error) {
	for i := range size {
		z := s.Region.Propose(&s.random)
		if i < nearBest {
			z = s.Region.Step(s.Start, math.Pow(0.02, float64(i+1)/float64(nearBest)), &s.random)
		}
		score, explained, err := s.score(ctx, z)
		if err != nil {
			return r, err
		}
		logPrior := -floats.Dot(z, z) / 2
		r.points, r.scores = append(r.points, z), append(r.scores, score)
		r.corrections, r.heights = append(r.corrections, logPrior-s.Region.LogDensity(z)), append(r.heights, score+logPrior)
		if explained {
			r.explaining++
		}
	}
	return r, nil
}

// farAbove is more than noise could raise a log-likelihood by, where it matters.
const farAbove = 30

func (s *finder) closeIn(ctx context.Context) error {
	d := len(s.Priors)
	size, patience := 20+10*d, 2+d/3
	level, stalled, nearBest := math.Inf(-1), 0, 0
	for rounds := 0; stalled < patience && rounds < 40+10*d; rounds++ {
		r, err := s.sample(ctx, size, nearBest)
		if err != nil {
			return err
		}
		if top := floats.MaxIdx(r.heights); r.explaining > 0 && r.heights[top] > s.Height {
			s.Start, s.Height = r.points[top], r.heights[top]
		}
		weights, power := temper(r.scores, r.corrections)
		if s.Region = s.Region.Toward(r.points, weights, 0.8); power == 1 && r.explaining >= size/4 && nearBest == 0 && floats.Max(r.heights) > s.Height-farAbove {
			break
		}
		slices.Sort(r.heights)
		if height := stat.Mean(r.heights[size*3/4:], nil); height > level+0.5 {
			level, stalled = height, 0
		} else if stalled++; r.explaining < size/4 && s.addParticles(4) {
			stalled = 0
		}
		// A peak that stands far above the rest could be lost on a plain.
		if nearBest = 0; s.Start != nil && s.Height > r.heights[size/2]+farAbove {
			nearBest = size / 4
		}
	}
	if s.Start == nil {
		return fmt.Errorf("no values from the priors explain %s, even with %d particles: %s; check that row, widen the priors, "+
			"or allow for more noise, as negative_binomial does", s.Model.Data.RowName(s.furthest), s.Found.Particles, s.mismatch)
	}
	return nil
}

// temper weighs the scores at the greatest power, up to 1, that leaves enough of the points counting. Corrections,
// for the prior over the region, keep most of their force. Without it, noise would narrow the region where the data say little.
func temper(scores, corrections []float64) (weights []float64, power float64) {
	const step, leastPower = 0.8, 1e-12
	logs := make([]float64, len(scores))
	at := func(power float64) ([]float64, float64) {
		floats.AddScaled(floats.ScaleTo(logs, max(power, 0.5), corrections), power, scores)
		return Weights(logs)
	}
	most := 0.0
	for power := 1.0; power > leastPower; power *= step {
		_, effective := at(power)
		most = max(most, effective)
	}
	for power = 1; ; power *= step {
		if weights, effective := at(power); effective >= min(most/2, float64(len(scores))/4) {
			return weights, power
		}
	}
}
