// Package rng is the random number generator behind every draw in epish.
//
// It is xoroshiro128++ (Blackman and Vigna, 2021), written here because the
// event loops need a generator that inlines and can be copied by value.
package rng

import (
	"hash/fnv"
	"math/bits"
)

// Source is one stream of random numbers. It implements math/rand/v2's Source.
type Source struct{ a, b uint64 }

// Stream returns the stream that a seed gives to one purpose in one replicate.
// Draws from one stream never move another.
func Stream(seed uint64, replicate int, purpose string) Source {
	return New(seed).Split(uint64(replicate)).Named(purpose)
}

// Named is Split with a text as the key.
func (r Source) Named(key string) Source {
	h := fnv.New64a()
	_, _ = h.Write([]byte(key)) // never fails
	return r.Split(h.Sum64())
}

// New returns the stream of a seed.
func New(seed uint64) Source {
	return Source{mix(seed + golden), mix(seed + golden + golden)}
}

// Split returns an independent stream named by key, leaving r as it is.
func (r Source) Split(key uint64) Source {
	a := mix(r.a ^ mix(key+golden))
	return Source{a, mix(r.b+a) | 1} // the state must not be all zero
}

const golden = 0x9e3779b97f4a7c15

// mix is the SplitMix64 finaliser.
func mix(z uint64) uint64 {
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}

// Next returns 64 random bits and the advanced stream. Hot loops use it to
// keep the stream in registers.
func (r Source) Next() (uint64, Source) {
	b := r.b ^ r.a
	return bits.RotateLeft64(r.a+r.b, 17) + r.a,
		Source{bits.RotateLeft64(r.a, 49) ^ b ^ b<<21, bits.RotateLeft64(b, 28)}
}

// Uint64 returns 64 random bits.
func (r *Source) Uint64() uint64 {
	a, b := r.a, r.b
	c := a ^ b
	r.a, r.b = bits.RotateLeft64(a, 49)^c^c<<21, bits.RotateLeft64(c, 28)
	return bits.RotateLeft64(a+b, 17) + a
}

// Float64 returns a uniform number in [0, 1).
func (r *Source) Float64() float64 { return Unit(r.Uint64()) }

// Unit turns 64 random bits into that.
func Unit(bits uint64) float64 { return float64(int64(bits>>11)) * 0x1p-53 }

// IntN returns a uniform integer in [0, n). Its bias, below n/2^64, is smaller
// than the rounding of a float64 probability.
func (r *Source) IntN(n int) int {
	hi, _ := bits.Mul64(r.Uint64(), uint64(n))
	return int(hi)
}
