package graph

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"epish/engine/internal/storage/csr"
	"epish/internal/base/memory"
	"epish/internal/base/rng"
)

// LFR describes a modular graph whose degrees and community sizes follow power
// laws (Lancichinetti, Fortunato and Radicchi, 2008).
type LFR struct {
	Nodes      int
	MeanDegree float64
	MaxDegree  int
	// Mixing is the share of each node's edges that leave its community.
	Mixing                       float64
	DegreeExponent, SizeExponent float64
	// Communities is their exact number, and MinSize and MaxSize bound their
	// sizes. Each that is zero is chosen to suit the rest.
	Communities, MinSize, MaxSize int
}

// Build returns the graph, with the communities numbered in the attribute
// "community", and its real mixing. Edges for which a community has no room go
// outside it, so small communities raise the mixing and leave the degrees alone.
func (l LFR) Build(r *rand.Rand) (g *Graph, mixing float64, err error) {
	degreeLaw, err := l.degreeLaw()
	if err != nil {
		return nil, 0, err
	}
	source := newSource(r)
	sizes, err := l.drawSizes(degreeLaw, source)
	if err != nil {
		return nil, 0, err
	}
	degrees, inside := memory.Make[int](l.Nodes), memory.Make[int](l.Nodes)
	for u := range degrees {
		degrees[u] = degreeLaw.draw(source)
		inside[u] = roundAtRandom((1-l.Mixing)*float64(degrees[u]), source)
	}
	members := assign(inside, sizes, source)

	w := newWiring(degrees, source)
	community := memory.Make[float64](l.Nodes)
	var edges []int32
	for c, nodes := range members {
		for _, u := range nodes {
			community[u] = float64(c + 1)
		}
		placed, _ := w.join(appendStubs(nil, nodes, inside), func(u, v int32) bool { return u != v })
		edges = append(edges, placed...)
	}
	var between []int32
	if l.Mixing > 0 {
		for u := range degrees {
			degrees[u] -= len(w.neighbours[u])
		}
		between, _ = w.join(appendStubs(nil, upTo(l.Nodes), degrees), func(u, v int32) bool { return community[u] != community[v] })
	}
	edges = append(edges, between...)
	g = fromPairs(l.Nodes, listed(edges)).with(csr.Column{Name: "community", Numbers: community})
	return g, float64(len(between)) / float64(max(len(edges), 1)), nil
}

func (l LFR) degreeLaw() (powerLaw, error) {
	most := float64(l.MaxDegree)
	if err := cmp.Or(checkNodes("n", l.Nodes, 2), checkRange("the mean degree", l.MeanDegree, 1, float64(l.Nodes-1)),
		checkRange("the largest degree", most, l.MeanDegree, float64(l.Nodes-1)), checkRange("the mixing", l.Mixing, 0, 1),
		checkRange("the degrees' exponent", l.DegreeExponent, 0, 10), checkRange("the sizes' exponent", l.SizeExponent, 0, 10),
		checkEdges(l.MeanDegree*float64(l.Nodes)/2)); err != nil {
		return powerLaw{}, err
	}
	family := func(least float64) powerLaw { return powerLaw{least, most, l.DegreeExponent} }
	if lowest := family(1).mean(); lowest > l.MeanDegree {
		return powerLaw{}, fmt.Errorf("degrees from 1 to %d with exponent %g have a mean of %.3g, above the %g asked for; "+
			"lower the largest degree or raise the exponent", l.MaxDegree, l.DegreeExponent, lowest, l.MeanDegree)
	}
	return withMean(l.MeanDegree, 1, most, family), nil
}

// sizeLaw fills in the bounds that were not given.
func (l LFR) sizeLaw(degrees powerLaw) powerLaw {
	const spread = 3 // the largest size over the smallest, when neither is given
	low, high, n := float64(l.MinSize), float64(l.MaxSize), float64(l.Nodes)
	law := func(low, high float64) powerLaw { return powerLaw{low, high, l.SizeExponent} }
	mean := n / float64(l.Communities)
	switch {
	case low > 0 && high > 0:
		return law(low, high)
	case l.Communities == 0:
		high = cmp.Or(high, min(n, max(low, degrees.high+1)))
		return law(cmp.Or(low, min(high, math.Ceil(degrees.low)+1)), high)
	case low > 0:
		return withMean(mean, low, n, func(x float64) powerLaw { return law(low, x) })
	case high > 0:
		return withMean(mean, 1, high, func(x float64) powerLaw { return law(x, high) })
	}
	return withMean(mean, 1, n, func(x float64) powerLaw { return law(x, spread*x) })
}

// drawSizes returns sizes that add up to the number of nodes.
func (l LFR) drawSizes(degrees powerLaw, source *rng.Source) ([]int, error) {
	n := l.Nodes
	if err := cmp.Or(checkRange("the number of communities", float64(l.Communities), 0, float64(n)),
		checkRange("the smallest size", float64(l.MinSize), 0, float64(n)),
		checkRange("the largest size", float64(l.MaxSize), 0, float64(n))); err != nil {
		return nil, err
	}
	law := l.sizeLaw(degrees)
	least, most := int(law.low), int(math.Ceil(law.high))
	fewest, count := (n+most-1)/most, l.Communities
	if count == 0 {
		count = min(max(roundAtRandom(float64(n)/law.mean(), source), fewest), n/least)
	}
	if count*least > n || count*most < n {
		return nil, fmt.Errorf("%d communities of %d to %d nodes cannot hold exactly %d; widen the range of sizes", count, least, most, n)
	}
	sizes, missing := make([]int, count), n
	for c := range sizes {
		sizes[c] = law.draw(source)
		missing -= sizes[c]
	}
	step := cmp.Compare(missing, 0)
	for free := upTo(count); missing != 0; {
		at := source.IntN(len(free))
		if size := sizes[free[at]] + step; size >= least && size <= most {
			sizes[free[at]], missing = size, missing-step
		} else {
			free[at], free = free[len(free)-1], free[:len(free)-1]
		}
	}
	return sizes, nil
}

// assign gives each node a random seat in a community larger than its degree
// inside. When none is left it takes the largest with a seat, and lowers that degree.
func assign(inside, sizes []int, source *rng.Source) (members [][]int32) {
	nodes, communities := largestFirst(inside), largestFirst(sizes)
	members = make([][]int32, len(sizes))
	var seats []int32
	for _, u := range nodes {
		for len(communities) > 0 && (len(seats) == 0 || sizes[communities[0]] > inside[u]) {
			seats, communities = appendStubs(seats, communities[:1], sizes), communities[1:]
		}
		at := source.IntN(len(seats))
		c := seats[at]
		seats[at], seats = seats[len(seats)-1], seats[:len(seats)-1]
		members[c], inside[u] = append(members[c], u), min(inside[u], sizes[c]-1)
	}
	return members
}

// largestFirst orders the indexes of values, keeping ties as they stand.
func largestFirst(values []int) []int32 {
	order := upTo(len(values))
	slices.SortFunc(order, func(a, b int32) int { return cmp.Or(values[b]-values[a], int(a-b)) })
	return order
}
