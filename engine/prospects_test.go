package engine_test

import (
	"math"
	"testing"

	"epish/engine"
)

// A replicate that is cut short is the start of a longer one, which shows what could still happen.
func TestWhatAnEndingRulesOutNeverHappens(t *testing.T) {
	forEveryPlan(t, 0, samePlans, func(t *testing.T, p *plan) {
		p.tmax = 3 // where every leap ends
		whole := p.scenario(9)
		p.endEarly()
		cut, longer := newRunner(t, p.scenario(9)), *whole
		longer.TMax = 6
		toTMax, beyond := newRunner(t, whole), newRunner(t, &longer)
		for replicate := 1; replicate <= 6; replicate++ {
			result, rest := runReplicate(t, cut, replicate), beyond
			// A replicate that is absorbed does not wait for the actions after tmax.
			if result.EndedBy == engine.Stopped || result.EndedBy == engine.MaxEvents || result.EndedBy == engine.Absorbed && p.policies != nil {
				rest = toTMax
			}
			for state, later := range runReplicate(t, rest, replicate).Outcomes {
				o := result.Outcomes[state]
				entries := later.Entered - o.Entered
				exits := entries - int64(later.Final-o.Final)
				if entries < 0 || exits < 0 || o.NoEntry && entries > 0 || o.NoExit && exits > 0 {
					t.Fatalf("replicate %d ends by %q at %g with %+v, but goes on to %+v", replicate, result.EndedBy, result.EndTime, o, later)
				}
			}
		}
	})
}

// everyWayToRun has ten agents in each kind of space, and in leaps.
func everyWayToRun(t *testing.T, rules []engine.Rule, test func(*testing.T, *engine.Scenario)) {
	two := must(engine.NewGroups(engine.GroupsSpec{Sizes: []int64{5, 5}, Travel: matrix([]float64{0, 1}, []float64{1, 0})}))
	for name, s := range map[string]engine.Scenario{
		"complete": {Space: everyone(10)},
		"network":  {Space: engine.Network{Graph: pairs(5)}},
		"walkers":  {Space: engine.Places{Graph: pairs(1), Agents: 10, MoveRate: engine.Number(1)}},
		"grid":     {Space: engine.Grid{Max: engine.Cell{X: 4, Y: 1}, Agents: 10}},
		"mixed":    {Space: groupsOfSizes(10)},
		"travel":   {Space: two},
		"leaps":    {Space: groupsOfSizes(10), Leap: 0.25},
	} {
		s.Model = engine.Model{States: []string{"S", "I", "R"}, Params: map[string]float64{"on": 1}, Rules: rules}
		t.Run(name, func(t *testing.T) { test(t, &s) })
	}
}

func curveOf(lines bool, points ...float64) engine.Curve {
	var columns [2][]engine.Quantity
	for i, x := range points {
		columns[i%2] = append(columns[i%2], engine.Number(x))
	}
	return must(engine.NewCurve(columns[0], columns[1], lines))
}

func TestAReplicateWaitsForARateThatRisesAndNotForOneThatIsOver(t *testing.T) {
	for name, c := range map[string]struct {
		rate    engine.Quantity
		changed int64
	}{
		"a late step":       {curveOf(false, 0, 0, 50, 100), 10},
		"a late pulse":      {curveOf(false, 0, 0, 50, 100, 51, 0), 10},
		"a late line":       {curveOf(true, 50, 0, 51, 100, 52, 0), 10},
		"a late expression": {engine.Name("100 * max(0, t - 50)"), 10},
		"a late wave":       {engine.Name("100 * max(0, -sin(pi * t / 50))"), 10},
		"a step long past":  {curveOf(false, -2, 100, -1, 0), 0},
		"a line at 0":       {curveOf(true, 0, 0, 70, 0), 0},
		"a spent one":       {engine.Name("max(0, -t)"), 0},
		"one times 0":       {engine.Name("(1 - on) * (1 + sin(t))"), 0},
	} {
		t.Run(name, func(t *testing.T) {
			everyWayToRun(t, []engine.Rule{{From: "S", To: "R", Rate: c.rate}}, func(t *testing.T, s *engine.Scenario) {
				if r := runFresh(t, s, 1); r.EndedBy != engine.Absorbed || r.Events != c.changed || c.changed > 0 && (r.EndTime < 50 || r.EndTime > 55) {
					t.Errorf("with no tmax it ends by %q at %g after %d events, want %d soon after time 50", r.EndedBy, r.EndTime, r.Events, c.changed)
				}
				s.TMax = 20
				if r := runFresh(t, s, 1); r.Events > 0 || c.changed > 0 && (r.EndedBy != engine.TMax || r.Outcomes[0].NoExit || r.Outcomes[2].NoEntry) {
					t.Errorf("with a tmax it ends by %q with %+v", r.EndedBy, r.Outcomes)
				}
			})
		})
	}
}

