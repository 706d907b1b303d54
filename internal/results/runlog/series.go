package runlog

import (
	"bytes"
	"context"
	"database/sql"
	"fmt"
	"math"
	"slices"
	"strconv"

	"epish/internal/base/memory"
)

// Times returns the grid that the run's series share, or nothing if it has none.
func (r *Run) Times() []float64 {
	times := make([]float64, r.grid.points)
	for i := range times {
		times[i] = r.grid.time(i)
	}
	return times
}

// LastTime returns the last of Times, or 0.
func (r *Run) LastTime() float64 { return r.grid.time(max(r.grid.points-1, 0)) }

// EachSeries calls visit with each replicate's counts of a state at r.Times().
// The slice is reused. It gives what the series view does, many times faster.
func (r *Run) EachSeries(ctx context.Context, state string, visit func(replicate int, counts []float64)) error {
	position, err := r.position(state)
	if err != nil {
		return err
	}
	if r.grid.points == 0 && r.Completed > 0 {
		return fmt.Errorf("run %d has no series; run it without record = false", r.Number)
	}
	var (
		replicate    int
		every, final float64
		text         sql.RawBytes
		counts       = make([]float64, r.grid.points)
	)
	// A run that is still going may have outgrown the grid that r knows.
	return r.log.eachRow(ctx, `
		SELECT replicate, every, final, counts FROM samples
		WHERE run = ? AND position = ? AND every < 1.5 * ? ORDER BY replicate`,
		[]any{r.Number, position, r.grid.every()}, []any{&replicate, &every, &final, &text},
		func() error {
			stride, sample, tick := int(r.grid.every()/every+0.5), 0, 0
			for field := range bytes.SplitSeq(text, []byte(",")) {
				if sample%stride == 0 && tick < len(counts) {
					count, err := strconv.Atoi(string(field))
					if err != nil {
						return fmt.Errorf("the series of run %d is damaged: %w", r.Number, err)
					}
					counts[tick] = float64(count)
					tick++
				}
				sample++
			}
			for ; tick < len(counts); tick++ {
				counts[tick] = final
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
	sums := make([]Moments, r.grid.points)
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
	if err := memory.Require(float64(r.grid.points)*(100+4*float64(r.Completed)), what, "record less often, or do without the band"); err != nil {
		return nil, err
	}
	byTime := make([][]int32, r.grid.points)
	for i := range byTime {
		byTime[i] = make([]int32, 0, r.Completed)
	}
	err := r.EachSeries(ctx, state, func(_ int, counts []float64) {
		for i, count := range counts {
			byTime[i] = append(byTime[i], int32(count))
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
func quantile[T int32 | float64](sorted []T, level float64) float64 {
	if len(sorted) == 0 || !(level >= 0 && level <= 1) {
		return math.NaN()
	}
	whole, part := math.Modf(level * float64(len(sorted)-1))
	below := float64(sorted[int(whole)])
	if part == 0 {
		return below
	}
	return below + part*(float64(sorted[int(whole)+1])-below)
}
