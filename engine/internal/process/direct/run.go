package direct

import "epish/internal/base/rng"

// Pause says why Run returned.
type Pause uint8

// The reasons for Run to return.
const (
	// Reached means that Next is at or past the horizon.
	Reached Pause = iota
	// Proposed means that the caller must carry out the Proposal, at Next.
	Proposed
	// WindowEnded means that the event at Next was the last of Window null ones.
	WindowEnded
)

// Proposal is an event that is left to the caller. Source is -1 without a contact.
type Proposal struct {
	Rule         int
	Slot, Source int32
}

// Limits bound what Run does by itself.
type Limits struct {
	Horizon float64
	// Changes are proposed once the population has counted Events.
	Events int64
}

// Run carries out events from Next on, which Schedule must have set. The same
// numbers are drawn whether a change is made here or proposed, so watching a
// replicate or pausing it never alters it.
func (k *Kernel) Run(limits Limits) (Pause, Proposal) {
	if k.frontier.on {
		return k.runFrontier(limits)
	}
	for {
		next := &k.candidates[k.used]
		now := next.time
		if k.next = now; now >= limits.Horizon {
			return Reached, Proposal{}
		}
		k.used++

		var rule *Rule
		var slot, source int32
		l := &k.lists[next.list]
		if int(next.index) < len(l.members) {
			m, s := &l.members[next.index], &k.states[l.state]
			if next.position < 0 {
				rule, slot, source = s.exits.pick(s.exits.rate, &k.random), m.slot, -1
			} else if m.degree > 0 {
				var which uint8
				if stubs := k.stubs; stubs.weights == nil {
					// Padding reads the graph's first stub and masks the answer, to save a branch.
					stub := int64(next.position)
					inside := (stub - int64(m.degree)) >> 63
					slot = stubs.targets[(int64(m.offset)+stub)&inside]
					which = s.contacts[k.agents.State(slot)] & uint8(inside)
				} else if next.position < stubs.weights.Strength[m.slot] {
					slot = stubs.weights.Pick(m.offset, m.degree, k.edgeDraws[k.used-1])
					which = s.contacts[k.agents.State(slot)]
				}
				if which != 0 {
					rule, source = s.choices[which].pick(s.mostRate, &k.random), m.slot
				}
			}
		}
		if rule == nil {
			if k.nulls++; k.nulls == Window {
				k.nulls = 0
				return WindowEnded, Proposal{}
			}
			if k.used == len(k.candidates) {
				k.draw(now)
			}
			continue
		}

		from, to := rule.From, rule.To
		if k.mustPropose(rule, limits.Events) || !k.agents.ReadyToChange(now) {
			k.picked.slot, k.picked.index = slot, int32(next.index)
			return Proposed, Proposal{rule.ID, slot, source}
		}
		k.agents.SetUnannounced(slot, to)
		k.agents.CountUnannounced(from, to, now)
		if source < 0 {
			k.removeAt(l, int32(next.index))
		} else if k.isListed(from) {
			k.remove(slot, from)
		}
		if k.isListed(to) {
			k.add(slot, to)
		}
		if k.void || k.used == len(k.candidates) {
			k.draw(now)
		}
	}
}

func (k *Kernel) mustPropose(r *Rule, eventLimit int64) bool {
	return !r.Plain || k.proposing[r.From] || k.proposing[r.To] || k.agents.MustAnnounce(r.From, r.To) || k.agents.Events() >= eventLimit
}

// pick returns a rule, or nil for the part of bound that no rule takes.
func (c *choice) pick(bound float64, r *rng.Source) *Rule {
	if c.sure {
		return &c.rules[0]
	}
	return c.draw(bound, r)
}

func (c *choice) draw(bound float64, r *rng.Source) *Rule {
	u := r.Float64() * bound
	for i := range c.rules {
		if u -= c.rules[i].Rate; u < 0 {
			return &c.rules[i]
		}
	}
	return nil
}
