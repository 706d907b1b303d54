package population

import (
	"epish/engine/internal/model"
	"epish/internal/base/memory"
	"epish/internal/base/rng"
)

// Total counts the agents that a filter covers.
func (c *census) Total(f model.Filter) int {
	if f == model.Anyone {
		return c.Living()
	}
	return c.Count(uint8(f))
}

// SourcesFor counts a rule's sources in the whole population, less the agent at risk.
func (c *census) SourcesFor(r *model.Rule) (n int) {
	for _, state := range r.By {
		n += c.Count(state)
	}
	if r.IsSource[r.From] {
		n--
	}
	return n
}

// List returns a new list of the slots that a filter covers.
func (c *census) List(f model.Filter) []int32 {
	if f != model.Anyone {
		return c.Members(uint8(f), nil)
	}
	slots := memory.Make[int32](c.Living())[:0]
	for slot, state := range c.state {
		if state != model.Gone {
			slots = append(slots, int32(slot))
		}
	}
	return slots
}

// Sample returns count different slots that a filter covers, or all if there are
// fewer, in random order.
func (c *census) Sample(f model.Filter, count int, random *rng.Source) []int32 {
	total := c.Total(f)
	count = min(count, total)
	// Trying slots at random takes about slots/total tries for each agent.
	if count > total/32 {
		slots := c.List(f)
		for i := range count {
			j := i + random.IntN(total-i)
			slots[i], slots[j] = slots[j], slots[i]
		}
		return slots[:count]
	}
	slots, taken := make([]int32, 0, count), make(map[int32]bool, count)
	for len(slots) < count {
		if slot := int32(random.IntN(len(c.state))); f.Covers(c.state[slot]) && !taken[slot] {
			slots, taken[slot] = append(slots, slot), true
		}
	}
	return slots
}
