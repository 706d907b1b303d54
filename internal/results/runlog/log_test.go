package runlog

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"epish/engine"
)

func TestANewLogIsMarkedAndInWAL(t *testing.T) {
	log := newLog(t)
	wantRows(t, log, "pragma application_id", "[[1162889555]]")
	wantRows(t, log, "pragma user_version", "[[3]]")
	wantRows(t, log, "pragma journal_mode", "[[wal]]")
}

func TestWALCanBeTurnedOff(t *testing.T) {
	t.Setenv("EPISH_NO_WAL", "1")
	log := newLog(t)
	addRun(t, log, 0, ending(3))
	wantRows(t, log, "pragma journal_mode", "[[delete]]")
}

func TestALogLeavesWALWhereThatCannotWork(t *testing.T) {
	path := filepath.Join(t.TempDir(), "copied.db")
	log, err := Create(t.Context(), path, WAL)
	check(t, err)
	addRun(t, log, 0, ending(3))
	check(t, log.Close())

	t.Setenv("EPISH_NO_WAL", "1")
	log = createAt(t, path)
	wantRows(t, log, "pragma journal_mode", "[[delete]]")
	wantRows(t, log, "select final from outcomes where state = 'I'", "[[3]]")
}

func TestOtherFilesAreRefusedUntouched(t *testing.T) {
	database := func(statements string) func(string) {
		return func(path string) {
			db := openWriter(path, nil)
			_, err := db.Exec(statements)
			check(t, err)
			check(t, db.Close())
		}
	}
	for name, c := range map[string]struct {
		make func(path string)
		want string
	}{
		"text":    {func(path string) { check(t, os.WriteFile(path, []byte("a,b\n1,2\n"), 0o666)) }, "not an epish run log"},
		"foreign": {database("pragma journal_mode = wal; create table runs (x)"), "not an epish run log"},
		"newer":   {database(fmt.Sprintf("pragma application_id = %d; pragma user_version = 99", applicationID)), "newer version"},
	} {
		path := filepath.Join(t.TempDir(), name)
		c.make(path)
		before, _ := os.ReadFile(path)
		_, err := Create(t.Context(), path, WAL)
		wantError(t, err, c.want)
		_, err = Open(t.Context(), path)
		wantError(t, err, c.want)
		after, _ := os.ReadFile(path)
		if files, _ := filepath.Glob(path + "*"); !bytes.Equal(before, after) || len(files) != 1 {
			t.Errorf("%s was changed, or has side files: %v", name, files)
		}
	}
}

func TestPlacesThatCannotHoldALog(t *testing.T) {
	folder := t.TempDir()
	_, err := Create(t.Context(), folder, WAL)
	wantError(t, err, "is not a file")
	_, err = Create(t.Context(), filepath.Join(folder, "absent", "a.db"), WAL)
	wantError(t, err, "its folder does not exist")
	_, err = Open(t.Context(), filepath.Join(folder, "a.db"))
	wantError(t, err, "there is no run log")
	if left, _ := os.ReadDir(folder); len(left) > 0 {
		t.Errorf("%v were made", left)
	}
}

func TestADamagedLogIsNamed(t *testing.T) {
	path := filepath.Join(t.TempDir(), "cut.db")
	log, err := Create(t.Context(), path, WAL)
	check(t, err)
	check(t, log.Close())
	check(t, os.Truncate(path, 5000))
	if log, err = Open(t.Context(), path); err == nil {
		defer log.Close()
		_, err = log.Runs(t.Context())
	}
	wantError(t, err, "cut.db is damaged")
}

func TestANameIsTakenLiterally(t *testing.T) {
	for _, name := range []string{"a b.db", "what?mode=memory", "#1.db", "%41.db", "it's \"é\".db", ":memory:"} {
		path := filepath.Join(t.TempDir(), name)
		addRun(t, createAt(t, path), 0, ending(1))
		if info, err := os.Stat(path); err != nil || info.Size() == 0 {
			t.Errorf("%s was not written: %v", name, err)
		}
	}
}

func TestAWriteIsWholeOrNothing(t *testing.T) {
	log, job := newLog(t), &Job{}
	runs, err := log.Begin(t.Context(), job, []Spec{{Ordinal: 1, States: []string{"S", "I"}, Replicates: 3}})
	check(t, err)
	write := func(replicates ...int) error {
		progress := Progress{Run: runs[0]}
		for _, replicate := range replicates {
			result := ending(replicate)
			result.Replicate = replicate
			progress.Results = append(progress.Results, result)
		}
		return log.Append(t.Context(), job, []Progress{progress})
	}
	check(t, write(2))
	wantError(t, write(1, 2), "another process is logging the same replicates")
	wantRows(t, log, "select status, completed, (select count(*) from replicates), (select count(*) from outcomes) from runs", "[[running 1 1 2]]")
	check(t, write(3, 1))
	wantRows(t, log, "select status, completed from runs", "[[done 3]]")
}

func TestAnInterruptionEndsTheWaitForALock(t *testing.T) {
	log := newLog(t)
	other := openWriter(string(log.at), nil)
	defer other.Close()
	_, err := other.Exec("begin immediate")
	check(t, err)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err = log.Begin(ctx, &Job{}, []Spec{{Ordinal: 1}})
	wantError(t, err, "another process keeps")
}

