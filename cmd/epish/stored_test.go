package main

import (
	"bytes"
	"database/sql"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"epish/internal/base/version"
	"epish/internal/results/runlog"
	"epish/internal/testkit/testenv"
)

// Each folder of testdata/formats holds a log of one format, and the CSV of its
// public tables as that version exported them. Never change or remove one.
func eachStoredLog(t *testing.T, test func(f *folder)) {
	formats, err := filepath.Glob("testdata/formats/*")
	if err != nil || len(formats) == 0 {
		t.Fatalf("no stored logs: %v", err)
	}
	for _, format := range formats {
		t.Run(filepath.Base(format), func(t *testing.T) {
			t.Parallel()
			f, _ := sharedFolder(t)
			f.check(os.CopyFS(f.at("stored"), os.DirFS(format)))
			f.shell("cp stored/stored.db epish.db")
			test(f)
		})
	}
}

// wantStoredTables fails unless a log has the stored runs, with the columns where they were.
func (f *folder) wantStoredTables(database string) {
	f.Helper()
	tables, _ := filepath.Glob(f.at("stored/*.csv"))
	if len(tables) < 8 {
		f.Errorf("only %d tables are kept", len(tables))
	}
	for _, file := range tables {
		want, err := os.ReadFile(file)
		f.check(err)
		columns, _, _ := strings.Cut(string(want), "\n")
		table := strings.TrimSuffix(filepath.Base(file), ".csv")
		if now := f.query(database, "select group_concat(name order by cid) from pragma_table_info('"+table+"')"); !strings.HasPrefix(now, `"`+columns) {
			f.Errorf("%s has the columns %s, want %s first", table, now, columns)
		}
		query := "select " + columns + " from " + table + " where run <= 6"
		if got := f.epish("export", "--db", database, "--raw", "--query", query); got != string(want) {
			f.Errorf("%s gives\n%.800s\nwant\n%.800s", query, got, want)
		}
	}
}

// alter changes a log behind epish's back, which would migrate it.
func (f *folder) alter(database, statements string) {
	f.Helper()
	db, err := sql.Open("sqlite3", f.at(database))
	f.check(err)
	_, err = db.Exec(statements)
	f.check(errors.Join(err, db.Close()))
}

func TestStoredLogsKeepOpening(t *testing.T) {
	eachStoredLog(t, func(f *folder) {
		before, err := os.ReadFile(f.at("epish.db"))
		f.check(err)
		f.shell("cp epish.db locked.db && chmod 444 locked.db")
		for _, database := range []string{"epish.db", "locked.db"} {
			f.wantStoredTables(database)
			for run := range strings.Lines(f.query(database, "select run from runs")) {
				f.epish("show", "--db", database, strings.TrimSpace(run))
			}
			f.epish("plot", "--db", database, "1", "--out", "first.svg")
			f.epish("export", "--db", database, "--out", "tables")
			if after, _ := os.ReadFile(f.at(database)); !bytes.Equal(before, after) {
				f.Errorf("reading changed %s", database)
			}
		}
		f.wantNoSideFiles()
		f.epish("run", "small.lua")
		f.wantRows("epish.db", "pragma user_version", "3")
		f.wantStoredTables("epish.db")
	})
}

func TestStoredLogsCanBeMerged(t *testing.T) {
	eachStoredLog(t, func(f *folder) {
		f.shell("cp epish.db part.db")
		f.alter("part.db", "update jobs set shard = 1, shards = 1")
		f.shell("chmod 444 part.db")
		f.epish("merge", "part.db", "--db", "new.db")
		f.wantStoredTables("new.db")
		f.epish("merge", "part.db")
		f.wantStoredTables("epish.db")
		f.wantRows("epish.db", "select count(*) from runs where status = 'done'", "12")
	})
}

func TestStoredLogsCanBeResumed(t *testing.T) {
	eachStoredLog(t, func(f *folder) {
		f.write("study.lua", f.epish("show", "1", "--script"))
		const first = "select * from outcomes where run = 1 and replicate = 1"
		want := f.query("epish.db", first)
		// The job is taken back to when it had logged one replicate.
		undo := fmt.Sprintf("update jobs set finished = 0, version = '%s'; update run_records set status = 'running', completed = 1;", version.String())
		for table := range strings.Lines(f.query("epish.db", `select t.name || ' where run > 1' || iif(count(*) = 2, ' or replicate > 1', '')
			from sqlite_schema t, pragma_table_info(t.name) c where t.type = 'table' and c.name in ('run', 'replicate') group by t.name`)) {
			undo += "delete from " + table + ";"
		}
		f.alter("epish.db", undo)
		f.epish("run", "study.lua", "--resume")
		f.wantRows("epish.db", "select count(*), min(run), max(job) from runs where status = 'done'", "6,1,1")
		f.wantRows("epish.db", first, want)
	})
}

func TestTheStockShellReadsEveryPublicTable(t *testing.T) {
	sqlite := testenv.Program(t, "sqlite3")
	f := fitFolder(t)
	f.epish("run", "sweep.lua", "--seed", "1", "--set", "replicates=5")
	f.epish("run", "chains.lua")
	for _, table := range runlog.PublicTables {
		want := f.query("epish.db", "select count(*) from "+table)
		if got := strings.TrimSpace(f.finish(f.start(sqlite, "epish.db", "select count(*) from (select * from "+table+" limit 1e9)"))); got != want || got == "0" {
			t.Errorf("sqlite3 reads %s rows of %s, want %s", got, table, want)
		}
	}
	for _, table := range []string{"series", "incidence", "stratum_series", "stratum_incidence"} {
		sum := "select cast(sum(t * count) as integer) from " + table
		if got, want := strings.TrimSpace(f.finish(f.start(sqlite, "epish.db", sum))), f.query("epish.db", sum); got != want {
			t.Errorf("sqlite3 gives %s for %s, want %s", got, sum, want)
		}
	}
}
