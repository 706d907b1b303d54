package main

import (
	"context"
	"io"
	"os"

	"github.com/spf13/cobra"

	"epish/internal/formats/tabular"
	"epish/internal/results/report"
	"epish/internal/results/runlog"
)

func (a *app) sqlCommand() *cobra.Command {
	var write bool
	command := &cobra.Command{
		Use:   "sql QUERY",
		Short: "Query the run log",
		Long: `Runs a query, which can only read unless --write is given. A QUERY of - is read
from standard input. The tables are runs, params, replicates, outcomes, series,
incidence, events, starts, measures, stratum_outcomes, stratum_series and
stratum_incidence. Beside SQLite's own functions there are sqrt, ln, log10,
exp, pow, floor, ceil, stddev, median and quantile.`,
		Example: `  epish sql "select run, state, avg(final), stddev(final) from outcomes group by run, state"
  epish sql "select * from series where run = 1" --format csv > series.csv
  epish sql - < report.sql`,
		Args:              takes(1, 1),
		ValidArgsFunction: cobra.NoFileCompletions,
	}
	format := tabular.Table
	declareFormat(command, &format, tabular.Formats)
	command.Flags().BoolVar(&write, "write", false, "allow statements that change the log")
	command.RunE = a.workOnLog(func(ctx context.Context, log *runlog.Log, args []string) error {
		query := args[0]
		if query == "-" {
			text, err := io.ReadAll(os.Stdin)
			if err != nil {
				return err
			}
			query = string(text)
		}
		return printFrom(log, format.Raw, func(out io.Writer) error {
			if write {
				return report.Rows(out, format, func(sink runlog.Sink) error { return log.Exec(ctx, sink, query) })
			}
			return report.Query(ctx, log, out, format, query)
		})
	})
	return command
}
