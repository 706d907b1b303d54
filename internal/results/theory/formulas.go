package theory

import (
	"errors"
	"math"
	"slices"

	"epish/engine"
)

// formula is a name, an expression or a curve, with the attributes that it reads.
type formula struct {
	engine.Formula
	attrs []string
}

func (f formula) readsAttr() bool { return len(f.attrs) > 0 }

func (f formula) varies() bool { return f.Continuous() || !math.IsInf(f.NextPoint(0), 1) }

func (s *system) formula(q engine.Quantity) (formula, error) {
	var text string
	switch q := q.(type) {
	case engine.Name:
		text = string(q)
	case engine.Curve:
		text = q.String()
	default:
		return formula{}, errors.New("uses a function; these equations need a number, a parameter, an expression or a curve")
	}
	if f, known := s.formulas[text]; known {
		return f, nil
	}
	f, err := s.sim.Formula(q)
	if err != nil {
		return formula{}, err
	}
	s.formulas[text] = formula{f, f.Attrs()}
	return s.formulas[text], nil
}

// formulasOf lists those in a rule. It leaves whatever is none for value to refuse.
func (s *system) formulasOf(rule engine.Rule) (formulas []formula) {
	add := func(q engine.Quantity) (float64, error) {
		switch q.(type) {
		case engine.Name, engine.Curve:
			if f, err := s.formula(q); err == nil {
				formulas = append(formulas, f)
			}
		}
		return 1, nil
	}
	for _, q := range []engine.Quantity{rule.Rate, rule.Prob, rule.After} {
		_, _ = add(q)
	}
	for _, branch := range rule.Branches {
		_, _ = add(branch.Prob)
	}
	if dist, ok := rule.After.(engine.Dist); ok {
		_, _ = dist.Settle(add) // only to be shown its arguments
	}
	return formulas
}

// read returns what a quantity of a rule comes to, in a group if the space has any.
func (s *system) read(rule engine.Rule, q engine.Quantity, group int, time float64) (float64, error) {
	if x, ok := q.(engine.Number); ok {
		return float64(x), nil
	}
	f, err := s.formula(q)
	switch {
	case err != nil:
		return 0, refuse(rule, "%v", err)
	case !f.readsAttr():
		group = engine.NoGroup
	case s.groups == nil:
		return 0, refuse(rule, "reads the attribute %q; the equations need one value for all agents", f.attrs[0])
	}
	return f.At(group, time)
}

// value reads a rate, a chance or a delay.
func (s *system) value(rule engine.Rule, q engine.Quantity, group int, time float64) (float64, error) {
	x, err := s.read(rule, q, group, time)
	const rounding = 1e-12 // as of sin(2 * pi)
	if err == nil && !(x > -rounding && x <= math.MaxFloat64) {
		err = refuse(rule, "has %v, which is %g at time %.6g; it must be a finite number, 0 or more", q, x, time)
	}
	return max(x, 0), err
}

func (s *system) requireConstant() error {
	for _, rule := range s.Model.Rules {
		if slices.ContainsFunc(s.formulasOf(rule), formula.varies) {
			return refuse(rule, "varies in time, and these equations need constant rates; give it a number, or use mean_field")
		}
	}
	return nil
}
