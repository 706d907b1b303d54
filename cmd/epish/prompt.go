package main

import (
	"context"
	"fmt"
	"os"

	"epish/internal/base/version"
	"epish/internal/jobs/experiment"
	"epish/internal/terminal/repl"
	"epish/luabind"
)

// prompt runs a script, unless that is empty, and then the REPL.
func (a *app) prompt(flags *scriptFlags, script string) error {
	return a.inSession(flags, os.Stdin, func(job *experiment.Job, session *luabind.Session) error {
		options := repl.Options{
			Interpreter: session,
			Commands:    repl.LogCommands(job.Log),
			Banner:      fmt.Sprintf("epish %s. Type help() for help, and Ctrl-D to leave. Runs are kept in %s.", version.String(), a.database),
			HistoryFile: repl.HistoryFile(),
			Report:      reportEntry,
			Abandon:     abandon,
		}
		if script != "" {
			source, err := os.ReadFile(script)
			if err != nil {
				return session.RunFile(context.Background(), script) // which explains
			}
			options.Start = func(ctx context.Context) (string, error) { return session.Begin(ctx, script, source) }
		}
		if err := repl.Run(options); err != nil {
			return err
		}
		return job.Finish(context.Background())
	})
}

func reportEntry(err error) error {
	if _, exited := luabind.ExitCode(err); exited {
		return err
	}
	showError("", err)
	return nil
}
