package delays

import (
	"epish/engine/internal/model"
	"epish/engine/internal/population"
	"epish/engine/internal/storage/calendar"
	"epish/engine/internal/storage/pages"
	"epish/internal/base/memory"
)

func (d *Delays) startsDelays(state uint8) bool {
	return state != model.Gone && (d.w.Model.Stays[state] != nil || d.w.Model.Attempts[state] != nil)
}

func (d *Delays) stateChanged(c population.Change) {
	if !d.concerns[c.From] && !d.concerns[c.To] {
		return
	}
	if c.From == model.Gone {
		d.stays, d.queue.Foresees = pages.Grow(d.stays, d.w.Agents.Slots()), d.w.IsLarge()
	}
	d.beginStay(c.Slot, c.To)
}

// beginStay voids the delays of an agent's last stay.
func (d *Delays) beginStay(slot int32, state uint8) {
	stamp := (d.stays[slot].stamp + 1) | 1
	d.stays[slot] = stay{d.w.Clock.Now(), stamp, d.salt ^ uint32(d.w.Agents.Events())}
	if len(d.crowd.waiting) > 0 {
		d.resumeCrowdAttempts(state)
	}
	if d.startsDelays(state) {
		d.entered = memory.Append(d.entered, entered{slot, stamp})
	}
}

// Settle draws the delays of the agents who have entered a state.
func (d *Delays) Settle() {
	if len(d.entered) == 0 {
		return
	}
	w := d.w
	for _, e := range d.entered {
		if d.stays[e.slot].stamp != e.stamp || w.Clock.Err() != nil {
			continue
		}
		e.stamp++
		d.stays[e.slot].stamp = e.stamp
		state := w.Agents.State(e.slot)
		leaves := d.drawStay(e, state)
		w.CheckMemoryAfter(1)
		for _, r := range w.Model.Attempts[state] {
			if w.Contacts.AllMeet() && d.beginCrowdAttempts(r, e, leaves) {
				continue
			}
			w.Contacts.Out(e.slot, &d.row)
			d.drawAttempts(r, e.slot, &d.row, leaves)
			if w.Contacts.Edges.HeldOut(e.slot, &d.row); len(d.row.Ends) > 0 {
				d.drawAttempts(r, e.slot, &d.row, leaves)
			}
		}
	}
	d.entered = d.entered[:0]
	// Void entries far in the future would otherwise outgrow the population.
	if d.queue.Len() > d.purgeAt+1<<16+2*w.Agents.Slots() {
		d.queue.Keep(d.valid)
		d.purgeAt = 2 * d.queue.Len()
	}
}

// drawStay schedules an agent's clocks and the first of its ways out, and
// returns the time at which it is sure to have left.
func (d *Delays) drawStay(e entered, state uint8) float64 {
	queue := func(r *model.Rule, delay float64) {
		d.queue.Push(calendar.Entry{Time: d.w.Clock.Now() + delay, Slot: e.slot, Stamp: e.stamp, Act: calendar.Act{Target: population.NoSlot, Rule: uint16(r.ID)}})
	}
	first, delay := d.w.FirstDelay(d.w.Model.Stays[state], e.slot, &d.stayRandom, queue)
	if first != nil {
		queue(first, delay)
	}
	return d.w.Clock.Now() + delay
}
