package graph

import (
	"math"
	"math/rand/v2"

	"epish/internal/base/memory"
	"epish/internal/base/rng"
)

// newSource starts a fast stream from one draw of the caller's.
func newSource(r *rand.Rand) *rng.Source {
	source := rng.New(r.Uint64())
	return &source
}

// upTo lists the nodes 0 to n-1.
func upTo(n int) []int32 {
	nodes := memory.Make[int32](n)
	for u := range nodes {
		nodes[u] = int32(u)
	}
	return nodes
}

func shuffle(nodes []int32, source *rng.Source) {
	for i := len(nodes) - 1; i > 0; i-- {
		j := source.IntN(i + 1)
		nodes[i], nodes[j] = nodes[j], nodes[i]
	}
}

// roundAtRandom returns one of the two nearest integers, with mean x.
func roundAtRandom(x float64, source *rng.Source) int { return int(x + source.Float64()) }

// powerLaw has a density in proportion to x^-exponent from low to high.
type powerLaw struct{ low, high, exponent float64 }

// integral returns the area under x^(power-1).
func (p powerLaw) integral(power float64) float64 {
	width := math.Log(p.high / p.low)
	if power == 0 {
		return width
	}
	return math.Pow(p.low, power) * math.Expm1(power*width) / power
}

func (p powerLaw) mean() float64 {
	if p.low == p.high {
		return p.low
	}
	return p.integral(2-p.exponent) / p.integral(1-p.exponent)
}

func (p powerLaw) draw(source *rng.Source) int {
	width, power, u := math.Log(p.high/p.low), 1-p.exponent, source.Float64()
	logRatio := u * width
	if power != 0 {
		logRatio = math.Log1p(u*math.Expm1(power*width)) / power
	}
	return roundAtRandom(min(p.low*math.Exp(logRatio), p.high), source)
}

// withMean returns the law, among those that family gives from low to high, whose
// mean is nearest to the one wanted. The family's mean must grow.
func withMean(mean, low, high float64, family func(float64) powerLaw) powerLaw {
	for range 60 {
		if middle := (low + high) / 2; family(middle).mean() < mean {
			low = middle
		} else {
			high = middle
		}
	}
	return family(high)
}
