// Package loop moves a replicate's time from one event to the next, in the order of
// an instant, until the replicate ends. It knows the processes only by their interface.
package loop

import (
	"cmp"
	"context"
	"math"
	"slices"

	"epish/engine/internal/clock"
	"epish/engine/internal/process"
	"epish/internal/base/ticks"
)

// Loop runs the processes of one replicate.
type Loop struct {
	Config
	all           []process.Process
	random, timed []entry // the timed by phase
	settlers      []process.Settler
	State
}

// Config is what the loop needs beside the processes.
type Config struct {
	Clock   *clock.Clock
	History History
	// TMax and MaxEvents are zero for no limit.
	TMax      float64
	MaxEvents int64
	// CheckProgress is called now and then, with the turns since it last was.
	CheckProgress func(turns int, limit float64)
	// The others may be nil. EndIsSeen reports whether a caller would see the clock
	// run on through futile events, so that Pending must answer Surely.
	StopHolds, EndIsSeen func() bool
	Finish               func()
}

// History is what the processes have done.
type History interface {
	Events() int64
	LastChange() float64
}

type entry struct {
	process.Process
	phase process.Phase
	next  float64
}

// State is all that changes in a Loop.
type State struct {
	ended      Ending
	stopAsked  bool
	finishedAt int64 // the count of events
	// unsnapped and snapped spare nextDue from rounding one time again and again.
	unsnapped, snapped float64
}

// New returns a loop that settles first, and then those of the processes that need to.
func New(config Config, first process.Settler, processes []process.Process) *Loop {
	l := &Loop{Config: config, all: processes, settlers: append(make([]process.Settler, 0, len(processes)+1), first)}
	for _, p := range processes {
		if settler, ok := p.(process.Settler); ok {
			l.settlers = append(l.settlers, settler)
		}
		if e := (entry{Process: p, phase: p.Phase()}); e.phase == process.AtRandom {
			l.random = append(l.random, e)
		} else {
			l.timed = append(l.timed, e)
		}
	}
	slices.SortStableFunc(l.timed, func(a, b entry) int { return cmp.Compare(a.phase, b.phase) })
	return l
}

// Reset begins a replicate.
func (l *Loop) Reset() { l.State = State{finishedAt: -1} }

// CopyFrom puts l where other is.
func (l *Loop) CopyFrom(other *Loop) { l.State = other.State }

// Run takes the replicate to a time, or to its end. With single, it pauses after the
// next change of state or synchronous step.
func (l *Loop) Run(ctx context.Context, until float64, single bool) error {
	if l.ended == Absorbed {
		l.ended = Running
	}
	if err := ctx.Err(); err != nil && l.ended == Running {
		return err
	}
	l.Clock.NoteActivity()
	limit := until
	if l.TMax > 0 && !ticks.Before(until, l.TMax) {
		limit = l.TMax
	}
	err := l.takeTurns(ctx, limit, single)
	switch {
	case l.ended != Absorbed:
	case math.IsInf(until, 1):
		l.rewind()
	default:
		l.Clock.MoveTo(max(l.Clock.Now(), limit))
	}
	return cmp.Or(err, l.Clock.Err())
}

// takeTurns gives each turn to the earliest of the random events and of the
// things that are due at fixed times.
func (l *Loop) takeTurns(ctx context.Context, limit float64, single bool) error {
	const turnsBetweenChecks = 64
	clock, eventLimit := l.Clock, cmp.Or(l.MaxEvents, math.MaxInt64)
	if single {
		eventLimit = min(eventLimit, l.History.Events()+1)
	}
	hasLimits, stepped := eventLimit < math.MaxInt64 || l.StopHolds != nil, false

	for turn := 0; l.ended == Running; turn++ {
		for _, s := range l.settlers {
			s.Settle()
		}
		if turn%turnsBetweenChecks == 0 {
			if err := ctx.Err(); err != nil {
				return err
			}
			l.CheckProgress(turnsBetweenChecks, limit)
		}
		// Only Stop ends a replicate in the middle of an instant.
		if clock.Err() == nil && (l.stopAsked || hasLimits && l.nextDue(limit) > clock.Now()) {
			if l.checkLimits(); l.ended != Running || single && (stepped || l.History.Events() >= eventLimit) {
				break
			}
		}
		first, at, second := l.nextRandom()
		due := math.Inf(1)
		if len(l.timed) > 0 {
			due = l.nextDue(limit)
		}
		if clock.Err() != nil {
			break
		}
		effort := process.Roughly
		if l.EndIsSeen != nil && l.EndIsSeen() {
			effort = process.Surely
		}
		if !l.anyPending(effort, limit) {
			l.end(Absorbed)
			break
		}

		var took process.Turn
		if barrier := process.Earlier(due, limit); at < barrier {
			took = first.Fire(process.Limits{Horizon: process.Earlier(barrier, second), Events: eventLimit})
		} else if due <= limit && due <= math.MaxFloat64 {
			clock.MoveTo(due)
			took = l.fireDue(process.Limits{Horizon: due, Events: eventLimit})
		} else {
			l.reach(limit)
			break
		}
		if took != process.Brief {
			turn, stepped = -1, stepped || took == process.SynchronousStep
		}
	}
	return nil
}

// nextRandom returns the process with the earliest random event, its time, and the
// end of its turn. In a tie, which only rounding makes, that is just after the event.
func (l *Loop) nextRandom() (first process.Process, at, second float64) {
	at, second = math.Inf(1), math.Inf(1)
	for i := range l.random {
		p := l.random[i].Process
		if next := p.Next(); next < at {
			first, at, second = p, next, at
		} else {
			second = process.Earlier(second, next)
		}
	}
	if second == at && first != nil {
		second = math.Nextafter(at, math.Inf(1))
	}
	return first, at, second
}

// nextDue returns the instant of the next thing that is due at a fixed time. One
// that misses the limit only by rounding is on it.
func (l *Loop) nextDue(limit float64) float64 {
	due := math.Inf(1)
	for i := range l.timed {
		e := &l.timed[i]
		e.next = e.Next()
		due = process.Earlier(due, e.next)
	}
	switch {
	case due > math.MaxFloat64:
		return due
	case l.Clock.IsDue(due):
		return l.Clock.Now()
	case due != l.unsnapped:
		l.unsnapped, l.snapped = due, ticks.Snap(due)
	}
	if l.snapped > limit && !ticks.Before(limit, l.snapped) {
		return limit
	}
	return l.snapped
}

// fireDue fires the first of the processes that are due, and those that are judged with it.
func (l *Loop) fireDue(limits process.Limits) (took process.Turn) {
	fired := false
	for i := range l.timed {
		if e := &l.timed[i]; (!fired || e.phase <= process.Delays) && l.Clock.IsDue(e.next) {
			took, fired = max(took, e.Fire(limits)), true
		}
	}
	return took
}
