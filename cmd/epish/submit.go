package main

import (
	"context"
	"fmt"
	"os"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"epish/internal/formats/safetext"
	"epish/internal/jobs/experiment"
	"epish/internal/jobs/slurm"
	"epish/internal/results/runlog"
	"epish/luabind"
)

func (a *app) submitCommand() *cobra.Command {
	var (
		flags          scriptFlags
		submission     slurm.Submission
		resume, dryRun bool
	)
	command := &cobra.Command{
		Use:   "submit FILE --shards N [-- SBATCH-OPTION...]",
		Short: "Run a script in shards on a Slurm cluster",
		Long: `Submits a job array that runs the shards of a script with one seed, and a job
that then merges them into the log and runs the script on it, for its tables and
figures. The shards, the batch scripts and their output go to a folder beside the
log. Whatever follows -- is passed to sbatch for both jobs.

The jobs run the script and its modules as they are now, and refuse a data file
that has changed by the time they start.`,
		Example: `  epish submit sweep.lua --shards 100 --throttle 20 --db all.db --set replicates=10000
  epish submit sweep.lua --shards 8 -- --time=2:00:00 --cpus-per-task=4 --partition=short`,
		ValidArgsFunction: cobra.FixedCompletions([]string{"lua"}, cobra.ShellCompDirectiveFilterFileExt),
		Args: func(command *cobra.Command, args []string) error {
			dash := command.ArgsLenAtDash()
			if dash < 0 {
				dash = len(args)
			}
			if err := takes(1, 1)(command, args[:dash]); err != nil {
				return err
			}
			return slurm.CheckOptions(args[dash:])
		},
		RunE: work(func(ctx context.Context, args []string) error {
			if err := a.describe(&submission, &flags, args, resume); err != nil {
				return err
			}
			return submit(ctx, &submission, dryRun)
		}),
	}
	flags.declare(command)
	command.Flag("workers").Usage = "how many replicates each shard runs at once (default its CPUs in Slurm)"
	command.Flags().Var(countFlag(&submission.Shards, experiment.MaxShards), "shards", "the number of tasks in the job array, below the cluster's MaxArraySize")
	command.Flags().Var(countFlag(&submission.Throttle, experiment.MaxShards), "throttle", "how many tasks may run at once, as with %N in sbatch's --array")
	command.Flags().BoolVar(&resume, "resume", false, "do only what the last such submission lacks, with its code")
	command.Flags().BoolVar(&dryRun, "dry-run", false, "write the batch scripts, and print the commands instead of running them")
	_ = command.MarkFlagRequired("shards") // it fails only for a flag that is missing
	command.SetFlagErrorFunc(func(command *cobra.Command, err error) error {
		return fmt.Errorf("%w\nOptions for sbatch go after --.", suggestFlag(command, err))
	})
	return command
}

// describe completes a submission from the command line.
func (a *app) describe(s *slurm.Submission, flags *scriptFlags, args []string, resume bool) (err error) {
	if s.Directory, err = os.Getwd(); err != nil {
		return err
	}
	s.Script, s.SbatchOptions, s.Database, s.Arguments = args[0], args[1:], a.database, flags.Arguments
	if flags.Workers > 0 {
		s.RunOptions = append(s.RunOptions, "--workers", strconv.Itoa(flags.Workers))
	}
	if flags.maxMemory != "" {
		s.RunOptions = append(s.RunOptions, "--max-memory", flags.maxMemory)
	}
	switch {
	case flags.Seed != nil:
		s.Seed, s.ReplacesSeeds = *flags.Seed, true
	case flags.DefaultSeed != nil:
		s.Seed = *flags.DefaultSeed
	default:
		s.Seed = experiment.DrawSeed()
	}
	if !resume {
		return nil
	}
	edited, err := s.Resume(flags.Seed == nil && flags.DefaultSeed == nil)
	if edited != nil {
		notef("the jobs run the code as it was submitted, without the later changes to %s; for those, leave out --resume", strings.Join(edited, ", "))
	}
	return err
}

func submit(ctx context.Context, s *slurm.Submission, dryRun bool) error {
	if err := slurm.Available(); err != nil && !dryRun {
		return err
	}
	if err := runlog.Check(s.Database); err != nil {
		return err
	}
	if err := s.Prepare(luabind.Literals); err != nil {
		return err
	}
	if dryRun {
		return printCode(s.Commands())
	}
	notes := safetext.NewWriter(os.Stderr)
	queued, err := s.Submit(ctx, notes)
	_ = notes.Close() // as for any note
	if queued.Merge.ID != "" {
		sayf("Job array %s runs %d shards with seed %d, and job %s merges them into %s.", queued.Array, s.Shards, s.Seed, queued.Merge, s.Database)
		sayf("The script's output will be in %s.", queued.Output)
	}
	if ctx.Err() != nil {
		notef("what was queued goes on; squeue lists it, and scancel ends it")
	}
	return err
}
