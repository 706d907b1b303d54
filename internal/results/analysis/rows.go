package analysis

import (
	"context"
	"errors"
	"slices"

	"epish/internal/base/spell"
	"epish/internal/results/runlog"
)

// row is one row of a query. NULL reads as zero.
type row []any

func (r row) number(i int) float64 {
	if whole, ok := r[i].(int64); ok {
		return float64(whole)
	}
	x, _ := r[i].(float64)
	return x
}

func (r row) whole(i int) int { return int(r.number(i)) }

// visitor is a runlog.Sink that keeps nothing.
type visitor func(row) error

func (visitor) Header([]string) error    { return nil }
func (v visitor) Row(values []any) error { return v(values) }

// eachRow runs a query whose one parameter is the run's number.
func eachRow(ctx context.Context, run *runlog.Run, query string, visit visitor) error {
	return run.Log().Query(ctx, visit, query, run.Number)
}

func checkStates(run *runlog.Run, states []string) error {
	if len(states) == 0 {
		return errors.New("the list of states is empty; name at least one")
	}
	for _, state := range states {
		if !slices.Contains(run.States, state) {
			return spell.Unknown("state", state, run.States)
		}
	}
	return nil
}

var errNoEvents = errors.New("the run has no events in the log; run it with record = { events = true }" + NeedsAgents)

// NeedsAgents ends the advice to record events.
const NeedsAgents = " (groups and mixed spaces hold only counts, so put individuals in their place, as with epi.graph.complete)"

// hasEvents reports whether the log holds every change of state of a run.
func hasEvents(ctx context.Context, run *runlog.Run) (has bool, err error) {
	err = eachRow(ctx, run, `
		SELECT EXISTS (SELECT 1 FROM events WHERE run = ?1)
		    OR NOT EXISTS (SELECT 1 FROM replicates WHERE run = ?1 AND events > 0)`, func(r row) error {
		has = r.whole(0) == 1
		return nil
	})
	return has, err
}
