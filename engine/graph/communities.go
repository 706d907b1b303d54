package graph

import (
	"context"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"epish/engine/internal/storage/csr"
	"epish/internal/base/memory"
	"epish/internal/base/rng"
)

// Communities divides the nodes by the Louvain method (Blondel and others, 2008),
// and numbers the parts from 0 for the largest. A resolution above 1 favours
// smaller parts. A pair's weights add up, over directions and layers.
func (g *Graph) Communities(ctx context.Context, resolution float64, r *rand.Rand) (community []int32, modularity float64, err error) {
	if err := checkRange("the resolution", resolution, 0, 1e6); err != nil {
		return nil, 0, err
	}
	n := g.Nodes()
	if g.data().Complete {
		return memory.Make[int32](n), 1 - resolution, nil
	}
	l := level{rows: g.plain(true), strength: memory.Make[float64](n), resolution: resolution}
	for u := range n {
		for e := l.rows.Offsets[u]; e < l.rows.Offsets[u+1]; e++ {
			l.strength[u] += l.rows.Weight(e)
		}
	}
	community, l.total = upTo(n), floats.Sum(l.strength)
	for source := newSource(r); l.total > 0; {
		part, err := l.divide(ctx, source)
		if err != nil {
			return nil, 0, err
		}
		parts := len(renumber(part))
		if parts == len(part) {
			modularity = l.modularity()
			break
		}
		community = pick(part, community, 0)
		l.contract(part, parts)
	}
	community, _ = bySize(community)
	return community, modularity, nil
}

// level is a graph whose nodes are the communities found so far. The edges
// inside them count in strength but are not in rows.
type level struct {
	rows              csr.Rows
	strength          []float64
	total, resolution float64
}

// divide moves each node to the neighbouring part that raises the modularity
// most, and comes back to a node only when a neighbour of it has moved.
func (l *level) divide(ctx context.Context, source *rng.Source) ([]int32, error) {
	n := len(l.strength)
	part, partStrength := upTo(n), slices.Clone(l.strength)
	queue, queued := upTo(n), memory.Repeat(true, n)
	shuffle(queue, source)
	weightTo := memory.Make[float64](n)
	for ; len(queue) > 0; queue = queue[1:] {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		u := queue[0]
		queued[u] = false
		row, home := l.rows.Row(int(u)), part[u]
		for i, v := range row {
			weightTo[part[v]] += l.rows.Weight(l.rows.Offsets[u] + uint32(i))
		}
		partStrength[home] -= l.strength[u]
		gain := func(p int32) float64 { return weightTo[p] - l.resolution*l.strength[u]/l.total*partStrength[p] }
		best := gain(home) + 1e-9*l.strength[u] // so that rounding moves nobody
		for _, v := range row {
			if g := gain(part[v]); g > best {
				best, part[u] = g, part[v]
			}
		}
		partStrength[part[u]] += l.strength[u]
		for _, v := range row {
			weightTo[part[v]] = 0
			if part[u] != home && part[v] != part[u] && !queued[v] {
				queued[v], queue = true, append(queue, v)
			}
		}
	}
	return part, nil
}

// contract makes each part one node.
func (l *level) contract(part []int32, parts int) {
	var between edgeList
	strength := memory.Make[float64](parts)
	for u, p := range part {
		strength[p] += l.strength[u]
		for e := l.rows.Offsets[u]; e < l.rows.Offsets[u+1]; e++ {
			if q := part[l.rows.Targets[e]]; q > p {
				between.add(pair{p, q})
				between.weights = append(between.weights, l.rows.Weight(e))
			}
		}
	}
	l.rows, l.strength = between.bothWaysUnless(false, parts), strength
}

// modularity is that of leaving each node in a part of its own.
func (l *level) modularity() float64 {
	modularity := 1.0
	for e := range uint32(len(l.rows.Targets)) {
		modularity -= l.rows.Weight(e) / l.total
	}
	for _, strength := range l.strength {
		modularity -= l.resolution * (strength / l.total) * (strength / l.total)
	}
	return modularity
}
