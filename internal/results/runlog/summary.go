package runlog

import (
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"epish/internal/base/lists"
	"epish/internal/base/spell"
)

// Quantity is a number that each replicate has, such as {"peak", "I"},
// {"end_time", ""} or {"measures", "cost"}, a measure's last value.
type Quantity struct{ Kind, Of string }

// The kinds of Quantity. All but Measures are named after their columns.
var (
	StateKinds     = []string{"final", "peak", "peak_time", "entered", "time_average", "initial"}
	ReplicateKinds = []string{"end_time", "events", "moves"}
)

// Measures is the Kind of a measure.
const Measures = "measures"

// String returns the quantity as Lua reads it from a result: peak.I or end_time.
func (q Quantity) String() string { return strings.TrimSuffix(q.Kind+"."+q.Of, ".") }

// Summary has an estimate of every Quantity of a run, or of its differences from another.
type Summary struct {
	Estimates map[Quantity]Estimate
	// Measures lists the names of the measures, sorted.
	Measures []string
	// EndedBy counts the replicates by why they ended. Differences have none.
	EndedBy map[string]int
}

// Of returns an estimate, whose N is zero if no replicate has the quantity.
func (s *Summary) Of(kind, of string) Estimate {
	if estimate, ok := s.Estimates[Quantity{kind, of}]; ok {
		return estimate
	}
	return new(Moments).Estimate()
}

// lastMeasures has each replicate's last value of each measure, for the run that
// is parameter %d. In SQLite, a bare column comes from the row that max() picks.
const lastMeasures = `(SELECT replicate, name, value, max(seq) FROM measures WHERE run = ?%d GROUP BY replicate, name)`

// Summary estimates every quantity of the run.
func (r *Run) Summary(ctx context.Context) (*Summary, error) {
	if r.stratum != nil {
		return r.stratumSummary(ctx, nil)
	}
	summary, err := r.summarise(ctx, []any{r.Number},
		"SELECT state, "+strings.Join(StateKinds, ", ")+" FROM outcomes WHERE run = ?1 ORDER BY replicate, position",
		"SELECT '', "+strings.Join(ReplicateKinds, ", ")+" FROM replicates WHERE run = ?1 ORDER BY replicate",
		"SELECT name, value FROM "+fmt.Sprintf(lastMeasures, 1))
	if err != nil {
		return nil, err
	}
	var (
		ending string
		count  int
	)
	return summary, r.log.eachRow(ctx, "SELECT ended_by, count(*) FROM replicates WHERE run = ? GROUP BY 1",
		[]any{r.Number}, []any{&ending, &count},
		func() error {
			summary.EndedBy[ending] = count
			return nil
		})
}

// Differences estimates each quantity of the run minus the same of baseline,
// replicate by replicate, for the states and measures that both have.
func (r *Run) Differences(ctx context.Context, baseline *Run) (*Summary, error) {
	if r.stratum != nil {
		return r.stratumSummary(ctx, baseline)
	}
	minus := func(columns []string) string {
		terms := lists.Map(columns, func(column string) string { return "a." + column + " - b." + column })
		return strings.Join(terms, ", ")
	}
	const pair = " WHERE a.run = ?1 AND b.run = ?2 ORDER BY a.replicate"
	return r.summarise(ctx, []any{r.Number, baseline.Number},
		"SELECT state, "+minus(StateKinds)+" FROM outcomes a JOIN outcomes b USING (replicate, state)"+pair,
		"SELECT '', "+minus(ReplicateKinds)+" FROM replicates a JOIN replicates b USING (replicate)"+pair,
		"SELECT name, a.value - b.value FROM "+fmt.Sprintf(lastMeasures, 1)+" a JOIN "+fmt.Sprintf(lastMeasures, 2)+
			" b USING (replicate, name) ORDER BY replicate")
}

