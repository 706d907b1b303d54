package theory

import (
	"math"
	"slices"

	"epish/engine"
)

// flow is one outcome of one rule out of one state, at the rate of one moment.
type flow struct {
	from, to int
	by       []int
	layer    string
	rate     float64
}

// flows lists those of all the rules, on a graph and at time 0.
func (s *system) flows() ([]flow, error) {
	var flows []flow
	for _, rule := range s.Model.Rules {
		more, err := s.flowsAt(rule, 0)
		if err != nil {
			return nil, err
		}
		flows = append(flows, more.in(0)...)
	}
	return flows, nil
}

// groupFlows has a rule's flows in each group, or just once if they are alike in all.
type groupFlows [][]flow

func (f groupFlows) in(group int) []flow { return f[min(group, len(f)-1)] }

// flowsAt returns a rule's flows at a time. In place of their rates, those of a rule
// with Prob have their chances in a step, and those of one with After their shares.
func (s *system) flowsAt(rule engine.Rule, time float64) (groupFlows, error) {
	flows := make(groupFlows, 1)
	if s.groups != nil && slices.ContainsFunc(s.formulasOf(rule), formula.readsAttr) {
		flows = make(groupFlows, len(s.groups.Sizes))
	}
	amount := rule.Rate
	if rule.Prob != nil {
		amount = rule.Prob
	} else if rule.After != nil {
		amount = engine.Number(1)
	}
	for group := range flows {
		evaluate := func(q engine.Quantity) (float64, error) { return s.value(rule, q, group, time) }
		rate, err := evaluate(amount)
		if err != nil {
			return nil, err
		}
		if rule.Prob != nil && rate > 1 {
			return nil, refuse(rule, "has the chance %g; it must be 1 at most", rate)
		}
		if rule.Prob != nil && len(rule.By) > 0 && s.groups != nil {
			if rate == 1 {
				return nil, refuse(rule, "has the chance 1, so on groups one case infects all that it can reach; give less")
			}
			rate = -math.Log1p(-rate) // there, contacts are weights
		}
		if flows[group], err = s.flowsOf(rule, rate, evaluate); err != nil {
			return nil, err
		}
	}
	return flows, nil
}

// flowsOf splits a rule's rate among its branches, for each state that it leads out of.
func (s *system) flowsOf(rule engine.Rule, rate float64, evaluate func(engine.Quantity) (float64, error)) ([]flow, error) {
	base := flow{to: s.state(rule.To), by: s.states(rule.By...), layer: rule.Layer, rate: rate}
	var outcomes []flow
	sum := 0.0
	for _, branch := range rule.Branches {
		chance, err := evaluate(branch.Prob)
		if err != nil {
			return nil, err
		}
		outcomes = append(outcomes, flow{to: s.state(branch.To), by: base.by, layer: base.layer, rate: rate * chance})
		base.rate, sum = max(0, base.rate-rate*chance), sum+chance
	}
	if sum > 1+1e-12 {
		return nil, refuse(rule, "has branches whose chances add up to %g; keep their sum to 1 at most", sum)
	}
	var flows []flow
	onlyBranches := rule.From == rule.To
	if !onlyBranches {
		outcomes = append(outcomes, base)
	}
	for _, from := range s.states(rule.From) {
		for _, f := range outcomes {
			if f.from = from; (onlyBranches || from != base.to) && from != f.to && f.rate > 0 {
				flows = append(flows, f)
			}
		}
	}
	return flows, nil
}

func (s *system) requireRates() error {
	for _, rule := range s.Model.Rules {
		if rule.Rate == nil {
			return refuse(rule, "has no rate; the equations need rate, not prob or after")
		}
	}
	return nil
}
