package runlog

import (
	"bytes"
	"cmp"
	"context"
	"database/sql"
	"database/sql/driver"
	"fmt"
	"slices"
	"strings"

	"epish/engine"
	"epish/internal/base/lists"
	"epish/internal/base/spell"
)

// StratumKinds are the kinds of Quantity that a stratum has, in the order of their storage.
var StratumKinds = []string{"initial", "final", "peak", "entered"}

// Strata lists the strata that any replicate of the run has. Groups keep their
// order, and an attribute's values are sorted.
func (r *Run) Strata(ctx context.Context) ([]string, error) {
	if !r.Stratified {
		return nil, nil
	}
	var (
		strata   []listedStratum
		value    any
		position int
		taken    = map[int]bool{}
	)
	err := r.log.eachRow(ctx, "SELECT stratum, position FROM run_strata WHERE run = ? AND position > 0",
		[]any{r.Number}, []any{&value, &position}, func() error {
			strata, taken[position] = append(strata, newListedStratum(value, position)), true
			return nil
		})
	// The positions all differ only if some replicate has every stratum, and so gives their order.
	byPosition := r.By == "" || len(taken) == len(strata)
	slices.SortFunc(strata, func(a, b listedStratum) int {
		if byPosition && a.position != b.position {
			return cmp.Compare(a.position, b.position)
		}
		return cmp.Or(cmp.Compare(a.rank, b.rank), cmp.Compare(a.number, b.number), cmp.Compare(a.name, b.name))
	})
	return lists.Map(strata, func(s listedStratum) string { return s.name }), err
}

// listedStratum is a row of run_strata. By rank, numbers come before texts, and engine.NoValue last.
type listedStratum struct {
	name           string
	position, rank int
	number         float64
}

func newListedStratum(value any, position int) listedStratum {
	if number, ok := numeric(value); ok {
		return listedStratum{fractionName(number), position, 0, number}
	}
	if value == engine.NoValue {
		return listedStratum{engine.NoValue, position, 2, 0}
	}
	return listedStratum{fmt.Sprint(value), position, 1, 0}
}

// CheckStratum fails unless name is among the run's strata. A run that is not done may
// have yet to meet it, as in a shard, so there any name will do.
func (r *Run) CheckStratum(name string, strata []string) error {
	switch {
	case slices.Contains(strata, name) || r.Status != Done && (r.Stratified || r.Completed == 0):
		return nil
	case !r.Stratified:
		return r.NoStrata()
	}
	return spell.Unknown("stratum", name, strata)
}

// NoStrata is the error for asking a run that is not Stratified for its strata.
func (r *Run) NoStrata() error {
	return fmt.Errorf(`run %d has no strata; run it on groups, or name an attribute, as in record = { by = "age" }`, r.Number)
}

// Within returns the run as one of its strata saw it: the summary, values and series
// are the stratum's, and zero in a replicate that lacks it.
func (r *Run) Within(stratum string) *Run {
	part := *r
	part.stratum = &stratum
	return &part
}

// Stratum returns the name that Within was given, if any.
func (r *Run) Stratum() (name string, within bool) {
	if r.stratum == nil {
		return "", false
	}
	return *r.stratum, true
}

// storedStratum is the run's key in stratum_records.
func (r *Run) storedStratum() driver.Value {
	if r.stratum == nil {
		return wholePopulation
	}
	return stratumValue(*r.stratum)
}

// recordOf joins to the replicates p their rows of stratum_records, for a run and a
// stratum that are two parameters in a row.
func recordOf(alias string, parameter int) string {
	return fmt.Sprintf(" LEFT JOIN stratum_records %s ON (%[1]s.run, %[1]s.replicate, %[1]s.stratum) = (?%d, p.replicate, ?%d) ", alias, parameter, parameter+1)
}

// stratumOutcomes holds each of StratumKinds, state after state.
type stratumOutcomes []int64

func (o stratumOutcomes) of(state, kind int) float64 {
	if len(o) == 0 {
		return 0
	}
	return float64(o[state*len(StratumKinds)+kind])
}

func (r *Run) parseOutcomes(into stratumOutcomes, text []byte) (stratumOutcomes, error) {
	outcomes, err := parseCounts(into[:0], bytes.Trim(text, "[]"))
	if err != nil || text != nil && len(outcomes) != len(r.States)*len(StratumKinds) {
		return nil, fmt.Errorf("the strata of run %d are damaged; restore a copy of %s", r.Number, r.log.name)
	}
	return outcomes, nil
}

// eachOutcome calls visit with the stratum's outcomes in each replicate or, with a
// baseline, in each that both runs have, along with the baseline's.
func (r *Run) eachOutcome(ctx context.Context, baseline *Run, visit func(own, other stratumOutcomes)) error {
	query, args := "SELECT a.outcomes, NULL FROM replicates p"+recordOf("a", 1), []any{r.Number, r.storedStratum()}
	if baseline != nil {
		query = "SELECT a.outcomes, b.outcomes FROM replicates p JOIN replicates q ON (q.run, q.replicate) = (?3, p.replicate)" +
			recordOf("a", 1) + recordOf("b", 3)
		args = append(args, baseline.Number, baseline.storedStratum())
	}
	var (
		ownText, otherText sql.RawBytes
		own, other         stratumOutcomes
	)
	return r.log.eachRow(ctx, query+"WHERE p.run = ?1 ORDER BY p.replicate", args, []any{&ownText, &otherText}, func() (err error) {
		if own, err = r.parseOutcomes(own, ownText); err == nil && baseline != nil {
			other, err = baseline.parseOutcomes(other, otherText)
		}
		if err == nil {
			visit(own, other)
		}
		return err
	})
}

// stratumSummary estimates a stratum's outcomes, less those of any baseline.
func (r *Run) stratumSummary(ctx context.Context, baseline *Run) (*Summary, error) {
	theirs := make([]int, len(r.States))
	if baseline != nil {
		theirs = lists.Map(r.States, func(state string) int { return slices.Index(baseline.States, state) })
	}
	sums := make([]Moments, len(r.States)*len(StratumKinds))
	err := r.eachOutcome(ctx, baseline, func(own, other stratumOutcomes) {
		for i := range sums {
			if state, kind := i/len(StratumKinds), i%len(StratumKinds); theirs[state] >= 0 {
				sums[i].Add(own.of(state, kind) - other.of(theirs[state], kind))
			}
		}
	})
	summary := &Summary{Estimates: make(map[Quantity]Estimate, len(sums))}
	for i := range sums {
		summary.Estimates[Quantity{StratumKinds[i%len(StratumKinds)], r.States[i/len(StratumKinds)]}] = sums[i].Estimate()
	}
	return summary, err
}

func (r *Run) stratumValues(ctx context.Context, q Quantity) (values []float64, err error) {
	kind := slices.Index(StratumKinds, q.Kind)
	if kind < 0 {
		return nil, fmt.Errorf("a stratum has no %s; choose from %s", q.Kind, strings.Join(StratumKinds, ", "))
	}
	position, err := r.position(q.Of)
	if err == nil {
		err = r.eachOutcome(ctx, nil, func(own, _ stratumOutcomes) { values = append(values, own.of(position-1, kind)) })
	}
	return values, err
}
