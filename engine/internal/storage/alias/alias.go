// Package alias picks one of a node's edges by weight, in constant time
// (Walker's method, built as in Vose, 1991).
package alias

import (
	"math"
	"math/bits"

	"epish/engine/internal/storage/csr"
	"epish/engine/internal/storage/pages"
	"epish/internal/base/memory"
)

// Rows holds a table for each row of a weighted graph.
type Rows struct {
	// Strength is the sum of each row's weights.
	Strength []float64
	cells    []cell
}

type cell struct {
	keep          float64
	target, other int32
}

// New builds the tables.
func New(rows *csr.Rows) *Rows {
	a := &Rows{Strength: memory.Make[float64](len(rows.Offsets) - 1), cells: pages.Make[cell](len(rows.Targets))}
	var small, large []*cell
	for u := range a.Strength {
		first, end := rows.Offsets[u], rows.Offsets[u+1]
		heaviest := first
		for e := first; e < end; e++ {
			a.Strength[u] += rows.Weights[e]
			if rows.Weights[e] > rows.Weights[heaviest] {
				heaviest = e
			}
		}
		small, large = small[:0], large[:0]
		for e := first; e < end; e++ {
			// The heaviest edge takes what rounding leaves over, never one of weight 0.
			c := &a.cells[e]
			*c = cell{rows.Weights[e] / a.Strength[u] * float64(end-first), rows.Targets[e], rows.Targets[heaviest]}
			if c.keep < 1 {
				small = append(small, c)
			} else {
				large = append(large, c)
			}
		}
		for len(small) > 0 && len(large) > 0 {
			taker, giver := small[len(small)-1], large[len(large)-1]
			small = small[:len(small)-1]
			taker.other = giver.target
			if giver.keep -= 1 - taker.keep; giver.keep < 1 {
				small, large = append(small, giver), large[:len(large)-1]
			}
		}
	}
	return a
}

// Pick returns the far end of one of the degree edges that start at offset,
// given 64 random bits. The row's strength must be positive.
func (a *Rows) Pick(offset, degree uint32, random uint64) int32 {
	i, rest := bits.Mul64(random, uint64(degree))
	c := &a.cells[offset+uint32(i)]
	if float64(int64(rest>>11))*0x1p-53 < c.keep {
		return c.target
	}
	return c.other
}

// Fetch brings into the cache a node's strength and what Pick will read.
func (a *Rows) Fetch(node int32, offset, degree uint32, random uint64) uint32 {
	i, _ := bits.Mul64(random, uint64(degree))
	return uint32(a.cells[offset+uint32(i)].target) + uint32(math.Float64bits(a.Strength[node]))
}
