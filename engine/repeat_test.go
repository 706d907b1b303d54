package engine_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"epish/engine"
	"epish/engine/graph"
)

// samePlans is how many plans, in each kind of space, test that something changes nothing.
const samePlans = 40

func checkSameLog(t *testing.T, what string, got, want []engine.Event) {
	t.Helper()
	for i := range min(len(got), len(want)) {
		if got[i] != want[i] {
			t.Fatalf("%s: event %d is %+v, want %+v", what, i, got[i], want[i])
		}
	}
	if len(got) != len(want) {
		t.Fatalf("%s: %d events, want %d", what, len(got), len(want))
	}
}

func checkSameOutcomes(t *testing.T, what string, got, want *engine.Result) {
	t.Helper()
	if got.EndTime != want.EndTime || got.EndedBy != want.EndedBy || got.Events != want.Events || got.Moves != want.Moves {
		t.Fatalf("%s: %q at %g after %d events and %d moves, want %q at %g after %d and %d", what,
			got.EndedBy, got.EndTime, got.Events, got.Moves, want.EndedBy, want.EndTime, want.Events, want.Moves)
	}
	if !slices.Equal(got.Outcomes, want.Outcomes) || !slices.Equal(got.Measures, want.Measures) {
		t.Fatalf("%s: got\n%+v %v, want\n%+v %v", what, got.Outcomes, got.Measures, want.Outcomes, want.Measures)
	}
}

func checkSameResult(t *testing.T, what string, got, want *engine.Result) {
	t.Helper()
	checkSameLog(t, what, got.Log, want.Log)
	checkSameLog(t, what+", at the start", got.Starts, want.Starts)
	checkSameOutcomes(t, what, got, want)
	if !reflect.DeepEqual(got.Series, want.Series) {
		t.Fatalf("%s: the series is %v, want %v", what, got.Series, want.Series)
	}
	if !reflect.DeepEqual(got.Strata, want.Strata) {
		t.Fatalf("%s: the strata are %v, want %v", what, got.Strata, want.Strata)
	}
}

func runFresh(t *testing.T, s *engine.Scenario, replicate int) *engine.Result {
	t.Helper()
	return runReplicate(t, newRunner(t, s), replicate)
}

func logBefore(log []engine.Event, time float64) []engine.Event {
	return slices.DeleteFunc(slices.Clone(log), func(e engine.Event) bool { return e.Time >= time })
}

// changesOnly leaves out the moves, which go on for as long as a policy is pending.
func changesOnly(log []engine.Event) []engine.Event {
	return slices.DeleteFunc(slices.Clone(log), func(e engine.Event) bool { return e.From == e.To })
}

func TestResultsDependOnNeitherWorkersNorEarlierReplicates(t *testing.T) {
	forEveryPlan(t, 0, samePlans, func(t *testing.T, p *plan) {
		const replicates = 6
		s := p.scenarioInStrata(3)
		var want [replicates + 1]*engine.Result
		for replicate := 1; replicate <= replicates; replicate++ {
			want[replicate] = runFresh(t, s, replicate)
		}
		used := newRunner(t, s)
		for _, replicate := range []int{5, 2, 2, 6, 1} {
			checkSameResult(t, "on a used Runner", runReplicate(t, used, replicate), want[replicate])
		}
		for _, workers := range []int{1, 4} {
			var results []*engine.Result
			succeed(engine.Run(t.Context(), s, replicates, workers, func(r *engine.Result) error {
				results = append(results, r)
				return nil
			}))
			for replicate := 1; replicate <= replicates; replicate++ {
				checkSameResult(t, "on workers", results[replicate-1], want[replicate])
			}
		}
	})
}

