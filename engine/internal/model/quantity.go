package model

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"epish/engine/internal/check"
	"epish/engine/internal/laws"
	"epish/internal/base/spell"
)

// Amount is an engine.Quantity: a number, unless another field is set.
type Amount struct {
	Number float64
	Name   string
	Func   func(Sim) (float64, error)
	Dist   *Dist
	Empty  bool // as a name or a function
}

func (a *Amount) isNumber() bool { return a.Name == "" && a.Func == nil && a.Dist == nil && !a.Empty }

// Dist is an engine.Dist.
type Dist struct {
	Text        string
	Mean, Least float64
	Draw        func(*rand.Rand) float64
	Law         laws.Law // nil for a fixed value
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
		if q.Param = slices.Index(m.ParamNames, a.Name); q.Param >= 0 {
			return q, check(q.What, m.Params[q.Param])
		}
	case a.Dist != nil:
		if key != "after" || a.Dist.Draw == nil {
			return nil, fmt.Errorf("%s is the distribution %s, and only after takes one; to give each agent a value of its own, name an attribute", key, a.Dist.Text)
		}
		return q, check("the least value of the delay "+a.Dist.Text, a.Dist.Least)
	}
	return q, nil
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
	what := fmt.Sprintf("parameter %q%s", m.ParamNames[param], how)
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
