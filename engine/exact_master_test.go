package engine_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"epish/engine"
	"epish/engine/graph"
	"epish/internal/testkit/stattest"
)

// masterEquation is SIR or SIS on a small graph, as a Markov chain over whole
// configurations. Digit i of a configuration, in base 3, is node i's state.
type masterEquation struct {
	jumps   []jump
	leaving []float64 // the total rate out of each configuration
}

type jump struct {
	from, to int
	rate     float64
}

const (
	susceptibleDigit = iota
	infectedDigit
	recoveredDigit
)

func powerOf3(exponent int) int { return int(math.Round(math.Pow(3, float64(exponent)))) }

func digitOf(configuration, node int) int { return configuration / powerOf3(node) % 3 }

// newMasterEquation takes the rate of recovery as 1.
func newMasterEquation(g *graph.Graph, beta float64, afterInfection int) *masterEquation {
	m := &masterEquation{leaving: make([]float64, powerOf3(g.Nodes()))}
	for c := range m.leaving {
		add := func(node, state int, rate float64) {
			m.jumps = append(m.jumps, jump{c, c + (state-digitOf(c, node))*powerOf3(node), rate})
			m.leaving[c] += rate
		}
		for node := range g.Nodes() {
			if digitOf(c, node) != infectedDigit {
				continue
			}
			add(node, afterInfection, 1)
			for e := range g.From(node) {
				if digitOf(c, e.To) == susceptibleDigit {
					add(e.To, infectedDigit, beta*e.Weight)
				}
			}
		}
	}
	return m
}

// solve returns each configuration's chance at a time, by uniformisation: the
// chain takes a Poisson number of ticks of its fastest rate.
func (m *masterEquation) solve(start int, time float64) []float64 {
	fastest := floats.Max(m.leaving)
	mean := fastest * time
	chances, now, next := make([]float64, len(m.leaving)), make([]float64, len(m.leaving)), make([]float64, len(m.leaving))
	now[start] = 1
	for ticks := 0.0; ticks < mean+10*math.Sqrt(mean)+30; ticks++ {
		logFactorial, _ := math.Lgamma(ticks + 1)
		floats.AddScaled(chances, math.Exp(ticks*math.Log(mean)-mean-logFactorial), now)
		for c := range now {
			next[c] = now[c] * (1 - m.leaving[c]/fastest)
		}
		for _, j := range m.jumps {
			next[j.to] += now[j.from] * j.rate / fastest
		}
		now, next = next, now
	}
	return chances
}

func smallGraphs() map[string]*graph.Graph {
	edges := []graph.Edge{
		{From: 0, To: 1, Weight: 2.5}, {From: 0, To: 2, Weight: 0.3}, {From: 1, To: 2, Weight: 1},
		{From: 2, To: 3, Weight: 7}, {From: 3, To: 0, Weight: 0.05}, {From: 3, To: 4, Weight: 0.8}, {From: 4, To: 1, Weight: 0},
	}
	return map[string]*graph.Graph{
		"plain":                 must((&graph.Builder{}).FromEdges(5, edges...)),
		"weighted":              must((&graph.Builder{Weighted: true}).FromEdges(5, edges...)),
		"directed":              must((&graph.Builder{Directed: true}).FromEdges(5, edges...)),
		"weighted and directed": must((&graph.Builder{Weighted: true, Directed: true}).FromEdges(5, edges...)),
		"complete":              must(graph.Complete(5)),
		"star":                  must(graph.Bipartite(1, 5)),
	}
}

// recoveryModel is SIR or, when recovery leads to "S", SIS. Its rates are beta and 1.
func recoveryModel(beta float64, recoveredAs string) engine.Model {
	return engine.Model{
		States: []string{"S", "I", "R"},
		Params: map[string]float64{"beta": beta},
		Rules: []engine.Rule{
			{From: "S", To: "I", By: []string{"I"}, Rate: engine.Name("beta")},
			{From: "I", To: recoveredAs, Rate: engine.Number(1)},
		},
	}
}

// finalConfigurations counts how often the replicates end in each configuration.
func finalConfigurations(t testing.TB, g *graph.Graph, model engine.Model, tmax float64, replicates int) []int {
	runner := newRunner(t, &engine.Scenario{
		Model: model, Space: engine.Network{Graph: g}, Init: []engine.Init{{State: "I", Names: []string{"1"}}},
		TMax: tmax, Seed: 1, Record: engine.Record{Events: true, NoSeries: true},
	})
	counts := make([]int, powerOf3(g.Nodes()))
	for replicate := 1; replicate <= replicates; replicate++ {
		counts[configurationOf(runReplicate(t, runner, replicate))]++
	}
	return counts
}

