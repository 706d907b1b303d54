package scenario

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	lua "github.com/yuin/gopher-lua"
	"gonum.org/v1/gonum/floats"

	"epish/engine"
	"epish/internal/base/lists"
	"epish/luabind/internal/api"
	"epish/luabind/internal/sims"
)

// A form is one set of keys that settles a distribution.
type form struct {
	keys  []string
	build func(x []float64) (engine.Dist, error)
}

func oneKey(key string, build func(float64) (engine.Dist, error)) form {
	return form{[]string{key}, func(x []float64) (engine.Dist, error) { return build(x[0]) }}
}

func twoKeys(first, second string, build func(a, b float64) (engine.Dist, error)) form {
	return form{[]string{first, second}, func(x []float64) (engine.Dist, error) { return build(x[0], x[1]) }}
}

// moments are the forms that give a mean and a spread.
func moments(build func(mean, sd float64) (engine.Dist, error)) []form {
	fromVariance := func(mean, variance float64) (engine.Dist, error) { return build(mean, math.Sqrt(variance)) }
	return []form{twoKeys("mean", "sd", build), twoKeys("mean", "variance", fromVariance)}
}

func positiveKey(name, help string) api.Field {
	return api.Field{Name: name, Type: orFormula(api.Positive), Help: help}
}

func orFormula(number *api.Type) *api.Type {
	return api.Either(number, api.String, api.Curve.Type).Called(number.Want + ", or a name, an expression or a curve")
}

var momentKeys = []api.Field{
	positiveKey("mean", "The mean."),
	positiveKey("sd", "The standard deviation."),
	positiveKey("variance", "The square of sd."),
}

// Dists declares epi.dist.
func Dists() api.Module {
	return api.Module{
		Namespaces: []api.Namespace{{Name: "epi.dist", Help: "Probability distributions, for delays, attributes, degrees and priors. In a model, their arguments may be names, expressions or curves."}},
		Functions: []api.Function{
			fixedDist(),
			family("exponential", "A wait without memory.", "rate = 2",
				[]api.Field{positiveKey("rate", "One over the mean."), momentKeys[0]},
				oneKey("rate", engine.Exponential),
				oneKey("mean", func(mean float64) (engine.Dist, error) { return engine.Exponential(1 / mean) })),
			gammaDist(),
			family("weibull", "The Weibull distribution, whose survival function is exp(-(x/scale)^shape).", "shape = 2, scale = 5",
				append([]api.Field{positiveKey("shape", "1 gives the exponential."), positiveKey("scale", "The 63rd percentile.")}, momentKeys...),
				append([]form{twoKeys("shape", "scale", engine.Weibull), twoKeys("shape", "mean", weibullOfMean)}, moments(weibullOfMoments)...)...),
			family("lognormal", "The distribution whose logarithm is normal.", "mean = 4, sd = 1.5",
				append([]api.Field{
					{Name: "mu", Type: orFormula(api.Number), Help: "The mean of the logarithm."},
					positiveKey("sigma", "The standard deviation of the logarithm."),
				}, momentKeys...),
				append([]form{twoKeys("mu", "sigma", engine.LogNormal)}, moments(logNormalOfMoments)...)...),
			family("uniform", "A flat distribution over real numbers.", "min = 2, max = 5",
				[]api.Field{{Name: "min", Type: orFormula(api.Number), Help: "The lower end."}, {Name: "max", Type: orFormula(api.Number), Help: "The upper end."}},
				twoKeys("min", "max", engine.Uniform)),
			family("normal", "The normal distribution, for priors and attributes.", "mean = 3, sd = 0.5",
				append([]api.Field{{Name: "mean", Type: orFormula(api.Number), Help: "The mean."}}, momentKeys[1:]...), moments(engine.Normal)...),
			family("beta", "A distribution from 0 to 1, for a chance or a share.", "a = 2, b = 6",
				[]api.Field{positiveKey("a", "Like a count of successes: the mean is a / (a + b)."), positiveKey("b", "Like a count of failures.")},
				twoKeys("a", "b", engine.Beta)),
			empiricalDist(),
			{
				Of: api.Dist.Class, Name: "draw", Returns: "number",
				Help:    "Draws one value, from the same stream as math.random.",
				Example: "print(epi.dist.gamma { shape = 3, rate = 2 }:draw())",
				Run: func(c api.Call) (lua.LValue, error) {
					dist, err := settle(c)
					if err != nil {
						return nil, err
					}
					return lua.LNumber(dist.Draw(c.Host().Rand())), nil
				},
			},
		},
		Properties: []api.Property{{
			Of: api.Dist.Class, Name: "mean", Type: "number", Help: "The expected value.",
			Get: func(c api.Call) (lua.LValue, error) {
				dist, err := settle(c)
				return lua.LNumber(dist.Mean()), err
			},
		}},
	}
}

// family declares a distribution that any one of some forms can settle.
func family(name, help, example string, keys []api.Field, forms ...form) api.Function {
	var ways []string
	for _, f := range forms {
		ways = append(ways, strings.Join(f.keys, " and "))
	}
	advice := strings.Join(ways, ", or ")
	return api.Function{
		Name: "epi.dist." + name, Params: api.Options(keys...), Returns: "Dist",
		Help:    help + " Give " + advice + ".",
		Example: fmt.Sprintf("print(epi.dist.%s { %s }.mean)", name, example),
		Run: func(c api.Call) (lua.LValue, error) {
			var given []string
			for key := range c.Arg(0).Entries() {
				given = append(given, key)
			}
			slices.Sort(given)
			for _, f := range forms {
				if slices.Equal(given, slices.Sorted(slices.Values(f.keys))) {
					return f.distOf(name, keys, lists.Map(f.keys, func(key string) lua.LValue { return c.Option(key).Lua }))
				}
			}
			return nil, fmt.Errorf("the keys { %s } do not settle the distribution; give %s", strings.Join(given, ", "), advice)
		},
	}
}

