// Package abc is sequential approximate Bayesian computation. Each generation halves a population by
// distance, and fills it again from the region of those that are left (after Lenormand, Jabot and Deffuant, 2013).
package abc

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"epish/internal/base/cores"
	"epish/internal/base/lists"
	"epish/internal/fitting/filter"
	"epish/internal/fitting/fit"
	"epish/internal/fitting/search"
)

// Problem adds how near to the data a simulation must come.
type Problem struct {
	search.Problem
	Distance Distance
	// Tolerance is the distance to stop at, or less than 0 to stop where simulations are hardly ever near enough.
	Tolerance float64
}

// Distance is given the simulated values, by column and then by row, and the parameters'.
type Distance func(simulated [][]fit.Number, values []float64) (float64, error)

// RootDistance is the root mean square of the differences between square roots, on which scale
// the noise of counts is much the same whatever their size.
func RootDistance(data *fit.Data) Distance {
	root := func(x fit.Number) float64 { return math.Copysign(math.Sqrt(math.Abs(float64(x))), float64(x)) }
	return func(simulated [][]fit.Number, _ []float64) (float64, error) {
		sum, n := 0.0, 0.0
		for i, column := range data.Columns {
			for row, observed := range column.Values {
				if gap := root(observed) - root(simulated[i][row]); !math.IsNaN(gap) {
					sum, n = sum+gap*gap, n+1
				}
			}
		}
		return math.Sqrt(sum / n), nil
	}
}

const (
	// Generations end when fewer than leastAcceptance of one's simulations are near enough, unless that is only
	// because its proposals were far wider than what it found. One is given up at hopeless.
	leastAcceptance = 0.01
	hopeless        = 1e-4
)

type chain struct {
	*Problem
	task    *fit.Task
	size    int
	tracers []*filter.Tracer // by worker
	effort  fit.Effort
	state
}

// state is a chain's checkpoint.
type state struct {
	Generation int
	Members    []member
}

type member struct {
	Point               search.Point
	Distance, LogWeight fit.Number
	Path                []byte
	Course              fit.Course
}

// Run runs a chain, or the rest of one.
func Run(ctx context.Context, p *Problem, task *fit.Task) error {
	c := &chain{Problem: p, task: task, size: p.DrawsOf(task.Chain.Number), tracers: make([]*filter.Tracer, task.Pool.Size()), effort: task.Chain.Effort}
	if task.Chain.Checkpoint != nil {
		if err := json.Unmarshal(task.Chain.Checkpoint, &c.state); err != nil {
			return err
		}
	}
	for done := false; !done; {
		proposals, filled, err := c.nextGeneration(ctx)
		if err != nil {
			return err
		}
		if c.Members == nil {
			return fmt.Errorf("in %d simulations from the priors the distance was hardly ever finite; widen the priors, or change the distance", c.effort.Steps)
		}
		tolerance, acceptance := float64(c.effort.Tolerance), float64(c.effort.Acceptance)
		if shrinkage := proposals.Volume() / c.regionOf(c.Members).Volume(); shrinkage > 2 {
			acceptance *= shrinkage
		}
		done = !filled || tolerance <= max(c.Tolerance, 0) || (c.Tolerance < 0 && acceptance < leastAcceptance)
		if done && c.Tolerance >= 0 && tolerance > c.Tolerance {
			task.Note("tolerance", fmt.Sprintf("hardly any simulation comes nearer to the data than %.4g, so the fit stops short of the tolerance %g", tolerance, c.Tolerance))
		}
		// Each generation takes longer than the last, as its acceptance falls.
		task.Progress(min(leastAcceptance/acceptance, 0.99))
		c.save(done)
	}
	return nil
}

func (c *chain) weights(members []member) []float64 {
	weights, _ := search.Weights(lists.Map(members, func(m member) float64 { return float64(m.LogWeight) }))
	floats.Scale(float64(len(weights))/floats.Sum(weights), weights)
	return weights
}

func (c *chain) save(done bool) {
	saved := fit.Chain{Number: c.task.Chain.Number, Done: done, Effort: c.effort}
	for i, weight := range c.weights(c.Members) {
		draw := c.Draw(c.Members[i].Point, weight, math.NaN())
		if draw.Paths = c.Members[i].Path; c.KeepsCourse(i) {
			draw.Fitted = []fit.Course{c.Members[i].Course}
		}
		saved.Draws = append(saved.Draws, draw)
	}
	if !done {
		saved.Checkpoint, _ = json.Marshal(&c.state) // a Number may be infinite
	}
	c.task.Save(saved, 0)
}

