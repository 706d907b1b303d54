package rng

import "math"

// Binomial returns the successes in n trials with the chance p. Its cost does not grow
// with n, and is a small part of gonum's.
func (r *Source) Binomial(n int64, p float64) int64 {
	switch {
	case n <= 0 || !(p > 0):
		return 0
	case p >= 1:
		return n
	case p > 0.5:
		return n - r.Binomial(n, 1-p)
	case float64(n)*p < leastForRejection:
		return r.binomialByGaps(float64(n), -math.Log1p(-p))
	}
	return r.binomialByRejection(float64(n), p)
}

// leastForRejection is the mean from which that method is the faster.
const leastForRejection = 20

// Risk is the chance 1 - exp(-Hazard), which is worked out only if a draw needs it.
type Risk struct {
	Hazard float64
	chance float64
}

// BinomialAt is Binomial with a risk as the chance.
func (r *Source) BinomialAt(n int64, risk *Risk) int64 {
	if float64(n)*risk.Hazard < leastForRejection {
		return r.binomialByGaps(float64(n), risk.Hazard)
	}
	if risk.chance == 0 {
		risk.chance = -math.Expm1(-risk.Hazard)
	}
	return r.Binomial(n, risk.chance)
}

// binomialByGaps skips from each success to the next. A trial fails with the chance exp(-hazard).
func (r *Source) binomialByGaps(n, hazard float64) (successes int64) {
	for perHazard := 1 / hazard; ; successes++ {
		bits := r.Uint64()
		gap, ok := QuickExp(bits)
		if !ok {
			gap = r.FinishExp(bits)
		}
		if !(gap < n*hazard) {
			return successes
		}
		n -= math.Floor(gap*perHazard) + 1
	}
}

// binomialByRejection is Hörmann's (1993) transformed rejection, for a mean of 10 or more.
func (r *Source) binomialByRejection(n, p float64) int64 {
	variance := n * p * (1 - p)
	sd := math.Sqrt(variance)
	b := 1.15 + 2.53*sd
	a := -0.0873 + 0.0248*b + 0.01*p
	for {
		u, v := r.Float64()-0.5, r.Float64()
		edge := 0.5 - math.Abs(u)
		k := math.Floor((2*a/edge+b)*u + n*p + 0.5)
		if edge >= 0.07 && v*b <= 0.92*b-4.2 {
			return int64(k)
		}
		if k >= 0 && k <= n && isUnderBinomial(v*(2.83+5.1/b)*sd/(a/(edge*edge)+b), k, n, p, variance) {
			return int64(k)
		}
	}
}

// isUnderBinomial reports whether a height is below the chance of k, as a share of the mode's.
func isUnderBinomial(height, k, n, p, variance float64) bool {
	mode, odds := math.Floor((n+1)*p), p/(1-p)
	gap := math.Abs(k - mode)
	if gap <= 15 {
		above, below := 1.0, 1.0
		for i := min(k, mode) + 1; i <= max(k, mode); i++ {
			above, below = above*odds*(n+1-i), below*i
		}
		if k < mode {
			above, below = below, above
		}
		return height*below <= above
	}
	height = math.Log(height)
	normal, doubt := -gap*gap/(2*variance), gap/variance*(((gap/3+0.625)*gap+1.0/6)/variance+0.5)
	if gap < variance/2 && math.Abs(height-normal) > doubt {
		return height < normal
	}
	return height <= (mode+0.5)*math.Log((mode+1)/(odds*(n-mode+1)))+(n+1)*math.Log1p((k-mode)/(n-k+1))+
		(k+0.5)*math.Log(odds*(n-k+1)/(k+1))+stirlingError(mode)+stirlingError(n-mode)-stirlingError(k)-stirlingError(n-k)
}

// stirlingError is what Stirling's formula at k+1 lacks of the logarithm of k factorial.
func stirlingError(k float64) float64 {
	x := k + 1
	if k < 30 {
		logFactorial, _ := math.Lgamma(x)
		return logFactorial - (x-0.5)*math.Log(x) + x - math.Log(2*math.Pi)/2
	}
	return (1.0/12 - (1.0/360-1.0/1260/(x*x))/(x*x)) / x
}

// Hypergeometric returns how many of the wanted are among n that are drawn from a total, without
// replacement. Each item is first taken with the chance n/total, and the small miss is then put right.
func (r *Source) Hypergeometric(total, wanted, n int64) (found int64) {
	switch {
	case n == 0 || wanted == 0:
		return 0
	case wanted == total:
		return n
	case 2*n > total:
		return wanted - r.Hypergeometric(total, wanted, total-n)
	case wanted < n:
		return r.Hypergeometric(total, n, wanted)
	case n <= 32:
		for i := range n {
			found += int64(uint64(int64(r.IntN(int(total-i)))-(wanted-found)) >> 63)
		}
		return found
	}
	p := float64(n) / float64(total)
	found = r.Binomial(wanted, p)
	taken := found + r.Binomial(total-wanted, p)
	if taken > n {
		return found - r.Hypergeometric(taken, found, taken-n)
	}
	return found + r.Hypergeometric(total-taken, wanted-found, n-taken)
}

// Multinomial deals n among some weights, whose sum is above 0, and tells deal of each that gets any.
func (r *Source) Multinomial(n int64, weights []float64, deal func(i int, count int64)) {
	if n == 0 {
		return
	}
	last, left := 0, 0.0
	for i, weight := range weights {
		if left += weight; weight > 0 {
			last = i
		}
	}
	for i := 0; i < last && n > 0; i++ {
		count := r.Binomial(n, weights[i]/left)
		if n -= count; count > 0 {
			deal(i, count)
		}
		if left -= weights[i]; left < 1e-6*weights[i] { // the difference has few digits left
			left = 0
			for _, weight := range weights[i+1:] {
				left += weight
			}
		}
	}
	if n > 0 {
		deal(last, n)
	}
}
