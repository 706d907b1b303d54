// Package moves takes walkers from place to place, and runs their encounters.
package moves

import (
	"epish/engine/internal/model"
	"epish/engine/internal/population"
	"epish/engine/internal/process"
	"epish/engine/internal/space"
	"epish/engine/internal/storage/rooms"
	"epish/engine/internal/streams"
	"epish/engine/internal/world"
	"epish/internal/base/rng"
)

// Moves runs the walkers who all move at one rate. Where they have rates of their
// own, another method picks the walker and calls Wander.
type Moves struct {
	w         *world.World
	places    space.Walkable
	occupancy rooms.Occupancy

	random   rng.Source
	next     process.Poisson
	meanWait float64
	encounters
}

// Connect readies m for a world, which need have no walkers.
func (m *Moves) Connect(w *world.World) {
	if m.w, m.places = w, w.Contacts.Walkable; m.places == nil {
		return
	}
	if m.occupancy = m.places.Occupancy(); w.Model.Step == 0 && w.Model.ContactChances != nil {
		m.findPartners(w.Model.ContactChances)
		w.AfterChange.Listen(m.meetAfterChanges)
	}
}

// Reseed takes up the world's random numbers, and has the next move drawn anew.
func (m *Moves) Reseed() {
	m.random, m.next, m.arrivals = m.w.Streams.For(streams.Moves), process.Idle, m.arrivals[:0]
}

// ForgetNextMove has it drawn anew.
func (m *Moves) ForgetNextMove() { m.next = process.Idle }

// CopyFrom makes m the same as other, once Schedule has run. No encounter waits between events.
func (m *Moves) CopyFrom(other *Moves) { m.random, m.next = other.random, other.next }

// SharedRate returns the rate of a rule of moves, if all walkers have it and it needs no thinning.
func (m *Moves) SharedRate(r *model.Rule) (float64, bool) {
	if !r.Moves || r.Bounded != nil {
		return 0, false
	}
	return m.w.Quantities.Constant(r.Amount)
}

// Schedule follows a change in the walkers' number or rate.
func (m *Moves) Schedule() {
	rate, _ := m.SharedRate(m.w.Model.Moves())
	m.next.Follow(rate*float64(m.w.Agents.Living()), m.w.Clock.Now(), &m.random)
	m.meanWait = 1 / m.next.Rate
}

// Next returns the time of the next move.
func (m *Moves) Next() float64 { return m.next.Next }

// Rate returns the rate of all moves.
func (m *Moves) Rate() float64 { return m.next.Rate }

// Fire makes the next move, and those before a horizon for as long as they matter to nobody else.
func (m *Moves) Fire(horizon float64) {
	const mostAtOnce = 1024
	w, states, made := m.w, m.w.Agents.States(), 1
	for ; ; made++ {
		now := m.next.Next
		w.Clock.MoveTo(now)
		slot := int32(m.random.IntN(len(states)))
		for states[slot] == model.Gone {
			slot = int32(m.random.IntN(len(states)))
		}
		from := m.places.Wander(slot, m.random.Uint64(), &m.random)
		// The wait is drawn first, so that it is ready by the time it decides a branch.
		draw := m.random.Uint64()
		wait, ok := rng.QuickExp(draw)
		if !ok {
			wait = m.random.FinishExp(draw)
		}
		m.next.Next += float64(wait * m.meanWait)
		quiet := from == space.NoPlace
		if !quiet {
			watched := w.Agents.CountMove(states[slot])
			quiet = !watched && !m.hasCompany(slot, states[slot]) || m.followMove(slot, from, watched)
		}
		if m.next.Next == now {
			w.CountAct(w.Model.Moves().Label)
			break
		}
		if !quiet || m.next.Next >= horizon || made == mostAtOnce {
			break
		}
	}
	w.CountIdle(made)
	w.Clock.NoteActivity()
}

// Wander moves a walker along one of the edges to open places, if there is any.
func (m *Moves) Wander(slot int32) {
	if from := m.places.Wander(slot, m.random.Uint64(), &m.random); from != space.NoPlace {
		m.arrive(slot, from)
	}
}

// MoveTo moves a walker to any other place.
func (m *Moves) MoveTo(slot, place int32) { m.arrive(slot, m.places.MoveTo(slot, place)) }

func (m *Moves) arrive(slot, from int32) {
	m.followMove(slot, from, m.w.Agents.CountMove(m.w.Agents.State(slot)))
}

// followMove announces a move that is watched and runs its encounter. It reports whether nothing came of either.
func (m *Moves) followMove(slot, from int32, watched bool) (quiet bool) {
	if watched {
		m.w.Agents.Moved.Send(population.Move{Slot: slot, From: from})
	}
	if state := m.w.Agents.State(slot); m.hasCompany(slot, state) && m.encounter(slot, state) {
		m.w.AfterChange.Send()
		return false
	}
	return !watched
}
