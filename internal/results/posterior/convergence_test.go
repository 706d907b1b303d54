package posterior

import (
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"epish/internal/fitting/fit"
	"epish/internal/testkit/stattest"
	"epish/internal/testkit/testenv"
)

var wide = []law{uniform("x", -1000, 1000)}

func TestDiagnosticsAreThoseOfR(t *testing.T) {
	t.Parallel()
	rscript, random := testenv.R(t, "posterior"), newRandom()
	held := 0.0
	processes := []func(chain int) []float64{
		autoregressive(random, 0), autoregressive(random, 0.9), autoregressive(random, 0.999), autoregressive(random, -0.6),
		func(chain int) []float64 { return []float64{random.NormFloat64() + float64(chain)/3} },
		func(chain int) []float64 { return []float64{random.NormFloat64() * float64(1+chain)} },
		func(int) []float64 { return []float64{random.NormFloat64() / random.NormFloat64()} },
		func(int) []float64 { return []float64{float64(random.IntN(4))} },
		func(int) []float64 { // most proposals are refused
			if random.Float64() < 0.2 {
				held = random.ExpFloat64()
			}
			return []float64{held}
		},
	}
	var (
		script strings.Builder
		params []Param
	)
	for i, next := range processes {
		spec, chains := sampled(wide, 200+51*i, next)
		chains = chains[:4-i%4]
		var values []string
		f := summarised(spec, chains)
		for _, draw := range f.AllDraws() {
			values = append(values, fmt.Sprintf("%x", draw.Values[0]))
		}
		path := filepath.Join(t.TempDir(), "values")
		if err := os.WriteFile(path, []byte(strings.Join(values, "\n")), 0o666); err != nil {
			t.Fatal(err)
		}
		fmt.Fprintf(&script, "x <- matrix(scan(%q, quiet = TRUE), ncol = %d)\n", path, len(chains))
		script.WriteString("cat(sprintf('%.17g', c(posterior::rhat(x), posterior::ess_bulk(x), mean(x), sd(x), median(x), quantile(x, 0.025, type = 1))), '')\n")
		params = append(params, f.Params[0])
	}
	command := exec.CommandContext(t.Context(), rscript, "-")
	command.Stdin = strings.NewReader(script.String())
	output, err := command.Output()
	if err != nil {
		t.Fatal(err)
	}
	printed := strings.NewReader(string(output))
	for i, p := range params {
		for j, got := range []float64{p.Rhat, p.ESS, p.Mean, p.SD, p.Estimate, p.Low} {
			var want float64
			if _, err := fmt.Fscan(printed, &want); err != nil || !(math.Abs(got-want) <= 1e-8*math.Abs(want)) {
				t.Errorf("process %d, figure %d: got %v, and R has %v (%v)", i, j, got, want, err)
			}
		}
	}
}

func TestEffectiveSizeOfAnAutoregressiveProcess(t *testing.T) {
	t.Parallel()
	random := newRandom()
	for _, correlation := range []float64{0, 0.5, 0.8} {
		var times stattest.Sample
		for range 10 {
			times.Add(8000 / summarised(sampled(wide, 2000, autoregressive(random, correlation))).Params[0].ESS)
		}
		stattest.Mean(t, fmt.Sprint("the draws for each effective one at ", correlation), times, (1+correlation)/(1-correlation))
	}
}

func TestChainsThatCannotBeTrustedAreWarnedOf(t *testing.T) {
	random := newRandom()
	drift := 0.0
	for what, next := range map[string]func(int) []float64{
		"apart":          func(chain int) []float64 { return []float64{random.NormFloat64() + float64(chain/3*2)} },
		"one is wider":   func(chain int) []float64 { return []float64{random.NormFloat64() * float64(1+chain/3*4)} },
		"each stuck":     func(chain int) []float64 { return []float64{float64(chain)} },
		"drifting alike": func(int) []float64 { drift++; return []float64{random.NormFloat64() + math.Mod(drift, 500)/100} },
	} {
		wantWarnings(t, what, summarised(sampled(wide, 500, next)), "the chains disagree about x")
	}
	wantWarnings(t, "short", summarised(sampled(wide, 25, autoregressive(random, 0))), "so the intervals are rough; try draws = 500")
	spec, chains := sampled(wide, 50, func(int) []float64 { return []float64{1} })
	chains[0].Effort.LoglikSD = 5
	wantWarnings(t, "all stuck", summarised(spec, chains), "give more particles")
}

func TestUnfinishedFits(t *testing.T) {
	spec, chains := sampled(wide, 500, autoregressive(newRandom(), 0))
	whole := summarised(spec, chains[:2]).Params[0]
	chains[2].Draws, chains[2].Done = chains[2].Draws[:3], false
	chains[3].Draws, chains[3].Done = nil, false
	f := summarised(spec, chains)
	if p := f.Params[0]; p.ESS != whole.ESS || p.Rhat != whole.Rhat || p.Mean == whole.Mean {
		t.Errorf("a chain that has just begun should count for the mean alone: %+v, and without it %+v", p, whole)
	}
	wantWarnings(t, "two finished", f, "only 2 of the fit's 4 chains")
	for _, method := range []fit.Method{fit.PMCMC, fit.MLE, fit.ABC} {
		spec.Method = method
		f = summarised(spec, chains[3:])
		if p := f.Params[0]; !math.IsNaN(p.Estimate) || !math.IsNaN(p.Low) || !math.IsNaN(f.Loglik) {
			t.Errorf("%s with no draws has %+v", method, p)
		}
		wantWarnings(t, "none", f, "no draws")
	}
}

func TestWeightedPopulations(t *testing.T) {
	// Draws from N(0, 1), weighted by exp(x/2), are N(1/2, 1), and each is worth exp(-1/4).
	random := newRandom()
	var means, sds, highs, worths stattest.Sample
	for range 10 {
		spec, chains := sampled(wide, 1000, autoregressive(random, 0))
		spec.Method = fit.ABC
		for _, chain := range chains {
			for i := range chain.Draws {
				chain.Draws[i].Weight = math.Exp(chain.Draws[i].Values[0]/2 - 0.125)
			}
		}
		f := summarised(spec, chains)
		p := f.Params[0]
		means.Add(p.Mean)
		sds.Add(p.SD)
		highs.Add(p.High)
		worths.Add(p.ESS / 4000)
		wantWarnings(t, "alike", f)
		for i := range chains[0].Draws {
			chains[0].Draws[i].Weight = math.Exp(-chains[0].Draws[i].Values[0]/2 - 0.125)
		}
		wantWarnings(t, "one is weighted otherwise", summarised(spec, chains), "the chains disagree")
	}
	stattest.Mean(t, "the mean", means, 0.5)
	stattest.Mean(t, "the sd", sds, 1)
	stattest.Mean(t, "the upper end", highs, 2.46)
	stattest.Mean(t, "a draw's worth", worths, math.Exp(-0.25))
}

func TestResampleFollowsTheWeights(t *testing.T) {
	if got := fmt.Sprint(Resample([]float64{0, 3, 0, 1}, func(x float64) float64 { return x }, 9)); got != "[3 3 3 1]" {
		t.Errorf("got %s", got)
	}
}
