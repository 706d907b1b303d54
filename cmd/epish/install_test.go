package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"epish/internal/testkit/testenv"
)

// doesTheMainJob runs an installed epish in an empty folder.
func doesTheMainJob(t *testing.T, epish string) {
	f := &folder{T: t, path: t.TempDir(), env: testenv.UserEnv(t, epish)}
	f.finish(f.start(epish, "examples", "sir"))
	f.finish(f.start(epish, "run", "sir.lua"))
	if got := f.query("epish.db", "select status, completed from runs"); got != "done,200" {
		t.Errorf("the log holds %q", got)
	}
}

func TestGoInstallFromAFreshClone(t *testing.T) {
	testenv.Long(t)
	git := testenv.Program(t, "git")
	if _, err := os.Stat(filepath.Join(testenv.Root(), ".git")); err != nil {
		t.Skip("needs a git checkout")
	}
	bin := t.TempDir()
	f := &folder{T: t, path: t.TempDir(), env: append(os.Environ(), "GOBIN="+bin)}
	f.finish(f.start(git, "clone", "--quiet", "file://"+testenv.Root(), "."))
	f.finish(f.start("go", "install", "./cmd/epish"))
	doesTheMainJob(t, filepath.Join(bin, "epish"))
}

func TestReleaseArchive(t *testing.T) {
	testenv.Long(t)
	f := &folder{T: t, path: t.TempDir(), env: os.Environ()}
	archive := f.finish(f.start(testenv.Program(t, "bash"), filepath.Join(testenv.Root(), ".ci", "release"), "."))
	f.finish(f.start(testenv.Program(t, "tar"), "-xzf", strings.TrimSpace(archive), "--strip-components=1"))
	for _, name := range []string{"README.md", "LICENSE", "docs/tutorial.md", "epi.d.lua", "licenses/github.com/yuin/gopher-lua/LICENSE"} {
		_, err := os.Stat(filepath.Join(f.path, name))
		f.check(err)
	}
	doesTheMainJob(t, filepath.Join(f.path, "epish"))
}

func TestABuildWithoutCgoSaysWhatToInstall(t *testing.T) {
	testenv.Long(t)
	f := &folder{T: t, path: testenv.Root(), env: append(os.Environ(), "CGO_ENABLED=0")}
	build := f.start("go", "build", "-o", os.DevNull, "./cmd/epish")
	if code := build.exitCode(); code == 0 || !strings.Contains(build.stderr.String(), "apt install gcc") {
		t.Errorf("the build exited with %d\n%s", code, &build.stderr)
	}
}
