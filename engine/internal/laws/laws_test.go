package laws

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
)

func TestTheGammaQuantileInvertsItsCDF(t *testing.T) {
	for _, shape := range []float64{0.05, 0.7, 1, 2.5, 30, 1e4} {
		law := Gamma{distuv.Gamma{Alpha: shape, Beta: 3}}
		for _, p := range []float64{1e-14, 1e-9, 1e-4, 0.1, 0.5, 0.9, 0.9999, 1 - 1e-12} {
			if got := law.CDF(law.Quantile(p)); !(math.Abs(got-p) <= 1e-9*p) {
				t.Errorf("with shape %g the quantile of %g has the CDF %g", shape, p, got)
			}
		}
	}
}

func BenchmarkGammaQuantile(b *testing.B) {
	gonum := distuv.Gamma{Alpha: 2.5, Beta: 1}
	for name, law := range map[string]Law{"gonum": gonum, "own": Gamma{gonum}} {
		b.Run(name, func(b *testing.B) {
			for i := 0; b.Loop(); i++ {
				law.Quantile(float64(i%999+1) / 1000)
			}
		})
	}
}
