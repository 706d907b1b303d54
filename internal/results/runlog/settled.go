package runlog

import (
	"context"
	"database/sql/driver"
	"slices"

	"epish/engine"
	"epish/internal/base/ticks"
)

// The table replicate_extras holds what format 1 has no column for, so a log may lack
// it, and a replicate with nothing to add has no row. For one that was not absorbed,
// prospects has a digit of flags for the whole replicate and then one for each state.
const createExtras = `CREATE TABLE IF NOT EXISTS replicate_extras (
  run            INTEGER NOT NULL,
  replicate      INTEGER NOT NULL,
  prospects      TEXT NOT NULL,
  before_burn_in INTEGER NOT NULL,
  infections     INTEGER,
  PRIMARY KEY (run, replicate)
) WITHOUT ROWID`

// The flags of a replicate, and of a state, in the order in which digit takes them.
const (
	noBirths, noEntry     = 1, 1
	actionPending, noExit = 2, 2
	leftAtEnd             = 4
)

func digit(flags ...bool) byte {
	d := byte('0')
	for i, flag := range flags {
		if flag {
			d |= 1 << i
		}
	}
	return d
}

var loggedTables = append(slices.Clip(resultTables), resultTable{"replicate_extras", "replicate", 5, addExtras})

func addExtras(r *engine.Result, _ []driver.Value, row func() []driver.NamedValue) {
	var prospects []byte
	if r.EndedBy != engine.Absorbed {
		prospects = append(prospects, digit(r.NoBirths, r.ActionPending))
		for _, o := range r.Outcomes {
			prospects = append(prospects, digit(o.NoEntry, o.NoExit, o.LeftAtEnd))
		}
	}
	var infections driver.Value
	if r.Infections >= 0 {
		infections = r.Infections
	}
	if early := r.BurnIn > 0 && !ticks.Before(r.BurnIn, r.EndTime); prospects != nil || early || infections != nil {
		fill(row(), string(prospects), early, infections)
	}
}

// tablesIn returns those of loggedTables that an attached database has.
func (t *tx) tablesIn(database string) []resultTable {
	return slices.DeleteFunc(slices.Clone(loggedTables), func(table resultTable) bool {
		return !t.scan("SELECT 1 FROM "+database+".sqlite_schema WHERE name = ?", []any{table.name}, new(int))
	})
}

// extras names replicate_extras in a query or, if the log lacks it, an empty table like it.
func (l *Log) extras(ctx context.Context) (string, error) {
	table := "(SELECT 0 AS run, 0 AS replicate, '' AS prospects, 0 AS before_burn_in, NULL AS infections WHERE false)"
	err := l.eachRow(ctx, "SELECT name FROM sqlite_schema WHERE name = 'replicate_extras'", nil, []any{&table}, func() error { return nil })
	return table, err
}

// Paused is how the log ends a live simulation that was still running.
const Paused engine.Ending = "paused"

// Ending is how one replicate ended, and what could have happened if it had gone on.
// Where the log cannot tell, anything could. States go by their index in Run.States.
type Ending struct {
	Replicate int
	Time      float64
	By        engine.Ending
	prospects string
}

func (e Ending) has(place int, flag byte) bool {
	return place < len(e.prospects) && e.prospects[place]&flag != 0
}

// Known is false of a replicate that was cut off under a release that logged no more than that.
func (e Ending) Known() bool { return e.By == engine.Absorbed || e.prospects != "" }

// MayEnter reports whether an agent could still have entered a state.
func (e Ending) MayEnter(state int) bool { return e.By != engine.Absorbed && !e.has(1+state, noEntry) }

// MayLeave reports whether an agent could still have left a state.
func (e Ending) MayLeave(state int) bool { return e.By != engine.Absorbed && !e.has(1+state, noExit) }

// MayChange reports whether a state's count could still have changed.
func (e Ending) MayChange(state int) bool { return e.MayEnter(state) || e.MayLeave(state) }

// MayBear reports whether an agent could still have been born.
func (e Ending) MayBear() bool { return e.By != engine.Absorbed && !e.has(0, noBirths) }

// ActionPending reports whether everything is open because an action could still have run.
func (e Ending) ActionPending() bool { return e.has(0, actionPending) }

// LeftAtEnd reports whether an agent is known to have left a state at the instant of a cut.
func (e Ending) LeftAtEnd(state int) bool { return e.has(1+state, leftAtEnd) }

// EachCutOff calls visit, in order, with the ending of each replicate that was not absorbed.
func (r *Run) EachCutOff(ctx context.Context, visit func(Ending)) error {
	extras, err := r.log.extras(ctx)
	if err != nil {
		return err
	}
	var e Ending
	return r.log.eachRow(ctx, `
		SELECT replicate, end_time, ended_by, coalesce(prospects, '')
		FROM replicates LEFT JOIN `+extras+` USING (run, replicate) WHERE run = ? AND ended_by != ? ORDER BY replicate`,
		[]any{r.Number, engine.Absorbed}, []any{&e.Replicate, &e.Time, &e.By, &e.prospects}, func() error {
			visit(e)
			return nil
		})
}

// CountEarlyEnds returns how many replicates ended before tmax, and how many are
// known to have ended no later than their burn-in.
func (r *Run) CountEarlyEnds(ctx context.Context) (beforeTMax, beforeBurnIn int, err error) {
	extras, err := r.log.extras(ctx)
	if err == nil {
		err = r.log.eachRow(ctx, `
			SELECT (SELECT count(*) FROM replicates WHERE run = ?1 AND end_time * ?2 < ?3),
			       (SELECT count(*) FROM `+extras+` WHERE run = ?1 AND before_burn_in)`,
			[]any{r.Number, ticks.Latest(1), r.TMax}, []any{&beforeTMax, &beforeBurnIn}, func() error { return nil })
	}
	return beforeTMax, beforeBurnIn, err
}

// InfectionsAverted estimates the infections of baseline minus the run's, replicate by
// replicate. Its N is zero if the log has no counts of them.
func (r *Run) InfectionsAverted(ctx context.Context, baseline *Run) (Estimate, error) {
	extras, err := r.log.extras(ctx)
	if err != nil {
		return Estimate{}, err
	}
	var (
		averted    Moments
		difference float64
	)
	err = r.log.eachRow(ctx, "SELECT b.infections - a.infections AS averted FROM "+extras+" a JOIN "+extras+` b USING (replicate)
		WHERE a.run = ? AND b.run = ? AND averted NOT NULL ORDER BY replicate`, []any{r.Number, baseline.Number}, []any{&difference},
		func() error {
			averted.Add(difference)
			return nil
		})
	return averted.Estimate(), err
}
