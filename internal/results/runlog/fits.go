package runlog

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"epish/internal/fitting/fit"
)

// FitSpec is what a fit is made from. A forecast has that of its fit.
type FitSpec struct {
	fit.Spec
	// Ordinal is the fit's place among the runs of its job.
	Ordinal int
	// Reused is the fit's number, if a forecast's script took it from the log, and so perhaps from another job.
	Reused int
}

// DataHash returns the SHA-256 of the times, dates and columns that are observed.
func (f *FitSpec) DataHash() string { return fmt.Sprintf("%x", sha256.Sum256([]byte(toJSON(f.Data)))) }

// IsForecast reports whether the run goes on from a fit. What it predicts of each column is the measure of that name.
func (s *Spec) IsForecast() bool { return s.Fit != nil && s.Kind != Fit }

// FitOf returns the fit that a forecast goes on from, or nil if that has been deleted.
func (r *Run) FitOf(ctx context.Context) (*Run, error) {
	condition, args := "job = ? AND ordinal = ?", []any{r.job, r.Fit.Ordinal}
	if r.Fit.Reused > 0 {
		condition, args = "run = ? AND kind = 'fit'", []any{r.Fit.Reused}
	}
	runs, err := r.log.runsWhere(ctx, condition, args...)
	if len(runs) == 0 {
		return nil, err
	}
	return runs[0], err
}

// eachName calls change with each of a spec's names, in a copy of it.
func (f FitSpec) eachName(change func(*string)) *FitSpec {
	f.Priors, f.Data.Columns = slices.Clone(f.Priors), slices.Clone(f.Data.Columns)
	for i := range f.Priors {
		change(&f.Priors[i].Name)
	}
	for i := range f.Data.Columns {
		change(&f.Data.Columns[i].Name)
	}
	return &f
}

func (t *tx) enterFit(run int, spec *FitSpec) {
	valid := spec.eachName(func(name *string) { *name = t.originals.convert(*name) })
	t.exec("INSERT INTO fit_records VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
		run, spec.Ordinal, orNull(spec.Reused), string(spec.Method), spec.Draws, toJSON(valid.Priors), toJSON(valid.Data), valid.DataHash())
}

// readFits gives the runs that meet a condition their FitSpec.
func (l *Log) readFits(ctx context.Context, byNumber map[int]*Run, condition string, args []any) error {
	var (
		number       int
		spec         FitSpec
		priors, data []byte
	)
	return l.eachRow(ctx, "SELECT run, ordinal, coalesce(reused, 0), method, draws, priors, data FROM fit_records WHERE run IN (SELECT run FROM run_records WHERE "+condition+")",
		args, []any{&number, &spec.Ordinal, &spec.Reused, &spec.Method, &spec.Draws, &priors, &data}, func() error {
			own := spec
			err := errors.Join(json.Unmarshal(priors, &own.Priors), json.Unmarshal(data, &own.Data))
			if run := byNumber[number]; run != nil {
				run.Fit = own.eachName(func(name *string) { l.originals.restore(name) })
			}
			return err
		})
}
