package population

import (
	"bytes"
	"math/bits"
	"slices"

	"epish/engine/internal/model"
	"epish/engine/internal/storage/pages"
	"epish/engine/internal/storage/reuse"
	"epish/internal/base/memory"
)

// census is the states of all slots, and the exact history of their counts.
type census struct {
	state []uint8
	// touched lists the slots that have changed, until it is full, so that a
	// small outbreak costs nothing in proportion to the population.
	touched []int32

	tallies []Tally // by model.Index

	events     int64
	lastChange float64
	risen      uint64 // tallies, modulo 64, entered since markPeaks
}

// Tally is the history of one state's count.
type Tally struct {
	Count, Peak, Initial int
	Entered              int64
	PeakTime             float64
	// area plus Count times t is the integral of the count up to time t.
	area float64
}

func (y *Tally) enter(n int64, t float64) {
	y.Count += int(n)
	y.Entered += n
	y.area -= float64(float64(n) * t)
}

func (y *Tally) leave(n int64, t float64) {
	y.Count -= int(n)
	y.area += float64(float64(n) * t)
}

func (y *Tally) markPeak(t float64) {
	if y.Count > y.Peak {
		y.Peak, y.PeakTime = y.Count, t
	}
}

// Integral returns the area under the count up to time t.
func (y Tally) Integral(t float64) float64 { return y.area + float64(y.Count)*t }

// reset puts all of a number of agents in the first state.
func (c *census) reset(agents, states int) {
	switch {
	case agents > cap(c.state):
		c.state = pages.Make[uint8](agents)
	case c.remembers():
		for _, slot := range c.touched {
			c.state[slot] = 0
		}
	default:
		clear(c.state)
	}
	c.state, c.tallies = c.state[:agents], append(c.tallies[:0], make([]Tally, states+1)...)
	if room := agents/512 + 1; room != cap(c.touched) {
		c.touched = make([]int32, room)
	}
	c.touched = c.touched[:0]
	c.tally(0).Count = agents
	c.events, c.lastChange, c.risen = 0, 0, 0
}

func (c *census) remembers() bool { return len(c.touched) < cap(c.touched) }

// set writes a slot's state, and leaves the counting to the caller.
func (c *census) set(slot int32, state uint8) {
	c.state[slot] = state
	if n := len(c.touched); n < cap(c.touched) {
		c.touched = c.touched[:n+1]
		c.touched[n] = slot
	}
}

// begin starts the history from the present counts.
func (c *census) begin() {
	for i, y := range c.tallies {
		c.tallies[i] = Tally{Count: y.Count, Peak: y.Count, Initial: y.Count, Entered: int64(y.Count)}
	}
}

func (c *census) tally(state uint8) *Tally { return &c.tallies[model.Index(state)] }

// markPeaks notes the counts that have reached a new height.
func (c *census) markPeaks(t float64) {
	for ; c.risen != 0; c.risen &= c.risen - 1 {
		for i := bits.TrailingZeros64(c.risen); i < len(c.tallies); i += 64 {
			c.tallies[i].markPeak(t)
		}
	}
}

// RestartIntegrals makes the integrals run from t, which no change has passed.
func (c *census) RestartIntegrals(t float64) {
	for i := range c.tallies {
		c.tallies[i].area = -float64(c.tallies[i].Count) * t
	}
}

// addSlot returns a new, empty slot.
func (c *census) addSlot() int32 {
	c.state = append(c.state, model.Gone)
	c.tally(model.Gone).Count++
	return int32(len(c.state) - 1)
}

func (c *census) copyFrom(other *census) {
	if cap(c.touched) != cap(other.touched) {
		c.touched = make([]int32, cap(other.touched))
	}
	c.state, c.touched = reuse.Slice(c.state, other.state), append(c.touched[:0], other.touched...)
	c.tallies, c.events, c.lastChange, c.risen = reuse.Slice(c.tallies, other.tallies), other.events, other.lastChange, other.risen
}

// State returns the state in a slot, which is model.Gone if it is empty.
func (c *census) State(slot int32) uint8 { return c.state[slot] }

// States returns the state in each slot, to be read only, and until the next birth.
func (c *census) States() []uint8 { return c.state }

// Slots returns the number of slots, empty ones included.
func (c *census) Slots() int { return len(c.state) }

// Events returns the number of changes so far.
func (c *census) Events() int64 { return c.events }

// LastChange returns the time of the latest change, or 0.
func (c *census) LastChange() float64 { return c.lastChange }

// Tally returns the history of a state's count.
func (c *census) Tally(state uint8) Tally { return *c.tally(state) }

// Count returns the number of agents in a state.
func (c *census) Count(state uint8) int { return c.tally(state).Count }

// Living returns the number of agents.
func (c *census) Living() int { return len(c.state) - c.tally(model.Gone).Count }

// FirstSize returns the number at the start.
func (c *census) FirstSize() (size int) {
	for _, y := range c.tallies[1:] {
		size += y.Initial
	}
	return size
}

// Members returns the slots in a state, in ascending order, reusing buffer.
func (c *census) Members(state uint8, buffer []int32) []int32 {
	count := c.tally(state).Count
	members := buffer[:0]
	if cap(members) <= count {
		members = memory.Make[int32](count + count/4 + 1)[:0]
	}
	switch {
	case count == 0:
	case state != 0 && c.remembers():
		for _, slot := range c.touched {
			if c.state[slot] == state {
				members = append(members, slot)
			}
		}
		slices.Sort(members)
		members = slices.Compact(members)
	case count < len(c.state)/16:
		for at := 0; len(members) < count; at++ {
			at += bytes.IndexByte(c.state[at:], state)
			members = append(members, int32(at))
		}
	default:
		// Writing every slot and advancing on a match has no branch to mispredict.
		members = members[:count+1]
		n := 0
		for slot, s := range c.state {
			members[n] = int32(slot)
			n += int((uint32(s^state) - 1) >> 31)
		}
		members = members[:count]
	}
	return members
}
