package engine

import (
	"errors"
	"math"
	"slices"

	"epish/engine/internal/links"
	"epish/engine/internal/storage/attrs"
	"epish/internal/base/spell"
)

// View is what a Func may read of an agent and of the replicate. After a bad
// read the methods return zero and Err reports why.
type View struct {
	sim   *Sim
	slot  int32
	state uint8
	layer int
	table *table // notes the reads, unless nil
	// timeless is set for a tabulated rate, which holds until an input changes.
	timeless bool
	err      error
}

// input is one thing that a quantity reads. Parameters are none, since
// SetParam forgets every value.
type input struct {
	kind  inputKind
	index int // of a state, anyState or a column
}

type inputKind uint8

const (
	nearInput inputKind = iota
	attrInput
	placeAttrInput
	placeInput
	agentInput
	totalInput
	timeInput
)

const (
	anyState  = -1
	allLayers = -1
	noSlot    = -1
)

// covers reports whether an input that counts agents counts those in a state.
func (in input) covers(state uint8) bool {
	return in.index == int(state) || (in.index == anyState && state != gone)
}

// read returns an input's value for the agent, in a state, in a slot.
func (s *Sim) read(in input, slot int32, state uint8, layer int) uint64 {
	switch in.kind {
	case nearInput:
		return uint64(s.near(in, slot, state, layer))
	case attrInput, placeAttrInput:
		column, at := s.column(in, slot)
		return uint64(column.Get(at))
	case placeInput:
		return uint64(s.placeOf(slot))
	case agentInput:
		return uint64(s.agentIn(slot))
	case totalInput:
		return uint64(s.total(in.index))
	default:
		return math.Float64bits(s.now)
	}
}

func (s *Sim) total(state int) int {
	if state == anyState {
		return s.census.Living()
	}
	return s.census.Count(uint8(state))
}

func (s *Sim) column(in input, slot int32) (*attrs.Column, int32) {
	if in.kind == placeAttrInput {
		return s.placeAttrs[in.index], s.placeOf(slot)
	}
	return s.attrs[in.index], slot
}

// near counts an agent's contacts in the state that in covers.
func (s *Sim) near(in input, slot int32, state uint8, layer int) int {
	n := 0
	switch {
	case s.kind == completeSpace:
		n = s.total(in.index)
	case s.kind == placesSpace && in.index == anyState:
		n = s.walkers.Size(s.placeOf(slot))
	case s.kind == placesSpace:
		n = len(s.walkers.Beside(slot, uint8(in.index)))
	default:
		var row links.Row
		s.edgesIn(slot, &row)
		for i, other := range row.Ends {
			if in.covers(s.census.State[other]) && s.carries(&row, i, layer) {
				n++
			}
		}
		return n
	}
	if in.covers(state) {
		n--
	}
	return n
}

var errNoAgent = errors.New("a birth's rate is a total, so it has no agent to read; use totals and parameters")

func (v *View) read(in input) uint64 {
	s := v.sim
	if in.kind < totalInput && v.state == gone {
		v.refuse(errNoAgent)
	}
	if v.err != nil {
		return 0
	}
	if v.slot == noSlot && s.differs(in) {
		// So far the value was the same for everyone, so anyone will do.
		v.slot = int32(slices.Index(s.census.State, v.state))
	}
	if v.table != nil && !slices.Contains(v.table.inputs, in) {
		v.table.inputs = append(v.table.inputs, in)
	}
	return s.read(in, v.slot, v.state, v.layer)
}

// differs reports whether an input can differ between two agents in one state.
func (s *Sim) differs(in input) bool {
	return in.kind < totalInput && (in.kind != nearInput || s.kind != completeSpace)
}

func (v *View) refuse(err error) {
	if v.err == nil {
		v.err = err
	}
}

func (v *View) count(kind inputKind, state string) int {
	index, err := v.sim.stateOrAny(state)
	v.refuse(err)
	return int(v.read(input{kind, index}))
}

// Err returns the fault of the first bad read.
func (v *View) Err() error { return v.err }

// Sim returns the replicate, for its names. Whatever a tabulated Func reads
// through it goes unnoticed.
func (v *View) Sim() *Sim { return v.sim }

// Agent returns the agent.
func (v *View) Agent() Agent { return Agent(v.read(input{kind: agentInput})) }

// State returns the agent's state.
func (v *View) State() string {
	if v.state == gone {
		v.refuse(errNoAgent)
		return ""
	}
	return v.sim.program.states[v.state]
}

// Near counts the agent's contacts in a state, whatever their weights. On a
// directed graph these are the ones with an edge to it.
func (v *View) Near(state string) int { return v.count(nearInput, state) }

// Degree counts all the agent's contacts, as Near does.
func (v *View) Degree() int { return int(v.read(input{nearInput, anyState})) }

// Total counts all agents in a state.
func (v *View) Total(state string) int { return v.count(totalInput, state) }

// Attr returns an attribute of the agent.
func (v *View) Attr(name string) Value { return v.attr(attrInput, v.sim.attrs, "attribute", name) }

// Place returns the agent's place, as in Event.Place.
func (v *View) Place() int { return int(int32(v.read(input{kind: placeInput}))) }

// PlaceAttr returns an attribute of a walker's place.
func (v *View) PlaceAttr(name string) Value {
	return v.attr(placeAttrInput, v.sim.placeAttrs, "attribute of places", name)
}

func (v *View) attr(kind inputKind, columns attrs.Table, what, name string) Value {
	i := columns.Index(name)
	if i < 0 {
		v.refuse(spell.Unknown(what, name, columns.Names()))
		return Value{}
	}
	return unbox(columns[i], attrs.Box(v.read(input{kind, i})))
}

// Param returns a parameter.
func (v *View) Param(name string) float64 {
	x, err := v.sim.Param(name)
	v.refuse(err)
	return x
}

// Time returns the simulated time. A rate may read it only with a MaxRate.
func (v *View) Time() float64 {
	if v.timeless {
		v.refuse(errors.New("the function reads the time; give the rule a max_rate that its rate never exceeds, and that does not itself read the time"))
	}
	return math.Float64frombits(v.read(input{kind: timeInput}))
}

// View returns a view of an agent, good until the replicate next changes.
func (s *Sim) View(a Agent) (*View, error) {
	slot, err := s.slotOf(a)
	if err != nil {
		return nil, err
	}
	return &View{sim: s, slot: slot, state: s.census.State[slot], layer: allLayers}, nil
}
