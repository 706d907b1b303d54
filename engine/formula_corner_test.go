package engine_test

import (
	"math"
	"testing"

	"epish/engine"
	"epish/engine/graph"
	"epish/internal/testkit/stattest"
)

func TestARateMayReadTheTimeAndAWalkersPlace(t *testing.T) {
	const agents = 4000
	result := runFresh(t, &engine.Scenario{
		Model: engine.Model{States: []string{"S", "R"}, Rules: []engine.Rule{{From: "S", To: "R", Rate: engine.Name("risk * t")}}},
		Space: engine.Places{Graph: must(must(graph.Complete(2)).WithNumbers("risk", []float64{0, 2})), Agents: agents, MoveRate: engine.Number(0)}, TMax: 1,
	}, 1)
	stattest.Proportion(t, "those who changed", result.Outcomes[1].Final, agents, -math.Expm1(-1)/2)
}

// Among many agents periods are short and bounds close, unlike in the random scenarios.
func TestManyContactsFollowAFormulasIntegral(t *testing.T) {
	for name, c := range map[string]struct {
		rate     engine.Quantity
		gathered func(time float64) float64
	}{
		"a wave":  {engine.Name("0.3 * (1 + cos(5 * t))"), func(time float64) float64 { return 0.3 * (time + math.Sin(5*time)/5) }},
		"a spike": {engine.Name("300 * exp(-1000 * abs(t - 2))"), func(time float64) float64 { return 0.3 - math.Copysign(0.3, time-2)*math.Expm1(-1000*math.Abs(time-2)) }},
		"steps":   {curveOf(false, 1, 0.5, 2, 0, 3, 1), func(time float64) float64 { return 0.5*overlap(time, 0, 2) + overlap(time, 3, 4) }},
		"lines":   {curveOf(true, 1, 0, 3, 1), func(time float64) float64 { return math.Pow(overlap(time, 1, 3), 2)/4 + overlap(time, 3, 4) }},
	} {
		t.Run(name, func(t *testing.T) {
			model := engine.Model{Rules: []engine.Rule{{From: "S", To: "I", By: []string{"I"}, Rate: c.rate}}}
			checkExposure(t, &engine.Scenario{Model: model, Space: engine.Network{Graph: pairs(manyPairs)}, TMax: 4}, c.gathered)
		})
	}
}
