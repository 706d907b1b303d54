package main

import (
	"context"
	"os"

	"github.com/spf13/cobra"

	"epish/internal/jobs/experiment"
	"epish/internal/jobs/snapshot"
	"epish/luabind"
)

func (a *app) runCommand() *cobra.Command {
	var (
		flags               scriptFlags
		resume, interactive bool
		submitted           string
	)
	run := work(func(ctx context.Context, args []string) (err error) {
		if submitted != "" {
			if flags.Submitted, err = snapshot.Load(submitted); err != nil {
				return err
			}
		}
		return a.runFile(ctx, &flags, args[0], resume)
	})
	command := &cobra.Command{
		Use:   "run FILE",
		Short: "Run a Lua script",
		Long: `Runs a Lua script and keeps each of its runs in the log. Ctrl-C stops it and
keeps the finished replicates; --resume then does the rest.`,
		Example: `  epish run sir.lua
  epish run sir.lua --set beta=0.4 --set network=contacts.txt --seed 7
  epish run sweep.lua --resume
  epish run sweep.lua --seed 7 --shard 2/8 --db part2.db`,
		Args:              takes(1, 1),
		ValidArgsFunction: cobra.FixedCompletions([]string{"lua"}, cobra.ShellCompDirectiveFilterFileExt),
		RunE: func(command *cobra.Command, args []string) error {
			if interactive {
				return failed(a.prompt(&flags, args[0]))
			}
			if flags.Shard.Count > 0 && !command.Flag("db").Changed && os.Getenv("EPISH_DB") == "" {
				a.database = flags.Shard.Database()
				notef("this shard goes to %s", a.database)
			}
			return run(command, args)
		},
	}
	flags.declare(command)
	command.Flags().BoolVarP(&interactive, "interactive", "i", false, "stay at the prompt afterwards")
	command.Flags().BoolVar(&resume, "resume", false, "do only the replicates that the script's last run lacks")
	command.Flags().Var(parsed("I/N", func(text string) (err error) {
		flags.Shard, err = experiment.ParseShard(text)
		return err
	}), "shard", "do the I-th of N shares of the replicates, for epish merge")
	command.Flags().StringVar(&submitted, "submitted", "", "run the code that epish submit kept in this `FOLDER`")
	command.Flag("submitted").Hidden = true
	command.MarkFlagsMutuallyExclusive("interactive", "resume")
	command.MarkFlagsMutuallyExclusive("interactive", "shard")
	return command
}

func (a *app) runFile(ctx context.Context, flags *scriptFlags, path string, resume bool) error {
	return a.inSession(flags, os.Stdin, func(job *experiment.Job, session *luabind.Session) error {
		// A script that cannot be read is left for RunFile to explain.
		if resume {
			if text, err := job.ReadSource(path); err == nil {
				if err := job.Resume(ctx, path, text); err != nil {
					return err
				}
			}
		}
		err := session.RunFile(ctx, path)
		if code, exited := luabind.ExitCode(err); err == nil || exited && code == 0 {
			return job.Finish(ctx)
		}
		return err
	})
}
