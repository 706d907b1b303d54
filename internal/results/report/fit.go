package report

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"strconv"
	"strings"

	"epish/internal/base/lists"
	"epish/internal/base/phrase"
	"epish/internal/fitting/fit"
	"epish/internal/formats/safetext"
	"epish/internal/formats/tabular"
	"epish/internal/results/posterior"
)

// Posterior returns the summary of a run that is a fit.
func (r *Result) Posterior(ctx context.Context) (*posterior.Fit, error) {
	r.lock.Lock()
	defer r.lock.Unlock()
	var err error
	if r.posterior == nil {
		r.posterior, err = posterior.Read(ctx, r.Run)
	}
	return r.posterior, err
}

func (r *Result) fitText(ctx context.Context) (string, error) {
	f, err := r.Posterior(ctx)
	if err != nil {
		return "", err
	}
	columns := lists.Map(f.Data.Columns, func(c fit.Column) string { return c.Name })
	size := count(f.Planned, "chain")
	if f.Finished < f.Planned {
		size = fmt.Sprintf("only %d of %s finished (%s)", f.Finished, size, r.Status)
	}
	if f.Method != fit.MLE {
		size = count(len(f.AllDraws()), "draw") + ", " + size
	}
	name := r.Name
	if name == fit.UsualName {
		name = ""
	}
	text := safetext.Line(fmt.Sprintf("Run %d, %s fitted to %s of %s by %s: %s, seed %d", r.Number, cmp.Or(name, r.Model, "a model"),
		count(len(f.Data.Times), "row"), phrase.Some(columns), strings.ToUpper(string(f.Method)), size, r.Seed)) + "\n" + leaps([]*Result{r})
	if len(f.Chains) > 0 {
		if f.Method == fit.ABC {
			text += "Approximate: the draws' simulations lie within a tolerance of " + effort(f, "%.3g", func(e fit.Effort) fit.Number { return e.Tolerance }) + " of the data.\n"
		}
		text += "\n" + paramTable(f) + "\n" + fitLegend(f)
	}
	for _, warning := range f.Warnings() {
		text += "\n" + wrapped(safetext.Line("Warning: "+warning+"."))
	}
	return text, nil
}

func paramTable(f *posterior.Fit) string {
	rows := [][]string{{"parameter", "mean", "sd", "median", "low", "high", "ess", "rhat", "prior"}}
	if f.Method == fit.MLE {
		rows[0] = []string{"parameter", "estimate", "low", "high", "range"}
	}
	for i, p := range f.Params {
		digits, prior := digitsFor(p), f.Priors[i]
		row := []string{p.Name, digits(p.Mean), digits(p.SD), digits(p.Estimate), digits(p.Low), digits(p.High), fixed(p.ESS, 0), fixed(p.Rhat, 3), prior.Text}
		if f.Method == fit.MLE {
			row = []string{p.Name, digits(p.Estimate), digits(p.Low) + endMark(p.Profile.OpenBelow), digits(p.High) + endMark(p.Profile.OpenAbove),
				number(float64(prior.Min)) + " to " + number(float64(prior.Max))}
		}
		rows = append(rows, row)
	}
	return tabular.Align(rows, func(column int) bool { return column > 0 && column < len(rows[0])-1 })
}

func endMark(open bool) string {
	if open {
		return "*"
	}
	return ""
}

func fitLegend(f *posterior.Fit) string {
	particles := effort(f, "%.0f", func(e fit.Effort) fit.Number { return fit.Number(e.Particles) })
	noise := effort(f, "%.2g", func(e fit.Effort) fit.Number { return e.LoglikSD })
	const meaning = "Low to high holds 95% of the posterior. The effective size is ess, and rhat is near 1 if the chains agree.\n"
	switch f.Method {
	case fit.ABC:
		simulations := 0
		for _, chain := range f.Chains {
			simulations += chain.Effort.Steps
		}
		return meaning + "It took " + count(simulations, "simulation") + ".\n"
	case fit.PMCMC:
		return meaning + fmt.Sprintf("Filters had %s particles, with a noise of %s in the log-likelihood; %s%% of proposals were accepted.\n",
			particles, noise, effort(f, "%.0f", func(e fit.Effort) fit.Number { return 100 * e.Acceptance }))
	}
	text := fmt.Sprintf("Log-likelihood %s, with a noise of %s. Low to high is a 95%% profile interval.\n", fixed(f.Loglik, 2), noise)
	if !lists.All(f.Params, func(p posterior.Param) bool { return !p.Profile.OpenBelow && !p.Profile.OpenAbove }) {
		text += "* This is the end of the range, and the data set no limit before it.\n"
	}
	return text
}

// effort words the range, over the chains, of something that each reports.
func effort(f *posterior.Fit, format string, read func(fit.Effort) fit.Number) string {
	least, most := f.Efforts(read)
	from, to := fmt.Sprintf(format, least), fmt.Sprintf(format, most)
	if from == to {
		return from
	}
	return from + " to " + to
}

// Param returns text such as "1.59 (0.77 to 2.98)".
func Param(p posterior.Param) string {
	digits := digitsFor(p)
	return fmt.Sprintf("%s (%s to %s)", digits(p.Estimate), digits(p.Low), digits(p.High))
}

// digitsFor returns a format that shows a quarter of a parameter's interval, or the estimate if that is smaller, to two digits.
func digitsFor(p posterior.Param) func(float64) string {
	const mostDecimals = 7
	unit := (p.High - p.Low) / 4
	if size := math.Abs(p.Estimate); size > 0 && size < unit && p.Low >= 0 {
		unit = size
	}
	decimals := 1 - math.Floor(math.Log10(unit))
	return func(x float64) string {
		switch {
		case math.IsNaN(x):
			return "-"
		case !(decimals <= mostDecimals && unit < 1e12):
			return number(x)
		}
		return fixed(x, max(int(decimals), 0))
	}
}

func fixed(x float64, decimals int) string {
	if math.IsNaN(x) {
		return "-"
	}
	return strconv.FormatFloat(x, 'f', decimals, 64)
}

// wrapped breaks a paragraph into lines, and indents all but the first.
func wrapped(paragraph string) string {
	const width = 100
	var lines []string
	for word := range strings.FieldsSeq(paragraph) {
		if last := len(lines) - 1; last >= 0 && len(lines[last])+len(word) < width {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	return strings.Join(lines, "\n  ") + "\n"
}

// forecastOrigin returns a line that says where a forecast goes on from, or "" for another run.
func (r *Result) forecastOrigin(ctx context.Context) (string, error) {
	if !r.IsForecast() {
		return "", nil
	}
	source, err := r.FitOf(ctx)
	name, data := "a fit that has been deleted", r.Fit.Data
	if source != nil {
		name = fmt.Sprint("the fit of run ", source.Number)
	}
	text := fmt.Sprintf("A forecast from %s, going on from t = %s", name, number(data.End()))
	if len(data.Dates) > 0 {
		text += " (" + safetext.Line(data.Dates[len(data.Dates)-1]) + ")"
	}
	if text += ". Outcomes count from time 0.\n"; r.Fit.Method == fit.ABC {
		text += "Approximate: the fit is by ABC.\n"
	}
	return text, err
}
