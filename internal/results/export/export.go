// Package export writes the run log's tables, a fit's draws and a forecast's quantiles as CSV, JSON or Parquet.
package export

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"epish/internal/formats/tabular"
	"epish/internal/results/report"
	"epish/internal/results/runlog"
)

// Formats lists the formats, each of which is also the ending of its files.
var Formats = []string{"csv", "json", "parquet"}

// FormatOf returns the format that a file's name stands for, or "".
func FormatOf(path string) string {
	if format := strings.ToLower(strings.TrimPrefix(filepath.Ext(path), ".")); slices.Contains(Formats, format) {
		return format
	}
	return ""
}

// UnknownFormat is the error of a file's name that stands for none.
func UnknownFormat(path string) error {
	return fmt.Errorf("cannot tell the format of %q; end its name in .csv, .json or .parquet", path)
}

// Query selects rows.
type Query struct {
	Text string
	Args []any
}

// Selection is some runs of a log.
type Selection struct {
	// condition picks them from any public table.
	condition string
	// params get a column each.
	params []string
}

// Select picks the runs in spans, or all if there are none. With params, their
// tables get a column for each parameter.
func Select(ctx context.Context, log *runlog.Log, spans []runlog.Span, params bool) (Selection, error) {
	s := Selection{condition: "true"}
	if spans != nil {
		numbers, err := log.Numbers(ctx, spans)
		if err != nil {
			return s, err
		}
		// A list, because SQLite refuses over a thousand conditions.
		s.condition = "run IN (" + strings.ReplaceAll(strings.Trim(fmt.Sprint(numbers), "[]"), " ", ",") + ")"
	}
	if !params {
		return s, nil
	}
	var names runlog.Table
	err := log.Query(ctx, &names, "SELECT name FROM params WHERE "+s.condition+" GROUP BY name ORDER BY min(run), min(position)")
	for _, row := range names.Rows {
		s.params = append(s.params, fmt.Sprint(row[0]))
	}
	return s, err
}

// Table returns the query for one of runlog.PublicTables.
func (s Selection) Table(ctx context.Context, log *runlog.Log, table string) (Query, error) {
	var empty runlog.Table
	if err := log.Query(ctx, &empty, "SELECT * FROM "+table+" LIMIT 0"); err != nil {
		return Query{}, err
	}
	query, taken := Query{Text: "SELECT exported.*"}, empty.Columns
	for _, name := range s.params {
		if table == "params" {
			break
		}
		column := name
		for slices.Contains(taken, column) {
			column = "param_" + column
		}
		taken, query.Args = append(taken, column), append(query.Args, name)
		query.Text += `, (SELECT value FROM params WHERE params.run = exported.run AND params.name = ?) AS "` +
			strings.ReplaceAll(column, `"`, `""`) + `"`
	}
	query.Text += " FROM " + table + " AS exported WHERE " + s.condition
	return query, nil
}

// Rows gives a header and then rows to a sink, as often as it is called.
type Rows func(runlog.Sink) error

// Rows returns the result of the query.
func (q Query) Rows(ctx context.Context, log *runlog.Log) Rows {
	return func(sink runlog.Sink) error { return log.Query(ctx, sink, q.Text, q.Args...) }
}

// Write writes rows in one of Formats.
func Write(out io.Writer, format tabular.Format, produce Rows) error {
	if format.Name == "parquet" {
		return writeParquet(out, produce)
	}
	return report.Rows(out, format, produce)
}

// WriteFile is Write to a file, which appears only once it is whole.
func WriteFile(path string, format tabular.Format, produce Rows) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	partial := fmt.Sprintf("%s.%d.part", path, os.Getpid())
	file, err := os.Create(partial)
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", path, errors.Unwrap(err))
	}
	defer os.Remove(partial)
	if err := errors.Join(Write(file, format, produce), file.Close()); err != nil {
		return err
	}
	return os.Rename(partial, path)
}
