package rng_test

import (
	"testing"

	"epish/internal/base/rng"
	"epish/internal/testkit/stattest"
)

func TestShuffledGivesEachNumberOnce(t *testing.T) {
	for _, n := range []int{1, 2, 255, 256, 257, 5000} {
		seen := map[int]bool{}
		for i := range n {
			if x := rng.New(1).Shuffled(i, n); x >= 0 && x < n {
				seen[x] = true
			}
		}
		if len(seen) != n {
			t.Errorf("a shuffle of %d has %d of them", n, len(seen))
		}
	}
}

func TestShuffledPairsAreEquallyLikely(t *testing.T) {
	for _, n := range []int{3, 10, 30} {
		pairs := make([]int, n*(n-1))
		for seed := range uint64(100_000) {
			first, second := rng.New(seed).Shuffled(0, n), rng.New(seed).Shuffled(1, n)
			pairs[first*(n-1)+(second-first+n)%n-1]++
		}
		stattest.Frequencies(t, "the first two", pairs, equalChances(len(pairs)))
	}
}
