package graph_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"epish/engine/graph"
	"epish/internal/testkit/stattest"
)

var lfrExample = graph.LFR{Nodes: 1000, MeanDegree: 10, MaxDegree: 30, Mixing: 0.2, DegreeExponent: 2, SizeExponent: 1, Communities: 20}

func buildLFR(spec graph.LFR, r *rand.Rand) (*graph.Graph, error) {
	g, _, err := spec.Build(r)
	return g, err
}

// randomBuilders make graphs of n nodes and a mean degree near 10.
var randomBuilders = map[string]func(n int, r *rand.Rand) (*graph.Graph, error){
	"ErdosRenyi":     func(n int, r *rand.Rand) (*graph.Graph, error) { return graph.ErdosRenyi(n, 10/float64(n-1), r) },
	"BarabasiAlbert": func(n int, r *rand.Rand) (*graph.Graph, error) { return graph.BarabasiAlbert(n, 5, r) },
	"WattsStrogatz":  func(n int, r *rand.Rand) (*graph.Graph, error) { return graph.WattsStrogatz(n, 10, 0.1, r) },
	"RandomRegular":  func(n int, r *rand.Rand) (*graph.Graph, error) { return graph.RandomRegular(n, 10, r) },
	"Configuration": func(n int, r *rand.Rand) (*graph.Graph, error) {
		return graph.Configuration(slices.Repeat([]int{5, 15}, n/2), r)
	},
	"RandomGeometric": func(n int, r *rand.Rand) (*graph.Graph, error) {
		return graph.RandomGeometric(n, math.Sqrt(10/math.Pi/float64(n)), true, r)
	},
	"StochasticBlock": func(n int, r *rand.Rand) (*graph.Graph, error) {
		in, out := 18/float64(n), 2/float64(n)
		return graph.StochasticBlock([]int{n / 2, n / 2}, [][]float64{{in, out}, {out, in}}, r)
	},
	"Households": func(n int, r *rand.Rand) (*graph.Graph, error) {
		return graph.Households(slices.Repeat([]int{10}, n/10), r)
	},
	"LFR": func(n int, r *rand.Rand) (*graph.Graph, error) {
		spec := lfrExample
		spec.Nodes, spec.Communities = n, n/50
		return buildLFR(spec, r)
	},
}

func TestRandomGraphsAreSimpleAndFollowTheirSeed(t *testing.T) {
	for name, build := range randomBuilders {
		r := seeded()
		first, next, again := built(build(200, r)), built(build(200, r)), built(build(200, seeded()))
		checkSimple(t, first)
		if edgesOf(first) != edgesOf(again) || edgesOf(first) == edgesOf(next) {
			t.Errorf("%s does not follow its seed", name)
		}
	}
}

// checkPairs compares how often each pair is joined with its chance.
func checkPairs(t *testing.T, build func(*rand.Rand) (*graph.Graph, error), chance func(u, v int) float64) {
	t.Helper()
	const trials = 20_000
	r, hits := seeded(), map[[2]int]int{}
	var g *graph.Graph
	for range trials {
		g = built(build(r))
		for e := range g.All() {
			hits[[2]int{e.From, e.To}]++
		}
	}
	for v := range g.Nodes() {
		for u := range v {
			stattest.Proportion(t, fmt.Sprintf("the pair %d-%d", u, v), hits[[2]int{u, v}], trials, chance(u, v))
		}
	}
}

// checkDegrees compares the degree of one random node of each graph with a law.
// Nodes of one graph are not independent.
func checkDegrees(t *testing.T, build func(*rand.Rand) (*graph.Graph, error), chance func(degree float64) float64) {
	t.Helper()
	r := seeded()
	n := built(build(r)).Nodes()
	counts, chances := make([]int, n), make([]float64, n)
	for range 5000 {
		counts[built(build(r)).Degree(r.IntN(n))]++
	}
	for degree := range chances {
		chances[degree] = chance(float64(degree))
	}
	stattest.Frequencies(t, "degrees", counts, chances)
}

func TestErdosRenyiJoinsPairsIndependently(t *testing.T) {
	for _, p := range []float64{0, 0.3, 1} {
		checkPairs(t, func(r *rand.Rand) (*graph.Graph, error) { return graph.ErdosRenyi(6, p, r) }, func(int, int) float64 { return p })
	}
	checkDegrees(t, func(r *rand.Rand) (*graph.Graph, error) { return graph.ErdosRenyi(50, 0.1, r) }, distuv.Binomial{N: 49, P: 0.1}.Prob)
}

