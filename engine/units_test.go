package engine_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"epish/engine"
	"epish/engine/graph"
)

// clockwork invents a scenario full of ties. Its times are whole numbers of a
// tick, so with a tick of 1 they are exact.
type clockwork struct {
	*rand.Rand
	exponent int // of ten, in the tick
}

// ticks returns a time as a user would write it.
func (c clockwork) ticks(n int) float64 {
	return must(strconv.ParseFloat(fmt.Sprintf("%de%d", n, c.exponent), 64))
}

func (c clockwork) upTo(most int) float64 { return c.ticks(1 + c.IntN(most)) }

func (c clockwork) delay() engine.Quantity {
	return pickOne(c.Rand, []engine.Quantity{
		engine.Number(c.upTo(3)), engine.Number(c.upTo(7)), engine.Name("d"),
		must(engine.Empirical([]float64{c.upTo(3), c.upTo(6), c.upTo(9)}, nil)), must(engine.Gamma(2, 1/c.ticks(2))),
	})
}

func (c clockwork) rule(from, to string, stepped bool, by ...string) engine.Rule {
	r := engine.Rule{From: from, To: to, By: by}
	switch kind := c.IntN(5); {
	case kind == 0:
		r.Rate = pickOne(c.Rand, []engine.Quantity{engine.Number(0.3 / c.ticks(1)), engine.Name("r")})
	case kind == 1 && stepped:
		r.Prob = engine.Number(0.4)
	default:
		r.After = c.delay()
	}
	return r
}

func (c clockwork) space() engine.Space {
	const agents = 12
	b := &graph.Builder{Timed: c.IntN(2) == 0, Weighted: c.IntN(2) == 0}
	if c.IntN(5) == 0 {
		return everyone(agents)
	}
	var edges []graph.Edge
	for from := range agents {
		for to := range from {
			if start := c.IntN(6); c.IntN(3) == 0 || from == to+1 {
				weight := pickOne(c.Rand, []float64{1, 1, 0.5, 2, 0.1, 3})
				edges = append(edges, graph.Edge{From: from, To: to, Weight: weight, Start: c.ticks(start), End: c.ticks(start + 1 + c.IntN(6))})
			}
		}
	}
	g := must(b.FromEdges(agents, edges...))
	if b.Timed && c.IntN(3) > 0 {
		g = must(g.Repeated(c.ticks(11)))
	}
	return engine.Network{Graph: g}
}

func (c clockwork) groups() engine.Space {
	spec := engine.GroupsSpec{Sizes: []int64{8, 5}, Contacts: []engine.Layer{{Entries: matrix([]float64{2, 1}, []float64{1.6, 3})}}}
	if c.IntN(3) == 0 {
		spec.Travel = matrix([]float64{0, 0.11 / c.ticks(1)}, []float64{0.07 / c.ticks(1), 0})
	}
	for range c.IntN(4) {
		spec.Moves = append(spec.Moves, engine.Move{Time: c.upTo(12), From: "1", To: "2", Share: 0.3}, engine.Move{Time: c.upTo(12), To: "1", State: "I", Count: 2})
	}
	return must(engine.NewGroups(spec))
}

// steps makes a curve of some values, one of whose times is a sum.
func (c clockwork) steps(values ...engine.Quantity) engine.Quantity {
	sum := engine.Name(fmt.Sprint(c.ticks(4+c.IntN(4)), " + ", c.upTo(9)))
	return must(engine.NewCurve([]engine.Quantity{engine.Number(0), engine.Number(c.upTo(4)), sum}, values, false))
}

func (c clockwork) action(counted bool) func(world) {
	wait, d, state := c.upTo(4), c.upTo(4), pickOne(c.Rand, []string{"S", "I", "R"})
	holding := func(h func(world) engine.Hold) func(world) {
		return func(w world) {
			id := must(w.Hold(h(w)))
			w.later(w.Time()+wait, func(w world) { succeed(w.Release(id)) })
		}
	}
	actions := []func(world){
		func(w world) { succeed(w.SetParam("d", d)) },
		holding(func(world) engine.Hold { return engine.Hold{Scale: map[string]float64{"r": 0.1}} }),
		func(w world) {
			_, _, err := w.Transfer(engine.Transfer{From: []string{"S", "I"}, To: state, Count: 2, Mark: counted})
			succeed(err)
		},
	}
	if counted {
		return pickOne(c.Rand, actions)
	}
	return pickOne(c.Rand, append(actions,
		func(w world) {
			w.later(w.Time()+wait, func(w world) { succeed(w.SetState(must(w.Sample(engine.AnyState, 1))[0], state)) })
		},
		holding(func(w world) engine.Hold { return engine.Hold{Isolate: must(w.Sample("I", 2))} }),
	))
}

