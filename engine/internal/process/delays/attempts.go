package delays

import (
	"iter"
	"maps"
	"math"

	"epish/engine/internal/model"
	"epish/engine/internal/space"
	"epish/engine/internal/storage/calendar"
	"epish/engine/internal/storage/pages"
	"epish/internal/base/rng"
	"epish/internal/base/ticks"
)

// An attempt is drawn once in its source's stay: as that begins or else when the
// edge first has a weight. It lands if the edge is in use when it falls due.

// attemptID names one source's attempts along one edge, in one stay.
type attemptID struct {
	entered
	target model.Agent
	layer  uint8
}

// findHopeless prepares to skip the attempts that can never land, if only the rules change states.
func (d *Delays) findHopeless() {
	m := d.w.Model
	if d.skipsHopeless = d.w.OnlyRulesAct() && m.HasAttempts(); !d.skipsHopeless || d.hopeless != nil {
		return
	}
	d.hopeless = make([]model.StateSet, len(m.Rules))
	for state := range uint8(len(m.States)) {
		reached := model.Reachable(m.Rules, state)
		for _, r := range m.Rules {
			d.hopeless[r.ID][state] = state != r.From && !reached[r.From]
		}
	}
}

// drawAttempts schedules a source's attempts along the edges of a row. Each has
// a stream of its own, named by the edge and the stay, so skipping a hopeless one
// alters no other.
func (d *Delays) drawAttempts(r *model.Rule, source int32, row *space.Row, leaves float64) {
	w, stay := d.w, d.stays[source]
	streams, layer := d.attemptStreams(r, source), w.Contacts.Layers.Of(r)
	for _, i := range d.hopefulEdges(r, row) {
		i, target := int(i), row.Ends[i]
		if row.Weight(i) == 0 || (layer != space.AllLayers && int(row.Layer(i)) != layer) {
			continue
		}
		agent := w.Agents.AgentIn(target)
		random := streams.Split(uint64(agent)<<8 | uint64(row.Layer(i)))
		time := stay.since + d.w.DrawDelay(r.Amount, source, &random)/row.Weight(i)
		act := calendar.Act{Target: int32(agent), Rule: uint16(r.ID), Layer: row.Layer(i)}
		if !ticks.Before(leaves, time) && (!w.Clock.IsDue(time) || stay.since == w.Clock.Now()) {
			d.queue.Push(calendar.Entry{Time: time, Slot: source, Stamp: stay.stamp, Act: act})
		}
	}
	w.CheckMemoryAfter(len(row.Ends))
}

func (d *Delays) attemptStreams(r *model.Rule, source int32) rng.Source {
	return d.attemptRoot.Split(uint64(d.w.Agents.AgentIn(source))<<16 | uint64(r.ID)).Split(uint64(d.stays[source].salt))
}

// hopefulEdges lists the places in a row whose targets a rule could ever change.
// Writing each and advancing on a match has no branch to mispredict.
func (d *Delays) hopefulEdges(r *model.Rule, row *space.Row) []int32 {
	hopeless := &noStates
	if d.skipsHopeless {
		hopeless = &d.hopeless[r.ID]
	}
	d.hopeful = pages.Grow(d.hopeful, len(row.Ends))
	n, states, hopeful := 0, d.w.Agents.States(), d.hopeful
	for i, target := range row.Ends {
		hopeful[n] = int32(i)
		if !hopeless[states[target]] {
			n++
		}
	}
	return hopeful[:n]
}

var noStates model.StateSet

// joined reports whether an attempt's edge is in use.
func (d *Delays) joined(source, target int32, layer uint8) bool {
	return !d.w.Contacts.Layers.IsOff(layer) && d.w.Contacts.Edges.StillJoins(space.Edge{From: source, To: target, Layer: layer})
}

// attemptsOver yields the ways along an edge whose sources have drawn their attempts.
func (d *Delays) attemptsOver(e space.Edge) iter.Seq2[attemptID, int32] {
	return func(yield func(attemptID, int32) bool) {
		offer := func(source, target int32) bool {
			state, stay := d.w.Agents.State(source), d.stays[source]
			return state == model.Gone || d.w.Model.Attempts[state] == nil || stay.undrawn() ||
				yield(attemptID{entered{source, stay.stamp}, d.w.Agents.AgentIn(target), e.Layer}, target)
		}
		if begun := d.concerns[model.Gone]; begun && offer(e.From, e.To) && !d.w.Contacts.Layout.Directed {
			offer(e.To, e.From)
		}
	}
}

// edgeAdded gives a new edge its attempts, unless it has had them.
func (d *Delays) edgeAdded(e space.WeightedEdge) {
	for id, target := range d.attemptsOver(e.Edge) {
		if d.drawn[id] {
			continue
		}
		row := space.Row{Ends: []int32{target}, Weights: []float64{e.Weight}, Layers: []uint8{e.Layer}}
		for _, r := range d.w.Model.Attempts[d.w.Agents.State(id.slot)] {
			d.drawAttempts(r, id.slot, &row, math.Inf(1))
		}
	}
}

// edgeRemoved keeps an edge from drawing again on its return.
func (d *Delays) edgeRemoved(e space.Edge) {
	for id := range d.attemptsOver(e) {
		if d.drawn == nil {
			d.drawn = map[attemptID]bool{}
		}
		d.drawn[id] = true
	}
	if len(d.drawn) > d.forgetAt+1<<10 {
		maps.DeleteFunc(d.drawn, func(id attemptID, _ bool) bool { return d.stays[id.slot].stamp != id.stamp })
		d.forgetAt = 2 * len(d.drawn)
	}
}
