package engine

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"epish/engine/internal/census"
	"epish/internal/base/spell"
	"epish/internal/base/ticks"
)

const (
	gone       = census.Gone
	mostStates = 250
	// moveRateName is the parameter that a numeric Places.MoveRate becomes.
	moveRateName = "move_rate"
)

// stateSet is indexed by state, gone included.
type stateSet [256]bool

// program is a checked Model with its names resolved. It never changes.
type program struct {
	states     []string
	paramNames []string
	params     []float64
	step       float64
	attrs      []Attr
	hooks      []hook
	rules      []*rule
	quantities []*quantity

	// The rules that act through a delay, by the state whose entry starts it.
	stays, attempts [][]*rule
	// chances holds the rules with Prob but no By, by state, and trials the others.
	chances [][]*rule
	trials  []*rule

	infections *infectionCounter
}

type hook struct {
	from, to stateSet
	action   func(*Sim, Event) error
	label    string
}

// Check reports the first fault in a model, of those that show without a space.
func (m *Model) Check() error {
	_, err := compile(m, nil)
	return err
}

// compile checks a model. With a moveRate it adds the walkers' moves as rules.
func compile(m *Model, moveRate Quantity) (*program, error) {
	p := &program{states: m.States, step: ticks.Snap(m.Step), attrs: m.Attrs}
	if err := p.checkStates(); err != nil {
		return nil, err
	}
	if err := notNegative("step", m.Step); err != nil {
		return nil, err
	}
	for _, name := range slices.Sorted(maps.Keys(m.Params)) {
		if err := p.addParam(name, m.Params[name]); err != nil {
			return nil, err
		}
	}
	n := len(p.states)
	p.stays, p.attempts, p.chances = make([][]*rule, n), make([][]*rule, n), make([][]*rule, n)
	for _, r := range m.Rules {
		if err := p.addRule(r); err != nil {
			return nil, fmt.Errorf("%s: %w", r.label(), err)
		}
	}
	for _, h := range m.Hooks {
		label := located(h.Where, fmt.Sprintf("hook %q", arrow(h.From, h.To)))
		if err := p.addHook(h, label); err != nil {
			return nil, fmt.Errorf("%s: %w", label, err)
		}
	}
	if err := p.addMoves(moveRate); err != nil {
		return nil, err
	}
	if len(p.rules) > math.MaxUint16 {
		return nil, fmt.Errorf("the model has %d rules, counting one for each state of a %q; the limit is %d", len(p.rules), AnyState, math.MaxUint16)
	}
	return p, nil
}

func (p *program) checkStates() error {
	if len(p.states) == 0 || len(p.states) > mostStates {
		return fmt.Errorf("the model has %d states; give from 1 to %d", len(p.states), mostStates)
	}
	for i, name := range p.states {
		if name == "" || name == AnyState {
			return fmt.Errorf("%q cannot be a state; give it a name such as \"S\"", name)
		}
		if slices.Index(p.states, name) < i {
			return fmt.Errorf("state %q is listed twice; list each once", name)
		}
	}
	return nil
}

func (p *program) addParam(name string, value float64) error {
	p.paramNames, p.params = append(p.paramNames, name), append(p.params, value)
	return finite(fmt.Sprintf("parameter %q", name), value)
}

func (p *program) addHook(h Hook, label string) error {
	if h.Action == nil {
		return errors.New("it has no action; give one")
	}
	from, err := p.ends(h.From)
	if err != nil {
		return err
	}
	to, err := p.ends(h.To)
	p.hooks = append(p.hooks, hook{setOf(from), setOf(to), h.Action, label})
	return err
}

func (p *program) addMoves(rate Quantity) error {
	if rate == nil {
		return nil
	}
	if number, ok := rate.(Number); ok {
		if slices.Contains(p.paramNames, moveRateName) {
			return fmt.Errorf("the space's %[1]s is %[2]g, but the model has a parameter %[1]q too; write %[1]s = %[1]q to use the model's", moveRateName, float64(number))
		}
		if err := p.addParam(moveRateName, float64(number)); err != nil {
			return err
		}
		rate = Name(moveRateName)
	}
	for state := range p.states {
		r := &rule{id: len(p.rules), from: uint8(state), to: uint8(state), moves: true, label: "the walkers' moves"}
		var err error
		if r.amount, err = p.addQuantity(r, moveRateName, rate, notNegative); err != nil {
			return err
		}
		p.rules = append(p.rules, r)
	}
	return nil
}

func (p *program) hasAttempts() bool {
	return slices.ContainsFunc(p.attempts, func(rules []*rule) bool { return rules != nil })
}

func (p *program) state(name string) (uint8, error) {
	for i, state := range p.states {
		if state == name {
			return uint8(i), nil
		}
	}
	return 0, spell.Unknown("state", name, p.states)
}

// end resolves one end of a transition, where "" is birth or death.
func (p *program) end(name string) (uint8, error) {
	if name == "" {
		return gone, nil
	}
	return p.state(name)
}

// ends is end that also takes AnyState.
func (p *program) ends(name string) ([]uint8, error) {
	if name != AnyState {
		state, err := p.end(name)
		return []uint8{state}, err
	}
	all := make([]uint8, len(p.states))
	for i := range all {
		all[i] = uint8(i)
	}
	return all, nil
}

// statesNamed resolves a list of states, without repeats.
func (p *program) statesNamed(names []string) ([]uint8, error) {
	var states []uint8
	for _, name := range names {
		if name == "" {
			return nil, spell.Unknown("state", name, p.states)
		}
		some, err := p.ends(name)
		if err != nil {
			return nil, err
		}
		states = append(states, some...)
	}
	slices.Sort(states)
	return slices.Compact(states), nil
}

func setOf(states []uint8) (set stateSet) {
	for _, state := range states {
		set[state] = true
	}
	return set
}

func arrow(from, to string) string { return strings.TrimSpace(from + " -> " + to) }

func located(where, what string) string {
	if where == "" {
		return what
	}
	return where + ": " + what
}
