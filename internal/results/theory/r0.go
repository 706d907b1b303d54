package theory

import (
	"context"
	"errors"
	"math"
	"slices"

	"epish/engine"
	"epish/engine/graph"
)

var errEndless = errors.New("some cases stay infectious for ever, so R0 is infinite; give them a way to recover or die")

// R0 returns the spectral radius of the next-generation matrix (Diekmann, Heesterbeek and Metz,
// 1990), on groups or a complete graph. It is for time 0, with the first cases counted as
// susceptible, and without the policies and dated moves.
func R0(ctx context.Context, scenario *engine.Scenario) (float64, error) {
	s, start, err := newEarlySystem(scenario)
	if err != nil {
		return 0, err
	}
	r0, err := s.r0(ctx, start)
	if math.IsInf(r0, 1) {
		return 0, errEndless
	}
	return r0, err
}

// newEarlySystem also returns the counts at the start, by cell.
func newEarlySystem(scenario *engine.Scenario) (*system, []float64, error) {
	unchecked := *scenario
	unchecked.Policies = nil
	s, err := newSystem(&unchecked)
	if err != nil {
		return nil, nil, err
	}
	if s.groups == nil && !s.isComplete() {
		return nil, nil, errors.New("the next-generation matrix is for groups or a complete graph, since on other graphs a case uses up its neighbours; " +
			"use final_size(scenario).r0, or spectral_threshold")
	}
	start, err := s.groupStart()
	return s, start, err
}

// r0 may be infinite.
func (s *system) r0(ctx context.Context, start []float64) (float64, error) {
	c, err := s.contagion()
	if err != nil {
		return 0, err
	}
	healthy := slices.Clone(start)
	for group, size := range s.groupSizes() {
		counts := healthy[group*c.width:][:c.width]
		counts[0] = size
		for state := 1; state < c.width; state++ {
			if !c.infected[state] {
				counts[0] -= counts[state]
			}
		}
	}
	parts, err := c.split(c.infections(healthy))
	largest := 0.0
	for _, p := range parts {
		if len(p.infections) == 0 {
			continue
		}
		if traps(p.onward, p.ends) {
			return math.Inf(1), nil
		}
		radius, err := p.radius(ctx)
		if err != nil {
			return 0, err
		}
		largest = max(largest, radius)
	}
	return largest, err
}

// part is some cells that all lead to one another, numbered afresh. R0 is the largest of any part's.
type part struct {
	generations
	// ends marks the cells from which a case may leave the part.
	ends []bool
}

func (c *contagion) split(infections []engine.Entry) ([]part, error) {
	var edges []graph.Edge
	for _, e := range slices.Concat(infections, c.onward) {
		if e.Row != e.Column && e.Value > 0 {
			edges = append(edges, graph.Edge{From: e.Column, To: e.Row})
		}
	}
	links, err := (&graph.Builder{Directed: true}).FromEdges(len(c.stays), edges...)
	if err != nil {
		return nil, err
	}
	partOf, sizes := links.Components(true)
	parts, number := make([]part, len(sizes)), make([]int, len(c.stays))
	for cell, s := range c.stays {
		p := &parts[partOf[cell]]
		number[cell], p.cells, p.ends = p.cells, p.cells+1, append(p.ends, s.ends)
	}
	within := func(e engine.Entry) engine.Entry {
		return engine.Entry{Row: number[e.Row], Column: number[e.Column], Value: e.Value}
	}
	for _, e := range infections {
		if p := &parts[partOf[e.Column]]; partOf[e.Row] == partOf[e.Column] && e.Value > 0 {
			p.infections = append(p.infections, within(e))
		}
	}
	for _, e := range c.onward {
		switch p := &parts[partOf[e.Column]]; {
		case e.Value == 0:
		case partOf[e.Row] == partOf[e.Column]:
			p.onward = append(p.onward, within(e))
		default:
			p.ends[number[e.Column]] = true
		}
	}
	return parts, nil
}

// traps reports whether there is a cell from which no case gets to an end.
func traps(onward []engine.Entry, ends []bool) bool {
	ends = slices.Clone(ends)
	for grew := true; grew; {
		grew = false
		for _, e := range onward {
			if ends[e.Row] && !ends[e.Column] && e.Value > 0 {
				ends[e.Column], grew = true, true
			}
		}
	}
	return slices.Contains(ends, false)
}
