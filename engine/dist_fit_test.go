package engine_test

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mathext"

	"epish/engine"
	"epish/internal/base/rng"
	"epish/internal/testkit/stattest"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func draws(d engine.Dist, count int) []float64 {
	source := rng.New(1)
	r := rand.New(&source)
	values := make([]float64, count)
	for i := range values {
		values[i] = d.Draw(r)
	}
	return values
}

func gammaCDF(shape, rate float64) func(float64) float64 {
	return func(x float64) float64 { return mathext.GammaIncReg(shape, rate*x) }
}

func TestDistsFitTheirDistributionFunctions(t *testing.T) {
	for _, c := range []struct {
		dist engine.Dist
		cdf  func(float64) float64
	}{
		{must(engine.Exponential(2.5)), func(x float64) float64 { return 1 - math.Exp(-2.5*x) }},
		{must(engine.Gamma(0.1, 2)), gammaCDF(0.1, 2)},
		{must(engine.Gamma(0.6, 0.5)), gammaCDF(0.6, 0.5)},
		{must(engine.Gamma(1, 3)), gammaCDF(1, 3)},
		{must(engine.Gamma(1.2, 3)), gammaCDF(1.2, 3)},
		{must(engine.Gamma(5, 1)), gammaCDF(5, 1)},
		{must(engine.Gamma(300, 30)), gammaCDF(300, 30)},
		{must(engine.Weibull(0.7, 2)), func(x float64) float64 { return 1 - math.Exp(-math.Pow(x/2, 0.7)) }},
		{must(engine.Weibull(3, 5)), func(x float64) float64 { return 1 - math.Exp(-x*x*x/125) }},
		{must(engine.LogNormal(1, 0.4)), func(x float64) float64 { return math.Erfc((1-math.Log(x))/(0.4*math.Sqrt2)) / 2 }},
		{must(engine.Uniform(2, 5)), func(x float64) float64 { return (x - 2) / 3 }},
		{must(engine.Normal(-1, 0.4)), func(x float64) float64 { return math.Erfc((-1-x)/(0.4*math.Sqrt2)) / 2 }},
		{must(engine.Beta(3, 2)), func(x float64) float64 { return x * x * x * (4 - 3*x) }},
	} {
		values := draws(c.dist, 100_000)
		stattest.Distribution(t, c.dist.String(), values, c.cdf)
		stattest.Mean(t, "the mean of "+c.dist.String(), stattest.Of(values...), c.dist.Mean())
		if share := c.cdf(c.dist.Quantile(0.3)); math.Abs(share-0.3) > 1e-6 {
			t.Errorf("%g of %s lies below its quantile at 0.3", share, c.dist)
		}
	}
}

func TestEmpiricalFollowsItsWeights(t *testing.T) {
	for _, c := range []struct{ weights, chances []float64 }{
		{nil, []float64{0.2, 0.2, 0.2, 0.2, 0.2}},
		{[]float64{0, 1, 0, 3, 0}, []float64{0, 0.25, 0, 0.75, 0}},
		{[]float64{5, 1, 1, 1, 2}, []float64{0.5, 0.1, 0.1, 0.1, 0.2}},
	} {
		d := must(engine.Empirical([]float64{0, 1, 2, 3, 4}, c.weights))
		values, counts := draws(d, 50_000), make([]int, 5)
		for _, x := range values {
			counts[int(x)]++
		}
		stattest.Frequencies(t, "the values", counts, c.chances)
		stattest.Mean(t, "the mean", stattest.Of(values...), d.Mean())
	}
}

func TestBadDistsAreRefused(t *testing.T) {
	refused := func(_ engine.Dist, err error) error { return err }
	for want, err := range map[string]error{
		"value is NaN":        refused(engine.Fixed(math.NaN())),
		"rate is 0":           refused(engine.Exponential(0)),
		"shape is -1":         refused(engine.Gamma(-1, 1)),
		"rate is +Inf":        refused(engine.Gamma(1, math.Inf(1))),
		"scale is 0":          refused(engine.Weibull(1, 0)),
		"sigma is -2":         refused(engine.LogNormal(0, -2)),
		"sd is 0":             refused(engine.Normal(1, 0)),
		"b is -1":             refused(engine.Beta(1, -1)),
		"swap them":           refused(engine.Uniform(2, 1)),
		"no values":           refused(engine.Empirical(nil, nil)),
		"one weight for each": refused(engine.Empirical([]float64{1, 2}, []float64{1})),
		"a weight is -1":      refused(engine.Empirical([]float64{1, 2}, []float64{2, -1})),
		"weights is 0":        refused(engine.Empirical([]float64{1, 2}, []float64{0, 0})),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got the error %v, want one that says %q", err, want)
		}
	}
}
