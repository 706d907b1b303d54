// Package pmcmc is particle marginal Metropolis-Hastings (Andrieu, Doucet and Holenstein, 2010).
// Its proposals are settled in a warm-up, so that the draws are from the exact posterior.
package pmcmc

import (
	"context"
	"encoding/json"
	"math"

	"epish/internal/base/cores"
	"epish/internal/base/rng"
	"epish/internal/fitting/filter"
	"epish/internal/fitting/fit"
	"epish/internal/fitting/search"
)

type chain struct {
	*search.Problem
	task   *fit.Task
	filter *filter.Filter
	tracer *filter.Tracer
	state
}

// state is a chain's checkpoint.
type state struct {
	Tuning tuning
	At     position
	// These are sums over the steps since the warm-up.
	Steps, Accepted int
	RowShares       []float64
}

// position is a point, with what the filter found there.
type position struct {
	Point     search.Point
	Loglik    float64
	Path      []byte
	RowShares []float64
}

// Run runs a chain, or the rest of one.
func Run(ctx context.Context, p *search.Problem, task *fit.Task) error {
	c := &chain{Problem: p, task: task, filter: filter.New(p.Model, task.Pool), tracer: filter.NewTracer(p.Model)}
	var err error
	if task.Chain.Checkpoint != nil {
		err = json.Unmarshal(task.Chain.Checkpoint, &c.state)
	} else {
		err = c.warmUp(ctx)
	}
	for kept, wanted := len(task.Chain.Draws), p.DrawsOf(task.Chain.Number); kept < wanted && err == nil; kept++ {
		task.Progress(float64(kept) / float64(wanted))
		err = c.keepDraw(ctx, kept, kept+1 == wanted)
	}
	return err
}

func (c *chain) keepDraw(ctx context.Context, kept int, last bool) error {
	random := c.task.Stream("draws").Split(uint64(kept))
	for range c.Tuning.Thin {
		move, err := c.step(ctx, &random)
		if err != nil {
			return err
		}
		if c.Steps++; move.accepted {
			c.Accepted++
		}
		for row, share := range c.At.RowShares {
			c.RowShares[row] += share
		}
	}
	draw := c.Draw(c.At.Point, 1, c.At.Loglik)
	if draw.Paths = c.At.Path; c.KeepsCourse(kept) {
		err := c.task.Pool.With(ctx, func(w cores.Worker) (err error) {
			draw.Fitted, err = c.tracer.RetraceAll(ctx, w, draw.Values, draw.Paths, &random)
			return err
		})
		if err != nil {
			return err
		}
	}
	saved := fit.Chain{Number: c.task.Chain.Number, Done: last, Draws: []fit.Draw{draw}, Effort: c.effort()}
	if !last {
		saved.Checkpoint, _ = json.Marshal(&c.state) // its numbers are all finite
	}
	c.task.Save(saved, kept)
	return nil
}

func (c *chain) effort() fit.Effort {
	effort := fit.Effort{
		Particles: c.Tuning.Particles, LoglikSD: fit.Number(c.Tuning.LoglikSD), Steps: c.Steps, Acceptance: fit.Number(c.Accepted) / fit.Number(c.Steps),
	}
	for _, sum := range c.RowShares {
		effort.RowESS = append(effort.RowESS, fit.Number(sum/float64(c.Steps)))
	}
	return effort
}

// move is what one step did.
type move struct {
	kind     int
	from, to search.Point
	chance   float64
	accepted bool
}

func (c *chain) step(ctx context.Context, random *rng.Source) (move, error) {
	m, logRatio := c.Tuning.propose(c.At.Point, random)
	if logRatio += c.LogPrior(m.to) - c.LogPrior(m.from); math.IsInf(logRatio, -1) {
		return m, nil
	}
	// With the uniform drawn first, a filter may stop once it is sure to be refused. Tuning needs all but the tiniest chances.
	const tinyChance = 0.005
	uniform := random.Float64()
	floor := c.At.Loglik - logRatio + math.Log(min(uniform, tinyChance))
	outcome, err := c.filter.RunAbove(ctx, c.Values(m.to, nil), c.Tuning.Particles, random.Uint64(), floor)
	if err != nil || outcome.GivenUp {
		return m, err
	}
	m.chance = math.Exp(min(logRatio+outcome.Loglik-c.At.Loglik, 0))
	if m.accepted = uniform < m.chance; m.accepted {
		c.moveTo(m.to, outcome, random)
	}
	return m, nil
}

// moveTo takes the point that the filter has just run at.
func (c *chain) moveTo(z search.Point, outcome filter.Outcome, random *rng.Source) {
	c.At = position{Point: z, Loglik: outcome.Loglik, Path: c.filter.DrawPath(random).Append(nil)}
	for _, row := range outcome.Rows {
		c.At.RowShares = append(c.At.RowShares, row.ESS/float64(c.Tuning.Particles))
	}
}
