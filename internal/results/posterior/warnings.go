package posterior

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"epish/internal/base/lists"
	"epish/internal/base/phrase"
	"epish/internal/base/ticks"
	"epish/internal/fitting/fit"
)

// The limits lie well beyond what a healthy fit shows by chance, since false alarms teach people to ignore warnings.
const (
	highestRhat = 1.05
	leastESS    = 200
	// wantedESS is what a remedy aims for.
	wantedESS = 400
	// With more noise than this in a log-likelihood, a chain sticks at lucky estimates.
	noisyLoglik = 2
	// With a smaller effective size than this, a posterior's shape is not judged.
	leastESSForShape = 20
)

// Warnings returns the reasons not to trust the fit, each with what to do.
func (f *Fit) Warnings() []string {
	warnings := []string{f.Unfinished()}
	switch {
	case len(f.Chains) == 0:
	case f.Method == fit.MLE && !(f.Loglik > math.Inf(-1)):
		warnings = append(warnings, "no search found values that can give these data; check the data and the priors, or allow more noise")
	default:
		warnings = append(warnings, f.rowWarning()) // first, as it may be the cause of the others
		if f.Method == fit.MLE {
			warnings = append(warnings, f.searchWarnings()...)
		} else {
			warnings = append(warnings, f.convergenceWarning())
		}
		tied, ofTies := f.dependenceWarnings()
		warnings = append(warnings, ofTies...)
		for i := range f.Params {
			if !slices.Contains(tied, i) { // or its place in the prior follows from the tie
				warnings = append(warnings, f.priorWarning(i))
			}
		}
	}
	return slices.DeleteFunc(warnings, func(warning string) bool { return warning == "" })
}

// Unfinished says what the fit lacks, or returns "".
func (f *Fit) Unfinished() string {
	const remedy = "finish it with --resume or, if this is a shard, with epish merge"
	switch {
	case len(f.Chains) == 0:
		return "this log has no draws of the fit, so it has no estimates; " + remedy
	case f.Finished < f.Planned:
		return fmt.Sprintf("this log has only %d of the fit's %s in full, so the estimates are provisional; %s",
			f.Finished, phrase.Count(f.Planned, "chain"), remedy)
	}
	return ""
}

// convergenceWarning gives one warning for both signs, since they have one cause.
func (f *Fit) convergenceWarning() string {
	var disputed, rough []string
	worst, fewest := 0.0, math.Inf(1)
	for i, p := range f.Params {
		if p.Rhat > highestRhat {
			disputed, worst = append(disputed, p.Name), max(worst, p.Rhat)
		}
		if math.IsNaN(p.ESS) && f.Priors[i].Discrete && p.Low == p.High {
			continue // the data may leave it one value
		}
		if math.IsNaN(p.ESS) {
			p.ESS = 1
		}
		if p.ESS < leastESS {
			rough, fewest = append(rough, p.Name), min(fewest, p.ESS)
		}
	}
	more := ticks.Round(float64(max(f.Draws, 1)) * min(max(wantedESS/fewest, 2), 20))
	remedy := "try draws = " + strconv.FormatFloat(more, 'f', 0, 64)
	if _, noise := f.Efforts(func(e fit.Effort) fit.Number { return e.LoglikSD }); noise > noisyLoglik {
		remedy = fmt.Sprintf("the likelihood is noisy (sd %.2g), so give more particles or allow more noise, or else %s", noise, remedy)
	}
	switch {
	case disputed != nil:
		return fmt.Sprintf("the chains disagree about %s (R-hat %s, above %g), so do not trust the estimates; %s, "+
			`and if kind = "chains" plots them at different levels, narrow the priors to the plausible one`,
			listed(disputed), strconv.FormatFloat(min(worst, 99), 'f', 3, 64), highestRhat, remedy)
	case rough == nil || f.Finished < f.Planned:
	case fewest <= 1:
		return fmt.Sprintf("the draws of %s are too few or too alike to be judged, so do not trust the estimates; %s", listed(rough), remedy)
	default:
		return fmt.Sprintf("the draws of %s are worth as few as %.0f independent ones (an effective size below %d), so the intervals are rough; %s",
			listed(rough), math.Floor(fewest), leastESS, remedy)
	}
	return ""
}

func (f *Fit) searchWarnings() (warnings []string) {
	// A search stops a little short of its peak, whatever the noise.
	const shortfall, clearRise = 0.5, 1
	_, noise := f.Efforts(func(e fit.Effort) fit.Number { return e.LoglikSD })
	allowed := shortfall + 4*math.Sqrt2*noise
	if short := lists.Count(f.Chains, func(c fit.Chain) bool { return c.Draws[0].Loglik < f.Loglik-allowed }); short > 0 {
		warnings = append(warnings, fmt.Sprintf("the searches disagree: %d of %d ended below the best log-likelihood, by up to %.1f, "+
			"so there may be a higher peak still; give more chains or particles, or narrow the priors",
			short, len(f.Chains), f.Loglik-slices.MinFunc(f.Chains, byMaximum).Draws[0].Loglik))
	}
	for _, p := range f.Params {
		if rise := p.Profile.Cutoff + intervalFall - f.Loglik; p.Profile.Points != nil && rise > max(clearRise, allowed) {
			top := slices.MaxFunc(p.Profile.Points, func(a, b ProfilePoint) int { return cmp.Compare(a.height(), b.height()) })
			return append(warnings, fmt.Sprintf("the profile of %s rises %.1f above the best log-likelihood, at %.4g, so the searches missed the maximum; "+
				"give more chains or particles, or narrow the priors around that value", p.Name, rise, top.Value))
		}
	}
	return warnings
}

func listed(names []string) string {
	last := len(names) - 1
	if last == 0 {
		return names[0]
	}
	return strings.Join(names[:last], ", ") + " and " + names[last]
}
