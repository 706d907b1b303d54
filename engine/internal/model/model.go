// Package model checks a scenario's states, rules and hooks, and resolves their
// names. It knows nothing of a running replicate.
package model

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"epish/engine/internal/check"
	"epish/engine/internal/formula"
	"epish/internal/base/ticks"
)

// moveRateName is the parameter that the walkers' rate of moving becomes, if it is a number.
const moveRateName = "move_rate"

// Model is a checked Spec. It never changes, so replicates and forks share it.
type Model struct {
	States     []string
	ParamNames []string
	Params     []float64
	// Formulas is by parameter, and empty for one that is a number. Reads has the curves of all formulas, and their times.
	Formulas   []Formula
	Reads      formula.Reads
	Step       float64
	Attrs      []Attr
	Hooks      []Hook
	Rules      []*Rule
	Quantities []*Quantity

	// The rules that act through a delay, by the state whose entry starts it.
	Stays, Attempts [][]*Rule
	// Chances holds the rules with Prob but no By, by state, and ContactChances the others.
	Chances        [][]*Rule
	ContactChances []*Rule

	Infections *Infections
}

// Hook is a checked HookSpec.
type Hook struct {
	From, To StateSet
	Action   Action
	Label    string
}

// Compile checks a Spec.
func Compile(spec Spec) (_ *Model, err error) {
	m := &Model{States: spec.States, Step: ticks.Snap(spec.Step), Attrs: slices.Clone(spec.Attrs)}
	if err := cmp.Or(m.checkStates(), check.NotNegative("step", spec.Step)); err != nil {
		return nil, err
	}
	for _, name := range slices.Sorted(maps.Keys(spec.Params)) {
		if err := m.addParam(name, spec.Params[name]); err != nil {
			return nil, err
		}
	}
	if err := cmp.Or(m.addFormulas(slices.Sorted(maps.Keys(spec.Formulas)), spec.Formulas), m.addAttrDists()); err != nil {
		return nil, err
	}
	n := len(m.States)
	m.Stays, m.Attempts, m.Chances = make([][]*Rule, n), make([][]*Rule, n), make([][]*Rule, n)
	for _, r := range spec.Rules {
		if err := m.addRule(r); err != nil {
			return nil, fmt.Errorf("%s: %w", r.label(), err)
		}
	}
	for _, h := range spec.Hooks {
		label := Located(h.Where, fmt.Sprintf("hook %q", arrow(h.From, h.To)))
		if err := m.addHook(h, label); err != nil {
			return nil, fmt.Errorf("%s: %w", label, err)
		}
	}
	if err := m.addMoves(spec.MoveRate); err != nil {
		return nil, err
	}
	if len(m.Rules) > math.MaxUint16 {
		return nil, fmt.Errorf("the model has %d rules, counting one for each state of a %q; the limit is %d", len(m.Rules), AnyState, math.MaxUint16)
	}
	m.Infections, err = m.newInfections(spec.Infected, spec.InfectedBranches)
	return m, err
}

func (m *Model) addParam(name string, value float64) error {
	m.ParamNames, m.Params = append(m.ParamNames, name), append(m.Params, value)
	m.Formulas = append(m.Formulas, Formula{})
	return check.Finite(fmt.Sprintf("parameter %q", name), value)
}

func (m *Model) addAttrDists() (err error) {
	for i, a := range m.Attrs {
		if a.Dist != nil && err == nil {
			owner := &Rule{Timing: ByDelay, Label: fmt.Sprintf("attribute %q", a.Name)}
			m.Attrs[i].Drawn, err = m.addQuantity(owner, attrKey, &Amount{Dist: a.Dist}, func(string, float64) error { return nil })
		}
	}
	return err
}

func (m *Model) addHook(h HookSpec, label string) error {
	if h.Action == nil {
		return errors.New("it has no action; give one")
	}
	from, err := m.ends(h.From)
	if err != nil {
		return err
	}
	to, err := m.ends(h.To)
	m.Hooks = append(m.Hooks, Hook{SetOf(from), SetOf(to), h.Action, label})
	return err
}

func (m *Model) addMoves(rate *Amount) error {
	if rate == nil {
		return nil
	}
	if number := rate.Number; rate.isNumber() {
		if slices.Contains(m.ParamNames, moveRateName) {
			return fmt.Errorf("the space's %[1]s is %[2]g, but the model has a parameter %[1]q too; write %[1]s = %[1]q to use the model's", moveRateName, number)
		}
		if err := m.addParam(moveRateName, number); err != nil {
			return err
		}
		rate = &Amount{Name: moveRateName}
	}
	for state := range m.States {
		r := &Rule{ID: len(m.Rules), From: uint8(state), To: uint8(state), Moves: true, Label: "the walkers' moves"}
		if err := m.addRate(r, moveRateName, rate); err != nil {
			return err
		}
		m.Rules = append(m.Rules, r)
	}
	return nil
}

// Moves returns one of the rules for the walkers' moves, which are alike but for the state, or nil.
func (m *Model) Moves() *Rule {
	if last := len(m.Rules) - 1; last >= 0 && m.Rules[last].Moves {
		return m.Rules[last]
	}
	return nil
}

// HasAttempts reports whether any rule has both By and After.
func (m *Model) HasAttempts() bool {
	return slices.ContainsFunc(m.Attempts, func(rules []*Rule) bool { return rules != nil })
}

// HasRules reports whether any rule has a timing.
func (m *Model) HasRules(timing Timing) bool {
	return slices.ContainsFunc(m.Rules, func(r *Rule) bool { return r.Timing == timing })
}

// HasActions reports whether there is a hook, or a rule with an action.
func (m *Model) HasActions() bool {
	return len(m.Hooks) > 0 || slices.ContainsFunc(m.Rules, func(r *Rule) bool { return r.Action != nil })
}

// HasCallbacks reports whether any function of the model is given the replicate.
func (m *Model) HasCallbacks() bool {
	return m.HasActions() || slices.ContainsFunc(m.Attrs, func(a Attr) bool { return a.Of != nil }) ||
		slices.ContainsFunc(m.Quantities, func(q *Quantity) bool { return q.Func != nil })
}

func arrow(from, to string) string { return strings.TrimSpace(from + " -> " + to) }

// Located puts a place in a script, if there is one, before a description.
func Located(where, what string) string {
	if where == "" {
		return what
	}
	return where + ": " + what
}
