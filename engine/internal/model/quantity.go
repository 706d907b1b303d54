package model

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"epish/engine/internal/check"
	"epish/engine/internal/formula"
	"epish/engine/internal/laws"
	"epish/internal/base/spell"
)

// Amount is an engine.Quantity: a number, unless another field is set.
type Amount struct {
	Number float64
	Name   string
	Func   func(Sim) (float64, error)
	Dist   *Dist
	Curve  *formula.Formula
	Empty  bool // as a name or a function
}

func (a *Amount) isNumber() bool {
	return a.Name == "" && a.Func == nil && a.Dist == nil && a.Curve == nil && !a.Empty
}

// Dist is an engine.Dist.
type Dist struct {
	Text        string
	Mean, Least float64
	Draw        func(*rand.Rand) float64
	Law         laws.Law // nil for a fixed value
	// One with Args has only a Text, until Build is given their values. With holds those.
	Args  []*Amount
	Build func(args []float64) (*Dist, error)
	With  []float64
}

// Quantity is a checked Amount of one rule.
type Quantity struct {
	Amount
	ID    int
	Rule  *Rule
	Key   string // such as "rate"
	What  string // such as `rate "beta"`
	Check func(what string, x float64) error
	Param int // the parameter called Name, or -1
	// Formula is nil for the plain name of a number. Unreadable says why Name is no expression.
	Formula    *Formula
	Unreadable error
	// IsBound says that it stands for the most that its Formula comes to in a period.
	IsBound bool
	Args    []*Quantity // of Dist
}

// attrKey is the key of an attribute's distribution.
const attrKey = "its distribution"

// Reads reports whether a quantity rests on a name.
func (q *Quantity) Reads(name string) bool {
	return q.Name == name || (q.Formula != nil && q.Formula.Has(name))
}

// Build returns the quantity's Dist with some arguments.
func (q *Quantity) Build(args []float64) (*Dist, error) {
	dist, err := q.Dist.Build(args)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", q.Dist.Text, err)
	}
	dist.With = args
	return dist, q.checkLeast(dist)
}

func (q *Quantity) checkLeast(d *Dist) error {
	return q.Check("the least value of the delay "+d.Text, d.Least)
}

func (m *Model) addQuantity(r *Rule, key string, a *Amount, check func(string, float64) error) (*Quantity, error) {
	if a == nil || a.Empty {
		return nil, fmt.Errorf("%s is empty; give a number, a name or a function", key)
	}
	q := &Quantity{Amount: *a, ID: len(m.Quantities), Rule: r, Key: key, What: key, Check: check, Param: -1}
	m.Quantities = append(m.Quantities, q)
	switch {
	case a.isNumber():
		return q, check(key, a.Number)
	case a.Name != "":
		q.What = fmt.Sprintf("%s %q", key, a.Name)
		q.Param = slices.Index(m.ParamNames, a.Name)
		if err := m.findFormula(q); err != nil || q.Param < 0 {
			return q, err
		}
		return q, check(q.What, m.Params[q.Param])
	case a.Curve != nil:
		q.What = key + " from a curve"
		return q, m.findFormula(q)
	case a.Dist != nil:
		if (key != "after" && key != attrKey) || a.Dist.Draw == nil {
			return nil, fmt.Errorf("%s is the distribution %s, and only after takes one; to give each agent a value of its own, name an attribute", key, a.Dist.Text)
		}
		return q, m.addArgs(q)
	}
	return q, nil
}

func (m *Model) addArgs(q *Quantity) error {
	if q.Dist.Args == nil {
		return q.checkLeast(q.Dist)
	}
	for _, amount := range q.Dist.Args {
		arg, err := m.addQuantity(q.Rule, q.Dist.Text+": its argument", amount, check.Finite)
		if q.Args = append(q.Args, arg); err != nil {
			return err
		}
	}
	return nil
}

// Param resolves the name of a parameter.
func (m *Model) Param(name string) (int, error) {
	i := slices.Index(m.ParamNames, name)
	if i < 0 {
		return 0, spell.Unknown("parameter", name, m.ParamNames)
	}
	return i, nil
}

// CheckParam refuses a value that a quantity which names the parameter could not have.
func (m *Model) CheckParam(param int, value float64, how string) error {
	if m.checkValue(param, value, "") == nil { // a fit sets millions, so the words wait for a fault
		return nil
	}
	return m.checkValue(param, value, fmt.Sprintf("parameter %q%s", m.ParamNames[param], how))
}

func (m *Model) checkValue(param int, value float64, what string) error {
	err := check.Finite(what, value)
	for _, q := range m.Quantities {
		if q.Param == param && err == nil {
			err = q.Check(what, value)
		}
	}
	return err
}

// HazardOf returns the hazard that, over one unit, gives a chance.
func HazardOf(chance float64) float64 { return -math.Log1p(-chance) }
