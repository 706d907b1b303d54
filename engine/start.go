package engine

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"epish/internal/base/rng"
	"epish/internal/base/ticks"
)

// mostAgents keeps slots within 32 bits, with room for births.
const mostAgents = 1 << 30

// newSim checks what does not depend on the space.
func newSim(spec *Scenario) (*Sim, error) {
	sc := *spec
	sc.Record.Events = sc.Record.Events || sc.Record.Moves
	err := cmp.Or(notNegative("tmax", sc.TMax), notNegative("max_events", float64(sc.MaxEvents)),
		notNegative("the burn-in", sc.BurnIn), notNegative("the series' interval", sc.Record.Every))
	switch {
	case err != nil:
		return nil, err
	case sc.TMax > 0 && !ticks.Before(sc.BurnIn, sc.TMax):
		return nil, fmt.Errorf("the burn-in, %g, leaves nothing before tmax, %g; shorten it", sc.BurnIn, sc.TMax)
	case sc.Record.Every > 0 && sc.TMax/sc.Record.Every >= mostSamples:
		return nil, fmt.Errorf("recording every %g until %g makes more than %d times; record less often", sc.Record.Every, sc.TMax, mostSamples)
	case sc.Init != nil && sc.InitEach != nil:
		return nil, errors.New("the first states are given both as counts and as a function; give one")
	}
	p, err := sc.programIn(sc.Space)
	return &Sim{scenario: &sc, program: p}, err
}

// programIn compiles the scenario for a space, whose walkers' moves become rules.
func (sc *Scenario) programIn(space Space) (*program, error) {
	p, err := compile(&sc.Model, moveRateOf(space))
	if err == nil {
		p.infections, err = p.newInfectionCounter(sc.Infections)
	}
	return p, err
}

func moveRateOf(space Space) Quantity {
	if places, ok := space.(Places); ok {
		return places.MoveRate
	}
	return nil
}

// prepare readies a replicate's space and checks the scenario against it. Only
// a SpaceFunc is called.
func (s *Sim) prepare(replicate int) error {
	s.replicate, s.now, s.ended, s.err = replicate, 0, Running, nil
	s.root = rng.Stream(s.scenario.Seed, replicate, "engine")
	s.progress, s.calls = progress{finishedAt: -1}, s.calls[:0]
	s.share, s.nullDebt, s.eventsAtWindow, s.channels = kernelTakesAll, 0, 0, s.channels[:0]
	s.resetClocks()
	s.unsettled = true

	space, err := s.makeSpace()
	if err != nil {
		return err
	}
	s.params, s.unscaled = append(s.params[:0], s.program.params...), append(s.unscaled[:0], s.program.params...)
	s.holds, s.paramUses = holds{}, append(s.paramUses[:0], make([]paramUse, len(s.params))...)
	s.resetStreams()
	agents, err := s.enter(space)
	if err != nil {
		return err
	}
	if agents < 0 || agents > mostAgents {
		return fmt.Errorf("there are %d agents; there must be from 0 to %d", agents, mostAgents)
	}
	s.census.Reset(agents, len(s.program.states))
	s.identities.reset(agents)
	s.kernel.Reset(&s.census, s.root.Split(kernelPurpose))
	s.resetSteps()
	s.delays.used = false // until the first states are known
	s.resetContacts()
	switch space := space.(type) {
	case Places:
		err = s.placeWalkers(space)
	case Grid:
		err = s.placeOnGrid(space)
	}
	if err != nil {
		return err
	}
	return cmp.Or(s.resetTables(), s.resetPolicies(), s.placeInit())
}

func (s *Sim) makeSpace() (Space, error) {
	makeSpace, ok := s.scenario.Space.(SpaceFunc)
	if !ok {
		return s.scenario.Space, nil
	}
	random := s.root.Split(spacePurpose)
	space, err := makeSpace(rand.New(&random))
	if err != nil {
		return nil, fmt.Errorf("the space of replicate %d: %w", s.replicate, err)
	}
	if moveRateOf(space) != nil || s.walkers != nil {
		p, err := s.scenario.programIn(space)
		if err != nil {
			return nil, err
		}
		s.program, s.delays.hopeless = p, nil
	}
	return space, nil
}

