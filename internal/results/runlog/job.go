package runlog

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"epish/internal/fitting/fit"
	"epish/internal/formats/safetext"
)

// Job is the provenance of the runs of one script or one session at the prompt.
type Job struct {
	// Number is zero until the job is in a log.
	Number int64
	// File is empty at the prompt.
	File, Directory string
	Arguments       Arguments
	Seed            uint64
	// SeedGiven says that Seed replaced the script's own seeds.
	SeedGiven bool
	Version   string
	// Shard counts from 1. A merger of shards has only Shards.
	Shard, Shards int
	// Finished says that the script ran to its end.
	Finished bool
	Sources  []Source

	saved     int        // how many of Sources are known to be in the log
	originals *originals // nil unless the job was read from a log
}

// Arguments holds what --set gave.
type Arguments map[string]string

// String returns the arguments as options, for a message.
func (a Arguments) String() string {
	if len(a) == 0 {
		return "no --set"
	}
	var options []string
	for _, name := range slices.Sorted(maps.Keys(a)) {
		options = append(options, "--set "+name+"="+a[name])
	}
	return strings.Join(options, " ")
}

// Source is something that a job read.
type Source struct {
	Kind SourceKind
	// Path is, for an Entry, its number.
	Path string
	// Hash is the SHA-256 of the content in hexadecimal, or empty for a pipe.
	Hash string
	// Text is empty for an Input.
	Text string
}

// SourceKind says what a Source was to its job.
type SourceKind string

// The kinds of Source.
const (
	Script SourceKind = "script"
	Module SourceKind = "module"
	Entry  SourceKind = "entry"
	Input  SourceKind = "input"
)

// Continue makes j the same job as an earlier one in its log.
func (j *Job) Continue(earlier *Job) { j.Number, j.originals = earlier.Number, earlier.originals }

// Script returns the source that the job ran, or the zero Source at the prompt.
func (j *Job) Script() Source {
	for _, source := range j.Sources {
		if source.Kind == Script {
			return source
		}
	}
	return Source{}
}

// Changed returns a file of before that now has other content. Files are matched
// by their base names, so that a project may move between folders and machines.
func Changed(before, now []Source) (Source, bool) {
	replaced := map[string]bool{}
	for _, source := range lacking(now, before) {
		replaced[filepath.Base(source.Path)] = true
	}
	for _, source := range lacking(before, now) {
		if source.Kind != Entry && replaced[filepath.Base(source.Path)] {
			return source, true
		}
	}
	return Source{}, false
}

// lacking returns the sources that others lack, by base name and content.
func lacking(sources, others []Source) []Source {
	known := map[[2]string]bool{}
	for _, other := range others {
		known[[2]string{filepath.Base(other.Path), other.Hash}] = true
	}
	return slices.DeleteFunc(slices.Clone(sources), func(source Source) bool {
		return known[[2]string{filepath.Base(source.Path), source.Hash}]
	})
}

// saveJob stores a job and its new sources. It returns the job's number and how
// many sources the log holds for it, leaving job as it is in case of a rollback.
func (t *tx) saveJob(job *Job) (number int64, sources int) {
	number, saved := job.Number, job.saved
	t.originals.adopt(job)
	if !t.scan("SELECT job FROM jobs WHERE job = ?", []any{number}, &number) {
		saved = 0 // the job is new, or all its runs have been deleted
		arguments := Arguments{}
		for name, value := range job.Arguments {
			arguments[t.originals.convert(name)] = t.originals.convert(value)
		}
		t.scan("INSERT INTO jobs VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, 0) RETURNING job",
			[]any{orNull(number), orNull(job.File), job.Directory, toJSON(arguments), job.Seed, job.SeedGiven,
				job.Version, job.Shard, job.Shards}, &number)
	}
	t.scan("SELECT coalesce(max(position), 0) FROM sources WHERE job = ?", []any{number}, &sources)
	for _, source := range job.Sources[min(saved, len(job.Sources)):] {
		if source.Kind == Script && sources > 0 {
			continue // the job is being resumed or merged, perhaps from another folder
		}
		sources += int(t.exec("INSERT OR IGNORE INTO sources VALUES (?, ?, ?, ?, ?)",
			number, sources+1, source.Kind, source.Path, source.Hash))
		if source.Kind != Input {
			t.exec("INSERT OR IGNORE INTO texts VALUES (?, ?)", source.Hash, t.originals.add(safetext.FromUTF16(source.Text), source.Text))
		}
	}
	return number, sources
}

