package report

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"epish/engine"
	"epish/internal/base/lists"
	"epish/internal/formats/safetext"
	"epish/internal/results/analysis"
	"epish/internal/results/runlog"
)

// Sweep returns a table with a row for each point. With no quantities it shows
// the final counts, the peaks of states that rise and fall, and the measures.
func Sweep(ctx context.Context, results []*Result, quantities []runlog.Quantity) (string, error) {
	summaries, err := summarise(ctx, results)
	if err != nil {
		return "", err
	}
	if quantities == nil {
		quantities = telling(results, summaries)
	}
	var names []string
	for _, r := range results {
		for _, param := range r.Point() {
			names = appendNew(names, param.Name)
		}
	}
	rows := [][]string{slices.Concat([]string{"run"}, names, headings(quantities))}
	for i, r := range results {
		row := make([]string, 1+len(names))
		row[0] = strconv.Itoa(r.Number)
		for _, param := range r.Point() {
			row[1+slices.Index(names, param.Name)] = param.Text()
		}
		rows = append(rows, append(row, cells(summaries[i], quantities)...))
	}
	notes, err := earlyEnds(ctx, results, quantities)
	return fmt.Sprintf("%s: %s, %s\n%s\n%s\n%s\n%s", heading("Sweep", results[0].Sweep), count(len(results), "point"), extent(results),
		leaps(results), layOut(rows, 1+len(names)), legend+gaps(results, summaries, quantities), notes), err
}

// Comparison is the variants of a scenario, of which the first is the baseline.
type Comparison struct {
	Results []*Result
	// Differences has each variant minus the baseline, paired by replicate.
	Differences []*runlog.Summary
	// Infection is the state whose entries count as infections, or several as
	// NameInfection words them. It is empty if none is known.
	Infection string
	// Averted has how many fewer infections each variant has than the baseline.
	Averted []runlog.Estimate
}

const stateSeparator = " or "

// NameInfection words the states that infection leads to.
func NameInfection(states []string) string { return strings.Join(states, stateSeparator) }

// Compare pairs each of results with the first.
func Compare(ctx context.Context, results []*Result) (*Comparison, error) {
	baseline := results[0].Run
	c := &Comparison{Results: results, Infection: baseline.Infection}
	for _, r := range results {
		differences, err := r.Differences(ctx, baseline)
		if err != nil {
			return nil, err
		}
		averted, err := r.InfectionsAverted(ctx, baseline)
		if err != nil {
			return nil, err
		}
		if averted.N == 0 && len(c.infectedStates()) == 1 { // each entry is an infection, so none were counted apart
			averted = differences.Of("entered", c.Infection).Negated()
		}
		c.Differences, c.Averted = append(c.Differences, differences), append(c.Averted, averted)
	}
	return c, nil
}

// Runs returns the variants' runs.
func (c *Comparison) Runs() []*runlog.Run { return runsOf(c.Results) }

func (c *Comparison) infectedStates() []string {
	if slices.Contains(c.Results[0].States, c.Infection) {
		return []string{c.Infection}
	}
	return strings.Split(c.Infection, stateSeparator)
}

// AvertedNote says why Averted may be wrong, or returns "".
func (c *Comparison) AvertedNote(ctx context.Context) (string, error) {
	return analysis.AvertedNote(ctx, runsOf(c.Results), c.infectedStates())
}

// DifferencesNote says how many replicates were cut off at times of their own, or returns "".
func (c *Comparison) DifferencesNote(ctx context.Context) (string, error) {
	return analysis.OutcomeNote(ctx, runsOf(c.Results), []runlog.Quantity{{Kind: "final"}}, engine.Stopped, engine.MaxEvents)
}

