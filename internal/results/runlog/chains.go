package runlog

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"math"

	"epish/internal/fitting/fit"
)

// chainTables have a fit's chains where resultTables have replicates.
var chainTables = []resultTable{
	{name: "chain_records", order: "chain"},
	{name: "draw_records", order: "chain, draw"},
	{name: "draw_values", order: "chain, draw, position"},
}

// ChainProgress is more of one chain. Its draws replace all but the first Kept that the log has.
type ChainProgress struct {
	fit.Chain
	Kept int
}

// SaveChains adds to a fit: all of it or, whatever goes wrong, nothing. Seconds is the time since it last did.
func (l *Log) SaveChains(ctx context.Context, job *Job, run *Run, progress []ChainProgress, seconds float64) error {
	return l.writeFor(context.WithoutCancel(ctx), job, func(tx *tx, _ int64, sources int) error {
		added := tally{seconds: seconds, sources: sources}
		for _, more := range progress {
			if tx.scan("SELECT 1 FROM chain_records WHERE run = ? AND chain = ? AND done", []any{run.Number, more.Number}, new(int)) {
				return fmt.Errorf("another process is logging the same chains to %s; let it finish", l.name)
			}
			if tx.saveChain(run, &more); more.Done {
				added.completed++
			}
		}
		if !tx.addTally(run.Number, added) {
			return run.deleted()
		}
		return nil
	})
}

func (t *tx) saveChain(run *Run, more *ChainProgress) {
	t.exec("INSERT OR REPLACE INTO chain_records VALUES (?, ?, ?, ?, ?)", run.Number, more.Number, more.Done, toJSON(more.Effort), more.Checkpoint)
	for _, table := range chainTables[1:] {
		t.exec("DELETE FROM "+table.name+" WHERE run = ? AND chain = ? AND draw > ?", run.Number, more.Number, more.Kept)
	}
	for i, draw := range more.Draws {
		fitted := ""
		if draw.Fitted != nil {
			fitted = toJSON(draw.Fitted)
		}
		t.exec("INSERT INTO draw_records VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
			run.Number, more.Number, more.Kept+i+1, draw.Weight, draw.Loglik, orNull(draw.Profiled), draw.Paths, orNull(fitted))
		for j, prior := range run.Fit.Priors {
			t.exec("INSERT INTO draw_values VALUES (?, ?, ?, ?, ?, ?, ?)",
				run.Number, more.Number, more.Kept+i+1, j+1, prior.Name, draw.Values[j], draw.PriorShares[j])
		}
	}
}

// Chains returns those that the log has of a fit, in order. Some may be unfinished.
func (r *Run) Chains(ctx context.Context) (chains []fit.Chain, err error) {
	var (
		chain                     fit.Chain
		draw                      fit.Draw
		effort, fitted            []byte
		loglik, value, priorShare sql.NullFloat64
		position                  int
	)
	// One query, so that a fit under way is seen at one moment.
	err = r.log.eachRow(ctx, `
		SELECT chain, done, effort, iif(coalesce(draw * position, 1) = 1, checkpoint, NULL), coalesce(weight, 0), loglik, coalesce(profiled, ''),
		       iif(position = 1, paths, NULL), iif(position = 1, fitted, NULL), coalesce(position, 0), value, prior_share
		FROM chain_records LEFT JOIN draw_records USING (run, chain) LEFT JOIN draw_values USING (run, chain, draw)
		WHERE run = ? ORDER BY chain, draw, position`, []any{r.Number},
		[]any{&chain.Number, &chain.Done, &effort, &chain.Checkpoint, &draw.Weight, &loglik, &draw.Profiled, &draw.Paths, &fitted, &position, &value, &priorShare},
		func() (err error) {
			if len(chains) == 0 || chains[len(chains)-1].Number != chain.Number {
				chains = append(chains, chain)
				err = json.Unmarshal(effort, &chains[len(chains)-1].Effort)
			}
			draws := &chains[len(chains)-1].Draws
			if position == 1 {
				if draw.Loglik = loglik.Float64; !loglik.Valid {
					draw.Loglik = math.NaN()
				}
				if *draws = append(*draws, draw); fitted != nil {
					err = errors.Join(err, json.Unmarshal(fitted, &(*draws)[len(*draws)-1].Fitted))
				}
			}
			if position > 0 {
				last := &(*draws)[len(*draws)-1]
				last.Values, last.PriorShares = append(last.Values, value.Float64), append(last.PriorShares, priorShare.Float64)
			}
			return err
		})
	return chains, err
}

// copyChains takes a shard's chains in place of those that a fit lacks or has unfinished. It
// returns how many of them are done, and reports whether there was anything new.
func (t *tx) copyChains(ours int, theirs *Run) (done int, news bool) {
	const wanted = `SELECT chain, done FROM part.chain_records p WHERE run = ?2 AND NOT EXISTS (
		SELECT 1 FROM main.chain_records m WHERE m.run = ?1 AND m.chain = p.chain AND (m.done OR (NOT p.done AND m.checkpoint IS p.checkpoint)))`
	var (
		chain  int
		isDone bool
		chains []int
	)
	t.each(wanted, []any{ours, theirs.Number}, []any{&chain, &isDone}, func() {
		if chains = append(chains, chain); isDone {
			done++
		}
	})
	for _, chain := range chains {
		for _, table := range chainTables {
			t.exec("DELETE FROM main."+table.name+" WHERE run = ? AND chain = ?", ours, chain)
			t.copyRows(table, ours, theirs, fmt.Sprint("chain = ", chain))
		}
	}
	return done, len(chains) > 0
}
