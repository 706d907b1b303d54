package model

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"epish/engine/internal/formula"
)

// Formula is an expression or a curve, with what it rests on in its model.
type Formula struct {
	*formula.Formula
	formula.Reads
}

// Lookup makes the model a formula.Scope, of its parameters as they start.
func (m *Model) Lookup(name string) (float64, *formula.Formula, bool) {
	i := slices.Index(m.ParamNames, name)
	if i < 0 {
		return 0, nil, false
	}
	return m.Params[i], m.Formulas[i].Formula, true
}

// addFormulas adds the parameters that are formulas. Their entries in Params are the factor 1.
func (m *Model) addFormulas(names []string, amounts map[string]*Amount) error {
	first := len(m.Params)
	for _, name := range names {
		if slices.Contains(m.ParamNames, name) {
			return fmt.Errorf("parameter %q is both a number and a formula; give one of them", name)
		}
		m.ParamNames, m.Params, m.Formulas = append(m.ParamNames, name), append(m.Params, 1), append(m.Formulas, Formula{})
	}
	for i, name := range names {
		var err error
		if m.Formulas[first+i].Formula, err = amounts[name].Parse(m.isName); err != nil {
			return fmt.Errorf("parameter %q: %w", name, err)
		}
	}
	for i, name := range names {
		named, err := m.follow(formula.Name(name))
		if err != nil {
			return fmt.Errorf("parameter %q: %w", name, err)
		}
		m.Formulas[first+i].Reads = named.Reads
	}
	return nil
}

func (m *Model) isName(text string) bool {
	return slices.Contains(m.ParamNames, text) || slices.ContainsFunc(m.Attrs, func(a Attr) bool { return a.Name == text })
}

// Parse returns the formula of a number, a curve, a known name or an expression.
func (a *Amount) Parse(isName func(string) bool) (*formula.Formula, error) {
	switch {
	case a == nil || a.Empty || a.Func != nil || a.Dist != nil:
		return nil, errors.New("it must be a number, a name, an expression or a curve")
	case a.Curve != nil:
		return a.Curve, nil
	case a.Name == "":
		return formula.Number(a.Number), nil
	case isName != nil && isName(a.Name):
		return formula.Name(a.Name), nil
	}
	f, err := formula.Parse(a.Name)
	if err != nil {
		return nil, fmt.Errorf("cannot read %q: %w", a.Name, err)
	}
	return f, nil
}

// follow finds what a formula rests on, and adds that to what the whole model does.
func (m *Model) follow(f *formula.Formula) (*Formula, error) {
	reads, err := f.Reads(m)
	for _, curve := range reads.Curves {
		if !slices.Contains(m.Reads.Curves, curve) {
			m.Reads.Curves = append(m.Reads.Curves, curve)
		}
	}
	m.Reads.TimeNames, m.Reads.Continuous = append(m.Reads.TimeNames, reads.TimeNames...), m.Reads.Continuous || reads.Continuous
	return &Formula{f, reads}, err
}

// findFormula gives a quantity its Formula, unless it is the plain name of a number. Text that
// cannot be read may yet be the name of one of the space's attributes.
func (m *Model) findFormula(q *Quantity) (err error) {
	f, unreadable := q.Parse(m.isName)
	switch q.Unreadable = unreadable; {
	case unreadable != nil:
	case q.Param >= 0 && m.Formulas[q.Param].Formula == nil:
	case q.Param < 0 && q.Curve == nil && f.IsName(q.Name) && !formula.IsBuiltIn(q.Name):
	default:
		q.Param = -1
		if q.Formula, err = m.follow(f); err != nil {
			return fmt.Errorf("%s: %w", q.What, err)
		}
	}
	return nil
}

// Typical returns a quantity's value, or its mean, as the model starts and with no
// attributes. It is NaN or 0 where that is unknown.
func (m *Model) Typical(q *Quantity) float64 {
	switch {
	case q.Formula != nil:
		return q.Formula.At(0, m)
	case q.Param >= 0:
		return m.Params[q.Param]
	case q.Dist == nil:
		return q.Number
	case q.Args == nil:
		return q.Dist.Mean
	}
	args := make([]float64, len(q.Args))
	for i, arg := range q.Args {
		args[i] = m.Typical(arg)
	}
	if dist, err := q.Dist.Build(args); err == nil {
		return dist.Mean
	}
	return math.NaN()
}
