package engine

import (
	"epish/engine/internal/population"
	"epish/engine/internal/space"
)

// names turns agents and places into the text that users know them by.
type names struct {
	agents population.Names
	places space.PlaceNames
}

// AgentName returns the name of an agent's node or, if it has none, its number
// counted from 1. Newborns on a graph with names of its own are "born:1" and so on.
func (n *names) AgentName(a Agent) string { return n.agents.Of(a) }

// PlaceName returns the name of Event.Place: a node's name, a cell's "x,y", or "".
func (n *names) PlaceName(place int32) string {
	if place < 0 {
		return ""
	}
	return n.places.Name(int(place))
}
