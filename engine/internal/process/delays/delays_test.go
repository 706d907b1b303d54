package delays_test

import (
	"fmt"
	"slices"
	"testing"

	"epish/engine/graph"
	"epish/engine/internal/loop"
	"epish/engine/internal/model"
	"epish/engine/internal/parttest"
	"epish/engine/internal/population"
	"epish/engine/internal/process/delays"
	"epish/engine/internal/space"
	"epish/engine/internal/world"
	"epish/internal/testkit/stattest"
)

func changesOf(w *world.World) *[]string {
	var changes []string
	w.Agents.Changed.Listen(func(c population.Change) {
		changes = append(changes, fmt.Sprintf("%d:%s@%g", c.Slot, w.Model.States[c.To], w.Clock.Now()))
	})
	return &changes
}

func TestAnAttemptLandsIfItsSourceStaysAndItsEdgeIsInUse(t *testing.T) {
	star := parttest.Must((&graph.Builder{Weighted: true}).FromEdges(5,
		graph.Edge{To: 1, Weight: 2}, graph.Edge{To: 2, Weight: 1}, graph.Edge{To: 3, Weight: 0.5}))
	w := parttest.OnGraph(model.Spec{Rules: []model.RuleSpec{
		{From: "S", To: "R", By: []string{"I"}, After: parttest.Number(2)}, {From: "I", To: "R", After: parttest.Number(3)},
	}}, star)
	d, changes := delays.New(w), changesOf(w)
	runTo := parttest.Begin(w, 1, 1, d)
	runTo(1.5)
	w.Contacts.Edges.RemoveEdge(space.Edge{To: 2})
	w.Contacts.Edges.AddEdge(space.WeightedEdge{Edge: space.Edge{To: 4}, Weight: 0.8})
	if ended, want := runTo(9), []string{"1:R@1", "4:R@2.5", "0:R@3"}; !slices.Equal(*changes, want) || ended != loop.Absorbed {
		t.Errorf("got %v and then %q, want %v", *changes, ended, want)
	}
}

func TestLeavingAStateVoidsItsDelay(t *testing.T) {
	w := parttest.OnGraph(model.Spec{Rules: []model.RuleSpec{{From: "I", To: "R", After: parttest.Number(3)}}}, parttest.Must(graph.Ring(3, 2)))
	d, changes := delays.New(w), changesOf(w)
	runTo := parttest.Begin(w, 1, 2, d)
	runTo(1)
	parttest.Succeed(w.SetState(0, parttest.S, model.Nobody))
	parttest.Succeed(w.SetState(0, parttest.I, model.Nobody))
	runTo(9)
	if want := []string{"0:S@1", "0:I@1", "1:R@3", "0:R@4"}; !slices.Equal(*changes, want) {
		t.Errorf("got %v, want %v", *changes, want)
	}
}

func TestDelaysThatTieAreEquallyLikelyToWin(t *testing.T) {
	const agents = 10_000
	w := parttest.OnGraph(model.Spec{Rules: []model.RuleSpec{
		{From: "I", To: "R", After: parttest.Number(1)}, {From: "I", To: "S", After: parttest.Number(1)},
	}}, parttest.Must(graph.Ring(agents, 2)))
	parttest.Begin(w, 1, agents, delays.New(w))(1)
	stattest.Proportion(t, "recoveries", w.Agents.Count(parttest.R), agents, 0.5)
}
