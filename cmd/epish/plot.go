package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"epish/internal/drawing/figures"
	"epish/internal/drawing/render"
	"epish/internal/formats/safetext"
	"epish/internal/results/runlog"
)

type plotFlags struct {
	figures.Plot
	number        int
	all, caption  bool
	out           string
	width, height float64
}

func (a *app) plotCommand() *cobra.Command {
	var f plotFlags
	command := &cobra.Command{
		Use:   "plot [RUN]",
		Short: "Draw a logged run, or its sweep or comparison",
		Long: `Draws a run from the log alone, in the terminal or as PNG, SVG or PDF. Without a
number it draws the newest. The flags are the options of result:plot and fit:plot.`,
		Example: `  epish plot
  epish plot 3 --out run3.png
  epish plot 3 --kind histogram --y final.R
  epish plot 3 --kind incidence --strata child,adult
  epish plot 5 --kind posterior --out pairs.png
  epish plot 4 --all --x beta --y peak.I --by n --out sweep.pdf`,
		Args:              takesRun(0, &f.number),
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE:              a.workOnLog(func(ctx context.Context, log *runlog.Log, _ []string) error { return f.draw(ctx, log) }),
	}
	flags := command.Flags()
	flags.SortFlags = false
	flags.StringVarP(&f.out, "out", "o", "", "the `FILE` to write, ending in .png, .svg or .pdf")
	flags.BoolVar(&f.all, "all", false, "draw the whole sweep or comparison that the run is part of")
	declareChoice(command, (*string)(&f.Kind), "kind", figures.Kinds, "")
	flags.StringSliceVar(&f.States, "states", nil, "the `STATES` to draw, such as I,R")
	flags.StringSliceVar(&f.Strata.Names, "strata", nil, "the `STRATA` that get a panel each, true for the first 25, or false for the whole population")
	declareChoice(command, &f.Band, "band", figures.Bands, "")
	flags.Var(countFlag(&f.Traces, math.MaxInt32), "traces", "how many single replicates to draw with the curves")
	flags.Var(countFlag(&f.Replicate, math.MaxInt32), "replicate", "the one that a tree shows (default 1)")
	flags.StringVar(&f.X, "x", "", "the `PARAMETER` along the x axis")
	flags.StringSliceVar(&f.Y, "y", nil, "`QUANTITIES` such as final.R, end_time or measures.cost, or a fit's columns or parameters")
	flags.StringVar(&f.Z, "z", "", "the `QUANTITY` that a heat map shows")
	flags.StringSliceVar(&f.By, "by", nil, "`PARAMETERS` whose values get a colour each")
	flags.StringSliceVar(&f.Panels, "panels", nil, "`PARAMETERS` whose values get a panel each")
	flags.Var(parsed("NAME=VALUE", f.addCondition), "where", "keep only the runs with this parameter")
	flags.BoolVar(&f.Share, "share", false, "divide counts by the population at the start")
	flags.Var(countFlag(&f.Bins, math.MaxInt32), "bins", "the number of a histogram's bins")
	flags.BoolVar(&f.XAxis.Log, "logx", false, "make the x axis logarithmic")
	flags.BoolVar(&f.YAxis.Log, "logy", false, "make the y axis logarithmic")
	flags.StringVar(&f.Title, "title", "", "the `TEXT` above the plot")
	flags.BoolVar(&f.caption, "caption", true, "put a note below curves that cut-off replicates may have made wrong")
	flags.Float64Var(&f.width, "width", 0, "the width in `INCHES`")
	flags.Float64Var(&f.height, "height", 0, "the height in `INCHES`")
	return command
}

func (f *plotFlags) addCondition(text string) error {
	name, value, ok := strings.Cut(text, "=")
	if !ok {
		return errors.New("write it as --where n=100")
	}
	f.Where = append(f.Where, figures.Cell{Column: name, Value: figures.Parse(value)})
	return nil
}

func (f *plotFlags) draw(ctx context.Context, log *runlog.Log) error {
	run, err := log.RunOrLast(ctx, f.number)
	if err != nil {
		return err
	}
	if names := f.Strata.Names; names != nil && len(names) == 0 {
		return errors.New("--strata is empty; name at least one, or give false for the whole population")
	} else if len(names) == 1 && (names[0] == "true" || names[0] == "false") {
		f.Strata = figures.Strata{All: names[0] == "true", None: names[0] == "false"}
	}
	runs := figures.Runs{run}
	// These flags mean nothing to one run alone.
	if f.all || f.By != nil || f.Where != nil || f.Z != "" || f.Kind == figures.Heat || f.X != "" && f.Y != nil {
		if runs, err = run.Siblings(ctx); err != nil {
			return err
		}
	}
	f.Data = runs
	figure, notes, err := figures.Figure(ctx, f.Plot)
	if err != nil {
		return err
	}
	for _, note := range notes {
		fmt.Fprintln(os.Stderr, safetext.Line(cmp.Or(f.out, "plot")+": "+note))
	}
	if !f.caption {
		figure.Caption = nil
	}
	if f.out == "" {
		return figure.Print(os.Stdout, render.TerminalOf(os.Stdout))
	}
	figure.Width, figure.Height = f.width, f.height
	return wrote(f.out, figure.Save(f.out))
}
