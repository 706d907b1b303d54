// Package posterior works out what a fit's chains say of its parameters and its
// data, whether that can be trusted, and what a forecast predicts.
package posterior

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"epish/internal/base/lists"
	"epish/internal/fitting/fit"
	"epish/internal/results/runlog"
)

// Fit is the summary of a fit, as far as it has come.
type Fit struct {
	fit.Spec
	// Chains are those that have draws.
	Chains []fit.Chain
	// Planned is the number of chains that the whole fit has, and Finished that of those here that are done.
	Planned, Finished int
	// Params go by Priors.
	Params []Param
	// Loglik is the highest that a search of MLE found, and otherwise NaN.
	Loglik float64
}

// Param is what a fit says of one parameter. What its method or its draws cannot give is NaN.
type Param struct {
	Name string
	// Estimate is the median or, for MLE, the best search's value. Low and High bound a 95% interval.
	Estimate, Low, High float64
	Mean, SD, ESS, Rhat float64
	// Profile is MLE's alone.
	Profile Profile
}

// The quantiles that bound an interval or a band.
const lowLevel, highLevel = 0.025, 0.975

// Read summarises a run that is a fit.
func Read(ctx context.Context, run *runlog.Run) (*Fit, error) {
	chains, err := run.Chains(ctx)
	if err != nil {
		return nil, err
	}
	return Summarise(run.Fit.Spec, chains, run.Replicates), nil
}

// Summarise takes what there is of the planned number of chains.
func Summarise(spec fit.Spec, chains []fit.Chain, planned int) *Fit {
	nan := math.NaN()
	f := &Fit{Spec: spec, Planned: planned, Loglik: nan}
	f.Chains = slices.DeleteFunc(slices.Clone(chains), func(c fit.Chain) bool { return len(c.Draws) == 0 })
	f.Finished = lists.Count(chains, func(c fit.Chain) bool { return c.Done })
	if f.Method == fit.MLE && len(f.Chains) > 0 {
		f.Loglik = f.bestSearch().Draws[0].Loglik
	}
	for i, prior := range spec.Priors {
		p := Param{Name: prior.Name, Estimate: nan, Low: nan, High: nan, Mean: nan, SD: nan, ESS: nan, Rhat: nan}
		switch {
		case len(f.Chains) == 0:
		case f.Method == fit.MLE:
			f.maximise(i, &p)
		default:
			f.average(i, &p)
		}
		f.Params = append(f.Params, p)
	}
	return f
}

func (f *Fit) average(i int, p *Param) {
	chains := f.values(i)
	all := pool(chains)
	ends := all.quantiles(lowLevel, highLevel)
	p.Estimate, p.Low, p.High = all.median(), ends[0], ends[1]
	p.Mean, p.SD = stat.MeanStdDev(all.values, all.weights)
	if f.Method == fit.ABC {
		p.Rhat, p.ESS = rankRhat(chains, p.Estimate), all.kishSize()
	} else {
		p.Rhat, p.ESS = chainDiagnostics(chains)
	}
}

// byChain returns a sample of something that each draw has, for each chain.
func (f *Fit) byChain(read func(*fit.Draw) float64) []sample {
	return lists.Map(f.Chains, func(c fit.Chain) (s sample) {
		for i := range c.Draws {
			s.add(read(&c.Draws[i]), c.Draws[i].Weight)
		}
		return s
	})
}

func (f *Fit) values(i int) []sample {
	return f.byChain(func(d *fit.Draw) float64 { return d.Values[i] })
}

func (f *Fit) priorShares(i int) sample {
	return pool(f.byChain(func(d *fit.Draw) float64 { return d.PriorShares[i] }))
}

// AllDraws returns those of every chain, in order.
func (f *Fit) AllDraws() []fit.Draw {
	return slices.Concat(lists.Map(f.Chains, func(c fit.Chain) []fit.Draw { return c.Draws })...)
}

// Efforts returns the least and the greatest of something that each chain reports. There must be a chain.
func (f *Fit) Efforts(read func(fit.Effort) fit.Number) (least, most float64) {
	all := lists.Map(f.Chains, func(c fit.Chain) float64 { return float64(read(c.Effort)) })
	return slices.Min(all), slices.Max(all)
}

// Resample picks items at even steps along their weights, so that each counts alike. It returns at most so many.
func Resample[T any](items []T, weight func(T) float64, most int) (picked []T) {
	weights := lists.Map(items, weight)
	step := floats.Sum(weights) / float64(min(most, len(items)))
	reached := 0.0
	for i, item := range items {
		for reached += weights[i]; (float64(len(picked))+0.5)*step < reached; {
			picked = append(picked, item)
		}
	}
	return picked
}
