//go:build linux

package main

import (
	"bufio"
	"database/sql"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"epish/internal/testkit/testenv"
)

func TestAScriptThatOpensItsLogLosesNoRun(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	f.write("other.lua", smallRun)
	f.check(os.Symlink("epish.db", f.at("link")))
	f.write("nosy.lua", smallRun+`
		for _, name in ipairs { "epish.db", "epish.db-shm", "epish.db-wal", "link" } do
			io.open(name):close()
			for _ in io.lines(name) do end
			for _, read in ipairs { dofile, loadfile, epi.csv.read, epi.json.read, epi.graph.load } do pcall(read, name) end
		end
		assert(os.execute("epish runs && epish run other.lua && test -e epish.db-wal") == 0)
		`+smallRun)
	f.epish("run", "nosy.lua")
	f.wantRows("epish.db", "select group_concat(file order by run), (select * from pragma_integrity_check) from runs", `"nosy.lua,other.lua,nosy.lua",ok`)
}

func TestTheLogIsNoInputOfItsOwnRuns(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	f.write("nosy.lua", smallRun+` io.open("epish.db"):close() `+smallRun)
	f.epish("run", "nosy.lua")
	f.epish("run", "nosy.lua", "--resume")
	f.epish("replay", "2")
}

func TestTheStockShellRespectsTheLocks(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	f.write("other.lua", smallRun)
	f.write("nosy.lua", fmt.Sprintf(`%s io.open("epish.db"):close()
		assert(os.execute("%s epish.db 'select count(*) from runs' && epish run other.lua") == 0) %[1]s`, smallRun, testenv.Program(t, "sqlite3")))
	f.epish("run", "nosy.lua")
	f.wantRows("epish.db", "select group_concat(file, ' ' order by run) from runs", "nosy.lua other.lua nosy.lua")
}

// readEveryWay uses a log that cannot be written.
func (f *folder) readEveryWay(database string) {
	f.Helper()
	f.write("ask.lua", `assert(epi.sql("select count(*) as n from runs")[1].n == 1)`)
	for _, command := range []string{"runs", "show", "export", "replay 1", "run ask.lua"} {
		f.epish(append(strings.Fields(command), "--db", database)...)
	}
	for _, command := range []string{"run small.lua", "delete 1", "sql --write vacuum", "submit small.lua --shards 2 --dry-run"} {
		f.wantFailure(append(strings.Fields(command), "--db", database), "cannot write "+database, "read-only for you")
	}
	f.wantNoSideFiles()
}

func TestReadingLocksNobodyOut(t *testing.T) {
	t.Parallel()
	f, other := sharedFolder(t)
	f.epish("run", "small.lua")
	f.shell("chmod 444 epish.db")
	f.readEveryWay("epish.db")
	f.shell("chmod 644 epish.db")
	if other != nil {
		other.readEveryWay("epish.db")
	}
	f.epish("run", "small.lua")

	f.shell("mkdir archive && cp epish.db archive/old.db && ln -s archive/old.db link.db")
	f.epish("delete", "2", "--db", "link.db")
	f.shell("chmod 555 archive")
	f.readEveryWay("link.db")
	f.shell("chmod 444 archive/old.db")
	f.readEveryWay("link.db")
	f.shell("chmod 755 archive")
}

func TestAnotherUserSeesALogThatIsInUse(t *testing.T) {
	t.Parallel()
	f, other := sharedFolder(t)
	if other == nil {
		t.Skip("needs root, to act as two users")
	}
	f.epish("run", "small.lua")
	// Each entry of a prompt prints a line when it is done.
	prompt := func(user *folder) func(entry string) string {
		p := user.prepare("epish")
		p.Stdout = nil
		typed, err := p.StdinPipe()
		user.check(err)
		printed, err := p.StdoutPipe()
		user.check(err)
		user.check(p.Start())
		t.Cleanup(func() { _, _ = typed.Close(), p.Wait() })
		lines := bufio.NewReader(printed)
		return func(entry string) string {
			fmt.Fprintf(typed, "print(pcall(function() return %s end))\n", entry)
			line, _ := lines.ReadString('\n')
			return line
		}
	}
	write, read := prompt(f), prompt(other)
	for runs := 1; runs <= 3; runs++ {
		if got := read(`epi.sql("select count(*) as n from runs")[1].n`); got != fmt.Sprintf("true\t%d\n", runs) {
			t.Errorf("of %d runs the other user reads %s", runs, got)
		}
		if got := write("(" + smallRun + ").run"); got != fmt.Sprintf("true\t%d\n", runs+1) {
			t.Errorf("the owner gets %s", got)
		}
	}
}

