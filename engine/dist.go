package engine

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"epish/engine/internal/check"
	"epish/engine/internal/laws"
	"epish/engine/internal/model"
	"epish/internal/base/lists"
)

// Dist is a probability distribution, for delays, attributes and degrees.
type Dist struct {
	dist model.Dist
	*unsettled
}

// unsettled is what a Dist from DistOf has, in place of its law.
type unsettled struct {
	args  []Quantity
	build func([]float64) (Dist, error)
}

func newDist(text string, mean, least float64, draw func(*rand.Rand) float64, law laws.Law) Dist {
	return Dist{dist: model.Dist{Text: text, Mean: mean, Least: least, Draw: draw, Law: law}}
}

// DistOf returns a distribution whose arguments may be Names or Curves. Build is given their
// values whenever those have changed. Outside a replicate its draws and mean are NaN, until Settle.
func DistOf(text string, args []Quantity, build func(args []float64) (Dist, error)) Dist {
	d := newDist(text, math.NaN(), math.NaN(), func(*rand.Rand) float64 { return math.NaN() }, nil)
	d.unsettled, d.dist.Args = &unsettled{slices.Clone(args), build}, lists.Map(args, amountOf)
	d.dist.Build = func(x []float64) (*model.Dist, error) {
		built, err := build(x)
		return &built.dist, err
	}
	return d
}

// Settle returns the distribution that some values of its arguments give, which is
// the same one unless it comes from DistOf.
func (d Dist) Settle(value func(Quantity) (float64, error)) (_ Dist, err error) {
	if d.unsettled == nil {
		return d, nil
	}
	x := make([]float64, len(d.args))
	for i := 0; i < len(x) && err == nil; i++ {
		x[i], err = value(d.args[i])
	}
	settled := d
	if err == nil {
		settled, err = d.build(x)
	}
	if err != nil {
		return Dist{}, fmt.Errorf("%s: %w", d, err)
	}
	return settled, nil
}

// Draw returns one value.
func (d Dist) Draw(r *rand.Rand) float64 { return d.dist.Draw(r) }

// Mean returns the expected value.
func (d Dist) Mean() float64 { return d.dist.Mean }

// Quantile returns the value below which a share, from 0 to 1, of the draws lie.
func (d Dist) Quantile(share float64) float64 {
	if d.dist.Law == nil {
		return d.dist.Mean
	}
	return d.dist.Law.Quantile(share)
}

// String names the distribution and its parameters.
func (d Dist) String() string { return d.dist.Text }

// Fixed always gives value.
func Fixed(value float64) (Dist, error) {
	return newDist(fmt.Sprintf("fixed(%g)", value), value, value, func(*rand.Rand) float64 { return value }, nil),
		check.Finite("value", value)
}

// Exponential has mean 1/rate.
func Exponential(rate float64) (Dist, error) {
	return newDist(fmt.Sprintf("exponential(rate %g)", rate), 1/rate, 0,
		func(r *rand.Rand) float64 { return r.ExpFloat64() / rate }, distuv.Exponential{Rate: rate}), check.Positive("rate", rate)
}

// Gamma has mean shape/rate.
func Gamma(shape, rate float64) (Dist, error) {
	draw := func(r *rand.Rand) float64 { return distuv.Gamma{Alpha: shape, Beta: rate, Src: r}.Rand() }
	if shape >= 1 {
		draw = quickGamma(shape, rate)
	}
	return newDist(fmt.Sprintf("gamma(shape %g, rate %g)", shape, rate), shape/rate, 0, draw, laws.Gamma{Gamma: distuv.Gamma{Alpha: shape, Beta: rate}}),
		errors.Join(check.Positive("shape", shape), check.Positive("rate", rate))
}

// quickGamma is Marsaglia and Tsang's (2000) method with its constants worked
// out once, which makes it a third faster than gonum's. Its shape is at least 1.
func quickGamma(shape, rate float64) func(*rand.Rand) float64 {
	d := shape - 1.0/3
	c, scale := 1/math.Sqrt(9*d), d/rate
	return func(r *rand.Rand) float64 {
		for {
			x, u := r.NormFloat64(), r.Float64()
			root := 1 + c*x
			v := root * root * root
			if root > 0 && (u < 1-0.0331*x*x*x*x || math.Log(u) < x*x/2+d*(1-v+math.Log(v))) {
				return scale * v
			}
		}
	}
}

