package report

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"epish/internal/formats/safetext"
	"epish/internal/results/runlog"
)

// Strata lists the run's strata, which it reads only once. The list must not be changed.
func (r *Result) Strata(ctx context.Context) ([]string, error) {
	r.lock.Lock()
	defer r.lock.Unlock()
	var err error
	if r.strata == nil {
		r.strata, err = r.Run.Strata(ctx)
	}
	return r.strata, err
}

// A table shows up to mostStrata rows. Of more it shows fewer, since it can only give a taste.
const mostStrata, fewStrata = 25, 10

// strataText returns a table of what the strata had of the run's telling counts, or "".
func (r *Result) strataText(ctx context.Context, whole *runlog.Summary) (string, error) {
	names, err := r.Strata(ctx)
	if err != nil || names == nil {
		return "", err
	}
	var rest string
	if len(names) > mostStrata {
		rest = fmt.Sprintf("These are the first %d of %d strata; result.strata and the view stratum_outcomes have them all.\n", fewStrata, len(names))
		names = names[:fewStrata]
	}
	quantities := slices.DeleteFunc(telling([]*Result{r}, []*runlog.Summary{whole}), func(q runlog.Quantity) bool {
		return !slices.Contains(runlog.StratumKinds, q.Kind)
	})
	rows := [][]string{append([]string{cmp.Or(r.By, "group")}, headings(quantities)...)}
	for _, name := range names {
		summary, err := r.Within(name).Summary(ctx)
		if err != nil {
			return "", err
		}
		rows = append(rows, append([]string{name}, cells(summary, quantities)...))
	}
	return "\n" + layOut(rows, 1) + rest, nil
}

// StratumText returns a table of the outcomes of one stratum, or of its differences from a baseline.
func StratumText(title string, states []string, summary *runlog.Summary) string {
	return safetext.Line(title) + "\n\n" + stateTable(states, runlog.StratumKinds, summary)
}
