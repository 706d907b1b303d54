// Package slurm runs the shards of a script as a Slurm job array, and merges
// them in a job that waits for it.
package slurm

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"epish/internal/jobs/snapshot"
)

// Submission is a script to run in shards.
type Submission struct {
	// Directory is the working directory, which the jobs share and other paths lead from.
	Directory, Script string
	// Database is the log to merge into.
	Database string
	// Throttle, unless zero, is how many of the Shards may run at once.
	Shards, Throttle int
	// Arguments are for the script, by name.
	Arguments map[string]string
	// Seed is that of every shard. With ReplacesSeeds it replaces the script's own too.
	Seed          uint64
	ReplacesSeeds bool
	// RunOptions are more options of `epish run`, and SbatchOptions those of both jobs.
	RunOptions, SbatchOptions []string

	folder string
	code   *snapshot.Snapshot
}

// Job is one that Slurm has accepted. Its zero value is none.
type Job struct {
	// Cluster is empty for the local one.
	ID, Cluster string
}

func (j Job) String() string {
	if j.Cluster == "" {
		return j.ID
	}
	return j.ID + " on cluster " + j.Cluster
}

// Queued is what became of a Submission.
type Queued struct {
	Array, Merge Job
	// Output is the file that takes what the merge and the script print.
	Output string
}

// Available returns an error unless jobs can be submitted from this machine.
func Available() error {
	if _, err := exec.LookPath("sbatch"); err != nil {
		return errors.New("there is no sbatch on PATH; submit from a Slurm cluster's login node, " +
			"or run the shares yourself with `epish run --shard I/N` and `epish merge`")
	}
	return nil
}

// Submit queues the batch scripts that Prepare made. What sbatch has to say goes to
// notes. Under --wait, both jobs may have been queued in spite of an error.
func (s *Submission) Submit(ctx context.Context, notes io.Writer) (q Queued, err error) {
	var said strings.Builder
	q.Array, err = sbatch(ctx, s.arrayCommand(), io.MultiWriter(notes, &said))
	byHand := "when the array ends, run: sh " + quote(filepath.Join(s.folder, mergeScript))
	if q.Array.ID == "" {
		return q, s.explainArray(err, said.String(), byHand)
	}
	_ = os.WriteFile(filepath.Join(s.folder, queuedFile), []byte(q.Array.String()+"\n"), 0o666) // only a hint for Resume

	command := s.mergeCommand(q.Array)
	if q.Merge, err = sbatch(ctx, command, notes); q.Merge.ID == "" {
		return q, fmt.Errorf("job array %s is queued, but its merge may not be (sbatch: %w); %s", q.Array, err, byHand)
	}
	pattern, _ := command.value(optionOutput)
	name, _ := command.value(optionJobName)
	if q.Output = outputFile(pattern, q.Merge.ID, name); err != nil {
		return q, fmt.Errorf("the jobs ran, but the merge failed (%w); see %s, and submit with --resume to do what is lacking", err, q.Output)
	}
	return q, nil
}

// explainArray says why an array has no id, and claims no more than is known.
func (s *Submission) explainArray(err error, said, byHand string) error {
	const usualMaxArraySize = 1001
	exit, refused := errors.AsType[*exec.ExitError](err)
	switch said = strings.ToLower(said); {
	case errors.Is(err, errNoID) && s.options().has(optionTestOnly):
		return errors.New("sbatch would accept the job array; nothing was submitted, because of --test-only")
	case errors.Is(err, errNoID) || refused && !exit.Exited() || strings.Contains(said, "timed out"):
		return fmt.Errorf("the job array may have been queued, but not its merge (sbatch: %w); look with squeue, and %s", err, byHand)
	case strings.Contains(said, "array") || s.Shards >= usualMaxArraySize:
		return fmt.Errorf("sbatch refused the job array (%w); nothing was submitted. --shards must be below the cluster's "+
			"MaxArraySize, which `scontrol show config` gives and is usually %d", err, usualMaxArraySize)
	}
	return fmt.Errorf("sbatch refused the job array (%w); nothing was submitted", err)
}

// Commands returns what Submit would run, as lines for a shell.
func (s *Submission) Commands() string {
	array := Job{ID: "ARRAY_ID"}
	if s.options().has(optionClusters) {
		array.Cluster = "ARRAY_CLUSTER"
	}
	fill := strings.NewReplacer("afterany:ARRAY_ID", `afterany:"${array%%;*}"`, "=ARRAY_CLUSTER", `="${array#*;}"`)
	return "array=$(" + quoteAll(s.arrayCommand()) + ")\n" + fill.Replace(quoteAll(s.mergeCommand(array))) + "\n"
}

// options leaves out --quiet, with which sbatch would not give a job's id.
func (s *Submission) options() options { return unbundle(s.SbatchOptions).without(optionQuiet) }

// arrayCommand does not wait, so that the merge is queued even if the wait is cut short.
func (s *Submission) arrayCommand() options {
	tasks := "--array=1-" + strconv.Itoa(s.Shards)
	if s.Throttle > 0 {
		tasks += "%" + strconv.Itoa(s.Throttle)
	}
	return s.command("", "shard-%a.out", s.options().without(optionWait), tasks, arrayScript)
}

// mergeCommand runs however the array ends, so that failed shards get named.
func (s *Submission) mergeCommand(array Job) options {
	given := s.options()
	if array.Cluster != "" {
		given = append(given, "--clusters="+array.Cluster) // of several, only that one knows the id
	}
	return s.command("-merge", mergeOutput, given, "--dependency=afterany:"+array.ID, mergeScript)
}

// command puts the given options after the defaults, which they may replace.
func (s *Submission) command(suffix, output string, given options, essential, script string) options {
	name := strings.TrimSuffix(filepath.Base(s.Script), ".lua") + suffix
	// In a file's pattern a percent sign must be doubled.
	output = filepath.Join(strings.ReplaceAll(s.folder, "%", "%%"), output)
	return slices.Concat(options{"sbatch", "--job-name=" + name, "--output=" + output}, given,
		options{"--parsable", essential, filepath.Join(s.folder, script)})
}

var (
	errNoID = errors.New("it gave no job's id")
	// A site's filters may print other lines, and its wrappers ignore --parsable.
	printedID = regexp.MustCompile(`(?m)^\s*(?:Submitted batch job )?(\d+)(?:(?:;| on cluster )(\S+))?\s*$`)
)

// sbatch returns a job whenever one was queued. An error with it is the job's own.
func sbatch(ctx context.Context, words []string, notes io.Writer) (Job, error) {
	command := exec.CommandContext(ctx, words[0], words[1:]...)
	command.Stderr, command.WaitDelay = notes, time.Second
	// It would make an array of the merge.
	command.Env = slices.DeleteFunc(os.Environ(), func(setting string) bool { return strings.HasPrefix(setting, "SBATCH_ARRAY_INX=") })
	output, err := command.Output()
	if errors.Is(err, exec.ErrWaitDelay) {
		err = nil
	}
	found := printedID.FindAllStringSubmatch(string(output), -1)
	if found == nil {
		return Job{}, cmp.Or(err, errNoID)
	}
	return Job{found[len(found)-1][1], found[len(found)-1][2]}, err
}
