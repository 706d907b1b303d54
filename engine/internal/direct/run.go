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
	// Changes are proposed once the census has counted Events.
	Events int64
	// Recorder hears of the first change after the time Quiet, before it is made.
	Quiet    float64
	Recorder Recorder
}

// Recorder keeps the history of the census.
type Recorder interface {
	// RecordUntil returns the next Quiet, or a time before now if it has failed.
	RecordUntil(now float64) float64
}

// Run carries out events from Next on, which Schedule must have set. The same
// numbers are drawn whether a change is made here or proposed, so watching a
// replicate or pausing it never alters it.
func (k *Kernel) Run(limits Limits) (Pause, Proposal) {
	if k.frontier.on {
		return k.runFrontier(limits)
	}
	c := k.census
	for {
		next := &k.candidates[k.used%batchSize]
		now := next.time
		if k.Next = now; now >= limits.Horizon {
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
					which = s.contacts[c.State[slot]] & uint8(inside)
				} else if next.position < stubs.weights.Strength[m.slot] {
					slot = stubs.weights.Pick(m.offset, m.degree, k.edgeDraws[(k.used-1)%batchSize])
					which = s.contacts[c.State[slot]]
				}
				if which != 0 {
					rule, source = s.choices[which].pick(s.push, &k.random), m.slot
				}
			}
		}
		if rule == nil {
			if k.nulls++; k.nulls == Window {
				k.nulls = 0
				return WindowEnded, Proposal{}
			}
			if k.used == k.drawn {
				k.draw(now)
			}
			continue
		}

		from, to := rule.From, rule.To
		if k.mustPropose(rule, &limits) || now > limits.Quiet && !limits.record(now) {
			k.picked.slot, k.picked.index = slot, int32(next.index)
			return Proposed, Proposal{rule.ID, slot, source}
		}
		c.Set(slot, to)
		k.tally(rule, now)
		if source < 0 {
			k.removeAt(l, int32(next.index))
		} else if k.Lists(from) {
			k.remove(slot, from)
		}
		if k.Lists(to) {
			k.add(slot, to)
		}
		if k.void || k.used == k.drawn {
			k.draw(now)
		}
	}
}

func (k *Kernel) mustPropose(r *Rule, limits *Limits) bool {
	return !r.Plain || k.Watched[r.From] || k.Watched[r.To] || k.census.Events >= limits.Events
}

// record reports whether a change may be made now.
func (l *Limits) record(now float64) bool {
	l.Quiet = l.Recorder.RecordUntil(now)
	return now <= l.Quiet
}

func (k *Kernel) tally(r *Rule, now float64) {
	c := k.census
	c.Tally[r.From].Leave(now)
	c.Tally[r.To].Arrive(now)
	c.Events++
	c.LastChange = now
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
