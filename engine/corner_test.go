package engine_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"epish/engine"
	"epish/engine/graph"
	"epish/internal/testkit/stattest"
)

func after(from, to string, delay float64, by ...string) engine.Rule {
	return engine.Rule{From: from, To: to, By: by, After: engine.Number(delay)}
}

func at(time float64, act func(*engine.Sim)) engine.Policy {
	return engine.Policy{At: time, Action: engineAction(func(w world) { act(w.(engineWorld).Sim) })}
}

// lineOfThree has agent 0 infected, beside 1, who is beside 2.
func lineOfThree(rules []engine.Rule, policies ...engine.Policy) *engine.Scenario {
	line := must((&graph.Builder{}).FromEdges(3, graph.Edge{From: 0, To: 1}, graph.Edge{From: 1, To: 2}))
	return &engine.Scenario{
		Model: engine.Model{States: []string{"S", "I", "R", "V"}, Params: map[string]float64{"x": 2}, Rules: rules},
		Space: engine.Network{Graph: line}, Init: []engine.Init{{State: "I", Names: []string{"1"}}},
		Policies: policies, TMax: 100, Record: engine.Record{Events: true},
	}
}

func inSteps(step float64, s *engine.Scenario) *engine.Scenario {
	s.Model.Step = step
	return s
}

// story writes each change as time:agent and new state, with - for a death.
func story(result *engine.Result) string {
	log, words := changesOnly(result.Log), []string{}
	slices.SortStableFunc(log, func(a, b engine.Event) int {
		return slices.Compare([]float64{a.Time, float64(a.Agent)}, []float64{b.Time, float64(b.Agent)})
	})
	for _, e := range log {
		words = append(words, fmt.Sprintf("%g:%d%c", e.Time, e.Agent, "-SIRV"[e.To+1]))
	}
	return strings.Join(words, " ")
}

