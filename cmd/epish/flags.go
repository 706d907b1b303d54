package main

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
)

// parsedFlag is a flag that a function reads, so that a bad value is an error of usage.
type parsedFlag struct {
	placeholder string
	parse       func(string) error
}

func parsed(placeholder string, parse func(string) error) *parsedFlag {
	return &parsedFlag{placeholder, parse}
}

func (f *parsedFlag) Set(text string) error { return f.parse(text) }
func (f *parsedFlag) Type() string          { return f.placeholder }
func (f *parsedFlag) String() string        { return "" }

// countFlag reads a whole number from 1 to most.
func countFlag(count *int, most int) *parsedFlag {
	return parsed("N", func(text string) (err error) {
		if *count, err = strconv.Atoi(text); err != nil || *count < 1 || *count > most {
			return fmt.Errorf("it must be a whole number from 1 to %d", most)
		}
		return nil
	})
}

// takes checks the number of arguments. A negative most sets no limit.
func takes(least, most int) cobra.PositionalArgs {
	return func(command *cobra.Command, args []string) error {
		usage := "type it as: " + strings.TrimSuffix(command.UseLine(), " [flags]")
		switch {
		case len(args) < least:
			return errors.New("an argument is missing; " + usage)
		case most >= 0 && len(args) > most && strings.Contains(args[most], "=") && command.Flag("set") != nil:
			return fmt.Errorf("%q is one argument too many; did you mean --set %[1]s?", args[most])
		case most >= 0 && len(args) > most:
			return fmt.Errorf("%q is one argument too many; %s", args[most], usage)
		}
		return nil
	}
}

// takesRun checks for one argument, or with least 0 none, and reads it as a run's number.
func takesRun(least int, number *int) cobra.PositionalArgs {
	return cobra.MatchAll(takes(least, 1), func(_ *cobra.Command, args []string) (err error) {
		if len(args) > 0 {
			*number, err = parseRun(args[0])
		}
		return err
	})
}

func parseRun(text string) (int, error) {
	number, err := strconv.Atoi(text)
	if err != nil || number < 0 {
		return 0, fmt.Errorf("%q is not a run's number; `epish runs` lists them", text)
	}
	if number == 0 {
		return 0, errors.New("there is no run 0; runs count from 1")
	}
	return number, nil
}
