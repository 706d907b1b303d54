package runlog

import (
	"context"
	"fmt"
	"slices"
)

// Span is the runs from First to Last.
type Span struct{ First, Last int }

func (s Span) String() string {
	if s.First == s.Last {
		return fmt.Sprint(s.First)
	}
	return fmt.Sprintf("from %d to %d", s.First, s.Last)
}

// Delete removes runs with all that belongs only to them, and returns their
// numbers, which are never used again. If a span has no run, it removes nothing.
func (l *Log) Delete(ctx context.Context, spans ...Span) (deleted []int, err error) {
	err = l.write(ctx, func(tx *tx) error {
		for _, span := range spans {
			var run int
			before := len(deleted)
			tx.each("SELECT run FROM run_records WHERE run BETWEEN ? AND ?", []any{span.First, span.Last}, []any{&run},
				func() { deleted = append(deleted, run) })
			if len(deleted) == before {
				return fmt.Errorf("there is no run %s in %s, so nothing was deleted; `epish runs` lists them", span, l.name)
			}
		}
		tables := []string{"run_records", "run_settings", "run_strata", "params", "fit_records"}
		for _, table := range slices.Concat(tx.tablesIn("main"), chainTables) {
			tables = append(tables, table.name)
		}
		for _, span := range spans {
			for _, table := range tables {
				tx.exec("DELETE FROM "+table+" WHERE run BETWEEN ? AND ?", span.First, span.Last)
			}
		}
		tables = []string{"jobs", "sources", "merged_shards"}
		if tx.scan(hasOriginals, nil, new(int)) {
			tables = append(tables, "originals")
		}
		for _, table := range tables {
			tx.exec("DELETE FROM " + table + " WHERE job NOT IN (SELECT job FROM run_records)")
		}
		tx.exec("DELETE FROM texts WHERE sha256 NOT IN (SELECT sha256 FROM sources)")
		return ctx.Err()
	})
	return slices.Compact(slices.Sorted(slices.Values(deleted))), err
}
