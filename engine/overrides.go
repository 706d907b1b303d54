package engine

import (
	"slices"

	"epish/engine/internal/storage/attrs"
)

// paramUse is what is known of whether a parameter's value matters.
type paramUse uint8

const (
	notOverridden paramUse = iota
	overridden
	readByAttr // which has made use of the present value
	readByRule
)

func (s *Sim) checkOverridden(param int) {
	if s.paramUses[param] != readByRule && s.everyoneOverrides(param) {
		s.paramUses[param] = overridden
	}
}

func (s *Sim) everyoneOverrides(param int) bool {
	name := s.program.paramNames[param]
	complete := func(table attrs.Table, size int, exempt func(at int) bool) bool {
		i := table.Index(name)
		for at := 0; i >= 0 && at < size; at++ {
			if table[i].Get(int32(at)) == attrs.Missing && !exempt(at) {
				return false
			}
		}
		return i >= 0 && size > 0
	}
	everyone := complete(s.attrs, len(s.census.State), func(slot int) bool { return s.census.State[slot] == gone }) ||
		(s.kind == placesSpace && complete(s.placeAttrs, s.data.Nodes, func(int) bool { return false }))
	return everyone && !slices.ContainsFunc(s.program.quantities, func(q *quantity) bool { return q.param == param && q.rule.from == gone })
}

// Overridden lists the parameters whose values have come to nothing: at the start,
// or when they were set or scaled, every agent or place had an attribute of that
// name, no attribute's function has read them since, and no rule's ever has.
func (s *Sim) Overridden() (names []string) {
	for param, use := range s.paramUses {
		if use == overridden && s.everyoneOverrides(param) {
			names = append(names, s.program.paramNames[param])
		}
	}
	return names
}
