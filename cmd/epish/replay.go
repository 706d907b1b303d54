package main

import (
	"context"
	"errors"
	"strings"

	"github.com/spf13/cobra"

	"epish/internal/base/version"
	"epish/internal/jobs/experiment"
	"epish/internal/results/runlog"
	"epish/luabind"
)

func (a *app) replayCommand() *cobra.Command {
	var (
		flags  scriptFlags
		number int
	)
	command := &cobra.Command{
		Use:   "replay RUN",
		Short: "Run a logged run again and compare the results",
		Long: `Runs the code stored with a run again and says whether the results are identical,
or which input or version differs. The exit code is 0 only if they are identical.
The log is not changed.

This is the only command that executes code from a log, and that code can do
whatever Lua can. Read a stranger's with epish show RUN --script first.`,
		Example:           "  epish replay 3",
		Args:              takesRun(1, &number),
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE: a.workOnLog(func(ctx context.Context, log *runlog.Log, _ []string) error {
			run, err := log.Run(ctx, number)
			if err != nil {
				return err
			}
			if run.Version != version.String() {
				sayf("The version differs: run %d was made by epish %s, and this is %s.", number, run.Version, version.String())
			}
			verdict, err := experiment.Replay(ctx, run, a.jobOptions(&flags), executeStored)
			if err != nil {
				return err
			}
			return reportVerdict(run, verdict)
		}),
	}
	flags.declareResources(command)
	return command
}

func executeStored(ctx context.Context, job *experiment.Job, code experiment.Code) error {
	session := luabind.NewSession(luabind.Options{Job: job, ReadSource: code.ReadSource})
	defer session.Close()
	var err error
	switch script := code.Script; {
	case script.Path != "" && code.HasEntries:
		_, err = session.Begin(ctx, script.Path, []byte(script.Text))
	case script.Path != "":
		err = session.RunScript(ctx, script.Path, []byte(script.Text))
	}
	for entry := range code.Entries {
		if ctx.Err() == nil {
			_, err = session.Eval(ctx, entry) // an entry that failed then fails again, and the next goes on
		}
	}
	return err
}

func reportVerdict(run *runlog.Run, verdict *experiment.Verdict) error {
	switch {
	case len(verdict.Inputs) > 0:
		sayf("Run %d cannot be repeated: %s.", run.Number, strings.Join(verdict.Inputs, "; "))
	case verdict.Difference != "":
		sayf("Run %d differs, first in %s.", run.Number, verdict.Difference)
	default:
		sayf("Run %d is identical in all %d of its replicates.", run.Number, run.Completed)
		return nil
	}
	return errors.New("the replay failed")
}
