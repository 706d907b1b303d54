package filter

import (
	"cmp"
	"context"
	"errors"

	"epish/engine"
	"epish/internal/base/cores"
	"epish/internal/base/rng"
	"epish/internal/fitting/fit"
	"epish/internal/fitting/observe"
)

// Tracer runs one particle at a time through the data, on the caller's worker.
type Tracer struct {
	*set
	// at is which of its two particles is running.
	at       int
	readings []observe.Tracked
}

// NewTracer returns one for a model.
func NewTracer(model *Model) *Tracer {
	return &Tracer{set: newSet(model), readings: make([]observe.Tracked, len(model.Observations))}
}

// Particle returns the one that has run, with its number.
func (t *Tracer) Particle() (int, *engine.Sim) { return t.at, t.particles.Sim(t.at) }

// Simulate runs a fresh particle, which no data steer. Its course has noise from random.
func (t *Tracer) Simulate(ctx context.Context, w cores.Worker, values []float64, seed uint64, random *rng.Source) (fit.Course, Path, error) {
	course, err := t.trace(ctx, w, values, Path{seed: seed, replicate: 1}, random)
	if err != nil {
		return course, Path{}, err
	}
	return course, lineage{replicate: 1}.path(seed, t.particles.Sim(t.at)), nil
}

var errAstray = errors.New("a particle took another course when it was run again, so the scenario is not what was fitted; " +
	"see that nothing which its functions capture has changed since, and that they read no clock or file")

// Retrace runs a particle again, as far as the last row.
func (t *Tracer) Retrace(ctx context.Context, w cores.Worker, values []float64, path Path, random *rng.Source) (fit.Course, error) {
	course, err := t.trace(ctx, w, values, path, random)
	if err == nil && checksum(t.particles.Sim(t.at)) != path.check {
		err = errAstray
	}
	return course, err
}

func (t *Tracer) trace(ctx context.Context, w cores.Worker, values []float64, path Path, random *rng.Source) (fit.Course, error) {
	rows, keys := len(t.model.Data.Times), path.keys
	course := fit.NewCourse(len(t.readings), rows)
	err := cmp.Or(t.prepare(w, values), t.grow(2))
	if clear(t.readings); err == nil {
		err = t.particles.Start(w, t.at, path.seed, path.replicate, t.model.paramsOf(values))
	}
	for row := 0; row < rows && err == nil; row++ {
		if len(keys) > 0 && keys[0]>>32 == uint64(row) { // it is copied as it was then, since that may reorder a Lua table
			t.particles.Copy(w, t.at, 1-t.at)
			t.particles.Sim(1 - t.at).Reseed(keys[0])
			t.at, keys = 1-t.at, keys[1:]
		}
		err = t.Observe(ctx, w, float64(t.model.Data.Times[row]), random, func(column int, expected, simulated float64) {
			course.Expected[column][row], course.Simulated[column][row] = fit.Number(expected), fit.Number(simulated)
		})
	}
	return course, t.model.Blame(err, values)
}

// Observe takes the particle on to a time, and tells of each column's value then.
func (t *Tracer) Observe(ctx context.Context, w cores.Worker, time float64, random *rng.Source, tell func(column int, expected, simulated float64)) error {
	if err := t.readAt(ctx, w, t.at, time, t.readings); err != nil {
		return err
	}
	for column, reading := range t.readings {
		tell(column, reading.Expected(), t.model.Observations[column].Noise.Simulate(reading.Reading, random))
	}
	return nil
}

// Advance takes the particle on to a time.
func (t *Tracer) Advance(ctx context.Context, w cores.Worker, time float64) error {
	return t.advanceTo(ctx, w, t.at, time)
}

// RetraceAll returns the courses of some stored paths.
func (t *Tracer) RetraceAll(ctx context.Context, w cores.Worker, values []float64, stored []byte, random *rng.Source) ([]fit.Course, error) {
	paths, err := ReadPaths(stored)
	courses := make([]fit.Course, len(paths))
	for i := 0; i < len(paths) && err == nil; i++ {
		courses[i], err = t.Retrace(ctx, w, values, paths[i], random)
	}
	return courses, err
}
