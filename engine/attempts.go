package engine

import (
	"iter"
	"maps"
	"math"

	"epish/engine/internal/calendar"
	"epish/engine/internal/links"
	"epish/engine/internal/storage/pages"
	"epish/internal/base/rng"
	"epish/internal/base/ticks"
)

// An attempt is drawn once in its source's stay: as that begins or else when the
// edge first has a weight. It lands if the edge is in use when it falls due.

// attemptID names one source's attempts along one edge, in one stay.
type attemptID struct {
	entered
	target Agent
	layer  uint8
}

// findHopeless fills delays.hopeless for a replicate that nothing can meddle with.
func (s *Sim) findHopeless() {
	p := s.program
	if s.delays.hopeless != nil || s.hasActions() || !p.hasAttempts() {
		return
	}
	s.delays.hopeless = make([]stateSet, len(p.rules))
	for state := range uint8(len(p.states)) {
		reached := reachable(p.rules, state)
		for _, r := range p.rules {
			s.delays.hopeless[r.id][state] = state != r.from && !reached[r.from]
		}
	}
}

// drawAttempts schedules a source's attempts along the edges of a row. Each has
// a stream of its own, named by the edge and the stay, so skipping a hopeless one
// alters no other.
func (s *Sim) drawAttempts(r *rule, source int32, row *links.Row, leaves float64) {
	d := &s.delays
	stay := d.stays[source]
	streams, layer := s.attemptStreams(r, source), s.layerOf[r.id]
	for _, i := range s.hopefulEdges(r, row) {
		i, target := int(i), row.Ends[i]
		if row.Weight(i) == 0 || (layer != allLayers && int(row.Layer(i)) != layer) {
			continue
		}
		agent := s.agentIn(target)
		random := streams.Split(uint64(agent)<<8 | uint64(row.Layer(i)))
		time := stay.since + s.drawDelay(r.amount, source, &random)/row.Weight(i)
		act := calendar.Act{Target: int32(agent), Rule: uint16(r.id), Layer: row.Layer(i)}
		if !ticks.Before(leaves, time) && (!s.isDue(time) || stay.since == s.now) {
			d.queue.Push(calendar.Entry{Time: time, Slot: source, Stamp: stay.stamp, Act: act})
		}
	}
}

func (s *Sim) attemptStreams(r *rule, source int32) rng.Source {
	return s.delays.attemptRoot.Split(uint64(s.agentIn(source))<<16 | uint64(r.id)).Split(uint64(s.delays.stays[source].salt))
}

// hopefulEdges lists the places in a row whose targets a rule could ever change.
// Writing each and advancing on a match has no branch to mispredict.
func (s *Sim) hopefulEdges(r *rule, row *links.Row) []int32 {
	d, hopeless := &s.delays, &noStates
	if d.hopeless != nil {
		hopeless = &d.hopeless[r.id]
	}
	d.hopeful = pages.Grow(d.hopeful, len(row.Ends))
	n := 0
	for i, target := range row.Ends {
		d.hopeful[n] = int32(i)
		if !hopeless[s.census.State[target]] {
			n++
		}
	}
	return d.hopeful[:n]
}

var noStates stateSet

// attemptsOver yields the ways along an edge whose sources have drawn their attempts.
func (s *Sim) attemptsOver(e edge) iter.Seq2[attemptID, int32] {
	return func(yield func(attemptID, int32) bool) {
		offer := func(source, target int32) bool {
			state, stay := s.census.State[source], s.delays.stays[source]
			return state == gone || s.program.attempts[state] == nil || stay.undrawn() ||
				yield(attemptID{entered{source, stay.stamp}, s.agentIn(target), e.layer}, target)
		}
		if s.delays.used && offer(e.from, e.to) && !s.links.Directed {
			offer(e.to, e.from)
		}
	}
}

// drawAttemptsOver gives a new edge its attempts, unless it has had them.
func (s *Sim) drawAttemptsOver(e edge, weight float64) {
	for id, target := range s.attemptsOver(e) {
		if s.delays.drawn[id] {
			continue
		}
		row := links.Row{Ends: []int32{target}, Weights: []float64{weight}, Layers: []uint8{e.layer}}
		for _, r := range s.program.attempts[s.census.State[id.slot]] {
			s.drawAttempts(r, id.slot, &row, math.Inf(1))
		}
	}
}

// rememberAttemptsOver keeps an edge that is removed from drawing again on its return.
func (s *Sim) rememberAttemptsOver(e edge) {
	d := &s.delays
	for id := range s.attemptsOver(e) {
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
