package policies_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"epish/engine/graph"
	"epish/engine/internal/model"
	"epish/engine/internal/parttest"
	"epish/engine/internal/process/policies"
	"epish/engine/internal/space"
)

func never() bool { return false }

func TestPoliciesRunByTimeThenOrderAndOnEachTurnOfACondition(t *testing.T) {
	w := parttest.OnGraph(model.Spec{}, parttest.Must(graph.Ring(4, 2)))
	var ran []string
	var ps *policies.Policies
	note := func(name string, then func()) func(model.Sim) error {
		return func(model.Sim) error {
			ran = append(ran, fmt.Sprint(name, w.Clock.Now()))
			then()
			return nil
		}
	}
	flip := func() { parttest.Succeed(w.SetState(0, parttest.I-w.Agents.State(0), model.Nobody)) }
	anyCase := &policies.Condition{States: []string{"I"}, Op: ">=", Value: 0.25, Share: true}
	ps = policies.New(w, slices.Values([]policies.Spec{
		{When: anyCase, Repeats: true, Action: note("each", func() {})},
		{At: 1, Every: 1, Until: 3, Action: note("flip", flip)},
		{When: anyCase, Action: note("first", func() {})},
		{At: 2, Every: 1, Action: note("once", func() { ps.Cancel() })},
	}), nil, never)
	parttest.Begin(w, 1, 0, ps)(9)
	if got, want := strings.Join(ran, " "), "flip1 each1 first1 flip2 once2 flip3 each3"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestAConditionIsAskedOnlyAfterSomethingHasChanged(t *testing.T) {
	w := parttest.OnGraph(model.Spec{Params: map[string]float64{"beta": 1}}, parttest.Must(graph.Ring(4, 2)))
	asked := 0
	ps := policies.New(w, slices.Values([]policies.Spec{}), &policies.Condition{Test: func(model.Sim) (bool, error) { asked++; return false, nil }}, never)
	parttest.Begin(w, 1, 0, ps)
	for i, change := range []func(){
		func() {},
		func() { parttest.Succeed(w.SetState(0, parttest.I, model.Nobody)) },
		func() { parttest.Succeed(w.Params.Set("beta", 2)) },
		func() { parttest.Succeed(w.Agents.SetAttr(0, "beta", model.Value{Kind: model.NumberKind})) },
		func() { w.Contacts.Edges.RemoveEdge(space.Edge{To: 1}) },
	} {
		change()
		for range 3 {
			ps.Settle()
			ps.StopHolds()
		}
		if asked != i+1 {
			t.Fatalf("after change %d it has been asked %d times", i, asked)
		}
	}
}
