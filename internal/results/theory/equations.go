package theory

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"epish/engine"
	"epish/internal/base/ticks"
)

// leastSteps keeps the solver from striding over a brief swing of an expression in t.
const leastSteps = 2000

// rateEquations have one unknown for each class and state: the expected count. Groups are classes.
type rateEquations struct {
	*system
	states int
	terms  []term
	solver *solver
	// No rate jumps or bends, and no dated move falls, before the end of the present period.
	periodEnd float64
	moves     []engine.Move

	// degrees is nil on groups. Weight is that of all the edges in each layer.
	degrees []*class
	weight  []float64
	// By class, as of the last slopes.
	living, shares, exposure []float64
}

// term is a rule's part in the equations.
type term struct {
	rule     engine.Rule
	formulas []formula
	flows    groupFlows
	by       []int
	// A graph has the number of the rule's layer, and groups have its contacts.
	layer    int
	contacts []engine.Entry
	// nursery is the group that a birth names, or outside.
	nursery int
}

func (t *term) isContinuous() bool { return slices.ContainsFunc(t.formulas, formula.Continuous) }

func (s *system) rateEquations(mixing Mixing) (*rateEquations, error) {
	eq := &rateEquations{system: s, states: len(s.Model.States), moves: s.sim.DatedMoves()}
	start, err := eq.findClasses(mixing)
	if err != nil {
		return nil, err
	}
	classes := len(start) / eq.states
	eq.living, eq.shares, eq.exposure = make([]float64, classes), make([]float64, classes), make([]float64, classes)
	eq.solver = newSolver(eq.slopes, start, s.TMax)
	for _, rule := range s.Model.Rules {
		t := term{rule: rule, formulas: s.formulasOf(rule), by: s.states(rule.By...), nursery: outside}
		if s.groups == nil {
			t.layer = slices.Index(s.layers(), rule.Layer)
		} else {
			t.contacts, t.nursery = s.contacts(rule.Layer), slices.Index(s.groups.Names, rule.Group)
		}
		if eq.terms = append(eq.terms, t); t.isContinuous() {
			eq.solver.longest = s.TMax / leastSteps
		}
	}
	return eq, nil
}

// findClasses returns their counts at the start.
func (eq *rateEquations) findClasses(mixing Mixing) (start []float64, err error) {
	if eq.groups != nil {
		return eq.groupStart()
	}
	strengths, err := eq.strengths()
	if err != nil {
		return nil, err
	}
	if eq.degrees, err = eq.classes(strengths, mixing); err != nil {
		return nil, err
	}
	eq.weight = make([]float64, strengths.each)
	for _, c := range eq.degrees {
		start = append(start, c.counts...)
		floats.AddScaled(eq.weight, c.size, c.out)
	}
	if eq.isComplete() {
		// Mass action, which holds however the population changes.
		everyone := eq.degrees[0]
		everyone.in[0], everyone.out[0], eq.weight[0] = 1, 1, 1
	}
	return start, nil
}

// countsAt solves on to a later time. The counts are those after its moves.
func (eq *rateEquations) countsAt(ctx context.Context, time float64) ([]float64, error) {
	for !ticks.Before(time, eq.periodEnd) {
		if err := eq.solver.advance(ctx, eq.periodEnd); err != nil {
			return nil, err
		}
		if err := eq.beginPeriod(); err != nil {
			return nil, err
		}
	}
	err := eq.solver.advance(ctx, time)
	return eq.solver.y, err
}

func (eq *rateEquations) beginPeriod() (err error) {
	now, due := eq.periodEnd, 0
	for due < len(eq.moves) && !ticks.Before(now, eq.moves[due].Time) {
		due++
	}
	if due > 0 {
		if err := eq.move(eq.solver.y, eq.moves[:due]); err != nil {
			return err
		}
	}
	if eq.moves, eq.periodEnd = eq.moves[due:], math.Inf(1); len(eq.moves) > 0 {
		eq.periodEnd = eq.moves[0].Time
	}
	for i := range eq.terms {
		t := &eq.terms[i]
		if t.flows, err = eq.flowsAt(t.rule, now); err != nil {
			return err
		}
		for _, f := range t.formulas {
			eq.periodEnd = min(eq.periodEnd, f.NextPoint(now))
		}
	}
	return eq.solver.restart()
}

func (eq *rateEquations) slopes(slopes, counts []float64, time float64) (err error) {
	clear(slopes)
	for i := 0; i < len(eq.living) && eq.groups != nil; i++ {
		eq.living[i] = floats.Sum(counts[i*eq.states:][:eq.states])
	}
	for i := range eq.terms {
		t := &eq.terms[i]
		if t.isContinuous() { // and must not see the jump that ends the period
			if t.flows, err = eq.flowsAt(t.rule, min(time, eq.periodEnd*(1-timeResolution))); err != nil {
				return err
			}
		}
		if t.rule.From != "" {
			eq.addChanges(t, slopes, counts)
		} else if err := eq.addBirths(t, slopes); err != nil {
			return err
		}
	}
	for _, route := range eq.travel() {
		for state := range eq.states {
			moving := route.Value * counts[route.Row*eq.states+state]
			slopes[route.Row*eq.states+state] -= moving
			slopes[route.Column*eq.states+state] += moving
		}
	}
	return nil
}

func (eq *rateEquations) addChanges(t *term, slopes, counts []float64) {
	if t.by != nil {
		eq.findExposure(t, counts)
	}
	for class, exposure := range eq.exposure {
		for _, f := range t.flows.in(class) {
			moving := f.rate * counts[class*eq.states+f.from]
			if f.by != nil {
				moving *= exposure
			}
			slopes[class*eq.states+f.from] -= moving
			if f.to != outside {
				slopes[class*eq.states+f.to] += moving
			}
		}
	}
}

func (eq *rateEquations) addBirths(t *term, slopes []float64) error {
	if eq.groups == nil && !eq.isComplete() && len(t.flows.in(0)) > 0 {
		return errors.New("newborns have no edges in the equations; births need a complete graph")
	}
	everyone, own := floats.Sum(eq.living), slices.ContainsFunc(eq.formulasOf(engine.Rule{Rate: t.rule.Rate}), formula.readsAttr)
	for group, living := range eq.living {
		share := 1.0
		switch {
		case t.nursery != outside && t.nursery != group:
			continue
		case t.nursery != outside || own:
		case everyone > 0:
			share = living / everyone
		default:
			share /= float64(len(eq.living))
		}
		for _, f := range t.flows.in(group) {
			slopes[group*eq.states+f.to] += share * f.rate
		}
	}
	return nil
}

// findExposure finds the contacts that a member of each class has with a rule's sources.
func (eq *rateEquations) findExposure(t *term, counts []float64) {
	clear(eq.exposure)
	clear(eq.shares)
	for class := range eq.shares {
		for _, state := range t.by {
			eq.shares[class] += counts[class*eq.states+state]
		}
		if eq.groups != nil {
			// The counts of a group that has all but emptied are mostly the solver's error.
			eq.shares[class] /= max(eq.living[class], errorFloor/relativeError)
		}
	}
	for _, c := range t.contacts {
		eq.exposure[c.Row] += c.Value * eq.shares[c.Column]
	}
	if eq.groups != nil || eq.weight[t.layer] == 0 {
		return
	}
	fromSources := 0.0
	for i, c := range eq.degrees {
		fromSources += c.out[t.layer] * eq.shares[i]
	}
	for i, c := range eq.degrees {
		eq.exposure[i] = c.in[t.layer] * fromSources / eq.weight[t.layer]
	}
}
