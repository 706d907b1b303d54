// Package report words runs, sweeps, comparisons and fits as tables for people to read.
package report

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"

	"epish/internal/base/lists"
	"epish/internal/formats/safetext"
	"epish/internal/results/posterior"
	"epish/internal/results/runlog"
)

// Result is a logged run that reads its summary only once.
type Result struct {
	*runlog.Run
	lock      sync.Mutex
	summary   *runlog.Summary
	strata    []string
	posterior *posterior.Fit
}

// Results wraps runs.
func Results(runs []*runlog.Run) []*Result {
	return lists.Map(runs, func(run *runlog.Run) *Result { return &Result{Run: run} })
}

// Summary returns the run's summary.
func (r *Result) Summary(ctx context.Context) (*runlog.Summary, error) {
	r.lock.Lock()
	defer r.lock.Unlock()
	var err error
	if r.summary == nil {
		r.summary, err = r.Run.Summary(ctx)
	}
	return r.summary, err
}

const legend = "Means ± half their 95% intervals."

// Text returns the run's table of outcomes or, for a fit, of parameters.
func (r *Result) Text(ctx context.Context) (string, error) {
	if r.Kind == runlog.Fit {
		return r.fitText(ctx)
	}
	title := fmt.Sprintf("Run %d, %s", r.Number, cmp.Or(r.Name, r.Model, "unnamed"))
	if point := r.Point(); len(point) > 0 {
		title += " at " + runlog.NameParams(point)
	}
	origin, err := r.forecastOrigin(ctx)
	text := safetext.Line(title) + ": " + extent([]*Result{r}) + "\n" + origin + leaps([]*Result{r})
	if err != nil || r.Completed == 0 {
		return text, err
	}
	summary, err := r.Summary(ctx)
	if err != nil {
		return "", err
	}
	strata, err := r.strataText(ctx, summary)
	if err != nil {
		return "", err
	}
	text += "\n" + stateTable(r.States, []string{"final", "peak", "peak_time", "entered", "time_average"}, summary) + strata
	if len(summary.Measures) > 0 {
		measures := [][]string{{"measure", "last value", "replicates"}}
		for _, name := range summary.Measures {
			estimate := summary.Of(runlog.Measures, name)
			measures = append(measures, []string{name, Estimate(estimate), fmt.Sprint(estimate.N)})
		}
		text += "\n" + layOut(measures, 1)
	}
	text += fmt.Sprintf("\nEnd time %s, after %s events; ended by %s.\n",
		Estimate(summary.Of("end_time", "")), Estimate(summary.Of("events", "")), endings(summary))
	if r.Completed > 1 {
		text += legend + "\n"
	}
	notes, err := earlyEnds(ctx, []*Result{r}, []runlog.Quantity{{Kind: "final"}, {Kind: "time_average"}})
	return text + notes, err
}

func stateTable(states, kinds []string, summary *runlog.Summary) string {
	rows := [][]string{append([]string{"state"}, kinds...)}
	for _, state := range states {
		row := []string{state}
		for _, kind := range kinds {
			row = append(row, Estimate(summary.Of(kind, state)))
		}
		rows = append(rows, row)
	}
	return layOut(rows, 1)
}

func endings(summary *runlog.Summary) string {
	var parts []string
	for _, ending := range slices.Sorted(maps.Keys(summary.EndedBy)) {
		parts = append(parts, fmt.Sprintf("%s (%d)", ending, summary.EndedBy[ending]))
	}
	return strings.Join(parts, ", ")
}

// extent says how many replicates runs have, and with what seed.
func extent(results []*Result) string {
	first := results[0]
	completed, planned, even, oneSeed, status := 0, 0, true, true, runlog.Done
	for _, r := range results {
		completed, planned = completed+r.Completed, planned+r.Replicates
		even, oneSeed = even && r.Replicates == first.Replicates, oneSeed && r.Seed == first.Seed
		if r.Status != runlog.Done {
			status = r.Status
		}
	}
	var text string
	switch {
	case status != runlog.Done:
		text = fmt.Sprintf("only %d of %s (%s)", completed, count(planned, "replicate"), status)
	case len(results) == 1:
		text = count(planned, "replicate")
	case even:
		text = count(first.Replicates, "replicate") + " each"
	default:
		text = count(planned, "replicate") + " in all"
	}
	if oneSeed {
		text += fmt.Sprintf(", seed %d", first.Seed)
	}
	return text
}
