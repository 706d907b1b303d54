// Package moves takes walkers from place to place, and runs their encounters.
package moves

import (
	"epish/engine/internal/model"
	"epish/engine/internal/process"
	"epish/engine/internal/space"
	"epish/engine/internal/storage/reuse"
	"epish/engine/internal/streams"
	"epish/engine/internal/world"
	"epish/internal/base/rng"
)

// Moves is the process of walkers who all move at one rate. Where they have rates
// of their own, another process picks the walker and calls Wander.
type Moves struct {
	process.Base
	w      *world.World
	places space.Walkable
	rule   *model.Rule

	random rng.Source
	next   process.Poisson
	encounters
}

// New returns the process, for a space that is Walkable.
func New(w *world.World) *Moves {
	m := &Moves{w: w, places: w.Contacts.Walkable, rule: w.Model.Moves()}
	if m.findPartners(w.Model); w.Model.Step == 0 && w.Model.Trials != nil {
		w.Agents.Changed.Listen(m.stateChanged)
		w.AfterChange.Listen(m.meetAfterChanges)
	}
	return m
}

func (m *Moves) Reset() error {
	m.arrivals = m.arrivals[:0]
	m.Reseed()
	return nil
}

func (m *Moves) Reseed() { m.random, m.next = m.w.Streams.For(streams.Moves), process.Idle }

func (m *Moves) CopyFrom(from process.Process) {
	other := from.(*Moves)
	m.random, m.next, m.arrivals = other.random, other.next, reuse.Slice(m.arrivals, other.arrivals)
}

func (m *Moves) Stage() process.Stage { return process.AtRandom }

func (m *Moves) Next() float64 {
	rate, _ := m.w.Quantities.Constant(m.rule.Amount)
	if rate *= float64(m.w.Agents.Living()); rate != m.next.Rate {
		m.next.Follow(rate, m.w.Clock.Now(), &m.random)
	}
	return m.next.Next
}

// Fire goes on for as long as the moves matter to nobody else.
func (m *Moves) Fire(limits process.Limits) process.Turn {
	const mostAtOnce = 1024
	w, meanWait, made := m.w, 1/m.next.Rate, 0
	for quiet := true; quiet && made < mostAtOnce && (made == 0 || m.next.Next < limits.Horizon); made++ {
		now, states := m.next.Next, w.Agents.States()
		w.Clock.MoveTo(now)
		slot := int32(m.random.IntN(len(states)))
		for states[slot] == model.Gone {
			slot = int32(m.random.IntN(len(states)))
		}
		if from := m.places.Wander(slot, m.random.Uint64(), &m.random); from != space.NoPlace {
			quiet = m.arrive(slot, from)
		}
		draw := m.random.Uint64()
		wait, ok := rng.QuickExp(draw)
		if !ok {
			wait = m.random.FinishExp(draw)
		}
		if m.next.Next += float64(wait * meanWait); m.next.Next == now {
			w.CountAct(m.rule.Label)
			quiet = false
		}
	}
	w.CountIdle(made)
	w.Clock.NoteActivity()
	return process.Brief
}

// Wander moves a walker along one of the edges to open places, if there is any.
func (m *Moves) Wander(slot int32) {
	if from := m.places.Wander(slot, m.random.Uint64(), &m.random); from != space.NoPlace {
		m.arrive(slot, from)
	}
}

// MoveTo moves a walker to any other place.
func (m *Moves) MoveTo(slot, place int32) { m.arrive(slot, m.places.MoveTo(slot, place)) }

// arrive follows a move, and reports whether nothing else has come of it.
func (m *Moves) arrive(slot, from int32) (quiet bool) {
	quiet = !m.w.Agents.NoteMove(slot, from)
	if state := m.w.Agents.State(slot); m.hasCompany(slot, state) && m.encounter(slot, state) {
		m.w.AfterChange.Send()
		return false
	}
	return quiet
}

func (m *Moves) Pending(process.Effort, float64) bool {
	return m.next.Rate > 0 && m.w.MayActOnNewContacts()
}

func (m *Moves) Foresee(p *process.Prospects) { p.AllowRules(model.ByProb, m.w.Quantities.IsOff) }
