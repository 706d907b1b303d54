package filter

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"epish/internal/base/cores"
	"epish/internal/base/rng"
	"epish/internal/fitting/observe"
)

// Filter runs one pass over the data at a time, and uses its particles' memory again for the next.
type Filter struct {
	set
	pool *cores.Pool
	// These are by particle, as they are after the latest row.
	lineages []lineage
	weights  []float64
	readings []observe.Reading // a run of them for each particle

	resampling
	families  families
	densities []densities // by worker
	pass
}

// pass is what one run of a filter is given.
type pass struct {
	seed   uint64
	values []float64
	params map[string]float64
	swarm  Swarm // or nil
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
	// Rows ends at the one that no particle could explain, if Loglik is -Inf.
	Rows []Row
}

// Row is a row's share of the log-likelihood, and the effective number of the particles that explain it.
type Row struct{ Loglik, ESS float64 }

// Failed reports whether no particle could explain the last of the Rows.
func (o *Outcome) Failed() bool { return math.IsInf(o.Loglik, -1) }

// New returns a filter that shares its work with the idle workers of a pool.
func New(model *Model, pool *cores.Pool) *Filter {
	return &Filter{set: newSet(model), pool: pool, densities: make([]densities, pool.Size())}
}

// Run filters n particles with some values, once it has had its turn for a worker.
func (f *Filter) Run(ctx context.Context, values []float64, n int, seed uint64) (Outcome, error) {
	return f.run(ctx, pass{seed: seed, values: values, params: f.model.paramsOf(values)}, n)
}

// RunSwarm is Run for an Adjustable model whose particles each have their own values. It passes over
// a row that none explains, and ends with a resampling, so that the swarm's members count alike.
func (f *Filter) RunSwarm(ctx context.Context, swarm Swarm, n int, seed uint64) error {
	_, err := f.run(ctx, pass{seed: seed, values: slices.Clone(swarm.Values(0)), swarm: swarm}, n)
	for i := 0; i < len(f.copies) && err == nil; i++ {
		swarm.Copy(int(f.copies[i].from), int(f.copies[i].to))
	}
	return err
}

func (f *Filter) run(ctx context.Context, p pass, n int) (outcome Outcome, err error) {
	p.number = f.number + 1
	f.pass = p
	err = f.pool.With(ctx, func(w cores.Worker) error {
		if err := f.prepare(w, f.values, n); err != nil {
			return f.model.Blame(err, f.values)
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
			if outcome.Rows, outcome.Loglik = append(outcome.Rows, weighed), outcome.Loglik+weighed.Loglik; outcome.Failed() && f.swarm == nil {
				outcome.SE = math.NaN()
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
		from, to := int(f.copies[item].from), int(f.copies[item].to)
		f.lineages[to] = f.lineages[from].branch(row, to)
		if f.swarm != nil {
			f.swarm.Copy(from, to)
		}
		f.branch(w, from, to, f.lineages[to].last.key())
		return f.advance(ctx, w, to, row)
	})
	if err != nil {
		return err
	}
	return f.pool.Spread(own, len(f.survivors), func(w cores.Worker, item int) error { return f.advance(ctx, w, int(f.survivors[item]), row) })
}

// advance takes a particle to a row, and leaves the logarithm of its weight.
func (f *Filter) advance(ctx context.Context, w cores.Worker, i, row int) (err error) {
	values, params, columns := f.values, f.params, len(f.model.Observations)
	if f.swarm != nil {
		values, params, err = f.perturb(i, row)
	}
	if row == 0 {
		f.lineages[i] = lineage{replicate: int32(i + 1)}
		err = f.start(w, i, f.seed, i+1, params)
	}
	readings := f.readings[i*columns:][:columns]
	if err == nil {
		err = f.readAt(ctx, w, i, float64(f.model.Data.Times[row]), readings)
	}
	if err == nil {
		f.weights[i], err = f.logDensity(w, row, readings, values)
	}
	return f.model.Blame(err, values)
}

// perturb returns a particle's own values and, at the start, its parameters. Later it sets those that no policy has.
func (f *Filter) perturb(i, row int) (values []float64, params map[string]float64, err error) {
	var room [16]float64
	before := append(room[:0], f.swarm.Values(i)...)
	changed := f.swarm.Perturb(i, row)
	if values = f.swarm.Values(i); row == 0 {
		return values, f.model.paramsOf(values), nil
	}
	for j := 0; j < len(values) && changed && err == nil; j++ {
		sim, name := f.particles.Sim(i), f.model.Params[j]
		if now, _ := sim.Unscaled(name); now == before[j] {
			err = sim.SetParam(name, values[j])
		}
	}
	return values, nil, err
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
	return f.lineages[picked].path(f.seed, f.particles.Sim(picked))
}
