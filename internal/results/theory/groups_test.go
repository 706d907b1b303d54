package theory_test

import (
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"strconv"
	"strings"
	"testing"

	"epish/engine"
	"epish/internal/base/lists"
	"epish/internal/results/theory"
	"epish/internal/testkit/stattest"
	"epish/internal/testkit/testenv"
)

func TestIsraelsContactsGiveTheKnownR0AndFinalSize(t *testing.T) {
	read := func(name string) [][]float64 {
		text := must(os.ReadFile(testenv.Shared(t, "contacts", name)))
		return lists.Map(must(csv.NewReader(strings.NewReader(string(text))).ReadAll()), func(row []string) []float64 {
			return lists.Map(row, func(cell string) float64 { return must(strconv.ParseFloat(cell, 64)) })
		})
	}
	sizes := lists.Map(read("israel_sizes.csv"), func(row []float64) int64 { return int64(row[1]) })
	s := &engine.Scenario{Model: namedSIR(1, 1), Space: groups(engine.GroupsSpec{Sizes: sizes, Contacts: matrix(read("israel_overall.csv")...)}), Init: cases(1)}
	s.Model.Params["beta"] = must(theory.ParamForR0(t.Context(), s, "beta", 2))
	near(t, "beta", s.Model.Params["beta"], 0.133487, 5e-7)
	outbreak := must(theory.FinalSize(t.Context(), s))
	near(t, "R0", outbreak.R0, 2, 1e-13)
	near(t, "the share", outbreak.Share, 0.74385, 5e-6)
	for group, want := range map[int]float64{1: 0.7143, 3: 0.8611, 18: 0.3590} {
		near(t, fmt.Sprint("the share of group ", group), outbreak.Groups[group-1].Share, want, 5e-5)
	}
}

func TestFinalSizeOfGroupsAgreesWithLargeRuns(t *testing.T) {
	space := groups(engine.GroupsSpec{Sizes: []int64{10_000, 30_000}, Contacts: matrix([]float64{3, 1.5}, []float64{0.5, 1}), Attrs: attr("days", 1, 2)})
	for name, m := range map[string]engine.Model{
		"delays": model("SVEIR", contact("S", "E", 1, "I"), branching(contact("V", "E", 0.5, "I"), "R", 0.3),
			after("E", "I", must(engine.Gamma(2, 2))), after("I", "R", engine.Name("days")), change("I", "R", 0.3)),
		"steps": stepped(model("SVEIR", chance("S", "E", 0.4, "I"), after("E", "I", engine.Number(1)), chance("I", "R", 0.5))),
	} {
		s := &engine.Scenario{Model: m, Space: space, Seed: 1, Init: []engine.Init{{State: "I", Count: 400}, {State: "V", Share: 0.3, Group: "2"}}}
		var size stattest.Sample
		simulate(t, s, 40, func(r *engine.Result) { size.Add(float64(r.Outcomes[4].Final)) })
		stattest.Reference(t, name, size.Mean(), size.StdErr(), must(theory.FinalSize(t.Context(), s)).Size, 0)
	}
}

func TestFinalSizeOfGroupsRefusesWhatDependsOnTiming(t *testing.T) {
	infect, recovery := contact("S", "I", 2, "I"), change("I", "R", 1)
	for want, m := range map[string]engine.Model{
		"changes the groups' sizes": model("SIR", infect, branching(recovery, "", 0.1)),
		"nothing leads into":        sis(2, 1),
		"the one way out":           model("SIR", infect, recovery, change("S", "R", 1)),
		"who infected it":           model("SIJR", infect, recovery, contact("S", "J", 1, "J"), change("J", "R", 1)),
		"varies in time":            model("SIR", infect, after("I", "R", curve(false, []float64{0, 1}, 1, 2))),
	} {
		_, err := theory.FinalSize(t.Context(), &engine.Scenario{Model: m, Space: mixed(100), Init: cases(1)})
		refused(t, err, want)
	}
}