// writeFor is write for a change to a job's runs, which brings the job up to date too.
func (l *Log) writeFor(ctx context.Context, job *Job, change func(tx *tx, job int64, sources int) error) error {
	var number int64
	err := l.write(ctx, func(tx *tx) error {
		var sources int
		number, sources = tx.saveJob(job)
		defer tx.saveOriginals(number)
		return change(tx, number, sources)
	})
	if err == nil {
		job.Number, job.saved = number, len(job.Sources)
	}
	return err
}

func toJSON[T Arguments | []string | []fit.Prior | fit.Data | fit.Effort | []fit.Course](value T) string {
	text, _ := json.Marshal(value) // these always can be
	if string(text) == "null" {
		return "{}"
	}
	return string(text)
}

// Finish records that a job's script ran to its end.
func (l *Log) Finish(ctx context.Context, job *Job) error {
	return l.write(ctx, func(tx *tx) error {
		tx.exec("UPDATE jobs SET finished = 1 WHERE job = ?", job.Number)
		return nil
	})
}

// Jobs returns every job, oldest first. Their sources have no Text.
func (l *Log) Jobs(ctx context.Context) ([]*Job, error) {
	return l.jobsWhere(ctx, "true")
}

// Job returns the job that made a run, with the sources that the run rests on.
func (r *Run) Job(ctx context.Context) (*Job, error) {
	jobs, err := r.log.jobsWhere(ctx, "job = ?", r.job)
	if err != nil {
		return nil, err
	}
	if len(jobs) == 0 {
		return nil, r.deleted()
	}
	job := jobs[0]
	job.Sources = job.Sources[:min(r.sources, len(job.Sources))]
	return job, r.log.readTexts(ctx, job)
}

func (l *Log) readTexts(ctx context.Context, job *Job) error {
	for i := range job.Sources {
		source := &job.Sources[i]
		if source.Kind == Input {
			continue
		}
		err := l.read(ctx, func() error {
			return l.reader.QueryRowContext(ctx, "SELECT text FROM texts WHERE sha256 = ?", source.Hash).Scan(&source.Text)
		})
		if err != nil {
			return fmt.Errorf("reading the text of %s from %s: %w", source.Path, l.name, err)
		}
		job.originals.restore(&source.Text)
	}
	return nil
}

func (l *Log) jobsWhere(ctx context.Context, condition string, args ...any) ([]*Job, error) {
	var (
		jobs      []*Job
		job       Job
		arguments []byte
		source    Source
	)
	err := l.eachRow(ctx, `
		SELECT job, coalesce(file, ''), directory, arguments, seed, seed_given, version, shard, shards, finished,
		       coalesce(kind, ''), coalesce(path, ''), coalesce(sha256, '')
		FROM jobs LEFT JOIN sources USING (job) WHERE `+condition+` ORDER BY job, position`, args,
		[]any{&job.Number, &job.File, &job.Directory, &arguments, &job.Seed, &job.SeedGiven, &job.Version,
			&job.Shard, &job.Shards, &job.Finished, &source.Kind, &source.Path, &source.Hash},
		func() error {
			if len(jobs) == 0 || jobs[len(jobs)-1].Number != job.Number {
				next := job
				jobs = append(jobs, &next)
				if err := json.Unmarshal(arguments, &next.Arguments); err != nil {
					return err
				}
			}
			if last := jobs[len(jobs)-1]; source.Kind != "" {
				last.Sources = append(last.Sources, source)
			}
			return nil
		})
	for _, job := range jobs {
		if err == nil {
			job.originals, err = l.readOriginals(ctx, job.Number)
			job.restore()
		}
	}
	return jobs, err
}
