package graph

import (
	"cmp"
	"errors"
	"fmt"
	"math/rand/v2"

	"epish/engine/internal/storage/csr"
	"epish/internal/base/memory"
)

// Complete joins every pair of n nodes. It stores no edges.
func Complete(n int) (*Graph, error) {
	if err := checkNodes("n", n, 1); err != nil {
		return nil, err
	}
	g := newGraph(n, csr.Rows{})
	g.data().Complete = true
	return g, nil
}

// Ring puts n nodes on a circle and joins each to its degree nearest, half on
// either side.
func Ring(n, degree int) (*Graph, error) {
	if err := checkRing(n, degree); err != nil {
		return nil, err
	}
	return fromPairs(n, func(yield func(int, int) bool) {
		for u := range n {
			for step := 1; step <= degree/2; step++ {
				if !yield(u, (u+step)%n) {
					return
				}
			}
		}
	}), nil
}

func checkRing(n, degree int) error {
	if err := checkNodes("n", n, 3); err != nil {
		return err
	}
	if degree < 2 || degree >= n || degree%2 != 0 {
		return fmt.Errorf("the degree is %d; it must be even, at least 2 and less than n, which is %d", degree, n)
	}
	return checkEdges(float64(n) * float64(degree) / 2)
}

// Lattice joins each point of a box with the given sides to the next along each
// axis. One side makes a path, and two sides with wrap a torus. The first
// coordinate changes fastest from node to node.
func Lattice(sides []int, wrap bool) (*Graph, error) {
	if len(sides) == 0 {
		return nil, errors.New("a lattice needs at least one side")
	}
	n := 1
	for _, side := range sides {
		if err := cmp.Or(checkNodes("a side", side, 1), checkNodes("the number of nodes", n*side, 1)); err != nil {
			return nil, err
		}
		n *= side
	}
	if err := checkEdges(float64(n * len(sides))); err != nil {
		return nil, err
	}
	return fromPairs(n, func(yield func(int, int) bool) {
		for u := range n {
			stride := 1
			for _, side := range sides {
				next := u + stride
				if u/stride%side == side-1 {
					next -= stride * side
				}
				if (wrap || next > u) && !yield(u, next) {
					return
				}
				stride *= side
			}
		}
	}), nil
}

// Bipartite joins each of the first left nodes to each of the next right ones,
// and numbers the sides in the attribute "side". With left = 1 it is a star.
func Bipartite(left, right int) (*Graph, error) {
	if err := cmp.Or(checkNodes("the first side", left, 1), checkNodes("the second side", right, 1),
		checkNodes("the number of nodes", left+right, 2), checkEdges(float64(left)*float64(right))); err != nil {
		return nil, err
	}
	return fromPairs(left+right, func(yield func(int, int) bool) {
		for u := range left {
			for v := range right {
				if !yield(u, left+v) {
					return
				}
			}
		}
	}).withGroups("side", []int{left, right}), nil
}

// Households makes one clique of each size, numbered in the attribute
// "household". Its members are consecutive nodes or, given r, random ones.
func Households(sizes []int, r *rand.Rand) (*Graph, error) {
	n, err := checkSizes(sizes)
	var edges float64
	for _, size := range sizes {
		edges += float64(size) * float64(size-1) / 2
	}
	if err := cmp.Or(err, checkEdges(edges)); err != nil {
		return nil, err
	}
	order := upTo(n)
	if r != nil {
		shuffle(order, newSource(r))
	}
	household := memory.Make[float64](n)
	g := fromPairs(n, func(yield func(int, int) bool) {
		rest := order
		for i, size := range sizes {
			for j, u := range rest[:size] {
				household[u] = float64(i + 1)
				for _, v := range rest[:j] {
					if !yield(int(u), int(v)) {
						return
					}
				}
			}
			rest = rest[size:]
		}
	})
	return g.with(csr.Column{Name: "household", Numbers: household}), nil
}
