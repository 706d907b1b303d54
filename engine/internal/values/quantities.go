package values

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"math"
	"slices"

	"epish/engine/internal/attrs"
	"epish/engine/internal/formula"
	"epish/engine/internal/model"
	"epish/engine/internal/notify"
	"epish/engine/internal/population"
	"epish/engine/internal/storage/reuse"
)

// Quantities works out the rules' quantities for agents. A function is called once
// for each set of the inputs that it reads.
type Quantities struct {
	// Outdated says that any value may have changed, and InputsChanged that a
	// name has come to stand for an attribute.
	Outdated, InputsChanged notify.Plain
	// Retuned says that what Constant gives may have changed.
	Retuned notify.Plain

	in     Setting
	params *Params
	tables []table // by quantity
	reader Reader  // of the function that is running
	period period
	begun  bool   // so agents have their places and attributes
	scope  Reader // buffers, as are these
	key    []byte
	args   []float64
}

// table is what one replicate knows of a quantity: the inputs that it has been
// seen to read, and its value for each set of them.
type table struct {
	inputs []Input
	values map[string]float64
	// isFormula is false if the formula's text is the name of an attribute. Shared
	// is its value, or its bounds, if it has no inputs, or at sharedAt if the time is its only one.
	isFormula bool
	shared    formula.Interval
	sharedAt  float64
	dist      *model.Dist // the latest that was built
}

// Connect readies qs for Reset or CopyFrom.
func (qs *Quantities) Connect(params *Params) {
	qs.in, qs.params, qs.tables = params.in, params, make([]table, len(params.in.Model.Quantities))
	params.adopt = qs.evaluateShared
	params.Changed.Listen(func() { qs.Refresh(); qs.Retuned.Send() })
	qs.in.Agents.Attrs.Added.Listen(qs.attrAdded)
	qs.in.Contacts.PlaceAttrs.Added.Listen(qs.attrAdded)
}

// Reset forgets what the functions read, and finds what each name stands for.
func (qs *Quantities) Reset() error {
	for _, q := range qs.in.Model.Quantities {
		t := &qs.tables[q.ID]
		t.inputs = t.inputs[:0]
		clear(t.values)
		if q.Name == "" && q.Formula == nil {
			continue
		}
		switch qs.findColumns(q); {
		case t.isFormula:
			if err := qs.checkNames(&q.Formula.Reads, qs.hasOwner(q)); err != nil {
				return fmt.Errorf("%s: %s: %w", q.Rule.Label, q.What, err)
			}
		case len(t.inputs) == 0 && q.Param < 0:
			return fmt.Errorf("%s: %s: %w", q.Rule.Label, q.Key, cmp.Or(q.Unreadable, qs.unknown(q.Name)))
		}
	}
	for i, f := range qs.in.Model.Formulas {
		if f.Formula == nil {
			continue
		}
		if err := qs.checkNames(&f.Reads, true); err != nil {
			return fmt.Errorf("parameter %q: %w", qs.in.Model.ParamNames[i], err)
		}
	}
	qs.period, qs.begun = period{nextPoint: math.Inf(1)}, false
	return qs.evaluateShared()
}

// Begin chooses the first period again, now that agents have their attributes.
func (qs *Quantities) Begin() {
	if qs.begun = true; qs.period.isBounded() {
		qs.period.bounded = formula.Interval{}
		qs.NextPeriod()
	}
}

// CopyFrom makes qs know what other does.
func (qs *Quantities) CopyFrom(other *Quantities) {
	qs.tables = reuse.Each(qs.tables, other.tables, func(t, from *table) {
		*t = table{reuse.Slice(t.inputs, from.inputs), reuse.Map(t.values, from.values), from.isFormula, from.shared, from.sharedAt, from.dist}
	})
	qs.period, qs.begun = other.period, other.begun
}

// Refresh forgets the tabulated values of every function.
func (qs *Quantities) Refresh() {
	for i := range qs.tables {
		clear(qs.tables[i].values)
	}
	qs.Outdated.Send()
}

func (qs *Quantities) attrAdded(name string) {
	if err := qs.checkNames(&qs.in.Model.Reads, true); err != nil {
		qs.in.Clock.Fail("", err)
	}
	for _, q := range qs.in.Model.Quantities {
		if q.Reads(name) {
			if r := q.Rule; r.From == model.Gone && r.Group == "" && qs.in.Agents.Counted() && !qs.ReadsAgent(q) {
				qs.in.Clock.Fail(r.Label, fmt.Errorf("its rate is a total for all groups, and an attribute %q would make it one for each; give every group one in the space's attrs", name))
			}
			qs.findColumns(q)
			qs.InputsChanged.Send()
		}
	}
	if slices.ContainsFunc(qs.in.Model.Quantities, func(q *model.Quantity) bool { return q.Func != nil }) {
		qs.Refresh() // a function may have looked for it
	}
}

// findColumns makes the attributes that a name may refer to its inputs.
func (qs *Quantities) findColumns(q *model.Quantity) {
	t := &qs.tables[q.ID]
	t.inputs, t.sharedAt = t.inputs[:0], math.NaN()
	names := []string{q.Name}
	if t.isFormula = q.Formula != nil && (!qs.IsAttr(q.Name) || slices.Contains(qs.in.Model.ParamNames, q.Name)); t.isFormula {
		names = q.Formula.Names
	}
	for _, name := range names {
		for kind := Attr; kind <= PlaceAttr; kind++ {
			if i := qs.attrs(kind).Index(name); i >= 0 && qs.hasOwner(q) {
				t.inputs = append(t.inputs, Input{kind, i})
			}
		}
	}
	if t.isFormula && q.Formula.Continuous && !q.IsBound {
		t.inputs = append(t.inputs, Input{Kind: Time})
	}
}

