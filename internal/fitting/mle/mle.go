// Package mle finds the maximum of the likelihood, and its profiles, by iterated filtering.
// The priors give only the ranges, the scale and the place to start.
package mle

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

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
	effort fit.Effort
	kept   int
	state
}

// state is a chain's checkpoint.
type state struct {
	Found  search.Found
	Top    search.Point
	Loglik float64
	// Sides counts the halves of the profiles that are done.
	Sides int
}

// topShare is about how much of the work it is to find the maximum.
const topShare = 0.4

// Run runs a chain, or the rest of one.
func Run(ctx context.Context, p *search.Problem, task *fit.Task) error {
	c := &chain{Problem: p, task: task, filter: filter.New(p.Model, task.Pool), effort: task.Chain.Effort, kept: len(task.Chain.Draws)}
	var err error
	if task.Chain.Checkpoint != nil {
		err = json.Unmarshal(task.Chain.Checkpoint, &c.state)
	} else {
		err = c.findTop(ctx)
	}
	for c.Sides < 2*len(p.Priors) && err == nil {
		task.Progress(topShare + (1-topShare)*float64(c.Sides)/float64(2*len(p.Priors)))
		err = c.profile(ctx, c.Sides/2, float64(c.Sides%2*2-1))
	}
	return err
}

func (c *chain) save(draws ...fit.Draw) {
	saved := fit.Chain{Number: c.task.Chain.Number, Done: c.Sides == 2*len(c.Priors), Draws: draws, Effort: c.effort}
	if !saved.Done {
		saved.Checkpoint, _ = json.Marshal(&c.state) // its numbers are all finite
	}
	c.task.Save(saved, c.kept)
	c.kept += len(draws)
}

// particles returns some multiple of the number that leaves a variance of 1 in a log-likelihood.
func (c *chain) particles(multiple int) int { return multiple * max(c.Found.Particles, 50) }

func (c *chain) findTop(ctx context.Context) (err error) {
	if c.Found, err = search.Find(ctx, c.Problem, c.task, c.filter); err != nil {
		return err
	}
	random := c.task.Stream("maximum")
	if c.Top, err = c.climb(ctx, c.Found.Start, cooling{passes: 30, first: 1, last: 0.2, multiple: 12, held: -1}, &random); err != nil {
		return err
	}
	const filters, multiple = 16, 6
	draw, shares := c.Draw(c.Top, 1, 0), make([]float64, len(c.Model.Data.Times))
	var logliks []float64
	for range filters {
		outcome, err := c.filter.Run(ctx, draw.Values, c.particles(multiple), random.Uint64())
		if err != nil {
			return err
		}
		if logliks = append(logliks, outcome.Loglik); outcome.Failed() {
			continue
		}
		for range search.Courses/filters/c.Chains + 1 {
			draw.Paths = c.filter.DrawPath(&random).Append(draw.Paths)
		}
		for row := range shares {
			shares[row] += outcome.Rows[row].ESS / float64(filters*c.particles(multiple))
		}
	}
	if draw.Loglik = logMeanExp(logliks); math.IsInf(draw.Loglik, -1) {
		return fmt.Errorf("the search ended at %s, where no particle explains the data; allow for more noise in observe, or give more particles", c.Model.Describe(draw.Values))
	}
	_, effective := search.Weights(logliks)
	c.Loglik, c.effort = draw.Loglik, fit.Effort{Particles: c.particles(multiple), LoglikSD: fit.Number(math.Sqrt(max(filters/effective-1, 0) / (filters - 1)))}
	for _, share := range shares {
		c.effort.RowESS = append(c.effort.RowESS, fit.Number(share))
	}
	err = c.task.Pool.With(ctx, func(w cores.Worker) (err error) {
		draw.Fitted, err = filter.NewTracer(c.Model).RetraceAll(ctx, w, draw.Values, draw.Paths, &random)
		return err
	})
	if err == nil {
		c.save(draw)
	}
	return err
}

func logMeanExp(logs []float64) float64 { return floats.LogSumExp(logs) - math.Log(float64(len(logs))) }

const (
	// A profile ends when it has fallen this far, well past the 1.92 of a 95% interval,
	deepestFall = 3.5
	// or at the place beyond which lies a ten-thousandth of the prior.
	endOfRange = 3.7
	mostPoints = 16
)

// profile walks one parameter away from the top, up or down, and fits the others at each stop.
func (c *chain) profile(ctx context.Context, param int, direction float64) error {
	random, region := c.task.Stream("profile").Split(uint64(c.Sides)), c.Found.Region
	z, stride, end := slices.Clone(c.Top), region.SD(param)/2, direction*c.Limited(param, direction*max(endOfRange, direction*c.Top[param]+2))
	_, stagger := math.Modf(float64(c.task.Chain.Number) * math.Phi) // so that the chains' points fall between one another
	var points []fit.Draw
	for next := z[param] + direction*stride*stagger; len(points) < mostPoints; next += direction * stride {
		region.Slide(z, param, direction*min(direction*next, end))
		for j := range z {
			z[j] = c.Limited(j, z[j])
		}
		point, err := c.profilePoint(ctx, z, param, &random)
		if err != nil {
			return err
		}
		points = append(points, point)
		fall := c.Loglik - point.Loglik
		if direction*next >= end || (fall > deepestFall && len(points) > 1) {
			break
		}
		// Half a standard error apart, the points of a parabola would have fallen twice as far as this.
		if n := float64(len(points)); n >= 3 && fall < (n-1)*(n-1)/16 {
			stride *= 1.5
		}
	}
	c.Sides++
	c.save(points...)
	return nil
}

// profilePoint moves z to the best that it can be with one parameter held.
func (c *chain) profilePoint(ctx context.Context, z search.Point, param int, random *rng.Source) (fit.Draw, error) {
	if len(z) > 1 {
		best, err := c.climb(ctx, z, cooling{passes: 6, first: 0.8, last: 0.4, multiple: 3, held: param}, random)
		if copy(z, best); err != nil {
			return fit.Draw{}, err
		}
	}
	point, logliks := c.Draw(z, 0, 0), make([]float64, 3)
	for i := range logliks {
		outcome, err := c.filter.Run(ctx, point.Values, c.particles(3), random.Uint64())
		if logliks[i] = outcome.Loglik; err != nil {
			return point, err
		}
	}
	point.Loglik, point.Profiled = logMeanExp(logliks), c.Model.Params[param]
	return point, nil
}
