package stdlib_test

import (
	"path/filepath"
	"strings"
	"testing"

	"epish/internal/jobs/experiment"
	"epish/luabind"
)

// TestStdlib runs the tests that are written in Lua with testdata/check.lua.
func TestStdlib(t *testing.T) {
	files, err := filepath.Glob("testdata/*_test.lua")
	if err != nil || len(files) == 0 {
		t.Fatal("there are no tests in testdata", err)
	}
	for _, file := range files {
		t.Run(filepath.Base(file), func(t *testing.T) {
			seed := uint64(1)
			job := experiment.NewJob(experiment.Options{Database: filepath.Join(t.TempDir(), "epish.db"), Seed: &seed})
			var stdout strings.Builder
			session := luabind.NewSession(luabind.Options{Stdout: &stdout, Job: job})
			defer session.Close()
			if err := session.RunFile(t.Context(), file); err != nil {
				t.Errorf("%v\n%s", err, luabind.Traceback(err))
			}
			if err := job.Close(); err != nil {
				t.Error(err)
			}
			if report := stdout.String(); strings.Contains(report, "FAIL") || !strings.Contains(report, "PASS") {
				t.Error("\n" + report)
			}
		})
	}
}