func (c clockwork) scenario() *engine.Scenario {
	s := &engine.Scenario{
		Model: engine.Model{States: []string{"S", "I", "R"}, Params: map[string]float64{"d": c.upTo(4), "r": 0.7 / c.ticks(1)}},
		Space: c.space(), Init: []engine.Init{{State: "I", Count: 2}},
		TMax: c.ticks(20 + c.IntN(40)), BurnIn: c.ticks(c.IntN(7)), Record: engine.Record{Events: true, Every: c.upTo(3)},
	}
	stepped := c.IntN(3) == 0
	if stepped {
		s.Model.Step = c.upTo(3)
	}
	s.Model.Rules = []engine.Rule{c.rule("S", "I", stepped, "I"), c.rule("I", "R", stepped), c.rule("R", "S", stepped), c.rule("I", "S", stepped)}[:2+c.IntN(3)]
	if c.IntN(3) == 0 {
		s.Model.Formulas = map[string]engine.Quantity{
			"d": c.steps(engine.Number(c.upTo(4)), engine.Number(c.upTo(4)), engine.Number(c.upTo(4))),
			"r": c.steps(engine.Number(0.7/c.ticks(1)), engine.Number(0), engine.Number(0.4/c.ticks(1))),
		}
		s.Model.Params = nil
	}
	counted := c.IntN(4) == 0
	if counted {
		s.Space, s.Record.Events, s.Leap = c.groups(), false, pickOne(c.Rand, []float64{0, c.upTo(4)})
		if infection := &s.Model.Rules[0]; infection.After != nil {
			infection.After, infection.Rate = nil, engine.Name("r")
		}
	}
	for range c.IntN(4) {
		policy := pickOne(c.Rand, []engine.Policy{
			{At: c.upTo(9)}, {At: c.upTo(3), Every: c.upTo(3), Until: c.upTo(30)}, {When: engine.Threshold{States: []string{"I"}, Op: ">=", Value: 4}},
		})
		policy.Action = engineAction(c.action(counted))
		s.Policies = append(s.Policies, policy)
	}
	return s
}

func TestResultsDoNotDependOnTheUnitOfTime(t *testing.T) {
	for seed := range uint64(1500) {
		run := func(exponent int) *engine.Result {
			return runFresh(t, clockwork{rand.New(rand.NewPCG(seed, 0)), exponent}.scenario(), 1)
		}
		want := run(0)
		for _, exponent := range []int{-1, 1, -2, -6} {
			if difference := differenceInUnit(run(exponent), want, math.Pow10(exponent)); difference != "" {
				t.Errorf("scenario %d, with a tick of 1e%d: %s", seed, exponent, difference)
			}
		}
	}
}

func differenceInUnit(got, want *engine.Result, unit float64) string {
	near := func(a, b float64) bool { return math.Abs(a-b) <= 1e-9*max(b, 1) }
	for i, e := range got.Log[:min(len(got.Log), len(want.Log))] {
		if near(e.Time/unit, want.Log[i].Time) {
			e.Time = want.Log[i].Time
		}
		if e != want.Log[i] {
			return fmt.Sprintf("event %d is %+v, want %+v", i, e, want.Log[i])
		}
	}
	if got.Events != want.Events || got.EndedBy != want.EndedBy || !near(got.EndTime/unit, want.EndTime) {
		return fmt.Sprintf("%q at %g after %d events, want %q at %g after %d", got.EndedBy, got.EndTime, got.Events, want.EndedBy, want.EndTime, want.Events)
	}
	for i, o := range got.Outcomes {
		w := want.Outcomes[i]
		if near(o.PeakTime/unit, w.PeakTime) && near(o.TimeAverage, w.TimeAverage) {
			o.PeakTime, o.TimeAverage = w.PeakTime, w.TimeAverage
		}
		if o != w || !slices.Equal(got.Series.Counts[i], want.Series.Counts[i]) {
			return fmt.Sprintf("%+v with the series %v, want %+v with %v", o, got.Series.Counts[i], w, want.Series.Counts[i])
		}
	}
	return ""
}

func TestDecimalDelaysMeet(t *testing.T) {
	states := []string{"S", "I", "R"}
	wave := runFresh(t, &engine.Scenario{
		Model: engine.Model{States: states, Rules: []engine.Rule{after("S", "I", 0.1, "I"), after("I", "R", 0.3)}},
		Space: engine.Network{Graph: must(graph.Lattice([]int{50}, false))}, Init: []engine.Init{{State: "I", Names: []string{"1"}}},
	}, 1)
	if peak := wave.Outcomes[1].Peak; peak != 3 {
		t.Errorf("the peak is %d, want 3", peak)
	}
	chain := runFresh(t, &engine.Scenario{
		Model: engine.Model{States: states, Rules: []engine.Rule{after("S", "I", 0.1), after("I", "R", 0.2)}}, Space: everyone(1), TMax: 0.3,
	}, 1)
	if chain.Outcomes[2].Final != 1 {
		t.Errorf("at tmax the counts are %+v, want the agent in R", chain.Outcomes)
	}
}
