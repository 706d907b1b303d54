package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"epish/internal/base/spell"
	"epish/internal/base/version"
	"epish/internal/results/runlog"
)

// app holds the flags that every command takes.
type app struct{ database string }

func (a *app) commands() []*cobra.Command {
	return []*cobra.Command{
		a.runCommand(),
		a.runsCommand(),
		a.showCommand(),
		a.sqlCommand(),
		a.plotCommand(),
		a.exportCommand(),
		a.replayCommand(),
		a.deleteCommand(),
		a.submitCommand(),
		a.mergeCommand(),
		examplesCommand(),
		definitionsCommand(),
		versionCommand(),
	}
}

func newRoot() *cobra.Command {
	a := &app{database: cmp.Or(os.Getenv("EPISH_DB"), "epish.db")}
	var flags scriptFlags
	root := &cobra.Command{
		Use:   "epish",
		Short: "A workbench for stochastic epidemics",
		Long: `epish simulates stochastic epidemics. Models and experiments are Lua, and every
run is kept in a SQLite file. With no command, it opens a Lua prompt.`,
		Example: `  epish                      # the prompt; type help() there
  epish examples             # list the scripts built in
  epish run sir.lua          # run a script
  epish runs                 # list what has been run`,
		Version:       version.String(),
		Args:          noUnknownCommand,
		SilenceErrors: true,
		SilenceUsage:  true,
		RunE:          func(*cobra.Command, []string) error { return failed(a.prompt(&flags, "")) },
	}
	flags.declare(root)
	root.PersistentFlags().Var(parsed("FILE", a.setDatabase), "db", "the run log (default $EPISH_DB, or else epish.db)")
	root.SetVersionTemplate("epish {{.Version}}\n")
	root.SetFlagErrorFunc(suggestFlag)
	root.AddCommand(a.commands()...)
	return root
}

func (a *app) setDatabase(name string) error {
	if name == "" {
		return errors.New("it must name a file")
	}
	a.database = name
	return nil
}

func noUnknownCommand(root *cobra.Command, args []string) error {
	if len(args) == 0 {
		return nil
	}
	if strings.HasSuffix(args[0], ".lua") {
		return fmt.Errorf("unknown command %q; to run a script, type `epish run %[1]s`", args[0])
	}
	var names []string
	for _, command := range root.Commands() {
		if !command.Hidden {
			names = append(names, command.Name())
		}
	}
	return spell.Unknown("command", args[0], names)
}

func suggestFlag(command *cobra.Command, err error) error {
	unknown, ok := errors.AsType[*pflag.NotExistError](err)
	if !ok || unknown.GetSpecifiedShortnames() != "" {
		return err
	}
	var names []string
	command.Flags().VisitAll(func(flag *pflag.Flag) { names = append(names, "--"+flag.Name) })
	return spell.Unknown("flag", "--"+unknown.GetSpecifiedName(), names)
}

// work makes a command's RunE. Ctrl-C cancels its context, and its error gives exit code 1.
func work(do func(ctx context.Context, args []string) error) func(*cobra.Command, []string) error {
	return func(_ *cobra.Command, args []string) error {
		ctx, stop := interruptible()
		defer stop()
		err := do(runlog.WithNotes(ctx, notef), args)
		if err != nil && ctx.Err() != nil {
			return ctx.Err()
		}
		return failed(err)
	}
}

// workOnLog is work for a command that needs a run log which exists.
func (a *app) workOnLog(do func(ctx context.Context, log *runlog.Log, args []string) error) func(*cobra.Command, []string) error {
	return work(func(ctx context.Context, args []string) error {
		log, err := runlog.Open(ctx, a.database)
		if err != nil {
			return err
		}
		return errors.Join(do(ctx, log, args), log.Close())
	})
}

func failed(err error) error {
	if err == nil {
		return nil
	}
	return failure{err}
}
