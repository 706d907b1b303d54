package engine

import (
	"context"
	"errors"
	"math"

	"epish/engine/internal/direct"
	"epish/internal/base/memory"
	"epish/internal/base/ticks"
)

// Advance runs the replicate for a time, the events at its end included. An
// Absorbed replicate can go on, in case it has been changed since.
func (s *Sim) Advance(ctx context.Context, dt float64) error {
	if !(dt >= 0) {
		return notNegative("the time to advance by", dt)
	}
	if math.IsInf(dt, 1) {
		if err := s.checkFinite(); err != nil {
			return err
		}
	}
	return s.run(ctx, max(ticks.Snap(s.now+dt), s.now), false)
}

// Step runs the replicate through its next change of state or synchronous step.
func (s *Sim) Step(ctx context.Context) error { return s.run(ctx, math.Inf(1), true) }

// Stop ends the replicate once the running action and its hooks are done.
func (s *Sim) Stop() { s.stopAsked, s.unsettled = true, true }

// Ended says why the replicate has ended, or is Running.
func (s *Sim) Ended() Ending { return s.ended }

// run takes the replicate to a time, or to its end.
func (s *Sim) run(ctx context.Context, until float64, single bool) (err error) {
	if s.depth > 0 {
		return errors.New("a replicate cannot be advanced from inside one of its own callbacks; schedule an action instead")
	}
	defer memory.Catch(func(caught error) { s.fail("", caught); err = s.err })
	if s.ended == Absorbed {
		s.ended = Running
	}
	s.noteInstant()
	err = s.loop(ctx, until, single)
	switch {
	case s.ended != Absorbed:
	case math.IsInf(until, 1):
		s.rewindTo(max(s.instant, s.census.LastChange))
	default:
		s.now = max(s.now, s.limitOf(until))
	}
	return err
}

// limitOf returns a time, or tmax if that comes first.
func (s *Sim) limitOf(until float64) float64 {
	if tmax := s.scenario.TMax; tmax > 0 && !ticks.Before(until, tmax) {
		return tmax
	}
	return until
}

// rewindTo takes back the null events and idle steps that showed that nothing can change.
func (s *Sim) rewindTo(time float64) {
	for s.now = time; s.steps.taken > 0 && !s.isDue(s.steps.grid.At(s.steps.taken)); s.steps.taken-- {
		s.steps.next = s.steps.grid.At(s.steps.taken)
	}
}

// loop takes, at each turn, the earliest of the random clocks and of the things
// that are due at fixed times.
func (s *Sim) loop(ctx context.Context, until float64, single bool) error {
	limit, eventLimit, firstStep := s.limitOf(until), int64(math.MaxInt64), s.steps.taken
	if s.scenario.MaxEvents > 0 {
		eventLimit = s.scenario.MaxEvents
	}
	if single {
		eventLimit = min(eventLimit, s.census.Events+1)
	}

	for turn := 0; s.ended == Running; turn++ {
		if turn%64 == 0 {
			if err := ctx.Err(); err != nil {
				return err
			}
			s.checkProgress(limit)
		}
		if s.unsettled {
			s.settle()
		}
		due := s.nextDue(limit)
		if s.err == nil && (due > s.now || s.stopAsked) {
			if s.checkLimits(); s.ended != Running {
				break
			}
			if single && (s.census.Events >= eventLimit || s.steps.taken > firstStep) {
				break
			}
		}
		if s.schedule(); s.err != nil {
			break
		}
		if s.kernel.Idle() && s.channelsIdle() && !s.mayChange(s.showsItsEnd()) && !s.policiesPending(limit) {
			s.end(Absorbed)
			break
		}

		due = s.nextDue(limit) // mayChange may have dropped void delays
		barrier := earlier(due, limit)
		kernel, channel, move := s.kernel.Next, s.channelClock.next, s.moveClock.next
		switch {
		case kernel < barrier && kernel < channel && kernel < move:
			if s.runKernel(earlier(barrier, earlier(channel, move)), eventLimit) {
				turn = -1
			}
		case move < barrier && move < channel:
			s.walk(earlier(barrier, channel), eventLimit)
			s.noteInstant()
		case channel < barrier:
			s.runChannel()
		case due <= limit && due <= math.MaxFloat64:
			if s.runDue(due) {
				turn = -1
			}
		default:
			s.reach(limit)
			return s.err
		}
	}
	return s.err
}

// runKernel reports whether it may have taken long.
func (s *Sim) runKernel(horizon float64, eventLimit int64) bool {
	const mostAtOnce = 1 << 16
	before := s.census.Events
	pause, event := s.kernel.Run(direct.Limits{
		Horizon: horizon, Events: min(eventLimit-1, before+mostAtOnce), Quiet: s.recorder.next, Recorder: (*kernelRecorder)(s),
	})
	switch pause {
	case direct.Proposed:
		s.now = s.kernel.Next
		s.fire(s.program.rules[event.Rule], event.Slot, event.Source)
	case direct.WindowEnded:
		s.now = s.kernel.Next
		s.weighNulls()
	case direct.Reached:
		if s.census.Events > before {
			s.now = s.census.LastChange
		}
	}
	return s.census.Events-before > mostAtOnce/16
}

func (s *Sim) runChannel() {
	s.now = s.channelClock.ring()
	c := s.channels[0]
	if len(s.channels) > 1 {
		c = s.channels[s.totals.Pick(s.dynamics.Float64())]
	}
	if slot, real := c.pick(); real {
		s.fire(c.rule, slot, unknownSource)
	} else {
		s.countAtInstant(c.rule.label)
	}
}

// runDue does the first of the things that are due now, in the order of an
// instant, and reports whether it may have taken long.
func (s *Sim) runDue(due float64) bool {
	s.now = due
	switch {
	case s.isDue(s.steps.next):
		s.runBatch()
		return true
	case s.isDue(s.delays.queue.Next()):
		s.runBatch()
	case s.isDue(s.contacts.next):
		s.followContacts()
	default:
		s.runPolicy()
	}
	return false
}

// reach stops the clock when nothing happens before limit.
func (s *Sim) reach(limit float64) {
	if math.IsInf(limit, 1) {
		s.end(Absorbed)
		return
	}
	s.now = limit
	if limit > 0 && limit == s.scenario.TMax {
		if s.canChange() {
			s.end(TMax)
		} else {
			s.end(Absorbed)
		}
	}
}

func (s *Sim) checkLimits() {
	if s.stopUnasked && !s.stopAsked {
		s.stopUnasked, s.stopAsked = false, s.isMet(&s.policies.stop, "stop")
	}
	switch most := s.scenario.MaxEvents; {
	case s.err != nil:
	case s.stopAsked:
		s.end(Stopped)
	case most > 0 && s.census.Events >= most:
		s.end(MaxEvents)
	}
}

func (s *Sim) end(why Ending) {
	s.ended = why
	if s.scenario.Finish == nil || s.finishedAt == s.census.Events {
		return
	}
	now := s.now
	s.now, s.finishedAt = s.endTime(), s.census.Events
	outer := s.enterCallback(testStream)
	err := s.scenario.Finish(s)
	s.leaveCallback(outer)
	if err == nil && s.census.Events != s.finishedAt {
		err = errors.New("it changed a state after the end; do that in a policy")
	}
	if err != nil {
		s.fail("finish", err)
	}
	s.now = now
}

func (s *Sim) endTime() float64 {
	if s.ended == Absorbed {
		return s.census.LastChange
	}
	return s.now
}
