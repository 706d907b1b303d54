// Package engine simulates stochastic epidemics exactly, event by event.
//
// A Scenario puts a Model in a Space. Run runs its replicates on all cores, and
// Start returns one of them paused, to advance, inspect, change and fork. One
// version, Scenario and seed always give the same Results.
package engine

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"sync/atomic"

	"epish/engine/internal/check"
	"epish/engine/internal/streams"
	"epish/internal/base/memory"
	"epish/internal/base/ticks"
)

// Sim is one replicate under way. It is not safe for concurrent use.
type Sim struct {
	names
	*setup
	parts
	rand *rand.Rand
	// shownTime, unless nil, lets other goroutines follow the time.
	shownTime *atomic.Uint64
}

// Time returns the simulated time.
func (s *Sim) Time() float64 { return s.world.Clock.Now() }

// Replicate returns the replicate's number.
func (s *Sim) Replicate() int { return s.world.Clock.Replicate() }

// Events returns the number of changes of state so far.
func (s *Sim) Events() int64 { return s.world.Agents.Events() }

// States lists the model's states. The caller must not change the list.
func (s *Sim) States() []string { return s.model.States }

// Space returns this replicate's space as it was at the start.
func (s *Sim) Space() Space { return s.space }

// Rand draws from the stream of whichever callback is running.
func (s *Sim) Rand() *rand.Rand {
	if s.rand == nil {
		s.rand = rand.New(runningStream{s})
	}
	return s.rand
}

type runningStream struct{ sim *Sim }

func (r runningStream) Uint64() uint64 { return r.sim.world.Streams.Current().Uint64() }

// Advance runs the replicate for a time, the events at its end included. An
// Absorbed replicate can go on, in case it has been changed since.
func (s *Sim) Advance(ctx context.Context, dt float64) error {
	if !(dt >= 0) {
		return check.NotNegative("the time to advance by", dt)
	}
	if math.IsInf(dt, 1) {
		if err := s.guard.CheckBefore(); err != nil {
			return err
		}
	}
	return s.run(ctx, max(ticks.Snap(s.Time()+dt), s.Time()), false)
}

// Step runs the replicate through its next change of state or synchronous step.
func (s *Sim) Step(ctx context.Context) error { return s.run(ctx, math.Inf(1), true) }

// Stop ends the replicate once the running action and its hooks are done.
func (s *Sim) Stop() {
	s.loop.Stop()
	s.world.Clock.Interrupt()
}

// Ended says why the replicate has ended, or is Running.
func (s *Sim) Ended() Ending { return Ending(s.loop.Ended()) }

// Schedule adds a policy. Its At is a time, now or later.
func (s *Sim) Schedule(spec Policy) error { return s.policies.Schedule(spec.spec()) }

// Cancel keeps the policy that is running from acting again.
func (s *Sim) Cancel() { s.policies.Cancel() }

func (s *Sim) run(ctx context.Context, until float64, single bool) (err error) {
	if s.world.Streams.InCallback() {
		return errors.New("a replicate cannot be advanced from inside one of its own callbacks; schedule an action instead")
	}
	defer memory.Catch(func(caught error) { s.world.Clock.Fail("", caught); err = s.world.Clock.Err() })
	return s.loop.Run(ctx, until, single)
}

func (s *Sim) checkProgress(turns int, limit float64) {
	if s.guard.CheckAfter(turns, limit); s.shownTime != nil {
		s.shownTime.Store(math.Float64bits(s.Time()))
	}
}

func (s *Sim) finish() {
	w, events := s.world, s.Events()
	outer := w.Streams.Enter(streams.Condition)
	err := s.scenario.Finish(s)
	w.Streams.Leave(outer)
	if err == nil && s.Events() != events {
		err = errors.New("it changed a state after the end; do that in a policy")
	}
	if err != nil {
		w.Clock.Fail("finish", err)
	}
}
