package theory_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"pgregory.net/rapid"

	"epish/engine"
	"epish/engine/graph"
	"epish/internal/results/theory"
	"epish/internal/testkit/stattest"
	_ "epish/internal/testkit/testenv/fixedseed"
)

func TestMeanFieldOfSISIsLogistic(t *testing.T) {
	const n, first, growth, limit = 1000, 10, 2.0, 2000.0 / 3
	s := &engine.Scenario{Model: sis(3.0/n, 1), Space: complete(n), Init: cases(first), TMax: 8}
	curves := must(theory.MeanField(t.Context(), s, theory.Homogeneous))
	for i, time := range curves.Times {
		want := limit / (1 + (limit/first-1)*math.Exp(-growth*time))
		near(t, fmt.Sprint("I at ", time), curves.Counts[1][i], want, 1e-5)
	}
}

func TestMeanFieldAgreesWithALargeCompleteGraph(t *testing.T) {
	const n = 100_000
	leaving := change("I", "R", 1)
	leaving.Branches = []engine.Branch{{To: "", Prob: engine.Number(0.2)}}
	onlyBranches := change("R", "R", 1)
	onlyBranches.Branches = []engine.Branch{{To: "S", Prob: engine.Number(0.3)}}
	s := &engine.Scenario{
		Model: model("SEIR", contact("S", "E", 2.0/n, "E", "I"), change("E", "I", 2), leaving, onlyBranches,
			change("", "S", 0.05*n), change("*", "", 0.05)),
		Space: complete(n), Init: cases(n / 20), TMax: 4, Record: engine.Record{Every: 1}, Seed: 1,
	}
	curves := must(theory.MeanField(t.Context(), s, theory.Homogeneous))
	var samples [4][5]stattest.Sample
	simulate(t, s, 12, func(r *engine.Result) {
		for state, counts := range r.Series.Counts {
			for i, count := range counts {
				samples[state][i].Add(float64(count))
			}
		}
	})
	for state := range samples {
		for i, sample := range samples[state] {
			what := fmt.Sprint(curves.States[state], " at ", curves.Times[i])
			stattest.Reference(t, what, sample.Mean(), sample.StdErr(), curves.Counts[state][i], 0)
		}
	}
}

// The degree-based mean field is exact when the edge between two agents has a
// weight in proportion to both their degrees, but for terms in 1/n.
func TestDegreeBasedMeanFieldAgreesWithAnAnnealedNetwork(t *testing.T) {
	const n = 1200
	degree := func(node int) float64 { return []float64{2, 2, 14}[node%3] }
	var edges []graph.Edge
	for u := range n {
		for v := range u {
			edges = append(edges, graph.Edge{From: u, To: v, Weight: degree(u) * degree(v) / (6 * n)})
		}
	}
	g := must((&graph.Builder{Weighted: true}).FromEdges(n, edges...))
	s := &engine.Scenario{Model: sis(0.3, 1), Space: engine.Network{Graph: g}, Init: cases(n / 2), TMax: 3, Seed: 1}
	var infected stattest.Sample
	simulate(t, s, 60, func(r *engine.Result) { infected.Add(float64(r.Outcomes[1].Final)) })
	last := func(mixing theory.Mixing) float64 {
		counts := must(theory.MeanField(t.Context(), s, mixing)).Counts[1]
		return counts[len(counts)-1]
	}
	stattest.Reference(t, "I", infected.Mean(), infected.StdErr(), last(theory.ByDegree), 0)
	if gap := math.Abs(last(theory.Homogeneous) - infected.Mean()); gap < 4*infected.StdErr() {
		t.Errorf("one degree for all is only %g off, so the test cannot tell the two apart", gap)
	}
}

func TestDegreeBasedSISLastsOnlyAboveTheDegreeThreshold(t *testing.T) {
	g := configuration(3000, 2, 3, 20)
	threshold := must(theory.DegreeThreshold(g))
	endemic := func(beta float64) float64 {
		s := &engine.Scenario{Model: sis(beta, 1), Space: engine.Network{Graph: g}, Init: cases(300), TMax: 2000}
		counts := must(theory.MeanField(t.Context(), s, theory.ByDegree)).Counts[1]
		return counts[len(counts)-1]
	}
	if below, above := endemic(0.99*threshold), endemic(1.01*threshold); below > 1e-3 || above < 1 {
		t.Errorf("I settles at %g just below the threshold and at %g just above", below, above)
	}
}

