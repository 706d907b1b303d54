// Package steps runs the rules with Prob in a model with synchronous steps.
package steps

import (
	"slices"

	"epish/engine/internal/model"
	"epish/engine/internal/process"
	"epish/engine/internal/space"
	"epish/engine/internal/values"
	"epish/engine/internal/world"
)

// Steps is the process of those rules.
type Steps struct {
	process.Base
	w     *world.World
	steps process.Beat

	slots   []int32 // buffers, as are these
	chances []float64
	row     space.Row
}

// New returns the process.
func New(w *world.World) *Steps { return &Steps{w: w, steps: process.NewBeat(w.Model.Step)} }

func (s *Steps) Reset() error {
	s.steps.Restart()
	return nil
}

func (s *Steps) CopyFrom(other process.Process) { s.steps = other.(*Steps).steps }
func (s *Steps) Phase() process.Phase           { return process.Steps }
func (s *Steps) GoesBeyondRules() bool          { return false }
func (s *Steps) Foresee(p *process.Prospects)   { p.AllowRules(model.ByProb, s.w.Quantities.IsOff) }

func (s *Steps) Rewind() { s.steps.Rewind(&s.w.Clock) }

func (s *Steps) Next() float64 {
	s.steps.SkipPast(&s.w.Clock)
	return s.steps.Next()
}

func (s *Steps) members(state uint8) []int32 {
	s.slots = s.w.Agents.Members(state, s.slots)
	return s.slots
}

// Fire claims the changes of one step.
func (s *Steps) Fire(process.Limits) process.Turn {
	w := s.w
	s.steps.Pass(w.Agents.Events())
	for state, rules := range w.Model.Chances {
		if rules != nil {
			s.claimChances(rules, s.members(uint8(state)))
		}
	}
	for _, r := range w.Model.ContactChances {
		if w.Agents.Count(r.From) == 0 {
			continue
		}
		if w.Contacts.InCrowds() {
			s.claimInCrowds(r)
			continue
		}
		for _, state := range r.By {
			if chance, ok := w.Quantities.Constant(r.Amount); ok {
				s.claimBySkipping(r, s.members(state), model.HazardOf(chance))
			} else {
				s.claimEdgeByEdge(r, s.members(state))
			}
		}
	}
	return process.SynchronousStep
}

func (s *Steps) Pending(effort process.Effort, _ float64) bool {
	w := s.w
	if effort == process.Roughly && !s.steps.WasIdle(w.Agents.Events()) {
		return true // one more step is cheaper than finding out
	}
	possible := func(r *model.Rule, slot int32) bool {
		return w.Quantities.Value(r.Amount, slot) > 0 || w.Quantities.Reads(r.Amount, values.Time)
	}
	for _, r := range w.Model.Rules {
		if r.Timing != model.ByProb || w.Agents.Count(r.From) == 0 {
			continue
		}
		if !r.ByContact() || w.Contacts.InCrowds() {
			if slices.ContainsFunc(s.members(r.From), func(slot int32) bool {
				return (!r.ByContact() || w.Contacts.SourcesAround(r, slot) > 0) && possible(r, slot)
			}) {
				return true
			}
			continue
		}
		for _, state := range r.By {
			for e := range s.openEdges(r, s.members(state)) {
				if possible(r, e.To) {
					return true
				}
			}
		}
	}
	return false
}
