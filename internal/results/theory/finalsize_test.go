package theory_test

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"epish/engine"
	"epish/engine/graph"
	"epish/internal/results/theory"
	"epish/internal/testkit/stattest"
)

func TestFinalSizeAgreesWithALargeConfigurationModel(t *testing.T) {
	const n = 50_000
	network := engine.Network{Graph: configuration(n, 1, 3, 4, 12)}
	onset := change("E", "I", 2)
	onset.Branches = []engine.Branch{{To: "A", Prob: engine.Number(0.4)}}
	for name, m := range map[string]engine.Model{
		"SIR": sir(0.3, 1),
		"two courses": model("SEAIR", contact("S", "E", 0.5, "I"), contact("S", "E", 0.1, "A"), onset,
			change("I", "R", 1), change("A", "R", 0.5)),
	} {
		s := &engine.Scenario{Model: m, Space: network, Seed: 1, Init: []engine.Init{{State: "I", Count: 500}, {State: "R", Count: 5000}}}
		var size stattest.Sample
		simulate(t, s, 40, func(r *engine.Result) { size.Add(float64(r.Outcomes[len(m.States)-1].Final - 5000)) })
		stattest.Reference(t, name, size.Mean(), size.StdErr(), must(theory.FinalSize(t.Context(), s)).Size, 0)
	}
}

func TestFinalSizeFollowsLayersThatJoinOnePair(t *testing.T) {
	const n = 20_000
	regular, sparse := must(graph.RandomRegular(n, 3, rand.New(rand.NewPCG(3, 4)))), configuration(n, 0, 2, 1, 1)
	layered := func(graphs ...*graph.Graph) engine.Space {
		return engine.Network{Graph: must(graph.Layered(strings.Split("abcde"[:len(graphs)], ""), graphs))}
	}
	twice := must(theory.FinalSize(t.Context(), &engine.Scenario{Model: sir(1.5, 1), Space: layered(regular, regular), Init: cases(1)}))
	near(t, "the share", twice.Share, 26.0/27, 1e-4) // T is 3/4, so a contact fails to infect with the chance 1/3
	near(t, "R0", twice.R0, 1.5, 1e-3)
	near(t, "the transmissibility", twice.Transmissibility, 0.75, 1e-12)

	s := &engine.Scenario{Model: sir(0.4, 1), Space: layered(regular, sparse, regular, sparse, sparse), Init: cases(400), Seed: 1}
	var size stattest.Sample
	simulate(t, s, 40, func(r *engine.Result) { size.Add(float64(r.Outcomes[2].Final)) })
	stattest.Reference(t, "the size", size.Mean(), size.StdErr(), must(theory.FinalSize(t.Context(), s)).Size, 0)
}

func TestASourceListedTwiceInfectsNoFaster(t *testing.T) {
	m := model("SIR", contact("S", "I", 1, "I", "I"), change("I", "R", 1))
	near(t, "T", must(theory.FinalSize(t.Context(), &engine.Scenario{Model: m, Space: complete(9), Init: cases(1)})).Transmissibility, 0.5, 1e-12)
}

func TestFinalSizeOfAHugeCompleteGraphIsKermackAndMcKendricks(t *testing.T) {
	const n = 1_000_000
	outbreak := must(theory.FinalSize(t.Context(), &engine.Scenario{Model: sir(2.0/n, 1), Space: complete(n), Init: cases(1)}))
	near(t, "R0", outbreak.R0, 2, 1e-4)
	near(t, "the share", outbreak.Share, 1-math.Exp(-2*outbreak.Share), 1e-5)
	near(t, "the share", outbreak.Share, 0.7968, 1e-4)
}

func TestFinalSizeWithoutSpreadIsTheFirstCases(t *testing.T) {
	outbreak := must(theory.FinalSize(t.Context(), &engine.Scenario{Model: sir(0, 1), Space: complete(100), Init: cases(7)}))
	near(t, "the size", outbreak.Size, 7, 1e-9)
}

func TestFinalSizeRefusesOtherModelsAndGraphs(t *testing.T) {
	_, err := theory.FinalSize(t.Context(), &engine.Scenario{Model: sis(1, 1), Space: complete(9), Init: cases(1)})
	refused(t, err, "nothing leads into that state")
	arrow := must((&graph.Builder{Directed: true}).FromEdges(2, graph.Edge{From: 0, To: 1}))
	_, err = theory.FinalSize(t.Context(), &engine.Scenario{Model: sir(1, 1), Space: engine.Network{Graph: arrow}, Init: cases(1)})
	refused(t, err, "without directions")
}

func TestThresholdsOfKnownGraphs(t *testing.T) {
	for name, known := range map[string]struct {
		graph            *graph.Graph
		degree, spectral float64
	}{
		"star":     {must(graph.Bipartite(1, 16)), 32.0 / (256 + 16), 0.25},
		"ring":     {must(graph.Ring(30, 4)), 0.25, 0.25},
		"complete": {must(graph.Complete(11)), 0.1, 0.1},
	} {
		near(t, name+"'s degree threshold", must(theory.DegreeThreshold(known.graph)), known.degree, 1e-12)
		near(t, name+"'s spectral threshold", must(theory.SpectralThreshold(t.Context(), known.graph)), known.spectral, 1e-7)
	}
	arrow := must((&graph.Builder{Directed: true}).FromEdges(2, graph.Edge{From: 0, To: 1}))
	_, err := theory.DegreeThreshold(arrow)
	refused(t, err, "no threshold")
	_, err = theory.SpectralThreshold(t.Context(), arrow)
	refused(t, err, "no threshold")
}
