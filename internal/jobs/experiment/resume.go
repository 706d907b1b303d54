package experiment

import (
	"context"
	"fmt"
	"maps"
	"path/filepath"
	"slices"

	"epish/internal/results/runlog"
)

const afresh = "run it afresh, without --resume"

// Resume makes the job continue the latest one in the log that ran the same
// script in the same way. Call it before the script runs.
func (j *Job) Resume(ctx context.Context, path string, text []byte) error {
	log, err := j.open(ctx)
	if err != nil {
		return err
	}
	jobs, err := log.Jobs(ctx)
	if err != nil {
		return err
	}
	hash := hashText(string(text))
	jobs = slices.DeleteFunc(jobs, func(job *runlog.Job) bool {
		return job.Script().Hash != hash && (job.File == "" || locate(job.Directory, job.File) != locate(j.record.Directory, path))
	})
	slices.Reverse(jobs)

	alike := slices.DeleteFunc(slices.Clone(jobs), func(job *runlog.Job) bool { return j.difference(job) != "" })
	if i := slices.IndexFunc(alike, func(job *runlog.Job) bool { return job.Script().Hash == hash }); i >= 0 {
		return j.continueFrom(alike[i])
	}
	if len(alike) > 0 {
		return changedError(alike[0].Script())
	}
	// Other ways of running the script that all finished look like a loop over
	// arguments that has come to a new one; an unfinished one looks like a slip.
	for _, job := range jobs {
		if !job.Finished {
			return fmt.Errorf("cannot resume: %s was run with %s; give the same, or %s", job.File, j.difference(job), afresh)
		}
	}
	j.notef("%s holds nothing of this to resume, so it starts from the beginning", log.Name())
	return nil
}

func (j *Job) continueFrom(job *runlog.Job) error {
	if job.Version != j.record.Version {
		return fmt.Errorf("cannot resume: %s was run by epish %s and this is %s, which may draw differently; use that version, or %s",
			job.File, job.Version, j.record.Version, afresh)
	}
	j.resumed = job
	j.record.Continue(job)
	j.seeds.script, j.seeds.given, j.seeds.drawn = job.Seed, job.SeedGiven, false
	return nil
}

// difference returns an option with which job was run and this one is not, or "".
func (j *Job) difference(job *runlog.Job) string {
	shard := j.options.Shard
	switch {
	case !maps.Equal(job.Arguments, j.record.Arguments):
		return job.Arguments.String()
	case !j.seeds.drawn && job.Seed != j.seeds.script:
		return fmt.Sprintf("the seed %d", job.Seed)
	case job.Shard == 0 && shard.Index != 0:
		return "no --shard"
	case job.Shard != 0 && shard != Shard{job.Shard, job.Shards}:
		return fmt.Sprintf("--shard %d/%d", job.Shard, job.Shards)
	}
	return ""
}

func changedError(source runlog.Source) error {
	return fmt.Errorf("cannot resume: the %s %s has changed since the run began; restore it, or %s", source.Kind, source.Path, afresh)
}

// locate returns where a path leads from a folder.
func locate(folder, path string) string {
	if filepath.IsAbs(path) {
		return filepath.Clean(path)
	}
	return filepath.Join(folder, path)
}
