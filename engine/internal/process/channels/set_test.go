package channels_test

import (
	"testing"

	"epish/engine/graph"
	"epish/engine/internal/model"
	"epish/engine/internal/parttest"
	"epish/engine/internal/population"
	"epish/engine/internal/process/channels"
	"epish/engine/internal/space"
	"epish/internal/testkit/stattest"
)

// Agent 0 is the source. Each other's hazard is its own rate times its edge's weight.
func TestAChannelFollowsAttributesWeightsAndEdits(t *testing.T) {
	star := parttest.Must((&graph.Builder{Weighted: true}).FromEdges(5,
		graph.Edge{To: 1, Weight: 1}, graph.Edge{To: 2, Weight: 0.3}, graph.Edge{To: 3, Weight: 5}))
	w := parttest.OnGraph(model.Spec{
		Params: map[string]float64{"beta": 1}, Attrs: []model.Attr{{Name: "beta"}},
		Rules: []model.RuleSpec{{From: "S", To: "I", By: []string{"I"}, Rate: &model.Amount{Name: "beta"}}},
	}, star)
	var set channels.Set
	set.Connect(w, nil)
	w.Agents.Changed.Listen(func(c population.Change) { set.Changed(c.Slot, c.From, c.To) })

	var times stattest.Sample
	first := make([]int, 5)
	for replicate := range 10_000 {
		set.Clear()
		set.ForgetNextEvent()
		parttest.Begin(w, replicate, 1)
		set.Add(w.Model.Rules[0])
		set.GroupAgents()
		set.Schedule()

		parttest.Succeed(w.Params.Set("beta", 2))
		parttest.Succeed(w.Agents.SetAttr(2, "beta", model.Value{Kind: model.NumberKind, Number: 10}))
		w.Contacts.Edges.RemoveEdge(space.Edge{To: 3})
		w.Contacts.Edges.AddEdge(space.WeightedEdge{Edge: space.Edge{To: 4}, Weight: 2.5})
		for w.Agents.Events() == 0 {
			set.Schedule()
			set.Fire()
		}
		times.Add(w.Clock.Now())
		first[w.Agents.Members(parttest.I, nil)[1]]++
	}
	stattest.Frequencies(t, "the first to be infected", first, []float64{0, 0.2, 0.3, 0, 0.5})
	stattest.Mean(t, "its time", times, 1/(2+3+5.0))
}
