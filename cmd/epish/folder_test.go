package main

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"
)

// folder is a place to run epish in, which holds testdata/sweep.lua.
type folder struct {
	*testing.T
	path string
	env  []string
	// user, unless nil, is who runs the programs.
	user *syscall.Credential
}

func newFolder(t *testing.T) *folder { return folderAt(t, t.TempDir()) }

func folderAt(t *testing.T, path string) *folder {
	f := &folder{T: t, path: path, env: append(os.Environ(), "EPISH_DB=")}
	script, err := os.ReadFile("testdata/sweep.lua")
	f.check(errors.Join(err, os.MkdirAll(path, 0o777)))
	f.write("sweep.lua", string(script))
	return f
}

func (f *folder) check(err error) {
	f.Helper()
	if err != nil {
		f.Fatal(err)
	}
}

func (f *folder) at(name string) string { return filepath.Join(f.path, name) }

func (f *folder) write(name, text string) {
	f.Helper()
	f.check(os.MkdirAll(filepath.Dir(f.at(name)), 0o777))
	f.check(os.WriteFile(f.at(name), []byte(text), 0o666))
}

// process is a program that has been started, and is ended with the test at the latest.
type process struct {
	*exec.Cmd
	stdout, stderr output
}

// output may be read while its process runs.
type output struct {
	mutex sync.Mutex
	text  strings.Builder
}

func (o *output) Write(p []byte) (int, error) {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	return o.text.Write(p)
}

func (o *output) String() string {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	return o.text.String()
}

func (f *folder) start(program string, args ...string) *process {
	f.Helper()
	p := f.prepare(program, args...)
	f.check(p.Start())
	return p
}

func (f *folder) prepare(program string, args ...string) *process {
	if f.user != nil && program == "epish" {
		program = filepath.Join(f.path, program) // the test's own is out of other users' reach
	}
	p := &process{Cmd: exec.CommandContext(f.Context(), program, args...)}
	p.Dir, p.Env, p.Stdout, p.Stderr = f.path, f.env, &p.stdout, &p.stderr
	p.SysProcAttr = &syscall.SysProcAttr{Credential: f.user}
	return p
}

// exitCode waits for the process. It is -1 if a signal ended it.
func (p *process) exitCode() int {
	_ = p.Wait() // the code says enough
	return p.ProcessState.ExitCode()
}

// finish waits for a process that must succeed, and returns its output.
func (f *folder) finish(p *process) string {
	f.Helper()
	if code := p.exitCode(); code != 0 {
		f.Fatalf("%s exited with %d\n%s", p, code, &p.stderr)
	}
	return p.stdout.String()
}

func (f *folder) epish(args ...string) string {
	f.Helper()
	return f.finish(f.start("epish", args...))
}

// wantFailure runs epish, which must exit with 1 and write each of parts to standard error.
func (f *folder) wantFailure(args []string, parts ...string) *process {
	f.Helper()
	p := f.start("epish", args...)
	code := p.exitCode()
	for _, part := range parts {
		if code != exitError || !strings.Contains(p.stderr.String(), part) {
			f.Errorf("%s exited with %d and wrote %.1000s\nwant %q in it", p, code, p.stderr.String(), part)
		}
	}
	return p
}

func (f *folder) wantRows(database, query, want string) {
	f.Helper()
	if got := f.query(database, query); got != want {
		f.Errorf("in %s, %s gives\n%s\nwant\n%s", database, query, got, want)
	}
}

// query returns the rows of a query as CSV, without the header.
func (f *folder) query(database, query string) string {
	f.Helper()
	query = strings.ReplaceAll(query, "\n", " ") // so that the header is one line
	_, rows, _ := strings.Cut(f.epish("sql", "--db", database, "--format", "csv", "--raw", query), "\n")
	return strings.TrimSpace(rows)
}

// await polls until something holds. Its limit is far beyond the slowest machine's need.
func (f *folder) await(what string, holds func() bool) {
	f.Helper()
	for start := time.Now(); !holds(); time.Sleep(50 * time.Millisecond) {
		if time.Since(start) > 3*time.Minute {
			f.Fatalf("gave up waiting for %s", what)
		}
	}
}

