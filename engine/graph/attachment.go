package graph

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"epish/engine/internal/storage/pages"
	"epish/internal/base/rng"
)

// BarabasiAlbert grows a graph by preferential attachment. It starts as a star
// of m+1 nodes, and each further node joins m different nodes, chosen in
// proportion to their degrees. The result has m(n-m) edges.
func BarabasiAlbert(n, m int, r *rand.Rand) (*Graph, error) {
	if err := cmp.Or(checkNodes("n", n, 2), checkRange("m", float64(m), 1, float64(n-1)),
		checkEdges(float64(m)*float64(n-m))); err != nil {
		return nil, err
	}
	// The choices are kept in the first half of the rows, then spread out in
	// place, so that the largest graphs need no second array.
	edges := m * (n - m)
	rows := allocate(2*edges, false, false)
	chosen := rows.Targets[:edges]
	attach(chosen, n, m, newSource(r))

	counts := pages.Make[uint32](n + 2)
	for _, old := range chosen {
		counts[old+2]++
	}
	for u := m; u < n; u++ {
		counts[u+2] += uint32(m)
	}
	cursors := startsOf(counts)
	for u := n - 1; u >= m; u-- {
		copy(rows.Targets[cursors[u]:], chosen[(u-m)*m:][:m])
	}
	for u := m; u < n; u++ {
		own := rows.Targets[cursors[u]:][:m]
		cursors[u] += uint32(m)
		for _, old := range own {
			rows.Targets[cursors[old]] = int32(u)
			cursors[old]++
		}
	}
	rows.Offsets = counts[:n+1]
	return newGraph(n, rows), nil
}

// attach fills chosen with the m sorted choices of each node from m on.
func attach(chosen []int32, n, m int, source *rng.Source) {
	// A uniform end of a uniform edge is a node in proportion to its degree.
	draw := func(edges int) int32 {
		end := source.IntN(2 * edges)
		if end < edges {
			return chosen[end]
		}
		return int32(m) + int32(end-edges)/int32(m)
	}
	for old := range m {
		chosen[old] = int32(old)
	}
	for u := m + 1; u < n; u++ {
		edges := (u - m) * m
		own := chosen[edges:edges]
		for len(own) < m {
			for len(own) < m {
				own = append(own, draw(edges))
			}
			slices.Sort(own)
			own = slices.Compact(own)
		}
	}
}
