package world

import (
	"epish/engine/internal/model"
	"epish/engine/internal/storage/pages"
	"epish/internal/base/memory"
)

// batch is the changes of one instant that are all judged on the old states.
type batch struct {
	claims []claim
	// index finds the claim on a slot. A stale entry points at another slot's.
	index []int32
}

type claim struct {
	slot, source int32
	rivals       int32
	rule         uint16
	to           uint8
}

// Claim proposes a change, which Settle makes. Of several for one agent, each is as likely to win.
func (w *World) Claim(r *model.Rule, slot, source int32) {
	b := &w.batch
	c := claim{slot: slot, source: source, rivals: 1, rule: uint16(r.ID), to: w.DrawOutcome(r, slot)}
	if c.to == r.From { // it competes with nothing
		if r.Action != nil {
			w.CarryOut(r, slot, c.to, source)
		}
		return
	}
	switch len(b.claims) {
	case 0: // most delays fall due alone, and need no index
		b.claims = append(b.claims, c)
		return
	case 1:
		b.index = pages.Grow(b.index, w.Agents.Slots())
		b.index[b.claims[0].slot] = 0
	}
	if i := b.index[slot]; int(i) < len(b.claims) && b.claims[i].slot == slot {
		held := &b.claims[i]
		if c.rivals = held.rivals + 1; w.Streams.Dynamics.IntN(int(c.rivals)) == 0 {
			*held = c
		}
		held.rivals = c.rivals
		return
	}
	b.index[slot] = int32(len(b.claims))
	b.claims = memory.Append(b.claims, c)
}

func (w *World) carryOutClaims() {
	claims, rules := w.batch.claims, w.Model.Rules
	if w.batch.claims = claims[:0]; w.Clock.Err() != nil {
		return
	}
	// Sources are drawn before any of them changes.
	if w.Contacts.InCrowds() {
		for i, c := range claims {
			if c.source == AnySource {
				claims[i].source = w.DrawSource(rules[c.rule], c.slot)
			}
		}
	}
	for _, c := range claims {
		// An encounter among walkers may have changed the agent meanwhile.
		if r := rules[c.rule]; w.Agents.State(c.slot) == r.From {
			w.CarryOut(r, c.slot, c.to, c.source)
			w.AfterChange.Send()
		}
	}
	w.CountAct(rules[claims[0].rule].Label)
}
