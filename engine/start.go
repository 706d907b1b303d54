package engine

import (
	"cmp"
	"fmt"
	"math/rand/v2"

	"epish/engine/internal/model"
	"epish/engine/internal/streams"
)

// newSim checks a scenario and, unless it has a SpaceFunc, its space.
func newSim(spec *Scenario, live bool) (*Sim, error) {
	sc, err := checkScenario(spec, live)
	if err != nil {
		return nil, err
	}
	m, err := sc.Model.compile(sc.Space, sc.Infections)
	s := &Sim{setup: &setup{scenario: sc, model: m}}
	if _, fresh := sc.Space.(SpaceFunc); err == nil && !fresh {
		err = s.enter(sc.Space, m)
	}
	return s, err
}

// enter assembles the parts for a space, and checks the model against it.
func (s *Sim) enter(space Space, m *model.Model) error {
	s.assemble(&setup{s.scenario, m, space})
	if err := cmp.Or(s.world.Contacts.Check(m), s.scenario.checkIn(space)); err != nil {
		s.setup, s.parts = &setup{scenario: s.scenario, model: m}, parts{}
		return err
	}
	return nil
}

// enterFresh enters the space that a SpaceFunc makes for a replicate.
func (s *Sim) enterFresh(makeSpace SpaceFunc, seed uint64, replicate int) error {
	random := streams.Root(seed, replicate).Split(streams.Space)
	space, err := makeSpace(rand.New(&random))
	if err != nil {
		return fmt.Errorf("the space of replicate %d: %w", replicate, err)
	}
	switch space.(type) {
	case Network, Groups:
		if s.space == space {
			return nil
		}
	}
	m := s.model
	if _, walkers := space.(Places); walkers || m.Moves() != nil {
		if m, err = s.scenario.Model.compile(space, s.scenario.Infections); err != nil {
			return err
		}
	}
	return s.enter(space, m)
}

// prepare resets the parts for a replicate, and calls no callback.
func (s *Sim) prepare(seed uint64, replicate int, params map[string]float64) error {
	w := s.world
	err := w.Reset(seed, replicate, params)
	s.names = names{w.Agents.Names(), w.Contacts.Layout.Places}
	s.holds.Reset()
	s.loop.Reset()
	if err = cmp.Or(err, s.recorder.Reset()); s.counts != nil {
		s.counts.Reset()
	}
	for _, p := range s.processes {
		err = cmp.Or(err, p.Reset())
	}
	if err = cmp.Or(w.Contacts.Space.Reset(), err); err != nil {
		return err
	}
	return w.Agents.PlaceAll(s.scenario.Init, w.Contacts.FindGroup, w.Streams.For(streams.Init))
}

// begin readies a replicate, paused at time 0.
func (s *Sim) begin(seed uint64, replicate int, params map[string]float64) error {
	if makeSpace, ok := s.scenario.Space.(SpaceFunc); ok {
		if err := s.enterFresh(makeSpace, seed, replicate); err != nil {
			return err
		}
	}
	if err := s.prepare(seed, replicate, params); err != nil {
		return err
	}
	s.world.GiveFirstAttrs()
	if s.scenario.InitEach != nil {
		s.askFirstStates()
	}
	if s.world.Begin(); s.counts != nil {
		s.counts.Begin()
	}
	s.recorder.Begin()
	for _, p := range s.processes {
		p.Begin()
	}
	return s.world.Clock.Err()
}

func (s *Sim) askFirstStates() {
	w := s.world
	defer w.Streams.Leave(w.Streams.Enter(streams.FirstStates))
	for slot := int32(0); int(slot) < w.Agents.Originals() && w.Clock.Err() == nil; slot++ {
		name, err := s.scenario.InitEach(s, Agent(slot))
		if err == nil && name != "" {
			var state uint8
			if state, err = s.model.State(name); state != 0 {
				w.Agents.Place(slot, state)
			}
		}
		if err != nil {
			w.Clock.Fail("the first state of agent "+w.Agents.NameIn(slot), err)
		}
	}
}