func TestStochasticBlockJoinsPairsByTheirBlocks(t *testing.T) {
	p, blocks := [][]float64{{0.9, 0.2, 0}, {0.2, 0.5, 0.7}, {0, 0.7, 1}}, []int{0, 0, 1, 1, 1, 2}
	build := func(r *rand.Rand) (*graph.Graph, error) { return graph.StochasticBlock([]int{2, 3, 1}, p, r) }
	checkPairs(t, build, func(u, v int) float64 { return p[blocks[u]][blocks[v]] })
	for node, block := range blocks {
		if got := number(built(build(seeded())), "community", node); got != float64(block+1) {
			t.Errorf("node %d is in community %g", node, got)
		}
	}
}

func TestHouseholdsShuffledAreCliquesOfRandomMembers(t *testing.T) {
	build := func(r *rand.Rand) (*graph.Graph, error) { return graph.Households([]int{3, 1, 2}, r) }
	checkPairs(t, build, func(int, int) float64 { return 4.0 / 15 })
	g := built(build(seeded()))
	for v := range g.Nodes() {
		for u := range v {
			if joined(g, u, v) != (number(g, "household", u) == number(g, "household", v)) {
				t.Errorf("the edge %d-%d does not follow the households", u, v)
			}
		}
	}
}

func TestRandomGeometricJoinsExactlyTheClosePairs(t *testing.T) {
	for _, radius := range []float64{0, 0.05, 0.2, 1.0 / 3, 0.6, 2} {
		for _, wrap := range []bool{false, true} {
			g := built(graph.RandomGeometric(150, radius, wrap, seeded()))
			gap := func(axis string, u, v int) float64 {
				d := math.Abs(number(g, axis, u) - number(g, axis, v))
				if wrap {
					return min(d, 1-d)
				}
				return d
			}
			for v := range g.Nodes() {
				for u := range v {
					if distance := math.Hypot(gap("x", u, v), gap("y", u, v)); joined(g, u, v) != (distance <= radius) {
						t.Fatalf("radius %g, wrap %v: %d and %d are %g apart", radius, wrap, u, v, distance)
					}
				}
			}
		}
	}
}

func TestRandomGeometricDegreesOnATorusAreBinomial(t *testing.T) {
	checkDegrees(t, func(r *rand.Rand) (*graph.Graph, error) { return graph.RandomGeometric(50, 0.2, true, r) },
		distuv.Binomial{N: 49, P: math.Pi * 0.2 * 0.2}.Prob)
}

// In a large graph a node keeps its own k/2 edges, keeps each of the others with
// chance 1-p, and gains a Poisson number (Barrat and Weigt, 2000).
func TestWattsStrogatzDegrees(t *testing.T) {
	const n, half, p = 100_000, 3, 0.3
	g := built(graph.WattsStrogatz(n, 2*half, p, seeded()))
	counts, chances := make([]int, 40), make([]float64, 40)
	for node := 0; node < n; node += 2 * half { // so far apart that they share no edge of the ring
		counts[g.Degree(node)]++
	}
	for kept := range half + 1 {
		for gained := range 30 {
			chances[half+kept+gained] += distuv.Binomial{N: half, P: 1 - p}.Prob(float64(kept)) * distuv.Poisson{Lambda: half * p}.Prob(float64(gained))
		}
	}
	stattest.Frequencies(t, "degrees", counts, chances)
	if g.Edges() != n*half {
		t.Errorf("%d edges", g.Edges())
	}
	checkEdges(t, built(graph.WattsStrogatz(9, 4, 0, seeded())), edgesOf(built(graph.Ring(9, 4))))
	checkEdges(t, built(graph.WattsStrogatz(5, 4, 1, seeded())), edgesOf(built(graph.Complete(5))))
}

func TestBarabasiAlbertChoosesInProportionToDegree(t *testing.T) {
	// The star has degrees 2, 1, 1, so the fourth node passes over the hub only by
	// taking both leaves: 2 × 1/4 × 1/3.
	checkPairs(t, func(r *rand.Rand) (*graph.Graph, error) { return graph.BarabasiAlbert(4, 2, r) }, func(u, v int) float64 {
		return map[[2]int]float64{{0, 2}: 1, {1, 2}: 1, {2, 3}: 5.0 / 6, {0, 3}: 7.0 / 12, {1, 3}: 7.0 / 12}[[2]int{u, v}]
	})
}

// The limit is 2m(m+1) / k(k+1)(k+2) (Dorogovtsev, Mendes and Samukhin, 2000).
func TestBarabasiAlbertDegrees(t *testing.T) {
	const n, m, last = 200_000, 3, 100
	g := built(graph.BarabasiAlbert(n, m, seeded()))
	counts, chances := make([]int, last+1), make([]float64, last+1)
	for node := range n {
		counts[min(g.Degree(node), last)]++
	}
	for k := m; k < last; k++ {
		chances[k] = 2 * m * (m + 1) / float64(k*(k+1)*(k+2))
	}
	chances[last] = m * (m + 1.0) / (last * (last + 1))
	stattest.Frequencies(t, "degrees", counts, chances)
	if g.Edges() != m*(n-m) {
		t.Errorf("%d edges", g.Edges())
	}
}

