package filter

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sync/atomic"

	"epish/engine"
	"epish/internal/base/cores"
	"epish/internal/fitting/observe"
)

// set is some simulations, each with its reader.
type set struct {
	model     *Model
	particles Particles
	readers   []observe.Reader
	// endsChecked counts the particles that checkEnd has been asked about.
	endsChecked atomic.Int32
}

func newSet(model *Model) *set { return &set{model: model, particles: model.NewParticles()} }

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

// prepare chooses the scenario of some values, and makes at least one simulation.
func (s *set) prepare(w cores.Worker, values []float64) error {
	if err := s.particles.Prepare(w, values); err != nil {
		return err
	}
	return s.grow(1)
}

func (s *set) grow(n int) error {
	if err := s.particles.Grow(n); err != nil {
		return err
	}
	s.readers = append(s.readers, make([]observe.Reader, max(n-len(s.readers), 0))...)
	return nil
}

func (s *set) advanceTo(ctx context.Context, w cores.Worker, i int, t float64) error {
	sim := s.particles.Sim(i)
	if err := s.particles.Advance(ctx, w, i, math.Max(t-sim.Time(), 0)); err != nil || sim.Ended() != engine.MaxEvents {
		return err
	}
	return fmt.Errorf("max_events cut a particle off at t = %.6g, before t = %g; raise it or leave it out", sim.Time(), t)
}

// readAt takes a simulation to a time, and reads it there.
func (s *set) readAt(ctx context.Context, w cores.Worker, i int, t float64, readings []observe.Tracked) error {
	if err := s.advanceTo(ctx, w, i, t); err != nil {
		return err
	}
	if ended := s.particles.Sim(i).Ended(); ended == engine.Stopped || (ended == engine.TMax && math.IsInf(t, 1)) {
		s.checkEnd(s.particles.Sim(i))
	}
	return s.readers[i].Read(s.particles.Sim(i), t, s.model.Observations, readings)
}

// checkEnd says so if a particle was ended while what is observed could still change. Looking is slow, and the first few tell enough.
func (s *set) checkEnd(sim *engine.Sim) {
	const mostChecked = 200
	if s.endsChecked.Load() >= mostChecked {
		return
	}
	s.endsChecked.Add(1)
	for _, outcome := range sim.Result().Outcomes {
		for _, o := range s.model.Observations {
			if slices.Contains(o.States, outcome.State) && (!outcome.NoEntry || (!o.New && !outcome.NoExit)) {
				s.model.Note(fmt.Sprintf("the scenario's %s ends particles while %s could still change, and later rows of %s see them as they stood; unless that is meant, leave it out",
					sim.Ended(), outcome.State, o.Column))
			}
		}
	}
}
