package engine

import (
	"slices"

	"epish/engine/internal/storage/pages"
	"epish/internal/base/memory"
)

// batch is the changes of one instant that are all judged on the old states:
// a synchronous step and the delays that fall due.
type batch struct {
	claims []claim
	// index finds the claim on a slot. A stale entry points at another slot's.
	index []int32
}

// claim is a change that a rule proposes.
type claim struct {
	slot, source int32
	rivals       int32
	rule         uint16
	to           uint8
}

// claim proposes a change. Of several for one agent, each is as likely to win.
func (s *Sim) claim(r *rule, slot, source int32) {
	b := &s.batch
	c := claim{slot: slot, source: source, rivals: 1, rule: uint16(r.id), to: s.branch(r, slot)}
	if c.to == r.from { // it competes with nothing
		if r.action != nil {
			s.calls = append(s.calls, call{rule: r, event: s.event(slot, r.from, r.from, s.attribute(r, slot, source))})
			s.unsettled = true
		}
		return
	}
	if len(b.claims) == 0 { // most delays fall due alone, and need no index
		b.claims = append(b.claims, c)
		return
	}
	b.index[b.claims[0].slot] = 0
	if i := b.index[slot]; int(i) < len(b.claims) && b.claims[i].slot == slot {
		held := &b.claims[i]
		if c.rivals = held.rivals + 1; s.dynamics.IntN(int(c.rivals)) == 0 {
			*held = c
		}
		held.rivals = c.rivals
		return
	}
	b.index[slot] = int32(len(b.claims))
	b.claims = memory.Append(b.claims, c)
}

func (s *Sim) runBatch() {
	b := &s.batch
	b.claims, b.index = b.claims[:0], pages.Grow(b.index, len(s.census.State))
	if s.isDue(s.steps.next) {
		s.claimStep()
	}
	s.claimDelays()
	if s.err != nil {
		return
	}
	// Sources are drawn before any of them changes.
	if s.mixes() {
		for i, c := range b.claims {
			if c.source == unknownSource && s.wantsSource(s.program.rules[c.rule]) {
				b.claims[i].source = s.drawSource(s.program.rules[c.rule], c.slot)
			}
		}
	}
	for _, c := range b.claims {
		// An encounter among walkers may have changed the agent meanwhile.
		if r := s.program.rules[c.rule]; s.census.State[c.slot] == r.from {
			s.carryOut(r, c.slot, c.to, s.attribute(r, c.slot, c.source))
			s.meet()
		}
	}
	if len(b.claims) > 0 {
		s.countAtInstant(s.program.rules[b.claims[0].rule].label)
	}
}

// hasNoRival reports whether each claim of a rule is a change that no other rule contests.
func (s *Sim) hasNoRival(r *rule) bool {
	return !r.mayStay && !slices.ContainsFunc(s.program.rules, func(other *rule) bool {
		return other != r && other.from == r.from && other.timing != byRate
	})
}