// Text returns a table of the variants and one of their differences.
func (c *Comparison) Text(ctx context.Context) (string, error) {
	summaries, err := summarise(ctx, c.Results)
	if err != nil {
		return "", err
	}
	quantities := telling(c.Results, summaries)
	levels := [][]string{append([]string{"run", "variant"}, headings(quantities)...)}
	changes := [][]string{{"variant"}}
	explanation := legend + gaps(c.Results, summaries, quantities)
	if c.Infection != "" {
		changes[0] = append(changes[0], "infections averted")
		explanation += " An infection is an entry into " + safetext.Line(c.Infection)
		if len(c.infectedStates()) > 1 {
			explanation += ", counted once for a case"
		}
		explanation += "."
	}
	changes[0] = append(changes[0], headings(quantities)...)
	for i, r := range c.Results {
		levels = append(levels, append([]string{strconv.Itoa(r.Number), r.Name}, cells(summaries[i], quantities)...))
		if i == 0 {
			continue
		}
		row := []string{r.Name}
		if c.Infection != "" {
			row = append(row, Estimate(c.Averted[i]))
		}
		changes = append(changes, append(row, cells(c.Differences[i], quantities)...))
	}
	notes, err := earlyEnds(ctx, c.Results, quantities)
	if err != nil {
		return "", err
	}
	baseline := c.Results[0]
	origin, err := baseline.forecastOrigin(ctx)
	if err != nil {
		return "", err
	}
	averted, err := c.AvertedNote(ctx)
	return fmt.Sprintf("%s: %s, %s\n%s\n%s\nDifferences from %s, paired by replicate:\n\n%s\n%s\n%s",
		heading("Comparison", baseline.Sweep), count(len(c.Results), "variant"), extent(c.Results), origin+leaps(c.Results),
		layOut(levels, 2), safetext.Line(baseline.Name), layOut(changes, 1), explanation, notes+sentences(averted)), err
}

// heading leaves out the name that a batch has by default, which is its kind.
func heading(kind, name string) string {
	if strings.EqualFold(kind, name) {
		return kind
	}
	return kind + " " + safetext.Line(name)
}

func summarise(ctx context.Context, results []*Result) ([]*runlog.Summary, error) {
	summaries := make([]*runlog.Summary, len(results))
	for i, r := range results {
		var err error
		if summaries[i], err = r.Summary(ctx); err != nil {
			return nil, err
		}
	}
	return summaries, nil
}

// telling picks the quantities that say most about runs.
func telling(results []*Result, summaries []*runlog.Summary) []runlog.Quantity {
	var finals, peaks, measures []runlog.Quantity
	informative := map[runlog.Quantity]bool{}
	for i, summary := range summaries {
		for position, state := range results[i].States {
			final, peak := runlog.Quantity{Kind: "final", Of: state}, runlog.Quantity{Kind: "peak", Of: state}
			finals, peaks = appendNew(finals, final), appendNew(peaks, peak)
			left := summary.Estimates[final].Mean
			informative[final] = informative[final] || left > 0
			informative[peak] = informative[peak] || position > 0 && summary.Estimates[peak].Mean > left
		}
		for _, name := range summary.Measures {
			measures = appendNew(measures, runlog.Quantity{Kind: runlog.Measures, Of: name})
		}
	}
	ofStates := slices.DeleteFunc(append(finals, peaks...), func(q runlog.Quantity) bool { return !informative[q] })
	return slices.Concat(ofStates, []runlog.Quantity{{Kind: "end_time"}}, measures)
}

// gaps warns of the quantities that only some replicates of a run have.
func gaps(results []*Result, summaries []*runlog.Summary, quantities []runlog.Quantity) string {
	var partial []runlog.Quantity
	for i, summary := range summaries {
		for _, q := range quantities {
			if n := summary.Of(q.Kind, q.Of).N; n > 0 && n < results[i].Completed {
				partial = appendNew(partial, q)
			}
		}
	}
	if len(partial) == 0 {
		return ""
	}
	return " Replicates with no value are left out of " + safetext.Line(strings.Join(headings(partial), ", ")) + "."
}

func headings(quantities []runlog.Quantity) []string {
	return lists.Map(quantities, func(q runlog.Quantity) string { return strings.TrimPrefix(q.String(), runlog.Measures+".") })
}

func cells(summary *runlog.Summary, quantities []runlog.Quantity) []string {
	return lists.Map(quantities, func(q runlog.Quantity) string { return Estimate(summary.Of(q.Kind, q.Of)) })
}

func appendNew[T comparable](list []T, item T) []T {
	if slices.Contains(list, item) {
		return list
	}
	return append(list, item)
}
