// Package delays runs the rules with After: stays in a state, and attempts along edges.
package delays

import (
	"cmp"
	"slices"

	"epish/engine/internal/model"
	"epish/engine/internal/population"
	"epish/engine/internal/process"
	"epish/engine/internal/space"
	"epish/engine/internal/storage/calendar"
	"epish/engine/internal/storage/pages"
	"epish/engine/internal/storage/reuse"
	"epish/engine/internal/streams"
	"epish/engine/internal/world"
	"epish/internal/base/memory"
	"epish/internal/base/rng"
)

// Delays is the process of those rules.
type Delays struct {
	w *world.World
	// stays is by slot. A stamp changes with the state, which voids the entries.
	stays []stay
	// entered lists the agents whose delays are still to be drawn. They wait for
	// the hooks, which may give a newborn its edges or a case its attributes.
	entered []entered
	// drawn holds the attempts along edges that have been removed since.
	drawn map[attemptID]bool
	// hopeless holds, by rule, the states from which no target can come to be in the
	// rule's state. It never changes, and holds only while skipsHopeless.
	hopeless []model.StateSet
	crowd    crowd
	state

	due            []calendar.Entry // buffers, as are these
	slots, hopeful []int32
	row            space.Row
	fetched        uint32 // keeps the reads that only fill the cache

	queue calendar.Queue
}

// state is the part of Delays that owns no memory.
type state struct {
	// concerns holds the states whose changes matter. It is empty until Begin.
	concerns                model.StateSet
	stayRandom, attemptRoot rng.Source
	// salt alters the attempts of the stays that begin after a Reseed.
	salt              uint32
	skipsHopeless     bool
	purgeAt, forgetAt int
	// witness is the entry that Pending last found able to act.
	witness calendar.Entry
	// ratesFollowEdges says that a change may well make others read the agent's edges.
	ratesFollowEdges bool
}

type stay struct {
	since       float64
	stamp, salt uint32
}

// undrawn reports whether a stay still waits for Settle, which makes its stamp even.
func (y stay) undrawn() bool { return y.stamp&1 == 1 }

type entered struct {
	slot  int32
	stamp uint32
}

// New returns the process.
func New(w *world.World) *Delays {
	d := &Delays{w: w, crowd: crowd{sources: make([][]crowdSource, len(w.Model.Rules))}}
	w.Agents.Changed.Listen(d.stateChanged)
	if w.Model.HasAttempts() {
		w.Contacts.EdgeAdded.Listen(d.edgeAdded)
		w.Contacts.EdgeRemoved.Listen(d.edgeRemoved)
	}
	return d
}

func (d *Delays) Reset() error {
	d.queue.Reset()
	clear(d.drawn)
	d.entered, d.crowd.waiting = d.entered[:0], d.crowd.waiting[:0]
	d.state = state{stayRandom: d.w.Streams.For(streams.Stays), attemptRoot: d.w.Streams.For(streams.Attempts)}
	return nil
}

func (d *Delays) Begin() {
	m, agents := d.w.Model, d.w.Agents
	d.findHopeless()
	d.concerns[model.Gone], d.queue.Foresees = true, d.w.IsLarge()
	for _, r := range m.Rules {
		// A new target resumes the attempts in a crowd.
		d.concerns[r.From] = d.concerns[r.From] || (r.Timing == model.ByDelay && d.w.Contacts.AllMeet())
		d.ratesFollowEdges = d.ratesFollowEdges || (r.Timing == model.ByRate && (r.ByContact() || r.Amount.Func != nil))
	}
	d.stays = pages.Grow(d.stays, agents.Slots())
	for state := range uint8(len(m.States)) {
		if d.startsDelays(state) {
			d.concerns[state], d.slots = true, agents.Members(state, d.slots)
			for _, slot := range d.slots {
				d.beginStay(slot, state)
			}
		}
		if d.concerns[state] {
			agents.Watch(state)
		}
	}
}

// Reseed leaves the delays that have been drawn.
func (d *Delays) Reseed() {
	salt := d.w.Streams.For(streams.Attempts)
	d.stayRandom, d.salt = d.w.Streams.For(streams.Stays), uint32(salt.Uint64())
}

func (d *Delays) CopyFrom(from process.Process) {
	other := from.(*Delays)
	d.state, d.hopeless, d.drawn = other.state, other.hopeless, reuse.Map(d.drawn, other.drawn)
	d.stays, d.entered = reuse.Slice(d.stays, other.stays), reuse.Slice(d.entered, other.entered)
	d.crowd.sources, d.crowd.waiting = reuse.Nested(d.crowd.sources, other.crowd.sources), reuse.Slice(d.crowd.waiting, other.crowd.waiting)
	d.queue.CopyFrom(&other.queue)
}

