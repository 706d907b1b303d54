package rng

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/stat/combin"
	"gonum.org/v1/gonum/stat/distuv"
)

// checkCounts holds draws against their exact chances, by chi-squared over bins that each expect a fiftieth.
func checkCounts(t *testing.T, mean, sd float64, chance func(k float64) float64, draw func() int64) {
	t.Helper()
	const draws = 200_000
	first, bins, expected := int64(max(mean-8*sd-8, 0)), []int{}, []float64{0}
	for k := first; float64(k) < mean+8*sd+8; k++ {
		if expected[len(expected)-1] > 0.02 && float64(k) < mean+2*sd {
			expected = append(expected, 0)
		}
		expected[len(expected)-1] += chance(float64(k))
		bins = append(bins, len(expected)-1)
	}
	seen := make([]float64, len(expected))
	for range draws {
		k := draw()
		if chance(float64(k)) == 0 {
			t.Fatalf("drew %d, which cannot happen", k)
		}
		seen[bins[k-first]]++
	}
	distance := 0.0
	for i, p := range expected {
		gap := seen[i] - p*draws
		distance += gap * gap / (p * draws)
	}
	if p := (distuv.ChiSquared{K: float64(len(seen) - 1)}).Survival(distance); !(p > 1e-5) {
		t.Errorf("chi-squared is %.1f on %d bins", distance, len(seen))
	}
}

func TestBinomialHasItsLaw(t *testing.T) {
	for _, law := range []distuv.Binomial{
		{N: 1, P: 0.3}, {N: 12, P: 0.5}, {N: 20, P: 0.5}, {N: 40, P: 0.5}, {N: 45, P: 0.77}, {N: 90, P: 0.77},
		{N: 1e9, P: 3e-9}, {N: 1e9, P: 1.1e-8}, {N: 1e9, P: 2.1e-8}, {N: 400, P: 0.2}, {N: 1e7, P: 0.04},
	} {
		t.Run(fmt.Sprint(law.N, "/", law.P), func(t *testing.T) {
			r := New(1)
			checkCounts(t, law.Mean(), law.StdDev(), law.Prob, func() int64 { return r.Binomial(int64(law.N), law.P) })
			risk := Risk{Hazard: -math.Log1p(-law.P)}
			checkCounts(t, law.Mean(), law.StdDev(), law.Prob, func() int64 { return r.BinomialAt(int64(law.N), &risk) })
		})
	}
}

func TestBinomialAtExtremeHazards(t *testing.T) {
	r := New(1)
	for _, c := range []struct {
		n, want int64
		hazard  float64
	}{{5, 0, 0}, {5, 0, 5e-324}, {0, 0, 1}, {0, 0, math.Inf(1)}, {5, 5, 1e300}, {5, 5, math.Inf(1)}} {
		if got := r.BinomialAt(c.n, &Risk{Hazard: c.hazard}); got != c.want {
			t.Errorf("%d of %d at a hazard of %g; want %d", got, c.n, c.hazard, c.want)
		}
	}
}

func TestBinomialOfATrillionIsNormal(t *testing.T) {
	r, law := New(1), distuv.Binomial{N: 1e12, P: 0.3}
	const parts = 10
	normal := distuv.Normal{Mu: 100, Sigma: parts}
	checkCounts(t, 100, parts, func(k float64) float64 { return normal.CDF(k+1) - normal.CDF(k) }, func() int64 {
		return int64(100 + parts*(float64(r.Binomial(1e12, 0.3))-law.Mean())/law.StdDev())
	})
}

func TestHypergeometricHasItsLaw(t *testing.T) {
	for _, c := range [][3]float64{{10, 3, 4}, {10, 7, 9}, {100, 40, 50}, {5000, 35, 2000}, {1e6, 3e5, 7e5}, {1e8, 1e7, 200}} {
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			r, total, wanted, n := New(1), c[0], c[1], c[2]
			chance := func(k float64) float64 {
				if k > wanted || k > n || n-k > total-wanted {
					return 0
				}
				return math.Exp(combin.LogGeneralizedBinomial(wanted, k) + combin.LogGeneralizedBinomial(total-wanted, n-k) - combin.LogGeneralizedBinomial(total, n))
			}
			p := wanted / total
			checkCounts(t, n*p, math.Sqrt(n*p*(1-p)*(total-n)/(total-1)), chance, func() int64 { return r.Hypergeometric(int64(total), int64(wanted), int64(n)) })
		})
	}
}

func TestMultinomialDealsAllAndEachPartIsBinomial(t *testing.T) {
	r, weights := New(1), []float64{0, 5, 1e-30, 2, 3, 0}
	law := distuv.Binomial{N: 60, P: 0.2}
	checkCounts(t, law.Mean(), law.StdDev(), law.Prob, func() (fourth int64) {
		left := int64(60)
		r.Multinomial(left, weights, func(i int, count int64) {
			if left -= count; i == 3 {
				fourth = count
			} else if i != 1 && i != 4 {
				t.Fatalf("item %d got %d", i, count)
			}
		})
		if left != 0 {
			t.Fatalf("%d were not dealt", left)
		}
		return fourth
	})
}

func BenchmarkBinomial(b *testing.B) {
	r := New(1)
	b.Run("own", func(b *testing.B) {
		for n := int64(1); b.Loop(); n = n*3%1_000_003 + 1 {
			r.Binomial(n, 0.05)
		}
	})
	b.Run("gonum", func(b *testing.B) {
		for n := int64(1); b.Loop(); n = n*3%1_000_003 + 1 {
			distuv.Binomial{N: float64(n), P: 0.05, Src: &r}.Rand()
		}
	})
}
