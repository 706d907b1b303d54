package engine

import (
	"encoding/binary"
	"math"
	"slices"

	"epish/engine/internal/buckets"
	"epish/engine/internal/links"
)

// pressure is the weight of an agent's edges from a rule's sources. A channel
// groups agents by the power of two above it, and rejects the excess
// (composition and rejection; Slepoy, Thompson and Plimpton, 2008). An agent
// under no pressure is in no group, and its entry means nothing.
type pressure struct {
	sum   float64
	high  float32 // of sum, since it was last added up afresh
	edges int32
}

// classOf returns the least n for which 2^n is at least x.
func classOf(x float64) int { return int((math.Float64bits(x)-1)>>52) - 1022 }

func classBound(class int32) float64 { return math.Float64frombits(uint64(class+1023) << 52) }

// exposeAll works outward from the sources, so it costs little when they are few.
func (c *channel) exposeAll() {
	s := c.sim
	var row links.Row
	for _, state := range c.rule.by {
		s.buffer = s.census.Members(state, s.buffer)
		for _, source := range s.buffer {
			for _, i := range c.contactsOf(source, &row) {
				c.press(row.Ends[i], row.Weight(int(i)))
			}
		}
	}
}

// contactsOf returns the indexes in row of a slot's edges that bear on the rule.
func (c *channel) contactsOf(slot int32, row *links.Row) []int32 {
	s := c.sim
	s.edgesOut(slot, row)
	found := slices.Grow(s.edgeBuffer[:0], len(row.Ends))[:len(row.Ends)]
	s.edgeBuffer = found
	n, states, from := 0, s.census.State, c.rule.from
	for i, end := range row.Ends { // without a branch to mispredict
		found[n] = int32(i)
		n += int((uint32(states[end]^from) - 1) >> 31)
	}
	if layer := s.layerOf[c.rule.id]; layer != allLayers || s.someLayerOff() {
		return slices.DeleteFunc(found[:n], func(i int32) bool { return !s.carries(row, int(i), layer) })
	}
	return found[:n]
}

// tellContacts moves the contacts of an agent that has changed state.
func (c *channel) tellContacts(slot int32, from, to uint8) {
	c.touch()
	var row links.Row
	edges := c.contactsOf(slot, &row)
	if len(edges) == 0 {
		return
	}
	if c.sim.kernel.Large {
		c.fetchContacts(row.Ends, edges)
	}
	for k, in := range c.own {
		if in.kind != nearInput || in.covers(from) == in.covers(to) {
			continue
		}
		turn := 2 * k
		if in.covers(to) {
			turn++
		}
		for _, i := range edges {
			if id := c.set.Of(row.Ends[i]); id != buckets.None {
				c.put(row.Ends[i], c.shifted(id, turn))
			}
		}
	}
	switch was, is := c.rule.isSource[from], c.rule.isSource[to]; {
	case is && !was:
		for _, i := range edges {
			c.press(row.Ends[i], row.Weight(int(i)))
		}
	case was && !is:
		// Two layers may join one pair, so no sum is measured until all are lowered.
		for _, i := range edges {
			if weight := row.Weight(int(i)); weight > 0 {
				p := &c.pressures[row.Ends[i]]
				p.sum, p.edges = p.sum-weight, p.edges-1
			}
		}
		for _, i := range edges {
			c.relieved(row.Ends[i])
		}
	}
}

// fetchContacts overlaps the cache misses that tellContacts would meet one by one.
func (c *channel) fetchContacts(ends, edges []int32) {
	sum := uint32(0)
	for _, i := range edges {
		if sum += uint32(c.set.Of(ends[i])); c.exposed {
			sum += uint32(c.pressures[ends[i]].edges)
		}
	}
	c.sim.census.Fetched += sum
}

// shifted returns the group that has one contact fewer (for an even turn) or
// more than another, in own input turn/2.
func (c *channel) shifted(id int32, turn int) int32 {
	if next := c.groups[id].next; next != nil && next[turn] != buckets.None {
		return next[turn]
	}
	g := c.groups[id]
	if g.next == nil {
		g.next = slices.Repeat([]int32{buckets.None}, 2*len(c.own))
		c.groups[id] = g
	}
	key := []byte(c.families[g.family].key)
	count := key[8*(turn/2):]
	binary.LittleEndian.PutUint64(count, binary.LittleEndian.Uint64(count)+uint64(turn%2*2)-1)
	g.next[turn] = c.groupOf(c.familyKeyed(string(key)), int(g.class))
	return g.next[turn]
}

func (c *channel) press(slot int32, weight float64) {
	if weight == 0 {
		return
	}
	p, id := &c.pressures[slot], c.set.Of(slot)
	if id == buckets.None {
		*p = pressure{}
	}
	p.sum += weight
	p.edges++
	if high := float32(p.sum); high > p.high {
		p.high = high
	}
	c.reclass(slot, id)
}

func (c *channel) relieved(slot int32) {
	p, id := &c.pressures[slot], c.set.Of(slot)
	if id == buckets.None {
		return
	}
	// Taking a great weight from a sum leaves its rounding error behind.
	if p.edges > 0 && (p.sum < float64(p.high)*0x1p-20 || p.high == 0) {
		c.measure(slot)
	}
	c.reclass(slot, id)
}

// measure adds up an agent's pressure afresh.
func (c *channel) measure(slot int32) {
	s := c.sim
	var row links.Row
	s.edgesIn(slot, &row)
	var p pressure
	for i, other := range row.Ends {
		if c.rule.isSource[s.census.State[other]] && row.Weight(i) > 0 && s.carries(&row, i, s.layerOf[c.rule.id]) {
			p.sum += row.Weight(i)
			p.edges++
		}
	}
	p.high = float32(p.sum)
	c.pressures[slot] = p
}

// reclass moves an agent to the class of its pressure, within the family of
// the group id or, if that is None, the one to which it now belongs.
func (c *channel) reclass(slot, id int32) {
	p := &c.pressures[slot]
	switch class := classOf(p.sum); {
	case p.edges == 0:
		c.set.Put(slot, buckets.None)
	case id == buckets.None:
		c.put(slot, c.groupOf(c.familyOf(slot), class))
	case class != int(c.groups[id].class):
		c.put(slot, c.groupOf(c.groups[id].family, class))
	}
}