func (d *Delays) Phase() process.Phase  { return process.Delays }
func (d *Delays) GoesBeyondRules() bool { return false }

// Next drops the void entries that come first.
func (d *Delays) Next() float64 {
	for {
		next := d.queue.Next()
		if len(d.queue.Coming) > 0 {
			d.fetchComing()
		}
		if d.queue.Len() == 0 || d.valid(d.queue.Peek()) {
			return next
		}
		d.queue.Pop()
	}
}

func (d *Delays) valid(e calendar.Entry) bool { return d.stays[e.Slot].stamp == e.Stamp }

// fetchComing reads what the next delays are likely to need, and changes nothing.
func (d *Delays) fetchComing() {
	m, states, sum := d.w.Model, d.w.Agents.States(), uint32(0)
	for _, e := range d.queue.Coming {
		sum += d.stays[e.Slot].stamp + uint32(states[e.Slot])
	}
	if graph := d.w.LargeGraph(); graph != nil {
		targets := d.slots[:0]
		for _, e := range d.queue.Coming {
			if r := m.Rules[e.Rule]; e.Target == population.NoSlot {
				if d.ratesFollowEdges || (r.To != model.Gone && m.Attempts[r.To] != nil) {
					targets = append(targets, e.Slot)
				}
			} else if uint(e.Target) < uint(len(states)) && states[e.Target] == r.From {
				targets = append(targets, e.Target)
			}
		}
		for _, slot := range targets {
			sum += d.stays[slot].stamp
		}
		d.slots, sum = targets, sum+graph.Out.Fetch(targets)
	}
	d.queue.Coming, d.fetched = d.queue.Coming[:0], sum
}

// Fire claims the changes of all the delays that fall due now.
func (d *Delays) Fire(process.Limits) process.Turn {
	w := d.w
	w.Clock.NoteActivity()
	for d.due = d.due[:0]; w.Clock.IsDue(d.queue.Next()); {
		if e := d.queue.Pop(); d.valid(e) {
			d.due = memory.Append(d.due, e)
		}
	}
	if len(d.due) > 1 {
		// The queue's order among ties depends on what else it holds.
		slices.SortFunc(d.due, func(a, b calendar.Entry) int {
			return cmp.Or(cmp.Compare(a.Slot, b.Slot), cmp.Compare(a.Target, b.Target), cmp.Compare(a.Rule, b.Rule), cmp.Compare(a.Layer, b.Layer))
		})
	}
	for _, e := range d.due {
		switch r := w.Model.Rules[e.Rule]; e.Target {
		case population.NoSlot:
			w.Claim(r, e.Slot, population.NoSlot)
		case nextInCrowd:
			d.claimNextInCrowd(r, e)
		case wholeCrowd:
			d.crowd.together = append(d.crowd.together, e)
		default:
			if target := d.targetOf(e); target != population.NoSlot && d.joined(e.Slot, target, e.Layer) {
				w.Claim(r, target, e.Slot)
			}
		}
	}
	if len(d.crowd.together) > 0 {
		d.claimWholeCrowds()
	}
	return process.Brief
}

// targetOf returns the slot of an attempt's target, or NoSlot unless that is in the rule's state.
func (d *Delays) targetOf(e calendar.Entry) int32 {
	target := d.w.Agents.FindSlot(model.Agent(e.Target))
	if target == population.NoSlot || d.w.Agents.State(target) != d.w.Model.Rules[e.Rule].From {
		return population.NoSlot
	}
	return target
}

func (d *Delays) Pending(effort process.Effort, _ float64) bool {
	if effort == process.Roughly {
		return d.queue.Len() > 0
	}
	if !d.w.Clock.IsDue(d.witness.Time) && d.mayLand(d.witness) {
		return true
	}
	for e := range d.queue.All() {
		if d.witness = e; d.mayLand(e) {
			return true
		}
	}
	return false
}

func (d *Delays) mayLand(e calendar.Entry) bool {
	if e.Target < 0 {
		return d.valid(e) && d.w.Agents.Count(d.w.Model.Rules[e.Rule].From) > 0
	}
	return d.valid(e) && d.targetOf(e) != population.NoSlot
}

func (d *Delays) Foresee(p *process.Prospects) { p.AllowRules(model.ByDelay, d.w.Quantities.IsOff) }