// joinedInMatchings returns the share of all pairings of stubs that join u and v.
// With an odd number, -1 stands for the stub that is left out.
func joinedInMatchings(stubs []int, u, v int) float64 {
	if len(stubs) == 0 {
		return 0
	}
	var share float64
	for i := 1; i < len(stubs); i++ {
		if min(stubs[0], stubs[i]) == u && max(stubs[0], stubs[i]) == v {
			share++
		} else {
			share += joinedInMatchings(slices.Concat(stubs[1:i], stubs[i+1:]), u, v)
		}
	}
	return share / float64(len(stubs)-1)
}

func TestConfigurationPairsStubsUniformly(t *testing.T) {
	checkPairs(t, func(r *rand.Rand) (*graph.Graph, error) { return graph.Configuration([]int{3, 2, 0, 1, 3}, r) },
		func(u, v int) float64 { return joinedInMatchings([]int{0, 0, 0, 1, 1, 3, 4, 4, 4, -1}, u, v) })
}

func TestRandomRegularIsRegularAndFavoursNoPair(t *testing.T) {
	for n := 1; n <= 16; n++ {
		for degree := 0; degree < n; degree += 1 + n%2 {
			g := built(graph.RandomRegular(n, degree, seeded()))
			checkSimple(t, g)
			for node := range n {
				if g.Degree(node) != degree {
					t.Fatalf("%d nodes of degree %d: one has %d", n, degree, g.Degree(node))
				}
			}
		}
	}
	checkPairs(t, func(r *rand.Rand) (*graph.Graph, error) { return graph.RandomRegular(8, 3, r) }, func(int, int) float64 { return 3.0 / 7 })
}

// A large uniform regular graph has (d-1)^3/6 triangles on average (Bollobás, 1980).
func TestRandomRegularHasTheTrianglesOfAUniformOne(t *testing.T) {
	const n, degree = 400, 4
	var triangles stattest.Sample
	r := seeded()
	for range 1000 {
		_, transitivity, err := built(graph.RandomRegular(n, degree, r)).Clustering(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		triangles.Add(transitivity * n * degree * (degree - 1) / 6)
	}
	stattest.Mean(t, "triangles", triangles, (degree-1.0)*(degree-1)*(degree-1)/6)
}

func TestLFRHasItsDegreesMixingAndCommunities(t *testing.T) {
	var meanDegree, mixing, hubs stattest.Sample
	r := seeded()
	for range 40 {
		g, reported, err := lfrExample.Build(r)
		if err != nil {
			t.Fatal(err)
		}
		sizes, between, large := map[float64]int{}, 0.0, 0.0
		for node := range g.Nodes() {
			if sizes[number(g, "community", node)]++; g.Degree(node) >= 15 {
				large++
			}
		}
		for e := range g.All() {
			if number(g, "community", e.From) != number(g, "community", e.To) {
				between++
			}
		}
		if len(sizes) != lfrExample.Communities || reported != between/float64(g.Edges()) {
			t.Fatalf("%d communities, and a mixing of %g for %g edges between them", len(sizes), reported, between)
		}
		meanDegree.Add(2 * float64(g.Edges()) / 1000)
		mixing.Add(reported)
		hubs.Add(large / 1000)
	}
	stattest.Mean(t, "the mean degree", meanDegree, 10)
	// A density of k^-2 from a to 30 has the mean ln(30/a) / (1/a - 1/30), which is 10
	// at this a. Draws from 14 to 15 are rounded up in proportion.
	const a = 4.4697
	stattest.Mean(t, "the share of degrees from 15", hubs, (math.Log(15.0/14)-1.0/30)/(1/a-1.0/30))
	// A community sends its odd stub outside, if it has one: 10 of 10,000 stubs.
	stattest.Mean(t, "the mixing", mixing, lfrExample.Mixing+0.001)
}

func TestLFRSizesKeepWithinTheirBounds(t *testing.T) {
	for _, spec := range []graph.LFR{{MinSize: 20, MaxSize: 60}, {MinSize: 10, Communities: 54}, {MaxSize: 40, Communities: 32}, {}} {
		spec.Nodes, spec.MeanDegree, spec.MaxDegree, spec.Mixing, spec.DegreeExponent, spec.SizeExponent = 1000, 8, 16, 0.1, 2, 1
		g, sizes := built(buildLFR(spec, seeded())), map[float64]int{}
		for node := range g.Nodes() {
			sizes[number(g, "community", node)]++
		}
		for _, size := range sizes {
			if size < spec.MinSize || spec.MaxSize > 0 && size > spec.MaxSize || spec.Communities > 0 && len(sizes) != spec.Communities {
				t.Fatalf("%+v gave the sizes %v", spec, sizes)
			}
		}
	}
}
