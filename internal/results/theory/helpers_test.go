package theory_test

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"epish/engine"
	"epish/engine/graph"
	"epish/internal/base/lists"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func complete(n int) engine.Space { return engine.Network{Graph: must(graph.Complete(n))} }

// configuration has the degrees given, in equal shares.
func configuration(n int, degrees ...int) *graph.Graph {
	all := make([]int, n)
	for i := range all {
		all[i] = degrees[i%len(degrees)]
	}
	return must(graph.Configuration(all, rand.New(rand.NewPCG(1, 2))))
}

func contact(from, to string, rate float64, by ...string) engine.Rule {
	return engine.Rule{From: from, To: to, By: by, Rate: engine.Number(rate)}
}

func change(from, to string, rate float64) engine.Rule { return contact(from, to, rate) }

func model(states string, rules ...engine.Rule) engine.Model {
	return engine.Model{States: strings.Split(states, ""), Rules: rules}
}

func sir(beta, gamma float64) engine.Model {
	return model("SIR", contact("S", "I", beta, "I"), change("I", "R", gamma))
}

func sis(beta, gamma float64) engine.Model {
	return model("SI", contact("S", "I", beta, "I"), change("I", "S", gamma))
}

func cases(count int) []engine.Init { return []engine.Init{{State: "I", Count: count}} }

func simulate(t *testing.T, s *engine.Scenario, replicates int, each func(*engine.Result)) {
	t.Helper()
	err := engine.Run(t.Context(), s, replicates, 1, func(r *engine.Result) error {
		each(r)
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.10g, want %.10g within %g", what, got, want, tolerance)
	}
}

func refused(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("the error is %v, want %q in it", err, want)
	}
}

func entries(rows ...[]float64) (all []engine.Entry) {
	for i, row := range rows {
		for j, x := range row {
			all = append(all, engine.Entry{Row: i, Column: j, Value: x})
		}
	}
	return all
}

func matrix(rows ...[]float64) []engine.Layer { return []engine.Layer{{Entries: entries(rows...)}} }

func attr(name string, values ...float64) map[string][]engine.Value {
	return map[string][]engine.Value{name: lists.Map(values, func(x float64) engine.Value { return engine.Value{Kind: engine.NumberKind, Number: x} })}
}

func groups(spec engine.GroupsSpec) engine.Space { return must(engine.NewGroups(spec)) }

func mixed(n int64) engine.Space { return groups(engine.GroupsSpec{Sizes: []int64{n}}) }

// written is a rule whose rate is a name or an expression.
func written(from, to, rate string, by ...string) engine.Rule {
	return engine.Rule{From: from, To: to, By: by, Rate: engine.Name(rate)}
}

func namedSIR(beta, gamma float64) engine.Model {
	m := model("SIR", written("S", "I", "beta", "I"), written("I", "R", "gamma"))
	m.Params = map[string]float64{"beta": beta, "gamma": gamma}
	return m
}

func after(from, to string, delay engine.Quantity) engine.Rule {
	return engine.Rule{From: from, To: to, After: delay}
}

func chance(from, to string, prob float64, by ...string) engine.Rule {
	return engine.Rule{From: from, To: to, By: by, Prob: engine.Number(prob)}
}

func stepped(m engine.Model) engine.Model {
	m.Step = 0.5
	return m
}

func branching(rule engine.Rule, to string, prob float64) engine.Rule {
	rule.Branches = []engine.Branch{{To: to, Prob: engine.Number(prob)}}
	return rule
}

func curve(lines bool, times []float64, values ...float64) engine.Curve {
	number := func(x float64) engine.Quantity { return engine.Number(x) }
	return must(engine.NewCurve(lists.Map(times, number), lists.Map(values, number), lines))
}
