package filter

import (
	"context"
	"fmt"
	"math"

	"epish/engine"
	"epish/internal/base/cores"
	"epish/internal/fitting/observe"
)

// set is some particles, each with its reader.
type set struct {
	model     *Model
	particles Particles
	readers   []observe.Reader
}

func newSet(model *Model) set { return set{model: model, particles: model.NewParticles()} }

func (m *Model) paramsOf(values []float64) map[string]float64 {
	if !m.Adjustable {
		return nil
	}
	params := make(map[string]float64, len(values))
	for i, name := range m.Params {
		params[name] = values[i]
	}
	return params
}

func (s *set) prepare(w cores.Worker, values []float64, n int) error {
	if err := s.particles.Prepare(w, values, n); err != nil {
		return err
	}
	s.readers = append(s.readers, make([]observe.Reader, max(n-len(s.readers), 0))...)
	return nil
}

func (s *set) start(w cores.Worker, i int, seed uint64, replicate int, params map[string]float64) error {
	s.readers[i].Reset(len(s.model.Observations))
	return s.particles.Start(w, i, seed, replicate, params)
}

// branch copies a particle, and gives the copy a future of its own.
func (s *set) branch(w cores.Worker, from, to int, key uint64) {
	s.particles.Copy(w, from, to)
	s.readers[to].CopyFrom(&s.readers[from])
	s.particles.Sim(to).Reseed(key)
}

func (s *set) advanceTo(ctx context.Context, w cores.Worker, i int, t float64) error {
	sim := s.particles.Sim(i)
	if err := s.particles.Advance(ctx, w, i, math.Max(t-sim.Time(), 0)); err != nil || sim.Ended() != engine.MaxEvents {
		return err
	}
	return fmt.Errorf("max_events cut a particle off at t = %.6g, before t = %g; raise it or leave it out", sim.Time(), t)
}

// readAt takes a particle to a time, and reads it there.
func (s *set) readAt(ctx context.Context, w cores.Worker, i int, t float64, readings []observe.Reading) error {
	if err := s.advanceTo(ctx, w, i, t); err != nil {
		return err
	}
	return s.readers[i].Read(s.particles.Sim(i), t, s.model.Observations, readings)
}
