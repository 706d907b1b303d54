package analysis

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"epish/internal/base/lists"
	"epish/internal/base/memory"
	"epish/internal/base/ticks"
	"epish/internal/results/runlog"
)

// recordedInterval returns every or, for zero, the shortest multiple of the series'
// interval that is 1 or more.
func recordedInterval(run *runlog.Run, every float64) (float64, error) {
	step := run.Interval()
	if step == 0 {
		return max(every, 1), nil // no replicate is logged
	}
	isMultiple := func(x float64) bool { return x >= step/2 && math.Abs(x/step-math.Round(x/step)) < 1e-9*x/step }
	switch {
	case every == 0 && isMultiple(1):
		return 1, nil
	case every == 0:
		return ticks.Snap(step * math.Ceil(1/step)), nil
	case isMultiple(every):
		return every, nil
	}
	return 0, fmt.Errorf("every is %g, but the incidence was recorded every %g; give a multiple of that, or run it with record = { every = %[1]g, incidence = true }",
		every, step)
}

// caseRoutes sorts the infected states by how the rules lead to them.
type caseRoutes struct {
	// first are entered from outside the infected states, and later from within, out of those in onward.
	first, later, onward []string
}

func routesOf(run *runlog.Run, infected []string) (routes caseRoutes, err error) {
	for _, change := range run.Transitions {
		if from, to := change[0], change[1]; slices.Contains(infected, from) && slices.Contains(infected, to) {
			routes.later, routes.onward = with(routes.later, to), with(routes.onward, from)
		}
	}
	for _, change := range run.Transitions {
		if from, to := change[0], change[1]; !slices.Contains(infected, from) && slices.Contains(routes.later, to) {
			return routes, fmt.Errorf("%s is entered both by new cases and from another of %q, which counts of entries cannot tell apart; "+
				"name the states whose entries you want, as in { states = %[1]q }, or run it with record = { events = true }", to, infected)
		}
	}
	for _, state := range infected {
		if !slices.Contains(routes.later, state) {
			routes.first = with(routes.first, state)
		}
	}
	if routes.first == nil {
		return routes, fmt.Errorf("each of %q is entered from another of them, so counts of entries cannot tell the new cases; "+
			"name one state, or run it with record = { events = true }", infected)
	}
	return routes, nil
}

// note says what is counted, unless the entries into the later states are just those
// that the rules explain. Only an action or an arrival from outside can make others.
func (c caseRoutes) note(ctx context.Context, run *runlog.Run) (string, error) {
	unexplained := map[int]int{}
	err := eachRow(ctx, run, "SELECT replicate, position, initial, entered, final FROM outcomes WHERE run = ?1", func(r row) error {
		state, y := run.States[r.whole(1)-1], tally{r.whole(2), r.whole(3), r.whole(4)}
		if slices.Contains(c.later, state) {
			unexplained[r.whole(0)] += y.entries()
		}
		if slices.Contains(c.onward, state) {
			unexplained[r.whole(0)] -= y.exits()
		}
		return nil
	})
	for _, count := range unexplained {
		if count != 0 {
			return fmt.Sprintf("new cases are the entries into %s, so any that began in %s, as an import may, are not counted",
				strings.Join(c.first, " or "), strings.Join(c.later, " or ")), err
		}
	}
	return "", err
}

// countRecorded counts new cases from the entries that the run recorded.
func countRecorded(ctx context.Context, run *runlog.Run, states []string, grid intervals, visit caseVisitor) (note string, err error) {
	ends, err := endings(ctx, run, states)
	if err != nil {
		return "", err
	}
	routes, err := routesOf(run, states)
	if err != nil {
		return "", err
	}
	cases, err := sumEntries(ctx, run, routes.first, grid)
	if err != nil {
		return "", err
	}
	for _, end := range ends {
		visit(end, slices.All(cases[end.Replicate]))
	}
	return routes.note(ctx, run)
}

// sumEntries returns each replicate's entries into some states, by interval.
func sumEntries(ctx context.Context, run *runlog.Run, states []string, grid intervals) (map[int][]float64, error) {
	entries, err := run.Entries()
	if err != nil {
		return nil, err
	}
	holding := lists.Map(entries.Times(), func(t float64) int { return max(grid.holding(t), 1) })
	length := slices.Max(append(holding, 0)) + 1
	if err := memory.Require(8*float64(length)*float64(run.Completed), "the incidence", "give a longer every"); err != nil {
		return nil, err
	}
	sums := map[int][]float64{}
	for _, state := range states {
		err := entries.EachSeries(ctx, state, func(replicate int, counts []float64) {
			if sums[replicate] == nil {
				sums[replicate] = make([]float64, length)
			}
			for i, sum := 0, sums[replicate]; i < len(counts); i++ {
				sum[holding[i]] += counts[i]
			}
		})
		if err != nil {
			return nil, err
		}
	}
	return sums, nil
}
