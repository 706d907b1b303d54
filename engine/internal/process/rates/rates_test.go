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

// On a pair, the chance of escaping infection is exp(-∫rate), whichever method runs the rule.
func TestARuleKeepsItsRateAsItChangesMethod(t *testing.T) {
	g := parttest.Must((&graph.Builder{}).FromEdges(4, graph.Edge{To: 1}))
	w := parttest.OnGraph(model.Spec{
		Params: map[string]float64{"beta": 0.2},
		Rules:  []model.RuleSpec{{From: "S", To: "I", By: []string{"I"}, Rate: &model.Amount{Name: "beta"}}},
	}, g)
	r := rates.New(w)
	const replicates = 10_000
	escaped := 0
	for replicate := range replicates {
		runTo := parttest.Begin(w, replicate, 1, r)
		runTo(1)
		parttest.Succeed(w.Params.Set("beta", 0.3)) // the kernel is tuned
		runTo(2)
		w.Contacts.Edges.AddEdge(space.WeightedEdge{Edge: space.Edge{From: 2, To: 3}, Weight: 1}) // a channel takes over
		runTo(3)
		parttest.Succeed(w.Agents.SetAttr(1, "beta", model.Value{Kind: model.NumberKind, Number: 0.4})) // which groups by it
		if runTo(4); w.Agents.State(1) == parttest.S {
			escaped++
		}
	}
	stattest.Proportion(t, "escapes", escaped, replicates, math.Exp(-(0.2 + 0.3 + 0.3 + 0.4)))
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
