package steps_test

import (
	"math"
	"slices"
	"testing"

	"epish/engine/graph"
	"epish/engine/internal/loop"
	"epish/engine/internal/model"
	"epish/engine/internal/parttest"
	"epish/engine/internal/process/steps"
	"epish/internal/testkit/stattest"
)

func sir(infection, recovery float64) model.Spec {
	return model.Spec{Step: 0.5, Rules: []model.RuleSpec{
		{From: "S", To: "I", By: []string{"I"}, Prob: parttest.Number(infection)}, {From: "I", To: "R", Prob: parttest.Number(recovery)},
	}}
}

func TestAStepIsJudgedOnTheStatesBeforeIt(t *testing.T) {
	w := parttest.OnGraph(sir(1, 1), parttest.Must(graph.Ring(7, 2)))
	runTo := parttest.Begin(w, 1, 1, steps.New(w))
	if runTo(1); !slices.Equal(w.Agents.States(), []uint8{2, 2, 1, 0, 0, 1, 2}) {
		t.Errorf("after two steps the states are %v", w.Agents.States())
	}
	if ended := runTo(math.Inf(1)); ended != loop.Absorbed || w.Clock.Now() != 2 {
		t.Errorf("it is %q at %g, want absorbed at 2", ended, w.Clock.Now())
	}
}

func TestEachSourceAndEachAgentHasItsChance(t *testing.T) {
	const sources, targets = 3, 20_000
	w := parttest.OnGraph(sir(0.2, 0), parttest.Must(graph.Bipartite(sources, targets)))
	parttest.Begin(w, 1, sources, steps.New(w))(0.5)
	stattest.Proportion(t, "escapes", w.Agents.Count(parttest.S), targets, math.Pow(0.8, sources))

	w = parttest.OnGraph(sir(0, 0.3), parttest.Must(graph.Ring(targets, 2)))
	parttest.Begin(w, 1, targets, steps.New(w))(1)
	stattest.Proportion(t, "cases after two steps", w.Agents.Count(parttest.I), targets, 0.7*0.7)
}

func TestStepsThatPassWhileAbsorbedAreNotMadeUp(t *testing.T) {
	w := parttest.OnGraph(sir(0, 1), parttest.Must(graph.Ring(7, 2)))
	runTo := parttest.Begin(w, 1, 0, steps.New(w))
	runTo(10)
	w.Agents.Change(0, parttest.I, model.Nobody)
	if runTo(math.Inf(1)); w.Agents.Count(parttest.R) != 1 || w.Clock.Now() != 10.5 {
		t.Errorf("%d have recovered at %g, want 1 at the next step, 10.5", w.Agents.Count(parttest.R), w.Clock.Now())
	}
}
