package engine

import (
	"encoding/binary"
	"fmt"
	"slices"

	"epish/internal/base/spell"
)

// quantity is a checked Quantity of one rule.
type quantity struct {
	id    int
	rule  *rule
	key   string // such as "rate"
	what  string // such as `rate "beta"`
	check func(what string, x float64) error

	number float64
	name   string
	param  int // the parameter called name, or -1
	fn     Func
	dist   *Dist
}

func (p *program) addQuantity(r *rule, key string, spec Quantity, check func(string, float64) error) (*quantity, error) {
	q := &quantity{id: len(p.quantities), rule: r, key: key, what: key, check: check, param: -1}
	p.quantities = append(p.quantities, q)
	switch spec := spec.(type) {
	case Number:
		q.number = float64(spec)
		return q, check(key, q.number)
	case Name:
		q.name, q.what = string(spec), fmt.Sprintf("%s %q", key, spec)
		if q.param = slices.Index(p.paramNames, q.name); q.param >= 0 {
			return q, check(q.what, p.params[q.param])
		}
		if q.name != "" {
			return q, nil
		}
	case Func:
		if q.fn = spec; spec != nil {
			return q, nil
		}
	case Dist:
		if q.dist = &spec; key != "after" || spec.draw == nil {
			return nil, fmt.Errorf("%s is the distribution %s, and only after takes one; to give each agent a value of its own, name an attribute", key, spec)
		}
		return q, check(fmt.Sprintf("the least value of the delay %s", spec), spec.least)
	}
	return nil, fmt.Errorf("%s is empty; give a number, a name or a function", key)
}

// table is what one replicate knows of a quantity: the inputs that it has been
// seen to read, and its value for each set of them.
type table struct {
	inputs []input
	values map[string]float64
}

func (t *table) reads(kind inputKind) bool {
	return slices.ContainsFunc(t.inputs, func(in input) bool { return in.kind == kind })
}

// resetTables forgets what the functions read, and finds each name's columns.
func (s *Sim) resetTables() error {
	if len(s.tables) != len(s.program.quantities) {
		s.tables = make([]table, len(s.program.quantities))
	}
	for _, q := range s.program.quantities {
		t := &s.tables[q.id]
		t.inputs = t.inputs[:0]
		clear(t.values)
		if q.name == "" {
			continue
		}
		if s.findColumns(q); len(t.inputs) == 0 && q.param < 0 {
			known := slices.Concat(s.program.paramNames, s.attrs.Names(), s.placeAttrs.Names())
			return fmt.Errorf("%s: %s: %w", q.rule.label, q.key, spell.Unknown("parameter or attribute", q.name, known))
		}
	}
	return nil
}

// findColumns makes the attributes that a name may refer to its inputs.
func (s *Sim) findColumns(q *quantity) {
	t := &s.tables[q.id]
	t.inputs = t.inputs[:0]
	if q.rule.from == gone {
		return
	}
	if i := s.attrs.Index(q.name); i >= 0 {
		t.inputs = append(t.inputs, input{attrInput, i})
	}
	if i := s.placeAttrs.Index(q.name); i >= 0 {
		t.inputs = append(t.inputs, input{placeAttrInput, i})
	}
}

// constant returns a quantity's value if only SetParam can change it.
func (s *Sim) constant(q *quantity) (float64, bool) {
	switch {
	case q.fn != nil || q.dist != nil || len(s.tables[q.id].inputs) > 0:
		return 0, false
	case q.param >= 0:
		return s.params[q.param], true
	}
	return q.number, true
}

// value returns a rate or a probability for the agent in a slot, which may be
// noSlot while the quantity has read nothing of an agent.
func (s *Sim) value(q *quantity, slot int32) float64 {
	if q.fn == nil {
		return s.lookUp(q, slot)
	}
	t := &s.tables[q.id]
	s.valueKey = s.key(s.valueKey, t.inputs, q.rule, slot)
	if x, ok := t.values[string(s.valueKey)]; ok {
		return x
	}
	known := len(t.inputs)
	x := s.call(q, slot, t)
	switch {
	case len(t.inputs) > known || len(t.values) > 1<<16+4*s.census.Living():
		clear(t.values)
	case t.values == nil:
		t.values = map[string]float64{string(s.valueKey): x}
	default:
		t.values[string(s.valueKey)] = x
	}
	return x
}

// key returns the values of some inputs for an agent, reusing buffer.
func (s *Sim) key(buffer []byte, inputs []input, r *rule, slot int32) []byte {
	buffer = buffer[:0]
	for _, in := range inputs {
		buffer = binary.LittleEndian.AppendUint64(buffer, s.read(in, slot, r.from, s.layerOf[r.id]))
	}
	return buffer
}

// call runs a Func, noting what it reads in t unless that is nil.
func (s *Sim) call(q *quantity, slot int32, t *table) float64 {
	if s.err != nil {
		return 0
	}
	view := &s.funcView
	*view = View{sim: s, slot: slot, state: q.rule.from, layer: s.layerOf[q.rule.id], table: t}
	view.timeless = t != nil && q.rule.timing == byRate && q == q.rule.amount
	if slot != noSlot {
		view.state = s.census.State[slot]
	}
	outer := s.enterCallback(ruleStreams + q.rule.id)
	x, err := q.fn(view)
	s.leaveCallback(outer)
	if err == nil {
		err = view.err
	}
	if err == nil {
		err = q.check("the function's "+q.key, x)
	}
	if err != nil {
		s.fail(q.rule.label, err)
		return 0
	}
	return x
}

// lookUp returns a number, or the value that a name has for an agent.
func (s *Sim) lookUp(q *quantity, slot int32) float64 {
	for _, in := range s.tables[q.id].inputs {
		column, at := s.column(in, slot)
		box := column.Get(at)
		if x, ok := box.Number(); ok && q.check(q.what, x) == nil {
			return x
		} else if ok {
			s.fail(q.rule.label, q.check(fmt.Sprintf("%s of agent %s", q.what, s.nameOf(slot)), x))
			return 0
		}
		if value := unbox(column, box); value.Kind != MissingKind {
			s.fail(q.rule.label, fmt.Errorf("%s of agent %s is %s; it must be a number", q.what, s.nameOf(slot), value))
			return 0
		}
	}
	switch {
	case q.param >= 0:
		return s.params[q.param]
	case q.name != "":
		s.fail(q.rule.label, fmt.Errorf("agent %s has no %q; give every agent one, or add a parameter of that name as the default", s.nameOf(slot), q.name))
	}
	return q.number
}

// Refresh forgets the tabulated values of every Func. If they come out the same
// again, the replicate is as it would have been.
func (s *Sim) Refresh() {
	for i := range s.tables {
		clear(s.tables[i].values)
	}
	for _, c := range s.channels {
		c.outdateAll()
	}
	s.unsettled = true
}
