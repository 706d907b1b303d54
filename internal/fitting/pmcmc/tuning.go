package pmcmc

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"epish/internal/base/rng"
	"epish/internal/fitting/search"
)

// The first kind of proposal is drawn from the region, wherever the chain is, which is far
// the best if the posterior is near to an ellipse. The others are steps, of these lengths
// times the best for a normal posterior (Sherlock et al., 2015), which follow any shape.
var stepLengths = [...]float64{0, 1, 0.4, 0.12}

// leastOdds keeps steps in use however well the first kind does, since only they leave a tail that the warm-up has missed.
var leastOdds = [kinds]float64{0.05, 0.17, 0.1, 0.03}

const kinds = len(stepLengths)

// tuning is what a warm-up settles.
type tuning struct {
	search.Found
	// Odds holds each kind's chance.
	Odds [kinds]float64
	// Thin is the number of steps for each draw.
	Thin int
}

// propose returns the logarithm of the ratio of the ways back and there, too.
func (t *tuning) propose(from search.Point, random *rng.Source) (m move, logRatio float64) {
	for left := random.Float64() - t.Odds[0]; left >= 0 && m.kind < kinds-1; left -= t.Odds[m.kind] {
		m.kind++
	}
	if m.from = from; m.kind > 0 {
		m.to = t.Region.Step(from, stepLengths[m.kind]*2.56/math.Sqrt(float64(len(from))), random)
		return m, 0
	}
	m.to = t.Region.Propose(random)
	return m, t.Region.LogDensity(from) - t.Region.LogDensity(m.to)
}

const (
	mostWindows = 5
	// A draw is kept after so many steps that three of them, at most, are worth one that is independent.
	drawsPerEffective = 3
	mostThin          = 10
)

// warmUp searches again whenever the chain has come upon far better ground than the search did.
func (c *chain) warmUp(ctx context.Context) (err error) {
	random := c.task.Stream("warm-up")
	for c.Tuning.Found, err = search.Find(ctx, c.Problem, c.task, c.filter); err == nil; {
		if err = c.runWindows(ctx, &random); err != nil || !c.hasClimbed() {
			break
		}
		c.Tuning.Start, c.Tuning.Height = c.At.Point, c.height()
		c.Tuning.Found, err = search.FindFrom(ctx, c.Problem, c.task, c.filter, c.Tuning.Found)
	}
	return err
}

func (c *chain) height() float64 { return c.At.Loglik + c.LogPrior(c.At.Point) }

func (c *chain) hasClimbed() bool {
	const beyondNoise = 15
	return c.height() > c.Tuning.Height+beyondNoise
}

// runWindows runs some of doubling length, each of which tunes the next, until one has seen enough of the posterior and nothing new.
func (c *chain) runWindows(ctx context.Context, random *rng.Source) (err error) {
	if err := c.begin(ctx, random); err != nil {
		return err
	}
	d := len(c.Priors)
	c.Tuning.Odds, c.RowShares = [kinds]float64{0.7, 0.15, 0.1, 0.05}, make([]float64, len(c.At.RowShares))
	for window := 0; window < mostWindows && !c.hasClimbed(); window++ {
		moves := make([]move, (40+20*d)<<window)
		for i := range moves {
			if moves[i], err = c.step(ctx, random); err != nil {
				return err
			}
		}
		before := c.Tuning.Region
		effective := c.Tuning.learn(moves)
		after := c.Tuning.Region
		if settled := after.Distance(before.Mean, after.Mean) < 0.7 && after.Volume() < 1.5*before.Volume(); settled && window > 0 && effective > float64(10+5*d) {
			break
		}
	}
	return nil
}

func (c *chain) begin(ctx context.Context, random *rng.Source) error {
	const mostTries = 200
	values := c.Values(c.Tuning.Start, nil)
	for try := 1; ; try++ {
		outcome, err := c.filter.Run(ctx, values, c.Tuning.Particles, random.Uint64())
		switch row := len(outcome.Rows) - 1; {
		case err != nil:
			return err
		case !outcome.Failed():
			c.moveTo(c.Tuning.Start, outcome, random)
			return nil
		case try == mostTries:
			return fmt.Errorf("hardly any filter of %d particles explains %s: with %s, %s; check that row, allow for more noise, or give more particles",
				c.Tuning.Particles, c.Model.Data.RowName(row), c.Model.Describe(values), c.filter.Mismatch(row))
		}
	}
}

// learn takes in a window's moves, and returns about how many independent draws they were worth.
// Each counts by its chance, and not by whether it was taken, which is less noisy.
func (t *tuning) learn(moves []move) (effective float64) {
	var (
		points  []search.Point
		weights []float64
	)
	for _, m := range moves {
		points, weights = append(points, m.from, m.to), append(weights, 1-m.chance, m.chance)
	}
	d := float64(len(t.Region.Mean))
	// Independent draws lie 2d apart, in squared standard deviations.
	var tried, travelled [kinds]float64
	for _, m := range moves {
		distance := t.Region.Distance(m.from, m.to)
		tried[m.kind]++
		travelled[m.kind] += m.chance * min(distance*distance/(2*d), 2)
	}
	effective = floats.Sum(travelled[:]) / 2
	t.Region = t.Region.Toward(points, weights, max(effective/(effective+4+2*d), 0.3))

	var pace, odds [kinds]float64
	for kind := range kinds {
		pace[kind] = (travelled[kind] + 0.01) / (tried[kind] + 1)
		odds[kind] = pace[kind] * pace[kind] * pace[kind]
	}
	for kind := range kinds {
		t.Odds[kind] = leastOdds[kind] + (1-floats.Sum(leastOdds[:]))*odds[kind]/floats.Sum(odds[:])
	}
	stepsPerEffective := 2/floats.Dot(t.Odds[:], pace[:]) - 1
	t.Thin = int(min(max(math.Ceil(stepsPerEffective/drawsPerEffective), 1), mostThin))
	return effective
}
