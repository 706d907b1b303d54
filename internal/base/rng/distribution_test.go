package rng_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"epish/internal/base/rng"
	"epish/internal/testkit/stattest"
)

func equalChances(n int) []float64 { return slices.Repeat([]float64{1 / float64(n)}, n) }

// Bins much narrower than a layer show a wrong wedge, and the last ones the tail.
func TestExpFitsInEveryLayerAndTheTail(t *testing.T) {
	const bins, width = 2800, 0.005
	source := rng.New(1)
	counts := make([]int, bins)
	for range 30_000_000 {
		counts[min(int(source.Exp()/width), bins-1)]++
	}
	chances := make([]float64, bins)
	for i := range chances {
		chances[i] = math.Exp(-float64(i)*width) * -math.Expm1(-width)
	}
	chances[bins-1] = math.Exp(-(bins - 1) * width)
	stattest.Frequencies(t, "all draws", counts, chances)

	const tail = 1540 // where the ziggurat's layers end
	for i := tail; i < bins; i++ {
		chances[i] /= math.Exp(-tail * width)
	}
	stattest.Frequencies(t, "draws in the tail", counts[tail:], chances[tail:])
}

func TestExpHasTheMomentsOfAnExponential(t *testing.T) {
	source := rng.New(2)
	var values, squares stattest.Sample
	for range 10_000_000 {
		x := source.Exp()
		values.Add(x)
		squares.Add(x * x)
	}
	stattest.Mean(t, "the mean", values, 1)
	stattest.Mean(t, "the mean square", squares, 2)
}

func TestFloat64IsUniform(t *testing.T) {
	source := rng.New(3)
	values := make([]float64, 200_000)
	for i := range values {
		values[i] = source.Float64()
	}
	stattest.Distribution(t, "Float64", values, func(x float64) float64 { return x })
}

func TestSuccessiveIntegersAreUniformAndIndependent(t *testing.T) {
	source := rng.New(4)
	for _, n := range []int{2, 3, 10, 37} {
		pairs := make([]int, n*n)
		for range 200_000 {
			pairs[source.IntN(n)*n+source.IntN(n)]++
		}
		stattest.Frequencies(t, fmt.Sprintf("pairs below %d", n), pairs, equalChances(n*n))
	}
}

// Users number their seeds 1, 2, 3, as replicates are numbered.
func TestNeighbouringStreamsAreIndependent(t *testing.T) {
	neighbours := map[string]func(i int) (a, b rng.Source){
		"replicates": func(i int) (a, b rng.Source) { return rng.Stream(1, 2*i, "x"), rng.Stream(1, 2*i+1, "x") },
		"seeds": func(i int) (a, b rng.Source) {
			return rng.Stream(uint64(2*i), 1, "x"), rng.Stream(uint64(2*i+1), 1, "x")
		},
		"purposes": func(i int) (a, b rng.Source) { return rng.Stream(1, i, "policy 1"), rng.Stream(1, i, "policy 2") },
		"seed and replicate swapped": func(i int) (a, b rng.Source) {
			return rng.Stream(uint64(2*i), 2*i+1, "x"), rng.Stream(uint64(2*i+1), 2*i, "x")
		},
		"parent and child": func(i int) (a, b rng.Source) { return rng.New(uint64(i)), rng.New(uint64(i)).Split(0) },
	}
	for name, streams := range neighbours {
		pairs := make([]int, 16*16)
		for i := range 100_000 {
			a, b := streams(i)
			pairs[a.IntN(16)*16+b.IntN(16)]++
		}
		stattest.Frequencies(t, name, pairs, equalChances(16*16))
	}
}

func TestNextGivesTheBitsOfUint64(t *testing.T) {
	byValue, inPlace := rng.New(5), rng.New(5)
	for i := range 1000 {
		var bits uint64
		if bits, byValue = byValue.Next(); bits != inPlace.Uint64() {
			t.Fatalf("draw %d differs", i)
		}
	}
}
