package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"epish/internal/base/spell"
	"epish/internal/formats/safetext"
	"epish/internal/formats/tabular"
	"epish/internal/results/runlog"
	"epish/internal/terminal/spool"
)

// declareChoice adds a flag that takes one of some words.
func declareChoice(command *cobra.Command, choice *string, name string, words []string, remark string) {
	command.Flags().Var(parsed(strings.ToUpper(name), func(text string) error {
		if *choice = text; !slices.Contains(words, text) {
			return spell.Unknown(name, text, words)
		}
		return nil
	}), name, strings.Join(words, ", ")+remark)
	_ = command.RegisterFlagCompletionFunc(name, // it fails only for a flag that is missing
		cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp))
}

// declareFormat adds --format and --raw, for a command that prints rows.
func declareFormat(command *cobra.Command, format *tabular.Format, names []string) {
	declareChoice(command, &format.Name, "format", names, " (default "+names[0]+")")
	command.Flags().BoolVar(&format.Raw, "raw", false, "leave text in CSV as it is, though a spreadsheet or a terminal may run it")
}

func onTerminal(file *os.File) bool { return term.IsTerminal(int(file.Fd())) }

// printCode prints code exactly, unless a terminal would obey part of it.
func printCode(code string) error {
	if onTerminal(os.Stdout) {
		code = safetext.Lines(safetext.UTF8(code))
	}
	_, err := fmt.Print(code)
	return err
}

// printFrom lets print write what it reads from a log to standard output. A terminal
// gets no escape characters, unless raw, and a slow pipe holds up no run.
func printFrom(log *runlog.Log, raw bool, print func(io.Writer) error) error {
	guarded := func(out io.Writer) error {
		if raw || !onTerminal(os.Stdout) {
			return print(out)
		}
		safe := safetext.NewWriter(out)
		return errors.Join(print(safe), safe.Close())
	}
	if info, err := os.Stdout.Stat(); err == nil && !info.Mode().IsRegular() && log.ReadersHoldUpWriters() {
		return spool.Through(os.Stdout, guarded)
	}
	return guarded(os.Stdout)
}

// wrote tells somebody at a terminal that a file was written, unless that failed.
func wrote(path string, err error) error {
	if err == nil && onTerminal(os.Stderr) {
		notef("wrote %s", path)
	}
	return err
}
