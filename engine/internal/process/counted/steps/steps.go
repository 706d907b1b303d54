// Package steps runs the rules with Prob and with After on groups. They are one process, since
// a step and the delays that end at its instant are judged together.
package steps

import (
	"fmt"
	"math"

	"epish/engine/internal/headcount"
	"epish/engine/internal/model"
	"epish/engine/internal/process"
	"epish/engine/internal/values"
	"epish/engine/internal/world"
)

// Steps is that process. The headcount keeps the delays.
type Steps struct {
	process.Base
	w      *world.World
	counts *headcount.Headcount
	steps  process.Beat

	exposures                            [][]float64 // buffers, as are these; by rule
	outcomes, chances, hazards, verdicts headcount.Ways
}

// New returns the process.
func New(w *world.World, counts *headcount.Headcount) *Steps {
	return &Steps{w: w, counts: counts, steps: process.NewBeat(w.Model.Step), exposures: make([][]float64, len(w.Model.Rules))}
}

func (s *Steps) Reset() error {
	s.steps.Restart()
	return nil
}

func (s *Steps) CopyFrom(other process.Process) { s.steps = other.(*Steps).steps }
func (s *Steps) Phase() process.Phase           { return process.Steps }
func (s *Steps) GoesBeyondRules() bool          { return false }
func (s *Steps) Rewind()                        { s.steps.Rewind(&s.w.Clock) }

func (s *Steps) Next() float64 {
	s.steps.SkipPast(&s.w.Clock)
	return process.Earlier(s.steps.Next(), s.counts.NextDue())
}

func (s *Steps) Foresee(p *process.Prospects) {
	p.AllowRules(model.ByProb, s.w.Quantities.IsOff)
	p.AllowRules(model.ByDelay, s.w.Quantities.IsOff)
}

func (s *Steps) Fire(process.Limits) (took process.Turn) {
	w := s.w
	stepping := w.Clock.IsDue(s.steps.Next())
	if stepping {
		s.steps.Pass(w.Agents.Events())
		s.findExposures()
		w.CountIdle(w.Agents.Groups())
		took = process.SynchronousStep
	}
	for due, ok := s.counts.TakeDue(); ok; due, ok = s.counts.TakeDue() {
		s.resolve(due, stepping)
		w.CountAct(due.Rule.Label)
	}
	for group := int32(0); stepping && int(group) < w.Agents.Groups(); group++ {
		for state := range uint8(len(w.Model.States)) {
			s.step(group, state)
		}
	}
	s.counts.Deliver()
	return took
}

func (s *Steps) findExposures() {
	for _, r := range s.w.Model.ContactChances {
		s.exposures[r.ID] = s.counts.Exposures(r, s.w.Contacts.GroupContacts(r), s.exposures[r.ID])
	}
}

func (s *Steps) step(group int32, state uint8) {
	count, random := s.counts.Left(group, state), &s.w.Streams.Dynamics
	if count == 0 {
		return
	}
	s.judge(group, state, nil)
	random.Multinomial(random.Binomial(count, s.verdicts.Total), s.verdicts.Weights, func(i int, count int64) {
		s.counts.SendByRule(s.verdicts.Ways[i].Rule, group, s.verdicts.Ways[i].To, count, random)
	})
}

// resolve sends on the agents whose delay has ended.
func (s *Steps) resolve(due headcount.Due, stepping bool) {
	r, random := due.Rule, &s.w.Streams.Dynamics
	stay := headcount.Way{Rule: r, To: r.From}
	s.outcomes.Clear()
	s.outcomes.Add(stay, s.counts.AddOutcomes(&s.outcomes, r, due.Group, 1))
	random.Multinomial(due.Count, s.outcomes.Weights, func(i int, count int64) {
		switch way := &s.outcomes.Ways[i]; {
		case !stepping:
			s.counts.Resolve(due, r, way.To, count)
			return
		case *way == stay:
			s.judge(due.Group, r.From, nil)
			s.verdicts.Add(stay, 1-s.verdicts.Total)
		default:
			s.judge(due.Group, r.From, way)
		}
		random.Multinomial(count, s.verdicts.Weights, func(i int, count int64) {
			s.counts.Resolve(due, s.verdicts.Ways[i].Rule, s.verdicts.Ways[i].To, count)
		})
	})
}

// judge finds the chance of each way out of a state in this step, for an agent whose delay has ended
// or, with nil, has not. As among individuals, each claim on an agent is as likely to win: one
// of its own chances, its delay, and each contact that succeeds, whose number is Poisson.
func (s *Steps) judge(group int32, state uint8, delay *headcount.Way) {
	s.findClaims(group, state)
	own, contacts := min(s.chances.Total, 1), s.hazards.Total
	// The chance that a claim beats the contacts, alone and beside one other.
	alone, beside := 1-contacts/2+contacts*contacts/6, 0.5-contacts/6+contacts*contacts/24
	if contacts > 1e-4 {
		alone = -math.Expm1(-contacts) / contacts
		beside = (1 - alone) / contacts
	}
	s.verdicts.Clear()
	ownWins, contactWins := alone, own*(1-alone)+(1-own)*-math.Expm1(-contacts)
	if delay != nil {
		ownWins, contactWins = beside, own*(1-2*beside)+(1-own)*(1-alone)
		s.verdicts.Add(*delay, own*beside+(1-own)*alone)
	}
	for i, way := range s.chances.Ways {
		s.verdicts.Add(way, s.chances.Weights[i]*ownWins)
	}
	for i, way := range s.hazards.Ways {
		s.verdicts.Add(way, s.hazards.Weights[i]/contacts*contactWins)
	}
}

func (s *Steps) findClaims(group int32, state uint8) {
	const certain = 1e100
	w, sum := s.w, 0.0
	s.chances.Clear()
	s.hazards.Clear()
	for _, r := range w.Model.Chances[state] {
		chance := w.Quantities.Value(r.Amount, group)
		s.counts.AddOutcomes(&s.chances, r, group, chance)
		if sum += chance; sum > 1 {
			if err := model.CheckChances(fmt.Sprintf("rules out of %q", w.Model.States[state]), sum); err != nil {
				w.Clock.Fail(r.Label, err)
			}
		}
	}
	for _, r := range w.Model.ContactChances {
		if exposure := s.exposures[r.ID][group]; r.From == state && exposure > 0 {
			s.counts.AddOutcomes(&s.hazards, r, group, exposure*min(model.HazardOf(w.Quantities.Value(r.Amount, group)), certain))
		}
	}
}

func (s *Steps) Pending(effort process.Effort, _ float64) bool {
	w := s.w
	if !math.IsInf(s.counts.NextDue(), 1) || (effort == process.Roughly && w.Model.Step > 0 && !s.steps.WasIdle(w.Agents.Events())) {
		return true // one more step is cheaper than finding out
	}
	s.findExposures()
	for _, r := range w.Model.Rules {
		for group := int32(0); r.Timing == model.ByProb && int(group) < w.Agents.Groups(); group++ {
			if s.counts.Left(group, r.From) > 0 && (!r.ByContact() || s.exposures[r.ID][group] > 0) &&
				(w.Quantities.Value(r.Amount, group) > 0 || w.Quantities.Reads(r.Amount, values.Time)) {
				return true
			}
		}
	}
	return false
}
