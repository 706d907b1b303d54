// Package process says what a source of events is. Each process is a package below
// this one. It acts on a world.World, and hears of changes by listening to its parts.
package process

import (
	"math"

	"epish/internal/base/rng"
)

// Process is one source of events in a replicate. Base has the methods that one
// with no state of its own can leave out.
type Process interface {
	// Reset begins a replicate, and Begin follows once the agents have their first states.
	Reset() error
	Begin()
	// Reseed replaces the random numbers that it keeps, and what it has drawn ahead.
	Reseed()
	// CopyFrom makes it the same as another of its type, in a copy of that one's world.
	CopyFrom(Process)

	Phase() Phase
	// Next returns the time of its next event, or +Inf. It is asked again after every Fire.
	Next() float64
	// Fire carries out that event. At a fixed time the clock has been moved to it. One
	// AtRandom moves the clock itself, and may go on to later events within the limits.
	Fire(Limits) Turn

	// Pending reports whether it could yet change a state, or lead to a change. The
	// replicate is absorbed when no process could. Limit is the time being run to.
	Pending(effort Effort, limit float64) bool
	// Foresee adds what it could do if the replicate went on, for the notes on results that were cut short.
	Foresee(*Prospects)
	// GoesBeyondRules reports whether it may change agents in ways that no rule of the model states.
	// Otherwise the engine concludes from the rules alone what can never happen.
	GoesBeyondRules() bool
}

// Settler is a Process with work to do between events, once those before it have done theirs.
type Settler interface{ Settle() }

// Rewinder is a Process that must know when the clock is put back over events that changed nothing.
type Rewinder interface{ Rewind() }

// Phase is a process's place in the order of an instant.
type Phase uint8

// Leaps stand for the time before the instant, and Curves give the values within it. Steps
// and Delays are judged together, on the states from before either. Of the later phases,
// each Fire sees what the one before it did.
const (
	AtRandom Phase = iota // never at the same time as another
	Leaps
	Curves
	Steps
	Delays
	ContactChanges
	Policies
)

// Limits bound the events that one Fire may go on to.
type Limits struct {
	// Horizon is when something else is due.
	Horizon float64
	// Events is the count of changes at which the replicate pauses or ends.
	Events int64
}

// Turn says what a Fire amounted to.
type Turn uint8

// After all but a Brief one, the loop looks whether it has been cancelled.
const (
	Brief Turn = iota
	Long
	SynchronousStep // at which Sim.Step pauses
)

// Effort says how hard Pending must look.
type Effort uint8

const (
	// Roughly allows the answer true, to save time.
	Roughly Effort = iota
	// Surely does not.
	Surely
	// AtTMax asks whether a rule could have acted, had the replicate gone on.
	AtTMax
	// Exhaustively asks that again, if all have said no, and allows any cost.
	Exhaustively
)

// Base gives a Process the methods that it does not need.
type Base struct{}

func (Base) Reset() error     { return nil }
func (Base) Begin()           {}
func (Base) Reseed()          {}
func (Base) CopyFrom(Process) {}

// Poisson is the next event of a Poisson process whose rate changes in steps. It starts as Idle.
type Poisson struct{ Next, Rate float64 }

// Idle is a Poisson that has drawn nothing.
var Idle = Poisson{Next: math.Inf(1)}

// Follow draws the next event anew if the rate has changed. Otherwise the
// event stands, so an action that changes nothing disturbs nothing.
func (p *Poisson) Follow(rate, now float64, r *rng.Source) {
	if math.Abs(rate-p.Rate) > 1e-13*rate { // how a sum rounds depends on the unit of time
		p.Rate, p.Next = rate, math.Inf(1)
		if rate > 0 {
			p.Next = now + r.Exp()/rate
		}
	}
}

// Take returns the time of the event, and uses it up.
func (p *Poisson) Take() float64 {
	p.Rate = -1
	return p.Next
}

// Earlier is min without the care for NaN.
func Earlier(a, b float64) float64 {
	if a < b {
		return a
	}
	return b
}