func TestAPolicyChangesNothingUntilItActs(t *testing.T) {
	forRandomPlans(t, 0, samePlans, func(t *testing.T, p *plan) {
		look := func(sim *engine.Sim) error { _, err := sim.Sample(engine.AnyState, 3); return err }
		for replicate := 1; replicate <= 4; replicate++ {
			without := changesOnly(runFresh(t, p.scenario(4), replicate).Log)
			for name, policy := range map[string]engine.Policy{
				"at":    {At: 2.2},
				"every": {At: 1.1, Every: 0.7},
				"when":  {When: engine.Threshold{States: []string{"I"}, Op: ">=", Value: 5}},
				"test":  {When: engine.Test(func(sim *engine.Sim) (bool, error) { return sim.Events() >= 7, nil })},
			} {
				actedAt := math.Inf(1)
				policy.Action = engineAction(func(w world) {
					actedAt = min(actedAt, w.Time())
					for _, a := range must(w.Sample("I", 2)) {
						succeed(w.SetState(a, "S"))
					}
					succeed(w.SetParam("b", 0.1))
				})
				s := p.scenario(4)
				s.Policies = append(s.Policies, policy)
				with := changesOnly(runFresh(t, s, replicate).Log)
				checkSameLog(t, "before the policy "+name, logBefore(with, actedAt), logBefore(without, actedAt))

				first := p.scenario(4)
				first.Policies, actedAt = slices.Insert(first.Policies, 0, policy), math.Inf(1)
				with = changesOnly(runFresh(t, first, replicate).Log)
				checkSameLog(t, "before the first policy "+name, logBefore(with, actedAt), logBefore(without, actedAt))

				s.Policies[len(s.Policies)-1].Action = look
				checkSameLog(t, "with a policy that only looks, "+name, changesOnly(runFresh(t, s, replicate).Log), without)
			}
		}
	})
}

func TestAdvancingInPiecesChangesNothing(t *testing.T) {
	forEveryPlan(t, 0, samePlans, func(t *testing.T, p *plan) {
		s := p.scenarioInStrata(5)
		for replicate, dt := range []float64{0.03, 0.5, 1.7} {
			want := runFresh(t, s, replicate+1)
			advanced, stepped := must(engine.Start(s, replicate+1)), must(engine.Start(s, replicate+1))
			for advanced.Ended() == engine.Running {
				succeed(advanced.Advance(t.Context(), dt))
				advanced.Result()
			}
			checkSameResult(t, "advanced in pieces", advanced.Result(), want)
			for stepped.Ended() == engine.Running {
				succeed(stepped.Step(t.Context()))
			}
			checkSameResult(t, "stepped", stepped.Result(), want)
		}
	})
}

func TestRecordingChangesNothing(t *testing.T) {
	forEveryPlan(t, 0, samePlans, func(t *testing.T, p *plan) {
		for replicate := 1; replicate <= 3; replicate++ {
			s := p.scenarioInStrata(7)
			want := runFresh(t, s, replicate)
			for _, record := range []engine.Record{
				{}, {NoSeries: true, NoStrata: true}, {Every: 0.013}, {Every: 3, Events: p.groups == nil}, {Incidence: true}, {By: p.splitBy()},
			} {
				s.Record = record
				checkSameOutcomes(t, "with other records", runFresh(t, s, replicate), want)
			}
		}
	})
}

func TestAnEarlierEndCutsTheSameHistoryShort(t *testing.T) {
	forRandomPlans(t, 0, samePlans, func(t *testing.T, p *plan) {
		enough := engine.Threshold{States: []string{"I"}, Op: ">=", Value: 5}
		for replicate := 1; replicate <= 3; replicate++ {
			whole := changesOnly(runFresh(t, p.scenario(8), replicate).Log)
			timed, counted, stopped := p.scenario(8), p.scenario(8), p.scenario(8)
			timed.TMax, counted.MaxEvents, stopped.Stop = 2, 9, enough

			checkSameLog(t, "to tmax", changesOnly(runFresh(t, timed, replicate).Log), logBefore(whole, math.Nextafter(2, 3)))

			result := runFresh(t, counted, replicate)
			checkSameLog(t, "to max_events", changesOnly(result.Log), whole[:result.Events])
			if len(whole) > 9 && (result.Events < 9 || result.EndTime != whole[8].Time) {
				t.Errorf("ended by %q after %d events at %g, but the ninth is at %g", result.EndedBy, result.Events, result.EndTime, whole[8].Time)
			}

			result = runFresh(t, stopped, replicate)
			checkSameLog(t, "to the stop", changesOnly(result.Log), whole[:result.Events])
			if infected := replayLog(result, 0).outcomes[1]; infected.Peak >= 5 && (result.EndedBy != engine.Stopped || infected.PeakTime != result.EndTime) {
				t.Errorf("ended by %q at %g with %+v", result.EndedBy, result.EndTime, infected)
			}
		}
	})
}

