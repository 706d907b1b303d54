package engine_test

import (
	"math"
	"slices"
	"testing"

	"epish/engine"
	"epish/internal/testkit/stattest"
)

func groupsOfSizes(sizes ...int64) engine.Space {
	return must(engine.NewGroups(engine.GroupsSpec{Sizes: sizes}))
}

// Entries come by a rate, and no other delay is under way when the first begins.
func TestADelayThatARateBeginsEndsOnTime(t *testing.T) {
	for _, space := range []engine.Space{groupsOfSizes(2000), groupsOfSizes(1000, 1000)} {
		series := runFresh(t, &engine.Scenario{
			Model: engine.Model{States: []string{"S", "E", "I"}, Rules: []engine.Rule{atRate("S", "E", 1), after("E", "I", 0.5)}},
			Space: space, TMax: 3, Record: engine.Record{Every: 0.5, Incidence: true},
		}, 1).Series
		for i := 1; i < series.Len(); i++ {
			if begun, ended := series.Entries[1][i-1], series.Entries[2][i]; ended != begun {
				t.Errorf("in %v, %d delays have ended by %g, want %d", space, ended, series.Time(i), begun)
			}
		}
	}
}

func TestABirthsBoundedFunctionThatReadsTheGroupIsATotalForEach(t *testing.T) {
	births := []engine.Value{numberValue(0), numberValue(3000), numberValue(1000)}
	for _, leap := range []float64{0, 0.5} {
		result := runFresh(t, &engine.Scenario{
			Model: engine.Model{States: []string{"S"}, Rules: []engine.Rule{
				{To: "S", Rate: rateOf(func(v *engine.View) float64 { return v.Attr("births").Number }), MaxRate: engine.Number(3000)},
			}},
			Space: must(engine.NewGroups(engine.GroupsSpec{Sizes: []int64{1, 1, 1}, Attrs: map[string][]engine.Value{"births": births}})), TMax: 1, Leap: leap,
		}, 1)
		for group, stratum := range result.Strata {
			want := births[group].Number
			stattest.Estimate(t, "the births in group "+stratum.Name, float64(stratum.Outcomes[0].Final-1), math.Sqrt(want), want, 0)
		}
	}
}

func TestALeapReadsACurvesStepsAtItsMiddle(t *testing.T) {
	const agents = 100_000
	late := must(engine.NewCurve([]engine.Quantity{engine.Number(0), engine.Number(0.9), engine.Number(2.7)}, []engine.Quantity{engine.Number(0), engine.Number(0.5), engine.Number(0)}, false))
	for _, rate := range []engine.Quantity{engine.Name("late"), rateOf(func(v *engine.View) float64 { return v.Param("late") })} {
		series := runFresh(t, &engine.Scenario{
			Model: engine.Model{States: []string{"S", "R"}, Formulas: map[string]engine.Quantity{"late": late}, Rules: []engine.Rule{{From: "S", To: "R", Rate: rate}}},
			Space: groupsOfSizes(agents), TMax: 4, Leap: 1, Record: engine.Record{Every: 1},
		}, 1).Series
		for time, hazard := range []float64{0, 0, 0.5, 1} {
			stattest.Proportion(t, "those who are left", int(series.Count(0, min(time, series.Len()-1))), agents, math.Exp(-hazard))
		}
	}
}

func TestADelayOfHalfALeapRoundsUpAmongFewAndMany(t *testing.T) {
	for _, agents := range []int64{10, 10_000} {
		for _, leap := range []float64{2, 0.2} {
			series := runFresh(t, &engine.Scenario{
				Model: engine.Model{States: []string{"E", "I"}, Rules: []engine.Rule{{From: "E", To: "I", After: must(engine.Empirical([]float64{leap * 15 / 10}, nil))}}},
				Space: groupsOfSizes(agents), Leap: leap, Record: engine.Record{Every: leap},
			}, 1).Series
			if series.Len() != 3 || series.Count(1, 1) != 0 || series.Count(1, 2) != agents {
				t.Errorf("with a leap of %g, the counts are %v", leap, series.Counts)
			}
		}
	}
}

