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
