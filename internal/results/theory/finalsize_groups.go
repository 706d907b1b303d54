package theory

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"epish/engine"
)

// finalSizeOfGroups rests on this: whoever is at risk escapes with the chance exp(-hazard), and the
// hazard of the whole epidemic depends on the cases' stays but not on when they were.
func (s *system) finalSizeOfGroups(ctx context.Context) (outbreak Outbreak, err error) {
	if len(s.travel()) > 0 || len(s.sim.DatedMoves()) > 0 {
		return outbreak, errors.New("with travel or moves the final size depends on the epidemic's timing; read it off mean_field")
	}
	c, err := s.contagion()
	if err != nil {
		return outbreak, err
	}
	start, err := s.groupStart()
	if err != nil {
		return outbreak, err
	}
	outcomes, err := c.outcomes()
	if err != nil {
		return outbreak, err
	}
	ends := make([]bool, len(start))
	for cell, stay := range c.stays {
		ends[cell] = stay.ends || !c.infected[cell%c.width]
	}
	if traps(c.onward, ends) {
		return outbreak, errEndless
	}
	if outbreak.R0, err = s.r0(ctx, start); err != nil {
		return outbreak, err
	}
	cases, err := c.everInfected(ctx, start, outcomes)
	sizes := s.groupSizes()
	for group, name := range s.groups.Names {
		size := floats.Sum(cases[group*c.width:][:c.width])
		outbreak.Groups = append(outbreak.Groups, GroupOutbreak{name, size, size / max(sizes[group], 1)})
		outbreak.Size += size
	}
	outbreak.Share = outbreak.Size / max(floats.Sum(sizes), 1)
	return outbreak, err
}

// outcomes returns the share of those infected in the column's cell who enter the row's.
func (c *contagion) outcomes() (entries []engine.Entry, err error) {
	atRisk := make([]bool, c.width)
	for _, f := range c.allFlows {
		atRisk[f.from] = atRisk[f.from] || f.by != nil
	}
	const resizes = "changes the groups' sizes, so the final size depends on the epidemic's timing; read it off mean_field"
	for _, rule := range c.Model.Rules {
		if rule.From == "" {
			return nil, refuse(rule, resizes)
		}
	}
	for rule, f := range c.allFlows {
		switch {
		case f.to == outside:
			return nil, refuse(rule, resizes)
		case atRisk[f.to] || f.to == 0 || f.by == nil && (atRisk[f.from] || f.from == 0) || f.by != nil && c.infected[f.from]:
			return nil, refuse(rule, "does not fit: the final size is known only where contact is the one way out of a susceptible state, and nothing leads into that state; use mean_field")
		}
	}
	for cell := range c.stays {
		var shares []float64
		for i, rule := range c.Model.Rules {
			own := make([]float64, c.width)
			for _, f := range c.flows[i].in(cell / c.width) {
				if f.by != nil && f.from == cell%c.width {
					own[f.to] += f.rate
				}
			}
			if floats.Sum(own) == 0 {
				continue
			}
			if floats.Scale(1/floats.Sum(own), own); shares != nil && !floats.EqualApprox(shares, own, 1e-12) {
				return nil, refuse(rule, "leads elsewhere than another with by; the final size is known only where a case's course does not depend on who infected it")
			}
			shares = own
		}
		for state, share := range shares {
			entries = append(entries, engine.Entry{Row: cell - cell%c.width + state, Column: cell, Value: share})
		}
	}
	return entries, nil
}

// everInfected returns the cases by the cell that they began in. It is the least solution
// of the equations, to which they rise from the first cases.
func (c *contagion) everInfected(ctx context.Context, start []float64, outcomes []engine.Entry) ([]float64, error) {
	var hazards []engine.Entry
	for e := range c.exposures {
		hazards = append(hazards, engine.Entry{Row: e.atRisk, Column: e.source, Value: c.stays[e.source].during(e.rate / e.among)})
	}
	first := slices.Clone(start)
	for cell := range first {
		if !c.infected[cell%c.width] {
			first[cell] = 0
		}
	}
	g, cases := &generations{cells: len(start), onward: c.onward}, slices.Clone(first)
	for rose := true; rose && g.check(ctx) == nil; {
		caught := g.times(hazards, g.stays(cases))
		for cell, hazard := range caught {
			caught[cell] = start[cell] * -math.Expm1(-hazard)
		}
		rose = false
		for cell, count := range g.times(outcomes, caught) {
			if count += first[cell]; count > cases[cell] {
				cases[cell], rose = count, true
			}
		}
	}
	return cases, g.check(ctx)
}
