package rates_test

import (
	"math"
	"testing"

	"epish/engine/graph"
	"epish/engine/internal/model"
	"epish/engine/internal/parttest"
	"epish/engine/internal/process"
	"epish/engine/internal/process/rates"
	"epish/engine/internal/space"
	"epish/internal/testkit/stattest"
)

// On a pair, the chance of escaping infection for a unit of time is exp(-rate), whichever method runs the rule.
func TestARuleKeepsItsRateAsItChangesMethod(t *testing.T) {
	g := parttest.Must((&graph.Builder{}).FromEdges(4, graph.Edge{To: 1}))
	w := parttest.OnGraph(model.Spec{
		Params: map[string]float64{"beta": 0.2},
		Rules:  []model.RuleSpec{{From: "S", To: "I", By: []string{"I"}, Rate: &model.Amount{Name: "beta"}}},
	}, g)
	r := rates.New(w)
	periods := []struct {
		method string
		rate   float64
		begin  func()
	}{
		{"the kernel", 0.2, func() {}},
		{"the kernel, tuned", 0.3, func() { parttest.Succeed(w.Params.Set("beta", 0.3)) }},
		{"a channel, after an edit", 0.3, func() { w.Contacts.Edges.AddEdge(space.WeightedEdge{Edge: space.Edge{From: 2, To: 3}, Weight: 1}) }},
		{"a channel, by attribute", 0.4, func() {
			parttest.Succeed(w.Agents.SetAttr(1, "beta", model.Value{Kind: model.NumberKind, Number: 0.4}))
		}},
	}
	atRisk := []int{40_000, 0, 0, 0, 0}
	for replicate := range atRisk[0] {
		runTo := parttest.Begin(w, replicate, 1, r)
		for i, period := range periods {
			period.begin()
			if runTo(float64(i + 1)); w.Agents.State(1) == parttest.S {
				atRisk[i+1]++
			}
		}
	}
	for i, period := range periods {
		stattest.Proportion(t, "escapes from "+period.method, atRisk[i+1], atRisk[i], math.Exp(-period.rate))
	}
}

func TestATurnEndsAtAChangeThatIsWatched(t *testing.T) {
	w := parttest.OnGraph(model.Spec{Rules: []model.RuleSpec{{From: "I", To: "R", Rate: parttest.Number(1)}}}, parttest.Must(graph.Ring(20, 2)))
	r := rates.New(w)
	for want, ask := range map[int64]func(){20: w.Agents.AnnounceAll, 1: func() { w.Agents.Watch(parttest.R) }} {
		parttest.Begin(w, 1, 20, r)
		ask()
		r.Next()
		if r.Fire(process.Limits{Horizon: math.Inf(1), Events: math.MaxInt64}); w.Agents.Events() != want {
			t.Errorf("one turn made %d changes, want %d", w.Agents.Events(), want)
		}
	}
}
