package theory

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"epish/engine"
	"epish/internal/base/memory"
	"epish/internal/base/ticks"
)

// Curves holds each state's expected count over time.
type Curves struct {
	States []string
	Times  []float64
	Counts [][]float64 // by state, then by time
}

const (
	defaultIntervals = 200
	maxIntervals     = 1_000_000
)

// MeanField solves the rate equations of a model with constant rates, from the
// scenario's start to its TMax, at the interval of its series.
func MeanField(ctx context.Context, scenario *engine.Scenario, mixing Mixing) (*Curves, error) {
	s, err := newSystem(scenario)
	if err != nil {
		return nil, err
	}
	times, err := sampleTimes(s.TMax, s.Record.Every)
	if err != nil {
		return nil, err
	}
	eq, err := s.rateEquations(mixing)
	if err != nil {
		return nil, err
	}
	var counts []float64
	for _, c := range eq.classes {
		counts = append(counts, c.counts...)
	}
	if err := memory.Require(100*float64(len(times)*eq.states), "the curves", "give a longer every"); err != nil {
		return nil, err
	}
	solver := newSolver(eq.slopes, counts, s.TMax)
	curves := &Curves{States: s.Model.States, Times: times, Counts: make([][]float64, eq.states)}
	for _, t := range times {
		if err := solver.advance(ctx, t); err != nil {
			return nil, err
		}
		for state := range eq.states {
			total := 0.0
			for i := range eq.classes {
				total += solver.y[i*eq.states+state]
			}
			curves.Counts[state] = append(curves.Counts[state], max(total, 0))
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

// rateEquations have one unknown for each class and state: the expected count.
type rateEquations struct {
	states  int
	classes []*class
	flows   []flow
	layers  []string
	// weight is that of all the edges in each layer.
	weight []float64
}

func (s *system) rateEquations(mixing Mixing) (*rateEquations, error) {
	eq := &rateEquations{states: len(s.Model.States), layers: s.layers(), weight: make([]float64, len(s.layers()))}
	var err error
	if eq.flows, err = s.flows(); err != nil {
		return nil, err
	}
	strengths, err := s.strengths()
	if err != nil {
		return nil, err
	}
	if eq.classes, err = s.classes(strengths, mixing); err != nil {
		return nil, err
	}
	if s.isComplete() {
		// Mass action, which holds however the population changes.
		everyone := eq.classes[0]
		everyone.in[0], everyone.out[0], eq.weight[0] = 1, 1, 1
		return eq, nil
	}
	if slices.ContainsFunc(eq.flows, func(f flow) bool { return f.from == outside }) {
		return nil, errors.New("newborns have no edges in the equations; births need a complete graph")
	}
	for _, c := range eq.classes {
		for layer, out := range c.out {
			eq.weight[layer] += c.size * out
		}
	}
	return eq, nil
}

func (eq *rateEquations) slopes(slopes, counts []float64) {
	clear(slopes)
	for _, f := range eq.flows {
		if f.from == outside {
			slopes[f.to] += f.rate
			continue
		}
		layer := slices.Index(eq.layers, f.layer)
		infectious := eq.shareOfEdgesFrom(f.by, layer, counts)
		for i, c := range eq.classes {
			moving := f.rate * counts[i*eq.states+f.from]
			if f.by != nil {
				moving *= c.in[layer] * infectious
			}
			slopes[i*eq.states+f.from] -= moving
			if f.to != outside {
				slopes[i*eq.states+f.to] += moving
			}
		}
	}
}

// shareOfEdgesFrom returns the share of a layer's weight that leads from agents in some states.
func (eq *rateEquations) shareOfEdgesFrom(states []int, layer int, counts []float64) float64 {
	if eq.weight[layer] == 0 {
		return 0
	}
	weight := 0.0
	for _, state := range states {
		for i, c := range eq.classes {
			weight += c.out[layer] * counts[i*eq.states+state]
		}
	}
	return weight / eq.weight[layer]
}
