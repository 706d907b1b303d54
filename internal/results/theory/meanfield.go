package theory

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"epish/engine"
	"epish/internal/base/lists"
	"epish/internal/base/memory"
	"epish/internal/base/ticks"
)

// Curves holds each state's expected count over time.
type Curves struct {
	// Group is empty for the whole population.
	Group  string
	States []string
	Times  []float64
	Counts [][]float64 // by state, then by time
}

const (
	defaultIntervals = 200
	maxIntervals     = 1_000_000
)

// MeanField solves the rate equations of a model, from the scenario's start to its
// TMax, at the interval of its series.
func MeanField(ctx context.Context, scenario *engine.Scenario, mixing Mixing) (*Curves, error) {
	s, err := newSystem(scenario)
	if err != nil {
		return nil, err
	}
	if s.groups != nil && mixing == ByDegree {
		return nil, errors.New("groups have no degrees; use mean_field, which keeps them apart")
	}
	curves, err := s.meanField(ctx, mixing, false)
	if err != nil {
		return nil, err
	}
	return curves[0], nil
}

// MeanFieldByGroup is MeanField for each of the scenario's groups, in their order.
func MeanFieldByGroup(ctx context.Context, scenario *engine.Scenario) ([]*Curves, error) {
	s, err := newSystem(scenario)
	if err != nil {
		return nil, err
	}
	if s.groups == nil {
		return nil, errors.New("the equations have strata only on groups, and this space is a graph; leave out strata")
	}
	return s.meanField(ctx, Homogeneous, true)
}

func (s *system) meanField(ctx context.Context, mixing Mixing, byGroup bool) ([]*Curves, error) {
	times, err := sampleTimes(s.TMax, s.Record.Every)
	if err = cmp.Or(s.requireRates(), err); err != nil {
		return nil, err
	}
	eq, err := s.rateEquations(mixing)
	if err != nil {
		return nil, err
	}
	names := []string{""}
	if byGroup {
		names = s.groups.Names
	}
	if err := memory.Require(100*float64(len(times)*eq.states*len(names)), "the curves", "give a longer every"); err != nil {
		return nil, err
	}
	curves := lists.Map(names, func(name string) *Curves {
		return &Curves{Group: name, States: s.Model.States, Times: times, Counts: make([][]float64, eq.states)}
	})
	for _, t := range times {
		counts, err := eq.countsAt(ctx, t)
		if err != nil {
			return nil, err
		}
		totals := make([]float64, len(curves)*eq.states)
		for i, count := range counts {
			totals[i%len(totals)] += count
		}
		for i, total := range totals {
			series := &curves[i/eq.states].Counts[i%eq.states]
			*series = append(*series, max(total, 0))
		}
	}
	return curves, nil
}

func sampleTimes(tmax, every float64) ([]float64, error) {
	if tmax == 0 {
		return nil, errors.New("the scenario has no tmax; give the time to solve up to")
	}
	if every == 0 {
		every = tmax / defaultIntervals
	}
	intervals := math.Floor(tmax/every + 1e-9)
	if intervals > maxIntervals {
		return nil, fmt.Errorf("an interval of %g up to %g makes over %d times; give a longer one", every, tmax, maxIntervals)
	}
	grid := engine.Series{Every: ticks.Snap(every)}
	times := make([]float64, int(intervals)+1)
	for i := range times {
		times[i] = grid.Time(i)
	}
	return times, nil
}
