package observe

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"epish/engine"
	"epish/internal/base/rng"
	"epish/internal/testkit/stattest"
)

func TestNoiseIsSimulatedAsItsDensitySays(t *testing.T) {
	const draws, most = 40_000, 3000
	for _, noise := range []Noise{Poisson, Binomial, NegativeBinomial} {
		for _, r := range []Reading{{0, 0.5, 2}, {3, 1, 0.4}, {20, 0.3, 1}, {300, 0.9, 10}} {
			what, o := fmt.Sprint(noise, r), Observation{Noise: noise}
			counts, chances := make([]int, most), make([]float64, most)
			for replicate := range draws {
				random := rng.Stream(1, replicate, "test").Split(2)
				counts[int(noise.Simulate(r, &random))]++
			}
			for y := range chances {
				density := noise.LogDensity(float64(y), r)
				if chances[y] = math.Exp(density); !(density <= o.Ceiling(float64(y))+1e-12) {
					t.Fatalf("%s: the log density of %d is %g, above its ceiling", what, y, density)
				}
			}
			if math.Abs(floats.Sum(chances)-1) > 1e-9 {
				t.Errorf("%s: the chances add up to %g", what, floats.Sum(chances))
			}
			if r.Truth > 0 && (noise != Binomial || r.Reporting < 1) {
				stattest.Frequencies(t, what, counts, chances)
			} else if counts[r.Truth] != draws {
				t.Errorf("%s gives other values than the truth", what)
			}
		}
	}
}

func TestNormalNoise(t *testing.T) {
	random, reading, values := rng.New(1), Reading{10, 0.5, 0.1}, make([]float64, 5000)
	for i := range values {
		values[i] = Normal.Simulate(reading, &random)
	}
	stattest.Distribution(t, "the noise", values, distuv.Normal{Mu: 5, Sigma: 0.1}.CDF)
	known, fitted := Observation{Noise: Normal, Spread: engine.Number(0.1)}, Observation{Noise: Normal, Spread: engine.Name("sd")}
	if known.Ceiling(3) != Normal.LogDensity(5, reading) || !math.IsInf(fitted.Ceiling(3), 1) {
		t.Errorf("the ceilings are %g and %g", known.Ceiling(3), fitted.Ceiling(3))
	}
}
