package engine

import (
	"fmt"
	"math"
	"slices"

	"epish/engine/internal/links"
	"epish/internal/base/ticks"
)

// steps runs the rules with Prob in a model with a Step.
type steps struct {
	grid  ticks.Grid
	taken int64
	next  float64
	// eventsBefore is the count of events before the latest step.
	eventsBefore int64
	chances      []float64
}

func (s *Sim) resetSteps() {
	s.steps = steps{next: math.Inf(1), eventsBefore: -1, chances: s.steps.chances}
	if s.program.step > 0 {
		s.steps.grid = ticks.New(0, s.program.step)
		s.steps.next = s.steps.grid.At(1)
	}
}

// hazardOf returns the hazard that, over one unit, gives a chance.
func hazardOf(chance float64) float64 { return -math.Log1p(-chance) }

func (s *Sim) claimStep() {
	s.steps.taken++
	s.steps.next, s.steps.eventsBefore = s.steps.grid.At(s.steps.taken+1), s.census.Events
	for state, rules := range s.program.chances {
		if rules != nil {
			s.buffer = s.census.Members(uint8(state), s.buffer)
			s.claimChances(rules, s.buffer)
		}
	}
	for _, r := range s.program.trials {
		if s.census.Count(r.from) == 0 {
			continue
		}
		if s.mixes() {
			s.claimInCrowds(r)
			continue
		}
		for _, state := range r.by {
			s.buffer = s.census.Members(state, s.buffer)
			if chance, ok := s.constant(r.amount); ok {
				s.claimBySkipping(r, s.buffer, hazardOf(chance))
			} else {
				s.claimEdgeByEdge(r, s.buffer)
			}
		}
	}
}

// claimChances gives each agent at most one of the changes out of its state.
func (s *Sim) claimChances(rules []*rule, members []int32) {
	if len(members) == 0 {
		return
	}
	varies := slices.ContainsFunc(rules, func(r *rule) bool { _, ok := s.constant(r.amount); return !ok })
	chances := s.findChances(rules, members[0])
	if len(rules) == 1 && !varies {
		for _, slot := range s.thin(members, chances[0]) {
			s.claim(rules[0], slot, noSlot)
		}
		return
	}
	for _, slot := range members {
		if varies {
			chances = s.findChances(rules, slot)
		}
		u := s.dynamics.Float64()
		for i, r := range rules {
			if r.isClock() {
				if s.dynamics.Float64() < chances[i] {
					s.claim(r, slot, noSlot)
				}
			} else if u -= chances[i]; u < 0 {
				s.claim(r, slot, noSlot)
				u = math.Inf(1)
			}
		}
	}
}

// thin keeps each slot with a chance, in place.
func (s *Sim) thin(slots []int32, chance float64) []int32 {
	kept, below, random := 0, uint64(math.Ceil(chance*0x1p53)), s.dynamics
	for _, slot := range slots { // without a branch to mispredict
		var bits uint64
		bits, random = random.Next()
		slots[kept] = slot
		kept += int((bits>>11 - below) >> 63)
	}
	s.dynamics = random
	return slots[:kept]
}

func (s *Sim) findChances(rules []*rule, slot int32) []float64 {
	chances, sum := s.steps.chances[:0], 0.0
	for _, r := range rules {
		chances = append(chances, s.value(r.amount, slot))
		if !r.isClock() {
			sum += chances[len(chances)-1]
		}
	}
	if sum > 1 {
		if err := checkChances(fmt.Sprintf("rules out of %q", s.program.states[rules[0].from]), sum); err != nil {
			s.fail(rules[0].label, err)
		}
	}
	s.steps.chances = chances
	return chances
}

// claimBySkipping lays the sources' edges end to end, each as long as its weight,
// and jumps from one success to the next.
func (s *Sim) claimBySkipping(r *rule, sources []int32, hazard float64) {
	if hazard == 0 {
		return
	}
	var row links.Row
	layer, mean := s.layerOf[r.id], 1/hazard
	gap := s.dynamics.Exp() * mean
	for _, source := range sources {
		s.edgesOut(source, &row)
		for i := 0; i < len(row.Ends); i++ {
			if row.Weights == nil {
				if left := float64(len(row.Ends) - i); gap >= left {
					gap -= left
					break
				}
				i += int(gap)
			} else if gap >= row.Weights[i] {
				gap -= row.Weights[i]
				continue
			}
			gap = s.dynamics.Exp() * mean
			if target := row.Ends[i]; s.census.State[target] == r.from && s.carries(&row, i, layer) {
				s.claim(r, target, source)
			}
		}
	}
}

func (s *Sim) claimEdgeByEdge(r *rule, sources []int32) {
	for source, edge := range s.openEdges(r, sources) {
		chance := s.value(r.amount, edge.target)
		if edge.weight != 1 {
			chance = -math.Expm1(-hazardOf(chance) * edge.weight)
		}
		if s.dynamics.Float64() < chance {
			s.claim(r, edge.target, source)
		}
	}
}

// claimInCrowds tries each agent against all the sources around it.
func (s *Sim) claimInCrowds(r *rule) {
	s.buffer = s.census.Members(r.from, s.buffer)
	alone := s.hasNoRival(r) // so only the first success matters
	chance, hazard := 0.0, 0.0
	for _, slot := range s.buffer {
		left := float64(s.sourcesAround(r, slot))
		if left == 0 {
			continue
		}
		if own := s.value(r.amount, slot); own != chance {
			chance, hazard = own, hazardOf(own)
		}
		for hazard > 0 {
			if left -= math.Floor(s.dynamics.Exp()/hazard) + 1; left < 0 {
				break
			}
			if s.claim(r, slot, unknownSource); alone {
				break
			}
		}
	}
}

// stepsPending reports whether a step could change anything.
func (s *Sim) stepsPending(surely bool) bool {
	switch {
	case s.program.step == 0:
		return false
	case !surely && s.census.Events != s.steps.eventsBefore:
		return true // one more step is cheaper than finding out
	}
	possible := func(r *rule, slot int32) bool {
		return s.value(r.amount, slot) > 0 || s.tables[r.amount.id].reads(timeInput)
	}
	for _, r := range s.program.rules {
		if r.timing != byProb || s.census.Count(r.from) == 0 {
			continue
		}
		if !r.contact() || s.mixes() {
			s.buffer = s.census.Members(r.from, s.buffer)
			if slices.ContainsFunc(s.buffer, func(slot int32) bool {
				return (!r.contact() || s.sourcesAround(r, slot) > 0) && possible(r, slot)
			}) {
				return true
			}
			continue
		}
		for _, state := range r.by {
			s.buffer = s.census.Members(state, s.buffer)
			for _, edge := range s.openEdges(r, s.buffer) {
				if possible(r, edge.target) {
					return true
				}
			}
		}
	}
	return false
}
