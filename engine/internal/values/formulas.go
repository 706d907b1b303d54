package values

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"epish/engine/internal/attrs"
	"epish/engine/internal/formula"
	"epish/engine/internal/model"
	"epish/engine/internal/population"
	"epish/internal/base/spell"
)

// Lookup makes the reader a formula.Scope: its agent's attributes, then its place's, then the parameters.
func (r *Reader) Lookup(name string) (float64, *formula.Formula, bool) {
	qs, declared := r.from, false
	for kind := Attr; kind <= PlaceAttr && !r.noAgent; kind++ {
		i := qs.attrs(kind).Index(name)
		if i < 0 {
			continue
		}
		box := attrs.Box(r.Read(Input{kind, i}))
		if x, ok := box.Number(); ok {
			return x, nil, true
		}
		if declared = true; box != attrs.Missing {
			r.refuse(fmt.Errorf("%q of %s is %s; it must be a number", name, qs.owner(r.slot), qs.attrs(kind).Unbox(i, box)))
		}
	}
	x, f, ok := qs.params.Lookup(name)
	switch {
	case ok:
	case declared:
		r.refuse(qs.lacks(r.slot, name))
		return math.NaN(), nil, true
	case !formula.IsBuiltIn(name):
		r.refuse(qs.unknown(name))
	}
	return x, f, ok
}

// Value returns what a formula comes to now.
func (r *Reader) Value(amount *model.Amount) float64 {
	f, err := r.from.Formula(amount)
	if r.refuse(err); err != nil {
		return 0
	}
	if f.Continuous {
		r.Read(Input{Kind: Time})
	}
	if r.from.in.Streams.InAttr() {
		r.from.params.noteNames(f.Names...)
	}
	return f.At(r.from.in.Clock.Now(), r)
}

// At returns a formula's value at any time, for the agent in a slot or, with NoSlot, by the parameters alone.
func (qs *Quantities) At(f *formula.Formula, slot int32, time float64) (float64, error) {
	r := qs.formulaReader(slot)
	return f.At(time, r), r.err
}

func (qs *Quantities) formulaReader(slot int32) *Reader {
	qs.scope = Reader{from: qs, slot: slot, noAgent: slot == population.NoSlot}
	return &qs.scope
}

// Formula reads a formula that is no part of the model.
func (qs *Quantities) Formula(amount *model.Amount) (model.Formula, error) {
	f, err := amount.Parse(func(text string) bool { return qs.IsAttr(text) || slices.Contains(qs.in.Model.ParamNames, text) })
	if err != nil {
		return model.Formula{}, err
	}
	reads, err := f.Reads(qs.params)
	return model.Formula{Formula: f, Reads: reads}, cmp.Or(err, qs.checkNames(&reads, true))
}

// IsAttr reports whether agents or places have an attribute.
func (qs *Quantities) IsAttr(name string) bool {
	return qs.attrs(Attr).Index(name) >= 0 || qs.attrs(PlaceAttr).Index(name) >= 0
}

func (qs *Quantities) checkNames(reads *formula.Reads, withAgent bool) error {
	for _, name := range reads.TimeNames {
		if qs.IsAttr(name) {
			return fmt.Errorf("%q is an attribute and a curve's time, but a curve's times are the same for everyone; write a rule for each time", name)
		}
	}
	for _, name := range slices.Concat(reads.Names, reads.TimeNames) {
		switch {
		case slices.Contains(qs.in.Model.ParamNames, name) || (withAgent && qs.IsAttr(name)) || formula.IsBuiltIn(name):
		case qs.IsAttr(name):
			return fmt.Errorf("%q is an attribute, and %w", name, errNoAgent)
		default:
			return qs.unknown(name)
		}
	}
	return nil
}

func (qs *Quantities) unknown(name string) error {
	if qs.IsAttr(name) {
		return fmt.Errorf("%q is an attribute, so it has a value only for an agent or a group", name)
	}
	if slices.Contains(qs.in.Model.States, name) {
		return fmt.Errorf(`%q is a state, and an expression counts no agents; for infection write by = %[1]q with the rate alone, or give a function that reads a.total.%[1]s`, name)
	}
	return spell.Unknown("parameter or attribute", name, slices.Concat(qs.in.Model.ParamNames, qs.attrs(Attr).Names(), qs.attrs(PlaceAttr).Names()))
}

func (qs *Quantities) lacks(slot int32, name string) error {
	return fmt.Errorf("%s has no %q; give every agent one, or add a parameter of that name as the default", qs.owner(slot), name)
}

// evaluate returns the present value of a quantity's formula or, if it is a bound, its bounds for the period.
func (qs *Quantities) evaluate(q *model.Quantity, slot int32) (formula.Interval, error) {
	r, now := qs.formulaReader(slot), qs.in.Clock.Now()
	x := q.Formula.At(now, r)
	if q.Formula.Continuous && x < 0 && x > -1e-12 { // as sin(2 * pi) is
		x = 0
	}
	bounds := formula.Interval{Low: x, High: x}
	if r.err != nil {
		return formula.Interval{}, fmt.Errorf("%s: %w", q.What, r.err)
	}
	if q.Check(q.What, x) != nil {
		return formula.Interval{}, q.Check(qs.whose(q, slot), x)
	}
	if q.IsBound && qs.period.isBounded() {
		times := qs.period.bounded
		if bounds = q.Formula.Over(times, r); !(bounds.High <= 1e300) && qs.in.TMax > 0 { // a formula need make no sense after tmax
			times.High = min(times.High, qs.in.TMax)
			bounds = q.Formula.Over(times, r)
		}
		if !(bounds.High <= 1e300) {
			return formula.Interval{}, fmt.Errorf("%s has no bound before time %.6g; keep it finite, as with min(..., 1000)", qs.whose(q, slot), times.High)
		}
	}
	return formula.Interval{Low: max(bounds.Low, 0), High: max(bounds.High, x)}, nil
}

func (qs *Quantities) whose(q *model.Quantity, slot int32) string {
	if slot == population.NoSlot {
		return q.What
	}
	return q.What + " of " + qs.owner(slot)
}

// evaluateShared works out the formulas that are the same for everyone.
func (qs *Quantities) evaluateShared() error {
	for _, curve := range qs.in.Model.Reads.Curves {
		if err := curve.CheckTimes(qs.params); err != nil {
			return err
		}
	}
	return qs.enterPeriod()
}

// Dist returns a quantity's distribution, with the arguments that it has for an agent. It is nil after an error.
func (qs *Quantities) Dist(q *model.Quantity, slot int32) *model.Dist {
	if q.Args == nil {
		return q.Dist
	}
	t := &qs.tables[q.ID]
	qs.args = qs.args[:0]
	for _, arg := range q.Args {
		if qs.args = append(qs.args, qs.Value(arg, slot)); qs.in.Streams.InAttr() {
			qs.params.noteReadsOf(arg)
		}
	}
	if qs.in.Clock.Err() != nil {
		return nil
	}
	if t.dist == nil || !slices.Equal(t.dist.With, qs.args) {
		var err error
		if t.dist, err = q.Build(slices.Clone(qs.args)); err != nil {
			qs.in.Clock.Fail(q.Rule.Label, err)
		}
	}
	return t.dist
}
