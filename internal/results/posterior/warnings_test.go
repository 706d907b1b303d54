package posterior

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"epish/internal/fitting/fit"
)

func TestPosteriorsAgainstTheirPriors(t *testing.T) {
	random := newRandom()
	normal := func(mean, sd float64) func() float64 { return distuv.Normal{Mu: mean, Sigma: sd, Src: random}.Rand }
	skewed := func(median, sd float64) func() float64 {
		return distuv.LogNormal{Mu: math.Log(median), Sigma: sd, Src: random}.Rand
	}
	lognormal := positive("x", distuv.LogNormal{Sigma: 0.5}.CDF)
	count := law{fit.Prior{Name: "x", Max: 10, Discrete: true}, func(x float64) float64 { return (x + random.Float64()) / 11 }}
	for _, c := range []struct {
		what  string
		prior law
		next  func() float64
		want  []string
	}{
		{"clear of both ends", uniform("x", 0.2, 5), skewed(1.57, 0.33), nil},
		{"in a corner of a vague prior", uniform("x", 0, 1000), skewed(1.57, 0.33), nil},
		{"in a corner of a vague exponential", positive("x", distuv.Exponential{Rate: 0.001}.CDF), skewed(1.57, 0.33), nil},
		{"moved a little", lognormal, skewed(0.7, 0.4), nil},
		{"one value", count, func() float64 { return 3 }, nil},
		{"the last value", count, func() float64 { return float64(min(9+random.IntN(4), 10)) }, []string{"pressed against the upper end of its prior, 10"}},
		{"any value", count, func() float64 { return float64(random.IntN(11)) }, []string{"next to nothing about x"}},
		{"cut off above", uniform("x", 0.2, 1.5), normal(1.66, 0.4), []string{"x is pressed against the upper end of its prior, 1.5"}},
		{"cut off below", uniform("x", 2, 50), normal(1.66, 0.4), []string{"x is pressed against the lower end of its prior, 2"}},
		{"far above", lognormal, skewed(5, 0.1), []string{"far out in the upper tail"}},
		{"far below", lognormal, skewed(0.2, 0.1), []string{"far out in the lower tail"}},
		{"level", uniform("x", 0, 1), random.Float64, []string{"next to nothing about x"}},
		{"as the prior", lognormal, skewed(1, 0.5), []string{"next to nothing about x"}},
	} {
		wantWarnings(t, c.what, summarised(sampled([]law{c.prior}, 250, func(int) []float64 { return []float64{c.next()} })), c.want...)
	}
}

func TestHealthyFitsRarelyHaveWarnings(t *testing.T) {
	random, alarms := newRandom(), 0
	laws := []law{uniform("beta", 0.2, 5), uniform("gamma", 0.05, 1.5)}
	for range 50 { // each with an effective size of about 400
		first, second := autoregressive(random, 0.43), autoregressive(random, 0.43)
		alarms += len(summarised(sampled(laws, 250, func(chain int) []float64 {
			x, y := first(chain)[0], second(chain)[0]
			return []float64{1.57 * math.Exp(0.33*x), 0.46 * math.Exp(0.24*(0.6*x+0.8*y))}
		})).Warnings())
	}
	if alarms > 0 {
		t.Errorf("50 healthy fits have %d warnings", alarms)
	}
}

