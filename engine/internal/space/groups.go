package space

import (
	"errors"

	"epish/engine/internal/model"
	"epish/engine/internal/storage/sparse"
)

// Groups is a space whose agents are only counted. The number of a group stands in for a
// slot, and the group is its members' place.
type Groups interface {
	Crowds
	Find(name string) (int32, error)
	HasAttr(name string) bool
	// Contacts returns the sum of the layers that carry.
	Contacts(carries func(layer int) bool) *Mixture
	// Travel gives each agent's rate of going from the row's group to the column's.
	Travel() *sparse.Matrix
	// Moves is in the order in which they draw on the counts. States is by Move.State.
	Moves() (moves []Move, states []model.Filter)
	// Describe locates a move in an error.
	Describe(m *Move) string
}

// Mixture is a contact matrix, with a row for each group at risk, and its transpose. It never changes.
type Mixture struct{ ByTarget, BySource *sparse.Matrix }

// Outside is where moves enter from and leave for.
const Outside = -1

// Move takes a Count or, if it is above 0, a Share of a group's agents to another.
type Move struct {
	Time, Share float64
	Count       int64
	From, To    int32
	State       int32
	Row         int32 // its place in the user's list
}

// GroupContacts returns the contacts through which a rule acts now.
func (c *Contacts) GroupContacts(r *model.Rule) *Mixture {
	own := c.Layers.Of(r)
	return c.Groups.Contacts(func(layer int) bool { return !c.Layers.IsOff(uint8(layer)) && (own == AllLayers || own == layer) })
}

// HasTravel reports whether agents travel between groups.
func (c *Contacts) HasTravel() bool { return c.Groups != nil && len(c.Groups.Travel().Values) > 0 }

// FindGroup resolves the name of a group.
func (c *Contacts) FindGroup(name string) (int32, error) {
	if c.Groups == nil {
		return 0, errors.New("only a space from epi.space.groups has groups; this scenario's space is another kind")
	}
	return c.Groups.Find(name)
}
