package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"epish/internal/results/export"
	"epish/internal/results/posterior"
	"epish/internal/results/runlog"
)

const drawsLayout, hubLayout = "posterior", "hubverse"

func (f *exportFlags) declareLayout(command *cobra.Command) {
	flags := command.Flags()
	declareChoice(command, &f.layout, "layout", []string{drawsLayout, hubLayout}, ", in place of a table")
	flags.StringVar(&f.hub.Location, "location", "", "the hub's `NAME` for the place (default "+export.DefaultLocation+")")
	flags.StringVar(&f.hub.ReferenceDate, "reference-date", "", "the `DATE` from which the hub's horizons count (default the data's last)")
	flags.Float64SliceVar(&f.hub.Levels, "quantiles", nil, "the hub's `LEVELS`, in place of the usual 23")
	flags.Lookup("quantiles").DefValue = ""
	flags.Var(parsed("COLUMN=NAME", func(text string) error {
		column, name, named := strings.Cut(text, "=")
		if !named {
			column, name = "", text
		}
		f.hub.Targets = append(f.hub.Targets, export.Target{Column: column, Name: name})
		return nil
	}), "target", "write this observed column, under the hub's name for it (default all, under their own)")
}

func isFit(run *runlog.Run) bool { return run.Kind == runlog.Fit }

func (f *exportFlags) exportLayout(ctx context.Context, log *runlog.Log) error {
	runs, err := f.layoutRuns(ctx, log)
	if err != nil {
		return err
	}
	var (
		rows  export.Rows
		notes []string
	)
	if f.layout == hubLayout {
		rows, notes, err = f.hub.Quantiles(ctx, runs)
	} else {
		rows, notes, err = drawsOf(ctx, runs)
	}
	if err != nil {
		return err
	}
	for _, note := range notes {
		notef("%s: %s", f.layout, note)
	}
	return f.write(log, f.out, rows)
}

// layoutRuns returns the runs named, or else the newest that suit the layout.
func (f *exportFlags) layoutRuns(ctx context.Context, log *runlog.Log) ([]*runlog.Run, error) {
	if _, err := log.Numbers(ctx, f.spans); err != nil {
		return nil, err
	}
	runs, err := f.runs(ctx, log)
	if err != nil || f.spans != nil {
		return runs, err
	}
	noun, suits := "fit", isFit
	if f.layout == hubLayout {
		noun, suits = "forecast", func(run *runlog.Run) bool { return run.IsForecast() }
	}
	for _, run := range slices.Backward(runs) {
		if suits(run) {
			return run.Siblings(ctx)
		}
	}
	return nil, fmt.Errorf("there is no %s in %s", noun, log.Name())
}

func drawsOf(ctx context.Context, runs []*runlog.Run) (rows export.Rows, notes []string, err error) {
	if len(runs) > 1 || !isFit(runs[0]) {
		return nil, nil, errors.New("--layout posterior is for one run that is a fit; name one, or none for the newest")
	}
	f, err := posterior.Read(ctx, runs[0])
	if err != nil {
		return nil, nil, err
	}
	if note := f.Unfinished(); note != "" {
		notes = append(notes, note)
	}
	return export.Draws(f), notes, nil
}