func TestTravelWithNoTMaxEndsWithTheLastChangeOfState(t *testing.T) {
	for _, leap := range []float64{0, 0.25} {
		s := &engine.Scenario{
			Model: recoveryModel(2, "R"), Init: []engine.Init{{State: "I", Count: 5}}, Leap: leap,
			Space: must(engine.NewGroups(engine.GroupsSpec{Sizes: []int64{50, 50}, Travel: []engine.Entry{{Column: 1, Value: 1}, {Row: 1, Value: 1}}})),
		}
		for replicate := 1; replicate <= 20; replicate++ {
			s.Stop = nil
			got := runFresh(t, s, replicate)
			s.Stop = engine.Threshold{States: []string{"I"}, Op: "=="}
			if want := runFresh(t, s, replicate); got.EndedBy != engine.Absorbed || got.EndTime != want.EndTime || got.Moves != want.Moves {
				t.Fatalf("with a leap of %g it ends by %q at %g, but the last case does at %g", leap, got.EndedBy, got.EndTime, want.EndTime)
			}
		}
	}
}

func TestAPeakIsNotTakenBetweenALeapAndTheDelaysThatEndWithIt(t *testing.T) {
	result := runFresh(t, &engine.Scenario{
		Model: engine.Model{States: []string{"S", "I", "R"}, Rules: []engine.Rule{atRate("S", "I", 2, "I"), after("I", "R", 2)}},
		Space: groupsOfSizes(1e5, 1e5), Init: []engine.Init{{State: "I", Count: 100}}, Leap: 0.5, Record: engine.Record{Every: 0.5},
	}, 1)
	if peak := slices.Max(result.Series.Counts[1]); result.Outcomes[1].Peak != int(peak) {
		t.Errorf("the peak is %d, but the series' is %d", result.Outcomes[1].Peak, peak)
	}
	for _, group := range result.Strata {
		if peak := slices.Max(group.Counts[1]); group.Outcomes[1].Peak != peak {
			t.Errorf("the peak in group %s is %d, but the series' is %d", group.Name, group.Outcomes[1].Peak, peak)
		}
	}
}

func TestABranchOfAnInfectionCountsAsOneInGroups(t *testing.T) {
	for _, c := range []struct{ step, leap float64 }{{0, 0}, {0, 0.5}, {1, 0}} {
		infection := engine.Rule{From: "S", To: "I", By: []string{"I"}, Rate: engine.Number(2), Branches: []engine.Branch{{To: "R", Prob: engine.Number(0.3)}}}
		if c.step > 0 {
			infection.Rate, infection.Prob = nil, engine.Number(0.9)
		}
		result := runFresh(t, &engine.Scenario{
			Model: engine.Model{States: []string{"S", "I", "R"}, Step: c.step, Rules: []engine.Rule{infection, after("I", "R", 2)}},
			Space: groupsOfSizes(300, 200), Init: []engine.Init{{State: "I", Count: 20}}, Leap: c.leap,
			Infections: engine.Infections{States: []string{"I"}, Branches: []string{"R"}},
		}, 1)
		if want := int64(result.Outcomes[2].Final); result.Infections != want {
			t.Errorf("with %+v there are %d infections, want %d", c, result.Infections, want)
		}
	}
}

func TestCertainContactsReachEveryoneWithAnyExposure(t *testing.T) {
	result := runFresh(t, &engine.Scenario{
		Model: engine.Model{States: []string{"S", "I"}, Step: 1, Rules: []engine.Rule{withChance("S", "I", engine.Number(1), "I")}},
		Space: groupsOfSizes(1e9, 7), Init: []engine.Init{{State: "I", Count: 1, Group: "1"}},
	}, 1)
	if result.EndTime != 1 || result.Outcomes[0].Final != 7 {
		t.Errorf("it ends at %g with %+v, want only the other group left at 1", result.EndTime, result.Outcomes[0])
	}
}
