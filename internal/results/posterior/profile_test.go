package posterior

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"epish/internal/fitting/fit"
	"epish/internal/testkit/stattest"
)

// profiled returns four searches of one parameter that all end at a value, and step outwards from it.
func profiled(random *rand.Rand, prior law, found, step, noise float64, loglik func(float64) float64) (fit.Spec, []fit.Chain) {
	laws, chains := []law{prior}, make([]fit.Chain, 4)
	for c := range chains {
		first := drawAt(laws, found)
		first.Loglik = loglik(found) + noise/3*random.NormFloat64()
		chains[c] = fit.Chain{Number: c + 1, Done: true, Effort: fit.Effort{LoglikSD: 0.1}, Draws: []fit.Draw{first}}
		for _, way := range []float64{-1, 1} {
			for score := priorScore(prior.cdf(found)) + way*step*float64(c+1)/4; math.Abs(score) < 3.5; score += way * step {
				draw := drawAt(laws, float64(prior.Min)+float64(prior.Max-prior.Min)*distuv.UnitNormal.CDF(score))
				draw.Weight, draw.Profiled, draw.Loglik = 0, prior.Name, loglik(draw.Values[0])+noise*random.NormFloat64()
				if chains[c].Draws = append(chains[c].Draws, draw); draw.Loglik < first.Loglik-3.5 {
					break
				}
			}
		}
	}
	return specOf(fit.MLE, laws), chains
}

// skewedPeak has the interval 1.5 exp(±0.588).
func skewedPeak(x float64) float64 { return -18 - math.Pow(math.Log(x/1.5)/0.3, 2)/2 }

func TestProfileIntervalsFindTheTrueEnds(t *testing.T) {
	random, prior := newRandom(), uniform("beta", 0.2, 5)
	low, high := 1.5*math.Exp(-0.588), 1.5*math.Exp(0.588)
	exact := summarised(profiled(random, prior, 1.5, 0.14, 0, skewedPeak))
	if p := exact.Params[0]; p.Estimate != 1.5 || exact.Loglik != -18 || math.Abs(p.Low/low-1) > 0.003 || math.Abs(p.High/high-1) > 0.003 {
		t.Errorf("without noise it is %g (%g to %g) at %g, want 1.5 (%g to %g) at -18", p.Estimate, p.Low, p.High, exact.Loglik, low, high)
	}
	var lows, highs stattest.Sample
	for range 30 {
		f := summarised(profiled(random, prior, 1.5, 0.14, 0.3, skewedPeak))
		lows.Add(f.Params[0].Low)
		highs.Add(f.Params[0].High)
		wantWarnings(t, "healthy", f)
	}
	stattest.Reference(t, "the lower end", lows.Mean(), lows.StdErr(), low, 0)
	stattest.Reference(t, "the upper end", highs.Mean(), highs.StdErr(), high, 0)
}

func TestADiscreteIntervalTakesInValuesThatTheProfileSteppedOver(t *testing.T) {
	laws, chain := []law{uniform("first", 0, 20)}, fit.Chain{Number: 1, Done: true}
	laws[0].Discrete = true
	for i, value := range []float64{10, 7, 6, 11, 15} {
		draw := drawAt(laws, value)
		if draw.Loglik = -(value - 10) * (value - 10) / 8; i > 0 {
			draw.Weight, draw.Profiled = 0, "first"
		}
		chain.Draws = append(chain.Draws, draw)
	}
	if p := summarised(specOf(fit.MLE, laws), []fit.Chain{chain}).Params[0]; p.Low != 7 || p.High != 13 {
		t.Errorf("the interval is %g to %g, want the whole values within 10 ± 3.92", p.Low, p.High)
	}
}

func TestProfilesThatDoNotFallAsUsual(t *testing.T) {
	random, prior := newRandom(), uniform("beta", 0.2, 5)
	cut := summarised(profiled(random, uniform("beta", 0.2, 2), 1.5, 0.3, 0.3, skewedPeak))
	if p := cut.Params[0]; p.High != 2 || p.Profile.OpenBelow {
		t.Errorf("the interval is %g to %g, want one that ends at the range's end, 2", p.Low, p.High)
	}
	wantWarnings(t, "cut", cut, "ends only at the upper end of its prior, 2")
	wantWarnings(t, "level", summarised(profiled(random, prior, 1.5, 0.5, 0.3, func(float64) float64 { return -18 })), "next to nothing about beta")
	wantWarnings(t, "missed", summarised(profiled(random, prior, 0.8, 0.14, 0.3, skewedPeak)), "the profile of beta rises")

	cliff := summarised(profiled(random, prior, 1.5, 0.14, 0.3, func(x float64) float64 {
		if x > 2 {
			return math.Inf(-1)
		}
		return skewedPeak(x)
	}))
	if high := cliff.Params[0].High; !(high >= 2 && high < 2.1) {
		t.Errorf("the interval ends at %g, want the first point beyond 2", high)
	}

	spec, chains := profiled(random, prior, 1.5, 0.14, 0.3, skewedPeak)
	others := summarised(spec, chains[1:]).Params[0]
	for i := range chains[0].Draws {
		chains[0].Draws[i].Loglik -= 3
	}
	f := summarised(spec, chains)
	if p := f.Params[0]; p.Low != others.Low || p.High != others.High {
		t.Errorf("a search at a lower peak moved the interval to %g and %g", p.Low, p.High)
	}
	wantWarnings(t, "one is lower", f, "the searches disagree: 1 of 4")

	chains[1].Done, chains[1].Draws = false, chains[1].Draws[:2]
	if p := summarised(spec, chains[1:2]).Params[0]; p.Estimate != 1.5 || !math.IsNaN(p.High) {
		t.Errorf("an unfinished profile gives %g (%g to %g)", p.Estimate, p.Low, p.High)
	}
	chains[2].Draws[0].Loglik = math.Inf(-1)
	wantWarnings(t, "impossible", Summarise(spec, chains[2:3], 1), "no search found")
}
