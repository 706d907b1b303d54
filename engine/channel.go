package engine

import (
	"math"
	"slices"

	"epish/engine/internal/buckets"
	"epish/engine/internal/storage/pages"
)

// channel runs one rate rule that the kernel cannot. It sorts the agents in the
// rule's state into groups that agree on all that the rate has read, so the rate
// is found once for a group. Rates are found only between events, when the
// replicate is consistent, and only for groups that have members.
type channel struct {
	sim  *Sim
	rule *rule
	id   int32 // its place in Sim.channels

	// own is the inputs by which the agents are grouped, and known the number of
	// the rate's inputs from which it was chosen.
	own   []input
	known int
	// A change to or from a state in shared outdates every group, one in crowd
	// the groups at that place, and one in near moves the agent's contacts.
	shared, crowd, near stateSet

	// pooled is set when all agents share a hazard. They are then listed only
	// while they are too few to be found by trying slots at random.
	pooled, listed bool
	pooledRate     float64
	guesses        guesses

	set        buckets.Set
	groups     []group // by bucket
	families   []family
	byKey      map[string]int32  // finds a family
	byPlace    map[int32][]int32 // finds groups
	lastFamily int32             // spares byKey while agents are alike
	outdated   []int32           // groups with members whose rate is not known

	// exposed is set for a contact rule that follows edges: see pressure.go.
	exposed   bool
	pressures []pressure

	dirty bool
}

// family is the groups with the same own inputs, which differ in pressure.
type family struct {
	key    string
	lowest int     // the class of groups[0]
	groups []int32 // by class, or buckets.None
}

type group struct {
	family, class int32
	status        status
	// next caches the group with one contact fewer, and one more, for each own input.
	next []int32
}

type status uint8

const (
	unknown status = iota // and not queued, since it has no members
	queued
	current
)

// build groups the agents afresh.
func (c *channel) build() {
	s, r := c.sim, c.rule
	c.set.Reset()
	c.guesses.left = 0
	c.groups, c.families, c.outdated = c.groups[:0], c.families[:0], c.outdated[:0]
	clear(c.byKey)
	clear(c.byPlace)
	c.chooseInputs()
	c.exposed = r.contact() && !s.mixes()
	c.pooled, c.listed, c.pooledRate = len(c.own) == 0 && !c.exposed, false, math.NaN()
	c.touch()
	if c.pooled {
		return
	}
	c.reserve()
	if c.exposed {
		c.exposeAll()
		return
	}
	s.buffer = s.census.Members(r.from, s.buffer)
	for _, slot := range s.buffer {
		c.seat(slot)
	}
}

func (c *channel) reserve() {
	c.set.Reserve(len(c.sim.census.State))
	if c.exposed {
		c.pressures = pages.Grow(c.pressures, len(c.sim.census.State))
	}
}

func (c *channel) chooseInputs() {
	s := c.sim
	inputs := s.tables[c.rule.amount.id].inputs
	c.own, c.known = c.own[:0], len(inputs)
	c.shared, c.crowd, c.near = stateSet{}, stateSet{}, stateSet{}
	contacts := &c.near
	switch s.kind {
	case completeSpace:
		contacts = &c.shared
	case placesSpace:
		contacts = &c.crowd
	default:
	}
	*contacts = c.rule.isSource
	for _, in := range inputs {
		for state := range uint8(len(s.program.states)) {
			c.shared[state] = c.shared[state] || (in.kind == totalInput && in.covers(state))
			contacts[state] = contacts[state] || (in.kind == nearInput && in.covers(state))
		}
		if s.differs(in) && (in.kind != nearInput || !s.mixes()) {
			c.own = append(c.own, in)
		}
	}
	if place := (input{kind: placeInput}); c.crowd != (stateSet{}) && !slices.Contains(c.own, place) {
		c.own = append(c.own, place)
	}
}

// concerns reports whether the channel must hear of changes to or from a state.
func (c *channel) concerns(state uint8) bool {
	return (state == c.rule.from && state != gone) || c.shared[state] || c.crowd[state] || c.near[state]
}

// touch asks for the channel's total to be found again.
func (c *channel) touch() {
	if !c.dirty {
		c.dirty, c.sim.dirty = true, append(c.sim.dirty, c.id)
	}
}

// changed follows a change of state, which the census already shows.
func (c *channel) changed(slot int32, from, to uint8) {
	c.touch()
	if c.shared[from] || c.shared[to] {
		c.outdateAll()
	}
	if c.crowd[from] || c.crowd[to] {
		c.outdateAt(c.sim.placeOf(slot))
	}
	if c.pooled && !c.listed {
		return
	}
	switch c.rule.from {
	case from:
		c.set.Put(slot, buckets.None)
	case to:
		c.seat(slot)
	}
	if c.near[from] || c.near[to] {
		c.tellContacts(slot, from, to)
	}
}

