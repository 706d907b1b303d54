package experiment

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"epish/internal/jobs/snapshot"
	"epish/internal/results/runlog"
)

// Code is what a replay executes.
type Code struct {
	// Script has no Path if the run was made at the prompt.
	Script runlog.Source
	// Entries were typed at the prompt, after any script. Some may have failed.
	Entries    iter.Seq[string]
	HasEntries bool
	// ReadSource returns the stored text of a module.
	ReadSource func(path string) ([]byte, error)
}

// Verdict is the outcome of a replay.
type Verdict struct {
	// Inputs says of each input file that is not as it was what is wrong with it.
	// If there is one, nothing was compared.
	Inputs []string
	// Difference locates the first result that differs, or is empty.
	Difference string
}

// replay steers a job that repeats one stored run.
type replay struct {
	target  *runlog.Run
	stored  *runlog.Job
	verdict *Verdict // nil until the target has been reached
	failure error
	stop    context.CancelFunc
}

// Replay has execute run the code stored with a run, up to that run, and compares
// the results. Earlier runs of the script come from the log, which is not changed.
// It may change the working directory to that of the run, to find its inputs.
func Replay(ctx context.Context, run *runlog.Run, options Options, execute func(context.Context, *Job, Code) error) (*Verdict, error) {
	if run.Completed == 0 {
		return nil, fmt.Errorf("run %d has no replicates to compare (its status is %s)", run.Number, run.Status)
	}
	stored, err := run.Job(ctx)
	if err != nil {
		return nil, err
	}
	if len(faultyInputs(stored, ".")) > len(faultyInputs(stored, stored.Directory)) {
		if err := os.Chdir(stored.Directory); err != nil {
			return nil, err
		}
	}
	scratch, err := os.MkdirTemp("", "epish-replay-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(scratch)

	options.Database, options.Arguments = filepath.Join(scratch, "replay.db"), stored.Arguments
	options.Seed, options.DefaultSeed = nil, &stored.Seed
	job := NewJob(options)
	defer job.Close()
	job.seeds.given = stored.SeedGiven
	script, stop := context.WithCancel(ctx)
	defer stop()
	r := &replay{target: run, stored: stored, stop: stop}
	job.replay = r

	err = execute(script, job, r.code())
	switch {
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case r.verdict != nil:
		return r.verdict, nil
	}
	if inputs := faultyInputs(stored, "."); len(inputs) > 0 {
		return &Verdict{Inputs: inputs}, nil
	}
	if r.failure != nil {
		return nil, r.failure
	}
	return nil, errors.Join(fmt.Errorf("the stored code ended before it came to run %d", run.Number), err)
}

// code gives each entry the modules as they were by the time that it ended, since
// a file may have been edited and loaded again.
func (r *replay) code() Code {
	sources := r.stored.Sources
	nextEntry := func(from int) int {
		for from < len(sources) && sources[from].Kind != runlog.Entry {
			from++
		}
		return from
	}
	known := nextEntry(0)
	return Code{
		Script:     r.stored.Script(),
		HasEntries: known < len(sources),
		Entries: func(yield func(string) bool) {
			for known < len(sources) {
				entry := sources[known].Text
				if known = nextEntry(known + 1); !yield(entry) {
					return
				}
			}
		},
		ReadSource: func(path string) ([]byte, error) { return readModule(sources[:known], filepath.Clean(path)) },
	}
}

// readModule returns the last module at a path or, failing that, below another
// folder, as one beside a file that was loaded at the prompt is.
func readModule(sources []runlog.Source, path string) ([]byte, error) {
	for _, matches := range []func(stored string) bool{
		func(stored string) bool { return stored == path },
		func(stored string) bool { return strings.HasSuffix(stored, string(filepath.Separator)+path) },
	} {
		for _, source := range slices.Backward(sources) {
			if source.Kind == runlog.Module && matches(filepath.Clean(source.Path)) {
				return []byte(source.Text), nil
			}
		}
	}
	return nil, &os.PathError{Op: "open", Path: path, Err: os.ErrNotExist}
}

// faultyInputs describes the inputs of a job that are missing or different, seen from a folder.
func faultyInputs(job *runlog.Job, folder string) []string {
	var faults []string
	for _, source := range job.Sources {
		if source.Kind != runlog.Input {
			continue
		}
		switch hash, err := snapshot.HashFile(locate(folder, source.Path)); {
		case err != nil:
			faults = append(faults, fmt.Sprintf("the input %s is missing or cannot be read", source.Path))
		case hash != source.Hash:
			faults = append(faults, differs(source))
		}
	}
	return faults
}

func differs(input runlog.Source) string {
	return fmt.Sprintf("the input %s differs from the one that was run (SHA-256 %s)", input.Path, input.Hash)
}

// run stands in for Job.perform.
func (r *replay) run(ctx context.Context, j *Job, tasks []*task) ([]*runlog.Run, error) {
	first := tasks[0].spec.Ordinal
	if i := r.target.Ordinal - first; i >= 0 && i < len(tasks) {
		r.verdict, r.failure = r.judge(ctx, j, tasks[i])
		r.stop()
		return nil, context.Canceled
	}
	runs, err := r.target.Log().JobRuns(ctx, r.stored, first, first+len(tasks)-1)
	if err != nil {
		return nil, err
	}
	for _, run := range runs {
		if run.Status == runlog.Failed || run.Status == runlog.Interrupted {
			return nil, fmt.Errorf("run %d was %s", run.Number, run.Status) // as the script saw it then
		}
	}
	if len(runs) < len(tasks) { // some have been deleted
		return j.perform(ctx, tasks)
	}
	return runs, nil
}

func (r *replay) judge(ctx context.Context, j *Job, target *task) (*Verdict, error) {
	changedInput := func() *Verdict {
		if source, changed := runlog.Changed(r.stored.Sources, j.sources.snapshot()); changed {
			return &Verdict{Inputs: []string{differs(source)}}
		}
		return nil
	}
	if verdict := changedInput(); verdict != nil {
		return verdict, nil
	}
	var err error
	if target.wants, err = loggedReplicates(ctx, r.target); err != nil {
		return nil, err
	}
	runs, err := j.perform(ctx, []*task{target})
	if err != nil {
		return nil, err
	}
	if verdict := changedInput(); verdict != nil { // one that replicates read
		return verdict, nil
	}
	difference, err := r.target.FirstDifference(ctx, runs[0])
	if err != nil {
		return nil, err
	}
	return &Verdict{Difference: difference}, nil
}
