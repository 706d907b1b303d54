package engine

import (
	"math"

	"epish/internal/base/ticks"
)

// Sums of times are rounded, so 0.1 + 0.2 is not 0.3. Whatever falls due within
// that rounding is one instant, and so no result depends on the unit of time.

// nextDue returns the instant of the next thing that is due at a fixed time. One
// that misses the limit only by rounding is on it.
func (s *Sim) nextDue(limit float64) float64 {
	due := earlier(earlier(s.delays.queue.Next(), s.steps.next), earlier(s.contacts.next, s.policies.next()))
	switch {
	case due > math.MaxFloat64:
		return due
	case s.isDue(due):
		return s.now
	case due != s.unsnapped:
		s.unsnapped, s.snapped = due, ticks.Snap(due)
	}
	if s.snapped > limit && !ticks.Before(limit, s.snapped) {
		return limit
	}
	return s.snapped
}

// isDue reports whether a time is the present instant, or has passed.
func (s *Sim) isDue(time float64) bool { return !ticks.Before(s.now, time) }

// earlier is min without the care for NaN.
func earlier(a, b float64) float64 {
	if a < b {
		return a
	}
	return b
}