func TestParametersThatTheDataCannotTellApart(t *testing.T) {
	random := newRandom()
	laws := []law{uniform("a", 0.2, 4), uniform("b", 0.2, 4), uniform("c", 0.2, 4), uniform("d", 0.2, 4)}
	known := func() float64 { return 2 + 0.1*random.NormFloat64() }
	// ridge draws the first few from their priors, until a combination of them is what the data say.
	ridge := func(loose int, sd float64, combination func(v []float64) float64) func(int) []float64 {
		return func(int) []float64 {
			values := []float64{known(), known(), known(), known()}
			for {
				for i := range loose {
					values[i] = 0.2 + 3.8*random.Float64()
				}
				if z := math.Log(combination(values)) / sd; random.Float64() < math.Exp(-z*z/2) {
					return values
				}
			}
		}
	}
	for want, next := range map[string]func(int) []float64{
		"tell a and b apart: one falls":     ridge(2, 0.05, func(v []float64) float64 { return v[0] * v[1] / 1.66 }),
		"tell a and b apart: one falls as":  ridge(2, 0.33, func(v []float64) float64 { return v[0] * v[1] / 1.66 }),
		"tell a and b apart: one falls as ": ridge(2, 0.03, func(v []float64) float64 { return (v[0] + v[1]) / 4 }),
		"tell a and b apart: they rise":     ridge(2, 0.1, func(v []float64) float64 { return v[0] / v[1] / 1.5 }),
		"tell a, b and c apart":             ridge(3, 0.1, func(v []float64) float64 { return v[0] * v[1] / v[2] / 2 }),
	} {
		wantWarnings(t, want, summarised(sampled(laws, 150, next)), want)
	}
	wantWarnings(t, "correlated but well known", summarised(sampled(laws, 150, func(int) []float64 {
		a := known()
		return []float64{a, a + 0.02*random.NormFloat64(), known(), known()}
	})))
}

func TestTheRowThatNoParticleExplains(t *testing.T) {
	random := newRandom()
	for _, c := range []struct {
		what            string
		observed, share float64
		noiseless       bool
		want            []string
	}{
		{"usual", 24, 0.8, false, nil},
		{"unusual", 33, 0.3, false, nil},
		{"informative", 24, 0.02, false, nil},
		{"missing", math.NaN(), 1, false, nil},
		{"the user's noise", 60, 0.5, true, nil},
		{"a backlog", 200, 0.5, false, []string{"explains row 2 (t = 2, 2021-03-05): cases is 200, where the fit gives 1"}},
		{"high, with few particles", 38, 0.1, false, []string{"cases is 38"}},
		{"too low", 0, 0.01, false, []string{"row 2 (t = 2, 2021-03-05): cases is 0"}},
		{"one particle", 20, 0.002, true, []string{"row 2 (t = 2, 2021-03-05): it leaves about 1 of 500 particles"}},
	} {
		spec, chains := sampled(wide, 250, autoregressive(random, 0))
		spec.Data = fit.Data{
			Times: []fit.Number{1, 2, 3}, Dates: []string{"2021-03-04", "2021-03-05", "2021-03-06"},
			Columns: []fit.Column{{Name: "cases", Values: []fit.Number{18, fit.Number(c.observed), 1}}},
		}
		for i, chain := range chains {
			chains[i].Effort = fit.Effort{Particles: 500, RowESS: []fit.Number{0.9, fit.Number(c.share), 0.9}}
			for j := range chain.Draws {
				noisy := func() fit.Number { return fit.Number(distuv.Poisson{Lambda: 20, Src: random}.Rand()) }
				course := fit.Course{Expected: [][]fit.Number{{20, 20, 0}}, Simulated: [][]fit.Number{{noisy(), noisy(), 0}}}
				if c.noiseless {
					course.Simulated = course.Expected
				}
				chain.Draws[j].Fitted = []fit.Course{course}
			}
		}
		wantWarnings(t, c.what, summarised(spec, chains), c.want...)
	}
}

func TestTheBandCountsCoursesByWeight(t *testing.T) {
	spec, chain := specOf(fit.ABC, wide), fit.Chain{Number: 1, Done: true}
	for value, weight := range []float64{0.04, 1, 0.5, 3.42, 0.04} {
		x := fit.Number(value)
		draw := drawAt(wide, float64(value))
		draw.Weight, draw.Fitted = weight, []fit.Course{{Expected: [][]fit.Number{{x}}, Simulated: [][]fit.Number{{10 * x}}}}
		chain.Draws = append(chain.Draws, draw)
	}
	if band := summarised(spec, []fit.Chain{chain}).Band(0); band.Median[0] != 3 || band.Low[0] != 10 || band.High[0] != 30 {
		t.Errorf("the band is %+v", band)
	}
}
