package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"epish/internal/results/runlog"
	"epish/internal/testkit/testenv"
)

// Each folder of testdata/formats holds a log of one format, and the CSV of its
// public tables as that version exported them. Never change or remove one.
func TestStoredLogsKeepOpening(t *testing.T) {
	formats, err := filepath.Glob("testdata/formats/*")
	if err != nil || len(formats) == 0 {
		t.Fatalf("no stored logs: %v", err)
	}
	for _, format := range formats {
		inFolder(t, filepath.Base(format), func(f *folder) {
			f.check(os.CopyFS(f.path, os.DirFS(format)))
			tables, _ := filepath.Glob(filepath.Join(f.path, "*.csv"))
			if len(tables) < 8 {
				f.Errorf("only %d tables are kept", len(tables))
			}
			for _, table := range tables {
				want, err := os.ReadFile(table)
				f.check(err)
				columns, _, _ := strings.Cut(string(want), "\n")
				query := "select " + columns + " from " + strings.TrimSuffix(filepath.Base(table), ".csv")
				if got := f.epish("export", "--db", "stored.db", "--raw", "--query", query); got != string(want) {
					f.Errorf("%s gives\n%.800s\nwant\n%.800s", query, got, want)
				}
			}
			for run := range strings.Lines(f.query("stored.db", "select run from runs")) {
				f.epish("show", "--db", "stored.db", strings.TrimSpace(run))
			}
			f.epish("plot", "--db", "stored.db", "1", "--out", "first.svg")
			f.write("more.lua", smallRun)
			f.epish("run", "--db", "stored.db", "more.lua")
		})
	}
}

func TestTheStockShellReadsEveryPublicTable(t *testing.T) {
	sqlite := testenv.Program(t, "sqlite3")
	f := newFolder(t)
	f.epish("run", "sweep.lua", "--seed", "1", "--set", "replicates=5")
	for _, table := range runlog.PublicTables[:8] {
		want := f.query("epish.db", "select count(*) from "+table)
		if got := strings.TrimSpace(f.finish(f.start(sqlite, "epish.db", "select count(*) from (select * from "+table+" limit 1e9)"))); got != want || got == "0" {
			t.Errorf("sqlite3 reads %s rows of %s, want %s", got, table, want)
		}
	}
	const sum = "select cast(sum(t * count) as integer) from series"
	if got, want := strings.TrimSpace(f.finish(f.start(sqlite, "epish.db", sum))), f.query("epish.db", sum); got != want {
		t.Errorf("sqlite3 gives %s for %s, want %s", got, sum, want)
	}
}
