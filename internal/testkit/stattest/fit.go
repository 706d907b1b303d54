package stattest

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"
)

// falseAlarm is the chance that a right result fails a test of fit.
const falseAlarm = 1e-5

// Proportion fails unless hits out of trials is likely when each has the given chance.
func Proportion(t testing.TB, what string, hits, trials int, chance float64) {
	t.Helper()
	binomial := distuv.Binomial{N: float64(trials), P: chance}
	tail := min(binomial.CDF(float64(hits)), binomial.Survival(float64(hits-1)))
	if trials == 0 || !(tail >= falseAlarm/2) {
		t.Errorf("%s: %d of %d, want about %.1f (p = %.2g)", what, hits, trials, chance*float64(trials), 2*tail)
	}
}

// Frequencies fails unless counts[i] fits chances[i], by Pearson's chi-squared
// test. Rare outcomes are pooled, and an impossible one fails at once.
func Frequencies(t testing.TB, what string, counts []int, chances []float64) {
	t.Helper()
	if len(counts) != len(chances) {
		t.Errorf("%s: %d counts for %d chances", what, len(counts), len(chances))
		return
	}
	total := 0
	for i, count := range counts {
		total += count
		if count > 0 && chances[i] == 0 {
			t.Errorf("%s: outcome %d is impossible, but came %d times", what, i, count)
			return
		}
	}
	bins := pool(counts, chances, total)
	if len(bins) < 2 {
		t.Errorf("%s: %d observations are too few to test", what, total)
		return
	}
	statistic := 0.0
	for _, b := range bins {
		statistic += (b.seen - b.expected) * (b.seen - b.expected) / b.expected
	}
	if p := (distuv.ChiSquared{K: float64(len(bins) - 1)}).Survival(statistic); !(p >= falseAlarm) {
		t.Errorf("%s: chi-squared is %.1f over %d bins (p = %.2g)", what, statistic, len(bins), p)
	}
}

type bin struct{ seen, expected float64 }

// pool joins neighbouring outcomes until the chi-squared law holds far into its tail.
func pool(counts []int, chances []float64, total int) []bin {
	const enough = 20
	var bins []bin
	var open bin
	for i, count := range counts {
		open.seen += float64(count)
		open.expected += chances[i] * float64(total)
		if open.expected >= enough {
			bins, open = append(bins, open), bin{}
		}
	}
	if last := len(bins) - 1; last >= 0 {
		bins[last].seen += open.seen
		bins[last].expected += open.expected
	}
	return bins
}

// Distribution fails unless values fit a continuous distribution function, by
// the Kolmogorov–Smirnov test with Massart's (1990) bound.
func Distribution(t testing.TB, what string, values []float64, cdf func(float64) float64) {
	t.Helper()
	n := float64(len(values))
	distance := 0.0
	for i, x := range slices.Sorted(slices.Values(values)) {
		below := cdf(x)
		distance = max(distance, below-float64(i)/n, float64(i+1)/n-below)
	}
	if p := 2 * math.Exp(-2*n*distance*distance); n == 0 || !(p >= falseAlarm) {
		t.Errorf("%s: %d values are %.4f from their distribution function (p = %.2g)", what, len(values), distance, p)
	}
}

// Residuals fails unless values could be independent standard normals, as
// errors divided by their standard deviations are.
func Residuals(t testing.TB, what string, values ...float64) {
	t.Helper()
	statistic := floats.Dot(values, values)
	if len(values) == 0 || math.IsNaN(statistic) || (distuv.ChiSquared{K: float64(len(values))}).Survival(statistic) < falseAlarm {
		t.Errorf("%s: off by %.1f standard deviations", what, values)
	}
}
