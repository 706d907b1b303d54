package values

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"slices"

	"epish/engine/internal/attrs"
	"epish/engine/internal/model"
	"epish/engine/internal/notify"
	"epish/engine/internal/population"
	"epish/engine/internal/storage/reuse"
	"epish/internal/base/spell"
)

// Quantities works out the rules' quantities for agents. A function is called once
// for each set of the inputs that it reads.
type Quantities struct {
	// Outdated says that any value may have changed, and InputsChanged that a
	// name has come to stand for an attribute.
	Outdated, InputsChanged notify.Plain

	in     Setting
	params *Params
	tables []table // by quantity
	reader Reader  // of the function that is running
	key    []byte  // a buffer
}

// table is what one replicate knows of a quantity: the inputs that it has been
// seen to read, and its value for each set of them.
type table struct {
	inputs []Input
	values map[string]float64
}

// Connect readies qs for Reset or CopyFrom.
func (qs *Quantities) Connect(params *Params) {
	qs.in, qs.params, qs.tables = params.in, params, make([]table, len(params.in.Model.Quantities))
	params.Changed.Listen(qs.Refresh)
	qs.in.Agents.Attrs.Added.Listen(qs.attrAdded)
	qs.in.Contacts.PlaceAttrs.Added.Listen(qs.attrAdded)
}

// Reset forgets what the functions read, and finds what each name stands for.
func (qs *Quantities) Reset() error {
	for _, q := range qs.in.Model.Quantities {
		t := &qs.tables[q.ID]
		t.inputs = t.inputs[:0]
		clear(t.values)
		if q.Name == "" {
			continue
		}
		if qs.findColumns(q); len(t.inputs) == 0 && q.Param < 0 {
			known := slices.Concat(qs.in.Model.ParamNames, qs.in.Agents.Attrs.Names(), qs.in.Contacts.PlaceAttrs.Names())
			return fmt.Errorf("%s: %s: %w", q.Rule.Label, q.Key, spell.Unknown("parameter or attribute", q.Name, known))
		}
	}
	return nil
}

// CopyFrom makes qs know what other does.
func (qs *Quantities) CopyFrom(other *Quantities) {
	qs.tables = reuse.Each(qs.tables, other.tables, func(t, from *table) {
		*t = table{reuse.Slice(t.inputs, from.inputs), reuse.Map(t.values, from.values)}
	})
}

// Refresh forgets the tabulated values of every function.
func (qs *Quantities) Refresh() {
	for i := range qs.tables {
		clear(qs.tables[i].values)
	}
	qs.Outdated.Send()
}

func (qs *Quantities) attrAdded(name string) {
	for _, q := range qs.in.Model.Quantities {
		if q.Name == name {
			qs.findColumns(q)
			qs.InputsChanged.Send()
		}
	}
}

// findColumns makes the attributes that a name may refer to its inputs.
func (qs *Quantities) findColumns(q *model.Quantity) {
	t := &qs.tables[q.ID]
	t.inputs = t.inputs[:0]
	for _, kind := range []Kind{Attr, PlaceAttr} {
		if i := qs.attrs(kind).Index(q.Name); i >= 0 && q.Rule.From != model.Gone {
			t.inputs = append(t.inputs, Input{kind, i})
		}
	}
}

// Inputs lists what a quantity has been seen to read. The list only grows.
func (qs *Quantities) Inputs(q *model.Quantity) []Input { return qs.tables[q.ID].inputs }

// Reads reports whether a quantity has been seen to read a kind of input.
func (qs *Quantities) Reads(q *model.Quantity, kind Kind) bool {
	return slices.ContainsFunc(qs.Inputs(q), func(in Input) bool { return in.Kind == kind })
}

// Constant returns a quantity's value if only a change of parameters can alter it.
func (qs *Quantities) Constant(q *model.Quantity) (float64, bool) {
	switch {
	case q.Func != nil || q.Dist != nil || len(qs.Inputs(q)) > 0:
		return 0, false
	case q.Param >= 0:
		return qs.params.scaled[q.Param], true
	}
	return q.Number, true
}