func TestCornerCasesWithOneRightHistory(t *testing.T) {
	type rules = []engine.Rule
	spread, surely := after("S", "I", 2, "I"), engine.Number(1)
	set := func(time float64, agent engine.Agent, state string) engine.Policy {
		return at(time, func(sim *engine.Sim) { succeed(sim.SetState(agent, state)) })
	}
	kill := func(time float64, agent engine.Agent) engine.Policy {
		return at(time, func(sim *engine.Sim) { succeed(sim.RemoveAgent(agent)) })
	}
	bear := func(time float64, state string) engine.Policy {
		return at(time, func(sim *engine.Sim) { must(sim.AddAgent(state)) })
	}
	join := func(time float64, a, b engine.Agent, weight float64) engine.Policy {
		return at(time, func(sim *engine.Sim) { must(sim.AddEdge(a, b, weight, "")) })
	}
	part := func(time float64, a, b engine.Agent) engine.Policy {
		return at(time, func(sim *engine.Sim) { must(sim.RemoveEdge(a, b, "")) })
	}
	setX := func(time, x float64) engine.Policy {
		return at(time, func(sim *engine.Sim) { succeed(sim.SetParam("x", x)) })
	}
	spreadByX := engine.Rule{From: "S", To: "I", By: []string{"I"}, After: engine.Name("x")}
	isolateFor := func(time, duration float64, agent engine.Agent) engine.Policy {
		return at(time, func(sim *engine.Sim) {
			id := must(sim.Hold(engine.Hold{Isolate: []engine.Agent{agent}}))
			succeed(sim.Schedule(at(time+duration, func(sim *engine.Sim) { succeed(sim.Release(id)) })))
		})
	}
	inContact := func(start, end float64, s *engine.Scenario) *engine.Scenario {
		s.Space = engine.Network{Graph: must((&graph.Builder{Timed: true}).FromEdges(3, graph.Edge{From: 0, To: 1, Start: start, End: end}))}
		return s
	}
	for _, c := range []struct {
		name, want string
		*engine.Scenario
	}{
		{"an attempt ties with its source's recovery", "2:0R 2:1I 4:1R 4:2I 6:2R", lineOfThree(rules{spread, after("I", "R", 2)})},
		{"a delay comes before a policy", "2:1I 2:1V", lineOfThree(rules{spread}, set(2, 1, "V"))},
		{"policies run in their order", "1:1R 1:1V", lineOfThree(rules{spread}, set(1, 1, "R"), set(1, 1, "V"))},
		{"a source dies", "1:0-", lineOfThree(rules{spread}, kill(1, 0))},
		{"a newborn follows a dead source", "1:0- 1:3I", lineOfThree(rules{spread}, kill(1, 0), bear(1, "I"))},
		{"a newborn follows a dead target", "1:1- 1:3S", lineOfThree(rules{spread}, kill(1, 1), bear(1, "S"))},
		{"a newborn follows one with a delay", "1:0- 1:3I 4:3R", lineOfThree(rules{after("I", "R", 3)}, kill(1, 0), bear(1, "I"))},
		{"a state is entered again", "1:0S 1:0I 3:1I 5:2I", lineOfThree(rules{spread}, set(1, 0, "S"), set(1, 0, "I"))},
		{"a state is set that is held", "2:1I 4:2I", lineOfThree(rules{spread}, set(1, 0, "I"))},
		{"a target is immune only for a while", "0:1R 1:1S 2:1I 4:2I", lineOfThree(rules{spread}, set(0, 1, "R"), set(1, 1, "S"))},
		{"an edge goes", "", lineOfThree(rules{spread}, part(1, 0, 1))},
		{"an edge comes back in time", "2:1I 4:2I", lineOfThree(rules{spread}, part(1, 0, 1), join(1.5, 0, 1, 1))},
		{"an edge comes back too late", "", lineOfThree(rules{spread}, part(1, 0, 1), join(3, 0, 1, 1))},
		{"an edge comes back lighter", "2:1I 4:2I", lineOfThree(rules{spread}, part(1, 0, 1), join(1.5, 0, 1, 0.5))},
		{"an edge comes back heavier", "2:1I 4:2I", lineOfThree(rules{spread}, part(1, 0, 1), join(1.5, 0, 1, 2))},
		{"an edge comes back with no weight", "", lineOfThree(rules{spread}, part(1, 0, 1), join(1.5, 0, 1, 0))},
		{"an edge gets its first weight back", "2:1I 4:2I",
			lineOfThree(rules{spread}, part(0.5, 0, 1), join(0.5, 0, 1, 1.25), part(1, 0, 1), join(1, 0, 1, 1))},
		{"an edge is lightened after its attempt", "0:1R 3:1S", lineOfThree(rules{spread}, set(0, 1, "R"), set(3, 1, "S"), part(3, 0, 1), join(3, 0, 1, 0.5))},
		{"an edge first has a weight later", "4:1I 4:2I",
			lineOfThree(rules{spread}, join(0, 0, 2, 0), part(1, 0, 2), join(1, 0, 2, 0.5), part(1, 0, 1), join(3, 0, 1, 1), set(4, 1, "I"))},
		{"a parameter changes while an edge is away", "2:1I 3:2I", lineOfThree(rules{spreadByX}, setX(0.5, 1), part(1, 0, 1), join(1.1, 0, 1, 1))},
		{"a parameter changes before an isolation", "2:1I 3:2I", lineOfThree(rules{spreadByX}, setX(0.5, 1), isolateFor(1, 0.1, 0))},
		{"a source is isolated as it enters its state", "0.5:2I 1:0R 2.5:1I",
			lineOfThree(rules{spreadByX}, isolateFor(0, 1.5, 2), set(0.5, 2, "I"), setX(1, 1), set(1, 0, "R"))},
		{"an edge is removed during an isolation", "", lineOfThree(rules{spread}, isolateFor(0, 1, 0), part(0.5, 0, 1))},
		{"an edge is added during an isolation", "", lineOfThree(rules{spread}, isolateFor(0, 3, 0), join(0.5, 0, 2, 1))},
		{"an edge waits for the end of an isolation", "2:1I 2:2I", lineOfThree(rules{spread}, isolateFor(0, 1, 0), join(0.5, 0, 2, 1))},
		{"isolations overlap", "", lineOfThree(rules{spread}, isolateFor(0, 1, 0), isolateFor(0.5, 2, 0), isolateFor(0.7, 0.1, 1))},
		{"a newborn follows one who was isolated", "1:1- 1:3S 2:3I", lineOfThree(rules{spread}, isolateFor(0, 5, 1), kill(1, 1), bear(1, "S"), join(1, 0, 3, 1))},
		{"a timed contact ends on an added edge", "3:1I", inContact(1, 2, lineOfThree(rules{after("S", "I", 3, "I")}, join(0.5, 1, 0, 1)))},
		{"an edge is added during a timed contact", "3:1I", inContact(1, 2, lineOfThree(rules{after("S", "I", 3, "I")}, join(1.5, 0, 1, 1)))},
		{"a timed contact starts on a removed edge", "", inContact(1, 3, lineOfThree(rules{spread}, part(0.5, 1, 0)))},
		{"a timed contact starts during an isolation", "", inContact(1, 3, lineOfThree(rules{spread}, isolateFor(0, 5, 1)))},
		{"an isolation ends during a timed contact", "2:1I", inContact(1, 3, lineOfThree(rules{spread}, isolateFor(0, 1.5, 1)))},
		{"a timed contact ends during an isolation", "", inContact(0, 1, lineOfThree(rules{spread}, isolateFor(0.5, 1, 1)))},
		{"a new edge counts from the infection", "2:1I 2:2I", lineOfThree(rules{spread}, join(1, 2, 0, 1))},
		{"a void delay does not hasten a policy", "1:0V 7:1V", lineOfThree(rules{after("I", "R", 3)}, set(1, 0, "V"), set(7, 1, "V"))},
		{"a delay that is drawn stays", "2:0R 3:1I 8:1R", lineOfThree(rules{{From: "I", To: "R", After: engine.Name("x")}}, setX(1, 5), set(3, 1, "I"))},
		{"delays of zero", "0:1I 0:2I", lineOfThree(rules{after("S", "I", 0, "I")})},
		{"a delay ends at tmax", "100:0R", lineOfThree(rules{after("I", "R", 100)})},
		{"a policy acts at tmax", "100:0R", lineOfThree(nil, set(100, 0, "R"))},
		{"a step reads the old states", "1:0R 1:1I 2:1R 2:2I 3:2R",
			inSteps(1, lineOfThree(rules{withChance("S", "I", surely, "I"), withChance("I", "R", surely)}))},
		{"a step comes before a policy", "1:1I 1:1V", inSteps(1, lineOfThree(rules{withChance("S", "I", surely, "I")}, set(1, 1, "V")))},
		{"decimal steps and delays meet", "0.1:1I 0.2:2I 0.3:0R 0.4:1R 0.5:2R",
			inSteps(0.1, lineOfThree(rules{withChance("S", "I", surely, "I"), after("I", "R", 0.3)}))},
	} {
		if got := story(runFresh(t, c.Scenario, 1)); got != c.want {
			t.Errorf("when %s the history is %q, want %q", c.name, got, c.want)
		}
	}
}

