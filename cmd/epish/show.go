package main

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"epish/internal/formats/safetext"
	"epish/internal/results/report"
	"epish/internal/results/runlog"
)

func (a *app) showCommand() *cobra.Command {
	var (
		number int
		script bool
	)
	command := &cobra.Command{
		Use:   "show [RUN]",
		Short: "Show a run's outcomes and where it came from",
		Long: `Shows a run's outcomes or a fit's parameters, the table of its sweep or comparison,
and what it rests on. Without a number it shows the newest run.`,
		Example:           "  epish show\n  epish show 3\n  epish show 3 --script > again.lua",
		Args:              takesRun(0, &number),
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE: a.workOnLog(func(ctx context.Context, log *runlog.Log, _ []string) error {
			run, err := log.RunOrLast(ctx, number)
			if err != nil {
				return err
			}
			describe := report.Show
			if script {
				describe = report.Script
			}
			text, err := describe(ctx, run)
			if err != nil {
				return err
			}
			if script {
				return printCode(text)
			}
			_, err = fmt.Print(safetext.Lines(safetext.UTF8(text)))
			return err
		}),
	}
	command.Flags().BoolVar(&script, "script", false, "print only the code that made the run")
	return command
}
