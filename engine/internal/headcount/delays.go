package headcount

import (
	"math"
	"slices"

	"epish/engine/internal/laws"
	"epish/engine/internal/model"
	"epish/engine/internal/population"
	"epish/engine/internal/streams"
	"epish/internal/base/memory"
	"epish/internal/base/ticks"
)

func (h *Headcount) resetWaits() {
	m := h.w.Model
	if !m.HasRules(model.ByDelay) {
		return
	}
	h.waits.reset(len(h.sent))
	h.waits.merges = h.waits.leap > 0 || (!m.HasRules(model.ByRate) && !h.w.Contacts.HasTravel())
	h.Reseed()
}

// Reseed leaves the delays that have been drawn.
func (h *Headcount) Reseed() { h.waits.random = h.w.Streams.For(streams.Stays) }

// Begin draws the delays of the first agents, and finds out which births' bounded functions read their group.
func (h *Headcount) Begin() {
	for _, r := range h.w.Model.Rules {
		if r.From == model.Gone && r.Group == "" && r.Bounded != nil && r.Bounded.Func != nil {
			h.w.Quantities.Call(r.Bounded, 0)
		}
	}
	for group := int32(0); int(group) < h.w.Agents.Groups() && h.waits.lists != nil; group++ {
		for state, count := range h.table.Row(group) {
			if h.delayed[state] && count > 0 {
				h.drawWaits(group, uint8(state), false, count)
			}
		}
	}
}

// drawWaits gives agents who have entered a state the first of their delays.
func (h *Headcount) drawWaits(group int32, state uint8, marked bool, count int64) {
	w, list, rules := h.w, listOf(h.table.Cell(group, state), marked), h.w.Model.Stays[state]
	add := func(r *model.Rule, delay float64, count int64) {
		due := w.Clock.Now() + delay
		if h.waits.merges {
			due = ticks.Snap(due)
		}
		h.waits.add(list, wait{due, int32(r.ID)}, count)
	}
	if r := rules[0]; len(rules) == 1 && r.Amount.Func == nil {
		switch dist := w.Quantities.Dist(r.Amount, group); {
		case dist == nil || dist.Law == nil:
			add(r, w.DrawDelay(r.Amount, group, &h.waits.random), count)
			return
		case h.waits.leap > 0 && float64(count) > 32+dist.Mean/h.waits.leap:
			h.spreadOverLeaps(dist.Law, count, func(delay float64, count int64) { add(r, delay, count) })
			return
		}
	}
	for ; count > 0 && w.Clock.Err() == nil; count-- {
		first, delay := w.FirstDelay(rules, group, &h.waits.random, nil)
		if dist := w.Quantities.Dist(first.Amount, group); h.waits.leap > 0 && (first.Amount.Func != nil || (dist != nil && dist.Law != nil)) {
			delay = h.inLeaps(delay)
		}
		add(first, delay, 1)
		w.CheckMemoryAfter(1)
	}
}

// nearlyHalf makes a delay that ends halfway through a leap round up, in any unit of time.
const nearlyHalf = 0.5 - 1e-9

func (h *Headcount) inLeaps(delay float64) float64 {
	return math.Ceil(delay/h.waits.leap-nearlyHalf) * h.waits.leap
}

// spreadOverLeaps draws how many of some delays round to each multiple of the leap.
func (h *Headcount) spreadOverLeaps(law laws.Law, count int64, add func(delay float64, count int64)) {
	leap, random, ended := h.waits.leap, &h.waits.random, 0.0
	for leaps := 0.0; float64(count) > 8+leaps/8; leaps++ {
		before := ended
		ended = law.CDF((leaps + nearlyHalf) * leap)
		if n := random.Binomial(count, (ended-before)/(1-before)); n > 0 {
			add(leaps*leap, n)
			count -= n
		}
	}
	for range count { // the far tail
		add(h.inLeaps(law.Quantile(min(ended+(1-ended)*random.Float64(), 1-0x1p-53))), 1)
	}
}

// NextDue returns the time at which the next delay ends, or +Inf.
func (h *Headcount) NextDue() float64 { return h.waits.next() }

// Due is some agents whose delay has ended. All of them must be given to Resolve.
type Due struct {
	Rule   *model.Rule
	Group  int32
	Count  int64
	marked bool
}

// TakeDue returns some of the agents whose delays end now, who are then not Left, or false.
func (h *Headcount) TakeDue() (Due, bool) {
	ws := &h.waits
	if len(ws.due) == 0 {
		for h.w.Clock.IsDue(ws.next()) {
			ws.due = memory.Append(ws.due, ws.queue.Pop().Slot)
		}
		slices.Sort(ws.due) // the queue's order within an instant depends on the unit of time
	}
	if len(ws.due) == 0 {
		return Due{}, false
	}
	id := ws.due[len(ws.due)-1]
	ws.due = ws.due[:len(ws.due)-1]
	c := ws.cohorts[id]
	cell, marked := int(c.list/2), c.list%2 == 1
	ws.take(id, c.count)
	h.reserve(cell, marked, c.count)
	return Due{h.w.Model.Rules[c.rule], int32(cell / len(h.w.Model.States)), c.count, marked}, true
}

// Resolve sends some of those who are due to a state, by a rule. Any who stay have no delay left.
func (h *Headcount) Resolve(due Due, r *model.Rule, to uint8, count int64) {
	if to != r.From {
		h.w.Agents.NoteOutcomes(r, to, count)
	}
	flow := population.Within(due.Group, r.From, to, count)
	h.parties = append(h.parties, party{flow, due.marked, wait{due: math.Inf(1)}})
}
