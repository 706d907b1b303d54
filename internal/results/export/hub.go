package export

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"epish/internal/base/lists"
	"epish/internal/base/spell"
	"epish/internal/fitting/fit"
	"epish/internal/results/posterior"
	"epish/internal/results/runlog"
)

// Hub says how a forecast hub wants its model output. What is left zero has a default.
type Hub struct {
	Location, ReferenceDate string
	Targets                 []Target
	Levels                  []float64
}

// Target is a hub's name for an observed column, which may go unsaid if there is only one.
type Target struct{ Column, Name string }

// DefaultLocation stands where none is given.
const DefaultLocation = "all"

var usualLevels = []float64{
	0.01, 0.025, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.45, 0.5, 0.55, 0.6, 0.65, 0.7, 0.75, 0.8, 0.85, 0.9, 0.95, 0.975, 0.99,
}

// Quantiles lays out a forecast, or variants of one, as the hubverse's model output. The notes say why it may not be what it seems.
func (h Hub) Quantiles(ctx context.Context, runs []*runlog.Run) (rows Rows, notes []string, err error) {
	for _, run := range runs {
		if !run.IsForecast() {
			return nil, nil, fmt.Errorf("run %d is no forecast, so it has no quantiles to export; make one with fit:forecast, or write its tables with epish export", run.Number)
		} else if run.Batch != runs[0].Batch {
			return nil, nil, fmt.Errorf("runs %d and %d are different forecasts, whose rows could not be told apart; export each by itself", runs[0].Number, run.Number)
		}
	}
	data := &runs[0].Fit.Data
	targets, errTargets := h.targets(data)
	levels, errLevels := h.levels()
	dates, errDates := h.dates(data)
	if err := cmp.Or(errTargets, errLevels, errDates); err != nil {
		return nil, nil, err
	}
	if !dates.known {
		notes = append(notes, "the data have no dates, so times stand in their place; for a hub, give the last row's date as the reference date")
	}
	if completed, planned := runlog.CountReplicates(runs); completed < planned {
		notes = append(notes, fmt.Sprintf("the log has only %d of the forecast's %d replicates", completed, planned))
	}
	table := runlog.Table{Columns: []string{"reference_date", "target", "horizon", "location", "target_end_date", "output_type", "output_type_id", "value"}}
	const scenarioAt = 5
	hasVariants := runs[0].Kind == runlog.Compare
	if hasVariants {
		table.Columns = slices.Insert(table.Columns, scenarioAt, "scenario_id")
	}
	for _, run := range runs {
		for _, target := range targets {
			prediction, err := posterior.Predict(ctx, run, target.Column)
			if err != nil {
				return nil, nil, err
			}
			if prediction.Note != "" {
				notes = append(notes, prediction.Note)
			}
			for i, t := range prediction.Times {
				horizon := int64(math.Ceil((t-dates.reference)/data.Interval() - 1e-6)) // part of an interval counts as one
				for j, value := range prediction.Quantiles(i, levels...) {
					row := []any{dates.at(dates.reference), target.Name, horizon, cmp.Or(h.Location, DefaultLocation), dates.at(t), "quantile", levels[j], value}
					if hasVariants {
						row = slices.Insert(row, scenarioAt, any(run.Name))
					}
					table.Rows = append(table.Rows, row)
				}
			}
		}
	}
	return rowsOf(table), notes, nil
}

func rowsOf(table runlog.Table) Rows {
	return func(sink runlog.Sink) error {
		err := sink.Header(table.Columns)
		for i := 0; i < len(table.Rows) && err == nil; i++ {
			err = sink.Row(table.Rows[i])
		}
		return err
	}
}

func (h Hub) targets(data *fit.Data) ([]Target, error) {
	columns := lists.Map(data.Columns, func(c fit.Column) string { return c.Name })
	if h.Targets == nil {
		return lists.Map(columns, func(name string) Target { return Target{name, name} }), nil
	}
	targets := slices.Clone(h.Targets)
	for i := range targets {
		target := &targets[i]
		if target.Column == "" && len(columns) > 1 {
			return nil, fmt.Errorf("say which column the target %q is: one of %s", target.Name, strings.Join(columns, ", "))
		}
		switch target.Column = cmp.Or(target.Column, columns[0]); {
		case !slices.Contains(columns, target.Column):
			return nil, fmt.Errorf("in target: %w", spell.Unknown("observed column", target.Column, columns))
		case target.Name == "" || slices.ContainsFunc(targets[:i], func(other Target) bool { return other.Name == target.Name }):
			return nil, fmt.Errorf("the target of %s is %q; give each column a name of its own", target.Column, target.Name)
		}
	}
	return targets, nil
}

func (h Hub) levels() ([]float64, error) {
	switch {
	case h.Levels == nil:
		return usualLevels, nil
	case len(h.Levels) == 0 || !lists.All(h.Levels, func(level float64) bool { return level >= 0 && level <= 1 }):
		return nil, errors.New("quantiles must list levels from 0 to 1, such as 0.025, 0.5 and 0.975")
	}
	return slices.Compact(slices.Sorted(slices.Values(h.Levels))), nil
}

// hubDates writes times as dates, if those are known.
type hubDates struct {
	calendar fit.Calendar
	known    bool
	// reference is the time from which horizons count.
	reference float64
}

func (d hubDates) at(t float64) any {
	if !d.known {
		return t
	}
	return d.calendar.Date(t)
}

func (h Hub) dates(data *fit.Data) (hubDates, error) {
	d := hubDates{reference: data.End()}
	if d.calendar, d.known = data.Calendar(); h.ReferenceDate == "" {
		return d, nil
	}
	date, err := time.Parse(time.DateOnly, h.ReferenceDate)
	if err != nil {
		return d, fmt.Errorf("the reference date is %q; write it as 2021-03-04", h.ReferenceDate)
	}
	if !d.known {
		d.calendar, d.known = fit.Calendar{Origin: fit.Calendar{Origin: date, Days: 1}.At(-data.End()), Days: 1}, true
	}
	d.reference = date.Sub(d.calendar.Origin).Hours() / 24 / d.calendar.Days
	return d, nil
}
