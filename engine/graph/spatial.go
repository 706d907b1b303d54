package graph

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"epish/engine/internal/storage/csr"
	"epish/internal/base/memory"
)

// WattsStrogatz starts from Ring(n, degree) and, with probability p, moves the
// far end of each edge to a uniform node that is not yet a neighbour (Watts and
// Strogatz, 1998).
func WattsStrogatz(n, degree int, p float64, r *rand.Rand) (*Graph, error) {
	if err := cmp.Or(checkRing(n, degree), checkRange("p", p, 0, 1)); err != nil {
		return nil, err
	}
	half, source := degree/2, newSource(r)
	far := memory.Make[int32](n * half)
	for i := range far {
		far[i] = int32((i/half + i%half + 1) % n)
	}
	owns := func(u, v int) bool { return slices.Contains(far[u*half:][:half], int32(v)) }
	degrees := memory.Repeat(int32(degree), n)
	for lap := range half {
		for u := range n {
			if source.Float64() >= p || int(degrees[u]) == n-1 {
				continue
			}
			v := u
			for v == u || owns(u, v) || owns(v, u) {
				v = source.IntN(n)
			}
			degrees[far[u*half+lap]]--
			degrees[v]++
			far[u*half+lap] = int32(v)
		}
	}
	return fromPairs(n, func(yield func(int, int) bool) {
		for i, v := range far {
			if !yield(i/half, int(v)) {
				return
			}
		}
	}), nil
}

// RandomGeometric scatters n nodes over the unit square, which wrap makes a
// torus, and joins those within radius of each other. Their positions are the
// attributes "x" and "y".
func RandomGeometric(n int, radius float64, wrap bool, r *rand.Rand) (*Graph, error) {
	if err := cmp.Or(checkNodes("n", n, 1), checkRange("the radius", radius, 0, 2),
		checkEdges(min(1, math.Pi*radius*radius)*float64(n)*float64(n-1)/2)); err != nil {
		return nil, err
	}
	source := newSource(r)
	x, y := memory.Make[float64](n), memory.Make[float64](n)
	for u := range n {
		x[u], y[u] = source.Float64(), source.Float64()
	}
	gap := func(a, b float64) float64 {
		if wrap {
			return min(math.Abs(a-b), 1-math.Abs(a-b))
		}
		return a - b
	}
	cells := newCells(x, y, radius)
	g := fromPairs(n, func(yield func(int, int) bool) {
		for here, there := range cells.adjacent {
			for _, a := range here {
				for _, b := range there {
					dx, dy := gap(a.x, b.x), gap(a.y, b.y)
					if a.node < b.node && float64(dx*dx)+float64(dy*dy) <= radius*radius && !yield(a.node, b.node) {
						return
					}
				}
			}
		}
	})
	return g.with(csr.Column{Name: "x", Numbers: x}).with(csr.Column{Name: "y", Numbers: y}), nil
}

type point struct {
	x, y float64
	node int
}

// cells groups points in squares so wide that neighbours are in adjacent ones.
type cells struct {
	side    int
	offsets []uint32
	points  []point
}

func newCells(x, y []float64, radius float64) *cells {
	side := int(min(1/radius, math.Sqrt(float64(len(x)))))
	if side < 3 {
		side = 1 // a cell would be adjacent to another on both sides
	}
	cellOf := func(u int) int { return int(y[u]*float64(side))*side + int(x[u]*float64(side)) }
	counts := memory.Make[uint32](side*side + 2)
	for u := range x {
		counts[cellOf(u)+2]++
	}
	c := &cells{side, counts, memory.Make[point](len(x))}
	cursors := startsOf(counts)
	for u := range x {
		c.points[cursors[cellOf(u)]] = point{x[u], y[u], u}
		cursors[cellOf(u)]++
	}
	return c
}

// adjacent yields each cell's points with its own and with each neighbour's.
func (c *cells) adjacent(yield func(here, there []point) bool) {
	at := func(column, row int) []point {
		cell := (row+c.side)%c.side*c.side + (column+c.side)%c.side
		return c.points[c.offsets[cell]:c.offsets[cell+1]]
	}
	reach := min(1, c.side-1)
	for cell := range c.side * c.side {
		column, row := cell%c.side, cell/c.side
		here := at(column, row)
		for dy := -reach; dy <= reach && len(here) > 0; dy++ {
			for dx := -reach; dx <= reach; dx++ {
				if !yield(here, at(column+dx, row+dy)) {
					return
				}
			}
		}
	}
}