func TestAttemptsAreDrawnOnceAmongManyEdgesAndInAFork(t *testing.T) {
	reweigh := func(weight float64) func(*engine.Sim) {
		return func(sim *engine.Sim) {
			for source := engine.Agent(0); source < 2*manyPairs; source += 2 {
				must(sim.RemoveEdge(source, source+1, ""))
				must(sim.AddEdge(source, source+1, weight, ""))
			}
		}
	}
	sim := must(engine.Start(&engine.Scenario{
		Model: engine.Model{States: []string{"S", "I"}, Rules: []engine.Rule{after("S", "I", 2, "I")}},
		Space: engine.Network{Graph: pairs(manyPairs)}, InitEach: firstOfEachPairInfected, TMax: 10,
		Policies: []engine.Policy{at(0.5, reweigh(0.5)), at(1, reweigh(8)), at(1.75, reweigh(0.25))},
	}, 1))
	succeed(sim.Advance(t.Context(), 1.5))
	for _, sim := range []*engine.Sim{sim.Fork(), sim} {
		succeed(sim.Advance(t.Context(), 0.4))
		before := must(sim.Count("S"))
		succeed(sim.Advance(t.Context(), 1))
		if after := must(sim.Count("S")); before != manyPairs || after != 0 {
			t.Errorf("%d are susceptible before time 2 and %d after it, want %d and 0", before, after, manyPairs)
		}
	}
}

