package graph

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"

	"epish/internal/base/memory"
	"epish/internal/base/rng"
)

// Configuration gives each node as many stubs as its degree and pairs the stubs
// uniformly. Loops, repeated edges and an odd stub are dropped, so some nodes
// fall short of their degrees.
func Configuration(degrees []int, r *rand.Rand) (*Graph, error) {
	var total float64
	for node, degree := range degrees {
		if degree < 0 {
			return nil, fmt.Errorf("the degree of node %d is %d; it must be 0 or more", node+1, degree)
		}
		total += float64(degree)
	}
	if err := cmp.Or(checkNodes("the number of nodes", len(degrees), 1), checkEdges(total/2)); err != nil {
		return nil, err
	}
	stubs := appendStubs(memory.Make[int32](int(total))[:0], upTo(len(degrees)), degrees)
	shuffle(stubs, newSource(r))
	return fromPairs(len(degrees), listed(stubs)), nil
}

func appendStubs(stubs, nodes []int32, degrees []int) []int32 {
	for _, node := range nodes {
		for range degrees[node] {
			stubs = append(stubs, node)
		}
	}
	return stubs
}

// RandomRegular gives each of n nodes exactly degree neighbours. It pairs stubs
// uniformly and switches each loop or repeat with a random edge, so it is close
// to uniform over such graphs when the degree is small beside n.
func RandomRegular(n, degree int, r *rand.Rand) (*Graph, error) {
	if err := cmp.Or(checkNodes("n", n, 1), checkRange("the degree", float64(degree), 0, float64(n-1)),
		checkEdges(float64(n)*float64(degree)/2)); err != nil {
		return nil, err
	}
	if n*degree%2 != 0 {
		return nil, fmt.Errorf("%d nodes of degree %d leave one stub over; make n or the degree even", n, degree)
	}
	// Switching needs room, so a dense graph is made from its sparse complement.
	sparse := min(degree, n-1-degree)
	degrees, source := memory.Repeat(sparse, n), newSource(r)
	for {
		w := newWiring(degrees, source)
		placed, left := w.join(appendStubs(memory.Make[int32](n * sparse)[:0], upTo(n), degrees), func(u, v int32) bool { return u != v })
		switch {
		case len(left) > 0:
		case sparse == degree:
			return fromPairs(n, listed(placed)), nil
		default:
			return fromPairs(n, listed(placed)).complement(), nil
		}
	}
}

func (g *Graph) complement() *Graph {
	return fromPairs(g.Nodes(), func(yield func(int, int) bool) {
		for u := range g.Nodes() {
			row := g.data().Out.Row(u)
			for v := range u {
				if len(row) > 0 && int(row[0]) == v {
					row = row[1:]
				} else if !yield(u, v) {
					return
				}
			}
		}
	})
}

// wiring is a simple graph under construction.
type wiring struct {
	neighbours [][]int32 // each sorted
	source     *rng.Source
}

func newWiring(degrees []int, source *rng.Source) *wiring {
	w := &wiring{memory.Make[[]int32](len(degrees)), source}
	total := 0
	for _, degree := range degrees {
		total += degree
	}
	room := memory.Make[int32](total)
	for u, degree := range degrees {
		w.neighbours[u], room = room[:0:degree], room[degree:]
	}
	return w
}

func (w *wiring) has(u, v int32) bool {
	_, found := slices.BinarySearch(w.neighbours[u], v)
	return found
}

func (w *wiring) add(u, v int32) {
	for _, p := range [...]pair{{u, v}, {v, u}} {
		at, _ := slices.BinarySearch(w.neighbours[p.from], p.to)
		w.neighbours[p.from] = slices.Insert(w.neighbours[p.from], at, p.to)
	}
}

func (w *wiring) remove(u, v int32) {
	for _, p := range [...]pair{{u, v}, {v, u}} {
		at, _ := slices.BinarySearch(w.neighbours[p.from], p.to)
		w.neighbours[p.from] = slices.Delete(w.neighbours[p.from], at, at+1)
	}
}

// join pairs stubs at random into new edges that allowed accepts, and returns
// the edges as consecutive stubs, and the stubs that found no partner.
func (w *wiring) join(stubs []int32, allowed func(u, v int32) bool) (placed, left []int32) {
	const rounds, switchesTried = 8, 25
	fits := func(u, v int32) bool { return allowed(u, v) && !w.has(u, v) }
	placed, left = stubs[:0], stubs
	for round := 0; round < rounds && len(left) > 1; round++ {
		shuffle(left, w.source)
		waiting := left
		left = slices.Clone(waiting[len(waiting)&^1:])
		for i := 0; i+1 < len(waiting); i += 2 {
			u, v := waiting[i], waiting[i+1]
			// Taking the edge x-y apart leaves u-x in its place, and y free to join v.
			for try := 0; round > 0 && len(placed) > 0 && try < switchesTried && !fits(u, v); try++ {
				at := w.source.IntN(len(placed))
				if x, y := placed[at], placed[at^1]; fits(u, x) && fits(y, v) {
					w.remove(x, y)
					w.add(u, x)
					placed[at^1], u = u, y
				}
			}
			if fits(u, v) {
				w.add(u, v)
				placed = append(placed, u, v)
			} else {
				left = append(left, u, v)
			}
		}
	}
	return placed, left
}
