// Package complete is the space in which everyone is in contact, newborns too.
package complete

import (
	"fmt"
	"slices"

	"epish/engine/graph"
	"epish/engine/internal/model"
	"epish/engine/internal/space"
	"epish/engine/internal/space/network"
	"epish/internal/base/memory"
	"epish/internal/base/rng"
)

// Complete stores no edge until one must be removed, and is a network from then on.
type Complete struct {
	*network.Network
	stored bool
}

// New returns the space of a complete graph.
func New(base space.Base, g *graph.Graph) *Complete { return &Complete{Network: network.New(base, g)} }

func (c *Complete) Reset() error {
	c.stored = false
	return c.Network.Reset()
}

func (c *Complete) CopyFrom(from space.Space) {
	other := from.(*Complete)
	c.stored = other.stored
	c.Network.CopyFrom(other.Network)
}

func (c *Complete) Mixing() space.Mixing {
	if c.stored {
		return space.AlongEdges
	}
	return space.Everyone
}

func (c *Complete) Out(slot int32, row *space.Row) {
	if c.stored {
		c.Network.Out(slot, row)
	} else {
		*row = space.Row{Ends: c.allBut(slot)}
	}
}

func (c *Complete) In(slot int32, row *space.Row) { c.Out(slot, row) }

func (c *Complete) allBut(slot int32) []int32 {
	return slices.DeleteFunc(c.Agents.List(model.Anyone), func(other int32) bool { return other == slot })
}

func (c *Complete) CountAround(_ int32, f model.Filter) int { return c.Agents.Total(f) }

func (c *Complete) DrawSource(r *model.Rule, slot int32, random rng.Source) int32 {
	for states := c.Agents.States(); ; {
		if other := int32(random.IntN(len(states))); other != slot && r.IsSource[states[other]] {
			return other
		}
	}
}

func (c *Complete) AddEdge(e space.WeightedEdge) bool { return c.stored && c.Network.AddEdge(e) }

func (c *Complete) StoreEdges() error {
	if c.stored {
		return nil
	}
	const most, remedy = 10_000, "isolate agents in a state of their own"
	n := c.Agents.Living()
	if n > most {
		return fmt.Errorf("removing an edge means storing all the others, and this complete graph has %d agents; keep to %d, or %s", n, most, remedy)
	}
	if err := memory.Require(8*float64(n)*float64(n), "the edges of the complete graph", remedy); err != nil {
		return err
	}
	c.stored = true
	c.JoinAll(c.Agents.List(model.Anyone))
	return nil
}

func (c *Complete) BeforeBirth(slot, place int32) {
	if c.stored {
		c.Network.BeforeBirth(slot, place)
	}
}

func (c *Complete) AfterBirth(slot int32) {
	if !c.stored && !c.News.EdgeAdded.HasListeners() {
		return
	}
	for _, other := range c.allBut(slot) {
		if e := (space.WeightedEdge{Edge: space.Edge{From: other, To: slot}, Weight: 1}); c.stored {
			c.AddNewEdge(e)
		} else {
			c.News.EdgeAdded.Send(e)
		}
	}
}
