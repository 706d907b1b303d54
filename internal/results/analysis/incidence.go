package analysis

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"maps"
	"math"

	"epish/engine"
	"epish/internal/base/ticks"
	"epish/internal/results/runlog"
)

const maxIntervals = 1_000_000

// intervals divides time into the instant 0 and then (0, every], (every, 2*every] and so on.
type intervals struct {
	engine.Series
	count int
}

// intervalsOf covers a run up to its tmax or, without one, to its last end.
func intervalsOf(ctx context.Context, run *runlog.Run, every float64) (intervals, error) {
	end := run.TMax
	err := eachRow(ctx, run, `SELECT max(end_time) FROM replicates WHERE run = ?1`, func(r row) error {
		end = max(end, r.number(0))
		return nil
	})
	if ticks.Before(maxIntervals, end/every) {
		return intervals{}, fmt.Errorf("an interval of %g up to time %g makes over %d rows; give a longer one", every, end, maxIntervals)
	}
	grid := intervals{Series: engine.Series{Every: ticks.Snap(every)}}
	grid.count = max(grid.holding(end), 1) + 1
	return grid, err
}

func (g intervals) holding(time float64) int {
	i := int(math.Round(time / g.Every))
	if ticks.Before(g.Time(i), time) {
		i++
	}
	return i
}

// Point is an estimate for the interval that ends at Time.
type Point struct {
	Time float64
	runlog.Estimate
}

// caseVisitor takes a replicate's ending and its numbers of new cases, by interval.
type caseVisitor func(end ending, counts iter.Seq2[int, float64])

// countEvents counts new cases from the run's events.
func countEvents(ctx context.Context, run *runlog.Run, states []string, grid intervals, visit caseVisitor) (note string, err error) {
	counts := map[int]float64{}
	return "", eachOutbreak(ctx, run, states, false, func(end ending, cases []infection) error {
		clear(counts)
		for _, c := range cases {
			if c.source != atStart {
				counts[max(grid.holding(c.start), 1)]++
			}
		}
		visit(end, maps.All(counts))
		return nil
	})
}

// usesEntries reports whether incidence comes from recorded entries. Events tell more, but not of strata.
func usesEntries(ctx context.Context, run *runlog.Run) (bool, error) {
	has, err := hasEvents(ctx, run)
	_, within := run.Stratum()
	if err != nil || has && !within {
		return false, err
	}
	if _, err = run.Entries(); err != nil && !within {
		err = fmt.Errorf("%w or, among individuals, record = { events = true }", err)
	}
	return true, err
}

// Incidence returns the mean number of new cases in each interval that some replicate
// completed, or had cases in before it was stopped. All count in every row: to drop those
// that were cut off would select on the very cases that ended them. An every of zero is
// 1, or as near above as the recorded times allow.
func Incidence(ctx context.Context, run *runlog.Run, states []string, every float64) ([]Point, Notes, error) {
	count := countEvents
	recorded, err := usesEntries(ctx, run)
	if recorded && err == nil {
		count = countRecorded
		every, err = recordedInterval(run, every)
	}
	if err != nil {
		return nil, nil, err
	}
	grid, err := intervalsOf(ctx, run, cmp.Or(every, 1))
	if err != nil {
		return nil, nil, err
	}
	var (
		moments    = make([]runlog.Moments, grid.count)
		early      cutOff
		replicates int
		seenUntil  float64
		anyOpen    bool
	)
	counted, err := count(ctx, run, states, grid, func(end ending, counts iter.Seq2[int, float64]) {
		for i, count := range counts {
			if count > 0 && i < grid.count { // a run that is still going may have outgrown the grid
				moments[i].Add(count)
			}
		}
		if replicates++; !end.open {
			seenUntil = math.Inf(1)
		} else if seenUntil, anyOpen = max(seenUntil, end.Time), true; run.TMax == 0 || ticks.Before(end.Time, run.TMax) {
			early.add(end.Ending)
		}
	})
	var points []Point
	var unfinished string
	for i := 1; i < grid.count && replicates > 0; i++ {
		hasCases, pastTMax := moments[i].Estimate().N > 0, run.TMax > 0 && ticks.Before(run.TMax, grid.Time(i))
		if ticks.Before(seenUntil, grid.Time(i)) && (!hasCases || early.count == 0) || pastTMax && (anyOpen || !hasCases) {
			if pastTMax && hasCases {
				unfinished = fmt.Sprintf("the cases after time %g have no row, since tmax cuts their interval short; give an every that divides %g",
					grid.Time(i-1), run.TMax)
			}
			break
		}
		moments[i].PadWithZeros(replicates)
		points = append(points, Point{grid.Time(i), moments[i].Estimate()})
	}
	return points, notes(early.note(replicates, couldInfect, "they count with the cases that they had, so later rows may be too low"), unfinished, counted), err
}
