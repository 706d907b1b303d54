package graph

import (
	"context"
	"slices"

	"epish/engine/internal/storage/csr"
	"epish/internal/base/memory"
)

// The measures here work on the rows as they are stored. gonum's need a map for
// each node, which on ten million nodes is more memory than a whole simulation.

// Components numbers each node's connected component, from 0 for the largest,
// and returns their sizes. Directions are ignored unless strong is set.
func (g *Graph) Components(strong bool) (component []int32, sizes []int) {
	d := g.data()
	switch {
	case d.Complete:
		return memory.Make[int32](d.Nodes), []int{d.Nodes}
	case !d.Directed:
		return bySize(flood(upTo(d.Nodes), &d.Out))
	case strong:
		return bySize(flood(lastFinishedFirst(&d.Out), d.In())) // Kosaraju's algorithm
	}
	return bySize(flood(upTo(d.Nodes), &d.Out, d.In()))
}

// flood labels each node with the first root that reaches it.
func flood(roots []int32, ways ...*csr.Rows) []int32 {
	label := memory.Repeat[int32](-1, len(roots))
	var stack []int32
	for _, root := range roots {
		if label[root] >= 0 {
			continue
		}
		label[root], stack = root, append(stack, root)
		for len(stack) > 0 {
			u := stack[len(stack)-1]
			stack = stack[:len(stack)-1]
			for _, rows := range ways {
				for _, v := range rows.Row(int(u)) {
					if label[v] < 0 {
						label[v], stack = root, append(stack, v)
					}
				}
			}
		}
	}
	return label
}

// lastFinishedFirst is the reverse of a depth-first search's finishing order.
func lastFinishedFirst(rows *csr.Rows) []int32 {
	nodes := len(rows.Offsets) - 1
	next, seen := slices.Clone(rows.Offsets), memory.Make[bool](nodes)
	var order, path []int32
	for root := range nodes {
		if !seen[root] {
			seen[root], path = true, append(path, int32(root))
		}
		for len(path) > 0 {
			u := path[len(path)-1]
			if next[u] == rows.Offsets[u+1] {
				order, path = append(order, u), path[:len(path)-1]
				continue
			}
			if v := rows.Targets[next[u]]; !seen[v] {
				seen[v], path = true, append(path, v)
			}
			next[u]++
		}
	}
	slices.Reverse(order)
	return order
}

// renumber numbers labels, which are nodes, in order of appearance, and counts each.
func renumber(label []int32) (sizes []int) {
	number := memory.Make[int32](len(label))
	for u, old := range label {
		if number[old] == 0 {
			sizes = append(sizes, 0)
			number[old] = int32(len(sizes))
		}
		label[u] = number[old] - 1
		sizes[label[u]]++
	}
	return sizes
}

// bySize renumbers labels from 0 for the commonest.
func bySize(label []int32) ([]int32, []int) {
	sizes := renumber(label)
	order, rank := largestFirst(sizes), make([]int32, len(sizes))
	for i, old := range order {
		rank[old] = int32(i)
	}
	return pick(rank, label, 0), pick(sizes, order, 0)
}

// Clustering returns, for each node, the share of the pairs of its neighbours
// that are joined (0 with fewer than two neighbours), and the same share over
// all such pairs, the transitivity. Directions, weights and layers are ignored.
func (g *Graph) Clustering(ctx context.Context) (local []float64, transitivity float64, err error) {
	if g.data().Complete {
		share := float64(min(g.Nodes()/3, 1))
		return memory.Repeat(share, g.Nodes()), share, nil
	}
	rows := g.plain(false)
	if local, err = triangles(ctx, &rows); err != nil {
		return nil, 0, err
	}
	var closed, all float64
	for u := range local {
		degree := float64(len(rows.Row(u)))
		pairs := degree * (degree - 1) / 2
		closed, all = closed+local[u], all+pairs
		local[u] /= max(pairs, 1)
	}
	return local, closed / max(all, 1), nil
}

// triangles counts those at each node. Following edges only towards higher
// degrees keeps hubs cheap (Chiba and Nishizeki, 1985).
func triangles(ctx context.Context, rows *csr.Rows) ([]float64, error) {
	nodes := len(rows.Offsets) - 1
	up := csr.Rows{Offsets: memory.Make[uint32](nodes + 1), Targets: memory.Make[int32](len(rows.Targets) / 2)[:0]}
	for u := range nodes {
		for _, v := range rows.Row(u) {
			if rise := len(rows.Row(int(v))) - len(rows.Row(u)); rise > 0 || rise == 0 && int(v) > u {
				up.Targets = append(up.Targets, v)
			}
		}
		up.Offsets[u+1] = uint32(len(up.Targets))
	}
	counts, above := memory.Make[float64](nodes), memory.Repeat[int32](-1, nodes)
	for u := range nodes {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		for _, v := range up.Row(u) {
			above[v] = int32(u)
		}
		for _, v := range up.Row(u) {
			for _, w := range up.Row(int(v)) {
				if above[w] == int32(u) {
					counts[u]++
					counts[v]++
					counts[w]++
				}
			}
		}
	}
	return counts, nil
}

// Cores returns, for each node, the largest k for which it lies in a subgraph
// whose degrees are all at least k. Directions, weights and layers are ignored.
func (g *Graph) Cores() []int32 {
	n := g.Nodes()
	if g.data().Complete {
		return memory.Repeat(int32(n-1), n)
	}
	// Batagelj and Zaveršnik (2003): peel nodes in order of their remaining degree.
	rows := g.plain(false)
	core, starts := memory.Make[int32](n), memory.Make[uint32](n+2)
	for u := range n {
		core[u] = int32(len(rows.Row(u)))
		starts[core[u]+2]++
	}
	order, place, cursors := memory.Make[int32](n), memory.Make[uint32](n), startsOf(starts)
	for u, degree := range core {
		order[cursors[degree]], place[u] = int32(u), cursors[degree]
		cursors[degree]++
	}
	for _, u := range order {
		for _, v := range rows.Row(int(u)) {
			if core[v] <= core[u] {
				continue
			}
			front := starts[core[v]]
			other := order[front]
			order[front], order[place[v]] = v, other
			place[other], place[v] = place[v], front
			starts[core[v]]++
			core[v]--
		}
	}
	return core
}
