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

// system is a scenario on a graph or on groups, as its first replicate starts.
type system struct {
	*engine.Scenario
	sim *engine.Sim
	// One of these is nil.
	graph  *graph.Graph
	groups *engine.GroupsSpec
	// formulas holds those that have been read, by their text.
	formulas map[string]formula
}

func newSystem(scenario *engine.Scenario) (_ *system, err error) {
	if len(scenario.Policies) > 0 || len(scenario.Model.Hooks) > 0 {
		return nil, errors.New("the equations cannot follow policies or hooks; give a scenario without them")
	}
	s := &system{Scenario: scenario, formulas: map[string]formula{}}
	if s.sim, err = begin(*scenario); err != nil {
		return nil, err
	}
	switch space := s.sim.Space().(type) {
	case engine.Groups:
		spec := space.Spec()
		s.groups = &spec
	case engine.Network:
		if _, timed := space.Graph.Recording(); timed {
			return nil, errTimed
		}
		s.graph = space.Graph
	default:
		return nil, errors.New("the equations are for groups, or agents who are the nodes of a graph, not for agents who move")
	}
	for _, rule := range s.Model.Rules {
		if rule.Action != nil {
			return nil, refuse(rule, "runs an action, which the equations cannot follow")
		}
	}
	return s, nil
}

func begin(s engine.Scenario) (*engine.Sim, error) {
	s.Stop, s.Finish, s.BurnIn, s.Record = nil, nil, 0, engine.Record{NoSeries: true}
	return engine.Start(&s, 1)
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
	return g != nil && !g.Directed() && !g.Weighted() && g.Layers() == nil && g.Edges() == g.Nodes()*(g.Nodes()-1)/2
}

// requirePerAgent refuses equations that there is no room to set up.
func (s *system) requirePerAgent(bytes int) error {
	n := s.graph.Nodes()
	return memory.Require(float64(bytes)*float64(n), fmt.Sprintf("the equations for %d agents", n), "use fewer")
}

// outside is the state that births come from and deaths go to.
const outside = -1

func (s *system) state(name string) int { return slices.Index(s.Model.States, name) }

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
