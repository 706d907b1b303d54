// Package dated makes the moves between groups that are set for fixed times.
package dated

import (
	"fmt"
	"math"

	"epish/engine/internal/headcount"
	"epish/engine/internal/model"
	"epish/engine/internal/population"
	"epish/engine/internal/process"
	"epish/engine/internal/space"
	"epish/engine/internal/world"
	"epish/internal/base/rng"
)

// Moves is that process.
type Moves struct {
	w      *world.World
	counts *headcount.Headcount
	made   int
	random rng.Source
	// taken is, by state, the shares that the instant's moves have taken of the group that is being shared.
	taken []float64
}

// New returns the process.
func New(w *world.World, counts *headcount.Headcount) *Moves {
	return &Moves{w: w, counts: counts, taken: make([]float64, len(w.Model.States))}
}

func (d *Moves) Reset() error {
	d.made = 0
	d.Reseed()
	return nil
}

func (d *Moves) Begin()  {}
func (d *Moves) Reseed() { d.random = d.w.Streams.Named("dated moves") }

func (d *Moves) CopyFrom(from process.Process) {
	other := from.(*Moves)
	d.made, d.random = other.made, other.random
}

func (d *Moves) Phase() process.Phase { return process.ContactChanges }

// GoesBeyondRules holds since agents may enter and leave.
func (d *Moves) GoesBeyondRules() bool { return true }

func (d *Moves) Next() float64 {
	if moves, _ := d.w.Contacts.Groups.Moves(); d.made < len(moves) {
		return moves[d.made].Time
	}
	return math.Inf(1)
}

func (d *Moves) Pending(process.Effort, float64) bool { return !math.IsInf(d.Next(), 1) }

// Fire makes all the moves of this instant.
func (d *Moves) Fire(process.Limits) process.Turn {
	w, shared := d.w, int32(space.Outside)
	w.Clock.NoteActivity()
	for moves, states := w.Contacts.Groups.Moves(); d.made < len(moves) && w.Clock.IsDue(moves[d.made].Time); d.made++ {
		var err error
		switch m := &moves[d.made]; {
		case m.From == space.Outside:
			d.send(m, uint8(max(states[m.State], 0)), m.Count)
		case m.Share > 0:
			if m.From != shared {
				shared = m.From
				clear(d.taken)
			}
			err = d.sendShare(m, states[m.State])
		default:
			err = d.sendCount(m, states[m.State])
		}
		if err != nil {
			w.Clock.Fail(w.Contacts.Groups.Describe(&moves[d.made]), err)
			break
		}
	}
	d.counts.Deliver()
	return process.Long
}

func (d *Moves) send(m *space.Move, state uint8, count int64) {
	switch {
	case count == 0:
	case m.From == space.Outside:
		d.counts.Send(population.Within(m.To, model.Gone, state, count), &d.random)
	case m.To == space.Outside:
		d.counts.Send(population.Within(m.From, state, model.Gone, count), &d.random)
	default:
		d.counts.Send(population.Between(m.From, m.To, state, count), &d.random)
	}
}

// sendShare draws among those whom earlier shares have left, so that the shares are one multinomial draw.
func (d *Moves) sendShare(m *space.Move, among model.Filter) error {
	for state := range uint8(len(d.taken)) {
		if !among.Covers(state) {
			continue
		}
		left := 1 - d.taken[state]
		if d.taken[state] += m.Share; d.taken[state] > 1+1e-12 {
			return fmt.Errorf("with it, the shares that leave group %q at this time add up to %.12g; keep their sum to 1 at most", d.nameOf(m.From), d.taken[state])
		}
		chance := 1.0
		if m.Share < left-1e-12 {
			chance = m.Share / left
		}
		d.send(m, state, d.random.Binomial(d.counts.Left(m.From, state), chance))
	}
	return nil
}

func (d *Moves) sendCount(m *space.Move, among model.Filter) error {
	first, end := uint8(0), uint8(len(d.taken))
	if among != model.Anyone {
		first, end = uint8(among), uint8(among)+1
	}
	total := int64(0)
	for state := first; state < end; state++ {
		total += d.counts.Left(m.From, state)
	}
	if m.Count > total {
		return d.tooFew(m, among, total)
	}
	for state, wanted := first, m.Count; wanted > 0; state++ {
		left := d.counts.Left(m.From, state)
		count := d.random.Hypergeometric(total, left, wanted)
		total, wanted = total-left, wanted-count
		d.send(m, state, count)
	}
	return nil
}

func (d *Moves) tooFew(m *space.Move, among model.Filter, left int64) error {
	who, has := "agents", fmt.Sprint(left)
	if among != model.Anyone {
		who += " in state " + d.w.Model.States[among]
	}
	if before := d.w.Agents.CountIn(m.From, among); before > left {
		has = fmt.Sprintf("%d, of whom other moves at this time take %d", before, before-left)
	}
	return fmt.Errorf("it takes %d %s from group %q, which has %s; take fewer, or give a share (those who arrive at one time can leave only later)",
		m.Count, who, d.nameOf(m.From), has)
}

func (d *Moves) nameOf(group int32) string { return d.w.Contacts.Layout.Places.Name(int(group)) }

func (d *Moves) Foresee(p *process.Prospects) {
	moves, states := d.w.Contacts.Groups.Moves()
	if d.Next() <= p.Until && d.made < len(moves) {
		p.AllowAction(nil) // they may bring agents to where a rule can act
	}
	for i := d.made; i < len(moves) && moves[i].Time <= p.Until; i++ {
		switch m := &moves[i]; {
		case m.From == space.Outside:
			p.Allow(model.Gone, uint8(max(states[m.State], 0)))
		case m.To == space.Outside:
			p.AllowDeaths(states[m.State])
		}
	}
}