// nextTolerance is the median distance or, where that ties with the present tolerance, just less.
func (c *chain) nextTolerance() float64 {
	if c.Members == nil {
		return math.MaxFloat64
	}
	median := float64(slices.Sorted(slices.Values(lists.Map(c.Members, func(m member) fit.Number { return m.Distance })))[(c.size-1)/2])
	return max(min(median, math.Nextafter(float64(c.effort.Tolerance), 0)), c.Tolerance)
}

// regionOf is a little wider than some members, which keeps any one weight from growing large.
func (c *chain) regionOf(members []member) *search.Region {
	// A few members could collapse to a point, so they keep a little of the priors' spread.
	points, share := lists.Map(members, func(m member) search.Point { return m.Point }), 1-math.Pow(float64(len(members)), -3)
	return search.PriorRegion(len(c.Priors)).Toward(points, c.weights(members), share).Widened(1 + 0.4/float64(len(c.Priors)))
}

// nextGeneration returns the region that it has proposed from. It leaves the population as it was if it cannot be filled again.
func (c *chain) nextGeneration(ctx context.Context) (region *search.Region, filled bool, err error) {
	tolerance := c.nextTolerance()
	members := slices.DeleteFunc(slices.Clone(c.Members), func(m member) bool { return float64(m.Distance) > tolerance })
	switch {
	case c.Members == nil:
		region = search.PriorRegion(len(c.Priors))
	case len(members) > 10*len(c.Priors):
		region = c.regionOf(members)
	default:
		region = c.regionOf(c.Members)
	}
	wanted, tried, batch := c.size-len(members), 0, make([]member, 256)
	for len(members) < c.size {
		// Four more acceptances would not have saved it, so this is no bad luck.
		if float64(len(members)+wanted-c.size+4) < hopeless*float64(tried) {
			c.effort.Steps += tried
			return region, false, nil
		}
		if err := c.simulate(ctx, region, tried, batch); err != nil {
			return nil, false, err
		}
		for i := 0; i < len(batch) && len(members) < c.size; i++ {
			if tried++; float64(batch[i].Distance) <= tolerance {
				members = append(members, batch[i])
			}
		}
	}
	c.Generation, c.Members, c.effort.Steps = c.Generation+1, members, c.effort.Steps+tried
	c.effort.Tolerance = slices.MaxFunc(members, func(a, b member) int { return cmp.Compare(a.Distance, b.Distance) }).Distance
	if tried > 0 {
		c.effort.Acceptance = fit.Number(wanted) / fit.Number(tried)
	}
	return region, true, nil
}

// simulate fills a batch with a generation's proposals, from some number on. Each has the weight
// that would make its own generation a sample of the priors, so those of all generations pool.
func (c *chain) simulate(ctx context.Context, region *search.Region, first int, batch []member) error {
	streams, pool := c.task.Stream("simulations").Split(uint64(c.Generation)), c.task.Pool
	for i := range batch {
		random := streams.Split(uint64(first + i))
		z := region.Propose(&random)
		batch[i] = member{Point: z, Distance: fit.Number(math.Inf(1)), LogWeight: fit.Number(c.LogPrior(z) - region.LogDensity(z))}
	}
	return pool.With(ctx, func(own cores.Worker) error {
		return pool.Spread(own, len(batch), func(w cores.Worker, i int) error {
			m, random := &batch[i], streams.Split(uint64(first+i)).Named("noise")
			if math.IsInf(float64(m.LogWeight), -1) {
				return nil
			}
			if c.tracers[w] == nil {
				c.tracers[w] = filter.NewTracer(c.Model)
			}
			values := c.Values(m.Point, nil)
			course, path, err := c.tracers[w].Simulate(ctx, w, values, random.Uint64(), &random)
			if err != nil {
				return err
			}
			distance, err := c.Distance(course.Simulated, values)
			m.Distance, m.Path, m.Course = fit.Number(distance), path.Append(nil), course
			return err
		})
	})
}