func TestOneLogServesManyGoroutines(t *testing.T) {
	log := newLog(t)
	run := addRun(t, log, 0, ending(2), ending(4))
	var readers sync.WaitGroup
	for range 4 {
		readers.Go(func() {
			for range 10 {
				if summary, err := run.Summary(t.Context()); err != nil || summary.Of("final", "I").Mean != 3 {
					t.Errorf("read %v, %v", summary, err)
				}
			}
		})
	}
	for range 10 {
		addRun(t, log, 0, ending(9))
	}
	readers.Wait()
}

func TestDeletingRuns(t *testing.T) {
	log := newLog(t)
	for i := range 5 {
		addRun(t, log, 0, ending(i, engine.Measure{Name: "cost", Value: 1}))
	}
	_, err := log.Delete(t.Context(), Span{1, 1}, Span{6, 6})
	wantError(t, err, "there is no run 6")
	deleted, err := log.Delete(t.Context(), Span{3, 99}, Span{1, 1}, Span{4, 4})
	check(t, err)
	if got := NameNumbers("run", deleted); got != "runs 1, 3-5" {
		t.Errorf("deleted %s", got)
	}
	for _, table := range []string{"runs", "replicates", "outcomes", "measures"} {
		wantRows(t, log, "select distinct run from "+table, "[[2]]")
	}
	wantRows(t, log, "select count(*) from jobs", "[[1]]")
	if run := addRun(t, log, 0, ending(1)); run.Number != 6 {
		t.Errorf("the next run is %d; a number was used again", run.Number)
	}
}

func TestAQueryForOneRunUsesAnIndex(t *testing.T) {
	const runs = 10_000
	log, job := newLog(t), &Job{}
	specs := make([]Spec, runs)
	for i := range specs {
		specs[i] = Spec{Ordinal: i + 1, Kind: Sweep, Sweep: "wide", Name: fmt.Sprint("point ", i), States: []string{"S", "I"}, Replicates: 1}
	}
	entered, err := log.Begin(t.Context(), job, specs)
	check(t, err)
	var progress []Progress
	for _, run := range entered {
		result := ending(1)
		result.Replicate, result.Series = 1, &engine.Series{Every: 1, Counts: [][]int32{{100, 99}, {0, 1}}}
		progress = append(progress, Progress{Run: run, Results: []*engine.Result{result}})
	}
	check(t, log.Append(t.Context(), job, progress))

	queries := []string{"select * from runs where name = 'point 7'", "select t, avg(count) from series where run = 7 and state = 'I' group by t"}
	for _, table := range PublicTables {
		queries = append(queries, "select * from "+table+" where run = 7")
	}
	for _, query := range queries {
		for _, step := range rowsOf(t, log, "explain query plan "+query) {
			// json_each and a subquery scan only what an indexed row gives them.
			detail := step[3].(string)
			if strings.HasPrefix(detail, "SCAN") && !strings.Contains(detail, "VIRTUAL TABLE") && !strings.Contains(detail, "subquery") {
				t.Errorf("%s: %s", query, detail)
			}
		}
	}
	wantRows(t, log, "select t, count from series where run = 7777 and state = 'I'", "[[0 0] [1 1]]")
}

func TestNamesKeepTheirSpelling(t *testing.T) {
	for name, want := range map[string]any{
		"7": int64(7), "-3": int64(-3), "007": "007", "+7": "+7", "1e5": "1e5", "-0": "-0", "Zoë": "Zoë",
		"12345678901234567890": "12345678901234567890", "": nil,
	} {
		if got := nameValue(name); got != want {
			t.Errorf("%q is stored as %#v, want %#v", name, got, want)
		}
	}
}

func TestALogOnANetworkIsSeenThroughLinks(t *testing.T) {
	local, remote := t.TempDir(), t.TempDir()
	remote, err := filepath.EvalSymlinks(remote)
	check(t, err)
	defer func(usual func(string) bool) { onNetwork = usual }(onNetwork)
	onNetwork = func(folder string) bool { return strings.HasPrefix(folder, remote) }
	check(t, os.Mkdir(filepath.Join(remote, "inner"), 0o777))
	t.Chdir(local)
	for link, target := range map[string]string{"file.db": filepath.Join(remote, "a.db"), "folder": filepath.Join(remote, "inner"), "twice.db": "folder/b.db"} {
		check(t, os.Symlink(target, link))
	}
	for name, want := range map[string]bool{"file.db": false, "twice.db": false, "folder/c.db": false, "folder/../d.db": false, "local.db": true} {
		if got := createAt(t, name).at.usesWAL(); got != want {
			t.Errorf("that %s uses WAL is %t", name, got)
		}
	}
}

func TestALogThatIsMovedInUseSaysSo(t *testing.T) {
	log := newLog(t)
	addRun(t, log, 0, ending(3))
	moved := filepath.Join(t.TempDir(), "moved.db")
	check(t, os.Rename(string(log.at), moved))
	_, err := log.Begin(t.Context(), &Job{}, []Spec{{Ordinal: 1}})
	wantError(t, err, "was deleted, moved or replaced")
	wantRows(t, createAt(t, moved), "select count(*) from outcomes", "[[2]]")
}