func TestMeanFieldOfGroupsAgreesWithLargeRuns(t *testing.T) {
	atHome, nursed := written("S", "I", "beta * (1 + 0.5 * sin(3 * t))", "I"), change("", "R", 2000)
	atHome.Layer, nursed.Group = "home", "2"
	lockdown := engine.Rule{From: "S", To: "I", By: []string{"I"}, Rate: curve(false, []float64{0, 1.5}, 0.5, 0.1)}
	s := &engine.Scenario{
		Model: model("SIR", atHome, lockdown, branching(change("I", "R", 1), "", 0.3), change("", "S", 5000), written("", "S", "1000 * beta"), nursed),
		Space: groups(engine.GroupsSpec{
			Sizes: []int64{20_000, 60_000}, Attrs: attr("beta", 1, 0.4), Travel: entries([]float64{0, 0.3}, []float64{0.05, 0}),
			Contacts: []engine.Layer{{Name: "home", Entries: entries([]float64{1, 0.9}, []float64{0.3, 2})}, {Name: "work", Entries: entries([]float64{0, 0}, []float64{0, 1})}},
			Moves: []engine.Move{
				{Time: 1, From: "2", To: "1", Count: 9000}, {Time: 1, From: "2", Share: 0.5, State: "I"}, {Time: 1, From: "1", To: "2", Share: 0.2},
				{Time: 2.5, To: "1", Count: 3000, State: "I"},
			},
		}),
		Init: []engine.Init{{State: "I", Count: 4000}, {State: "R", Share: 0.5, Group: "1"}}, TMax: 3, Record: engine.Record{Every: 1}, Seed: 1,
	}
	var samples [2][3][4]stattest.Sample
	for replicate := range 30 {
		sim := must(engine.Start(s, replicate+1))
		for i := range 4 {
			if err := sim.Advance(t.Context(), float64(min(i, 1))); err != nil {
				t.Fatal(err)
			}
			for group, name := range []string{"1", "2"} {
				for state, stateName := range s.Model.States {
					samples[group][state][i].Add(float64(must(sim.CountIn(stateName, name))))
				}
			}
		}
	}
	for group, curves := range must(theory.MeanFieldByGroup(t.Context(), s)) {
		for state := range curves.States {
			for i, sample := range samples[group][state] {
				stattest.Reference(t, fmt.Sprint(curves.States[state], " in ", curves.Group, " at ", i), sample.Mean(), sample.StdErr(), curves.Counts[state][i], 0)
			}
		}
	}
}

func TestMeanFieldFollowsAGroupThatEmpties(t *testing.T) {
	space := groups(engine.GroupsSpec{Sizes: []int64{1000, 0}, Travel: entries([]float64{0, 5})})
	curves := must(theory.MeanFieldByGroup(t.Context(), &engine.Scenario{Model: sis(2, 1), Space: space, Init: cases(3), TMax: 300}))
	near(t, "I where all have left", curves[0].Counts[1][200], 0, 1e-20)
	near(t, "I where all have gone", curves[1].Counts[1][200], 500, 1e-5)
}

func TestMeanFieldRefusesAMoveOfTooMany(t *testing.T) {
	space := groups(engine.GroupsSpec{Sizes: []int64{10}, Moves: []engine.Move{{Time: 1, From: "1", Count: 11}}})
	_, err := theory.MeanField(t.Context(), &engine.Scenario{Model: sir(1, 1), Space: space, TMax: 2}, theory.Homogeneous)
	refused(t, err, "takes 11 agents")
}

func TestMeanFieldFollowsRatesThatVary(t *testing.T) {
	for name, c := range map[string]struct {
		rate     engine.Quantity
		integral float64
	}{
		"a short pulse":        {curve(false, []float64{0, 33.3, 33.3 + 1.0/1024}, 0, 1024, 0), 1},
		"a short spike":        {curve(true, []float64{33, 33.001, 33.002}, 0, 1000, 0), 1},
		"a step at the end":    {curve(false, []float64{0, 100}, 0.01, 1e6), 1},
		"a season":             {engine.Name("0.01 * (1 + sin(t))"), 1 + 0.01*(1-math.Cos(100))},
		"a bend up from zero":  {engine.Name("max(0, t - 99.123)"), 0.877 * 0.877 / 2},
		"a bell of an instant": {engine.Name("10 * exp(-100 * (t - 61.7)^2)"), math.Sqrt(math.Pi)},
	} {
		for _, space := range []engine.Space{mixed(1000), complete(1000), engine.Network{Graph: configuration(1000, 2, 4)}} {
			s := &engine.Scenario{Model: model("SV", engine.Rule{From: "S", To: "V", Rate: c.rate}), Space: space, TMax: 100, Record: engine.Record{Every: 100}}
			near(t, name, must(theory.MeanField(t.Context(), s, theory.Homogeneous)).Counts[0][1], 1000*math.Exp(-c.integral), 1e-5)
		}
	}
}

func TestConstantEquationsTakeExpressionsButNotTime(t *testing.T) {
	s := &engine.Scenario{Model: model("SI", written("S", "I", "1 / 4"), written("I", "S", "3 / 4")), Space: complete(1)}
	near(t, "the chance of I", must(theory.Stationary(t.Context(), s))[1], 0.25, 1e-15)
	s.Model.Rules[0].Rate = engine.Name("1 + sin(t)")
	_, err := theory.Stationary(t.Context(), s)
	refused(t, err, "varies in time")

	s = &engine.Scenario{Model: model("SIR", written("S", "I", "6 / 2", "I"), written("I", "R", "exp(0)")), Space: complete(9), Init: cases(1)}
	near(t, "T", must(theory.FinalSize(t.Context(), s)).Transmissibility, 0.75, 1e-15)
}