// IsOff reports whether a rule's rate or chance is the constant 0.
func (qs *Quantities) IsOff(r *model.Rule) bool {
	amount, constant := qs.Constant(r.Amount)
	return constant && amount == 0 && r.Timing != model.ByDelay
}

// Value returns a rate or a probability for the agent in a slot, which may be
// NoSlot while the quantity has read nothing of an agent.
func (qs *Quantities) Value(q *model.Quantity, slot int32) float64 {
	if x, ok := qs.Constant(q); ok {
		return x
	} else if q.Func == nil {
		return qs.lookUp(q, slot)
	}
	t := &qs.tables[q.ID]
	qs.key = qs.Key(qs.key, t.inputs, q.Rule, slot)
	if x, ok := t.values[string(qs.key)]; ok {
		return x
	}
	known := len(t.inputs)
	x := qs.call(q, slot, t)
	switch {
	case len(t.inputs) > known || len(t.values) > 1<<16+4*qs.in.Agents.Living():
		clear(t.values)
	case t.values == nil:
		t.values = map[string]float64{string(qs.key): x}
	default:
		t.values[string(qs.key)] = x
	}
	return x
}

// Key returns the values of some inputs for an agent, 8 bytes each, reusing buffer.
func (qs *Quantities) Key(buffer []byte, inputs []Input, r *model.Rule, slot int32) []byte {
	buffer = buffer[:0]
	for _, in := range inputs {
		buffer = binary.LittleEndian.AppendUint64(buffer, qs.read(in, slot, r.From, qs.in.Contacts.Layers.Of(r)))
	}
	return buffer
}

// Call runs a quantity's function afresh, so that it may read the time and draw.
func (qs *Quantities) Call(q *model.Quantity, slot int32) float64 { return qs.call(q, slot, nil) }

// call notes what the function reads in t, unless that is nil.
func (qs *Quantities) call(q *model.Quantity, slot int32, t *table) float64 {
	in, r := &qs.in, q.Rule
	if in.Clock.Err() != nil {
		return 0
	}
	qs.reader = Reader{from: qs, slot: slot, state: r.From, layer: in.Contacts.Layers.Of(r), table: t}
	qs.reader.timeless = t != nil && r.Timing == model.ByRate && q == r.Amount
	if slot != population.NoSlot {
		qs.reader.state = in.Agents.State(slot)
	}
	outer := in.Streams.Enter(in.Streams.OfRule(r))
	x, err := q.Func(in.Sim)
	in.Streams.Leave(outer)
	if err = cmp.Or(err, qs.reader.err); err == nil {
		err = q.Check("the function's "+q.Key, x)
	}
	if err != nil {
		in.Clock.Fail(r.Label, err)
		return 0
	}
	return x
}

// lookUp returns the value that a name has for an agent.
func (qs *Quantities) lookUp(q *model.Quantity, slot int32) float64 {
	for _, in := range qs.Inputs(q) {
		box := qs.readAttr(in, slot)
		if x, ok := box.Number(); ok && q.Check(q.What, x) == nil {
			return x
		} else if ok {
			qs.in.Clock.Fail(q.Rule.Label, q.Check(fmt.Sprintf("%s of agent %s", q.What, qs.in.Agents.NameIn(slot)), x))
			return 0
		}
		if box != attrs.Missing {
			value := qs.attrs(in.Kind).Unbox(in.Index, box)
			qs.in.Clock.Fail(q.Rule.Label, fmt.Errorf("%s of agent %s is %s; it must be a number", q.What, qs.in.Agents.NameIn(slot), value))
			return 0
		}
	}
	if q.Param >= 0 {
		return qs.params.scaled[q.Param]
	}
	qs.in.Clock.Fail(q.Rule.Label, fmt.Errorf("agent %s has no %q; give every agent one, or add a parameter of that name as the default", qs.in.Agents.NameIn(slot), q.Name))
	return 0
}
