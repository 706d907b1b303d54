package filter

import (
	"context"
	"math"
	"slices"

	"epish/internal/base/cores"
	"epish/internal/base/rng"
	"epish/internal/fitting/observe"
)

// Filter runs one pass over the data at a time, and uses its particles' memory again for the next.
type Filter struct {
	store
	pool *cores.Pool
	// ceilings has, for each row and for the end, the most that the log-likelihood can gain from there on.
	ceilings []float64
	// These are by particle, as they are after the latest row.
	lineages []lineage
	readings []observe.Tracked // a run of them for each particle

	weighing
	resampling
	families  families
	densities []densities // by worker
	pass      pass
}

// pass is what one run of a filter is given.
type pass struct {
	seed   uint64
	values []float64
	swarm  Swarm // or nil
	floor  float64
	number int
}

// Swarm gives each particle values of its own, for iterated filtering. Different particles may be asked at once.
type Swarm interface {
	// Values returns a particle's. The filter does not keep them.
	Values(i int) []float64
	// Perturb may change them before a row, and reports whether it did. It must do so before the first.
	Perturb(i, row int) bool
	Copy(from, to int)
}

// Outcome is what a pass found.
type Outcome struct {
	// Loglik is the logarithm of an unbiased estimate of the likelihood, and SE its standard error.
	Loglik, SE float64
	// Rows ends at the one that no particle could explain, if Loglik is -Inf, or at which the pass was GivenUp.
	Rows    []Row
	GivenUp bool
}

// Row is a row's share of the log-likelihood, and the effective number of the particles that explain it (Zhou, Johansen and Aston, 2016).
type Row struct{ Loglik, ESS float64 }

// Failed reports whether no particle could explain the last of the Rows.
func (o *Outcome) Failed() bool { return math.IsInf(o.Loglik, -1) }

// New returns a filter that shares its work with the idle workers of a pool.
func New(model *Model, pool *cores.Pool) *Filter {
	return &Filter{store: store{set: newSet(model)}, pool: pool, ceilings: model.ceilings(), densities: make([]densities, pool.Size())}
}

// Run filters n particles with some values, once it has had its turn for a worker.
func (f *Filter) Run(ctx context.Context, values []float64, n int, seed uint64) (Outcome, error) {
	return f.RunAbove(ctx, values, n, seed, math.Inf(-1))
}

// RunAbove gives up as soon as the log-likelihood is sure to end below a floor. That saves most where
// it is needed most: values that make an epidemic far too large are the slowest to simulate.
func (f *Filter) RunAbove(ctx context.Context, values []float64, n int, seed uint64, floor float64) (Outcome, error) {
	return f.run(ctx, pass{seed: seed, values: values, floor: floor}, n)
}

// RunSwarm is Run for an Adjustable model whose particles each have their own values. It passes over
// a row that none explains, and ends with a resampling, so that the swarm's members count alike.
func (f *Filter) RunSwarm(ctx context.Context, swarm Swarm, n int, seed uint64) error {
	_, err := f.run(ctx, pass{seed: seed, values: slices.Clone(swarm.Values(0)), swarm: swarm, floor: math.Inf(-1)}, n)
	for i := 0; i < len(f.copies) && err == nil; i++ {
		swarm.Copy(int(f.copies[i].from), int(f.copies[i].to))
	}
	return err
}

func (f *Filter) run(ctx context.Context, p pass, n int) (outcome Outcome, err error) {
	p.number = f.pass.number + 1
	f.pass = p
	err = f.pool.With(ctx, func(w cores.Worker) error {
		if err := f.open(w, &p, n, f.pool.Size()); err != nil {
			return f.model.Blame(err, p.values)
		}
		f.lineages, f.readings = resized(f.lineages, n), resized(f.readings, n*len(f.model.Observations))
		f.weighing.resize(n)
		f.keepAll(n)
		f.families.reset(n)
		random := rng.New(p.seed).Named("resampling")
		for first := 0; first < len(f.model.Data.Times); first = len(outcome.Rows) {
			rows, err := f.runStretch(ctx, w, first)
			if err != nil {
				return err
			}
			for _, row := range f.weighing.sumUp(rows) {
				outcome.Rows, outcome.Loglik = append(outcome.Rows, row), outcome.Loglik+row.Loglik
			}
			if outcome.Failed() && p.swarm == nil {
				outcome.SE = math.NaN()
				return nil
			}
			if outcome.GivenUp = outcome.Loglik+f.ceilings[len(outcome.Rows)] < p.floor; outcome.GivenUp {
				return nil
			}
			outcome.SE = f.families.weigh(f.weights, rows)
			f.resample(f.weights, random.Float64())
			f.families.follow(f.weights, &f.resampling)
		}
		return nil
	})
	return outcome, err
}

func resized[T any](list []T, n int) []T { return slices.Grow(list[:0], n)[:n] }

// DrawPath picks one of the particles that the latest pass ended with, by its weight.
func (f *Filter) DrawPath(random *rng.Source) Path {
	picked, left := 0, random.Float64()
	for i := 0; i < len(f.weights) && left >= 0; i++ {
		if f.weights[i] > 0 {
			picked, left = i, left-f.weights[i]
		}
	}
	return f.lineages[picked].path(f.seed, f.look(picked))
}
