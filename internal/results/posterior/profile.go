package posterior

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"epish/internal/base/lists"
	"epish/internal/fitting/fit"
)

const (
	// intervalFall is half the 95% point of chi-squared with one degree of freedom.
	intervalFall = 1.920729410347062
	// Points further than this below the maximum would bend the smooth curve where it matters.
	smoothedFall = 6
)

// Profile is the highest log-likelihood at each value of one parameter.
type Profile struct {
	// Points are in order of value.
	Points []ProfilePoint
	// Cutoff is the height at which the interval ends.
	Cutoff float64
	// OpenBelow and OpenAbove say that the interval ends only because the prior's range does.
	OpenBelow, OpenAbove bool
}

// ProfilePoint is a noisy log-likelihood, with the smooth curve's height there. That is NaN far below the maximum.
type ProfilePoint struct {
	Value, Loglik, Smoothed float64
	// score is the value on the scale on which the points are evenly spaced.
	score float64
}

func (p ProfilePoint) height() float64 {
	if math.IsNaN(p.Smoothed) {
		return p.Loglik
	}
	return p.Smoothed
}

func byMaximum(a, b fit.Chain) int { return cmp.Compare(a.Draws[0].Loglik, b.Draws[0].Loglik) }

func (f *Fit) bestSearch() fit.Chain { return slices.MaxFunc(f.Chains, byMaximum) }

// trustedChains leaves out the searches of MLE that stopped at a lower peak.
func (f *Fit) trustedChains() []fit.Chain {
	return slices.DeleteFunc(slices.Clone(f.Chains), func(c fit.Chain) bool {
		return f.Method == fit.MLE && !(c.Draws[0].Loglik >= f.Loglik-intervalFall)
	})
}

// maximise reads the interval off a smoothed profile, after Ionides, Bretó, Park, Smith and King (2017), J. R. Soc. Interface 14, 20170126.
func (f *Fit) maximise(i int, p *Param) {
	if !(f.Loglik > math.Inf(-1)) {
		return
	}
	p.Estimate = f.bestSearch().Draws[0].Values[i]
	prior, chains := f.Priors[i], f.trustedChains()
	if !slices.ContainsFunc(chains, func(c fit.Chain) bool { return c.Done }) {
		return // a profile that is under way would pass for one that never falls
	}
	var points []ProfilePoint
	for _, chain := range chains {
		for j, draw := range chain.Draws {
			if (j == 0 || draw.Profiled == prior.Name) && !math.IsNaN(draw.Loglik) {
				points = append(points, ProfilePoint{draw.Values[i], draw.Loglik, math.NaN(), priorScore(draw.PriorShares[i])})
			}
		}
	}
	slices.SortStableFunc(points, func(a, b ProfilePoint) int { return cmp.Compare(a.Value, b.Value) })
	near := slices.DeleteFunc(slices.Clone(points), func(p ProfilePoint) bool { return p.Loglik < f.Loglik-smoothedFall })
	for j := range points {
		if point := &points[j]; point.Loglik >= f.Loglik-smoothedFall {
			point.Smoothed = smooth(near, *point, prior.Discrete)
		}
	}
	profile := &p.Profile
	profile.Points, profile.Cutoff = points, slices.Max(lists.Map(points, ProfilePoint.height))-intervalFall
	p.High, profile.OpenAbove = upperEnd(points, profile.Cutoff, float64(prior.Max), prior.Discrete)
	backwards := slices.Clone(points)
	slices.Reverse(backwards)
	p.Low, profile.OpenBelow = upperEnd(backwards, profile.Cutoff, float64(prior.Min), prior.Discrete)
	p.Low, p.High = min(p.Low, p.Estimate), max(p.High, p.Estimate)
}

// upperEnd returns where points last fall below the cutoff or, if they never do, the end of the range.
func upperEnd(points []ProfilePoint, cutoff, limit float64, discrete bool) (end float64, open bool) {
	last := len(points) - 1
	for points[last].height() < cutoff {
		last--
	}
	if last == len(points)-1 {
		return limit, true
	}
	inside, outside := points[last], points[last+1]
	// A profile falls as a square does, so its root is nearly straight.
	root := func(height float64) float64 { return math.Sqrt(max(cutoff+intervalFall-height, 0)) }
	along := (root(cutoff) - root(inside.height())) / (root(outside.height()) - root(inside.height()))
	if math.IsInf(outside.height(), -1) {
		along = 1 - 1e-9
	}
	further := along * (outside.Value - inside.Value)
	if discrete {
		further = math.Trunc(further) // the points may have stepped over whole values
	}
	return inside.Value + further, false
}

// smooth fits a parabola to the nearer half of the points, with tricube weights. A discrete value has the mean of its own points.
func smooth(points []ProfilePoint, at ProfilePoint, discrete bool) float64 {
	const fewestNeighbours, terms = 7, 3
	distances := lists.Map(points, func(p ProfilePoint) float64 { return math.Abs(p.score - at.score) })
	reach := 1.2 * slices.Sorted(slices.Values(distances))[min(max(len(points)/2, fewestNeighbours), len(points))-1]
	design, heights := mat.NewDense(len(points), terms, nil), mat.NewVecDense(len(points), nil)
	sum, count := 0.0, 0.0
	for i, p := range points {
		if x := (p.score - at.score) / reach; math.Abs(x) < 1 {
			root := math.Pow(1-math.Abs(x*x*x), 1.5)
			design.SetRow(i, []float64{root, root * x, root * x * x})
			heights.SetVec(i, root*(p.Loglik-at.Loglik))
		}
		if p.Value == at.Value {
			sum, count = sum+p.Loglik, count+1
		}
	}
	var parabola mat.VecDense
	if discrete || len(points) < terms || !(mat.Cond(design, 2) < 1e6) || parabola.SolveVec(design, heights) != nil {
		return sum / count
	}
	return at.Loglik + parabola.AtVec(0)
}
