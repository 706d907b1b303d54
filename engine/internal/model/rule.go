package model

import (
	"errors"
	"fmt"
	"slices"

	"epish/engine/internal/check"
)

// Timing says what makes a rule act.
type Timing uint8

// The timings of rules with Rate, Prob and After.
const (
	ByRate Timing = iota
	ByProb
	ByDelay
)

// Rule is a checked RuleSpec for one From state.
type Rule struct {
	ID       int
	Timing   Timing
	From, To uint8
	By       []uint8
	IsSource StateSet
	Layer    string
	Group    string // that newborns join, or ""
	Moves    bool   // the rule is a walker's move
	MayStay  bool   // one of its outcomes is From
	// Amount is the rate, probability or delay. With a MaxRate, or a formula that
	// changes continuously, it is a bound, and Bounded is the rate itself.
	Amount, Bounded *Quantity
	Branches        []Branch
	Action          Action
	Label           string
}

// Branch is another outcome of a rule.
type Branch struct {
	To   uint8
	Prob *Quantity
}

// ByContact reports whether the rule acts through sources.
func (r *Rule) ByContact() bool { return len(r.By) > 0 }

// IsClock reports whether the rule only runs its action.
func (r *Rule) IsClock() bool { return r.From == r.To && r.Branches == nil && !r.Moves }

// Outcomes lists the states to which the rule can send an agent.
func (r *Rule) Outcomes() []uint8 {
	to := []uint8{r.To}
	for _, b := range r.Branches {
		to = append(to, b.To)
	}
	return to
}

// Outcome returns one of the Outcomes.
func (r *Rule) Outcome(i int) uint8 {
	if i == 0 {
		return r.To
	}
	return r.Branches[i-1].To
}

func (r *RuleSpec) label() string {
	if r.From == r.To {
		return Located(r.Where, fmt.Sprintf("rule %q", r.From))
	}
	return Located(r.Where, fmt.Sprintf("rule %q", arrow(r.From, r.To)))
}

// addRule adds a rule for each state that spec.From stands for.
func (m *Model) addRule(spec RuleSpec) error {
	if err := spec.checkShape(); err != nil {
		return err
	}
	froms, err := m.ends(spec.From)
	if err != nil {
		return err
	}
	by, err := m.StatesNamed(spec.By)
	if err != nil {
		return err
	}
	for _, from := range froms {
		r := &Rule{
			ID: len(m.Rules), From: from, To: from, By: by, IsSource: SetOf(by),
			Layer: spec.Layer, Group: spec.Group, Action: spec.Action, Label: spec.label(),
		}
		if spec.To != spec.From {
			if r.To, err = m.end(spec.To); err != nil {
				return err
			}
			if r.To == from {
				continue
			}
		}
		if err := m.addAmounts(r, spec); err != nil {
			return err
		}
		m.index(r)
	}
	return nil
}

func (r *RuleSpec) checkShape() error {
	given := slices.DeleteFunc([]*Amount{r.Rate, r.Prob, r.After}, func(q *Amount) bool { return q == nil })
	switch {
	case len(given) != 1:
		return fmt.Errorf("it has %d of rate, prob and after; give exactly one", len(given))
	case r.From == "" && r.To == "":
		return errors.New(`it names no state; write "S -> I" for a change, "-> S" for a birth or "I ->" for a death`)
	case r.From == r.To && r.Action == nil && r.Branches == nil:
		return errors.New("it changes nothing; give it another state to go to, or an action")
	case r.From == "" && (r.Rate == nil || len(r.By) > 0):
		return errors.New("a birth takes a total rate, and neither prob, after nor by")
	case r.From == AnyState && r.To == AnyState && r.After != nil:
		return errors.New("a delay runs from entering a state; name one, or give a rate")
	case r.Group != "" && r.From != "":
		return errors.New("group says where newborns go, and this is no birth; to give groups different rates, use the space's attrs")
	case r.MaxRate != nil && (r.Rate == nil || r.Rate.Func == nil):
		return errors.New("max_rate bounds a rate that is a function, and this rule has none; remove it")
	}
	return nil
}

