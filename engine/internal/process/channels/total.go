package channels

import (
	"math"

	"epish/engine/internal/model"
	"epish/engine/internal/population"
)

func (c *channel) outdateAll() {
	c.outdateTotal()
	c.pooledRate = math.NaN()
	for id := range c.groups {
		c.outdate(int32(id))
	}
}

func (c *channel) outdateAt(place int32) {
	c.outdateTotal()
	for _, id := range c.byPlace[place] {
		c.outdate(id)
	}
}

func (c *channel) outdate(id int32) {
	switch g := &c.groups[id]; {
	case g.status != current:
	case len(c.buckets.Members(id)) == 0:
		g.status = unknown
	default:
		g.status, c.outdated = queued, append(c.outdated, id)
	}
}

// total returns the sum of the agents' hazards, or of bounds on them.
func (c *channel) total() float64 {
	for {
		total, complete := c.sum()
		// Groups are never removed, so a long run sheds the empty ones here.
		if complete && len(c.groups) <= 1<<12+4*c.w.Agents.Living() {
			c.totalOutdated = false
			return total
		}
		c.groupAgents()
		c.set.afterGrouping()
	}
}

// sum reports false as soon as the rate reads an input that it had not before.
func (c *channel) sum() (float64, bool) {
	r := c.rule
	if c.pooled {
		agents := c.w.Agents.Count(r.From)
		if r.From == model.Gone {
			agents = 1
		}
		if agents == 0 {
			return 0, true
		}
		if math.IsNaN(c.pooledRate) {
			c.pooledRate = c.rate(population.NoSlot)
		}
		return c.pooledRate * float64(agents), len(c.w.Quantities.Inputs(r.Amount)) == c.known
	}
	for _, id := range c.outdated {
		g, members := &c.groups[id], c.buckets.Members(id)
		if g.status = unknown; len(members) > 0 {
			g.status = current
			c.buckets.SetHazard(id, math.Ldexp(c.rate(members[0]), int(g.class)))
		}
		if len(c.w.Quantities.Inputs(r.Amount)) != c.known {
			return 0, false
		}
	}
	c.outdated = c.outdated[:0]
	return c.buckets.Total(), true
}

// rate returns an agent's hazard or, along edges, that for each contact.
func (c *channel) rate(slot int32) float64 {
	r := c.rule
	sources := 1
	switch {
	case !r.ByContact() || c.alongEdges:
	case c.allMeet: // this is asked at every event, so it spares the call to the space
		sources = c.w.Agents.SourcesFor(r)
	default:
		sources = c.w.Contacts.SourcesAround(r, slot)
	}
	if sources == 0 {
		return 0
	}
	if rate, ok := c.w.Quantities.Constant(r.Amount); ok {
		return rate * float64(sources)
	}
	return c.w.Quantities.Value(r.Amount, slot) * float64(sources)
}
