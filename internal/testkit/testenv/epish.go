package testenv

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// Epish builds the command and returns its path. That takes a few seconds, so
// call it once and use subtests.
func Epish(t testing.TB) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "epish")
	build := exec.CommandContext(t.Context(), "go", "build", "-buildvcs=false", "-ldflags=-s -w", "-o", path, "./cmd/epish")
	build.Dir = Root()
	if output, err := build.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	return path
}

// UserEnv returns the environment of a new user, who has epish on the PATH and
// none of its settings.
func UserEnv(t testing.TB, epish string) []string {
	t.Helper()
	env := slices.DeleteFunc(os.Environ(), func(setting string) bool {
		return strings.HasPrefix(setting, "EPISH_") || strings.HasPrefix(setting, "XDG_") || strings.HasPrefix(setting, "NO_COLOR=")
	})
	return append(env, "HOME="+t.TempDir(), "PATH="+filepath.Dir(epish)+string(os.PathListSeparator)+os.Getenv("PATH"))
}
