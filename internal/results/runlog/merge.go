package runlog

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"
)

// Merger reports on the shards of one job after a merge.
type Merger struct {
	Job  *Job
	Runs []*Run
	// Missing lists the shards that the log has never been given, Unfinished those
	// whose script did not reach its end, and Repeated those that were given this
	// time and added nothing to what the log had of them.
	Missing, Unfinished, Repeated []int
	// Whole says that every run of the script has all its replicates.
	Whole bool
}

// part is the share of one job that one file holds.
type part struct {
	file, uri string
	job       *Job
	runs      []*Run
}

// Merge joins the shards in some files into the log called name, which may hold
// some of them already. It copies nothing unless the files belong together.
func Merge(ctx context.Context, name string, files []string) ([]*Merger, error) {
	var parts []part
	for _, file := range files {
		if sameFile(name, file) {
			return nil, fmt.Errorf("%s is both a shard and the log to merge into; name another with --db", file)
		}
		more, err := readParts(ctx, file)
		if err != nil {
			return nil, err
		}
		if len(parts) > 0 && len(more) > 0 && !slices.ContainsFunc(more, func(p part) bool { return p.joinsAny(parts) }) {
			return nil, fmt.Errorf("%s and %s are not shards of one experiment: %s", parts[0].file, file, mismatch(parts[0].job, more[0].job))
		}
		parts = append(parts, more...)
	}
	if len(parts) == 0 {
		return nil, errors.New("none of the shards has begun a run, so there is nothing to merge")
	}
	groups, err := groupParts(parts)
	if err != nil {
		return nil, err
	}
	log, err := Create(ctx, name, Rollback)
	if err != nil {
		return nil, err
	}
	var mergers []*Merger
	for _, group := range groups {
		merger, err := log.mergeGroup(ctx, group)
		if err != nil {
			return nil, errors.Join(err, log.Close())
		}
		mergers = append(mergers, merger)
	}
	return mergers, log.Close()
}

func sameFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(infoA, infoB)
}

// readParts returns nothing for a shard that ended before its first run, which
// then counts as missing.
func readParts(ctx context.Context, file string) ([]part, error) {
	info, err := os.Stat(file)
	if err != nil {
		return nil, fmt.Errorf("cannot read the shard %s (%w); run it, or leave it out", file, errors.Unwrap(err))
	}
	if info.Size() == 0 {
		return nil, nil
	}
	log, err := Open(ctx, file)
	if err != nil {
		return nil, err
	}
	defer log.Close()
	jobs, err := log.Jobs(ctx)
	if err != nil {
		return nil, err
	}
	var parts []part
	for _, job := range jobs {
		if job.Shard == 0 {
			continue
		}
		runs, err := log.runsWhere(ctx, "job = ?", job.Number)
		if err = errors.Join(err, log.readTexts(ctx, job)); err != nil {
			return nil, err
		}
		parts = append(parts, part{file, log.attachedURI(), job, runs})
	}
	if len(parts) == 0 && len(jobs) > 0 {
		return nil, fmt.Errorf("%s holds no shard; make one with `epish run FILE --shard I/N`, or leave it out", file)
	}
	return parts, nil
}

func (p part) joinsAny(parts []part) bool {
	return slices.ContainsFunc(parts, func(other part) bool { return mismatch(p.job, other.job) == "" })
}

// mismatch says why two jobs are not shares of one, or returns "".
func mismatch(a, b *Job) string {
	source, changed := Changed(a.Sources, b.Sources)
	switch {
	case a.Script().Hash != b.Script().Hash:
		return fmt.Sprintf("their scripts differ (%s and %s)", a.File, b.File)
	case !maps.Equal(a.Arguments, b.Arguments):
		return fmt.Sprintf("their arguments differ (%s, and %s)", a.Arguments, b.Arguments)
	case a.Seed != b.Seed || a.SeedGiven != b.SeedGiven:
		return fmt.Sprintf("their seeds differ (%d and %d); give every shard the same --seed", a.Seed, b.Seed)
	case a.Shards != b.Shards:
		return fmt.Sprintf("one is a share of %d shards and the other of %d", a.Shards, b.Shards)
	case a.Version != b.Version:
		return fmt.Sprintf("they were run by the versions %s and %s", a.Version, b.Version)
	case changed:
		return fmt.Sprintf("their %s %s differs", source.Kind, source.Path)
	}
	return ""
}

// groupParts gathers the parts of each job, and checks that they agree on its runs.
func groupParts(parts []part) ([][]part, error) {
	var groups [][]part
	for _, p := range parts {
		i := slices.IndexFunc(groups, func(group []part) bool { return p.joinsAny(group[:1]) })
		if i < 0 {
			i, groups = len(groups), append(groups, nil)
		}
		groups[i] = append(groups[i], p)
	}
	for _, group := range groups {
		first := map[int]*Run{}
		for _, p := range group {
			for _, run := range p.runs {
				if first[run.Ordinal] == nil {
					first[run.Ordinal] = run
				}
				if other := first[run.Ordinal]; other.Fingerprint != run.Fingerprint {
					return nil, fmt.Errorf("run %d of %s and run %d of %s should be one run but have different scenarios; "+
						"a script whose runs depend on earlier results, or on the machine, cannot be sharded",
						other.Number, other.log.name, run.Number, p.file)
				}
			}
		}
	}
	return groups, nil
}

