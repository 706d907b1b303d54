// Package testenv skips tests whose needs this machine does not meet.
package testenv

import (
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"testing"
)

// Missing skips the test for want of something that .ci/run installs. In CI
// it fails the test instead, so that none is skipped unnoticed.
func Missing(t testing.TB, what string) {
	t.Helper()
	if os.Getenv("EPISH_CI") != "" {
		t.Fatalf("%s is missing; add its package to .ci/run", what)
	}
	t.Skipf("needs %s", what)
}

// Program returns the path of a program, or skips the test.
func Program(t testing.TB, name string) string {
	t.Helper()
	for _, candidate := range []string{name, filepath.Join("/usr/sbin", name)} {
		if path, err := exec.LookPath(candidate); err == nil {
			return path
		}
	}
	Missing(t, name)
	return ""
}

// Python returns an interpreter that can import the modules, or skips the test.
func Python(t testing.TB, modules ...string) string {
	t.Helper()
	program := "import sys"
	for _, module := range modules {
		program += ", " + module
	}
	// Debian's packages serve only Debian's interpreter, which PATH may hide.
	for _, python := range []string{"/usr/bin/python3", "python3"} {
		if exec.CommandContext(t.Context(), python, "-c", program).Run() == nil {
			return python
		}
	}
	Missing(t, "a python3 that can "+program)
	return ""
}

// R returns an Rscript that can load a package, or skips the test.
func R(t testing.TB, name string) string {
	t.Helper()
	rscript := Program(t, "Rscript")
	if exec.CommandContext(t.Context(), rscript, "-e", "library("+name+")").Run() != nil {
		Missing(t, "R's "+name)
	}
	return rscript
}

// Root returns the top folder of the checkout.
func Root() string {
	_, file, _, _ := runtime.Caller(0)
	return filepath.Join(filepath.Dir(file), "..", "..", "..")
}

// Shared returns the path of a file in the optional data folder ../shared,
// beside the checkout, or skips the test.
func Shared(t testing.TB, elements ...string) string {
	t.Helper()
	path := filepath.Join(Root(), "..", "shared", filepath.Join(elements...))
	if _, err := os.Stat(path); err != nil {
		t.Skipf("needs %s", path)
	}
	return path
}

// Long skips the test unless EPISH_LONG_TESTS is set.
func Long(t testing.TB) {
	t.Helper()
	if os.Getenv("EPISH_LONG_TESTS") == "" {
		t.Skip("long; set EPISH_LONG_TESTS=1")
	}
}