func TestMeanFieldFollowsDirectionsLayersAndNamedCases(t *testing.T) {
	// Node 1 is infected for good, so node 2 escapes with chance exp(-2t).
	g := must((&graph.Builder{Directed: true, Weighted: true}).FromEdges(3,
		graph.Edge{From: 0, To: 1, Weight: 4, Layer: "home"}, graph.Edge{From: 0, To: 2, Weight: 1, Layer: "work"}))
	atHome := contact("S", "I", 0.5, "I")
	atHome.Layer = "home"
	s := &engine.Scenario{
		Model: model("SI", atHome), Space: engine.Network{Graph: g}, Init: []engine.Init{{State: "I", Names: []string{"1"}}},
		TMax: 1, Record: engine.Record{Every: 1},
	}
	near(t, "S", must(theory.MeanField(t.Context(), s, theory.ByDegree)).Counts[0][1], 1+math.Exp(-2), 1e-8)
}

func TestMeanFieldKeepsThePopulation(t *testing.T) {
	space := engine.Network{Graph: configuration(60, 1, 4, 9)}
	state := rapid.SampledFrom([]string{"S", "I", "R", "V"})
	rapid.Check(t, func(t *rapid.T) {
		s := &engine.Scenario{Model: model("SIRV"), Space: space, Init: cases(10), TMax: 5}
		for range rapid.IntRange(1, 6).Draw(t, "rules") {
			ends := rapid.SliceOfNDistinct(state, 2, 2, rapid.ID).Draw(t, "ends")
			by := rapid.SliceOfNDistinct(state, 0, 2, rapid.ID).Draw(t, "by")
			s.Model.Rules = append(s.Model.Rules, contact(ends[0], ends[1], rapid.Float64Range(0, 5).Draw(t, "rate"), by...))
		}
		curves := must(theory.MeanField(t.Context(), s, theory.Mixing(rapid.IntRange(0, 1).Draw(t, "mixing"))))
		for i := range curves.Times {
			total := 0.0
			for _, counts := range curves.Counts {
				total += counts[i]
			}
			if math.Abs(total-60) > 1e-6 {
				t.Fatalf("there are %g agents at time %g", total, curves.Times[i])
			}
		}
	})
}

func TestMeanFieldRefusesWhatItWouldMisdescribe(t *testing.T) {
	act := func(*engine.Sim, engine.Event) error { return nil }
	for want, spoil := range map[string]func(*engine.Scenario){
		"no tmax": func(s *engine.Scenario) { s.TMax = 0 },
		"uses a function": func(s *engine.Scenario) {
			s.Model.Rules[1].Rate = engine.Func(func(*engine.View) (float64, error) { return 1, nil })
		},
		"not prob or after": func(s *engine.Scenario) { s.Model.Rules[1] = engine.Rule{From: "I", To: "R", After: engine.Number(1)} },
		"runs an action":    func(s *engine.Scenario) { s.Model.Rules[1].Action = act },
		"policies or hooks": func(s *engine.Scenario) { s.Model.Hooks = []engine.Hook{{From: "S", To: "I", Action: act}} },
		`the attribute "frailty"`: func(s *engine.Scenario) {
			s.Model.Attrs = []engine.Attr{{Name: "frailty", Dist: must(engine.Uniform(0, 1))}}
			s.Model.Rules[1].Rate = engine.Name("frailty")
		},
		"births need a complete graph": func(s *engine.Scenario) { s.Model.Rules[1] = change("", "S", 1) },
		"agents who move": func(s *engine.Scenario) {
			s.Space = engine.Places{Graph: must(graph.Ring(5, 2)), Agents: 9, MoveRate: engine.Number(1)}
		},
	} {
		g := must(graph.ErdosRenyi(20, 0.3, rand.New(rand.NewPCG(1, 1))))
		s := &engine.Scenario{Model: sir(1, 1), Space: engine.Network{Graph: g}, Init: cases(1), TMax: 1}
		spoil(s)
		_, err := theory.MeanField(t.Context(), s, theory.Homogeneous)
		refused(t, err, want)
	}
}

func TestStiffEquationsAreRefusedWithTheLimit(t *testing.T) {
	_, err := theory.MeanField(t.Context(), &engine.Scenario{Model: sir(1, 1e9), Space: complete(10), Init: cases(1), TMax: 500}, theory.Homogeneous)
	refused(t, err, "too many steps: the limit is")
}
