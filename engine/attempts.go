package engine

import (
	"math"

	"epish/engine/internal/calendar"
	"epish/engine/internal/links"
	"epish/engine/internal/pages"
	"epish/internal/ticks"
)

// attemptID names one source's attempt along one edge, in one stay.
type attemptID struct {
	entered
	calendar.Act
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
// a stream of its own, named by the edge and the time of entry. So skipping a
// hopeless one alters no other, and an edge that comes back draws the same delay.
func (s *Sim) drawAttempts(r *rule, source int32, row *links.Row, leaves float64) {
	d := &s.delays
	stay := d.stays[source]
	streams := d.attemptRoot.Split(uint64(s.agentIn(source))<<16 | uint64(r.id)).Split(uint64(stay.salt))
	layer := s.layerOf[r.id]
	for _, i := range s.hopefulEdges(r, row) {
		i, target := int(i), row.Ends[i]
		if row.Weight(i) == 0 || (layer != allLayers && int(row.Layer(i)) != layer) {
			continue
		}
		agent := s.agentIn(target)
		random := streams.Split(uint64(agent)<<8 | uint64(row.Layer(i)))
		time := stay.since + s.drawDelay(r.amount, source, &random)/row.Weight(i)
		act := calendar.Act{Target: int32(agent), Rule: uint16(r.id), Layer: row.Layer(i)}
		if len(d.redrawn) > 0 {
			d.noteRedrawn(attemptID{entered{source, stay.stamp}, act}, time)
		}
		if !ticks.Before(leaves, time) && (!s.isDue(time) || stay.since == s.now) {
			d.queue.Push(calendar.Entry{Time: time, Slot: source, Stamp: stay.stamp, Act: act})
		}
	}
}

// noteRedrawn lets the later draw count, as a hook may add an edge before it sets
// the attribute that the delay reads.
func (d *delays) noteRedrawn(id attemptID, time float64) {
	if _, ok := d.redrawn[id]; ok {
		d.redrawn[id] = time
	}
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

// drawAttemptsOver gives a new edge its source's attempts, if they are still to come.
func (s *Sim) drawAttemptsOver(source, target int32, weight float64, layer uint8) {
	d, state := &s.delays, s.census.State[source]
	if !d.used || state == gone {
		return
	}
	if d.redrawn == nil {
		d.redrawn = map[attemptID]float64{}
	}
	for _, r := range s.program.attempts[state] {
		act := calendar.Act{Target: int32(s.agentIn(target)), Rule: uint16(r.id), Layer: layer}
		d.redrawn[attemptID{entered{source, d.stays[source].stamp}, act}] = math.Inf(1)
		row := links.Row{Ends: []int32{target}, Weights: []float64{weight}, Layers: []uint8{layer}}
		s.drawAttempts(r, source, &row, math.Inf(1))
	}
	// Otherwise drawDelays has yet to draw, and purges afterwards.
	if len(d.entered) == 0 && d.overdrawn() {
		d.purge()
	}
}

func (d *delays) superseded(e calendar.Entry) bool {
	time, ok := d.redrawn[attemptID{entered{e.Slot, e.Stamp}, e.Act}]
	return ok && time != e.Time
}

func (d *delays) overdrawn() bool { return len(d.redrawn) > 1<<10+d.queue.Len()/4 }
