package process

import (
	"math"

	"epish/engine/internal/clock"
	"epish/internal/base/ticks"
)

// Beat is the regular times of steps or leaps, and how far a replicate has got in them. It is copied by assignment.
type Beat struct {
	grid   ticks.Grid
	length float64
	taken  int64
	next   float64
	// eventsBefore is the count of events before the latest one.
	eventsBefore int64
}

// NewBeat returns a beat that awaits Restart. With the length 0 it is never due.
func NewBeat(length float64) Beat { return Beat{grid: ticks.New(0, length), length: length} }

// Restart goes back to time 0.
func (b *Beat) Restart() {
	b.goTo(0)
	b.eventsBefore = -1
}

func (b *Beat) goTo(taken int64) {
	if b.taken, b.next = taken, b.grid.At(taken+1); b.length == 0 {
		b.next = math.Inf(1)
	}
}

// Next returns the time of the next one, and Last that of the one before it.
func (b *Beat) Next() float64 { return b.next }
func (b *Beat) Last() float64 { return b.grid.At(b.taken) }

// Pass takes the next one, before any of its events.
func (b *Beat) Pass(events int64) {
	b.goTo(b.taken + 1)
	b.eventsBefore = events
}

// WasIdle reports whether nothing has changed since just before the last one.
func (b *Beat) WasIdle(events int64) bool { return events == b.eventsBefore }

// Rewind takes back those after the present.
func (b *Beat) Rewind(c *clock.Clock) {
	for b.taken > 0 && !c.IsDue(b.Last()) {
		b.goTo(b.taken - 1)
	}
}

// SkipPast leaves out those that the clock passed while the replicate was absorbed.
func (b *Beat) SkipPast(c *clock.Clock) {
	if ticks.Before(b.next, c.Now()) {
		b.goTo(int64(ticks.Latest(c.Now()) / b.length))
	}
}