func TestAnAttemptTakesTheWeightOfItsFirstTimedContact(t *testing.T) {
	s := lineOfThree([]engine.Rule{after("S", "I", 2, "I")})
	s.Space = engine.Network{Graph: must((&graph.Builder{Timed: true, Weighted: true}).FromEdges(2,
		graph.Edge{From: 0, To: 1, Weight: 1, Start: 0, End: 1}, graph.Edge{From: 0, To: 1, Weight: 0.5, Start: 1.5, End: 5}))}
	if got, want := story(runFresh(t, s, 1)), "2:1I"; got != want {
		t.Errorf("the history is %q, want %q", got, want)
	}
}

func TestAnEdgeThatAHookAddsTakesTheDelayThatTheHookLeaves(t *testing.T) {
	s := lineOfThree([]engine.Rule{{From: "S", To: "R", By: []string{"V"}, After: engine.Name("x")}},
		at(1, func(sim *engine.Sim) { succeed(sim.SetState(0, "V")) }))
	s.Model.Hooks = []engine.Hook{{From: "I", To: "V", Action: engineReaction(func(w world, a engine.Agent) {
		must(w.AddEdge(a, 2, 1, ""))
		succeed(w.SetAttr(a, "x", numberValue(5)))
	})}}
	if got, want := story(runFresh(t, s, 1)), "1:0V 6:1R 6:2R"; got != want {
		t.Errorf("the history is %q, want %q", got, want)
	}
}

func TestTiedRulesAreEquallyLikelyToWin(t *testing.T) {
	surely := engine.Number(1)
	for name, rules := range map[string][]engine.Rule{
		"two delays":           {after("S", "R", 1), after("S", "V", 1)},
		"a delay and a step":   {after("S", "R", 1), withChance("S", "V", surely)},
		"a contact and a step": {withChance("S", "R", surely, "I"), withChance("S", "V", surely)},
		"two attempts":         {after("S", "R", 1, "I"), after("S", "V", 1, "I")},
	} {
		result := runFresh(t, &engine.Scenario{
			Model: engine.Model{States: []string{"S", "I", "R", "V"}, Step: 1, Rules: rules},
			Space: engine.Network{Graph: pairs(manyPairs)}, InitEach: firstOfEachPairInfected,
		}, 1)
		stattest.Proportion(t, "the first of "+name, result.Outcomes[2].Final, manyPairs, 0.5)
	}
}

func TestEdgesListsBothDirectionsAndLayersThatAreOff(t *testing.T) {
	s := lineOfThree(nil)
	s.Space = engine.Network{Graph: must((&graph.Builder{Directed: true, Weighted: true}).FromEdges(3,
		graph.Edge{From: 0, To: 1, Weight: 2, Layer: "home"}, graph.Edge{From: 1, To: 2, Weight: 3, Layer: "work"}))}
	sim := must(engine.Start(s, 1))
	succeed(sim.SetLayer("work", false))
	want := []engine.Contact{{Agent: 2, Weight: 3, Layer: "work"}, {Agent: 0, Weight: 2, Layer: "home", Incoming: true}}
	if edges, contacts := must(sim.Edges(1)), must(sim.Contacts(1)); !slices.Equal(edges, want) || len(contacts) > 0 {
		t.Errorf("the edges are %v and the contacts %v, want %v and none", edges, contacts, want)
	}
}
