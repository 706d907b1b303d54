package population

import "math"

// Transition is the fastest change, where there is only one group. Count and MarkPeak make it, and are two so
// as to be inlined. CountEvents and UpdateLoneGroup must follow.
type Transition struct{ from, to *Tally }

// Transition returns that between two living states.
func (c *census) Transition(from, to uint8) Transition { return Transition{c.tally(from), c.tally(to)} }

// Count moves one agent.
func (t Transition) Count(now float64) {
	t.from.leave(1, now)
	t.to.enter(1, now)
}

// MarkPeak chooses the peak's time among bits, which needs no branch that could be mispredicted.
func (t Transition) MarkPeak(now float64) {
	y := t.to
	peakTime, time := math.Float64bits(y.PeakTime), math.Float64bits(now)
	if y.Count > y.Peak {
		peakTime = time
	}
	y.Peak, y.PeakTime = max(y.Peak, y.Count), math.Float64frombits(peakTime)
}

// CountEvents counts some transitions, the last of which was at a time.
func (c *census) CountEvents(n int64, last float64) { c.events, c.lastChange = c.events+n, last }

// UpdateLoneGroup gives the only group the counts and the history of the whole population.
func (p *Population) UpdateLoneGroup() {
	for state, y := range p.tallies[1:] {
		p.ByGroup.Counts[state], p.ByGroup.Records[state] = int64(y.Count), Record{int64(y.Peak), y.Entered}
	}
}

// Counts is all that changes in a population of one group.
type Counts struct {
	tallies      []Tally
	history      history
	events, most int64
	lastChange   float64
	risen        uint64
	born         int
}

// Save copies the only group into some Counts.
func (p *Population) Save(into *Counts) {
	*into = Counts{append(into.tallies[:0], p.tallies...), p.history, p.events, p.largest, p.lastChange, p.risen, p.born}
}

// Load copies them back, unless they are of other states.
func (p *Population) Load(from *Counts) bool {
	if len(from.tallies) != len(p.tallies) {
		return false
	}
	copy(p.tallies, from.tallies)
	p.history, p.events, p.largest, p.lastChange, p.risen, p.born = from.history, from.events, from.most, from.lastChange, from.risen, from.born
	p.sizes[0] = int64(p.Living())
	p.UpdateLoneGroup()
	return true
}
