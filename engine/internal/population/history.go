package population

import "epish/engine/internal/model"

// history is what is counted beside each state's Tally.
type history struct {
	moves int64
	// infections corrects what the entries into states suggest: see model.Infections.
	infections int64
	// exits holds the states that announced changes left at exitTime.
	exitTime float64
	exits    [4]uint64
}

func (h *history) noteExit(state uint8, now float64) {
	if now != h.exitTime {
		h.exitTime, h.exits = now, [4]uint64{}
	}
	h.exits[state/64] |= 1 << (state % 64)
}

// LastLeftAt reports whether the latest announced changes were at a time, and one left a state.
func (h *history) LastLeftAt(state uint8, time float64) bool {
	return h.exitTime == time && h.exits[state/64]>>(state%64)&1 == 1
}

// Moves returns the number of moves so far.
func (h *history) Moves() int64 { return h.moves }

// NoteOutcomes counts a rule's outcomes if they are infections that no state shows.
func (p *Population) NoteOutcomes(r *model.Rule, to uint8, n int64) {
	p.infections += n * p.model.Infections.SideBranch(r, to)
}

// Infections returns their number so far, or -1 if the model does not say what counts as one.
func (p *Population) Infections() int64 {
	if p.model.Infections == nil {
		return -1
	}
	count := p.infections
	for state, y := range p.tallies[1:] {
		count += p.model.Infections.Among(state, y.Entered, int64(y.Initial))
	}
	return count
}
