package filter

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"epish/engine"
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
	weights  []float64
	readings []observe.Tracked // a run of them for each particle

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

// Row is a row's share of the log-likelihood, and the effective number of the particles that explain it.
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
			return f.model.Blame(err, f.pass.values)
		}
		f.lineages, f.weights, f.readings = resized(f.lineages, n), resized(f.weights, n), resized(f.readings, n*len(f.model.Observations))
		f.keepAll(n)
		f.families.reset(n)
		random := rng.New(f.seed).Named("resampling")
		for row := range f.model.Data.Times {
			if err := f.advanceAll(ctx, w, row); err != nil {
				return err
			}
			weighed := f.normalise()
			if outcome.Rows, outcome.Loglik = append(outcome.Rows, weighed), outcome.Loglik+weighed.Loglik; outcome.Failed() && f.pass.swarm == nil {
				outcome.SE = math.NaN()
				return nil
			}
			if outcome.GivenUp = outcome.Loglik+f.ceilings[row+1] < p.floor; outcome.GivenUp {
				return nil
			}
			outcome.SE = f.families.weigh(f.weights)
			f.resample(f.weights, random.Float64())
			f.families.follow(f.weights, &f.resampling)
		}
		return nil
	})
	return outcome, err
}

func resized[T any](list []T, n int) []T { return slices.Grow(list[:0], n)[:n] }

// advanceAll takes the copies first, while those that they come from stand still.
func (f *Filter) advanceAll(ctx context.Context, own cores.Worker, row int) error {
	err := f.pool.Spread(own, len(f.copies), func(w cores.Worker, item int) error {
		return f.advance(ctx, w, int(f.copies[item].from), int(f.copies[item].to), row)
	})
	if err != nil {
		return err
	}
	return f.pool.Spread(own, len(f.survivors), func(w cores.Worker, item int) error {
		return f.advance(ctx, w, int(f.survivors[item]), int(f.survivors[item]), row)
	})
}

// advance makes particle i what another, or it itself, comes to at a row. It leaves the logarithm of its weight.
func (f *Filter) advance(ctx context.Context, w cores.Worker, from, i, row int) error {
	held, err := f.takeUp(w, from, i, row)
	values := f.pass.values
	if f.pass.swarm != nil {
		values = f.pass.swarm.Values(i)
	}
	if err == nil {
		err = f.readAt(ctx, w, held, float64(f.model.Data.Times[row]), f.readingsOf(i))
	}
	if err == nil {
		f.pause(held, i)
		f.weights[i], err = f.logDensity(w, row, f.readingsOf(i), values)
	}
	return f.model.Blame(err, values)
}

func (f *Filter) readingsOf(i int) []observe.Tracked {
	return f.readings[i*len(f.model.Observations):][:len(f.model.Observations)]
}

// takeUp readies a particle for a row, and returns the number of the simulation that has it.
func (f *Filter) takeUp(w cores.Worker, from, i, row int) (held int, err error) {
	swarm := f.pass.swarm
	if row == 0 {
		f.lineages[i] = lineage{replicate: int32(i + 1)}
		if clear(f.readingsOf(i)); swarm == nil {
			return f.start(w, i, f.params)
		}
		swarm.Perturb(i, row)
		return f.start(w, i, f.model.paramsOf(swarm.Values(i)))
	}
	if held, err = f.resume(w, from, i); err != nil {
		return 0, err
	}
	sim := f.particles.Sim(held)
	if from != i {
		f.lineages[i] = f.lineages[from].branch(row, i)
		sim.Reseed(f.lineages[i].last.key())
		if copy(f.readingsOf(i), f.readingsOf(from)); swarm != nil {
			swarm.Copy(from, i)
		}
	}
	if swarm != nil {
		err = f.perturb(sim, i, row)
	}
	return held, err
}

// perturb leaves alone a parameter that a policy has set.
func (f *Filter) perturb(sim *engine.Sim, i, row int) (err error) {
	var room [16]float64
	before := append(room[:0], f.pass.swarm.Values(i)...)
	if !f.pass.swarm.Perturb(i, row) {
		return nil
	}
	for j, value := range f.pass.swarm.Values(i) {
		if now, _ := sim.Unscaled(f.model.Params[j]); now == before[j] && err == nil {
			err = sim.SetParam(f.model.Params[j], value)
		}
	}
	return err
}

// normalise turns the weights' logarithms into shares. If all are 0, it makes them equal.
func (f *Filter) normalise() Row {
	top, n := floats.Max(f.weights), float64(len(f.weights))
	if math.IsInf(top, -1) {
		for i := range f.weights {
			f.weights[i] = 1 / n
		}
		return Row{Loglik: top}
	}
	sum, squares := 0.0, 0.0
	for i, logWeight := range f.weights {
		weight := math.Exp(logWeight - top)
		f.weights[i], sum, squares = weight, sum+weight, squares+weight*weight
	}
	floats.Scale(1/sum, f.weights)
	return Row{top + math.Log(sum/n), sum * sum / squares}
}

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
