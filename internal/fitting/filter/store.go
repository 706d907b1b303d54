package filter

import (
	"fmt"

	"epish/engine"
	"epish/internal/base/cores"
	"epish/internal/base/memory"
)

// store keeps a filter's particles between rows. As a rule each has a simulation of its own. Where
// snapshots can hold them, each worker has one instead, and runs its particles in that in turn.
type store struct {
	*set
	seed      uint64
	params    map[string]float64
	snapshots []engine.Snapshot // or empty
	// ready marks, with snapshots, the workers whose simulations have this pass's parameters.
	ready []bool
}

// open begins a pass of n particles. Snapshots hold no parameters, so they need all to have the same.
func (s *store) open(w cores.Worker, p *pass, n, workers int) error {
	s.seed, s.params, s.snapshots = p.seed, s.model.paramsOf(p.values), s.snapshots[:0]
	err := s.prepare(w, p.values)
	if err == nil {
		err = s.particles.Start(w, 0, s.seed, 1, s.params)
	}
	if err != nil {
		return err
	}
	if p.swarm != nil || !s.particles.Sim(0).Save(new(engine.Snapshot)) {
		return s.grow(n)
	}
	const bytesEach = 1000
	if err := memory.Require(bytesEach*float64(n-cap(s.snapshots)), fmt.Sprintf("a filter of %d particles", n), "use fewer"); err != nil {
		return err
	}
	s.snapshots, s.ready = resized(s.snapshots, n), append(s.ready[:0], make([]bool, workers)...)
	s.ready[0] = true
	return s.grow(workers)
}

// start begins particle i, and returns the number of the simulation that has it.
func (s *store) start(w cores.Worker, i int, params map[string]float64) (held int, err error) {
	if held = i; len(s.snapshots) > 0 {
		held, s.ready[w] = int(w), true
	}
	return held, s.particles.Start(w, held, s.seed, i+1, params)
}

// resume is start for a particle that goes on from one at the row before, which may be itself.
func (s *store) resume(w cores.Worker, from, to int) (held int, err error) {
	if len(s.snapshots) == 0 {
		if from != to {
			s.particles.Copy(w, from, to)
		}
		return to, nil
	}
	if !s.ready[w] {
		_, err = s.start(w, 0, s.params)
	}
	if err == nil {
		s.particles.Sim(int(w)).Load(&s.snapshots[from])
	}
	return int(w), err
}

// pause puts particle i away.
func (s *store) pause(held, i int) {
	if len(s.snapshots) > 0 {
		s.particles.Sim(held).Save(&s.snapshots[i])
	}
}

// look returns a particle that has been put away, once the pass is over.
func (s *store) look(i int) *engine.Sim {
	held, _ := s.resume(0, i, i) // the first is always ready
	return s.particles.Sim(held)
}
