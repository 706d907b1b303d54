package theory

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"epish/engine"
)

// Outbreak is the end of an epidemic in a large population.
type Outbreak struct {
	// Size is the expected number ever infected, first cases included, and
	// Share that number over all the agents.
	Size, Share float64
	// Transmissibility is the chance that a case would infect a given contact.
	Transmissibility float64
	// R0 is the mean number infected by one of the early, not the first, cases.
	R0 float64
	// Groups has each group's part, in their order. It is nil on a graph, and on
	// groups there is no Transmissibility.
	Groups []GroupOutbreak
}

// GroupOutbreak is the number ever infected in a group, and their share of it.
type GroupOutbreak struct {
	Name        string
	Size, Share float64
}

// FinalSize solves the percolation equations (Newman, 2002; Miller, 2014) for a
// random graph with the degrees of the scenario's. Infection must be the only
// way out of the first state, and nothing may lead back to it. On groups it
// solves Kermack and McKendrick's equation, with an unknown for each.
func FinalSize(ctx context.Context, scenario *engine.Scenario) (Outbreak, error) {
	s, err := newSystem(scenario)
	if err != nil {
		return Outbreak{}, err
	}
	if err := s.requireConstant(); err != nil {
		return Outbreak{}, err
	}
	if s.groups != nil {
		return s.finalSizeOfGroups(ctx)
	}
	if err := s.requireRates(); err != nil {
		return Outbreak{}, err
	}
	if s.graph.Directed() || s.graph.Weighted() {
		return Outbreak{}, errors.New("the final size is known only on a graph without directions and weights")
	}
	flows, err := s.flows()
	if err != nil {
		return Outbreak{}, err
	}
	contacts, err := s.contactsByEdges()
	if err != nil {
		return Outbreak{}, err
	}
	courses := make([]course, contacts.each)
	for i := range courses {
		if courses[i], err = newCourse(flows, len(s.Model.States), float64(i+1)); err != nil {
			return Outbreak{}, err
		}
	}
	classes, err := s.classes(contacts, ByDegree)
	if err != nil {
		return Outbreak{}, err
	}
	// The first cases count even if a rate of zero keeps them from infecting anyone.
	sources := make([]float64, len(s.Model.States))
	for _, rule := range s.Model.Rules {
		for _, state := range s.states(rule.By...) {
			sources[state] = 1
		}
	}
	return percolate(ctx, classes, courses, harmlessStates(flows, sources))
}

// course is what becomes of a case, seen from one of its susceptible contacts.
type course struct {
	// transmits is the chance of ever infecting the contact, from each state.
	transmits []float64
	// transmissibility is that chance for a new case.
	transmissibility float64
}

// newCourse takes the number of edges that join the case to the contact.
func newCourse(flows []flow, states int, edges float64) (course, error) {
	// With r the rate of transmission and Q the generator, (diag(r) - Q) x = r.
	matrix, rates := mat.NewDense(states, states, nil), make([]float64, states)
	add := func(i, j int, x float64) { matrix.Set(i, j, matrix.At(i, j)+x) }
	entries := make([]float64, states*states) // by source, then by the state entered
	for _, f := range flows {
		if f.from == outside || f.to == 0 || (f.from == 0) != (f.by != nil) || slices.Contains(f.by, 0) ||
			f.from == 0 && f.to == outside || f.layer != "" {
			return course{}, errors.New("the final size is known only where contact, in any layer, is the one way out of " +
				"the first state and acts on no other, and nothing leads into that state")
		}
		for _, source := range f.by {
			rates[source] += edges * f.rate
			entries[source*states+f.to] += edges * f.rate
			add(source, source, edges*f.rate)
		}
		if f.by == nil {
			if add(f.from, f.from, f.rate); f.to != outside {
				add(f.from, f.to, -f.rate)
			}
		}
	}
	for state, harmless := range harmlessStates(flows, rates) {
		if harmless {
			matrix.SetRow(state, make([]float64, states))
			matrix.Set(state, state, 1)
		}
	}
	var x mat.VecDense
	var rough mat.Condition // only a warning, which rates far apart set off
	if err := x.SolveVec(matrix, mat.NewVecDense(states, rates)); err != nil && !errors.As(err, &rough) {
		return course{}, err
	}
	return newCaseCourse(x.RawVector().Data, rates, entries)
}

