package rng

import "math/bits"

// Shuffled returns item i of a random order of the numbers below n, which r names,
// without storing that order. It is a Feistel network, applied until the result
// is in range (Black and Rogaway, 2002).
func (r Source) Shuffled(i, n int) int {
	size := max(bits.Len(uint(n-1)), 8) // narrower halves would mix badly
	half, x := size/2, uint64(i)
	for {
		left, right := x>>half, x&(1<<half-1)
		for round := range uint64(4) {
			left ^= mix(r.a+golden*(right<<3|round)) & (1<<(size-half) - 1)
			right ^= mix(r.a+golden*(left<<3|round|4)) & (1<<half - 1)
		}
		if x = left<<half | right; x < uint64(n) {
			return int(x)
		}
	}
}
