package model

import (
	"fmt"
	"slices"

	"epish/internal/base/spell"
)

const (
	// AnyState is the name that stands for every state.
	AnyState = "*"
	// Gone is the state before a birth and after a death.
	Gone       = 255
	MostStates = 250
)

// StateSet is indexed by state, Gone included.
type StateSet [256]bool

// Index numbers Gone and the states from 0, for lists that are shorter than a StateSet.
func Index(state uint8) uint8 { return state + 1 }

// Filter is one state, or Anyone.
type Filter int

// Anyone covers all the living.
const Anyone Filter = -1

// Covers reports whether the agents in a state pass the filter.
func (f Filter) Covers(state uint8) bool { return f == Filter(state) || (f == Anyone && state != Gone) }

// Filter resolves the name of a state, or AnyState.
func (m *Model) Filter(name string) (Filter, error) {
	if name == AnyState {
		return Anyone, nil
	}
	state, err := m.State(name)
	return Filter(state), err
}

func (m *Model) checkStates() error {
	if len(m.States) == 0 || len(m.States) > MostStates {
		return fmt.Errorf("the model has %d states; give from 1 to %d", len(m.States), MostStates)
	}
	for i, name := range m.States {
		if name == "" || name == AnyState {
			return fmt.Errorf("%q cannot be a state; give it a name such as \"S\"", name)
		}
		if slices.Index(m.States, name) < i {
			return fmt.Errorf("state %q is listed twice; list each once", name)
		}
	}
	return nil
}

// State resolves the name of a state.
func (m *Model) State(name string) (uint8, error) {
	for i, state := range m.States {
		if state == name {
			return uint8(i), nil
		}
	}
	return 0, spell.Unknown("state", name, m.States)
}

// end resolves one end of a transition, where "" is birth or death.
func (m *Model) end(name string) (uint8, error) {
	if name == "" {
		return Gone, nil
	}
	return m.State(name)
}

// ends is end that also takes AnyState.
func (m *Model) ends(name string) ([]uint8, error) {
	if name != AnyState {
		state, err := m.end(name)
		return []uint8{state}, err
	}
	all := make([]uint8, len(m.States))
	for i := range all {
		all[i] = uint8(i)
	}
	return all, nil
}

// StatesNamed resolves a list of states, without repeats.
func (m *Model) StatesNamed(names []string) ([]uint8, error) {
	var states []uint8
	for _, name := range names {
		if name == "" {
			return nil, spell.Unknown("state", name, m.States)
		}
		some, err := m.ends(name)
		if err != nil {
			return nil, err
		}
		states = append(states, some...)
	}
	slices.Sort(states)
	return slices.Compact(states), nil
}

// SetOf returns the set of some states.
func SetOf(states []uint8) (set StateSet) {
	for _, state := range states {
		set[state] = true
	}
	return set
}