func TestAnAbsorbedReplicateTakesUpItsCurvesWhenItIsChanged(t *testing.T) {
	for name, rate := range map[string]engine.Quantity{
		"steps": curveOf(false, 0, 200, 5, 0, 30, 200), "lines": curveOf(true, 4, 200, 5, 0, 30, 0, 30.1, 200),
		"an expression": engine.Name("200 * min(1, max(0, 5 - t, 10 * (t - 30)))"),
	} {
		t.Run(name, func(t *testing.T) {
			everyWayToRun(t, []engine.Rule{{From: "I", To: "R", Rate: rate}}, func(t *testing.T, s *engine.Scenario) {
				sim := must(engine.Start(s, 1))
				// Each round begins where the last was absorbed, and the second while the rate is 0.
				for _, c := range []struct{ wait, from, to float64 }{{0, 0, 1}, {10.1, 30, 31}, {20, 50, 52}} {
					succeed(sim.Advance(t.Context(), c.wait))
					_, _, err := sim.Transfer(engine.Transfer{From: []string{"S"}, To: "I", Count: 3})
					succeed(err)
					succeed(sim.Advance(t.Context(), math.Inf(1)))
					if r := sim.Result(); r.EndedBy != engine.Absorbed || r.Outcomes[1].Final > 0 || r.EndTime <= c.from || r.EndTime > c.to || sim.Time() != r.EndTime {
						t.Fatalf("at %g it is %q since %g with %+v, want all recovered between %g and %g", sim.Time(), r.EndedBy, r.EndTime, r.Outcomes[1], c.from, c.to)
					}
				}
			})
		})
	}
}

// The sources last, but have no contact with those who are left.
func TestGroupsOutOfReachAreAbsorbed(t *testing.T) {
	apart := must(engine.NewGroups(engine.GroupsSpec{
		Sizes: []int64{20, 30}, Attrs: map[string][]engine.Value{"beta": {numberValue(2), numberValue(3)}},
	}))
	for _, leap := range []float64{0, 0.5} {
		for _, infection := range []engine.Rule{
			{Rate: engine.Number(2)}, {Rate: engine.Name("beta")}, {Rate: curveOf(true, 0, 1, 5, 2)}, {Prob: engine.Number(0.5)},
			{Rate: engine.Name("2 + sin(t)")}, {Rate: engine.Name("beta * (2 + sin(t))")}, {Prob: engine.Name("0.5 + 0.1 * sin(t)")},
			{Rate: rateOf(func(v *engine.View) float64 { return float64(v.Total("S")) })},
		} {
			infection.From, infection.To, infection.By = "S", "I", []string{"I"}
			s := &engine.Scenario{
				Model: engine.Model{States: []string{"S", "I"}, Rules: []engine.Rule{infection}}, Space: apart, Leap: leap,
				Init: []engine.Init{{State: "I", Count: 1, Group: "1"}}, TMax: 1000,
			}
			if infection.Prob != nil {
				s.Model.Step = 1
			}
			if r := runFresh(t, s, 1); r.EndedBy != engine.Absorbed || r.Outcomes[1].Final != 20 {
				t.Errorf("with %v %v and a leap of %g, it ends by %q with %+v", infection.Rate, infection.Prob, leap, r.EndedBy, r.Outcomes[1])
			}
		}
	}
}
