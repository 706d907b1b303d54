package theory

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"epish/engine"
)

// mostInChain keeps the work to about a minute, where the rates are functions.
const mostInChain = 50_000_000

// Stationary returns, for each count of the second state from 0 to all agents,
// its exact chance in the long run. The model has two states, on a complete
// graph, and its rates may be functions of the counts.
func Stationary(ctx context.Context, scenario *engine.Scenario) ([]float64, error) {
	s, err := newSystem(scenario)
	if err != nil {
		return nil, err
	}
	if err := cmp.Or(s.requireRates(), s.checkBirthDeathChain(), s.requireConstant()); err != nil {
		return nil, err
	}
	if n := s.graph.Nodes(); n > mostInChain {
		return nil, fmt.Errorf("the graph has %d agents; the limit is %d, since the rates are found at every count", n, mostInChain)
	}
	if err := s.requirePerAgent(32); err != nil {
		return nil, err
	}
	up, down, err := s.chainRates(ctx)
	if err != nil {
		return nil, err
	}
	low, high, err := lastingCounts(up, down)
	if err != nil {
		return nil, err
	}
	// Detailed balance, in logarithms because the products overflow.
	chances := make([]float64, len(up))
	logs := chances[low : high+1]
	for i := 1; i < len(logs); i++ {
		logs[i] = logs[i-1] + math.Log(up[low+i-1]) - math.Log(down[low+i])
	}
	total := floats.LogSumExp(logs)
	for i, x := range logs {
		logs[i] = math.Exp(x - total)
	}
	return chances, nil
}

func (s *system) checkBirthDeathChain() error {
	if len(s.Model.States) != 2 {
		return fmt.Errorf("the model has %d states; the stationary distribution is known for two", len(s.Model.States))
	}
	if !s.isComplete() {
		return errors.New("the stationary distribution is known only on a complete graph without weights; use epi.graph.complete")
	}
	for _, rule := range s.Model.Rules {
		leaves := rule.From == "" || rule.To == ""
		for _, branch := range rule.Branches {
			leaves = leaves || branch.To == ""
		}
		if leaves {
			return refuse(rule, "changes the population, which must be fixed")
		}
		if rule.MaxRate != nil {
			return refuse(rule, "has a max_rate, so it may vary in time; the rates must depend on the counts alone")
		}
	}
	return nil
}

// chainRates returns the rates at which each count of the second state rises and
// falls. It reads them off the simulation, moving the agents over one by one.
func (s *system) chainRates(ctx context.Context) (up, down []float64, err error) {
	n := s.graph.Nodes()
	up, down = make([]float64, n+1), make([]float64, n+1)
	if flows, err := s.flows(); err == nil { // constant rates need no simulation
		for count := range n + 1 {
			counts := []int{n - count, count}
			up[count], down[count] = float64(counts[0])*hazardOf(flows, 0, counts), float64(counts[1])*hazardOf(flows, 1, counts)
		}
		if total := floats.Max(up) + floats.Max(down); total <= math.MaxFloat64 {
			return up, down, nil
		}
	}
	for agent := range n {
		if err := s.sim.SetState(engine.Agent(agent), s.Model.States[0]); err != nil {
			return nil, nil, err
		}
	}
	for count := range n {
		if err := ctx.Err(); err != nil {
			return nil, nil, err
		}
		if up[count], err = s.leavingRate(0, count, n-1, []int{n - count, count}); err != nil {
			return nil, nil, err
		}
		if err := s.sim.SetState(engine.Agent(count), s.Model.States[1]); err != nil {
			return nil, nil, err
		}
		if down[count+1], err = s.leavingRate(1, count, 0, []int{n - count - 1, count + 1}); err != nil {
			return nil, nil, err
		}
	}
	return up, down, nil
}

// leavingRate returns the total rate out of a state. It asks two agents in it,
// one of whom is another at each count, and so notices any who is unlike the rest.
func (s *system) leavingRate(state, agent, witness int, counts []int) (float64, error) {
	total := 0.0
	for _, rule := range s.Model.Rules {
		if rule.From != s.Model.States[state] && rule.From != engine.AnyState {
			continue
		}
		rate, err := s.hazard(rule, state, agent, counts)
		if err != nil {
			return 0, err
		}
		other, err := s.hazard(rule, state, witness, counts)
		if err != nil {
			return 0, err
		}
		if rate != other {
			return 0, refuse(rule, "gives the rate %g to one agent and %g to another; all must be alike", rate, other)
		}
		total += rate * float64(counts[state])
	}
	if math.IsInf(total, 0) {
		return 0, fmt.Errorf("the total rate out of %s overflows with %d agents in it", s.Model.States[state], counts[state])
	}
	return total, nil
}

// hazard returns the rate at which a rule takes one agent out of its state.
func (s *system) hazard(rule engine.Rule, state, agent int, counts []int) (float64, error) {
	evaluate := func(q engine.Quantity) (float64, error) { return s.evaluate(rule, q, agent) }
	rate, err := evaluate(rule.Rate)
	if err != nil {
		return 0, err
	}
	flows, err := s.flowsOf(rule, rate, evaluate)
	return hazardOf(flows, state, counts), err
}

func hazardOf(flows []flow, state int, counts []int) (total float64) {
	for _, f := range flows {
		contacts := 0
		for _, source := range f.by {
			if contacts += counts[source]; source == state {
				contacts-- // nobody meets itself
			}
		}
		if f.by == nil {
			contacts = 1
		}
		if f.from == state {
			total += f.rate * float64(max(contacts, 0))
		}
	}
	return total
}

func (s *system) evaluate(rule engine.Rule, q engine.Quantity, agent int) (float64, error) {
	f, ok := q.(engine.Func)
	if !ok {
		return s.value(rule, q, engine.NoGroup, 0)
	}
	view, err := s.sim.View(engine.Agent(agent))
	if err != nil {
		return 0, err
	}
	x, err := f(view)
	if err = errors.Join(err, view.Err()); err != nil {
		return 0, err
	}
	if !(x >= 0 && x <= math.MaxFloat64) {
		return 0, refuse(rule, "gives %g; it must give a finite number, 0 or more", x)
	}
	return x, nil
}

// lastingCounts returns the one range of counts that the chain never leaves.
func lastingCounts(up, down []float64) (low, high int, err error) {
	found := false
	for first, last := 0, 0; last < len(up); last++ {
		if last > 0 && (up[last-1] == 0 || down[last] == 0) {
			first = last
		}
		if down[first] > 0 || up[last] > 0 {
			continue
		}
		if found {
			return 0, 0, fmt.Errorf("the count can be trapped both at %d and at %d, so the long run depends on the start", high, first)
		}
		low, high, found = first, last, true
	}
	return low, high, nil
}
