// Package census holds each agent's state and the exact history of the counts.
//
// Agents live in numbered slots. A death frees its slot for a later birth.
package census

import (
	"bytes"
	"math/bits"
	"slices"

	"epish/engine/internal/storage/pages"
	"epish/internal/base/memory"
)

// Gone is the state of a slot with no agent.
const Gone = 255

// Census is the states of all slots.
type Census struct {
	State      []uint8
	Tally      [256]Tally
	Events     int64
	LastChange float64
	// Fetched takes what is read only to bring it into the cache, so that the
	// compiler keeps the reads.
	Fetched uint32

	states int
	risen  uint64 // states, modulo 64, entered since MarkPeaks
	// touched lists the slots that have changed, until it is full, so that a
	// small outbreak costs nothing in proportion to the population.
	touched []int32
}

// Tally is the history of one state's count.
type Tally struct {
	Count, Peak, Initial int
	Entered              int64
	PeakTime             float64
	// area plus Count times t is the integral of the count up to time t.
	area float64
}

// Enter counts an agent in.
func (y *Tally) Enter(t float64) {
	y.Count++
	y.Entered++
	y.area -= t
}

// Arrive is Enter and MarkPeak, for a change that has its instant to itself.
func (y *Tally) Arrive(t float64) {
	y.Enter(t)
	y.MarkPeak(t)
}

// Leave counts an agent out.
func (y *Tally) Leave(t float64) {
	y.Count--
	y.area += t
}

// MarkPeak notes the count if it is the highest yet.
func (y *Tally) MarkPeak(t float64) {
	if y.Count > y.Peak {
		y.Peak, y.PeakTime = y.Count, t
	}
}

// Integral returns the area under the count up to time t.
func (y *Tally) Integral(t float64) float64 { return y.area + float64(y.Count)*t }

// Reset puts all of a number of agents in the first state.
func (c *Census) Reset(agents, states int) {
	switch {
	case agents > cap(c.State):
		c.State = pages.Make[uint8](agents)
	case c.remembers():
		for _, slot := range c.touched {
			c.State[slot] = 0
		}
	default:
		clear(c.State)
	}
	c.State, c.states = c.State[:agents], states
	if room := agents/512 + 1; room != cap(c.touched) {
		c.touched = make([]int32, room)
	}
	c.touched = c.touched[:0]
	clear(c.Tally[:states])
	c.Tally[0].Count, c.Tally[Gone] = agents, Tally{}
	c.Events, c.LastChange, c.risen = 0, 0, 0
}

func (c *Census) remembers() bool { return len(c.touched) < cap(c.touched) }

// Set writes a slot's state, and leaves the counting to the caller.
func (c *Census) Set(slot int32, state uint8) {
	c.State[slot] = state
	if n := len(c.touched); n < cap(c.touched) {
		c.touched = c.touched[:n+1]
		c.touched[n] = slot
	}
}

// Place sets an agent's state before the history begins.
func (c *Census) Place(slot int32, state uint8) {
	c.Tally[c.State[slot]].Count--
	c.Tally[state].Count++
	c.Set(slot, state)
}

// Begin starts the history from the present counts.
func (c *Census) Begin() {
	for i := range c.states {
		n := c.Tally[i].Count
		c.Tally[i] = Tally{Count: n, Peak: n, Initial: n, Entered: int64(n)}
	}
}

// Change moves an agent to a state. Peaks wait for MarkPeaks, since several
// changes may belong to one instant.
func (c *Census) Change(slot int32, to uint8, t float64) {
	c.Tally[c.State[slot]].Leave(t)
	c.Tally[to].Enter(t)
	c.Set(slot, to)
	c.risen |= 1 << (to % 64)
	c.Events++
	c.LastChange = t
}

// MarkPeaks notes the counts that have reached a new height.
func (c *Census) MarkPeaks(t float64) {
	for ; c.risen != 0; c.risen &= c.risen - 1 {
		for state := bits.TrailingZeros64(c.risen); state < c.states; state += 64 {
			c.Tally[state].MarkPeak(t)
		}
	}
}

// RestartIntegrals makes the integrals run from t, which no change has passed.
func (c *Census) RestartIntegrals(t float64) {
	for i := range c.states {
		c.Tally[i].area = -float64(c.Tally[i].Count) * t
	}
}

// AddSlot returns a new, empty slot.
func (c *Census) AddSlot() int32 {
	c.State = append(c.State, Gone)
	c.Tally[Gone].Count++
	return int32(len(c.State) - 1)
}

// Count returns the number of agents in a state.
func (c *Census) Count(state uint8) int { return c.Tally[state].Count }

// Living returns the number of agents.
func (c *Census) Living() int { return len(c.State) - c.Tally[Gone].Count }

// Members returns the slots in a state, in ascending order, reusing buffer.
func (c *Census) Members(state uint8, buffer []int32) []int32 {
	count := c.Tally[state].Count
	members := buffer[:0]
	if cap(members) <= count {
		members = memory.Make[int32](count + count/4 + 1)[:0]
	}
	switch {
	case count == 0:
	case state != 0 && c.remembers():
		for _, slot := range c.touched {
			if c.State[slot] == state {
				members = append(members, slot)
			}
		}
		slices.Sort(members)
		members = slices.Compact(members)
	case count < len(c.State)/16:
		for at := 0; len(members) < count; at++ {
			at += bytes.IndexByte(c.State[at:], state)
			members = append(members, int32(at))
		}
	default:
		// Writing every slot and advancing on a match has no branch to mispredict.
		members = members[:count+1]
		n := 0
		for slot, s := range c.State {
			members[n] = int32(slot)
			n += int((uint32(s^state) - 1) >> 31)
		}
		members = members[:count]
	}
	return members
}