// Other programs, and earlier releases, leave side files when they read.
func TestSideFilesLeftByOthersAreCleared(t *testing.T) {
	t.Parallel()
	f, other := sharedFolder(t)
	f.epish("run", "small.lua")
	const leave = ": > epish.db-wal && head -c 32768 /dev/zero > epish.db-shm && chmod 444 epish.db-*"
	f.shell(leave)
	f.epish("run", "small.lua")
	f.wantNoSideFiles()
	if other != nil {
		other.shell(leave)
		f.epish("run", "small.lua")
		f.wantNoSideFiles()

		f.check(os.Chmod(f.path, 0o777|os.ModeSticky)) // as /tmp is
		other.shell(leave)
		f.wantFailure([]string{"run", "small.lua"}, "epish.db-shm", "ask them")
	}
}

func mergedLog(t *testing.T) *folder {
	f := newFolder(t)
	f.write("small.lua", smallRun)
	f.epish("run", "sweep.lua", "--shard", "1/1", "--db", "part.db")
	f.epish("merge", "part.db")
	f.wantRows("epish.db", "pragma journal_mode", "delete")
	return f
}

func TestAPipeThatIsNotReadHoldsUpNoRun(t *testing.T) {
	t.Parallel()
	f := mergedLog(t)
	for _, command := range [][]string{{"sql", "--format", "csv", "select * from events where run < 7"}, {"export", "1-6", "--table", "events"}} {
		want := f.epish(command...)
		p := f.prepare("epish", command...)
		p.Stdout = nil
		pipe, err := p.StdoutPipe()
		f.check(err)
		f.check(p.Start())
		printed := bufio.NewReader(pipe)
		_, err = printed.Peek(1)
		f.check(err)
		f.epish("run", "small.lua")
		got, err := io.ReadAll(printed)
		if f.finish(p); err != nil || string(got) != want || len(want) < 2<<16 {
			t.Errorf("%v printed %d bytes, want %d, which must overfill a pipe", command, len(got), len(want))
		}
	}
}

func TestARunThatWaitsSaysSoAndOutlastsASignal(t *testing.T) {
	t.Parallel()
	f := mergedLog(t)
	f.write("endless.lua", `epi.run { model = epi.models.sir { beta = 3, gamma = 1 }, space = epi.graph.complete { n = 20000 },
		init = { I = 9 }, record = { events = true }, replicates = 1e6 }`)
	p := f.start("epish", "run", "endless.lua", "--workers", "1")
	f.await("a replicate", func() bool { return f.query("epish.db", "select completed > 0 from runs where run = 7") == "1" })

	other, err := sql.Open("sqlite3", f.at("epish.db")+"?_busy_timeout=60000")
	f.check(err)
	defer other.Close()
	unfinished, err := other.Query("select * from outcomes")
	f.check(err)
	defer unfinished.Close()
	if !unfinished.Next() {
		t.Fatal(unfinished.Err())
	}
	says := func(text string) { f.await(text, func() bool { return strings.Contains(p.stderr.String(), text) }) }
	says("waiting for another process to unlock epish.db")
	f.check(p.Process.Signal(syscall.SIGTERM))
	says("keeping the finished replicates")
	f.check(unfinished.Close())
	if code := p.exitCode(); code != exitInterrupted {
		t.Errorf("it exited with %d: %s", code, &p.stderr)
	}
	f.wantRows("epish.db", "select status from runs where run = 7", "interrupted")
}

func TestAFileSystemWithoutLocks(t *testing.T) {
	t.Parallel()
	for _, failure := range []string{"ENOSYS", "ENOLCK"} {
		f := newFolder(t)
		source, err := filepath.Abs("testdata/nolocks.c")
		f.check(err)
		f.finish(f.start(testenv.Program(t, "cc"), "-shared", "-fPIC", "-DFAILURE="+failure, "-o", "nolocks.so", source))
		f.write("small.lua", smallRun)
		f.epish("run", "small.lua")
		f.env = append(f.env, "LD_PRELOAD="+f.at("nolocks.so"))
		for _, database := range []string{"epish.db", "new.db"} {
			f.wantFailure([]string{"run", "small.lua", "--db", database}, database+": its file system refuses the locks", "--db")
		}
		f.wantRows("epish.db", "select status from runs", "done")
		f.wantNoSideFiles()
	}
}

func TestShardsTakeALogOutOfWAL(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	f.write("small.lua", smallRun)
	f.epish("run", "small.lua")
	f.epish("run", "small.lua", "--db", "all.db")
	for _, shard := range []string{"1/2", "2/2"} {
		f.epish("run", "small.lua", "--shard", shard, "--db", "epish.db")
		f.wantRows("epish.db", "pragma journal_mode", "delete")
	}
	f.epish("merge", "--db", "all.db", "epish.db")
	f.wantRows("all.db", "pragma journal_mode", "wal")
}