// seat puts an agent of the rule's state where it belongs, reading all afresh.
func (c *channel) seat(slot int32) {
	c.touch()
	switch {
	case c.exposed:
		c.measure(slot)
		c.reclass(slot, buckets.None)
	case !c.pooled:
		c.put(slot, c.groupOf(c.familyOf(slot), 0))
	case c.listed:
		c.set.Put(slot, 0)
	}
}

func (c *channel) put(slot, id int32) {
	c.set.Put(slot, id)
	if c.groups[id].status == unknown {
		c.groups[id].status, c.outdated = queued, append(c.outdated, id)
	}
}

func (c *channel) familyOf(slot int32) int32 {
	if len(c.own) == 0 && len(c.families) > 0 {
		return 0
	}
	s := c.sim
	s.groupKey = s.key(s.groupKey, c.own, c.rule, slot)
	if int(c.lastFamily) < len(c.families) && c.families[c.lastFamily].key == string(s.groupKey) {
		return c.lastFamily
	}
	if id, ok := c.byKey[string(s.groupKey)]; ok {
		c.lastFamily = id
		return id
	}
	id := c.familyKeyed(string(s.groupKey))
	if c.sim.kind == placesSpace {
		place := s.placeOf(slot)
		c.byPlace[place] = append(c.byPlace[place], c.groupOf(id, 0))
	}
	return id
}

func (c *channel) familyKeyed(key string) int32 {
	id, ok := c.byKey[key]
	if !ok {
		id = int32(len(c.families))
		c.byKey[key], c.families = id, append(c.families, family{key: key})
		c.sim.checkMemoryAfter(1)
	}
	return id
}

func (c *channel) groupOf(familyID int32, class int) int32 {
	f := &c.families[familyID]
	if i := class - f.lowest; uint(i) < uint(len(f.groups)) && f.groups[i] != buckets.None {
		return f.groups[i]
	}
	if len(f.groups) == 0 {
		f.lowest = class
	}
	for ; class < f.lowest; f.lowest-- {
		f.groups = slices.Insert(f.groups, 0, buckets.None)
	}
	for class-f.lowest >= len(f.groups) {
		f.groups = append(f.groups, buckets.None)
	}
	id := c.set.New()
	f.groups[class-f.lowest] = id
	c.groups = append(c.groups, group{family: familyID, class: int32(class)})
	return id
}

func (c *channel) outdateAll() {
	c.touch()
	c.pooledRate = math.NaN()
	for id := range c.groups {
		c.outdate(int32(id))
	}
}

func (c *channel) outdateAt(place int32) {
	c.touch()
	for _, id := range c.byPlace[place] {
		c.outdate(id)
	}
}

func (c *channel) outdate(id int32) {
	switch g := &c.groups[id]; {
	case g.status != current:
	case len(c.set.Members(id)) == 0:
		g.status = unknown
	default:
		g.status, c.outdated = queued, append(c.outdated, id)
	}
}

// total returns the sum of the agents' hazards, or of bounds on them.
func (c *channel) total() float64 {
	s := c.sim
	for {
		total, complete := c.sum()
		// Groups are never removed, so a long run sheds the empty ones here.
		if complete && len(c.groups) <= 1<<12+4*s.census.Living() {
			c.dirty = false
			return total
		}
		c.build()
		s.wire()
	}
}

// sum reports false as soon as the rate reads an input that it had not before.
func (c *channel) sum() (float64, bool) {
	s, r := c.sim, c.rule
	inputs := &s.tables[r.amount.id].inputs
	if c.pooled {
		agents := s.census.Count(r.from)
		if r.from == gone {
			agents = 1
		}
		if agents == 0 {
			return 0, true
		}
		if math.IsNaN(c.pooledRate) {
			c.pooledRate = c.rate(noSlot)
		}
		return c.pooledRate * float64(agents), len(*inputs) == c.known
	}
	for _, id := range c.outdated {
		g, members := &c.groups[id], c.set.Members(id)
		if g.status = unknown; len(members) > 0 {
			g.status = current
			c.set.SetHazard(id, math.Ldexp(c.rate(members[0]), int(g.class)))
		}
		if len(*inputs) != c.known {
			return 0, false
		}
	}
	c.outdated = c.outdated[:0]
	return c.set.Total(), true
}

// rate returns an agent's hazard or, where it is exposed, that for each contact.
func (c *channel) rate(slot int32) float64 {
	s, r := c.sim, c.rule
	sources := 1
	if r.contact() && !c.exposed {
		sources = s.sourcesAround(r, slot)
	}
	if sources == 0 {
		return 0
	}
	return s.value(r.amount, slot) * float64(sources)
}

// followsPlace reports whether an agent's group depends on where it is.
func (c *channel) followsPlace() bool {
	return slices.ContainsFunc(c.own, func(in input) bool {
		return in.kind == placeInput || in.kind == placeAttrInput || in.kind == nearInput
	}) || c.exposed
}
