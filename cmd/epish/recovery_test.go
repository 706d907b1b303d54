//go:build unix

package main

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"epish/internal/testkit/testenv"
)

// runSweep returns the arguments that run sweep.lua into a log.
func runSweep(database string, more ...string) []string {
	return append([]string{"run", "sweep.lua", "--seed", "7", "--set", "replicates=120", "--db", database}, more...)
}

func TestKilledAndResumedRunsEndAsAnUnbrokenOne(t *testing.T) { killAndResume(t, 2) }

func TestManyMoreKills(t *testing.T) {
	testenv.Long(t)
	killAndResume(t, 24)
}

// killAndResume runs the sweep in some rounds, every other one without WAL, and
// kills it at random moments until it gets to its end.
func killAndResume(t *testing.T, rounds int) {
	t.Parallel()
	f, random := newFolder(t), rand.New(rand.NewPCG(1, uint64(rounds)))
	start := time.Now()
	printed := f.epish(runSweep("whole.db")...)
	whole, want := time.Since(start), f.content("whole.db")
	kills := 0
	for round := range rounds {
		database := fmt.Sprintf("round%d.db", round)
		f.env = append(f.env, "EPISH_NO_WAL="+strings.Repeat("1", round%2))
		// The moments come ever later, so that a round ends however slow the machine gets.
		for latest := whole / 8; ; latest += latest / 4 {
			p := f.start("epish", runSweep(database, "--resume", "--workers", fmt.Sprint(1+random.IntN(3)))...)
			timer := time.AfterFunc(time.Duration(random.Int64N(int64(latest))), func() { _ = p.Process.Kill() })
			code := p.exitCode()
			if timer.Stop(); code >= 0 {
				if code != 0 || p.stdout.String() != printed {
					t.Fatalf("the resumed run exited with %d and printed\n%s%s\nwant\n%s", code, &p.stdout, &p.stderr, printed)
				}
				break
			}
			kills++
			if info, err := os.Stat(filepath.Join(f.path, database)); err == nil && info.Size() > 0 {
				f.wantSound(database)
			}
		}
		f.wantContent(database, want)
	}
	if t.Logf("%d kills", kills); kills == 0 {
		t.Error("no run was killed")
	}
}

func TestShardsMergeIntoTheLogOfOneMachine(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	printed := f.epish(runSweep("whole.db")...)
	for shard := 1; shard <= 3; shard++ {
		f.epish(runSweep(fmt.Sprintf("part%d.db", shard), "--shard", fmt.Sprint(shard, "/3"), "--workers", fmt.Sprint(shard))...)
	}
	f.epish("merge", "--db", "all.db", "part3.db", "part1.db", "part2.db", "part1.db")
	f.wantContent("all.db", f.content("whole.db"))
	if again := f.epish(runSweep("all.db", "--resume")...); again != printed {
		t.Errorf("from the merged log the script prints\n%s\nwant\n%s", again, printed)
	}
	f.epish("replay", "4", "--db", "all.db")
}

// A limit on the size of files fails a write as a full disk does.
func TestAFullDiskLosesNothing(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	f.epish(runSweep("whole.db")...)
	want := f.content("whole.db")
	for _, noWAL := range []string{"", "1"} {
		f.env = append(f.env, "EPISH_NO_WAL="+noWAL)
		database := "full" + noWAL + ".db"
		for _, blocks := range []string{"1000", "2000"} {
			p := f.start("sh", append([]string{"-c", `ulimit -f "$0" && exec epish "$@"`, blocks}, runSweep(database, "--resume")...)...)
			if code := p.exitCode(); code != 1 || !strings.Contains(p.stderr.String(), "free some space and run again with --resume") {
				t.Fatalf("within %s blocks it exited with %d: %s", blocks, code, &p.stderr)
			}
			f.wantSound(database)
		}
		f.epish(runSweep(database, "--resume")...)
		f.wantContent(database, want)
	}
}

func TestASignalKeepsTheFinishedReplicates(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	f.write("stuck.lua", `pcall(epi.run, {
		model = epi.models.sir { beta = 1, gamma = 1 }, space = epi.graph.complete { n = 10 }, init = { I = 1 },
		finish = function(sim) while sim.replicate > 3 do pcall(math.sqrt, 2) end end, replicates = 10,
	}) print("it went on")`)
	for _, signal := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM} {
		database := fmt.Sprintf("signal%d.db", signal)
		p := f.start("epish", "run", "stuck.lua", "--db", database, "--workers", "1")
		f.awaitReplicates(database)
		f.await("three replicates", func() bool { return f.query(database, "select status, completed from runs") == "running,3" })
		f.check(p.Process.Signal(signal))
		if code := p.exitCode(); code != exitInterrupted || p.stdout.String() != "" || !strings.Contains(p.stderr.String(), "kept 3 of 10 replicates in run 1") {
			t.Errorf("after %v it exited with %d and wrote %s%s", signal, code, &p.stdout, &p.stderr)
		}
		if got := f.query(database, "select status, count(*) from runs join replicates using (run)"); got != "interrupted,3" {
			t.Errorf("after %v the log has %s", signal, got)
		}
	}
}

func TestSeveralProcessesShareALog(t *testing.T) {
	t.Parallel()
	const writers = 4
	for _, noWAL := range []string{"", "1"} {
		f := newFolder(t)
		f.env = append(f.env, "EPISH_NO_WAL="+noWAL)
		var running []*process
		for range writers {
			running = append(running, f.start("epish", "run", "sweep.lua", "--seed", "7"))
		}
		f.awaitReplicates("epish.db")
		for range 5 {
			if got := f.query("epish.db", "select (select sum(completed) from runs) - (select count(*) from replicates)"); got != "0" {
				t.Errorf("a query saw half a write: %s", got)
			}
		}
		for _, p := range running {
			f.finish(p)
		}
		// Each of the six runs was made by every writer, with the same results.
		got := f.query("epish.db", `select count(*), min(copies), max(copies) from (
			select count(*) as copies from (
				select count(*) as n, sum(end_time) as total from runs join replicates using (run) where status = 'done' group by run)
			where n = 30 group by total)`)
		if want := fmt.Sprintf("6,%d,%[1]d", writers); got != want {
			t.Errorf("the log has %s different runs and copies of each, want %s", got, want)
		}
	}
}
