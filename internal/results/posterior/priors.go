package posterior

import (
	"cmp"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"epish/internal/fitting/fit"
)

// priorWarning says that a parameter's estimate owes more to its prior than to the data, or returns "".
func (f *Fit) priorWarning(i int) string {
	p, prior := f.Params[i], f.Priors[i]
	lower := priorEnd{prior: prior, name: "lower", beyond: "lower", limit: float64(prior.Min)}
	upper := priorEnd{prior: prior, name: "upper", beyond: "higher", limit: float64(prior.Max)}
	uninformed := fmt.Sprintf("the data say next to nothing about %s, so its interval is that of its prior; "+
		"check that the scenario uses it, then fix its value from other studies or observe something that depends on it", p.Name)
	switch {
	case p.Profile.OpenBelow && p.Profile.OpenAbove:
		return uninformed
	case p.Profile.OpenBelow:
		return lower.reached()
	case p.Profile.OpenAbove:
		return upper.reached()
	case !(p.ESS >= leastESSForShape):
		return ""
	}
	values, shares := pool(f.values(i)), f.priorShares(i)
	if isUniform(shares) {
		return uninformed
	}
	return cmp.Or(lower.warning(values, shares), upper.warning(values, shares.mapped(func(share float64) float64 { return 1 - share })))
}

// priorSpread is a posterior's sd as a share of its prior's, on the scale where that is normal.
func priorSpread(shares sample) float64 {
	scores := shares.mapped(priorScore)
	return stat.StdDev(scores.values, scores.weights)
}

func isUniform(shares sample) bool {
	const widestGap, leastSpread = 0.1, 0.85
	shares = shares.sorted()
	below, total := 0.0, floats.Sum(shares.weights)
	for i, share := range shares.values {
		if below += shares.weights[i]; math.Abs(below/total-share) > widestGap {
			return false
		}
	}
	return priorSpread(shares) > leastSpread
}

// priorEnd is one end of a prior's range.
type priorEnd struct {
	prior        fit.Prior
	name, beyond string
	limit        float64
}

const widen = "widen its range in priors if such values are possible, and otherwise look for what the model lacks"

func (e priorEnd) reached() string {
	if math.IsInf(e.limit, 0) {
		return fmt.Sprintf("the data set no %s limit on %s as far as the search went; fix its value from other studies, or observe something that depends on it", e.name, e.prior.Name)
	}
	return fmt.Sprintf("the interval of %s ends only at the %s end of its prior, %.6g, since the data do not rule out %s values; %s",
		e.prior.Name, e.name, e.limit, e.beyond, widen)
}

// warning takes, for each value, the share of the prior between it and this end.
func (e priorEnd) warning(values, tails sample) string {
	const (
		// A posterior that is level up to the end has its nearest tenth within 0.2 of its median's distance, and one two sd clear of it, 0.4.
		pressedRatio = 0.25
		// The median must be well on this side, or a posterior that fills its prior would be pressed against both ends.
		pressedTail = 0.35
		farTail     = 0.01
	)
	tail := tails.quantiles(0.1, 0.5, 0.9)
	thinsOut := math.IsInf(e.limit, 0)
	if !thinsOut {
		distance := values.mapped(func(x float64) float64 { return math.Abs(x - e.limit) }).quantiles(0.1, 0.5, 0.9)
		pressed := tail[1] < pressedTail && tail[0] <= pressedRatio*tail[1] && distance[0] <= pressedRatio*distance[1]
		if e.prior.Discrete {
			pressed = distance[1] == 0 && e.prior.Max-e.prior.Min > 2
		}
		if pressed {
			return fmt.Sprintf("%s is pressed against the %s end of its prior, %.6g, so the data may favour %s values; %s", e.prior.Name, e.name, e.limit, e.beyond, widen)
		}
		// The first hundredth of a wide, level prior is no tail. There the share grows only as the distance does.
		thinsOut = !e.prior.Discrete && math.Log(tail[2]/tail[0]) > 1.5*math.Log(distance[2]/distance[0])
	}
	if thinsOut && tail[1] < farTail {
		return fmt.Sprintf("%s, at %.4g, lies far out in the %s tail of its prior, which disagrees with the data and holds it back; "+
			"check its units, or give it a wider prior", e.prior.Name, values.median(), e.name)
	}
	return ""
}
