package space

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"epish/engine/internal/attrs"
	"epish/engine/internal/model"
	"epish/engine/internal/population"
	"epish/engine/internal/storage/sumtree"
	"epish/internal/base/rng"
)

// mostAgents keeps slots within 32 bits, with room for births.
const mostAgents = 1 << 30

// Contacts answers questions about contacts in any Space.
type Contacts struct {
	Space
	// Each of these is the Space, or nil if it is no such thing.
	Crowds    Crowds
	Edges     Edges
	Timetable Timetable
	Walkable  Walkable
	Groups    Groups

	News
	Layout     Layout
	Layers     Layers
	PlaceAttrs attrs.Table

	agents *population.Population
	row    Row // a buffer
}

// Connect makes the space, to which it gives base with c's News.
func (c *Contacts) Connect(base Base, open func(Base) Space) {
	base.News, c.agents, c.Layers.switched = &c.News, base.Agents, &c.Rearranged
	c.Space = open(base)
	c.Crowds, _ = c.Space.(Crowds)
	c.Edges, _ = c.Space.(Edges)
	c.Timetable, _ = c.Space.(Timetable)
	c.Walkable, _ = c.Space.(Walkable)
	c.Groups, _ = c.Space.(Groups)
}

// Check checks the space, and that each of a model's rules makes sense in it.
func (c *Contacts) Check(m *model.Model) (err error) {
	if c.Space == nil {
		return errors.New("the scenario has no space; give it a graph, groups, places or a grid")
	}
	if c.Layout, err = c.Space.Layout(); err != nil {
		return err
	}
	c.Layers.names = c.Layout.Layers
	for _, r := range m.Rules {
		layer := AllLayers
		switch {
		case r.Timing == model.ByProb && r.ByContact() && m.Step == 0 && c.Walkable == nil:
			err = errors.New("prob is a chance per step, or per encounter among walkers, and this scenario has neither; add step = 1 to the model, or give a rate")
		case r.Timing == model.ByDelay && r.ByContact() && c.Edges == nil:
			err = errors.New("by with after is one attempt along each edge, and moving agents have no edges; give a rate or a prob")
		case r.Group != "":
			_, err = c.FindGroup(r.Group)
		}
		if err == nil && r.Layer != "" {
			layer, err = c.Layers.Named(r.Layer)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", r.Label, err)
		}
		c.Layers.ofRule = append(c.Layers.ofRule, layer)
	}
	if agents := c.Layout.Agents; agents < 0 || agents > mostAgents {
		return fmt.Errorf("there are %d agents; there must be from 0 to %d", agents, mostAgents)
	}
	return nil
}

// Reset begins a replicate, for all but the Space.
func (c *Contacts) Reset() {
	c.Layers.reset()
	c.PlaceAttrs.Reset(c.Layout.PlaceAttrs, nil)
}

// CopyFrom makes c and its Space the same as other's.
func (c *Contacts) CopyFrom(other *Contacts) {
	c.Layout = other.Layout
	c.Layers.copyFrom(&other.Layers)
	c.PlaceAttrs.CopyFrom(&other.PlaceAttrs)
	c.Space.CopyFrom(other.Space)
}

// InCrowds reports whether contacts are counted, and not followed edge by edge.
func (c *Contacts) InCrowds() bool { return c.Crowds != nil && c.Mixing() != AlongEdges }

// AllMeet reports whether they are all in one crowd.
func (c *Contacts) AllMeet() bool { return c.Crowds != nil && c.Mixing() == Everyone }

// MayChange reports whether contacts could change with no change of state and no action on them.
func (c *Contacts) MayChange() bool {
	return c.Layout.Places != nil || (c.Timetable != nil && !math.IsInf(c.Timetable.NextChange(), 1))
}

// Near counts the contacts that a filter covers, of an agent in a state.
func (c *Contacts) Near(slot int32, state uint8, f model.Filter, layer int) (n int) {
	if c.InCrowds() {
		if n = c.Crowds.CountAround(slot, f); f.Covers(state) {
			n--
		}
		return n
	}
	c.In(slot, &c.row)
	for i, other := range c.row.Ends {
		if f.Covers(c.agents.State(other)) && c.Layers.Carry(&c.row, i, layer) {
			n++
		}
	}
	return n
}

// SourcesAround counts a rule's sources in contact with an agent, InCrowds.
func (c *Contacts) SourcesAround(r *model.Rule, slot int32) (n int) {
	for _, state := range r.By {
		n += c.Crowds.CountAround(slot, model.Filter(state))
	}
	if r.IsSource[r.From] {
		n--
	}
	return n
}

// DrawSource returns one of the sources through whom a rule could act on an agent, by weight.
func (c *Contacts) DrawSource(r *model.Rule, slot int32, random rng.Source) int32 {
	if c.InCrowds() {
		return c.Crowds.DrawSource(r, slot, random)
	}
	row, source, sum := &c.row, int32(population.NoSlot), 0.0
	c.In(slot, row)
	for i, other := range row.Ends {
		if r.IsSource[c.agents.State(other)] && c.Layers.Carry(row, i, c.Layers.Of(r)) {
			if sum += row.Weight(i); random.Float64()*sum < row.Weight(i) {
				source = other
			}
		}
	}
	return source
}

// SampleByDegree returns count different slots, each drawn in proportion to its
// contacts, or all that have any if there are fewer.
func (c *Contacts) SampleByDegree(count int, random *rng.Source) []int32 {
	if c.AllMeet() || count == 0 {
		return c.agents.Sample(model.Anyone, count, random)
	}
	slots := c.tryByDegree(count, random)
	if len(slots) == count {
		return slots
	}
	var tree sumtree.Tree
	tree.Reserve(c.agents.Slots())
	for slot, state := range c.agents.States() {
		if state != model.Gone {
			tree.Set(int32(slot), float64(c.Near(int32(slot), state, model.Anyone, AllLayers)))
		}
	}
	for _, slot := range slots {
		tree.Set(slot, 0)
	}
	for len(slots) < count && tree.Total() > 0 {
		slots = append(slots, tree.Pick(random.Float64()))
		tree.Set(slots[len(slots)-1], 0)
	}
	return slots
}

// tryByDegree picks stubs at random, as if every row were as long as the
// longest, and gives up when listing the degrees would have been as quick.
func (c *Contacts) tryByDegree(count int, random *rng.Source) (slots []int32) {
	if c.Edges == nil || count > 64 {
		return nil
	}
	row, states, longest := &c.row, c.agents.States(), c.Edges.MostEdges()
	for tries := 4 * len(states); tries > 0 && len(slots) < count; tries-- {
		slot, i := int32(random.IntN(len(states))), random.IntN(longest)
		c.In(slot, row)
		if i < len(row.Ends) && states[slot] != model.Gone && states[row.Ends[i]] != model.Gone &&
			c.Layers.Carry(row, i, AllLayers) && !slices.Contains(slots, slot) {
			slots = append(slots, slot)
		}
	}
	return slots
}
