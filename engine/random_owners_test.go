package engine_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"epish/engine"
	"epish/engine/graph"
	"epish/internal/testkit/testenv"
)

// inventContest makes up a small plan in which lockdowns, isolation, timed contacts
// and actions keep changing the same layers, edges and parameters.
func inventContest(seed uint64) *plan {
	g := &inventor{Rand: rand.New(rand.NewPCG(seed, 99)), agents: 6, layers: []string{"home", "work"}, callbacks: true, delays: seed%4 >= 2}
	g.plan = &plan{
		states: []string{"S", "I"}, params: map[string]float64{"a": 0.3, "b": 1.5, "c": 1, "d": 1.5},
		init: []engine.Init{{State: "I", Count: 3}}, tmax: 4, seed: seed,
	}
	if g.kind = fancyNetwork; seed%2 == 0 {
		g.setNetwork(g.randomGraph(&graph.Builder{Directed: g.oneIn(3), Weighted: true}, g.agents))
	} else {
		g.kind = timedNetwork
		g.setNetwork(g.timedGraph())
	}
	infection := engine.Rule{From: "S", To: "I", By: []string{"I"}, Rate: engine.Name("b")}
	if g.delays {
		infection.Rate, infection.After = nil, engine.Name("d")
	}
	g.rules = []planRule{{Rule: infection}, {Rule: atRate("I", "S", 0.4)}}

	quarantine := g.quarantine()
	edit := func(w world) {
		pair, layer := must(w.Sample(engine.AnyState, 2)), pickOne(w.Rand(), g.layers)
		if w.Rand().IntN(2) == 0 {
			must(w.AddEdge(pair[0], pair[1], pickOne(w.Rand(), []float64{0.5, 2}), layer))
		} else {
			must(w.RemoveEdge(pair[0], pair[1], ""))
		}
	}
	g.policies = []planPolicy{
		{engine.Policy{At: 0.25, Every: 1.5}, g.lockdown()},
		{engine.Policy{At: 0.1, Every: 1.25}, func(w world) { succeed(w.SetLayer(pickOne(w.Rand(), g.layers), w.Rand().IntN(2) == 0)) }},
		{engine.Policy{At: 0.5, Every: 1}, g.changeParam()},
		{engine.Policy{Every: 0.75}, func(w world) { quarantine(w, must(w.Sample(engine.AnyState, 1))[0]) }},
		{engine.Policy{Every: 0.125}, edit},
		{engine.Policy{At: 0.3, Every: 0.5}, recordContacts},
	}
	return g.plan
}

func recordContacts(w world) {
	sum := 0.0
	for _, a := range must(w.Sample(engine.AnyState, 6)) {
		for _, contact := range must(w.Contacts(a)) {
			sum += contact.Weight
		}
	}
	succeed(w.Record(fmt.Sprintf("contacts at %.1f", w.Time()), sum))
}

func TestOwnersOfOneThingAgreeWithTheLiteralSimulator(t *testing.T) {
	testenv.Long(t)
	for seed := range uint64(16) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			if seed >= 4 { // the first four have each kind of space and of rule
				testenv.Long(t)
			}
			t.Parallel()
			agreeToAnyEnd(t, inventContest(seed))
		})
	}
}
