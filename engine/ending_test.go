package engine_test

import (
	"math"
	"strings"
	"testing"

	"epish/engine"
	"epish/internal/testkit/stattest"
)

func TestALiveReplicateThatIsAbsorbedStopsAtItsEnd(t *testing.T) {
	surely := engine.Number(1)
	for name, c := range map[string]struct {
		step  float64
		rules []engine.Rule
	}{
		"a step":            {1, []engine.Rule{withChance("I", "R", surely)}},
		"futile attempts":   {0, []engine.Rule{after("S", "I", 2, "I")}},
		"null events":       {0, []engine.Rule{atRate("S", "I", 1, "I")}},
		"null events, idle": {0.5, []engine.Rule{atRate("S", "I", 1, "I"), withChance("R", "V", surely)}},
	} {
		for _, tmax := range []float64{0, 100} {
			s := inSteps(c.step, lineOfThree(c.rules))
			s.TMax = tmax
			sim := must(engine.Start(s, 1))
			succeed(sim.Advance(t.Context(), math.Inf(1)))
			end := sim.Result().EndTime
			if sim.Ended() != engine.Absorbed || sim.Time() != end {
				t.Errorf("with %s and tmax %g it is %q at %g, want absorbed at %g", name, tmax, sim.Ended(), sim.Time(), end)
			}
			if c.step == 0.5 {
				succeed(sim.SetState(0, "R"))
				succeed(sim.Step(t.Context()))
				if want := math.Floor(2*end+1) / 2; sim.Time() != want {
					t.Errorf("after the end at %g the next step is at %g, want %g", end, sim.Time(), want)
				}
			}
		}
	}
}

func TestAStopThatCanNeverHoldIsRefused(t *testing.T) {
	sis := []engine.Rule{atRate("S", "I", 100, "I"), atRate("I", "S", 1)}
	for _, c := range []struct {
		engine.Threshold
		refused bool
	}{
		{engine.Threshold{States: []string{"I"}, Op: ">=", Value: 4}, true},
		{engine.Threshold{States: []string{"I"}, Op: ">=", Value: 3}, false},
		{engine.Threshold{States: []string{"I"}, Op: "==", Value: 2}, false},
		{engine.Threshold{States: []string{"I"}, Op: "==", Value: 0.5, Share: true}, true},
		{engine.Threshold{States: []string{"I"}, Op: "<", Value: 0}, true},
		{engine.Threshold{States: []string{"R", "V"}, Op: ">", Value: 0}, true},
		{engine.Threshold{States: []string{engine.AnyState}, Op: "<", Value: 3}, true},
	} {
		s := lineOfThree(sis)
		s.TMax, s.Stop = 0, c.Threshold
		if err := newRunner(t, s).Check(); (err != nil) != c.refused || (c.refused && !strings.Contains(err.Error(), "can never hold among these 3 agents")) {
			t.Errorf("%+v gives %v", c, err)
		}
	}
}

func TestAStopThatActionsNeverBringAboutEndsInAnError(t *testing.T) {
	s := lineOfThree([]engine.Rule{atRate("S", "I", 1), atRate("I", "S", 1)}, at(1, func(*engine.Sim) {}))
	s.TMax, s.Record, s.Stop = 0, engine.Record{}, engine.Threshold{States: []string{"I"}, Op: ">", Value: 3}
	if _, err := newRunner(t, s).Run(t.Context(), 1); err == nil || !strings.Contains(err.Error(), `"I > 3", can never hold`) {
		t.Errorf("got %v", err)
	}
}

func TestChancesOutOfOneStateExcludeOneAnother(t *testing.T) {
	const agents = 10_000
	half := engine.Number(0.5)
	result := runFresh(t, &engine.Scenario{
		Model: engine.Model{States: []string{"S", "I", "R"}, Step: 1, Rules: []engine.Rule{withChance("S", "I", half), withChance("S", "R", half)}},
		Space: everyone(agents), TMax: 1,
	}, 1)
	if stayed := result.Outcomes[0].Final; stayed != 0 {
		t.Errorf("%d stayed, want none", stayed)
	}
	stattest.Proportion(t, "those in I", result.Outcomes[1].Final, agents, 0.5)
}

// A function is called in the middle of a turn, which must then end.
func TestAFunctionsStopAndScheduleActAtOnce(t *testing.T) {
	run := func(first func(*engine.Sim) error) *engine.Result {
		called := false
		rate := engine.Func(func(v *engine.View) (float64, error) {
			if called {
				return 1, nil
			}
			called = true
			return 1, first(v.Sim())
		})
		return runFresh(t, outbreak(everyone(10_000), 0, engine.Rule{From: "I", To: "R", Rate: rate, MaxRate: engine.Number(1)}), 1)
	}
	if result := run(func(sim *engine.Sim) error { sim.Stop(); return nil }); result.Events != 1 {
		t.Errorf("it stopped after %d events, want 1", result.Events)
	}
	result := run(func(sim *engine.Sim) error {
		at := sim.Time() + 0.01
		return sim.Schedule(engine.Policy{At: at, Action: func(sim *engine.Sim) error { return sim.Record("lateness", sim.Time()-at) }})
	})
	if late := result.Measures[0].Value; math.Abs(late) > 1e-9 {
		t.Errorf("the policy ran %g late", late)
	}
}

func TestAStopGivenAsAPointerHoldsAndANilOneIsRefused(t *testing.T) {
	s := outbreak(everyone(1000), 0, spreads(0.01), endsIn("S"))
	s.Stop = &engine.Threshold{States: []string{"I"}, Op: ">=", Value: 50}
	if result := runFresh(t, s, 1); result.EndedBy != engine.Stopped || result.Outcomes[1].Final != 50 {
		t.Errorf("it ended by %q with %+v", result.EndedBy, result.Outcomes[1])
	}
	s.Stop = engine.Test(nil)
	if err := newRunner(t, s).Check(); err == nil || !strings.Contains(err.Error(), "can never hold") {
		t.Errorf("got the error %v", err)
	}
}