// begin readies a replicate, paused at time 0.
func (s *Sim) begin(replicate int) error {
	if err := s.prepare(replicate); err != nil {
		return err
	}
	for i, attr := range s.program.attrs {
		for slot := 0; slot < s.originals && s.err == nil && (attr.Of != nil || attr.Dist.draw != nil); slot++ {
			s.giveAttr(i, int32(slot))
		}
	}
	if s.scenario.InitEach != nil {
		s.askFirstStates()
	}
	for param, use := range s.paramUses {
		if use == notOverridden {
			s.checkOverridden(param)
		}
	}
	s.census.Begin()
	s.findHeard()
	s.findHopeless()
	s.resetDelays()
	s.resetRecorder()
	return s.err
}

func (s *Sim) askFirstStates() {
	outer := s.enterCallback(startStream)
	defer s.leaveCallback(outer)
	for slot := 0; slot < s.originals && s.err == nil; slot++ {
		name, err := s.scenario.InitEach(s, Agent(slot))
		if err == nil && name != "" {
			var state uint8
			if state, err = s.program.state(name); state != 0 {
				s.place(int32(slot), state)
			}
		}
		if err != nil {
			s.fail("the first state of agent "+s.nameOf(int32(slot)), err)
		}
	}
}

// place gives an agent that is in the first state another to start in.
func (s *Sim) place(slot int32, state uint8) {
	s.census.Place(slot, state)
	if s.walkers != nil {
		s.walkers.Change(slot, 0, state)
	}
}

// placeInit places the named agents, and then the random ones among the rest.
func (s *Sim) placeInit() error {
	if len(s.scenario.Init) == 0 {
		return nil
	}
	var named map[Agent]bool
	counts := make([]int, len(s.program.states))
	wanted, exact := 0, 0.0
	for _, init := range s.scenario.Init {
		state, err := s.program.state(init.State)
		if err = cmp.Or(err, notNegative("its count", float64(init.Count)), probability("its share", init.Share)); err != nil {
			return fmt.Errorf("init of %q: %w", init.State, err)
		}
		for _, name := range init.Names {
			a, err := s.Lookup(name)
			if err == nil && named[a] {
				err = fmt.Errorf("node %q is named twice; give each one state", name)
			}
			if err != nil {
				return fmt.Errorf("init of %q: %w", init.State, err)
			}
			if named == nil {
				named = map[Agent]bool{}
			}
			if named[a] = true; state != 0 {
				s.place(int32(a), state)
			}
		}
		count, share := init.Count, init.Share*float64(s.originals)
		if share > 0 {
			count += max(int(math.Round(share)), 1)
		}
		counts[state], wanted, exact = counts[state]+count, wanted+count, exact+float64(init.Count)+share
	}
	spare := s.originals - len(named)
	if exact > float64(spare)*(1+1e-12) {
		return fmt.Errorf("init asks for %d agents, and there are only %d; ask for fewer", wanted+len(named), s.originals)
	}
	if left := spare - wanted + counts[0]; counts[0] > 0 && spare > wanted && exact < float64(spare)*(1-1e-12) {
		return fmt.Errorf("init gives %q %d agents, but it is the first state and so gets all the %d that are left; leave it out, or give the others a state",
			s.program.states[0], counts[0], left)
	}
	for ; wanted > spare; wanted-- { // shares were rounded up
		counts[slices.Index(counts, slices.Max(counts))]--
	}
	s.placeAtRandom(counts, named, spare)
	return nil
}

// placeAtRandom goes through the states in the model's order, so that the
// order of Init does not matter. Each state has its own stream, so that picks for
// one hardly change with those for another.
func (s *Sim) placeAtRandom(counts []int, named map[Agent]bool, spare int) {
	free := func(slot int) bool { return s.census.State[slot] == 0 && (named == nil || !named[Agent(slot)]) }
	for state := 1; state < len(counts); state++ {
		if counts[state] == 0 {
			continue
		}
		random := s.root.Split(initPurpose).Named(s.program.states[state])
		for left, next := counts[state], 0; left > 0; next++ {
			slot := next // when all that are left are wanted, there is no need to search
			if counts[state] < spare {
				slot = random.IntN(s.originals)
			}
			if free(slot) {
				s.place(int32(slot), uint8(state))
				left--
			}
		}
		spare -= counts[state]
	}
}
