package channels

import (
	"epish/engine/internal/model"
	"epish/engine/internal/population"
	"epish/engine/internal/process/channels/buckets"
)

// guesses are random slots, drawn ahead so that their states are fetched together.
type guesses struct {
	slots [buckets.Ahead]int32
	left  int
	among int // the number of slots when they were drawn
}

// pick returns the agent on whom the rule acts, or false for a null event.
func (c *channel) pick() (int32, bool) {
	if c.rule.From == model.Gone {
		return population.NoSlot, true
	}
	if c.pooled {
		if c.listIfFew(); !c.listed {
			return c.guess(), true
		}
		c.buckets.Total()
	}
	if c.buckets.Draw(&c.w.Streams.Dynamics) && c.set.large {
		c.fetchAhead()
	}
	slot, id := c.buckets.Pick(&c.w.Streams.Dynamics)
	return slot, !c.alongEdges || c.w.Streams.Dynamics.Float64()*classBound(c.groups[id].class) < c.exposures[slot].sum
}

// fetchAhead reads what the next picks are likely to need, and changes nothing.
func (c *channel) fetchAhead() {
	var slots [buckets.Ahead]int32
	sum := c.buckets.Foresee(&slots)
	for _, slot := range slots {
		if sum += uint32(c.w.Agents.State(slot)); c.alongEdges {
			sum += uint32(c.exposures[slot].edges)
		}
	}
	if c.set.followed != nil {
		sum += c.set.followed.Out.Fetch(slots[:])
	}
	c.set.fetched += sum
}

// listIfFew lists the agents of a pool only while guessing would take too long.
func (c *channel) listIfFew() {
	from := c.rule.From
	switch agents, slots := c.w.Agents.Count(from), c.w.Agents.Slots(); {
	case c.listed && agents > slots/2:
		c.listed = false
		c.buckets.Reset()
	case !c.listed && agents < slots/8:
		c.listed = true
		c.reserve()
		c.buckets.SetHazard(c.buckets.New(), 1)
		c.set.slots = c.w.Agents.Members(from, c.set.slots)
		for _, slot := range c.set.slots {
			c.buckets.Put(slot, 0)
		}
	}
}

// guess tries slots at random until one is in the rule's state.
func (c *channel) guess() int32 {
	g := &c.guesses
	states := c.w.Agents.States()
	for {
		if g.left == 0 || g.among != len(states) {
			sum := uint32(0)
			for i := range g.slots {
				g.slots[i] = int32(c.w.Streams.Dynamics.IntN(len(states)))
				sum += uint32(states[g.slots[i]])
			}
			g.left, g.among, c.set.fetched = len(g.slots), len(states), sum
		}
		if g.left--; states[g.slots[g.left]] == c.rule.From {
			return g.slots[g.left]
		}
	}
}
