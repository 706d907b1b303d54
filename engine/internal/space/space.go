// Package space says what a space is: who is in contact with whom. Each space is
// a package below this one, and processes know them only by these interfaces.
package space

import (
	"epish/engine/graph"
	"epish/engine/internal/clock"
	"epish/engine/internal/model"
	"epish/engine/internal/notify"
	"epish/engine/internal/population"
	"epish/engine/internal/storage/csr"
	"epish/engine/internal/storage/links"
	"epish/engine/internal/storage/rooms"
	"epish/engine/internal/streams"
	"epish/internal/base/rng"
)

// NoPlace is the place of an agent in a space without places.
const NoPlace = -1

// Row is the contacts of one slot.
type Row = links.Row

// Space is what every space does. Base has the methods that one whose agents
// neither move nor mix can leave out.
type Space interface {
	// Layout checks the space's settings, once. A fork gets its parent's instead.
	Layout() (Layout, error)
	// Reset begins a replicate, whose agents are all in the first state.
	Reset() error
	// CopyFrom takes all that Layout and the replicate have put in another of its type.
	CopyFrom(Space)

	Mixing() Mixing
	// Out sets row to the contacts whom a slot can reach, some of which may be empty
	// slots, and In to those who can reach it. Lists stay good until the space changes.
	Out(slot int32, row *Row)
	In(slot int32, row *Row)
	PlaceOf(slot int32) int32

	// FindRoom returns a place for a newborn, or false if the space is full.
	FindRoom() (place int32, ok bool)
	// BeforeBirth readies an empty slot, and AfterBirth follows its change of state.
	BeforeBirth(slot, place int32)
	AfterBirth(slot int32)
	AfterDeath(slot int32)
}

// Layout is what never changes about a space.
type Layout struct {
	Agents int
	// Groups, unless nil, holds the sizes of the groups that are counted instead.
	Groups []int64
	// Nodes, unless nil, gives the agents their names and attributes.
	Nodes *graph.Graph
	// Graph, unless nil, holds the agents' edges until FirstEdit is sent.
	Graph    *csr.Data
	Large    bool // its edges outgrow the cache
	Directed bool
	Layers   []string
	// Places is nil unless agents have places, and so can move.
	Places     PlaceNames
	PlaceAttrs []csr.Column
	PlaceCount int
	// ChangesForEver says that contacts can go on changing for ever, with no action.
	ChangesForEver bool
}

// PlaceNames names places.
type PlaceNames interface{ Name(place int) string }

// Mixing says how contacts are best found.
type Mixing uint8

// A space whose agents do not meet AlongEdges must have Crowds.
const (
	AlongEdges Mixing = iota
	WithinPlaces
	Everyone
)

// Crowds is a space in which all the agents around one are in contact, so that
// counts serve where a graph needs edges.
type Crowds interface {
	// CountAround counts the agent itself too. Where Everyone mixes, any slot will do.
	CountAround(slot int32, f model.Filter) int
	// DrawSource returns one of a rule's sources around an agent.
	DrawSource(r *model.Rule, slot int32, random rng.Source) int32
}

// Edge names an edge by its ends' slots.
type Edge struct {
	From, To int32
	Layer    uint8
}

// WeightedEdge is an Edge with its weight.
type WeightedEdge struct {
	Edge
	Weight float64
}

// Edges is a space whose contacts last, so that they can be edited, isolated and
// attempted along.
type Edges interface {
	// AddEdge reports false if the edge was there, and RemoveEdge if it was not.
	AddEdge(WeightedEdge) bool
	RemoveEdge(Edge) bool
	// StoreEdges must come before RemoveEdge and Isolate.
	StoreEdges() error
	// Isolate takes a slot's edges out of use for a hold, but in the kept layers.
	Isolate(slot int32, hold int, kept []int)
	EndIsolation(slot int32, hold int)
	// HeldOut and HeldIn are Out and In for the edges that isolation holds.
	HeldOut(slot int32, row *Row)
	HeldIn(slot int32, row *Row)
	// StillJoins reports whether an edge that once had a weight is in use, and has one.
	StillJoins(Edge) bool
	// MostEdges bounds the length of any row of In.
	MostEdges() int
}

// Timetable is a space whose contacts change at fixed times.
type Timetable interface {
	// NextChange returns +Inf if there is none.
	NextChange() float64
	MakeDueChanges()
}

// Walkable is a space of places, between which the model's moves take agents.
type Walkable interface {
	Crowds
	// Wander moves a walker by 64 random bits, and more if it needs them. It
	// returns the place that it left, or NoPlace if there was nowhere to go.
	Wander(slot int32, bits uint64, more *rng.Source) (from int32)
	MoveTo(slot, place int32) (from int32)
	// Occupancy is concrete, as it is read at every move.
	Occupancy() rooms.Occupancy
}

// News is what a space says of itself.
type News struct {
	// An edge is added or removed whether or not an isolation holds it, and
	// switched when it goes into use or out of it.
	EdgeAdded    notify.Signal[WeightedEdge]
	EdgeRemoved  notify.Signal[Edge]
	EdgeSwitched notify.Signal[Edge]
	FirstEdit    notify.Plain
	// Rearranged says that anyone's contacts, or the Mixing, may have changed.
	Rearranged notify.Plain
	// Leaving names an agent whose edges are about to change with its place.
	Leaving notify.Signal[int32]
}

// Base is what a space is given, and embeds.
type Base struct {
	Model   *model.Model
	Agents  *population.Population
	Clock   *clock.Clock
	Streams *streams.Streams
	News    *News
}

func (*Base) Reset() error            { return nil }
func (*Base) CopyFrom(Space)          {}
func (*Base) Mixing() Mixing          { return AlongEdges }
func (*Base) PlaceOf(int32) int32     { return NoPlace }
func (*Base) FindRoom() (int32, bool) { return NoPlace, true }
func (*Base) BeforeBirth(_, _ int32)  {}
func (*Base) AfterBirth(int32)        {}
func (*Base) AfterDeath(int32)        {}

// DrawPlace returns one of the places below n that fit, or false.
func DrawPlace(n int, fits func(int32) bool, random *rng.Source) (int32, bool) {
	for range min(n, 64+n/8) {
		if i := int32(random.IntN(n)); fits(i) {
			return i, true
		}
	}
	choice, seen := int32(NoPlace), 0
	for i := range int32(n) {
		if fits(i) {
			if seen++; random.IntN(seen) == 0 {
				choice = i
			}
		}
	}
	return choice, seen > 0
}
