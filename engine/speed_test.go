package engine_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"epish/engine"
	"epish/engine/graph"
)

func built[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func benchRandom() *rand.Rand { return rand.New(rand.NewPCG(1, 2)) }

func randomNetwork(n int) engine.Space {
	return engine.Network{Graph: built(graph.ErdosRenyi(n, 10/float64(n-1), benchRandom()))}
}

func scaleFreeNetwork(n int) engine.Space {
	return engine.Network{Graph: built(graph.BarabasiAlbert(n, 5, benchRandom()))}
}

// unevenNetwork has weights spread evenly over six orders of magnitude.
func unevenNetwork(n int) engine.Space {
	r := benchRandom()
	edges := make([]graph.Edge, 5*n)
	for i := range edges {
		edges[i] = graph.Edge{From: r.IntN(n), To: r.IntN(n), Weight: math.Pow(10, 6*r.Float64()-3)}
	}
	return engine.Network{Graph: built((&graph.Builder{Weighted: true}).FromEdges(n, edges...))}
}

// powerLawNetwork has degrees with the exponent 2.1.
func powerLawNetwork(n int) engine.Space {
	degrees := make([]int, n)
	for i := range degrees {
		degrees[i] = min(int(2*math.Pow(float64(n)/float64(i+1), 1/1.1)), n-1)
	}
	return engine.Network{Graph: built(graph.Configuration(degrees, benchRandom()))}
}

// stagedOutbreak has 50 states: an infection passes through 48 of them.
func stagedOutbreak(space engine.Space) *engine.Scenario {
	sc := outbreak(space, 0, spreads(0.3))
	m, stage := &sc.Model, "I"
	for i := 2; i <= 48; i++ {
		next := fmt.Sprint("I", i)
		m.States, m.Rules[0].By = append(m.States, next), append(m.Rules[0].By, next)
		m.Rules, stage = append(m.Rules, engine.Rule{From: stage, To: next, Rate: engine.Number(48)}), next
	}
	m.Rules = append(m.Rules, engine.Rule{From: stage, To: "R", Rate: engine.Number(48)})
	return sc
}

func outbreak(space engine.Space, tmax float64, rules ...engine.Rule) *engine.Scenario {
	return &engine.Scenario{
		Model: engine.Model{States: []string{"S", "I", "R"}, Rules: rules},
		Space: space, Init: []engine.Init{{State: "I", Share: 0.01}}, TMax: tmax, Seed: 1,
	}
}

func spreads(rate float64) engine.Rule {
	return engine.Rule{From: "S", To: "I", By: []string{"I"}, Rate: engine.Number(rate)}
}

func endsIn(state string) engine.Rule {
	return engine.Rule{From: "I", To: state, Rate: engine.Number(1)}
}

func walkersOn(g *graph.Graph, agents int) *engine.Scenario {
	sc := outbreak(engine.Places{Graph: g, Agents: agents, MoveRate: engine.Number(1)}, 200_000/float64(agents),
		engine.Rule{From: "S", To: "R", By: []string{"I"}, Prob: engine.Number(0.5)},
		engine.Rule{From: "R", To: "I", Rate: engine.Number(1)}, endsIn("S"))
	sc.Init[0].Share = 0.5
	return sc
}

// BenchmarkEvent reports the time for each change of state or move.
func BenchmarkEvent(b *testing.B) {
	const n = 100_000
	complete := func(n int) *engine.Scenario {
		sc := outbreak(engine.Network{Graph: built(graph.Complete(n))}, 0, spreads(3/float64(n)), endsIn("R"))
		return sc
	}
	for _, bench := range []struct {
		name string
		make func() *engine.Scenario
	}{
		{"sir/1k", func() *engine.Scenario { return outbreak(randomNetwork(1000), 0, spreads(0.3), endsIn("R")) }},
		{"sir/100k", func() *engine.Scenario { return outbreak(randomNetwork(n), 0, spreads(0.3), endsIn("R")) }},
		{"sir/scale-free", func() *engine.Scenario { return outbreak(scaleFreeNetwork(n), 0, spreads(0.3), endsIn("R")) }},
		{"sir/power-law", func() *engine.Scenario { return outbreak(powerLawNetwork(n), 0, spreads(0.3), endsIn("R")) }},
		{"sir/star", func() *engine.Scenario {
			sc := outbreak(engine.Network{Graph: built(graph.Bipartite(1, n))}, 0, spreads(0.3), endsIn("R"))
			sc.Init = []engine.Init{{State: "I", Names: []string{"1"}}}
			return sc
		}},
		{"sis/star", func() *engine.Scenario {
			return outbreak(engine.Network{Graph: built(graph.Bipartite(1, n))}, 20, spreads(0.3), endsIn("S"))
		}},
		{"sir/stages", func() *engine.Scenario { return stagedOutbreak(randomNetwork(n)) }},
		{"sir/few-stages", func() *engine.Scenario { return stagedOutbreak(randomNetwork(1000)) }},
		{"sir/1M", func() *engine.Scenario { return outbreak(randomNetwork(10*n), 0, spreads(0.3), endsIn("R")) }},
		{"sis/1k", func() *engine.Scenario { return outbreak(randomNetwork(1000), 20, spreads(0.3), endsIn("S")) }},
		{"sis/100k", func() *engine.Scenario { return outbreak(randomNetwork(n), 20, spreads(0.3), endsIn("S")) }},
		{"sis/high-rate", func() *engine.Scenario { return outbreak(randomNetwork(n), 5, spreads(1e4), endsIn("S")) }},
		{"sir/high-rate", func() *engine.Scenario { return outbreak(randomNetwork(n), 0, spreads(1e4), endsIn("R")) }},
		{"sir/weights", func() *engine.Scenario { return outbreak(unevenNetwork(n), 0, spreads(0.3), endsIn("R")) }},
		{"sir/function", func() *engine.Scenario {
			rate := func(v *engine.View) (float64, error) { return 0.3 * float64(v.Near("I")), nil }
			return outbreak(randomNetwork(n), 0, engine.Rule{From: "S", To: "I", Rate: engine.Func(rate)}, endsIn("R"))
		}},
		{"sir/delays", func() *engine.Scenario {
			return outbreak(randomNetwork(n), 0,
				engine.Rule{From: "S", To: "I", By: []string{"I"}, After: built(engine.Gamma(5, 1))},
				engine.Rule{From: "I", To: "R", After: built(engine.LogNormal(1.3274, 0.3432))})
		}},
		{"sis/daily", func() *engine.Scenario {
			sc := outbreak(randomNetwork(n), 100,
				engine.Rule{From: "S", To: "I", By: []string{"I"}, Prob: engine.Number(0.1)},
				engine.Rule{From: "I", To: "S", Prob: engine.Number(0.35)})
			sc.Model.Step = 1
			return sc
		}},
		{"complete/1k", func() *engine.Scenario { return complete(1000) }},
		{"complete/10M", func() *engine.Scenario { return complete(100 * n) }},
		{"walkers/100-places", func() *engine.Scenario { return walkersOn(built(graph.Ring(100, 2)), 1000) }},
		{"walkers/100k-places", func() *engine.Scenario {
			sc := walkersOn(built(graph.Ring(n, 2)), 1000)
			sc.Model.Rules[2].To = "R" // or the epidemic would die at once
			return sc
		}},
		{"walkers/1k-places", func() *engine.Scenario { return walkersOn(randomNetwork(1000).(engine.Network).Graph, 1000) }},
		{"walkers/crowd", func() *engine.Scenario { return walkersOn(built(graph.Ring(3, 2)), 10_000) }},
	} {
		b.Run(bench.name, func(b *testing.B) { timeEvents(b, bench.make()) })
	}
}

func timeEvents(b *testing.B, sc *engine.Scenario) {
	runner := built(engine.NewRunner(sc))
	built(runner.Run(context.Background(), 1))
	events, replicate := int64(0), 1
	b.ReportAllocs()
	for b.Loop() {
		replicate++
		result := built(runner.Run(context.Background(), replicate))
		events += result.Events + result.Moves
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(events), "ns/event")
	b.ReportMetric(float64(events)/float64(b.N), "events/op")
}
