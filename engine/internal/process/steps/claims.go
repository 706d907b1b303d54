package steps

import (
	"fmt"
	"iter"
	"math"
	"slices"

	"epish/engine/internal/model"
	"epish/engine/internal/population"
	"epish/engine/internal/space"
	"epish/engine/internal/world"
)

// claimChances gives each agent at most one of the changes out of its state.
func (s *Steps) claimChances(rules []*model.Rule, members []int32) {
	if len(members) == 0 {
		return
	}
	varies := slices.ContainsFunc(rules, func(r *model.Rule) bool { _, ok := s.w.Quantities.Constant(r.Amount); return !ok })
	chances := s.findChances(rules, members[0])
	if len(rules) == 1 && !varies {
		for _, slot := range s.thin(members, chances[0]) {
			s.w.Claim(rules[0], slot, population.NoSlot)
		}
		return
	}
	for _, slot := range members {
		if varies {
			chances = s.findChances(rules, slot)
		}
		u := s.w.Streams.Dynamics.Float64()
		for i, r := range rules {
			if r.IsClock() {
				if s.w.Streams.Dynamics.Float64() < chances[i] {
					s.w.Claim(r, slot, population.NoSlot)
				}
			} else if u -= chances[i]; u < 0 {
				s.w.Claim(r, slot, population.NoSlot)
				u = math.Inf(1)
			}
		}
	}
}

// thin keeps each slot with a chance, in place.
func (s *Steps) thin(slots []int32, chance float64) []int32 {
	kept, below, random := 0, uint64(math.Ceil(chance*0x1p53)), s.w.Streams.Dynamics
	for _, slot := range slots { // without a branch to mispredict
		var bits uint64
		bits, random = random.Next()
		slots[kept] = slot
		kept += int((bits>>11 - below) >> 63)
	}
	s.w.Streams.Dynamics = random
	return slots[:kept]
}

func (s *Steps) findChances(rules []*model.Rule, slot int32) []float64 {
	chances, sum := s.chances[:0], 0.0
	for _, r := range rules {
		chances = append(chances, s.w.Quantities.Value(r.Amount, slot))
		if !r.IsClock() {
			sum += chances[len(chances)-1]
		}
	}
	if sum > 1 {
		if err := model.CheckChances(fmt.Sprintf("rules out of %q", s.w.Model.States[rules[0].From]), sum); err != nil {
			s.w.Clock.Fail(rules[0].Label, err)
		}
	}
	s.chances = chances
	return chances
}

// claimBySkipping lays the sources' edges end to end, each as long as its weight,
// and jumps from one success to the next.
func (s *Steps) claimBySkipping(r *model.Rule, sources []int32, hazard float64) {
	if hazard == 0 {
		return
	}
	w, row := s.w, &s.row
	layer, mean := w.Contacts.Layers.Of(r), 1/hazard
	gap := w.Streams.Dynamics.Exp() * mean
	for _, source := range sources {
		w.Contacts.Out(source, row)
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
			gap = w.Streams.Dynamics.Exp() * mean
			if target := row.Ends[i]; w.Agents.State(target) == r.From && w.Contacts.Layers.Carry(row, i, layer) {
				w.Claim(r, target, source)
			}
		}
	}
}

func (s *Steps) claimEdgeByEdge(r *model.Rule, sources []int32) {
	for edge := range s.openEdges(r, sources) {
		chance := s.w.Quantities.Value(r.Amount, edge.To)
		if edge.Weight != 1 {
			chance = -math.Expm1(-model.HazardOf(chance) * edge.Weight)
		}
		if s.w.Streams.Dynamics.Float64() < chance {
			s.w.Claim(r, edge.To, edge.From)
		}
	}
}

// claimInCrowds tries each agent against all the sources around it.
func (s *Steps) claimInCrowds(r *model.Rule) {
	alone := s.w.Model.HasNoRival(r) // so only the first success matters
	chance, hazard := 0.0, 0.0
	for _, slot := range s.members(r.From) {
		left := float64(s.w.Contacts.SourcesAround(r, slot))
		if left == 0 {
			continue
		}
		if own := s.w.Quantities.Value(r.Amount, slot); own != chance {
			chance, hazard = own, model.HazardOf(own)
		}
		for hazard > 0 {
			if left -= math.Floor(s.w.Streams.Dynamics.Exp()/hazard) + 1; left < 0 {
				break
			}
			if s.w.Claim(r, slot, world.AnySource); alone {
				break
			}
		}
	}
}

// openEdges yields each edge along which one of some sources could act by a rule.
func (s *Steps) openEdges(r *model.Rule, sources []int32) iter.Seq[space.WeightedEdge] {
	return func(yield func(space.WeightedEdge) bool) {
		contacts, row := &s.w.Contacts, &s.row
		for _, source := range sources {
			contacts.Out(source, row)
			for i, target := range row.Ends {
				open := s.w.Agents.State(target) == r.From && row.Weight(i) > 0 && contacts.Layers.Carry(row, i, contacts.Layers.Of(r))
				if open && !yield(space.WeightedEdge{Edge: space.Edge{From: source, To: target}, Weight: row.Weight(i)}) {
					return
				}
			}
		}
	}
}