func (l *Log) mergeGroup(ctx context.Context, group []part) (*Merger, error) {
	jobs, err := l.Jobs(ctx)
	if err != nil {
		return nil, err
	}
	job := *group[0].job
	job.Number, job.Shard = 0, 0
	for _, earlier := range jobs {
		if earlier.Shard == 0 && mismatch(earlier, &job) == "" {
			job.Number = earlier.Number
		}
	}
	merger := &Merger{Job: &job}
	for _, p := range group {
		job.Sources, job.saved, job.originals = p.job.Sources, 0, p.job.originals
		news, err := l.mergePart(ctx, &job, p)
		if err != nil {
			return nil, err
		}
		if !news {
			merger.Repeated = append(merger.Repeated, p.job.Shard)
		}
	}
	merger.Repeated = slices.Compact(slices.Sorted(slices.Values(merger.Repeated)))
	if err := l.assess(ctx, merger); err != nil || !merger.Whole {
		return merger, err
	}
	return merger, l.Finish(ctx, &job)
}

// assess says what the log has of a merger's job, from this merge and earlier ones.
func (l *Log) assess(ctx context.Context, m *Merger) (err error) {
	if m.Runs, err = l.runsWhere(ctx, "job = ?", m.Job.Number); err != nil {
		return err
	}
	var (
		shard    int
		finished bool
		merged   = map[int]bool{}
	)
	err = l.eachRow(ctx, "SELECT shard, finished FROM merged_shards WHERE job = ? ORDER BY shard",
		[]any{m.Job.Number}, []any{&shard, &finished}, func() error {
			if merged[shard] = true; !finished {
				m.Unfinished = append(m.Unfinished, shard)
			}
			return nil
		})
	for shard := 1; shard <= m.Job.Shards; shard++ {
		if !merged[shard] {
			m.Missing = append(m.Missing, shard)
		}
	}
	// Only a shard that reached the script's end shows that no run is still to come.
	completed, planned := CountReplicates(m.Runs)
	m.Whole = completed == planned && len(m.Unfinished) < len(merged)
	return err
}

// mergePart copies a part in one transaction and reports whether any of it was new.
func (l *Log) mergePart(ctx context.Context, job *Job, p part) (news bool, err error) {
	if err := l.checkWritable(); err != nil {
		return false, err
	}
	err = l.patiently(ctx, func() error {
		_, err := l.writer.ExecContext(ctx, "ATTACH ? AS part", p.uri)
		return err
	})
	if err != nil {
		return false, fmt.Errorf("cannot read the shard %s: %w", p.file, err)
	}
	err = l.writeFor(ctx, job, func(tx *tx, job int64, sources int) error {
		news = tx.exec("INSERT OR IGNORE INTO merged_shards VALUES (?, ?, 0)", job, p.job.Shard) > 0
		tx.exec("UPDATE merged_shards SET finished = max(finished, ?) WHERE job = ? AND shard = ?", p.job.Finished, job, p.job.Shard)
		batches := map[int]int{}
		for _, theirs := range p.runs {
			batch := batches[theirs.Batch]
			ours, _, err := tx.enter(job, &batch, &theirs.Spec, theirs.Started)
			if err = errors.Join(err, ctx.Err()); err != nil {
				return fmt.Errorf("cannot merge %s: %w", p.file, err)
			}
			batches[theirs.Batch] = batch
			news = tx.copyRun(ours, theirs, min(theirs.sources, sources)) || news
		}
		return nil
	})
	_, detachErr := l.writer.Exec("DETACH part")
	return news, errors.Join(err, detachErr)
}

// copyRun adds the replicates that a run lacks and reports whether there were any.
func (t *tx) copyRun(ours int, theirs *Run, sources int) bool {
	added := tally{sources: sources}
	t.exec(createExtras)
	for i, table := range t.tablesIn("part") {
		if rows := t.copyRows(table, ours, theirs, "true"); i == 0 {
			added.completed = rows
		}
	}
	news := added.completed > 0
	if theirs.Kind == Fit {
		added.completed, news = t.copyChains(ours, theirs)
	}
	if theirs.Stratified || theirs.Incidence {
		t.exec("INSERT INTO main.run_strata SELECT ?, stratum, position FROM part.run_strata WHERE run = ?"+keepLeastPosition, ours, theirs.Number)
	}
	if added.completed > 0 {
		added.seconds = theirs.Seconds * float64(added.completed) / float64(max(theirs.Completed, 1))
	}
	t.scan("SELECT last_end, grid_step / grid_scale FROM part.run_records WHERE run = ?", []any{theirs.Number}, &added.lastEnd, &added.every)
	t.exec("UPDATE main.run_records SET status = ?, started = min(started, ?) WHERE run = ?", Incomplete, theirs.Started, ours) // until addTally finds it done
	t.addTally(ours, added)
	return news
}

// copyRows adds those of a shard's rows that meet a condition and are new, and counts them.
func (t *tx) copyRows(table resultTable, ours int, theirs *Run, condition string) int {
	var columns string
	t.scan("SELECT group_concat(name, ', ' ORDER BY cid) FROM pragma_table_info(?, 'main') WHERE name != 'run'", []any{table.name}, &columns)
	return int(t.exec(fmt.Sprintf("INSERT OR IGNORE INTO main.%s SELECT ?, %s FROM part.%[1]s WHERE run = ? AND %[3]s", table.name, columns, condition),
		ours, theirs.Number))
}
