// Package luatest runs Lua in tests, in a fresh session with a run log of its own.
package luatest

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"epish/internal/jobs/experiment"
	"epish/luabind"
)

// Run runs source as test.lua with seed 1, and returns what it printed.
func Run(t testing.TB, source string) string {
	t.Helper()
	stdout, _, err := Try(t, source)
	if err != nil {
		t.Fatalf("%v\n%s", err, luabind.Traceback(err))
	}
	return stdout
}

// Prints fails unless source prints want, space at either end aside.
func Prints(t testing.TB, source, want string) {
	t.Helper()
	if got := strings.TrimSpace(Run(t, source)); got != strings.TrimSpace(want) {
		t.Errorf("printed\n%s\nwant\n%s", got, want)
	}
}

// Fails fails unless source ends in an error that contains each of want.
func Fails(t testing.TB, source string, want ...string) {
	t.Helper()
	_, _, err := Try(t, source)
	if err == nil {
		t.Errorf("no error from\n%s\nwant %q", source, want)
		return
	}
	for _, part := range want {
		if !strings.Contains(err.Error(), part) {
			t.Errorf("the error is\n%v\nwant %q in it", err, part)
		}
	}
}

// Notes fails unless what source writes to standard error contains each of want or, with none, is empty.
func Notes(t testing.TB, source string, want ...string) {
	t.Helper()
	_, notes, err := Try(t, source)
	missing := slices.ContainsFunc(want, func(part string) bool { return !strings.Contains(notes, part) })
	if err != nil || missing || want == nil && notes != "" {
		t.Errorf("%s\nhas the notes %q and the error %v, want %q", source, notes, err, want)
	}
}

// Try is like Run but returns any error. Each of change may alter the job's options.
func Try(t testing.TB, source string, change ...func(*experiment.Options)) (stdout, stderr string, err error) {
	t.Helper()
	seed := uint64(1)
	options := experiment.Options{Database: filepath.Join(t.TempDir(), "epish.db"), Seed: &seed}
	for _, apply := range change {
		apply(&options)
	}
	job := experiment.NewJob(options)
	var out, notes strings.Builder
	session := luabind.NewSession(luabind.Options{Stdout: &out, Stderr: &notes, Job: job})
	defer session.Close()
	err = session.RunScript(t.Context(), "test.lua", []byte(source))
	if closeErr := job.Close(); closeErr != nil {
		t.Error(closeErr)
	}
	return out.String(), notes.String(), err
}
