package runlog

import (
	"context"
	"database/sql/driver"
	"slices"

	"epish/engine"
)

// The table settled_counts says which counts of a replicate that was cut off could not
// have changed again. Its column states has a 1 or a 0 for each state. A replicate
// with no row has none known, so a log of format 1 may lack the table altogether.
const createSettled = `CREATE TABLE IF NOT EXISTS settled_counts (
  run       INTEGER NOT NULL,
  replicate INTEGER NOT NULL,
  states    TEXT NOT NULL,
  PRIMARY KEY (run, replicate)
) WITHOUT ROWID`

var loggedTables = append(slices.Clip(resultTables), resultTable{"settled_counts", "replicate", 3, addSettled})

func addSettled(r *engine.Result, _ []driver.Value, row func() []driver.NamedValue) {
	if r.EndedBy == engine.Absorbed || !slices.ContainsFunc(r.Outcomes, func(o engine.Outcome) bool { return o.Settled }) {
		return
	}
	states := make([]byte, len(r.Outcomes))
	for i, outcome := range r.Outcomes {
		if states[i] = '0'; outcome.Settled {
			states[i] = '1'
		}
	}
	fill(row(), string(states))
}

// tablesIn returns those of loggedTables that an attached database has.
func (t *tx) tablesIn(database string) []resultTable {
	if t.scan("SELECT 1 FROM "+database+".sqlite_schema WHERE name = 'settled_counts'", nil, new(int)) {
		return loggedTables
	}
	return resultTables
}

// Ending is how one replicate ended.
type Ending struct {
	Replicate int
	Time      float64
	By        engine.Ending
	settled   string
}

// Settled reports whether no agent could have entered or left the state at a
// position of Run.States, from 0, if the replicate had gone on.
func (e Ending) Settled(position int) bool {
	return e.By == engine.Absorbed || (position < len(e.settled) && e.settled[position] == '1')
}

// EachEnding calls visit with the ending of each replicate, in order.
func (r *Run) EachEnding(ctx context.Context, visit func(Ending)) error {
	settled := "''"
	err := r.log.eachRow(ctx, "SELECT 1 FROM sqlite_schema WHERE name = 'settled_counts'", nil, []any{new(int)}, func() error {
		settled = "coalesce((SELECT states FROM settled_counts s WHERE s.run = r.run AND s.replicate = r.replicate), '')"
		return nil
	})
	if err != nil {
		return err
	}
	var e Ending
	return r.log.eachRow(ctx, "SELECT replicate, end_time, ended_by, "+settled+" FROM replicates r WHERE run = ? ORDER BY replicate",
		[]any{r.Number}, []any{&e.Replicate, &e.Time, &e.By, &e.settled}, func() error {
			visit(e)
			return nil
		})
}
