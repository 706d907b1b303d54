package runlog

import (
	"context"
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"epish/engine"
	_ "epish/internal/testkit/testenv/fixedseed"
)

// failer is what testing.T and rapid.T have in common.
type failer interface {
	Helper()
	Fatalf(format string, args ...any)
}

func check(t failer, err error) {
	t.Helper()
	if err != nil {
		t.Fatalf("%v", err)
	}
}

func wantError(t *testing.T, err error, part string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), part) {
		t.Errorf("the error is %v, want one with %q", err, part)
	}
}

func newLog(t testing.TB) *Log {
	t.Helper()
	return createAt(t, filepath.Join(t.TempDir(), "epish.db"))
}

func createAt(t testing.TB, path string) *Log {
	t.Helper()
	log, err := Create(t.Context(), path, WAL)
	check(t, err)
	t.Cleanup(func() { check(t, log.Close()) })
	return log
}

// addRun logs a run of the states S and I in a job of its own, each result in
// a write of its own.
func addRun(t failer, log *Log, tmax float64, results ...*engine.Result) *Run {
	t.Helper()
	return addRunOf(t, log, Spec{TMax: tmax}, results...)
}

func addRunOf(t failer, log *Log, spec Spec, results ...*engine.Result) *Run {
	t.Helper()
	ctx, job := context.Background(), &Job{}
	spec.Ordinal, spec.Kind, spec.States, spec.Replicates = 1, Single, []string{"S", "I"}, len(results)
	runs, err := log.Begin(ctx, job, []Spec{spec})
	check(t, err)
	for i, result := range results {
		result.Replicate = i + 1
		check(t, log.Append(ctx, job, []Progress{{Run: runs[0], Results: []*engine.Result{result}}}))
	}
	run, err := log.Run(ctx, runs[0].Number)
	check(t, err)
	return run
}

// ending returns a result in which infected of 100 agents are left in I.
func ending(infected int, measures ...engine.Measure) *engine.Result {
	return &engine.Result{
		EndTime: 1, EndedBy: engine.Absorbed, Measures: measures,
		Outcomes: []engine.Outcome{{State: "S", Final: 100 - infected}, {State: "I", Final: infected}},
	}
}

func rowsOf(t failer, log *Log, query string, args ...any) [][]any {
	t.Helper()
	var table Table
	check(t, log.Query(context.Background(), &table, query, args...))
	return table.Rows
}

func wantRows(t *testing.T, log *Log, query, want string) {
	t.Helper()
	if got := fmt.Sprint(rowsOf(t, log, query)); got != want {
		t.Errorf("%s\ngives %s\nwant  %s", query, got, want)
	}
}
