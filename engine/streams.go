package engine

import (
	"math/rand/v2"
	"slices"

	"epish/internal/base/rng"
	"epish/internal/base/ticks"
)

// streams gives each purpose and each callback its own random numbers, so that
// extra draws in one leave the others alone.
type streams struct {
	root                  rng.Source
	dynamics, attribution rng.Source
	// callbacks holds a stream for each rule, attribute and hook.
	callbacks                []rng.Source
	attrStreams, hookStreams int
	// running is the stream that Rand draws from.
	running int
	// opened counts, by the digits of a time, the streams first drawn from then.
	opened map[uint64]uint64
	// attributed counts the sources drawn for rules with an action.
	attributed uint64
	depth      int // of callbacks under way
	rand       *rand.Rand
}

// The streams in callbacks that come before the rules'.
const (
	outsideStream = iota // for calls from outside any callback
	startStream
	testStream
	policyStream // lent to the running policy, which keeps its own
	ruleStreams
)

// The purposes of the streams split from root.
const (
	kernelPurpose = iota
	dynamicsPurpose
	attributionPurpose
	spacePurpose
	placementPurpose
	initPurpose
	stayPurpose
	attemptPurpose
	movePurpose
	reseedPurpose
	openedPurpose
	// Each kind of callback has 2^32 purposes of its own.
	rulePurposes = 1 << 32
	attrPurposes = 2 << 32
)

func (s *Sim) resetStreams() {
	s.dynamics, s.attribution = s.root.Split(dynamicsPurpose), s.root.Split(attributionPurpose)
	s.callbacks, s.running, s.depth = s.callbacks[:0], outsideStream, 0
	add := func(purpose uint64, n int) (first int) {
		for i := range n {
			s.callbacks = append(s.callbacks, s.root.Split(purpose+uint64(i)))
		}
		return len(s.callbacks) - n
	}
	add(rulePurposes, ruleStreams+len(s.program.rules))
	s.attrStreams = add(attrPurposes, len(s.program.attrs))
	s.hookStreams, s.attributed = len(s.callbacks), 0
	clear(s.opened)
	for range s.program.hooks {
		s.callbacks = append(s.callbacks, unopened)
	}
}

// enterCallback switches streams, and returns what leaveCallback needs.
func (s *Sim) enterCallback(stream int) (outer int) {
	outer, s.running = s.running, stream
	s.depth++
	return outer
}

func (s *Sim) leaveCallback(outer int) {
	s.running = outer
	s.depth--
}

// unopened is the stream of a policy or a hook that has yet to draw. It gets its
// name from the moment when it does, and not from its place in a list, so that
// adding another anywhere in the list changes nothing until that one acts.
var unopened rng.Source

func (s *Sim) stream() *rng.Source {
	stream := &s.callbacks[s.running]
	if *stream == unopened {
		if s.opened == nil {
			s.opened = map[uint64]uint64{}
		}
		moment := ticks.Digits(s.now) // the same in tenths as in tens
		s.opened[moment]++
		*stream = s.root.Split(openedPurpose).Split(moment).Split(s.opened[moment])
	}
	return stream
}

type runningStream struct{ sim *Sim }

func (r *runningStream) Uint64() uint64 { return r.sim.stream().Uint64() }

// Rand draws from the stream of whichever callback is running.
func (s *Sim) Rand() *rand.Rand {
	if s.rand == nil {
		s.rand = rand.New(&runningStream{s})
	}
	return s.rand
}

// Reseed gives the replicate another future, so that forks can differ. Delays
// that have been drawn stay. It must not be called from a callback.
func (s *Sim) Reseed(seed uint64) {
	s.root = s.root.Split(reseedPurpose).Split(seed)
	s.resetStreams()
	for _, p := range slices.Concat([]*policy(s.policies.agenda), s.policies.waiting) {
		p.random = unopened
	}
	s.placement, s.delays.stayRandom = s.root.Split(placementPurpose), s.root.Split(stayPurpose)
	salt := s.root.Split(attemptPurpose)
	s.delays.salt = uint32(salt.Uint64())
	if s.walkers != nil {
		s.walkers.random = s.root.Split(movePurpose)
	}
	s.kernel.Reset(&s.census, s.root.Split(kernelPurpose))
	s.resetClocks()
}