// hasOwner reports whether a quantity is worked out for an agent or a group, whose attributes it may read.
func (qs *Quantities) hasOwner(q *model.Quantity) bool {
	return q.Rule.From != model.Gone || qs.in.Agents.Counted()
}

// owners returns the number of slots or, since on groups a group stands for its members, of groups.
func (qs *Quantities) owners() int { return qs.in.Agents.Slots() + qs.in.Agents.Groups() }

func (qs *Quantities) owner(slot int32) string {
	if qs.in.Agents.Counted() {
		return fmt.Sprintf("group %q", qs.in.Contacts.Layout.Places.Name(int(slot)))
	}
	return "agent " + qs.in.Agents.NameIn(slot)
}

// Inputs lists what a quantity has been seen to read. The list only grows.
func (qs *Quantities) Inputs(q *model.Quantity) []Input { return qs.tables[q.ID].inputs }

// Reads reports whether a quantity has been seen to read a kind of input.
func (qs *Quantities) Reads(q *model.Quantity, kind Kind) bool {
	return slices.ContainsFunc(qs.Inputs(q), func(in Input) bool { return in.Kind == kind })
}

// ReadsAgent reports whether a quantity has been seen to read what may differ between agents.
func (qs *Quantities) ReadsAgent(q *model.Quantity) bool {
	return slices.ContainsFunc(qs.Inputs(q), qs.Differs)
}

// Constant returns a quantity's value if it is the same for everyone until Retuned is sent.
func (qs *Quantities) Constant(q *model.Quantity) (float64, bool) {
	switch {
	case q.Func != nil || q.Dist != nil || len(qs.Inputs(q)) > 0:
		return 0, false
	case q.Param >= 0:
		return qs.params.scaled[q.Param], true
	case q.Formula != nil:
		return qs.tables[q.ID].shared.High, true
	}
	return q.Number, true
}

// IsOff reports whether a rule's rate or chance is 0, and only an action could change that.
func (qs *Quantities) IsOff(r *model.Rule) bool {
	amount, constant := qs.Constant(r.Amount)
	return constant && amount == 0 && r.Timing != model.ByDelay && !qs.MayRise(r.Amount)
}

// Value returns a rate or a probability for the agent in a slot, which may be
// NoSlot while the quantity has read nothing of an agent.
func (qs *Quantities) Value(q *model.Quantity, slot int32) float64 {
	if x, ok := qs.Constant(q); ok {
		return x
	}
	t := &qs.tables[q.ID]
	if t.isFormula {
		return qs.formulaValue(q, slot)
	} else if q.Func == nil {
		return qs.lookUp(q, slot)
	}
	qs.key = qs.Key(qs.key, t.inputs, q.Rule, slot)
	if x, ok := t.values[string(qs.key)]; ok {
		return x
	}
	known := len(t.inputs)
	x := qs.call(q, slot, t)
	switch {
	case len(t.inputs) > known || len(t.values) > 1<<16+4*qs.owners():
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
func (qs *Quantities) Call(q *model.Quantity, slot int32) float64 {
	if q.Rule.From != model.Gone || !qs.in.Agents.Counted() {
		return qs.call(q, slot, nil)
	}
	// Whether a birth reads its group says whose total its rate is.
	before := qs.ReadsAgent(q)
	x := qs.call(q, slot, &qs.tables[q.ID])
	if qs.ReadsAgent(q) != before {
		qs.InputsChanged.Send()
	}
	return x
}

// call notes what the function reads in t, unless that is nil.
func (qs *Quantities) call(q *model.Quantity, slot int32, t *table) float64 {
	in, r := &qs.in, q.Rule
	if in.Clock.Err() != nil {
		return 0
	}
	qs.reader = Reader{from: qs, slot: slot, state: r.From, layer: in.Contacts.Layers.Of(r), table: t}
	qs.reader.timeless = t != nil && r.Timing == model.ByRate && q == r.Amount
	if qs.reader.noAgent = !qs.hasOwner(q); slot != population.NoSlot && !in.Agents.Counted() {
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

func (qs *Quantities) formulaValue(q *model.Quantity, slot int32) float64 {
	t, now := &qs.tables[q.ID], qs.in.Clock.Now()
	if t.sharedAt == now {
		return t.shared.High
	}
	if !qs.ReadsAgent(q) {
		slot = population.NoSlot
	}
	bounds, err := qs.evaluate(q, slot)
	if err != nil {
		qs.in.Clock.Fail(q.Rule.Label, err)
	} else if slot == population.NoSlot {
		t.shared, t.sharedAt = bounds, now
	}
	return bounds.High
}

// lookUp returns the value that a name has for an agent.
func (qs *Quantities) lookUp(q *model.Quantity, slot int32) float64 {
	for _, in := range qs.Inputs(q) {
		box := qs.readAttr(in, slot)
		if x, ok := box.Number(); ok && q.Check(q.What, x) == nil {
			return x
		} else if ok {
			qs.in.Clock.Fail(q.Rule.Label, q.Check(qs.whose(q, slot), x))
			return 0
		}
		if box != attrs.Missing {
			value := qs.attrs(in.Kind).Unbox(in.Index, box)
			qs.in.Clock.Fail(q.Rule.Label, fmt.Errorf("%s is %s; it must be a number", qs.whose(q, slot), value))
			return 0
		}
	}
	if q.Param >= 0 {
		return qs.params.scaled[q.Param]
	}
	qs.in.Clock.Fail(q.Rule.Label, qs.lacks(slot, q.Name))
	return 0
}
