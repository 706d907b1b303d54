package channels

import (
	"math"
	"slices"

	"epish/engine/internal/model"
	"epish/engine/internal/process/channels/buckets"
	"epish/engine/internal/space"
	"epish/engine/internal/storage/pages"
	"epish/engine/internal/storage/reuse"
	"epish/engine/internal/values"
	"epish/engine/internal/world"
)

// channel runs one rate rule. It sorts the agents in the
// rule's state into groups that agree on all that the rate has read, so the rate
// is found once for a group. Rates are found only between events, when the
// replicate is consistent, and only for groups that have members.
type channel struct {
	set  *Set
	w    *world.World
	rule *model.Rule
	id   int32 // its place among the active ones
	method

	// own is the inputs by which the agents are grouped.
	own      []values.Input
	buckets  buckets.Set
	groups   []group // by bucket
	families []family
	byKey    map[string]int32  // finds a family
	byPlace  map[int32][]int32 // finds groups
	outdated []int32           // groups with members whose rate is not known
	// exposures is by slot, for a channel that is alongEdges.
	exposures []exposure
}

// method is the part of a channel that owns no memory.
type method struct {
	// known is the number of the rate's inputs from which own was chosen.
	known int
	// A change to or from a state in shared outdates every group, one in crowd
	// the groups at that place, and one in near regroups the agent's contacts.
	shared, crowd, near model.StateSet
	// alongEdges is set for a contact rule that follows edges, and allMeet
	// in a space where everyone is in contact.
	alongEdges, allMeet bool

	// pooled is set when all agents share a hazard. They are then listed only
	// while they are too few to be found by trying slots at random.
	pooled, listed bool
	pooledRate     float64
	guesses        guesses

	lastFamily    int32 // spares byKey while agents are alike
	totalOutdated bool
}

func (c *channel) copyFrom(other *channel) {
	c.method, c.own, c.byKey = other.method, reuse.Slice(c.own, other.own), reuse.Map(c.byKey, other.byKey)
	c.outdated, c.exposures = reuse.Slice(c.outdated, other.outdated), reuse.Slice(c.exposures, other.exposures)
	c.buckets.CopyFrom(&other.buckets)
	c.groups = reuse.Each(c.groups, other.groups, func(g, from *group) {
		*g = group{from.family, from.class, from.status, reuse.SliceOrNil(g.next, from.next)}
	})
	c.families = reuse.Each(c.families, other.families, func(f, from *family) { *f = family{from.key, from.lowest, reuse.Slice(f.groups, from.groups)} })
	clear(c.byPlace)
	for place, groups := range other.byPlace {
		c.byPlace[place] = slices.Clone(groups)
	}
}

// family is the groups with the same own inputs, which differ in exposure.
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

// groupAgents groups the agents afresh.
func (c *channel) groupAgents() {
	r := c.rule
	c.buckets.Reset()
	c.guesses.left = 0
	c.groups, c.families, c.outdated = c.groups[:0], c.families[:0], c.outdated[:0]
	clear(c.byKey)
	clear(c.byPlace)
	c.chooseInputs()
	c.alongEdges, c.allMeet = r.ByContact() && !c.w.Contacts.InCrowds(), c.w.Contacts.AllMeet()
	c.pooled, c.listed, c.pooledRate = len(c.own) == 0 && !c.alongEdges, false, math.NaN()
	c.outdateTotal()
	if c.pooled {
		return
	}
	c.reserve()
	if c.alongEdges {
		c.exposeAll()
		return
	}
	c.set.slots = c.w.Agents.Members(r.From, c.set.slots)
	for _, slot := range c.set.slots {
		c.regroup(slot)
	}
}

func (c *channel) reserve() {
	c.buckets.Reserve(c.w.Agents.Slots())
	if c.alongEdges {
		c.exposures = pages.Grow(c.exposures, c.w.Agents.Slots())
	}
}

func (c *channel) chooseInputs() {
	inputs := c.w.Quantities.Inputs(c.rule.Amount)
	c.own, c.known = c.own[:0], len(inputs)
	c.shared, c.crowd, c.near = model.StateSet{}, model.StateSet{}, model.StateSet{}
	contacts := &c.near
	switch c.w.Contacts.Mixing() {
	case space.Everyone:
		contacts = &c.shared
	case space.WithinPlaces:
		contacts = &c.crowd
	case space.AlongEdges:
	}
	*contacts = c.rule.IsSource
	for _, in := range inputs {
		for state := range uint8(len(c.w.Model.States)) {
			c.shared[state] = c.shared[state] || (in.Kind == values.Total && in.Covers(state))
			contacts[state] = contacts[state] || (in.Kind == values.Near && in.Covers(state))
		}
		if c.w.Quantities.Differs(in) && (in.Kind != values.Near || !c.w.Contacts.InCrowds()) {
			c.own = append(c.own, in)
		}
	}
	if place := (values.Input{Kind: values.Place}); c.crowd != (model.StateSet{}) && !slices.Contains(c.own, place) {
		c.own = append(c.own, place)
	}
}

// concerns reports whether the channel must hear of changes to or from a state.
func (c *channel) concerns(state uint8) bool {
	return (state == c.rule.From && state != model.Gone) || c.shared[state] || c.crowd[state] || c.near[state]
}

// outdateTotal asks for the channel's total to be found again.
func (c *channel) outdateTotal() {
	if !c.totalOutdated {
		c.totalOutdated, c.set.outdated = true, append(c.set.outdated, c.id)
	}
}

// regroup puts an agent of the rule's state where it belongs, reading all afresh.
func (c *channel) regroup(slot int32) {
	c.outdateTotal()
	switch {
	case c.alongEdges:
		c.recountExposure(slot)
		c.regroupByExposure(slot, buckets.None)
	case !c.pooled:
		c.addToGroup(slot, c.groupOf(c.familyOf(slot), 0))
	case c.listed:
		c.buckets.Put(slot, 0)
	}
}

func (c *channel) addToGroup(slot, id int32) {
	c.buckets.Put(slot, id)
	if c.groups[id].status == unknown {
		c.groups[id].status, c.outdated = queued, append(c.outdated, id)
	}
}

func (c *channel) familyOf(slot int32) int32 {
	if len(c.own) == 0 && len(c.families) > 0 {
		return 0
	}
	c.set.key = c.w.Quantities.Key(c.set.key, c.own, c.rule, slot)
	if int(c.lastFamily) < len(c.families) && c.families[c.lastFamily].key == string(c.set.key) {
		return c.lastFamily
	}
	if id, ok := c.byKey[string(c.set.key)]; ok {
		c.lastFamily = id
		return id
	}
	id := c.familyKeyed(string(c.set.key))
	if c.w.Contacts.Mixing() == space.WithinPlaces {
		place := c.w.Contacts.PlaceOf(slot)
		c.byPlace[place] = append(c.byPlace[place], c.groupOf(id, 0))
	}
	return id
}

func (c *channel) familyKeyed(key string) int32 {
	id, ok := c.byKey[key]
	if !ok {
		id = int32(len(c.families))
		c.byKey[key], c.families = id, append(c.families, family{key: key})
		c.w.CheckMemoryAfter(1)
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
	id := c.buckets.New()
	f.groups[class-f.lowest] = id
	c.groups = append(c.groups, group{family: familyID, class: int32(class)})
	return id
}

// followsPlace reports whether an agent's group depends on where it is.
func (c *channel) followsPlace() bool {
	return slices.ContainsFunc(c.own, func(in values.Input) bool {
		return in.Kind == values.Place || in.Kind == values.PlaceAttr || in.Kind == values.Near
	}) || c.alongEdges
}
