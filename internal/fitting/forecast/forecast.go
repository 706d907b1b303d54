// Package forecast goes on from a fit. A replicate takes one of its draws, retraces the particle
// that the draw's filter ended with, and gives that a future of its own.
package forecast

import (
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
	"sort"
	"sync/atomic"

	"epish/engine"
	"epish/internal/base/rng"
	"epish/internal/base/ticks"
	"epish/internal/fitting/filter"
	"epish/internal/fitting/fit"
)

// Draws holds the finished chains by number. It never changes.
type Draws map[int]weighted

type weighted struct {
	draws []fit.Draw
	sums  []float64 // of the weights
}

// NewDraws takes a fit's chains.
func NewDraws(chains []fit.Chain) Draws {
	all := Draws{}
	for _, chain := range chains {
		own, sum := weighted{draws: chain.Draws}, 0.0
		for i := range chain.Draws {
			sum += chain.Draws[i].Weight
			own.sums, chain.Draws[i].Fitted = append(own.sums, sum), nil
		}
		if chain.Done {
			all[chain.Number] = own
		}
	}
	return all
}

func (d Draws) pick(chain int, random *rng.Source) (values []float64, path filter.Path, err error) {
	own, ok := d[chain]
	if !ok {
		return nil, path, fmt.Errorf("the log lacks chain %d of the fit; run the fit again", chain)
	}
	point := random.Float64() * own.sums[len(own.sums)-1]
	draw := own.draws[sort.Search(len(own.sums)-1, func(i int) bool { return own.sums[i] > point })]
	paths, err := filter.ReadPaths(draw.Paths)
	if err != nil {
		return nil, path, err
	}
	return draw.Values, paths[random.IntN(len(paths))], nil
}

// Future is what follows the data, beside what the scenario has.
type Future struct {
	TMax float64
	// As it begins, Params are set, and Scale is held for good, over any curve or other hold.
	Params, Scale map[string]float64
}

// mostTimes keeps a slip in tmax from filling the log.
const mostTimes = 100_000

// Check refuses one that is too long for the rows' interval.
func (f Future) Check(data *fit.Data) error {
	if interval := data.Interval(); interval > 0 && (f.TMax-data.End())/interval > mostTimes {
		return fmt.Errorf("tmax is %g, which is over %d of the rows' intervals ahead; give an earlier one", f.TMax, mostTimes)
	}
	return nil
}

// Forecaster runs replicates, one at a time.
type Forecaster struct {
	model  *filter.Model
	future Future
	draws  Draws
	tracer *filter.Tracer
	begin  func(particle int) error
	time   atomic.Uint64
}

// New returns a forecaster. It calls begin when a particle has come to the last row.
func New(model *filter.Model, future Future, draws Draws, begin func(particle int) error) *Forecaster {
	return &Forecaster{model: model, future: future, draws: draws, tracer: filter.NewTracer(model), begin: begin}
}

// Time returns about how far the running replicate has got. Any goroutine may call it.
func (f *Forecaster) Time() float64 { return math.Float64frombits(f.time.Load()) }

// Forecast runs a replicate from a chain. With one seed, it has the same draw and the same streams in any variant.
func (f *Forecaster) Forecast(ctx context.Context, seed uint64, chain, replicate int) (*engine.Result, error) {
	random := rng.Stream(seed, replicate, "forecast")
	values, path, err := f.draws.pick(chain, &random)
	if err != nil {
		return nil, err
	}
	if _, err := f.tracer.Retrace(ctx, 0, values, path, &random); err != nil {
		return nil, err
	}
	result, err := f.goOn(ctx, &random)
	if err != nil {
		return nil, f.model.Blame(err, values)
	}
	result.Replicate = replicate
	return result, nil
}

func (f *Forecaster) goOn(ctx context.Context, random *rng.Source) (*engine.Result, error) {
	particle, sim := f.tracer.Particle()
	sim.Reseed(random.Uint64())
	if err := f.setParams(sim); err != nil {
		return nil, err
	}
	if sim.Ended() != engine.Stopped {
		if err := f.begin(particle); err != nil {
			return nil, err
		}
	}
	var observed []engine.Measure
	if interval := f.model.Data.Interval(); interval > 0 {
		times := ticks.New(f.model.Data.End(), interval)
		for i := int64(1); !ticks.Before(f.future.TMax, times.At(i)); i++ {
			f.time.Store(math.Float64bits(times.At(i)))
			noise := random.Split(uint64(i))
			err := f.tracer.Observe(ctx, 0, times.At(i), &noise, func(column int, _, simulated float64) {
				observed = append(observed, engine.Measure{Time: times.At(i), Name: f.model.Data.Columns[column].Name, Value: simulated})
			})
			if err != nil {
				return nil, err
			}
		}
	}
	if err := f.tracer.Advance(ctx, 0, f.future.TMax); err != nil {
		return nil, err
	}
	result := sim.Result()
	for _, measure := range result.Measures {
		if slices.ContainsFunc(f.model.Data.Columns, func(c fit.Column) bool { return c.Name == measure.Name }) {
			return nil, fmt.Errorf("the scenario records a measure %q, which is where a forecast logs that column; give the measure another name", measure.Name)
		}
	}
	result.Measures = append(result.Measures, observed...)
	return result, nil
}

func (f *Forecaster) setParams(sim *engine.Sim) error {
	for _, name := range slices.Sorted(maps.Keys(f.future.Params)) {
		if err := sim.SetParam(name, f.future.Params[name]); err != nil {
			return fmt.Errorf("params: %w", err)
		}
	}
	if len(f.future.Scale) > 0 {
		if _, err := sim.Hold(engine.Hold{Scale: f.future.Scale}); err != nil {
			return fmt.Errorf("scale: %w", err)
		}
	}
	return nil
}