// distOf leaves a distribution with a name among its arguments for the engine to settle.
func (f form) distOf(family string, keys []api.Field, values []lua.LValue) (lua.LValue, error) {
	if !slices.ContainsFunc(values, func(v lua.LValue) bool { return v.Type() != lua.LTNumber }) {
		return newDist(f.build(lists.Map(values, func(v lua.LValue) float64 { return float64(v.(lua.LNumber)) })))
	}
	var shown []string
	for i, key := range f.keys {
		shown = append(shown, key+" "+showValue(values[i]))
	}
	text := fmt.Sprintf("%s(%s)", family, strings.Join(shown, ", "))
	return api.Dist.New(engine.DistOf(text, lists.Map(values, sims.FormulaOf), func(x []float64) (engine.Dist, error) {
		for _, key := range keys {
			if i := slices.Index(f.keys, key.Name); i >= 0 && !key.Type.Accepts(lua.LNumber(x[i])) {
				return engine.Dist{}, fmt.Errorf("%s is %g; it must be %s", key.Name, x[i], key.Type.Alternatives[0].Want)
			}
		}
		return f.build(x)
	})), nil
}

// settle gives a distribution's arguments the values that they have in the running replicate.
func settle(c api.Call) (engine.Dist, error) {
	return api.Dist.Self(c).Settle(func(q engine.Quantity) (float64, error) {
		if number, ok := q.(engine.Number); ok {
			return float64(number), nil
		} else if c.Host().Value == nil {
			return 0, fmt.Errorf("%q has a value only inside a replicate; give a number, or use the distribution in a model or a policy", q)
		}
		return c.Host().Value(q)
	})
}

func newDist(d engine.Dist, err error) (lua.LValue, error) { return api.Dist.New(d), err }

func fixedDist() api.Function {
	value := api.Field{Name: "value", Type: orFormula(api.Number), Required: true, Help: "The value."}
	return api.Function{
		Name: "epi.dist.fixed", Returns: "Dist",
		Params:  []api.Field{{Name: "value", Type: api.Either(value.Type, api.Record(value)), Required: true, Help: "A number, or { value = number }."}},
		Help:    "Always the same value.",
		Example: "print(epi.dist.fixed(7).mean)",
		Run: func(c api.Call) (lua.LValue, error) {
			given := c.Arg(0)
			if given.Is(api.Table) {
				given = c.Option("value")
			}
			return oneKey("value", engine.Fixed).distOf("fixed", nil, []lua.LValue{given.Lua})
		},
	}
}

func gammaDist() api.Function {
	keys := []api.Field{
		positiveKey("shape", "The number of exponential stages, which need not be whole."),
		positiveKey("rate", "The rate of each stage: the mean is shape / rate."),
		positiveKey("scale", "One over rate."),
	}
	forms := []form{
		twoKeys("shape", "rate", engine.Gamma),
		twoKeys("shape", "scale", func(shape, scale float64) (engine.Dist, error) { return engine.Gamma(shape, 1/scale) }),
		twoKeys("shape", "mean", func(shape, mean float64) (engine.Dist, error) { return engine.Gamma(shape, shape/mean) }),
	}
	ofMoments := func(mean, sd float64) (engine.Dist, error) { return engine.Gamma(mean*mean/(sd*sd), mean/(sd*sd)) }
	return family("gamma", "The gamma distribution.", "shape = 3, rate = 2", append(keys, momentKeys...), append(forms, moments(ofMoments)...)...)
}

func empiricalDist() api.Function {
	return api.Function{
		Name: "epi.dist.empirical", Returns: "Dist",
		Params: api.Options(
			api.Field{Name: "values", Type: api.ListOf(api.Number), Required: true, Help: "The possible values, such as observed delays."},
			api.Field{Name: "weights", Type: api.ListOf(api.NotNegative), Help: "A weight for each value; equal by default."},
		),
		Help:    "One of a list of values.",
		Example: "print(epi.dist.empirical { values = { 1, 2, 3 }, weights = { 5, 3, 2 } }.mean)",
		Run: func(c api.Call) (lua.LValue, error) {
			weights := c.Option("weights")
			if weights.Given() && floats.Sum(weights.Numbers()) == 0 {
				return nil, errors.New("no value has any weight; give a weight above 0, or leave weights out")
			}
			return newDist(engine.Empirical(c.Option("values").Numbers(), weights.Numbers()))
		},
	}
}

func logNormalOfMoments(mean, sd float64) (engine.Dist, error) {
	variance := math.Log1p(sd * sd / (mean * mean))
	return engine.LogNormal(math.Log(mean)-variance/2, math.Sqrt(variance))
}

func weibullOfMean(shape, mean float64) (engine.Dist, error) {
	return engine.Weibull(shape, mean/math.Gamma(1+1/shape))
}

// weibullOfMoments finds the shape by bisection: the spread falls as it grows.
func weibullOfMoments(mean, sd float64) (engine.Dist, error) {
	spread := func(shape float64) float64 {
		first := math.Gamma(1 + 1/shape)
		return math.Sqrt(math.Gamma(1+2/shape)/(first*first) - 1)
	}
	low, high := 0.05, 2000.0
	if sd/mean > spread(low) || sd/mean < spread(high) {
		return engine.Dist{}, fmt.Errorf("sd is %g times the mean; it must be from 0.001 to 100,000 times", sd/mean)
	}
	for range 64 {
		if middle := (low + high) / 2; spread(middle) > sd/mean {
			low = middle
		} else {
			high = middle
		}
	}
	return weibullOfMean(low, mean)
}