// Weibull has the survival function exp(-(x/scale)^shape).
func Weibull(shape, scale float64) (Dist, error) {
	draw := func(r *rand.Rand) float64 { return scale * math.Pow(r.ExpFloat64(), 1/shape) }
	return newDist(fmt.Sprintf("weibull(shape %g, scale %g)", shape, scale), scale*math.Gamma(1+1/shape), 0, draw, distuv.Weibull{K: shape, Lambda: scale}),
		errors.Join(check.Positive("shape", shape), check.Positive("scale", scale))
}

// LogNormal has a logarithm that is normal, with mean mu and standard deviation sigma.
func LogNormal(mu, sigma float64) (Dist, error) {
	draw := func(r *rand.Rand) float64 { return math.Exp(mu + sigma*r.NormFloat64()) }
	return newDist(fmt.Sprintf("lognormal(mu %g, sigma %g)", mu, sigma), math.Exp(mu+sigma*sigma/2), 0, draw, distuv.LogNormal{Mu: mu, Sigma: sigma}),
		errors.Join(check.Finite("mu", mu), check.Positive("sigma", sigma))
}

// Normal has a mean and a standard deviation.
func Normal(mean, sd float64) (Dist, error) {
	draw := func(r *rand.Rand) float64 { return mean + sd*r.NormFloat64() }
	return newDist(fmt.Sprintf("normal(mean %g, sd %g)", mean, sd), mean, math.Inf(-1), draw, distuv.Normal{Mu: mean, Sigma: sd}),
		errors.Join(check.Finite("mean", mean), check.Positive("sd", sd))
}

// Beta lies from 0 to 1, and has mean a/(a+b).
func Beta(a, b float64) (Dist, error) {
	law := distuv.Beta{Alpha: a, Beta: b}
	draw := func(r *rand.Rand) float64 { return law.Quantile(r.Float64()) } // a ratio of gammas is 0/0 for small a and b
	return newDist(fmt.Sprintf("beta(a %g, b %g)", a, b), a/(a+b), 0, draw, law), errors.Join(check.Positive("a", a), check.Positive("b", b))
}

// Uniform is flat from low to high.
func Uniform(low, high float64) (Dist, error) {
	if low > high {
		return Dist{}, fmt.Errorf("the lower end, %g, is above the upper end, %g; swap them", low, high)
	}
	draw := func(r *rand.Rand) float64 { return low + (high-low)*r.Float64() }
	return newDist(fmt.Sprintf("uniform(%g, %g)", low, high), (low+high)/2, low, draw, distuv.Uniform{Min: low, Max: high}),
		errors.Join(check.Finite("the lower end", low), check.Finite("the upper end", high))
}

// Empirical gives one of values, in proportion to weights or, if that is nil, uniformly.
func Empirical(values, weights []float64) (Dist, error) {
	if len(values) == 0 {
		return Dist{}, errors.New("there are no values; give at least one")
	}
	if weights == nil {
		weights = slices.Repeat([]float64{1}, len(values))
	}
	if len(weights) != len(values) {
		return Dist{}, fmt.Errorf("there are %d values and %d weights; give one weight for each value", len(values), len(weights))
	}
	for i := range values {
		if err := errors.Join(check.Finite("a value", values[i]), check.NotNegative("a weight", weights[i])); err != nil {
			return Dist{}, err
		}
	}
	given := laws.Empirical{Values: slices.Clone(values), Sums: floats.CumSum(make([]float64, len(weights)), weights)}
	sorted := laws.Empirical{Values: slices.Clone(values), Sums: slices.Clone(weights)}
	stat.SortWeighted(sorted.Values, sorted.Sums)
	floats.CumSum(sorted.Sums, sorted.Sums)
	draw := func(r *rand.Rand) float64 { return given.Quantile(r.Float64()) }
	return newDist(fmt.Sprintf("empirical(%d values)", len(values)), stat.Mean(values, weights), sorted.Values[0], draw, sorted),
		check.Positive("the sum of the weights", given.Total())
}
