package ticks

import "math"

// tolerance is the relative gap within which two times are one instant. It takes
// in the rounding of a thousand sums, yet keeps milliseconds since 1970 apart.
const tolerance = 1e-13

// Latest returns the last time that is still the instant t, which is 0 or more.
func Latest(t float64) float64 { return t * (1 + tolerance) }

// Before reports whether a is an earlier instant than b.
func Before(a, b float64) bool { return Latest(a) < b }

// Snap returns the short decimal that t misses by rounding alone, or else t. Times
// that are snapped as they pass do not drift, however many sums lead to them.
func Snap(t float64) float64 {
	scale := scaleFor(t, 11)
	if decimal := math.RoundToEven(t*scale) / scale; math.Abs(decimal-t) <= tolerance/10*math.Abs(t) {
		return decimal
	}
	return t
}

// Sum adds as decimals would where both numbers are decimals. It is for
// differences, whose rounding is too large a part of the result for Snap.
func Sum(a, b float64) float64 {
	scale := scaleFor(max(math.Abs(a), math.Abs(b)), 15)
	wholeA, wholeB := math.RoundToEven(a*scale), math.RoundToEven(b*scale)
	if math.Abs(wholeA/scale-a)+math.Abs(wholeB/scale-b) <= 0x1p-51*(math.Abs(a)+math.Abs(b)) {
		return (wholeA + wholeB) / scale
	}
	return a + b
}

// scaleFor returns a power of ten that gives t at most so many digits before the
// point, and at least one fewer. Powers beyond 1e22 are not exact.
func scaleFor(t float64, digits int) float64 {
	exponent := int(math.Float64bits(t)>>52&0x7ff) - 1022
	return math.Pow10(min(max(digits-1-exponent*1233>>12, 0), 22)) // 1233/4096 is log10(2)
}

// Digits returns the leading digits of t, which are the same for 10 t and t/10.
func Digits(t float64) uint64 {
	if t == 0 {
		return 0
	}
	// The offsets keep round numbers away from the edges.
	_, fraction := math.Modf(math.Log10(t) + 400.123456789)
	return uint64(fraction*1e8 + 1.31)
}
