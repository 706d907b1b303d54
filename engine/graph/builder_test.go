package graph_test

import (
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"epish/engine/graph"
)

func drawEdges(t *rapid.T, nodes int) []graph.Edge {
	layers := rapid.SampledFrom([][]string{{""}, {"home", "work"}}).Draw(t, "layers")
	return rapid.SliceOfN(rapid.Custom(func(t *rapid.T) graph.Edge {
		start := float64(rapid.IntRange(0, 8).Draw(t, "start"))
		return graph.Edge{
			From: rapid.IntRange(0, nodes-1).Draw(t, "from"), To: rapid.IntRange(0, nodes-1).Draw(t, "to"),
			Weight: float64(rapid.IntRange(0, 3).Draw(t, "weight")), Layer: rapid.SampledFrom(layers).Draw(t, "layer"),
			Start: start, End: start + float64(rapid.IntRange(0, 4).Draw(t, "length")),
		}
	}), 0, 25).Draw(t, "edges")
}

// identity keeps what tells one edge from another.
func identity(e graph.Edge, directed bool) graph.Edge {
	if !directed && e.From > e.To {
		e.From, e.To = e.To, e.From
	}
	return graph.Edge{From: e.From, To: e.To, Layer: e.Layer}
}

func weightsOf(g *graph.Graph) map[graph.Edge]float64 {
	weights := map[graph.Edge]float64{}
	for e := range g.All() {
		weights[identity(e, g.Directed())] += e.Weight
	}
	return weights
}

func TestBuilderMergesRepeatsAsAMapWould(t *testing.T) {
	merges := map[graph.Merge]func(a, b float64) float64{graph.Sum: func(a, b float64) float64 { return a + b }, graph.Max: math.Max, graph.Min: math.Min}
	rapid.Check(t, func(t *rapid.T) {
		directed, merge := rapid.Bool().Draw(t, "directed"), rapid.SampledFrom([]graph.Merge{graph.Sum, graph.Max, graph.Min}).Draw(t, "merge")
		edges, want := drawEdges(t, 5), map[graph.Edge]float64{}
		for _, e := range edges {
			if old, repeated := want[identity(e, directed)]; repeated {
				e.Weight = merges[merge](old, e.Weight)
			}
			if e.From != e.To {
				want[identity(e, directed)] = e.Weight
			}
		}
		g := built((&graph.Builder{Directed: directed, Weighted: true, Repeats: merge}).FromEdges(5, edges...))
		if got := weightsOf(g); !maps.Equal(got, want) || g.Edges() != len(want) {
			t.Fatalf("got %v, want %v", got, want)
		}
		out, in := 0, 0
		for node := range g.Nodes() {
			out, in = out+g.Degree(node), in+g.InDegree(node)
		}
		if out != in {
			t.Fatalf("%d edges leave and %d arrive", out, in)
		}
	})
}

func TestNodesKeepTheirNames(t *testing.T) {
	name := rapid.OneOf(rapid.Map(rapid.IntRange(-3, 5000), strconv.Itoa), rapid.Map(rapid.Int(), strconv.Itoa), rapid.SampledFrom([]string{"a", "07", "-0"}))
	rapid.Check(t, func(t *rapid.T) {
		var b graph.Builder
		names := rapid.SliceOfNDistinct(name, 1, 300, rapid.ID).Draw(t, "names")
		for i, name := range names {
			node, _ := b.Node(name)
			previous, _ := b.Node(names[i/2])
			if err := b.Add(graph.Edge{From: previous, To: node}); err != nil || node != i || previous != i/2 {
				t.Fatal(node, previous, err)
			}
		}
		g, _, err := b.Build()
		if err != nil {
			t.Fatal(err)
		}
		for i, name := range names {
			node, found := g.Lookup(name)
			if previous, _ := g.Lookup(names[i/2]); !found || g.Name(node) != name || i > 0 && !joined(g, node, previous) {
				t.Fatalf("%q is lost, or its edge is", name)
			}
		}
		if _, found := g.Lookup("5001x"); found {
			t.Fatal("found a name that was not given")
		}
	})
}

func TestTimedContactsHoldTheLargestWeightAtEachTime(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		directed, records := rapid.Bool().Draw(t, "directed"), drawEdges(t, 3)
		g := built((&graph.Builder{Directed: directed, Weighted: true, Timed: true}).FromEdges(3, records...))
		durations := map[graph.Edge]float64{}
		for now := 0.5; now < 13; now++ {
			want, got := map[graph.Edge]float64{}, map[graph.Edge]float64{}
			for _, e := range records {
				if e.From != e.To && e.Start < now && now < e.End {
					want[identity(e, directed)] = max(want[identity(e, directed)], e.Weight)
				}
			}
			for e := range g.All() {
				if e.Start < now && now < e.End {
					got[identity(e, directed)] += e.Weight
					durations[identity(e, directed)] += e.Weight
				}
			}
			if !maps.Equal(got, want) {
				t.Fatalf("at %g got %v, want %v", now, got, want)
			}
		}
		if got := weightsOf(built(g.Aggregate(graph.Duration))); !maps.Equal(got, durations) {
			t.Fatalf("aggregated to %v, want %v", got, durations)
		}
	})
}

