// Package clock holds a replicate's time, and what interrupts or stops it.
package clock

import (
	"fmt"

	"epish/engine/internal/model"
	"epish/internal/base/ticks"
)

// Clock is the time of one replicate. It is copied by assignment.
type Clock struct {
	replicate int
	now       float64
	err       error
	active    float64 // when something last acted
	acts      int     // changes and actions at that time

	interruptions int
}

// Reset begins a replicate at time 0.
func (c *Clock) Reset(replicate int) { *c = Clock{replicate: replicate} }

// Replicate returns the replicate's number.
func (c *Clock) Replicate() int { return c.replicate }

// Now returns the time.
func (c *Clock) Now() float64 { return c.now }

// MoveTo sets the time.
func (c *Clock) MoveTo(time float64) { c.now = time }

// IsDue reports whether a time is the present instant, or has passed. Sums of times
// are rounded, so 0.1 + 0.2 is not 0.3. Whatever falls due within that rounding is
// one instant, and so no result depends on the unit of time.
func (c *Clock) IsDue(time float64) bool { return !ticks.Before(c.now, time) }

// NoteActivity says that something has happened now, if only a move.
func (c *Clock) NoteActivity() {
	if c.now != c.active {
		c.active, c.acts = c.now, 0
	}
}

// LastActivity returns the time of the latest NoteActivity or CountActs.
func (c *Clock) LastActivity() float64 { return c.active }

// CountActs counts events or actions, and returns the number at this time.
func (c *Clock) CountActs(n int) int {
	c.NoteActivity()
	c.acts += n
	return c.acts
}

// Interrupt says that the loop must have a turn before the next event, since something
// may have to settle, or be due at another time.
func (c *Clock) Interrupt() { c.interruptions++ }

// Interruptions counts those calls. A process may go on to its next event while it stays the same.
func (c *Clock) Interruptions() int { return c.interruptions }

// Fail stops the replicate, unless an earlier error has.
func (c *Clock) Fail(label string, err error) {
	if c.Interrupt(); c.err == nil {
		c.err = fmt.Errorf("%s: %w", model.Located(label, fmt.Sprintf("in replicate %d at time %.6g", c.replicate, c.now)), err)
	}
}

// Err returns the error that has stopped the replicate.
func (c *Clock) Err() error { return c.err }

// Try reports whether some work could be done without an error, and forgets any that it caused.
func (c *Clock) Try(work func()) bool {
	before := c.err
	work()
	ok := c.err == nil
	c.err = before
	return ok
}
