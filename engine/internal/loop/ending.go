package loop

import (
	"math"

	"epish/engine/internal/process"
)

// Ending says why a replicate ended.
type Ending string

// The reasons for a replicate to end.
const (
	Running   Ending = ""
	Absorbed  Ending = "absorbed"
	TMax      Ending = "tmax"
	MaxEvents Ending = "max_events"
	Stopped   Ending = "stop"
)

// Stop ends the replicate before its next event.
func (l *Loop) Stop() { l.stopAsked = true }

// Ended says why the replicate has ended, or is Running.
func (l *Loop) Ended() Ending { return l.ended }

// EndTime returns the time or, for an Absorbed replicate, that of its last change.
func (l *Loop) EndTime() float64 {
	if l.ended == Absorbed {
		return l.History.LastChange()
	}
	return l.Clock.Now()
}

func (l *Loop) checkLimits() {
	if !l.stopAsked && l.StopHolds != nil {
		l.stopAsked = l.StopHolds()
	}
	switch {
	case l.Clock.Err() != nil:
	case l.stopAsked:
		l.end(Stopped)
	case l.MaxEvents > 0 && l.History.Events() >= l.MaxEvents:
		l.end(MaxEvents)
	}
}

func (l *Loop) anyPending(effort process.Effort, limit float64) bool {
	for _, p := range l.all {
		if p.Pending(effort, limit) {
			return true
		}
	}
	return false
}

// reach stops the clock when nothing happens before limit.
func (l *Loop) reach(limit float64) {
	if math.IsInf(limit, 1) {
		l.end(Absorbed)
		return
	}
	switch l.Clock.MoveTo(limit); {
	case limit == 0 || limit != l.TMax:
	case l.anyPending(process.AtTMax, limit) || l.anyPending(process.Exhaustively, limit):
		l.end(TMax)
	default:
		l.end(Absorbed)
	}
}

func (l *Loop) end(why Ending) {
	l.ended = why
	if l.Finish == nil || l.finishedAt == l.History.Events() {
		return
	}
	now := l.Clock.Now()
	l.Clock.MoveTo(l.EndTime())
	l.finishedAt = l.History.Events()
	l.Finish()
	l.Clock.MoveTo(now)
}

// rewind takes back the null events and idle steps that showed that nothing can change.
func (l *Loop) rewind() {
	l.Clock.MoveTo(max(l.Clock.LastActivity(), l.History.LastChange()))
	for _, p := range l.all {
		if r, ok := p.(process.Rewinder); ok {
			r.Rewind()
		}
	}
}
