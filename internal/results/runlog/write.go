package runlog

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"epish/engine"
	"epish/internal/base/lists"
)

// Begin enters the runs of one batch, whose ordinals follow one another, and
// returns them. Those that the job has in the log already are taken up again.
func (l *Log) Begin(ctx context.Context, job *Job, specs []Spec) ([]*Run, error) {
	first, last := specs[0].Ordinal, specs[len(specs)-1].Ordinal
	started := time.Now().UTC().Format(time.RFC3339)
	err := l.writeFor(ctx, job, func(tx *tx, job int64, sources int) error {
		var batch int
		tx.scan("SELECT batch FROM run_records WHERE job = ? AND ordinal BETWEEN ? AND ? LIMIT 1", []any{job, first, last}, &batch)
		for i := range specs {
			run, isNew, err := tx.enter(job, &batch, &specs[i], started)
			if err != nil {
				return fmt.Errorf("cannot resume: %w; run it afresh, without --resume", err)
			}
			if isNew {
				tx.exec("UPDATE run_records SET sources = ? WHERE run = ?", sources, run)
			}
			tx.exec("UPDATE run_records SET status = ?, error = NULL WHERE run = ? AND status != ?", Running, run, Done)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return l.JobRuns(context.WithoutCancel(ctx), job, first, last)
}

// enter finds or adds a job's run. A zero batch becomes the number of the run added.
func (t *tx) enter(job int64, batch *int, spec *Spec, started string) (run int, isNew bool, err error) {
	var fingerprint string
	if t.scan("SELECT run, fingerprint FROM run_records WHERE job = ? AND ordinal = ?", []any{job, spec.Ordinal}, &run, &fingerprint) {
		if fingerprint != spec.Fingerprint {
			err = fmt.Errorf("the script's run number %d has another model, space, seed, parameters or captured variables than before", spec.Ordinal)
		}
		return run, false, err
	}
	states := slices.Clone(spec.States)
	for i, state := range states {
		states[i] = t.originals.convert(state)
	}
	t.scan(`INSERT INTO run_records (job, ordinal, batch, kind, name, sweep, model, space, states, infection,
		                             seed, replicates, tmax, fingerprint, status, started)
		VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?) RETURNING run`,
		[]any{job, spec.Ordinal, *batch, spec.Kind, orNull(spec.Name), orNull(spec.Sweep), orNull(spec.Model), spec.Space,
			toJSON(states), orNull(spec.Infection), spec.Seed, spec.Replicates, orNull(spec.TMax), spec.Fingerprint, Running, started}, &run)
	if *batch == 0 {
		*batch = run
		t.exec("UPDATE run_records SET batch = run WHERE run = ?", run)
	}
	if spec.Counted || spec.Leap > 0 || spec.By != "" || spec.Incidence {
		transitions := lists.Map(spec.Transitions, func(c Transition) string {
			return toJSON([]string{t.originals.convert(c[0]), t.originals.convert(c[1])})
		})
		t.exec("INSERT INTO run_settings VALUES (?, ?, ?, ?, ?, ?)",
			run, spec.Counted, orNull(spec.Leap), orNull(spec.By), spec.Incidence, "["+strings.Join(transitions, ",")+"]")
	}
	if spec.Fit != nil {
		t.enterFit(run, spec.Fit)
	}
	for i, param := range spec.Params {
		value, valueType := storedParam(param.Value)
		t.exec("INSERT INTO params VALUES (?, ?, ?, ?, ?, ?)", run, param.Name, value, param.Origin, valueType, i+1)
	}
	return run, true, nil
}

// Progress is more of one run.
type Progress struct {
	Run     *Run
	Results []*engine.Result
	// Seconds is the time spent on the run since its last Progress.
	Seconds float64
}

// Append adds replicates to runs: all of them or, whatever goes wrong, none.
// Like End, it waits for a lock even after an interruption, so that nothing is lost.
func (l *Log) Append(ctx context.Context, job *Job, progress []Progress) error {
	err := l.writeFor(context.WithoutCancel(ctx), job, func(tx *tx, _ int64, sources int) error {
		for _, more := range progress {
			// In order, rows go to the ends of their tables.
			slices.SortFunc(more.Results, func(a, b *engine.Result) int { return cmp.Compare(a.Replicate, b.Replicate) })
			added := tally{completed: len(more.Results), seconds: more.Seconds, sources: sources}
			for _, result := range more.Results {
				added.lastEnd = max(added.lastEnd, result.EndTime)
				if result.Series != nil {
					added.every = max(added.every, result.Series.Every)
				}
			}
			if !tx.addTally(more.Run.Number, added) {
				return more.Run.deleted()
			}
		}
		return tx.insertResults(progress)
	})
	if isDuplicate(err) {
		return fmt.Errorf("another process is logging the same replicates to %s; let it finish", l.name)
	}
	return err
}

// tally is what some replicates add to the record of their run.
type tally struct {
	completed, sources      int
	seconds, lastEnd, every float64
}

// addTally reports whether the run exists.
func (t *tx) addTally(run int, added tally) bool {
	var (
		g             grid
		tmax, lastEnd float64
	)
	if !t.scan("SELECT coalesce(tmax, 0), last_end, grid_step, grid_scale FROM run_records WHERE run = ?",
		[]any{run}, &tmax, &lastEnd, &g.step, &g.scale) {
		return false
	}
	lastEnd = max(lastEnd, added.lastEnd)
	g = newGrid(max(g.every(), added.every), tmax, lastEnd)
	t.exec(`UPDATE run_records
		SET completed = completed + ?1, status = iif(completed + ?1 = replicates, ?2, status), seconds = seconds + ?3,
		    sources = max(sources, ?4), last_end = ?5, grid_step = ?6, grid_scale = ?7, grid_points = ?8
		WHERE run = ?9`, added.completed, Done, added.seconds, added.sources, lastEnd, g.step, g.scale, g.points, run)
	return true
}

// End gives a status, and the message of a failure, to those runs that are not done.
func (l *Log) End(ctx context.Context, runs []*Run, status Status, message string) error {
	return l.write(context.WithoutCancel(ctx), func(tx *tx) error {
		for _, run := range runs {
			tx.exec("UPDATE run_records SET status = ?, error = ? WHERE run = ? AND status != ?",
				status, orNull(message), run.Number, Done)
		}
		return nil
	})
}
