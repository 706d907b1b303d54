package posterior

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"epish/internal/base/lists"
	"epish/internal/fitting/fit"
)

// Parameters are tied if the others tell much about one that the data alone leave loose.
// Loose is a spread as a share of the prior's. Correlation alone is no fault.
const (
	strongTie, somewhatLoose = 0.9, 0.25
	weakTie, veryLoose       = 0.4, 0.6
)

// dependence holds how a fit's parameters vary together.
type dependence struct {
	// correlations are those of the logarithms, which show products and ratios; of the
	// values, which show sums; and of the ranks, which show any rising or falling curve.
	correlations []*mat.SymDense
	spreads      []float64
	// size is the effective number of draws.
	size float64
	// ofProfiles says that the points come from profiles, which lie on thin lines even in a healthy fit.
	ofProfiles bool
}

// dependenceWarnings names the sets of parameters that the data cannot tell apart, and returns their members too.
func (f *Fit) dependenceWarnings() (tied []int, warnings []string) {
	d, free := f.dependence()
	for len(free) > 1 {
		set := d.tightestSet(free)
		if set == nil {
			break
		}
		slices.Sort(set)
		how := "a change in one is made up for by the others"
		if len(set) == 2 && d.correlations[len(d.correlations)-1].At(set[0], set[1]) < 0 {
			how = "one falls as the other rises, as if only their product or sum mattered"
		} else if len(set) == 2 {
			how = "they rise together, as if only their ratio or difference mattered"
		}
		warnings = append(warnings, fmt.Sprintf("the data cannot tell %s apart: %s, so the estimate of each rests on the priors; "+
			"fix one from other studies, or fit the combination as one parameter", listed(lists.Map(set, func(i int) string { return f.Params[i].Name })), how))
		tied, free = append(tied, set...), slices.DeleteFunc(free, func(i int) bool { return slices.Contains(set, i) })
	}
	return tied, warnings
}

// dependence also returns the parameters that vary, or none if the draws are too few to judge.
func (f *Fit) dependence() (d dependence, varying []int) {
	columns := make([]sample, len(f.Params))
	d = dependence{spreads: make([]float64, len(f.Params)), size: math.Inf(1), ofProfiles: f.Method == fit.MLE}
	for i, p := range f.Params {
		if d.ofProfiles {
			if columns[i] = f.plausibleValues(i); p.Profile.OpenBelow || p.Profile.OpenAbove {
				d.spreads[i] = 1
			}
			d.size = float64(len(columns[i].values))
		} else if columns[i] = pool(f.values(i)); !math.IsNaN(p.ESS) {
			d.size, d.spreads[i] = min(d.size, p.ESS), priorSpread(f.priorShares(i))
		}
		if values := columns[i].values; len(values) > 0 && slices.Min(values) < slices.Max(values) {
			varying = append(varying, i)
		}
	}
	if len(varying) < 2 || math.IsInf(d.size, 1) {
		return d, nil
	}
	logarithms := func(s sample) sample {
		if slices.Min(s.values) <= 0 {
			return s
		}
		return s.mapped(math.Log)
	}
	ranks := func(s sample) sample { return s.mapped(s.normalScore()) }
	for _, scaled := range [][]sample{lists.Map(columns, logarithms), columns, lists.Map(columns, ranks)} {
		correlations := mat.NewSymDense(len(columns), nil)
		for _, i := range varying {
			for _, j := range varying {
				correlations.SetSym(i, j, stat.Correlation(scaled[i].values, scaled[j].values, scaled[i].weights))
			}
		}
		d.correlations = append(d.correlations, correlations)
	}
	return d, varying
}

// plausibleValues returns a parameter's values at those points of all the profiles that lie within their intervals.
func (f *Fit) plausibleValues(i int) (s sample) {
	for _, draw := range f.AllDraws() {
		if draw.Loglik >= f.Loglik-intervalFall {
			s.add(draw.Values[i], 1)
		}
	}
	return s
}

// tightestSet returns as few of the free parameters as are tied, or nil.
func (d dependence) tightestSet(free []int) (best []int) {
	highest := 0.0
	for at, target := range free {
		others := slices.Delete(slices.Clone(free), at, at+1)
		if !d.ties(target, others) {
			continue
		}
		for len(others) > 1 {
			var fewer [][]int
			for i := range others {
				fewer = append(fewer, slices.Delete(slices.Clone(others), i, i+1))
			}
			next := slices.MaxFunc(fewer, func(a, b []int) int { return cmp.Compare(d.explained(target, a), d.explained(target, b)) })
			if !d.ties(target, next) {
				break
			}
			others = next
		}
		if share := d.explained(target, others); best == nil || len(others)+1 < len(best) || len(others)+1 == len(best) && share > highest {
			best, highest = append(others, target), share
		}
	}
	return best
}

func (d dependence) ties(target int, others []int) bool {
	share, isVeryLoose := d.explained(target, others), func(i int) bool { return d.spreads[i] >= veryLoose }
	return share >= strongTie && d.spreads[target] >= somewhatLoose ||
		share >= weakTie && !d.ofProfiles && isVeryLoose(target) && slices.ContainsFunc(others, isVeryLoose)
}

// explained is the share of a parameter's variance that others account for on the best scale, less what few draws could show by chance.
func (d dependence) explained(target int, others []int) float64 {
	const drawsPerTerm = 8
	spare := d.size - drawsPerTerm*float64(len(others))
	if spare <= 0 {
		return 0
	}
	best := 0.0
	for _, correlations := range d.correlations {
		var (
			among        mat.SymDense
			coefficients mat.VecDense
		)
		among.SubsetSym(correlations, others)
		for i := range others {
			among.SetSym(i, i, 1+1e-9) // as the others may be tied exactly
		}
		with := mat.NewVecDense(len(others), lists.Map(others, func(i int) float64 { return correlations.At(target, i) }))
		if coefficients.SolveVec(&among, with) == nil {
			best = max(best, mat.Dot(&coefficients, with))
		}
	}
	return 1 - (1-best)*d.size/spare
}
