package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"epish/internal/base/lists"
	"epish/internal/formats/tabular"
	"epish/internal/results/export"
	"epish/internal/results/runlog"
)

type exportFlags struct {
	spans             []runlog.Span
	table, query, out string
	format            tabular.Format
	params            bool
	layout            string
	hub               export.Hub
}

func (a *app) exportCommand() *cobra.Command {
	var f exportFlags
	command := &cobra.Command{
		Use:   "export [RUN...]",
		Short: "Write runs as CSV, JSON or Parquet",
		Long: `Writes a table of the log, with a row for each observation: of the runs named,
such as 3 or 4-9, or else of all. The ending of --out gives the format. If it has
none of .csv, .json and .parquet it is a folder, which gets a file for each table.

With --layout it writes a fit's draws as R's posterior reads them, or a forecast's
quantiles as forecast hubs take them. Without a number it then takes the newest.`,
		Example: `  epish export 3 > outcomes.csv
  epish export 3 --table series --out series.parquet
  epish export 3 --table stratum_outcomes
  epish export 4-9 --params --out sweep.csv
  epish export 5 --layout posterior --out draws.csv
  epish export 6-7 --layout hubverse --location US --target "cases=wk inc case"
  epish export --format parquet --out tables
  epish export --query "select run, avg(end_time) from replicates group by run" --format json`,
		ValidArgsFunction: cobra.NoFileCompletions,
		Args:              func(_ *cobra.Command, args []string) error { return f.check(args) },
		RunE:              a.workOnLog(func(ctx context.Context, log *runlog.Log, _ []string) error { return f.export(ctx, log) }),
	}
	declareChoice(command, &f.table, "table", runlog.PublicTables, " (default outcomes or, for fits, draws)")
	declareFormat(command, &f.format, export.Formats)
	command.Flags().StringVarP(&f.out, "out", "o", "", "the `FILE` or folder to write (default standard output)")
	command.Flags().BoolVar(&f.params, "params", false, "add a column for each parameter")
	command.Flags().StringVar(&f.query, "query", "", "write the result of this `SQL` in place of a table")
	f.declareLayout(command)
	command.MarkFlagsMutuallyExclusive("query", "table")
	command.MarkFlagsMutuallyExclusive("query", "params")
	for _, other := range []string{"query", "table", "params"} {
		command.MarkFlagsMutuallyExclusive("layout", other)
	}
	return command
}

func (f *exportFlags) check(args []string) error {
	for _, text := range args {
		span, err := parseSpan(text)
		if err != nil {
			return err
		}
		f.spans = append(f.spans, span)
	}
	named := export.FormatOf(f.out)
	switch info, _ := os.Stat(f.out); {
	case f.query != "" && f.spans != nil:
		return errors.New("--query picks its own runs; leave out their numbers")
	case f.layout != hubLayout && (f.hub.Location+f.hub.ReferenceDate != "" || f.hub.Targets != nil || f.hub.Levels != nil):
		return errors.New("--location, --reference-date, --target and --quantiles are for --layout hubverse")
	case named != "" && f.format.Name != "" && named != f.format.Name:
		return fmt.Errorf("the format is %s, but the name %s ends in .%s", f.format.Name, f.out, named)
	case named == "" && f.out != "" && (f.query+f.layout != "" || filepath.Ext(f.out) != "" && (info == nil || !info.IsDir())):
		return export.UnknownFormat(f.out)
	case f.out == "" && f.format.Name == "parquet" && onTerminal(os.Stdout):
		return errors.New("Parquet is not text; name a file with --out")
	}
	f.format.Name = cmp.Or(f.format.Name, named, export.Formats[0])
	return nil
}

func (f *exportFlags) export(ctx context.Context, log *runlog.Log) error {
	if f.query != "" {
		return f.write(log, f.out, export.Query{Text: f.query}.Rows(ctx, log))
	}
	if f.layout != "" {
		return f.exportLayout(ctx, log)
	}
	selection, err := export.Select(ctx, log, f.spans, f.params)
	if err != nil {
		return err
	}
	tables, toFolder := []string{cmp.Or(f.table, "outcomes")}, f.out != "" && export.FormatOf(f.out) == ""
	if toFolder && f.table == "" {
		tables = runlog.PublicTables
	} else if f.table == "" && f.spans != nil {
		runs, err := f.runs(ctx, log)
		if err != nil {
			return err
		}
		if lists.All(runs, isFit) {
			tables = []string{"draws"}
		}
	}
	for _, table := range tables {
		query, err := selection.Table(ctx, log, table)
		if err != nil {
			return err
		}
		path := f.out
		if toFolder {
			path = filepath.Join(f.out, table+"."+f.format.Name)
		}
		if err := f.write(log, path, query.Rows(ctx, log)); err != nil {
			return err
		}
	}
	return f.noteCutOffs(ctx, log, tables)
}

// runs returns those that are named, or else all.
func (f *exportFlags) runs(ctx context.Context, log *runlog.Log) ([]*runlog.Run, error) {
	runs, err := log.Runs(ctx)
	return slices.DeleteFunc(runs, func(run *runlog.Run) bool {
		named := func(s runlog.Span) bool { return s.First <= run.Number && run.Number <= s.Last }
		return f.spans != nil && !slices.ContainsFunc(f.spans, named)
	}), err
}

// noteCutOffs says which of the tables that go on beyond the end of a replicate may be wrong there.
func (f *exportFlags) noteCutOffs(ctx context.Context, log *runlog.Log, tables []string) error {
	tables = slices.DeleteFunc(slices.Clone(tables), func(table string) bool { return !export.IsOverTime(table) })
	if len(tables) == 0 {
		return nil
	}
	runs, err := f.runs(ctx, log)
	if err != nil {
		return err
	}
	for _, table := range tables {
		note, err := export.Note(ctx, runs, table)
		if err != nil {
			return err
		}
		if note != "" {
			notef("%s: %s", table, note)
		}
	}
	return nil
}

func (f *exportFlags) write(log *runlog.Log, path string, rows export.Rows) error {
	if path == "" {
		return printFrom(log, f.format.Raw, func(out io.Writer) error { return export.Write(out, f.format, rows) })
	}
	return wrote(path, export.WriteFile(path, f.format, rows))
}
