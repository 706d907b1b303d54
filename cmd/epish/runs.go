package main

import (
	"context"
	"io"

	"github.com/spf13/cobra"

	"epish/internal/formats/tabular"
	"epish/internal/results/report"
	"epish/internal/results/runlog"
)

func (a *app) runsCommand() *cobra.Command {
	command := &cobra.Command{
		Use:               "runs",
		Short:             "List the runs in the log",
		Example:           "  epish runs\n  epish runs --db all.db --format csv",
		Args:              takes(0, 0),
		ValidArgsFunction: cobra.NoFileCompletions,
	}
	format := tabular.Table
	declareFormat(command, &format, tabular.Formats)
	command.RunE = a.workOnLog(func(ctx context.Context, log *runlog.Log, _ []string) error {
		return printFrom(log, format.Raw, func(out io.Writer) error { return report.Runs(ctx, log, out, format) })
	})
	return command
}