// Groups have no log, so a fine series stands for their history.
func TestLookingAtGroupsOrEndingThemEarlierLeavesTheirHistory(t *testing.T) {
	forGroupPlans(t, 0, samePlans, func(t *testing.T, p *plan) {
		look := func(sim *engine.Sim) error { return errorOf(sim.CountIn("I", "north")) }
		looking := func(policy engine.Policy) spoiler {
			policy.Action = look
			return func(s *engine.Scenario) { s.Policies = append(slices.Clip(s.Policies), policy) }
		}
		for replicate := 1; replicate <= 3; replicate++ {
			s := p.scenario(8)
			s.Record.Every, s.Record.Incidence = 1.0/16, p.leap == 0
			whole := groupsOf(runFresh(t, s, replicate))
			for name, change := range map[string]spoiler{
				"a timed policy": looking(engine.Policy{At: 0.11, Every: 0.37}),
				"a threshold":    looking(engine.Policy{When: engine.Threshold{States: []string{"I"}, Op: ">=", Value: 4}, Repeats: true}),
				"a test":         looking(engine.Policy{When: engine.Test(func(sim *engine.Sim) (bool, error) { return sim.Events()%2 == 0, nil }), Repeats: true}),
				"tmax":           func(s *engine.Scenario) { s.TMax = 3 },
				"max_events":     func(s *engine.Scenario) { s.MaxEvents = 9 },
				"a stop":         func(s *engine.Scenario) { s.Stop = engine.Threshold{States: []string{"I"}, Op: ">=", Value: 5} },
			} {
				changed := *s
				change(&changed)
				for group, got := range groupsOf(runFresh(t, &changed, replicate)) {
					for state, counts := range got.Counts {
						want := whole[group].Counts[state]
						if n := min(len(counts), len(want)); !slices.Equal(counts[:n], want[:n]) {
							t.Fatalf("with %s, replicate %d has the counts\n%v, want\n%v", name, replicate, counts, want)
						}
					}
				}
			}
		}
	})
}

func TestEachReplicateCanHaveAnotherKindOfSpace(t *testing.T) {
	var spaces []engine.Space
	for _, kind := range spaceKinds {
		spaces = append(spaces, inventPlan(kind, 1).space, inventPlan(kind, 1).space, inventPlan(kind, 2).space)
	}
	for i, space := range spaces {
		if places, ok := space.(engine.Places); ok {
			places.MoveRate = engine.Number(i)
			spaces[i] = places
		}
	}
	var next engine.Space
	s := outbreak(engine.SpaceFunc(func(*rand.Rand) (engine.Space, error) { return next, nil }), 3, spreads(1), endsIn("S"))
	s.Init, s.Record = []engine.Init{{State: "I", Count: 3}}, engine.Record{Moves: true}
	used := newRunner(t, s)
	for i, space := range spaces {
		fixed := *s
		next, fixed.Space = space, space
		checkSameResult(t, fmt.Sprintf("in %T", space), runReplicate(t, used, i+1), runFresh(t, &fixed, i+1))
	}
}

// Such a change comes before the history, so no hook hears of it, in any replicate.
func TestAnAttributesFunctionMayChangeStates(t *testing.T) {
	s := walkersOn(must(graph.Ring(5, 2)), 20)
	s.TMax = 2
	s.Model.Attrs = []engine.Attr{{Name: "x", Of: func(sim *engine.Sim, a engine.Agent) (engine.Value, error) {
		return engine.Value{}, sim.SetState(a, "I")
	}}}
	s.Model.Hooks = []engine.Hook{{From: "S", To: "I", Action: func(sim *engine.Sim, _ engine.Event) error { return sim.Record("hooks", 1) }}}
	used := newRunner(t, s)
	runReplicate(t, used, 1)
	result := runReplicate(t, used, 2)
	if checkSameResult(t, "on a used Runner", result, runFresh(t, s, 2)); result.Outcomes[1].Initial != 20 || len(result.Measures) > 0 {
		t.Errorf("it began with %+v, and the hooks recorded %v", result.Outcomes[1], result.Measures)
	}
}