// awaitReplicates waits until a log, which may not exist yet, has some.
func (f *folder) awaitReplicates(database string) {
	f.Helper()
	f.await("a replicate", func() bool {
		p := f.start("epish", "sql", "--db", database, "select 'found' as it from replicates limit 1")
		return p.exitCode() == 0 && strings.Contains(p.stdout.String(), "found")
	})
}

// contentQueries read all of the public schema but the clock's times.
var contentQueries = []string{
	"select run, name, sweep, script, seed, replicates, completed, status, version, batch from runs order by run",
	"select * from params order by run, name",
	"select * from replicates order by run, replicate",
	"select * from outcomes order by run, replicate, state",
	"select * from series order by run, replicate, state, t",
	"select * from stratum_outcomes order by run, replicate, stratum, state",
	"select * from stratum_series where state = 'I' order by run, replicate, stratum, t",
	"select * from incidence where state = 'I' order by run, replicate, t",
	"select * from measures order by run, replicate, seq",
	"select * from events order by run, replicate, seq",
}

func (f *folder) content(database string) []string {
	f.Helper()
	var tables []string
	for _, query := range contentQueries {
		tables = append(tables, f.query(database, query))
	}
	return tables
}

func (f *folder) wantContent(database string, want []string) {
	f.Helper()
	for i, table := range f.content(database) {
		if table != want[i] || table == "" {
			f.Errorf("%s is not the log of an unbroken run in: %s\n%.500s\nwant\n%.500s", database, contentQueries[i], table, want[i])
		}
	}
}

// wantSound fails unless a log of sweep.lua is undamaged and has whole replicates
// only: each with its outcomes, its series and, where they are logged, all its events.
func (f *folder) wantSound(database string) {
	f.Helper()
	const query = `select (select * from pragma_integrity_check),
		(select count(*) from runs where completed != (select count(*) from replicates r where r.run = runs.run)),
		(select count(*) from replicates r join runs using (run) where
			json_array_length(states) != (select count(*) from outcomes o where (o.run, o.replicate) = (r.run, r.replicate)) or
			json_array_length(states) != (select count(*) from samples s where (s.run, s.replicate) = (r.run, r.replicate)) or
			run in (2, 4) and events != (select count(*) from events e where (e.run, e.replicate) = (r.run, r.replicate))),
		(select count(*) from (select run, replicate from outcomes union select run, replicate from events
			union select run, replicate from measures except select run, replicate from replicates))`
	if got := f.query(database, query); got != "ok,0,0,0" {
		f.Fatalf("the integrity of %s, its miscounted runs, partial replicates and stray rows are %s", database, got)
	}
}

// sharedFolder returns a folder with small.lua as its owner, for whom permissions
// count, sees it. Only root can act as a second user, so other may be nil.
func sharedFolder(t *testing.T) (owner, other *folder) {
	path, err := os.MkdirTemp("", "epish-shared")
	if err != nil {
		t.Fatal(err)
	}
	owner = folderAt(t, path)
	t.Cleanup(func() { owner.check(os.RemoveAll(path)) })
	owner.write("small.lua", smallRun)
	if os.Geteuid() != 0 {
		return owner, nil
	}
	program, err := exec.LookPath("epish")
	owner.check(err)
	owner.finish(owner.start("sh", "-c", `{ ln -L "$0" epish || cp "$0" epish; } && chmod a+rwX . && chmod a+rX *`, program))
	second := *owner
	owner.user, second.user = &syscall.Credential{Uid: 60001, Gid: 60001}, &syscall.Credential{Uid: 60002, Gid: 60002}
	return owner, &second
}

func (f *folder) shell(line string) { f.Helper(); f.finish(f.start("sh", "-c", line)) }

func (f *folder) wantNoSideFiles() {
	f.Helper()
	if left, _ := filepath.Glob(f.at("*.db-*")); left != nil {
		f.Errorf("%v were left", left)
	}
}
