package rng

import "math/bits"

// Shuffled returns item i of a random order of the numbers below n, which r names,
// without storing that order. It is a Feistel network, applied until the result
// is in range (Black and Rogaway, 2002).
func (r Source) Shuffled(i, n int) int {
	half := max((bits.Len(uint(n-1))+1)/2, 4) // narrower halves would mix badly
	mask, x := uint64(1)<<half-1, uint64(i)
	for {
		left, right := x>>half, x&mask
		for round := range uint64(8) {
			left, right = right, left^mix(r.a+golden*(right<<3|round))&mask
		}
		if x = left<<half | right; x < uint64(n) {
			return int(x)
		}
	}
}