func TestSIRAndSISMatchTheMasterEquation(t *testing.T) {
	for name, g := range smallGraphs() {
		for recoveredAs, digit := range map[string]int{"R": recoveredDigit, "S": susceptibleDigit} {
			t.Run(name+"/SI"+recoveredAs, func(t *testing.T) {
				t.Parallel()
				equation := newMasterEquation(g, 0.9, digit)
				for _, time := range []float64{0.6, 3} {
					counts := finalConfigurations(t, g, recoveryModel(0.9, recoveredAs), time, 20_000)
					stattest.Frequencies(t, fmt.Sprintf("the configuration at time %g", time), counts, equation.solve(infectedDigit, time))
				}
			})
		}
	}
}

// The same infection, written in other ways, takes other paths through the engine.
func TestOtherFormsOfInfectionMatchTheMasterEquation(t *testing.T) {
	beta := engine.Func(func(v *engine.View) (float64, error) { return v.Param("beta"), nil })
	near := engine.Func(func(v *engine.View) (float64, error) { return v.Param("beta") * float64(v.Near("I")), nil })
	for form, infection := range map[string]engine.Rule{
		"a function for each contact": {From: "S", To: "I", By: []string{"I"}, Rate: beta},
		"a bounded function for each": {From: "S", To: "I", By: []string{"I"}, Rate: beta, MaxRate: engine.Number(2)},
		"a function of the contacts":  {From: "S", To: "I", Rate: near},
		"a bounded function of them":  {From: "S", To: "I", Rate: near, MaxRate: engine.Number(5)},
		"an exponential delay":        {From: "S", To: "I", By: []string{"I"}, After: must(engine.Exponential(0.9))},
	} {
		for name, g := range smallGraphs() {
			if infection.By == nil && g.Weighted() {
				continue // Near counts edges, whatever their weights
			}
			t.Run(form+"/"+name, func(t *testing.T) {
				t.Parallel()
				model := recoveryModel(0.9, "R")
				model.Rules[0] = infection
				want := newMasterEquation(g, 0.9, recoveredDigit).solve(infectedDigit, 1.2)
				stattest.Frequencies(t, "the configuration", finalConfigurations(t, g, model, 1.2, 15_000), want)
			})
		}
	}
}

// Nearly every attempt along an edge fails here, thousands of times in each replicate.
func TestVeryHighContactRatesMatchTheMasterEquation(t *testing.T) {
	for name, g := range smallGraphs() {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			want := newMasterEquation(g, 2000, recoveredDigit).solve(infectedDigit, 1)
			stattest.Frequencies(t, "the configuration", finalConfigurations(t, g, recoveryModel(2000, "R"), 1, 2000), want)
		})
	}
}

// witness notes a failure instead of reporting it.
type witness struct {
	testing.TB
	failed bool
}

func (w *witness) Errorf(string, ...any) { w.failed = true }

func TestTheseTestsWouldShowARateTenPercentOff(t *testing.T) {
	g := smallGraphs()["weighted"]
	exact := witness{TB: t}
	stattest.Frequencies(&exact, "", finalConfigurations(t, g, recoveryModel(0.99, "R"), 0.6, 20_000),
		newMasterEquation(g, 0.9, recoveredDigit).solve(infectedDigit, 0.6))
	if !exact.failed {
		t.Error("the master equation accepts a contact rate that is 10% too high")
	}

	p := &plan{
		states: []string{"S", "I", "R"}, params: map[string]float64{"beta": 0.5}, tmax: 4, init: []engine.Init{{State: "I", Count: 3}},
		space: engine.Network{Graph: must(graph.ErdosRenyi(10, 0.3, rand.New(rand.NewPCG(1, 1))))},
	}
	for _, r := range recoveryModel(0, "S").Rules {
		p.rules = append(p.rules, planRule{Rule: r})
	}
	wrong, literal := p.scenario(1), witness{TB: t}
	wrong.Model.Params = map[string]float64{"beta": 0.55}
	if agreeWithLiteral(&literal, p, wrong); !literal.failed {
		t.Error("the literal simulator accepts a contact rate that is 10% too high")
	}
}
