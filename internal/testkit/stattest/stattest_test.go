package stattest_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"epish/internal/testkit/stattest"
)

// witness notes a failure instead of reporting it.
type witness struct {
	testing.TB
	failed bool
}

func (w *witness) Errorf(string, ...any) { w.failed = true }

func exponentials(seed uint64, rate float64) []float64 {
	r := rand.New(rand.NewPCG(seed, 0))
	values := make([]float64, 40_000)
	for i := range values {
		values[i] = r.ExpFloat64() / rate
	}
	return values
}

func countBelowOne(values []float64) int {
	count := 0
	for _, x := range values {
		if x < 1 {
			count++
		}
	}
	return count
}

func TestChecksPassTheRightRateAndFailAWrongOne(t *testing.T) {
	cdf := func(x float64) float64 { return 1 - math.Exp(-x) }
	checks := map[string]func(testing.TB, []float64){
		"Mean": func(t testing.TB, values []float64) { stattest.Mean(t, "", stattest.Of(values...), 1) },
		"Reference": func(t testing.TB, values []float64) {
			s := stattest.Of(values...)
			stattest.Reference(t, "", s.Mean(), s.StdErr(), 1, 0.001)
		},
		"Agree": func(t testing.TB, values []float64) {
			stattest.Agree(t, "", stattest.Of(values...), stattest.Of(exponentials(2, 1)...))
		},
		"Proportion": func(t testing.TB, values []float64) {
			stattest.Proportion(t, "", countBelowOne(values), len(values), cdf(1))
		},
		"Frequencies": func(t testing.TB, values []float64) {
			below := countBelowOne(values)
			stattest.Frequencies(t, "", []int{below, len(values) - below}, []float64{cdf(1), 1 - cdf(1)})
		},
		"Residuals": func(t testing.TB, values []float64) {
			s := stattest.Of(values...)
			stattest.Residuals(t, "", (s.Mean()-1)/s.StdErr())
		},
		"Distribution": func(t testing.TB, values []float64) { stattest.Distribution(t, "", values, cdf) },
	}
	for name, check := range checks {
		for _, rate := range []float64{1, 0.9, 1.1, math.NaN()} {
			w := witness{TB: t}
			check(&w, exponentials(1, rate))
			if w.failed != (rate != 1) {
				t.Errorf("%s at rate %g: failed = %t", name, rate, w.failed)
			}
		}
		w := witness{TB: t}
		if check(&w, nil); !w.failed {
			t.Errorf("%s passes with no observations", name)
		}
	}
}

func TestReferenceRefusesARoughEstimate(t *testing.T) {
	w := witness{TB: t}
	if stattest.Reference(&w, "", 100, 1, 100, 0.1); !w.failed {
		t.Error("a tolerance of 4% passed")
	}
}
