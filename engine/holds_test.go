package engine_test

import (
	"math"
	"testing"

	"epish/engine"
	"epish/internal/testkit/stattest"
)

// Agents leave S on their own, so each stays with the chance exp(-∫ rate dt).
func TestOverlappingHoldsScaleARateByTheirProduct(t *testing.T) {
	const agents = 200_000
	scaling := func(from, until, factor float64) engine.Policy {
		return engine.Policy{At: from, Action: engineAction(func(w world) {
			id := must(w.Hold(engine.Hold{Scale: map[string]float64{"r": factor}}))
			w.later(until, func(w world) { succeed(w.Release(id)) })
		})}
	}
	result := runFresh(t, &engine.Scenario{
		Model: engine.Model{
			States: []string{"S", "R"}, Params: map[string]float64{"r": 0.1},
			Rules: []engine.Rule{{From: "S", To: "R", Rate: engine.Name("r")}},
		},
		Space: everyone(agents), TMax: 6,
		Policies: []engine.Policy{
			scaling(1, 4, 0.5), scaling(2, 5, 3),
			{At: 3, Action: engineAction(func(w world) { succeed(w.SetParam("r", 0.2)) })},
		},
	}, 1)
	hazard := 0.1*(1+0.5+0.5*3) + 0.2*(0.5*3+3+1)
	stattest.Proportion(t, "those who stay", result.Outcomes[0].Final, agents, math.Exp(-hazard))
}