func TestRecordings(t *testing.T) {
	g := built((&graph.Builder{Timed: true}).FromEdges(3,
		graph.Edge{From: 1, To: 0, Start: 2, End: 4}, graph.Edge{From: 0, To: 1, Start: 4, End: 6}, graph.Edge{From: 1, To: 2, Start: 9, End: 10}))
	checkEdges(t, g, "1-2[2,6] 2-3[9,10]")
	checkEdges(t, built(g.Aggregate(graph.Records)), "1-2:2 2-3")
	checkEdges(t, built(g.Aggregate(graph.Share)), "1-2:0.5 2-3:0.125")
	checkEdges(t, built(built(g.Repeated(10)).Aggregate(graph.Share)), "1-2:0.4 2-3:0.1")
	checkEdges(t, built(g.Subgraph(func(node int) bool { return node > 0 })), "2-3[9,10]")
	retimed := built(built(g.Repeated(10)).Retimed(2, 2))
	if got, _ := retimed.Recording(); got != (graph.Recording{Records: 3, End: 4, Period: 5}) {
		t.Errorf("the recording is %+v", got)
	}
	if _, err := g.Retimed(-1e30, 1); err == nil {
		t.Error("an origin that leaves the contacts no length was accepted")
	}
}

func TestLayersAreMatchedByName(t *testing.T) {
	homes := built(graph.Households([]int{2, 1}, nil))
	work := built(built(graph.Households([]int{4}, nil)).Subgraph(func(node int) bool { return node != 2 }))
	g := built(graph.Layered([]string{"home", "work"}, []*graph.Graph{homes, work}))
	checkEdges(t, g, "1-2@home 1-2@work 1-4@work 2-4@work")
	checkEdges(t, built(g.Layer("home")), "1-2")
	if !slices.Equal(g.Attrs(), []string{"home_household", "work_household"}) || number(g, "home_household", 2) != 2 {
		t.Errorf("the attributes are %v", g.Attrs())
	}
	if _, has := g.Number("work_household", 2); has {
		t.Error("a node outside a layer has its attribute")
	}
	if _, err := g.Layer("hom"); err == nil || !strings.Contains(err.Error(), `did you mean "home"`) {
		t.Errorf("got %v", err)
	}
}

func TestDerivingAGraphLeavesTheOriginalAlone(t *testing.T) {
	g := built((&graph.Builder{Directed: true, Weighted: true}).FromEdges(3,
		graph.Edge{To: 1, Weight: 2}, graph.Edge{From: 1, Weight: 3}, graph.Edge{From: 2, To: 1, Weight: 1}))
	labelled := built(g.WithTexts("role", []string{"nurse", "", "patient"}))
	checkEdges(t, built(labelled.Undirected()), "1-2:3 2-3")
	part := built(labelled.Subgraph(func(node int) bool { return node > 0 }))
	checkEdges(t, part, "3-2")
	if role, _ := part.Text("role", 1); role != "patient" || part.Weighted() || g.Attrs() != nil {
		t.Errorf("the role is %q, and the original has %v", role, g.Attrs())
	}
	checkEdges(t, g, "1-2:2 2-1:3 3-2")
}

func TestBadEdgesAreRefused(t *testing.T) {
	for want, edges := range map[string][]graph.Edge{
		"leaves the nodes":    {{To: 2}},
		"the weight is -1":    {{To: 1, Weight: -1}},
		"the weight is NaN":   {{To: 1, Weight: math.NaN()}},
		"add up to infinity":  {{To: 1, Weight: math.MaxFloat64}, {To: 1, Weight: math.MaxFloat64}},
		"each edge a layer":   {{To: 1}, {To: 1, Layer: "home"}},
		"some edges have a l": {{To: 1, Layer: "home"}, {To: 1}},
	} {
		if _, err := (&graph.Builder{Weighted: true}).FromEdges(2, edges...); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestARecordingInDecimalsKeepsItsTimes(t *testing.T) {
	g := built((&graph.Builder{Timed: true}).FromEdges(2, graph.Edge{From: 0, To: 1, Start: 1000.1, End: 1000.4}))
	moved := built(built(g.Repeated(0.3)).Retimed(1000, 0.1))
	if got, _ := moved.Recording(); got != (graph.Recording{Records: 1, Start: 1, End: 4, Period: 3}) {
		t.Errorf("the recording is %+v", got)
	}
}
