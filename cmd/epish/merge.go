package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"epish/internal/results/runlog"
)

func (a *app) mergeCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "merge SHARD...",
		Short: "Join the logs of shards into one",
		Long: `Joins the logs that epish run --shard made into the log that one machine would
have made. A shard given twice counts once. If some are missing, the rest are
merged and the exit code is 1; merge the others into the same log later.`,
		Example: "  epish merge --db all.db part*.db",
		Args:    takes(1, -1),
		RunE: work(func(ctx context.Context, files []string) error {
			mergers, err := runlog.Merge(ctx, a.database, files)
			for _, merger := range mergers {
				err = errors.Join(err, a.reportMerger(merger))
			}
			return err
		}),
	}
}

func (a *app) reportMerger(m *runlog.Merger) error {
	if len(m.Repeated) > 0 {
		notef("ignored %s, merged already", runlog.NameNumbers("shard", m.Repeated))
	}
	completed, planned := runlog.CountReplicates(m.Runs)
	sayf("%s has %d of %d replicates of %s, in %s", a.database, completed, planned, m.Job.File, runlog.NameRuns(m.Runs))
	var faults []string
	if len(m.Missing) > 0 {
		faults = append(faults, fmt.Sprintf("missing: %s of %d", runlog.NameNumbers("shard", m.Missing), m.Job.Shards))
	}
	if len(m.Unfinished) > 0 {
		faults = append(faults, fmt.Sprintf("unfinished: %s of %d", runlog.NameNumbers("shard", m.Unfinished), m.Job.Shards))
	}
	fault := cmp.Or(strings.Join(faults, "; "), "some replicates are in none of the shards")
	switch {
	case !m.Whole:
		return fmt.Errorf("%s; run what is lacking with --resume, and merge again", fault)
	case len(faults) > 0:
		notef("%s; no replicate is lacking all the same", fault)
	}
	return nil
}
