// Package theory computes what a scenario should do, to set beside a
// simulation. It refuses a scenario that its equations would misdescribe.
package theory

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"epish/engine"
	"epish/engine/graph"
	"epish/internal/base/memory"
)

var errTimed = errors.New("the equations are for lasting edges; aggregate the timed contacts first")

// system is a scenario on a graph, as its first replicate starts.
type system struct {
	*engine.Scenario
	sim   *engine.Sim
	graph *graph.Graph
}

func newSystem(s *engine.Scenario) (*system, error) {
	if len(s.Policies) > 0 || len(s.Model.Hooks) > 0 {
		return nil, errors.New("the equations cannot follow policies or hooks; give a scenario without them")
	}
	endless := *s
	endless.Stop, endless.Finish, endless.BurnIn, endless.Record = nil, nil, 0, engine.Record{NoSeries: true}
	sim, err := engine.Start(&endless, 1)
	if err != nil {
		return nil, err
	}
	network, ok := sim.Space().(engine.Network)
	if !ok {
		return nil, errors.New("the equations are for agents who are the nodes of a graph, not for agents who move")
	}
	if _, timed := network.Graph.Recording(); timed {
		return nil, errTimed
	}
	for _, rule := range s.Model.Rules {
		switch {
		case rule.Action != nil:
			return nil, refuse(rule, "runs an action, which the equations cannot follow")
		case rule.Rate == nil:
			return nil, refuse(rule, "has no rate; the equations need rate, not prob or after")
		}
	}
	return &system{s, sim, network.Graph}, nil
}

func refuse(rule engine.Rule, format string, args ...any) error {
	name := fmt.Sprintf("the rule %q", strings.TrimSpace(rule.From+" -> "+rule.To))
	if rule.Where != "" {
		name += " (" + rule.Where + ")"
	}
	return fmt.Errorf("%s %s", name, fmt.Sprintf(format, args...))
}

// isComplete reports whether everyone meets everyone at one rate.
func (s *system) isComplete() bool {
	g := s.graph
	return !g.Directed() && !g.Weighted() && g.Layers() == nil && g.Edges() == g.Nodes()*(g.Nodes()-1)/2
}

// requirePerAgent refuses equations that there is no room to set up.
func (s *system) requirePerAgent(bytes int) error {
	n := s.graph.Nodes()
	return memory.Require(float64(bytes)*float64(n), fmt.Sprintf("the equations for %d agents", n), "use fewer")
}

// outside is the state that births come from and deaths go to.
const outside = -1

func (s *system) state(name string) int { return slices.Index(s.Model.States, name) }

// flow is one outcome of one rule out of one state, at a constant rate.
type flow struct {
	from, to int
	by       []int
	layer    string
	rate     float64
}

func (s *system) flows() ([]flow, error) {
	var flows []flow
	for _, rule := range s.Model.Rules {
		rate, err := s.constant(rule, rule.Rate)
		if err != nil {
			return nil, err
		}
		more, err := s.flowsOf(rule, rate, s.constant)
		if err != nil {
			return nil, err
		}
		flows = append(flows, more...)
	}
	return flows, nil
}

// flowsOf splits a rule's rate among its branches, for each state that it leads out of.
func (s *system) flowsOf(rule engine.Rule, rate float64, evaluate func(engine.Rule, engine.Quantity) (float64, error)) ([]flow, error) {
	base := flow{to: s.state(rule.To), by: s.states(rule.By...), layer: rule.Layer, rate: rate}
	var outcomes []flow
	sum := 0.0
	for _, branch := range rule.Branches {
		chance, err := evaluate(rule, branch.Prob)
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

// states numbers some states, of which AnyState stands for all.
func (s *system) states(names ...string) []int {
	if slices.Contains(names, engine.AnyState) {
		names = s.Model.States
	}
	var numbers []int
	for _, name := range names {
		if !slices.Contains(numbers, s.state(name)) {
			numbers = append(numbers, s.state(name))
		}
	}
	return numbers
}

func (s *system) constant(rule engine.Rule, q engine.Quantity) (float64, error) {
	switch q := q.(type) {
	case engine.Number:
		return float64(q), nil
	case engine.Name:
		if slices.Contains(s.attributes(), string(q)) {
			return 0, refuse(rule, "reads the attribute %q; the equations need one value for all agents", q)
		}
		return s.sim.Param(string(q))
	}
	return 0, refuse(rule, "uses a function; these equations need a number or a parameter")
}

func (s *system) attributes() []string {
	names := slices.Clone(s.graph.Attrs())
	for _, attr := range s.Model.Attrs {
		names = append(names, attr.Name)
	}
	return names
}

// start returns the states of the agents whom the scenario places by name or by
// function, and each state's share of the others.
func (s *system) start() (placed map[int]int, shares []float64, err error) {
	placed, shares = map[int]int{}, make([]float64, len(s.Model.States))
	for _, init := range s.Init {
		for _, name := range init.Names {
			agent, err := s.sim.Lookup(name)
			if err != nil {
				return nil, nil, err
			}
			placed[int(agent)] = s.state(init.State)
		}
	}
	if s.InitEach != nil {
		if err := s.placeAll(placed); err != nil {
			return nil, nil, err
		}
	}
	for state, name := range s.Model.States {
		count, err := s.sim.Count(name)
		if err != nil {
			return nil, nil, err
		}
		shares[state] = float64(count)
	}
	for _, state := range placed {
		shares[state]--
	}
	for state := range shares {
		shares[state] /= float64(max(s.graph.Nodes()-len(placed), 1))
	}
	return placed, shares, nil
}

func (s *system) placeAll(placed map[int]int) error {
	if err := s.requirePerAgent(80); err != nil {
		return err
	}
	for state, name := range s.Model.States {
		agents, err := s.sim.Agents(name)
		if err != nil {
			return err
		}
		for _, agent := range agents {
			placed[int(agent)] = state
		}
	}
	return nil
}
