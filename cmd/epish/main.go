// Command epish is a workbench for stochastic epidemics.
package main

import (
	"context"
	"errors"
	"os"

	"github.com/spf13/cobra"

	"epish/internal/formats/safetext"
	"epish/internal/terminal/repl"
	"epish/luabind"
)

const (
	exitError       = 1
	exitUsage       = 2
	exitInterrupted = 130
)

func main() {
	command, err := newRoot().ExecuteC()
	os.Exit(conclude(command, err))
}

// failure is an error in a command's work. Any other error is one in its usage.
type failure struct{ error }

func (f failure) Unwrap() error { return f.error }

// conclude reports how a command ended and returns the exit code.
func conclude(command *cobra.Command, err error) int {
	if code, exited := luabind.ExitCode(err); exited || err == nil {
		return code
	}
	switch {
	case errors.Is(err, context.Canceled):
		notef("epish: interrupted")
		return exitInterrupted
	case errors.Is(err, repl.ErrEntryFailed):
		return exitError
	case errors.As(err, new(failure)):
		showError("epish: ", err)
		return exitError
	}
	notef("epish: %v\nSee `%s --help`.", err, command.CommandPath())
	return exitUsage
}

func showError(prefix string, err error) {
	notef("%s%v", prefix, err)
	if traceback := luabind.Traceback(err); traceback != "" {
		notef("%s", traceback)
	}
}

// notef writes a line to standard error, which takes all but results.
func notef(format string, args ...any) { safetext.Sayf(os.Stderr, format, args...) }

// sayf writes a line of results, which may quote users' text.
func sayf(format string, args ...any) { safetext.Sayf(os.Stdout, format, args...) }
