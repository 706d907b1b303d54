package values

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"epish/engine/internal/attrs"
	"epish/engine/internal/model"
	"epish/engine/internal/population"
	"epish/engine/internal/space"
	"epish/internal/base/spell"
)

// Input is one thing that a quantity reads. Parameters are none, since a change
// to one outdates every value.
type Input struct {
	Kind  Kind
	Index int // a model.Filter, or a column
}

// Kind says what an Input is.
type Kind uint8

// The kinds before Total are read from an agent.
const (
	Near Kind = iota
	Attr
	PlaceAttr
	Place
	Agent
	Total
	Time
)

// Covers reports whether an input that counts agents counts those in a state.
func (in Input) Covers(state uint8) bool { return model.Filter(in.Index).Covers(state) }

// Differs reports whether an input can differ between two agents in one state.
func (qs *Quantities) Differs(in Input) bool {
	return in.Kind < Total && (in.Kind != Near || !qs.in.Contacts.AllMeet())
}

// read returns an input's value for the agent, in a state, in a slot.
func (qs *Quantities) read(in Input, slot int32, state uint8, layer int) uint64 {
	switch in.Kind {
	case Near:
		return uint64(qs.in.Contacts.Near(slot, state, model.Filter(in.Index), layer))
	case Attr, PlaceAttr:
		return uint64(qs.readAttr(in, slot))
	case Place:
		return uint64(qs.in.Contacts.PlaceOf(slot))
	case Agent:
		return uint64(qs.in.Agents.AgentIn(slot))
	case Total:
		return uint64(qs.in.Agents.Total(model.Filter(in.Index)))
	default:
		return math.Float64bits(qs.in.Clock.Now())
	}
}

func (qs *Quantities) attrs(kind Kind) *attrs.Table {
	if kind == PlaceAttr {
		return &qs.in.Contacts.PlaceAttrs
	}
	return &qs.in.Agents.Attrs
}

func (qs *Quantities) readAttr(in Input, slot int32) attrs.Box {
	if in.Kind == PlaceAttr {
		slot = qs.in.Contacts.PlaceOf(slot)
	}
	return qs.attrs(in.Kind).Get(in.Index, slot)
}

// Reader is an engine.View: it reads inputs for one agent. After a bad read it gives zeros.
type Reader struct {
	from  *Quantities
	slot  int32
	state uint8
	layer int
	table *table // notes the reads, unless nil
	// timeless is set for a tabulated rate, which holds until an input changes.
	timeless bool
	noAgent  bool
	err      error
}

// Reader returns the reader of the function that is running.
func (qs *Quantities) Reader() *Reader { return &qs.reader }

// NewReader returns a reader that notes nothing.
func (qs *Quantities) NewReader(slot int32) *Reader {
	return &Reader{from: qs, slot: slot, state: qs.in.Agents.State(slot), layer: space.AllLayers}
}

var errNoAgent = errors.New("a birth's rate is a total, so it has no agent to read; use totals and parameters")

// Read returns an input's value.
func (r *Reader) Read(in Input) uint64 {
	switch {
	case in.Kind == Agent && r.from.in.Agents.Counted():
		r.refuse(population.ErrCounted)
	case in.Kind < Total && r.noAgent:
		r.refuse(errNoAgent)
	case in.Kind == Time && r.timeless:
		r.refuse(errors.New("the function reads the time; give the rule a max_rate that its rate never exceeds, and that does not itself read the time"))
	}
	if r.err != nil {
		return 0
	}
	if r.slot == population.NoSlot && r.from.Differs(in) {
		// So far the value was the same for everyone, so anyone will do.
		r.slot = r.from.in.Agents.AnyIn(r.state)
	}
	if r.table != nil && !slices.Contains(r.table.inputs, in) {
		r.table.inputs = append(r.table.inputs, in)
	}
	return r.from.read(in, r.slot, r.state, r.layer)
}

func (r *Reader) refuse(err error) { r.err = cmp.Or(r.err, err) }

// Err returns the fault of the first bad read.
func (r *Reader) Err() error { return r.err }

// Sim returns the replicate.
func (r *Reader) Sim() model.Sim { return r.from.in.Sim }

// State returns the name of the agent's state.
func (r *Reader) State() string {
	if r.state == model.Gone {
		r.refuse(errNoAgent)
		return ""
	}
	return r.from.in.Model.States[r.state]
}

// Count reads Near or Total for the name of a state.
func (r *Reader) Count(kind Kind, state string) int {
	f, err := r.from.in.Model.Filter(state)
	r.refuse(err)
	return int(r.Read(Input{kind, int(f)}))
}

// Attr reads Attr or PlaceAttr by name. What is the word for such an attribute.
func (r *Reader) Attr(kind Kind, what, name string) model.Value {
	if r.from.in.Agents.Counted() { // a group's attributes are its members' too
		kind = PlaceAttr
	}
	table := r.from.attrs(kind)
	i := table.Index(name)
	if i < 0 {
		r.refuse(spell.Unknown(what, name, table.Names()))
		return model.Value{}
	}
	return table.Unbox(i, attrs.Box(r.Read(Input{kind, i})))
}

// Param reads a parameter.
func (r *Reader) Param(name string) float64 {
	x, err := r.from.params.Get(name)
	if r.state == model.Gone && r.from.in.Agents.Counted() && r.from.IsAttr(name) {
		err = fmt.Errorf("a birth's function reads parameter %q for everyone, but the groups override it; for a total in each group, make the birth's rate the name of an attribute", name)
	}
	if r.refuse(err); err != nil || !r.from.in.Model.Reads.Continuous {
		return x
	}
	if i, _ := r.from.in.Model.Param(name); r.from.params.formula(i) != nil && r.from.in.Model.Formulas[i].Continuous {
		if r.timeless {
			r.refuse(fmt.Errorf("the function reads parameter %q, which changes continuously; write the rate as an expression, or give the rule a max_rate", name))
		}
		r.Read(Input{Kind: Time})
	}
	return x
}