func (m *Model) addAmounts(r *Rule, spec RuleSpec) (err error) {
	switch {
	case spec.MaxRate != nil:
		if r.Bounded, err = m.addQuantity(r, "rate", spec.Rate, check.NotNegative); err == nil {
			err = m.addRate(r, "max_rate", spec.MaxRate)
		}
	case spec.Rate != nil:
		err = m.addRate(r, "rate", spec.Rate)
	case spec.Prob != nil:
		if m.Step == 0 && !r.ByContact() {
			return errors.New("prob is a chance per step, and the model has no step; add step = 1, or give a rate")
		}
		r.Timing = ByProb
		r.Amount, err = m.addQuantity(r, "prob", spec.Prob, check.Probability)
	default:
		r.Timing = ByDelay
		r.Amount, err = m.addQuantity(r, "after", spec.After, check.NotNegative)
	}
	if err != nil {
		return err
	}
	sum := 0.0
	for _, b := range spec.Branches {
		to, err := m.end(b.To)
		if err != nil {
			return err
		}
		if to == Gone && r.From == Gone {
			return errors.New("a birth cannot branch to a death; name a state")
		}
		prob, err := m.addQuantity(r, fmt.Sprintf("the chance of branch %q", b.To), b.Prob, check.Probability)
		if err != nil {
			return err
		}
		r.Branches, sum = append(r.Branches, Branch{to, prob}), sum+prob.Number
	}
	return CheckChances("branches", sum)
}

// addRate gives a rule the rate at which its events are drawn.
func (m *Model) addRate(r *Rule, key string, rate *Amount) (err error) {
	if r.Amount, err = m.addQuantity(r, key, rate, check.NotNegative); err != nil || r.Amount.Formula == nil || !r.Amount.Formula.Continuous {
		return err
	}
	if r.Amount.IsBound = true; r.Bounded == nil {
		r.Bounded, err = m.addQuantity(r, key, rate, check.NotNegative)
	}
	return err
}

// CheckChances allows for the rounding of chances that are meant to add up to 1.
func CheckChances(of string, sum float64) error {
	if sum > 1+1e-12 {
		return fmt.Errorf("the chances of the %s add up to %g; they exclude one another, so keep their sum to 1 at most", of, sum)
	}
	return nil
}

func (m *Model) index(r *Rule) {
	m.Rules, r.MayStay = append(m.Rules, r), slices.Contains(r.Outcomes(), r.From)
	switch {
	case r.Timing == ByDelay && r.ByContact():
		for _, source := range r.By {
			m.Attempts[source] = append(m.Attempts[source], r)
		}
	case r.Timing == ByDelay:
		m.Stays[r.From] = append(m.Stays[r.From], r)
	case r.Timing == ByProb && r.ByContact():
		m.ContactChances = append(m.ContactChances, r)
	case r.Timing == ByProb:
		m.Chances[r.From] = append(m.Chances[r.From], r)
	}
}

// Reachable returns the states to which the rules can take an agent from a
// state, in one change or more.
func Reachable(rules []*Rule, from uint8) (reached StateSet) {
	for todo := []uint8{from}; len(todo) > 0; todo = todo[1:] {
		for _, r := range rules {
			if r.From != todo[0] || r.From == Gone {
				continue
			}
			for _, to := range r.Outcomes() {
				if to != r.From && !reached[to] {
					reached[to], todo = true, append(todo, to)
				}
			}
		}
	}
	return reached
}

// HasNoRival reports whether each change that a rule proposes in an instant is one that no other rule contests.
func (m *Model) HasNoRival(r *Rule) bool {
	return !r.MayStay && !slices.ContainsFunc(m.Rules, func(other *Rule) bool {
		return other != r && other.From == r.From && other.Timing != ByRate
	})
}
