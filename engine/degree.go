package engine

import (
	"slices"

	"epish/engine/internal/links"
	"epish/engine/internal/storage/sumtree"
)

// SampleByDegree returns count different agents, each drawn in proportion to
// its contacts, or all that have any if there are fewer.
func (s *Sim) SampleByDegree(count int) ([]Agent, error) {
	if s.kind == completeSpace || count <= 0 {
		return s.Sample(AnyState, count)
	}
	degree := func(slot int32) int {
		if s.census.State[slot] == gone {
			return 0
		}
		return s.near(input{nearInput, anyState}, slot, s.census.State[slot], allLayers)
	}
	slots, random := s.tryByDegree(count), s.stream()
	if len(slots) == count {
		return s.agentsIn(slots), nil
	}
	var tree sumtree.Tree
	tree.Reserve(len(s.census.State))
	for slot := range int32(len(s.census.State)) {
		tree.Set(slot, float64(degree(slot)))
	}
	for _, slot := range slots {
		tree.Set(slot, 0)
	}
	for len(slots) < count && tree.Total() > 0 {
		slots = append(slots, tree.Pick(random.Float64()))
		tree.Set(slots[len(slots)-1], 0)
	}
	return s.agentsIn(slots), nil
}

// tryByDegree picks stubs at random, as if every row were as long as the
// longest, and gives up when listing the degrees would have been as quick.
func (s *Sim) tryByDegree(count int) (slots []int32) {
	if s.kind != networkSpace || count > 64 {
		return nil
	}
	var row links.Row
	random, states, longest := s.stream(), s.census.State, s.links.Longest()
	for tries := 4 * len(states); tries > 0 && len(slots) < count; tries-- {
		slot, i := int32(random.IntN(len(states))), random.IntN(longest)
		s.links.In(slot, &row)
		if i < len(row.Ends) && states[slot] != gone && states[row.Ends[i]] != gone &&
			s.carries(&row, i, allLayers) && !slices.Contains(slots, slot) {
			slots = append(slots, slot)
		}
	}
	return slots
}