// summarise takes queries whose rows are a Quantity.Of and then a value for each kind.
func (r *Run) summarise(ctx context.Context, args []any, states, replicates, measures string) (*Summary, error) {
	summary := &Summary{Estimates: map[Quantity]Estimate{}, EndedBy: map[string]int{}}
	for _, part := range []struct {
		query string
		kinds []string
	}{{states, StateKinds}, {replicates, ReplicateKinds}, {measures, []string{Measures}}} {
		sums, err := r.log.moments(ctx, part.query, args, len(part.kinds))
		if err != nil {
			return nil, err
		}
		for of, moments := range sums {
			for i, kind := range part.kinds {
				summary.Estimates[Quantity{kind, of}] = moments[i].Estimate()
			}
		}
		if part.query == measures {
			summary.Measures = slices.Sorted(maps.Keys(sums))
		}
	}
	return summary, nil
}

// moments gathers the columns after the first of a query, grouped by the first.
func (l *Log) moments(ctx context.Context, query string, args []any, columns int) (map[string][]Moments, error) {
	var group string
	values, into := make([]any, columns), []any{&group}
	for i := range values {
		into = append(into, &values[i])
	}
	sums := map[string][]Moments{}
	return sums, l.eachRow(ctx, query, args, into, func() error {
		moments := sums[group]
		if moments == nil {
			moments = make([]Moments, columns)
			sums[group] = moments
		}
		for i, value := range values {
			number, _ := numeric(value)
			moments[i].Add(number)
		}
		return nil
	})
}

// Values returns a quantity for each replicate in the log, in order, with NaN
// for those that lack it.
func (r *Run) Values(ctx context.Context, q Quantity) ([]float64, error) {
	var query string
	args := []any{r.Number, q.Of}
	switch {
	case slices.Contains(StateKinds, q.Kind) && q.Of == "":
		return nil, fmt.Errorf("each state has its own %s; name a state too, one of %s", q.Kind, strings.Join(r.States, ", "))
	case r.stratum != nil:
		return r.stratumValues(ctx, q)
	case slices.Contains(StateKinds, q.Kind):
		if _, err := r.position(q.Of); err != nil {
			return nil, err
		}
		query = "SELECT " + q.Kind + " FROM outcomes WHERE run = ?1 AND state = ?2 ORDER BY replicate"
	case slices.Contains(ReplicateKinds, q.Kind):
		if q.Of != "" {
			return nil, fmt.Errorf("%s belongs to a whole replicate, not to %q; leave that out", q.Kind, q.Of)
		}
		query, args = "SELECT "+q.Kind+" FROM replicates WHERE run = ?1 ORDER BY replicate", args[:1]
	case q.Kind == Measures:
		if err := r.checkMeasure(ctx, q.Of); err != nil {
			return nil, err
		}
		query = `SELECT (SELECT value FROM measures m WHERE m.run = r.run AND m.replicate = r.replicate AND name = ?2
		                 ORDER BY seq DESC LIMIT 1)
		         FROM replicates r WHERE run = ?1 ORDER BY replicate`
	default:
		return nil, spell.Unknown("quantity", q.Kind, slices.Concat(StateKinds, ReplicateKinds, []string{Measures}))
	}
	var (
		values []float64
		value  any
	)
	err := r.log.eachRow(ctx, query, args, []any{&value}, func() error {
		number, _ := numeric(value)
		values = append(values, number)
		return nil
	})
	return values, err
}

func (r *Run) checkMeasure(ctx context.Context, name string) error {
	var (
		known []string
		next  string
	)
	err := r.log.eachRow(ctx, "SELECT DISTINCT name FROM measures WHERE run = ?", []any{r.Number}, []any{&next},
		func() error {
			known = append(known, next)
			return nil
		})
	if err == nil && r.Completed > 0 && !slices.Contains(known, name) {
		return spell.Unknown("measure", name, known)
	}
	return err
}

// numeric returns a SQL value as a number, or NaN and false if it is none.
func numeric(value any) (float64, bool) {
	switch number := value.(type) {
	case int64:
		return float64(number), true
	case float64:
		return number, true
	}
	return math.NaN(), false
}

// EachMeasure calls visit with every value that the replicates gave to a measure, and its time.
func (r *Run) EachMeasure(ctx context.Context, name string, visit func(t, value float64)) error {
	var t, value float64
	return r.log.eachRow(ctx, "SELECT t, value FROM measures WHERE run = ? AND name = ? AND typeof(value) IN ('real', 'integer') ORDER BY replicate, seq",
		[]any{r.Number, name}, []any{&t, &value}, func() error {
			visit(t, value)
			return nil
		})
}
