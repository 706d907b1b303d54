package channels

import (
	"encoding/binary"
	"math"
	"slices"

	"epish/engine/internal/process/channels/buckets"
	"epish/engine/internal/space"
	"epish/engine/internal/values"
)

// exposure is the weight of an agent's edges from a rule's sources. A channel
// groups agents by the power of two above it, and rejects the excess
// (composition and rejection; Slepoy, Thompson and Plimpton, 2008). An agent
// with no exposure is in no group, and its entry means nothing.
type exposure struct {
	sum   float64
	high  float32 // of sum, since it was last added up afresh
	edges int32
}

// classOf returns the least n for which 2^n is at least x.
func classOf(x float64) int { return int((math.Float64bits(x)-1)>>52) - 1022 }

func classBound(class int32) float64 { return math.Float64frombits(uint64(class+1023) << 52) }

// exposeAll works outward from the sources, so it costs little when they are few.
func (c *channel) exposeAll() {
	row := &c.set.out
	for _, state := range c.rule.By {
		c.set.slots = c.w.Agents.Members(state, c.set.slots)
		for _, source := range c.set.slots {
			for _, i := range c.contactsOf(source, row) {
				c.addExposure(row.Ends[i], row.Weight(int(i)))
			}
		}
	}
}

// contactsOf returns the indexes in row of a slot's edges that bear on the rule.
func (c *channel) contactsOf(slot int32, row *space.Row) []int32 {
	c.w.Contacts.Out(slot, row)
	found := slices.Grow(c.set.edges[:0], len(row.Ends))[:len(row.Ends)]
	c.set.edges = found
	n, states, from := 0, c.w.Agents.States(), c.rule.From
	for i, end := range row.Ends { // without a branch to mispredict
		found[n] = int32(i)
		n += int((uint32(states[end]^from) - 1) >> 31)
	}
	if layer := c.w.Contacts.Layers.Of(c.rule); layer != space.AllLayers || c.w.Contacts.Layers.AnyOff() {
		return slices.DeleteFunc(found[:n], func(i int32) bool { return !c.w.Contacts.Layers.Carry(row, int(i), layer) })
	}
	return found[:n]
}

// regroupContacts moves the contacts of an agent that has changed state.
func (c *channel) regroupContacts(slot int32, from, to uint8) {
	c.outdateTotal()
	row := &c.set.out
	edges := c.contactsOf(slot, row)
	if len(edges) == 0 {
		return
	}
	if c.set.large {
		c.fetchContacts(row.Ends, edges)
	}
	for k, in := range c.own {
		if in.Kind != values.Near || in.Covers(from) == in.Covers(to) {
			continue
		}
		shift := 2 * k
		if in.Covers(to) {
			shift++
		}
		for _, i := range edges {
			if id := c.buckets.Of(row.Ends[i]); id != buckets.None {
				c.addToGroup(row.Ends[i], c.adjacentGroup(id, shift))
			}
		}
	}
	switch was, is := c.rule.IsSource[from], c.rule.IsSource[to]; {
	case is && !was:
		for _, i := range edges {
			c.addExposure(row.Ends[i], row.Weight(int(i)))
		}
	case was && !is:
		// Two layers may join one pair, so no sum is recounted until all are lowered.
		for _, i := range edges {
			if weight := row.Weight(int(i)); weight > 0 {
				e := &c.exposures[row.Ends[i]]
				e.sum, e.edges = e.sum-weight, e.edges-1
			}
		}
		for _, i := range edges {
			c.regroupLessExposed(row.Ends[i])
		}
	}
}

// fetchContacts overlaps the cache misses that regroupContacts would meet one by one.
func (c *channel) fetchContacts(ends, edges []int32) {
	sum := uint32(0)
	for _, i := range edges {
		if sum += uint32(c.buckets.Of(ends[i])); c.alongEdges {
			sum += uint32(c.exposures[ends[i]].edges)
		}
	}
	c.set.fetched += sum
}

// adjacentGroup returns the group that has one contact fewer (for an even shift) or
// more than another, in own input shift/2.
func (c *channel) adjacentGroup(id int32, shift int) int32 {
	if next := c.groups[id].next; next != nil && next[shift] != buckets.None {
		return next[shift]
	}
	g := c.groups[id]
	if g.next == nil {
		g.next = slices.Repeat([]int32{buckets.None}, 2*len(c.own))
		c.groups[id] = g
	}
	key := []byte(c.families[g.family].key)
	count := key[8*(shift/2):]
	binary.LittleEndian.PutUint64(count, binary.LittleEndian.Uint64(count)+uint64(shift%2*2)-1)
	g.next[shift] = c.groupOf(c.familyKeyed(string(key)), int(g.class))
	return g.next[shift]
}

func (c *channel) addExposure(slot int32, weight float64) {
	if weight == 0 {
		return
	}
	e, id := &c.exposures[slot], c.buckets.Of(slot)
	if id == buckets.None {
		*e = exposure{}
	}
	e.sum += weight
	e.edges++
	if high := float32(e.sum); high > e.high {
		e.high = high
	}
	c.regroupByExposure(slot, id)
}

func (c *channel) regroupLessExposed(slot int32) {
	e, id := &c.exposures[slot], c.buckets.Of(slot)
	if id == buckets.None {
		return
	}
	// Taking a great weight from a sum leaves its rounding error behind.
	if e.edges > 0 && (e.sum < float64(e.high)*0x1p-20 || e.high == 0) {
		c.recountExposure(slot)
	}
	c.regroupByExposure(slot, id)
}

// recountExposure adds up an agent's exposure afresh.
func (c *channel) recountExposure(slot int32) {
	row := &c.set.in
	c.w.Contacts.In(slot, row)
	var e exposure
	for i, other := range row.Ends {
		if c.rule.IsSource[c.w.Agents.State(other)] && row.Weight(i) > 0 && c.w.Contacts.Layers.Carry(row, i, c.w.Contacts.Layers.Of(c.rule)) {
			e.sum += row.Weight(i)
			e.edges++
		}
	}
	e.high = float32(e.sum)
	c.exposures[slot] = e
}

// regroupByExposure moves an agent to the class of its exposure, within the family of
// the group id or, if that is None, the one to which it now belongs.
func (c *channel) regroupByExposure(slot, id int32) {
	e := &c.exposures[slot]
	switch class := classOf(e.sum); {
	case e.edges == 0:
		c.buckets.Put(slot, buckets.None)
	case id == buckets.None:
		c.addToGroup(slot, c.groupOf(c.familyOf(slot), class))
	case class != int(c.groups[id].class):
		c.addToGroup(slot, c.groupOf(c.groups[id].family, class))
	}
}
