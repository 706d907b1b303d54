package analysis

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"epish/internal/base/memory"
	"epish/internal/base/ticks"
	"epish/internal/results/runlog"
)

// Cohort is the cases infected in one interval, with the mean number whom each infected.
type Cohort struct {
	Point
	// Unfinished counts those of the Cases that were still infected when their
	// replicate ended, and so might have infected more.
	Cases, Unfinished int
}

// ReproductionNumber returns the case reproduction number of each interval that
// has cases. The first cases are the cohort of time 0.
func ReproductionNumber(ctx context.Context, run *runlog.Run, states []string, every float64) ([]Cohort, Notes, error) {
	grid, err := intervalsOf(ctx, run, every)
	if err != nil {
		return nil, nil, err
	}
	ratios, unfinished := map[int]ratio{}, map[int]int{}
	var gaps treeGaps
	err = eachOutbreak(ctx, run, states, true, func(end ending, cases []infection) error {
		gaps.add(end, cases)
		offspring, members := map[int]float64{}, map[int]float64{}
		for _, c := range cases {
			members[grid.holding(c.start)]++
			if math.IsInf(c.end, 1) {
				unfinished[grid.holding(c.start)]++
			}
			if c.source >= 0 {
				offspring[grid.holding(cases[c.source].start)]++
			}
		}
		for i, count := range members {
			r := ratios[i]
			r.add(offspring[i], count)
			ratios[i] = r
		}
		return nil
	})
	var cohorts []Cohort
	for _, i := range slices.Sorted(maps.Keys(ratios)) {
		r := ratios[i]
		cohorts = append(cohorts, Cohort{Point{grid.Time(i), r.estimate()}, int(r.count), unfinished[i]})
	}
	return cohorts, gaps.notes("rows with unfinished cases may be too low, and later cases are missing",
		"they are nobody's offspring, so if they are not imports the means are too low"), errors.Join(err, gaps.check())
}

// treeGaps gathers what the transmission trees of a run leave out.
type treeGaps struct {
	replicates, withSource, withoutSource int
	cut                                   cutOff
}

func (g *treeGaps) add(end ending, cases []infection) {
	if g.replicates++; end.open {
		g.cut.add(end.Ending)
	}
	for _, c := range cases {
		if c.source >= 0 {
			g.withSource++
		} else if c.source == noSource && c.start > 0 { // a policy may place the first cases
			g.withoutSource++
		}
	}
}

// check tells a run in which nobody infects from one that names no sources.
func (g *treeGaps) check() error {
	if g.withSource == 0 && g.withoutSource > 0 {
		return errors.New("no infection in the run has a source; only rules with by say who infected whom")
	}
	return nil
}

// notes takes the effects of replicates that were cut off, and of cases without a source.
func (g *treeGaps) notes(ofCuts, ofNoSource string) Notes {
	var sourceless string
	if all := g.withSource + g.withoutSource; g.withoutSource > 0 {
		sourceless = fmt.Sprintf("%.3g%% of the new cases (%d of %d) have no source, since only a rule with by names one; %s",
			100*float64(g.withoutSource)/float64(all), g.withoutSource, all, ofNoSource)
	}
	return notes(g.cut.note(g.replicates, couldInfect, ofCuts), sourceless)
}

// Generations is the times from each source's infection to each infection that it caused.
type Generations struct {
	Values []float64
	Mean   runlog.Estimate
}

// GenerationIntervals counts the first cases from time 0.
func GenerationIntervals(ctx context.Context, run *runlog.Run, states []string) (Generations, Notes, error) {
	var (
		g      Generations
		mean   ratio
		spread runlog.Moments
		gaps   treeGaps
	)
	err := eachOutbreak(ctx, run, states, true, func(end ending, cases []infection) error {
		gaps.add(end, cases)
		if needed := len(g.Values) + len(cases); needed > cap(g.Values) {
			// The caller's copy of each takes more room than ours.
			if err := memory.Require(64*float64(needed), "the generation intervals", "run fewer replicates, or query the log"); err != nil {
				return err
			}
			g.Values = slices.Grow(g.Values, needed)
		}
		var sum, count float64
		for _, c := range cases {
			if c.source >= 0 {
				interval := ticks.Sum(c.start, -cases[c.source].start)
				g.Values = append(g.Values, interval)
				spread.Add(interval)
				sum, count = sum+interval, count+1
			}
		}
		mean.add(sum, count)
		return nil
	})
	g.Mean = mean.estimate()
	g.Mean.SD = spread.Estimate().SD
	return g, gaps.notes("the longer intervals are the likelier to be missing", "they give no interval"), errors.Join(err, gaps.check())
}
