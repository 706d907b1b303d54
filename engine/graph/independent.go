package graph

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"

	"epish/internal/base/rng"
)

// ErdosRenyi joins each pair of n nodes independently with probability p.
func ErdosRenyi(n int, p float64, r *rand.Rand) (*Graph, error) {
	if err := cmp.Or(checkNodes("n", n, 1), checkRange("p", p, 0, 1), checkEdges(p*float64(n)*float64(n-1)/2)); err != nil {
		return nil, err
	}
	return blockGraph(n, []int{n}, [][]float64{{p}}, r), nil
}

// StochasticBlock joins a node of block i and a node of block j with
// probability p[i][j], and numbers the blocks in the attribute "community".
func StochasticBlock(sizes []int, p [][]float64, r *rand.Rand) (*Graph, error) {
	n, err := checkSizes(sizes)
	if err != nil {
		return nil, err
	}
	if len(p) != len(sizes) {
		return nil, fmt.Errorf("p has %d rows for %d blocks; give one for each", len(p), len(sizes))
	}
	var edges float64
	for i, row := range p {
		if len(row) != len(sizes) {
			return nil, fmt.Errorf("row %d of p has %d entries for %d blocks; give one for each", i+1, len(row), len(sizes))
		}
		for j, chance := range row {
			if !(chance >= 0 && chance <= 1) {
				return nil, checkRange(fmt.Sprintf("p[%d][%d]", i+1, j+1), chance, 0, 1)
			}
			if j < i && chance != p[j][i] {
				return nil, fmt.Errorf("p[%d][%d] is %g and p[%d][%d] is %g; they must be equal", j+1, i+1, p[j][i], i+1, j+1, chance)
			}
			edges += chance * float64(sizes[i]) * float64(sizes[j]) / 2
		}
	}
	if err := checkEdges(edges); err != nil {
		return nil, err
	}
	return blockGraph(n, sizes, p, r).withGroups("community", sizes), nil
}

type block struct{ first, size int }

func blockGraph(n int, sizes []int, p [][]float64, r *rand.Rand) *Graph {
	blocks := make([]block, len(sizes))
	first := 0
	for i, size := range sizes {
		blocks[i], first = block{first, size}, first+size
	}
	seed := r.Uint64()
	return fromPairs(n, func(yield func(int, int) bool) {
		source := rng.New(seed)
		for i := range blocks {
			for j := range i + 1 {
				if !joinBlocks(blocks[i], blocks[j], p[i][j], &source, yield) {
					return
				}
			}
		}
	})
}

// joinBlocks yields each pair with probability p. It leaps from edge to edge by
// geometric gaps (Batagelj and Brandes, 2005), so it spends no time on the rest.
func joinBlocks(a, b block, p float64, source *rng.Source, yield func(int, int) bool) bool {
	if p == 0 {
		return true
	}
	const beyondAnyGraph = 1e17
	scale := -1 / math.Log1p(-p)
	column := -1
	leap := func() { column += 1 + int(min(source.Exp()*scale, beyondAnyGraph)) }
	leap()
	for row := range a.size {
		width := b.size
		if a == b {
			width = row
		}
		for ; column < width; leap() {
			if !yield(a.first+row, b.first+column) {
				return false
			}
		}
		column -= width
	}
	return true
}
