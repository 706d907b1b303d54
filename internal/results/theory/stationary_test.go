package theory_test

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"epish/engine"
	"epish/engine/graph"
	"epish/internal/results/theory"
	"epish/internal/testkit/stattest"
)

func TestStationaryOfIndependentAgentsIsBinomial(t *testing.T) {
	s := &engine.Scenario{Model: model("SI", change("S", "I", 1), change("I", "S", 3)), Space: complete(40)}
	for count, chance := range must(theory.Stationary(t.Context(), s)) {
		near(t, fmt.Sprint("the chance of ", count), chance, distuv.Binomial{N: 40, P: 0.25}.Prob(float64(count)), 1e-12)
	}
}

func TestStationaryAgreesWithSimulation(t *testing.T) {
	const n = 12
	attack := engine.Rule{From: "S", To: "I", Rate: engine.Func(func(v *engine.View) (float64, error) {
		return 0.3 * math.Pow(0.8, float64(v.Near("I"))), nil
	})}
	m := sis(0.1, 1)
	m.Rules = append(m.Rules, attack)
	s := &engine.Scenario{Model: m, Space: complete(n), TMax: 25, Seed: 1, Record: engine.Record{NoSeries: true}}
	counts := make([]int, n+1)
	simulate(t, s, 3000, func(r *engine.Result) { counts[r.Outcomes[1].Final]++ })
	stattest.Frequencies(t, "I", counts, must(theory.Stationary(t.Context(), s)))
}

func TestStationarySISIsExtinct(t *testing.T) {
	chances := must(theory.Stationary(t.Context(), &engine.Scenario{Model: sis(1, 1), Space: complete(30), Init: cases(9)}))
	near(t, "the chance of no case", chances[0], 1, 0)
}

func TestStationaryRefusesOtherChains(t *testing.T) {
	unlike := engine.Rule{From: "S", To: "I", Rate: engine.Func(func(v *engine.View) (float64, error) { return float64(v.Agent()), nil })}
	for want, s := range map[string]*engine.Scenario{
		"has 3 states":             {Model: sir(1, 1), Space: complete(5)},
		"only on a complete graph": {Model: sis(1, 1), Space: engine.Network{Graph: must(graph.Ring(5, 2))}},
		"changes the population":   {Model: model("SI", change("I", "", 1)), Space: complete(5)},
		"all must be alike":        {Model: model("SI", unlike), Space: complete(5)},
		"depends on the start":     {Model: model("SI", contact("S", "I", 1, "I"), contact("I", "S", 1, "S")), Space: complete(5)},
	} {
		_, err := theory.Stationary(t.Context(), s)
		refused(t, err, want)
	}
}

func TestStationaryStatesItsLimit(t *testing.T) {
	_, err := theory.Stationary(t.Context(), &engine.Scenario{Model: sis(1, 1), Space: complete(100_000_000)})
	refused(t, err, "the limit is 50000000")
}
