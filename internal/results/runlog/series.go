package runlog

import (
	"context"
	"database/sql"
	"fmt"
	"math"
	"slices"

	"epish/internal/base/memory"
	"epish/internal/base/ticks"
)

// Times returns the grid that the run's series share, or nothing if it has none.
func (r *Run) Times() []float64 {
	times := make([]float64, r.points())
	for i := range times {
		times[i] = r.grid.time(i)
	}
	if len(times) > r.grid.points {
		times[r.grid.points] = r.TMax
	}
	return times
}

// points counts Times. Entries have one more if some came too late for the grid.
func (r *Run) points() int {
	if r.ofEntries && r.grid.points > 0 && ticks.Before(r.LastTime(), r.lastEnd) {
		return r.grid.points + 1
	}
	return r.grid.points
}

// LastTime returns the last time of the grid, or 0.
func (r *Run) LastTime() float64 { return r.grid.time(max(r.grid.points-1, 0)) }

// Entries returns the run with other series: in place of each state's count, the entries
// into it after the time before, up to and including each of Times, the last of which may be TMax.
func (r *Run) Entries() (*Run, error) {
	if !r.Incidence {
		return nil, fmt.Errorf("run %d has no incidence in the log; run it with record = { incidence = true }", r.Number)
	}
	entries := *r
	entries.ofEntries = true
	return &entries, nil
}

// OfEntries reports whether the run came from Entries.
func (r *Run) OfEntries() bool { return r.ofEntries }

// Interval returns the step from one of Times to the next, or 0.
func (r *Run) Interval() float64 { return r.grid.every() }

// EachSeries calls visit with each replicate's counts of a state at r.Times().
// The slice is reused. It gives what the views do, many times faster.
func (r *Run) EachSeries(ctx context.Context, state string, visit func(replicate int, counts []float64)) error {
	position, err := r.position(state)
	if err != nil {
		return err
	}
	if r.grid.points == 0 && r.Completed > 0 {
		return fmt.Errorf("run %d has no series; run it without record = false", r.Number)
	}
	var (
		replicate int
		every     float64
		final     int64
		text      sql.RawBytes
		samples   []int64
		counts    = make([]float64, r.points())
	)
	// A run that is still going may have outgrown the grid that r knows.
	query := "SELECT replicate, every, final, counts FROM samples WHERE run = ?1 AND position = ?2 AND every < 1.5 * ?3 ORDER BY replicate"
	args := []any{r.Number, position, r.grid.every()}
	parse := func() ([]int64, error) {
		listed, err := parseCounts(samples[:0], text)
		return append(listed, final), err
	}
	if r.stratum != nil || r.ofEntries {
		query = "SELECT p.replicate, coalesce(every, ?3) AS step, 0, iif(?4, entries, counts) FROM replicates p" + recordOf("s", 1) +
			"WHERE p.run = ?1 AND step < 1.5 * ?3 ORDER BY p.replicate"
		args = []any{r.Number, r.storedStratum(), r.grid.every(), r.ofEntries}
		parse = func() ([]int64, error) { return parseCurve(samples[:0], text, position-1) }
	}
	return r.log.eachRow(ctx, query, args, []any{&replicate, &every, &final, &text}, func() (err error) {
		if samples, err = parse(); err != nil {
			return fmt.Errorf("the series of run %d is damaged: %w", r.Number, err)
		}
		stride := int(r.grid.every()/every + 0.5)
		for i := range counts {
			counts[i] = float64(samples[min(i*stride, len(samples)-1)])
		}
		for i := len(counts) - 1; i > 0 && r.ofEntries; i-- {
			counts[i] -= counts[i-1]
		}
		visit(replicate, counts)
		return nil
	})
}

// MeanSeries returns a state's mean count at each of r.Times().
func (r *Run) MeanSeries(ctx context.Context, state string) ([]Estimate, error) {
	if err := memory.Require(100*float64(r.grid.points), "the series", "record it less often"); err != nil {
		return nil, err
	}
	sums := make([]Moments, r.points())
	err := r.EachSeries(ctx, state, func(_ int, counts []float64) {
		for i, count := range counts {
			sums[i].Add(count)
		}
	})
	means := make([]Estimate, len(sums))
	for i := range sums {
		means[i] = sums[i].Estimate()
	}
	return means, err
}

// QuantileSeries returns, for each level from 0 to 1, that quantile of a state's
// count at each of r.Times().
func (r *Run) QuantileSeries(ctx context.Context, state string, levels ...float64) ([][]float64, error) {
	what := fmt.Sprintf("the quantiles of %d replicates at %d times", r.Completed, r.grid.points)
	if err := memory.Require(float64(r.grid.points)*(100+8*float64(r.Completed)), what, "record less often, or do without the band"); err != nil {
		return nil, err
	}
	byTime := make([][]float64, r.points())
	for i := range byTime {
		byTime[i] = make([]float64, 0, r.Completed)
	}
	err := r.EachSeries(ctx, state, func(_ int, counts []float64) {
		for i, count := range counts {
			byTime[i] = append(byTime[i], count)
		}
	})
	curves := make([][]float64, len(levels))
	for _, counts := range byTime {
		slices.Sort(counts)
		for i, level := range levels {
			curves[i] = append(curves[i], quantile(counts, level))
		}
	}
	return curves, err
}

// quantile interpolates between order statistics as R and NumPy do by default,
// which gonum's two definitions do not.
func quantile(sorted []float64, level float64) float64 {
	if len(sorted) == 0 || !(level >= 0 && level <= 1) {
		return math.NaN()
	}
	whole, part := math.Modf(level * float64(len(sorted)-1))
	below := sorted[int(whole)]
	if part == 0 {
		return below
	}
	return below + part*(sorted[int(whole)+1]-below)
}
