package engine_test

import (
	"maps"
	"math"
	"slices"
	"testing"

	"epish/engine"
)

func TestARestartIsAStartWithOtherParameters(t *testing.T) {
	forEveryPlan(t, 0, samePlans/2, func(t *testing.T, p *plan) {
		used := must(engine.Start(p.scenario(1), 1))
		succeed(used.Advance(t.Context(), 1))
		other := p.scenario(2)
		changed := "b"
		if other.Model.Formulas[changed] != nil {
			if used.Restart(2, 3, map[string]float64{changed: 0.6}) == nil {
				t.Error("a formula is replaced")
			}
			changed = "a"
		}
		other.Model.Params = maps.Clone(other.Model.Params)
		other.Model.Params[changed] *= 0.9
		succeed(used.Restart(2, 3, map[string]float64{changed: other.Model.Params[changed]}))
		fresh := must(engine.Start(other, 3))
		succeed(used.Advance(t.Context(), p.tmax))
		succeed(fresh.Advance(t.Context(), p.tmax))
		checkSameLog(t, "restarted", used.Result().Log, fresh.Result().Log)
		checkSameOutcomes(t, "restarted", used.Result(), fresh.Result())
	})
}

func TestARestartRefusesBadParameters(t *testing.T) {
	sim := must(engine.Start(oneGroup(recoveryRules...), 1))
	for _, params := range []map[string]float64{{"betta": 1}, {"beta": -1}, {"beta": math.NaN()}} {
		if sim.Restart(1, 1, params) == nil {
			t.Errorf("%v is taken", params)
		}
	}
}

var recoveryRules = []engine.Rule{{From: "S", To: "I", By: []string{"I"}, Rate: engine.Name("beta")}, {From: "I", To: "R", Rate: engine.Number(0.5)}}

func oneGroup(rules ...engine.Rule) *engine.Scenario {
	return &engine.Scenario{
		Model: engine.Model{States: []string{"S", "I", "R"}, Params: map[string]float64{"beta": 1.5}, Rules: slices.Clone(rules)},
		Space: must(engine.NewGroups(engine.GroupsSpec{Sizes: []int64{200}})), Init: []engine.Init{{State: "I", Count: 2}},
		Record: engine.Record{NoSeries: true}, TMax: 12,
	}
}

// A rule that never acts takes two rules off their own loop, and onto the general one.
func TestTwoRulesRunAsAnyNumberDo(t *testing.T) {
	for _, rules := range [][]engine.Rule{
		recoveryRules,
		{recoveryRules[0], {From: "I", To: "S", Rate: engine.Number(1)}},
		{{From: "I", To: "R", By: []string{"I"}, Rate: engine.Number(200)}, {From: "S", To: "R", By: []string{"S"}, Rate: engine.Number(3)}},
	} {
		two, three := oneGroup(rules...), oneGroup(append(rules[:2:2], engine.Rule{From: "R", To: "S", Rate: engine.Number(0)})...)
		two.Record, three.Record = engine.Record{Every: 0.7, Incidence: true}, engine.Record{Every: 0.7, Incidence: true}
		for replicate := 1; replicate <= 20; replicate++ {
			checkSameResult(t, "with two rules", runFresh(t, two, replicate), runFresh(t, three, replicate))
		}
	}
}

func TestReplicatesTakeTurnsInOneSimBySnapshots(t *testing.T) {
	for name, more := range map[string][]engine.Rule{
		"SIR": nil,
		"births and branches": {
			{To: "S", Rate: engine.Number(9)}, {From: "S", Rate: engine.Name("beta / 30")},
			{From: "R", To: "S", Rate: engine.Number(0.3), Branches: []engine.Branch{{To: "I", Prob: engine.Number(0.2)}, {Prob: engine.Number(0.1)}}},
		},
	} {
		s := oneGroup(append(recoveryRules[:2:2], more...)...)
		shared, own, snapshots := must(engine.Start(s, 1)), make([]*engine.Sim, 12), make([]engine.Snapshot, 12)
		for i := range own {
			own[i] = must(engine.Start(s, i+1))
			own[i].Save(&snapshots[i])
		}
		for day := range 12 {
			for i, sim := range own {
				loaded := shared.Load(&snapshots[i])
				for _, each := range []*engine.Sim{sim, shared} {
					if i == day {
						each.Reseed(7)
					}
					succeed(each.Advance(t.Context(), 1))
				}
				if !loaded || !shared.Save(&snapshots[i]) {
					t.Fatalf("%s has no snapshots", name)
				}
				checkSameOutcomes(t, name, shared.Result(), sim.Result())
			}
		}
	}
}

func TestASnapshotIsRefusedWhereCountsDoNotSayAll(t *testing.T) {
	nothing := func(*engine.Sim) error { return nil }
	var plain engine.Snapshot
	must(engine.Start(oneGroup(recoveryRules...), 1)).Save(&plain)
	for name, change := range map[string]func(*engine.Scenario){
		"series":  func(s *engine.Scenario) { s.Record = engine.Record{} },
		"policy":  func(s *engine.Scenario) { s.Policies = []engine.Policy{{At: 3, Action: nothing}} },
		"stop":    func(s *engine.Scenario) { s.Stop = engine.Threshold{States: []string{"I"}, Op: ">", Value: 50} },
		"finish":  func(s *engine.Scenario) { s.Finish = nothing },
		"burn-in": func(s *engine.Scenario) { s.BurnIn = 1 },
		"leap":    func(s *engine.Scenario) { s.Leap = 0.1 },
		"delay":   func(s *engine.Scenario) { s.Model.Rules[1].Rate, s.Model.Rules[1].After = nil, engine.Number(2) },
		"time":    func(s *engine.Scenario) { s.Model.Rules[1].Rate = engine.Name("1 + t") },
		"function": func(s *engine.Scenario) {
			s.Model.Rules[1].Rate = engine.Func(func(*engine.View) (float64, error) { return 1, nil })
		},
		"groups":  func(s *engine.Scenario) { s.Space = must(engine.NewGroups(engine.GroupsSpec{Sizes: []int64{9, 9}})) },
		"network": func(s *engine.Scenario) { s.Space = engine.Network{Graph: smallGraphs()["plain"]} },
		"attribute": func(s *engine.Scenario) {
			s.Space = must(engine.NewGroups(engine.GroupsSpec{Sizes: []int64{9}, Attrs: map[string][]engine.Value{"beta": {{Kind: engine.NumberKind, Number: 2}}}}))
		},
	} {
		s := oneGroup(recoveryRules...)
		change(s)
		if sim := must(engine.Start(s, 1)); sim.Save(new(engine.Snapshot)) || sim.Load(&plain) {
			t.Errorf("with a %s there are snapshots", name)
		}
	}
	if must(engine.Start(oneGroup(recoveryRules...), 1)).Load(new(engine.Snapshot)) {
		t.Error("an empty snapshot is loaded")
	}
}
