package posterior

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"epish/internal/fitting/fit"
)

// law is a prior with its distribution function.
type law struct {
	fit.Prior
	cdf func(float64) float64
}

func uniform(name string, low, high float64) law {
	return law{fit.Prior{Name: name, Min: fit.Number(low), Max: fit.Number(high)}, distuv.Uniform{Min: low, Max: high}.CDF}
}

func positive(name string, cdf func(float64) float64) law {
	return law{fit.Prior{Name: name, Max: fit.Number(math.Inf(1))}, cdf}
}

func specOf(method fit.Method, laws []law) fit.Spec {
	spec := fit.Spec{Method: method, Data: fit.Data{Times: []fit.Number{1}}}
	for _, l := range laws {
		spec.Priors = append(spec.Priors, l.Prior)
	}
	return spec
}

func drawAt(laws []law, values ...float64) fit.Draw {
	draw := fit.Draw{Values: values, Weight: 1}
	for i, l := range laws {
		draw.PriorShares = append(draw.PriorShares, l.cdf(values[i]))
	}
	return draw
}

// sampled returns four finished chains of values that lie within their priors' ranges.
func sampled(laws []law, each int, next func(chain int) []float64) (fit.Spec, []fit.Chain) {
	spec, chains := specOf(fit.PMCMC, laws), make([]fit.Chain, 4)
	spec.Draws = each * len(chains)
	for c := range chains {
		chains[c].Number, chains[c].Done = c+1, true
		for len(chains[c].Draws) < each {
			values, within := next(c), true
			for i, l := range laws {
				within = within && values[i] >= float64(l.Min) && values[i] <= float64(l.Max)
			}
			if within {
				chains[c].Draws = append(chains[c].Draws, drawAt(laws, values...))
			}
		}
	}
	return spec, chains
}

func summarised(spec fit.Spec, chains []fit.Chain) *Fit { return Summarise(spec, chains, 4) }

// autoregressive returns a standard normal process for each chain.
func autoregressive(random *rand.Rand, correlation float64) func(chain int) []float64 {
	last := []float64{random.NormFloat64(), random.NormFloat64(), random.NormFloat64(), random.NormFloat64()}
	return func(chain int) []float64 {
		last[chain] = correlation*last[chain] + math.Sqrt(1-correlation*correlation)*random.NormFloat64()
		return []float64{last[chain]}
	}
}

func newRandom() *rand.Rand { return rand.New(rand.NewPCG(1, 2)) }

// wantWarnings takes a part of each.
func wantWarnings(t *testing.T, what string, f *Fit, parts ...string) {
	t.Helper()
	got := f.Warnings()
	matches := len(got) == len(parts)
	for i := 0; matches && i < len(got); i++ {
		matches = strings.Contains(got[i], parts[i])
	}
	if !matches {
		t.Errorf("%s: the warnings are %q, want %q", what, got, parts)
	}
}
