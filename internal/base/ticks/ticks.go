// Package ticks does sums of times so that they meet where their decimals do: the
// third tick of 0.1 is the time written 0.3, and so is 0.1 + 0.2.
package ticks

import "math"

// Grid is the times start, start+every, start+2*every and so on.
type Grid struct{ start, every, scale float64 }

// New returns the grid that begins at start.
func New(start, every float64) Grid {
	for scale := 1.0; scale <= 1e12; scale *= 10 {
		s, e := math.Round(start*scale), math.Round(every*scale)
		if s/scale == start && e/scale == every {
			return Grid{s, e, scale}
		}
	}
	return Grid{start, every, 1}
}

// At returns tick i.
func (g Grid) At(i int64) float64 { return (g.start + float64(float64(i)*g.every)) / g.scale }

// Round returns the smallest of 1, 2 and 5 times a power of ten that is at least x.
func Round(x float64) float64 {
	x = Snap(x)
	power := int(math.Floor(math.Log10(x)))
	for _, digit := range []float64{1, 2, 5} {
		round := digit * math.Pow10(power)
		if power < 0 {
			round = digit / math.Pow10(-power)
		}
		if round >= x {
			return round
		}
	}
	return math.Pow10(power + 1)
}
