package engine_test

import (
	"math"
	"testing"

	"epish/engine"
	"epish/engine/graph"
	"epish/internal/testkit/stattest"
)

func attemptsAfter(delay engine.Quantity, others ...engine.Rule) engine.Model {
	return engine.Model{States: []string{"S", "I", "R"}, Rules: append(others, engine.Rule{From: "S", To: "I", By: []string{"I"}, After: delay})}
}

func TestAttemptsOnALargeCompleteGraphReachEveryone(t *testing.T) {
	const agents = 100_000
	for name, delay := range map[string]engine.Quantity{
		"a number":   engine.Number(2),
		"a function": engine.Func(func(*engine.View) (float64, error) { return 2, nil }),
		"uniform":    must(engine.Uniform(1, 2)),
	} {
		result := runFresh(t, &engine.Scenario{
			Model: attemptsAfter(delay, after("I", "R", 3)), Space: everyone(agents), Init: []engine.Init{{State: "I", Count: 1}},
		}, 1)
		if got := result.Outcomes[2].Final; got != agents || result.EndTime > 5 {
			t.Errorf("with %s, %d have recovered by %g, want all by 5", name, got, result.EndTime)
		}
	}
}

// With exponential attempts and a fixed stay, the final size is that of Reed and Frost.
func TestAttemptsOnALargeCompleteGraphGiveTheFinalSize(t *testing.T) {
	const agents, cases, r0 = 20_000, 200, 2.0
	runner := newRunner(t, &engine.Scenario{
		Model: attemptsAfter(must(engine.Exponential(r0/agents)), after("I", "R", 1)),
		Space: everyone(agents), Init: []engine.Init{{State: "I", Count: cases}},
	})
	var escaped stattest.Sample
	for replicate := 1; replicate <= 30; replicate++ {
		escaped.Add(float64(runReplicate(t, runner, replicate).Outcomes[0].Final))
	}
	want := 0.0
	for range 100 {
		want = (agents - cases) * math.Exp(-r0*(agents-want)/agents)
	}
	stattest.Mean(t, "those who escape", escaped, want)
}

// Targets come and go, so that sources wait and resume. A ring that joins
// everyone has the same edges, and an entry for each.
func TestAttemptsOnACompleteGraphAgreeWithItsEdgesSpeltOut(t *testing.T) {
	const agents = 61
	for name, delay := range map[string]engine.Dist{
		"gamma": must(engine.Gamma(0.7, 0.3)), "weibull": must(engine.Weibull(2, 2)),
		"empirical": must(engine.Empirical([]float64{9, 0.5, 1, 2}, []float64{6, 1, 1, 1})),
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			model := attemptsAfter(delay, atRate("I", "R", 0.2), atRate("R", "S", 0.3))
			var susceptible, events [2]stattest.Sample
			for i, space := range []engine.Space{everyone(agents), engine.Network{Graph: must(graph.Ring(agents, agents-1))}} {
				runner := newRunner(t, &engine.Scenario{Model: model, Space: space, Init: []engine.Init{{State: "I", Count: 5}}, TMax: 8, BurnIn: 3})
				for replicate := 1; replicate <= 600; replicate++ {
					result := runReplicate(t, runner, replicate)
					susceptible[i].Add(result.Outcomes[0].TimeAverage)
					events[i].Add(float64(result.Events))
				}
			}
			stattest.Agree(t, "the mean of S", susceptible[0], susceptible[1])
			stattest.Agree(t, "the events", events[0], events[1])
		})
	}
}
