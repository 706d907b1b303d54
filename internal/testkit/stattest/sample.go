// Package stattest checks random results in tests. Its tolerances come from
// standard errors, so no test has to pick one.
package stattest

import (
	"math"
	"testing"
)

const (
	// A right result is this many standard errors off once in 16,000 checks.
	sigmas = 4
	// Agree is called thousands of times, so it allows once in 1,700,000.
	manySigmas = 5
	// rounding is the relative error allowed to a value that never varies.
	rounding = 1e-9
)

// Sample accumulates independent observations. The zero Sample is empty.
type Sample struct {
	n             int
	mean, squares float64 // Welford's running mean and sum of squared deviations
}

// Of returns the sample of some values.
func Of(values ...float64) Sample {
	var s Sample
	for _, x := range values {
		s.Add(x)
	}
	return s
}

// Add includes one observation.
func (s *Sample) Add(x float64) {
	s.n++
	deviation := x - s.mean
	s.mean += deviation / float64(s.n)
	s.squares += deviation * (x - s.mean)
}

// Len returns the number of observations.
func (s Sample) Len() int { return s.n }

// Mean returns the average of the observations.
func (s Sample) Mean() float64 { return s.mean }

// StdErr returns the standard error of the mean.
func (s Sample) StdErr() float64 { return math.Sqrt(s.squares / float64(s.n-1) / float64(s.n)) }

// Mean fails unless the sample's mean is within four standard errors of an exact value.
func Mean(t testing.TB, what string, s Sample, want float64) {
	t.Helper()
	Estimate(t, what, s.Mean(), s.StdErr(), want, 0)
}

// Estimate fails unless two values are within four combined standard errors.
func Estimate(t testing.TB, what string, got, gotErr, want, wantErr float64) {
	t.Helper()
	within(t, what, got, want, math.Hypot(gotErr, wantErr), sigmas)
}

// Reference is Estimate for a published value. It also fails if the estimate is
// too rough to show an error of 3%.
func Reference(t testing.TB, what string, got, gotErr, want, wantErr float64) {
	t.Helper()
	Estimate(t, what, got, gotErr, want, wantErr)
	if tolerance := sigmas * math.Hypot(gotErr, wantErr); tolerance > 0.03*math.Abs(want) {
		t.Errorf("%s: a tolerance of %.3g would hide an error of 3%% in %g; run more replicates", what, tolerance, want)
	}
}

// Agree fails unless two samples of what should be one distribution have means
// within five standard errors. Their variance is pooled, so a rare event that
// only one of them saw is judged fairly.
func Agree(t testing.TB, what string, got, want Sample) {
	t.Helper()
	m, n := float64(got.n), float64(want.n)
	gap := got.mean - want.mean
	variance := (got.squares + want.squares + gap*gap*m*n/(m+n)) / (m + n - 1)
	within(t, what, got.mean, want.mean, math.Sqrt(variance*(1/m+1/n)), manySigmas)
}

func within(t testing.TB, what string, got, want, stdErr, limit float64) {
	t.Helper()
	// A NaN anywhere makes this false.
	if !math.IsInf(stdErr, 0) && math.Abs(got-want) <= limit*stdErr+rounding*math.Abs(want) {
		return
	}
	t.Errorf("%s is %.6g, want %.6g: %.1f standard errors apart", what, got, want, math.Abs(got-want)/stdErr)
}
