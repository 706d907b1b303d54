package repl

import (
	"context"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"

	"epish/internal/base/spell"
	"epish/internal/formats/tabular"
	"epish/internal/results/report"
	"epish/internal/results/runlog"
)

// LogCommands returns the commands that read the run log, which open returns.
func LogCommands(open func(context.Context) (*runlog.Log, error)) []Command {
	onLog := func(do func(context.Context, *runlog.Log, string) error) func(context.Context, string) error {
		return func(ctx context.Context, argument string) error {
			log, err := open(ctx)
			if err != nil {
				return err
			}
			return do(ctx, log, argument)
		}
	}
	names := func() []string {
		log, err := open(context.Background())
		if err != nil {
			return nil
		}
		columns, _ := schema(context.Background(), log)
		return slices.Concat(append(slices.Collect(maps.Values(columns)), runlog.PublicTables)...)
	}
	return []Command{
		{Name: ".sql", Argument: "QUERY", Help: "query the run log", Words: names,
			Run: onLog(func(ctx context.Context, log *runlog.Log, query string) error {
				return report.Query(ctx, log, os.Stdout, tabular.Table, query)
			})},
		{Name: ".runs", Help: "list the runs; epi.result(3) brings back run 3",
			Run: onLog(func(ctx context.Context, log *runlog.Log, _ string) error {
				return report.Runs(ctx, log, os.Stdout, tabular.Table)
			})},
		{Name: ".schema", Argument: "[TABLE]", Help: "list the log's tables and their columns",
			Words: func() []string { return runlog.PublicTables }, Run: onLog(printSchema)},
	}
}

// schema returns the columns of each public table.
func schema(ctx context.Context, log *runlog.Log) (map[string][]string, error) {
	columns := map[string][]string{}
	for _, name := range runlog.PublicTables {
		var table runlog.Table
		if err := log.Query(ctx, &table, "SELECT * FROM "+name+" LIMIT 0"); err != nil {
			return nil, err
		}
		columns[name] = table.Columns
	}
	return columns, nil
}

func printSchema(ctx context.Context, log *runlog.Log, only string) error {
	if only != "" && !slices.Contains(runlog.PublicTables, only) {
		return spell.Unknown("table", only, runlog.PublicTables)
	}
	columns, err := schema(ctx, log)
	if err != nil {
		return err
	}
	var rows [][]string
	for _, name := range runlog.PublicTables {
		if only == "" || only == name {
			rows = append(rows, []string{name, strings.Join(columns[name], ", ")})
		}
	}
	_, err = fmt.Print(tabular.Align(rows, tabular.Left))
	return err
}
