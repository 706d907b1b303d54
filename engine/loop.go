package engine

import (
	"context"
	"errors"
	"fmt"
	"math"

	"epish/engine/internal/direct"
	"epish/internal/ticks"
)

// progress is what the loop keeps to notice that it is getting nowhere.
type progress struct {
	instant     float64
	atInstant   int   // changes and actions at that time
	idle        int   // turns of the loop with no change of state
	eventsSeen  int64 // when idle began
	stopAsked   bool
	stopUnasked bool // Scenario.Stop has not seen the latest changes
	finishedAt  int64
	// unsnapped and snapped spare nextDue from rounding one time again and again.
	unsnapped, snapped float64
}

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

// run is the main loop. Each turn takes the earliest of the random clocks and
// of the things that are due at fixed times.
func (s *Sim) run(ctx context.Context, until float64, single bool) error {
	if s.depth > 0 {
		return errors.New("a replicate cannot be advanced from inside one of its own callbacks; schedule an action instead")
	}
	if s.ended == Absorbed {
		s.ended = Running
	}
	limit, eventLimit, firstStep := until, int64(math.MaxInt64), s.steps.taken
	if tmax := s.scenario.TMax; tmax > 0 {
		if limit = tmax; ticks.Before(until, tmax) {
			limit = until
		}
	}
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
		if s.kernel.Idle() && s.channelsIdle() && !s.mayChange(false) && !s.policiesPending(limit) {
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
		case channel < barrier:
			s.runChannel()
		case due <= limit && due <= math.MaxFloat64:
			if s.runDue(due) {
				turn = -1
			}
		default:
			return s.reach(limit)
		}
	}
	if s.ended == Absorbed && limit <= math.MaxFloat64 && !single {
		s.now = max(s.now, limit)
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
func (s *Sim) reach(limit float64) error {
	if math.IsInf(limit, 1) {
		s.end(Absorbed)
		return s.err
	}
	s.now = limit
	if limit > 0 && limit == s.scenario.TMax {
		if s.canChange() {
			s.end(TMax)
		} else {
			s.end(Absorbed)
		}
	}
	return s.err
}

func (s *Sim) checkLimits() {
	if s.stopUnasked && !s.stopAsked {
		s.stopUnasked, s.stopAsked = false, s.holds(&s.policies.stop, "stop")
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

// countAtInstant ends a replicate whose clock no longer moves.
func (s *Sim) countAtInstant(label string) {
	if s.now != s.instant {
		s.instant, s.atInstant = s.now, 0
	}
	if s.atInstant++; s.atInstant > 200_000+(8+len(s.program.states))*len(s.census.State) {
		s.fail(label, fmt.Errorf("%d events have happened at this one instant, with no end in sight; "+
			"look for a cycle of delays of 0, of hooks or of actions that undo one another, or of enormous rates", s.atInstant-1))
	}
}

// checkProgress ends a replicate with no time limit that will never end by itself.
func (s *Sim) checkProgress(limit float64) {
	if s.idle += 64; s.census.Events != s.eventsSeen {
		s.idle, s.eventsSeen = 0, s.census.Events
	}
	agents := max(s.originals, len(s.census.State))
	switch {
	case limit <= math.MaxFloat64:
	case s.idle > 20_000_000+1000*agents:
		s.fail("", fmt.Errorf("no agent has changed state in %d events, so the scenario may run for ever; give it a tmax", s.idle))
	case s.scenario.MaxEvents == 0 && s.scenario.Stop == nil && s.census.Events > int64(1_000_000+100*len(s.program.states)*s.originals):
		s.fail("", errors.New("its actions keep the scenario going, perhaps for ever; give it a tmax, max_events or stop"))
	}
}
