package engine_test

import (
	"math"
	"testing"

	"epish/engine"
	"epish/engine/graph"
	"epish/internal/testkit/stattest"
)

const manyPairs = 10_000

// joinPairs repeats some edges between each node 2i and 2i+1.
func joinPairs(b *graph.Builder, pattern ...graph.Edge) *graph.Graph {
	var edges []graph.Edge
	for i := range manyPairs {
		for _, e := range pattern {
			e.From, e.To = 2*i, 2*i+1
			edges = append(edges, e)
		}
	}
	return must(b.FromEdges(2*manyPairs, edges...))
}

// checkExposure holds the times at which pairs pass an infection on against the hazard gathered by then.
func checkExposure(t *testing.T, s *engine.Scenario, gathered func(time float64) float64) {
	t.Helper()
	s.Model.States, s.InitEach = []string{"S", "I"}, firstOfEachPairInfected
	times, ever := changeTimes(t, s), -math.Expm1(-gathered(s.TMax))
	stattest.Proportion(t, "the pairs infected", len(times), manyPairs, ever)
	stattest.Distribution(t, "the times of infection", times, func(time float64) float64 { return -math.Expm1(-gathered(time)) / ever })
}

func overlap(time, start, end float64) float64 { return max(min(time, end)-start, 0) }

func TestTimedContactsActOnlyWhileTheyLast(t *testing.T) {
	g := joinPairs(&graph.Builder{Timed: true, Weighted: true},
		graph.Edge{Start: 0.5, End: 1, Weight: 1}, graph.Edge{Start: 1, End: 1.25, Weight: 3}, graph.Edge{Start: 2, End: 3, Weight: 0.5})
	once := func(time float64) float64 {
		return 0.4 * (overlap(time, 0.5, 1) + 3*overlap(time, 1, 1.25) + 0.5*overlap(time, 2, 3))
	}
	model := engine.Model{Rules: []engine.Rule{atRate("S", "I", 0.4, "I")}}
	checkExposure(t, &engine.Scenario{Model: model, Space: engine.Network{Graph: g}, TMax: 10}, once)
	checkExposure(t, &engine.Scenario{Model: model, Space: engine.Network{Graph: must(g.Repeated(4))}, TMax: 10},
		func(time float64) float64 { return once(time) + once(time-4) + once(time-8) })
}

func TestLayersHaveTheirOwnRatesAndCanBeSwitchedOff(t *testing.T) {
	g := joinPairs(&graph.Builder{Weighted: true}, graph.Edge{Layer: "home", Weight: 1}, graph.Edge{Layer: "work", Weight: 2})
	setWork := func(at float64, on bool) engine.Policy {
		return engine.Policy{At: at, Action: func(sim *engine.Sim) error { return sim.SetLayer("work", on) }}
	}
	atWork := atRate("S", "I", 0.15, "I")
	atWork.Layer = "work"
	for workRate, rules := range map[float64][]engine.Rule{0.2: {atRate("S", "I", 0.1, "I")}, 0.5: {atRate("S", "I", 0.1, "I"), atWork}} {
		checkExposure(t, &engine.Scenario{
			Model: engine.Model{Rules: rules}, Space: engine.Network{Graph: g}, TMax: 4,
			Policies: []engine.Policy{setWork(1, false), setWork(1.5, false), setWork(3, true)},
		}, func(time float64) float64 { return 0.1*time + workRate*(time-overlap(time, 1, 3)) })
	}
}
