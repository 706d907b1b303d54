package engine

import (
	"epish/engine/internal/space/groups"
	"epish/engine/internal/storage/sparse"
)

// Groups is a population that is stored as counts, so that memory follows the groups and
// the states, and not the agents. It never changes. NewGroups makes it.
type Groups struct{ plan *groups.Plan }

// GroupsSpec describes Groups.
type GroupsSpec struct {
	// Names are 1, 2 and so on if there are none.
	Names []string
	Sizes []int64
	// Contacts is one layer with no name, or any number with names. An entry is the mean number of
	// contacts that one agent of the row's group has with the column's. A rule with By gives that
	// agent its rate times each entry, times the sources' share of the living in the column's
	// group. Without any layer, each group mixes only with itself, at 1.
	Contacts []Layer
	// Reciprocal averages the two totals of the contacts between each pair of groups.
	Reciprocal bool
	// Attrs has, for each attribute, a number for each group or a text for each. They override parameters.
	Attrs map[string][]Value
	// Travel is each agent's rate of going from the row's group to the column's.
	Travel []Entry
	Moves  []Move
}

// Entry is the Value in a Row and a Column of a matrix, counted from 0. Entries for one place add up.
type Entry = sparse.Entry

// Layer is a contact matrix, with a Name and Entries.
type Layer = groups.Layer

// Move takes a Count of agents, or each with the chance Share, From one group To another at a Time:
// at random across states, or from one State. With no From they enter, in State or the
// first, and with no To they leave. Moves at one time all draw on the counts from before it.
type Move = groups.Move

// NewGroups checks a spec.
func NewGroups(spec GroupsSpec) (Groups, error) {
	plan, err := groups.NewPlan(groups.Spec(spec))
	if err != nil {
		return Groups{}, err
	}
	return Groups{plan}, nil
}

// Spec returns the groups' names, sizes, contacts and travel, as they are run.
func (g Groups) Spec() GroupsSpec { return GroupsSpec(g.plan.Spec()) }

// Names lists the groups.
func (g Groups) Names() []string { return g.plan.Names() }

// Find returns the number of the group with a name.
func (g Groups) Find(name string) (int, error) {
	group, err := g.plan.Find(name)
	return int(group), err
}

// Moves returns the number of dated moves.
func (g Groups) Moves() int { return g.plan.MoveCount() }

// Doubts words what suggests a mistake, such as a contact matrix that fits the sizes only when transposed.
func (g Groups) Doubts() []string { return g.plan.Doubts() }

// String gives the population's extent.
func (g Groups) String() string { return g.plan.String() }

// CountIn returns the number of agents in a state and a group.
func (s *Sim) CountIn(state, group string) (int, error) {
	f, err := s.model.Filter(state)
	if err != nil {
		return 0, err
	}
	number, err := s.world.Contacts.FindGroup(group)
	if err != nil {
		return 0, err
	}
	return int(s.world.Agents.CountIn(number, f)), nil
}
