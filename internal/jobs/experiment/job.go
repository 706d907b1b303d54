package experiment

import (
	"cmp"
	"context"
	"io"
	"os"
	"runtime"
	"sync"
	"sync/atomic"

	"epish/internal/base/version"
	"epish/internal/formats/safetext"
	"epish/internal/jobs/snapshot"
	"epish/internal/results/runlog"
)

// Options are what the command line says about a Job.
type Options struct {
	// Database is the run log's file, which is opened when it is first needed.
	Database string
	// Arguments are for the script, by name.
	Arguments map[string]string
	// Seed, unless nil, replaces the script's own seeds. DefaultSeed serves only
	// where the script gives none.
	Seed, DefaultSeed *uint64
	// Workers is the number of replicates that run at once. Zero is one for each core.
	Workers int
	// Shard, unless zero, is the share of the replicates to run.
	Shard Shard
	// Submitted, unless nil, has the code to run and knows what the inputs were.
	Submitted *snapshot.Snapshot
	// Notes takes what the user is told along the way. Nil discards it.
	Notes io.Writer
	// ShowProgress draws a bar on Notes for work that takes over a second.
	ShowProgress bool
}

// Job is one execution of a script, or one session at the prompt. Replicates may
// call Seed and the Note methods; the rest are for one goroutine at a time.
type Job struct {
	options Options
	log     *runlog.Log // nil until it is needed
	record  runlog.Job
	runs    int // how many have begun

	arguments arguments
	seeds     seeds
	sources   sources

	resumed *runlog.Job
	replay  *replay

	busy     atomic.Bool
	noteLock sync.Mutex
}

// NewJob returns a job that has touched no file yet.
func NewJob(options Options) *Job {
	options.Workers = cmp.Or(options.Workers, runtime.GOMAXPROCS(0))
	if options.Notes == nil {
		options.Notes = io.Discard
	}
	directory, _ := os.Getwd() // only a hint for replay
	return &Job{
		options: options,
		seeds:   newSeeds(options),
		record: runlog.Job{
			Directory: directory,
			Arguments: options.Arguments,
			Version:   version.String(),
			Shard:     options.Shard.Index,
			Shards:    options.Shard.Count,
		},
	}
}

// Log returns the log that the script reads, making it if need be.
func (j *Job) Log(ctx context.Context) (*runlog.Log, error) {
	if j.replay != nil {
		return j.replay.target.Log(), nil
	}
	return j.open(ctx)
}

// open returns the log that runs go to.
func (j *Job) open(ctx context.Context) (*runlog.Log, error) {
	if j.log != nil {
		return j.log, nil
	}
	journal := runlog.WAL
	if j.options.Shard.Count > 0 {
		journal = runlog.NeverWAL
	}
	log, err := runlog.Create(runlog.WithNotes(ctx, j.notef), j.options.Database, journal)
	if err != nil {
		return nil, err
	}
	j.log = log
	return log, nil
}

// provenance returns the job's record as it stands, or refuses to go on with a
// resumed or submitted job whose files have changed.
func (j *Job) provenance() (*runlog.Job, error) {
	if err := j.sources.refusal.Load(); err != nil {
		return nil, *err
	}
	j.record.Sources = j.sources.snapshot()
	j.record.File = j.record.Script().Path
	j.record.Seed, j.record.SeedGiven = j.seeds.script, j.seeds.given
	if j.resumed != nil {
		if source, changed := runlog.Changed(j.resumed.Sources, j.record.Sources); changed {
			return nil, changedError(source)
		}
	}
	return &j.record, nil
}

// Finish records that the script ran to its end. It fails if the script
// took no notice of an argument.
func (j *Job) Finish(ctx context.Context) error {
	if err := j.checkArguments(); err != nil {
		return err
	}
	record, err := j.provenance()
	if err != nil || record.Number == 0 {
		return err
	}
	return j.log.Finish(ctx, record)
}

// SkipsFigures reports whether pictures should not be written: a shard would draw
// its share over the others' files, and a replay over the user's own.
func (j *Job) SkipsFigures() bool { return j.options.Shard.Count > 1 || j.replay != nil }

// Workers returns how many may run at once.
func (j *Job) Workers() int { return j.options.Workers }

// Busy reports whether replicates are being run or logged. Any goroutine may ask.
func (j *Job) Busy() bool { return j.busy.Load() }

// Close closes the run log.
func (j *Job) Close() error {
	if j.log == nil {
		return nil
	}
	return j.log.Close()
}

func (j *Job) notef(format string, args ...any) {
	j.noteLock.Lock()
	defer j.noteLock.Unlock()
	safetext.Sayf(j.options.Notes, format, args...)
}
