package posterior

import (
	"math"
	"math/bits"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/stat"

	"epish/internal/base/lists"
)

// The diagnostics are those of Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021), Bayesian Analysis 16, 667.

// chainDiagnostics returns the split R-hat and the bulk effective size of Markov chains, or NaN for too few draws.
func chainDiagnostics(chains []sample) (rhat, ess float64) {
	const fewestDraws = 12
	chains = equallyLong(chains)
	if len(chains) == 0 || len(chains[0].values) < fewestDraws {
		return math.NaN(), math.NaN()
	}
	var halves []sample
	for _, c := range chains {
		n, half := len(c.values), len(c.values)/2
		halves = append(halves, sample{c.values[:half], c.weights[:half]}, sample{c.values[n-half:], c.weights[n-half:]})
	}
	return rankRhat(halves, pool(chains).median()), effectiveSize(rankNormalised(halves))
}

// equallyLong cuts chains to the length that keeps most draws, and leaves out the shorter ones.
func equallyLong(chains []sample) (best []sample) {
	most := 0
	for _, model := range chains {
		var cut []sample
		n := len(model.values)
		for _, c := range chains {
			if len(c.values) >= n {
				cut = append(cut, sample{c.values[:n], c.weights[:n]})
			}
		}
		if n*len(cut) > most {
			best, most = cut, n*len(cut)
		}
	}
	return best
}

func eachMapped(samples []sample, change func(float64) float64) []sample {
	return lists.Map(samples, func(s sample) sample { return s.mapped(change) })
}

func rankNormalised(samples []sample) []sample {
	return eachMapped(samples, pool(samples).normalScore())
}

// rankRhat is the worse of how samples differ in place and, folded about their median, in spread.
func rankRhat(samples []sample, median float64) float64 {
	if len(samples) < 2 {
		return math.NaN()
	}
	place := plainRhat(rankNormalised(samples))
	spread := plainRhat(rankNormalised(eachMapped(samples, func(x float64) float64 { return math.Abs(x - median) })))
	if spread > place {
		return spread
	}
	return place
}

func plainRhat(samples []sample) float64 {
	within, overall := variances(samples)
	return math.Sqrt(overall / within)
}

// variances returns the mean variance within samples, and an estimate that adds that between them. Both are NaN if no value differs.
func variances(samples []sample) (within, overall float64) {
	all := pool(samples).values
	if slices.Min(all) == slices.Max(all) {
		return math.NaN(), math.NaN()
	}
	var means []float64
	for _, s := range samples {
		mean, variance := stat.MeanVariance(s.values, s.weights)
		means, within = append(means, mean), within+max(variance, 0)/float64(len(samples))
	}
	n := float64(len(all)) / float64(len(samples))
	return within, within*(n-1)/n + stat.Variance(means, nil)
}

// effectiveSize sums the autocorrelations in pairs, for as long as those are positive, and never lets them rise (Geyer 1992).
func effectiveSize(chains []sample) float64 {
	within, overall := variances(chains)
	covariances := meanAutocovariances(chains)
	correlation := func(lag int) float64 {
		if lag == 0 {
			return 1
		}
		return 1 - (within-covariances[lag])/overall
	}
	sum, pair, lag := 0.0, math.Inf(1), 0
	for ; lag < len(covariances)-5 && correlation(lag)+correlation(lag+1) > 0; lag += 2 {
		pair = min(pair, correlation(lag)+correlation(lag+1))
		sum += pair
	}
	if math.IsNaN(within) {
		return math.NaN()
	}
	draws := float64(len(chains) * len(covariances))
	return draws / max(2*sum-1+max(correlation(lag), 0), 1/math.Log10(draws))
}

func meanAutocovariances(chains []sample) []float64 {
	n := len(chains[0].values)
	padded := 1 << bits.Len(uint(2*n)) // so that no lag wraps round
	transform, covariances := fourier.NewFFT(padded), make([]float64, n)
	for _, c := range chains {
		centred, mean := make([]float64, padded), stat.Mean(c.values, nil)
		for i, x := range c.values {
			centred[i] = x - mean
		}
		power := transform.Coefficients(nil, centred)
		for i, z := range power {
			power[i] = z * complex(real(z), -imag(z))
		}
		for lag, sum := range transform.Sequence(centred, power)[:n] {
			covariances[lag] += sum / float64(padded) / float64(n*len(chains))
		}
	}
	return covariances
}