// newCaseCourse averages over the states that a new case may enter.
func newCaseCourse(transmits, rates, entries []float64) (course, error) {
	c, found := course{transmits: transmits}, false
	for source, rate := range rates {
		if rate == 0 {
			continue
		}
		mean := 0.0
		for state, chance := range transmits {
			mean += entries[source*len(rates)+state] / rate * chance
		}
		if found && math.Abs(mean-c.transmissibility) > 1e-12 {
			return course{}, errors.New("the final size is known only where a case's course does not depend on who infected it")
		}
		c.transmissibility, found = mean, true
	}
	return c, nil
}

// harmlessStates marks those from which no infectious state can be reached.
func harmlessStates(flows []flow, rates []float64) []bool {
	harmless := make([]bool, len(rates))
	for state, rate := range rates {
		harmless[state] = rate == 0
	}
	for range rates {
		for _, f := range flows {
			if f.by == nil && f.to != outside && !harmless[f.to] {
				harmless[f.from] = false
			}
		}
	}
	return harmless
}

// percolation is a random graph with a kind of contact for each of some courses.
type percolation struct {
	classes []*class
	courses []course
	// By kind, stubs counts the ends of contacts, and seeded those at which a first case transmits.
	stubs, seeded []float64
}

func percolate(ctx context.Context, classes []*class, courses []course, harmless []bool) (outbreak Outbreak, err error) {
	p := percolation{classes, courses, make([]float64, len(courses)), make([]float64, len(courses))}
	agents := 0.0
	for _, class := range classes {
		agents += class.size
		floats.AddScaled(p.stubs, class.size, class.in)
		for state, count := range class.counts {
			if harmless[state] {
				continue
			}
			outbreak.Size += count
			for kind, c := range courses {
				p.seeded[kind] += count * class.in[kind] * c.transmits[state]
			}
		}
	}
	outbreak.Transmissibility, outbreak.R0 = courses[0].transmissibility, p.r0()
	for kind, c := range courses {
		outbreak.Transmissibility += (c.transmissibility - courses[0].transmissibility) * p.stubs[kind] / max(floats.Sum(p.stubs), 1)
	}
	carries, err := p.carries(ctx)
	for _, class := range classes {
		outbreak.Size += class.counts[0] * caught(class.in, -1, carries)
	}
	outbreak.Share = outbreak.Size / agents
	return outbreak, err
}

// carries returns, by kind, the chance that a contact ever carries infection to its
// end. It is the least solution of the equations, to which they rise from 0.
func (p percolation) carries(ctx context.Context) ([]float64, error) {
	carries := make([]float64, len(p.courses))
	for rose := true; rose && ctx.Err() == nil; {
		rose = false
		for kind, c := range p.courses {
			sources := p.seeded[kind]
			for _, class := range p.classes {
				sources += class.counts[0] * class.in[kind] * c.transmissibility * caught(class.in, kind, carries)
			}
			if next := min(sources/max(p.stubs[kind], 1), 1); next > carries[kind] {
				carries[kind], rose = next, true
			}
		}
	}
	return carries, ctx.Err()
}

// caught returns the chance that any of an agent's contacts, but for one of some kind, carries infection.
func caught(contacts []float64, spared int, carries []float64) float64 {
	escapes := 0.0
	for kind, count := range contacts {
		if kind == spared {
			count--
		}
		if count > 0 {
			escapes += count * math.Log1p(-carries[kind])
		}
	}
	return -math.Expm1(escapes)
}

// r0 is the largest eigenvalue of the numbers whom a case, infected by a contact of one kind, infects by each.
func (p percolation) r0() float64 {
	n := len(p.courses)
	offspring := mat.NewDense(n, n, nil)
	for _, class := range p.classes {
		for by, contacts := range class.in {
			for kind, onward := range class.in {
				if kind == by {
					onward--
				}
				offspring.Set(by, kind, offspring.At(by, kind)+class.counts[0]*contacts*onward*p.courses[kind].transmissibility/max(p.stubs[by], 1))
			}
		}
	}
	var eigen mat.Eigen
	if !eigen.Factorize(offspring, mat.EigenNone) {
		return math.NaN()
	}
	largest := 0.0
	for _, value := range eigen.Values(nil) {
		largest = max(largest, real(value))
	}
	return largest
}
