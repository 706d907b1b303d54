package engine

import (
	"math/bits"

	"epish/engine/internal/links"
	"epish/engine/internal/storage/csr"
	"epish/internal/base/rng"
)

// walk takes the walkers' moves and the kernel's events in turn, as the main
// loop would, until the horizon or until something else needs attention.
func (s *Sim) walk(horizon float64, eventLimit int64) {
	w, moves, kernel := s.walkers, &s.moveClock, &s.kernel
	unwatched := len(s.policies.waiting) == 0 && s.scenario.Stop == nil
	living, meanWait := s.census.Living(), 1/moves.rate
	for range 1024 {
		switch {
		case kernel.Next < moves.next && kernel.Next < horizon:
			// Among walkers the kernel makes no change itself.
			if s.runKernel(earlier(horizon, moves.next), eventLimit); s.unplanned {
				return
			}
		case moves.next < horizon:
			s.now = moves.next
			slot := int32(w.random.IntN(len(s.census.State)))
			for s.census.State[slot] == gone {
				slot = int32(w.random.IntN(len(s.census.State)))
			}
			if draw := w.random.Uint64(); w.even == nil || len(w.closed) > 0 {
				s.wander(slot, draw)
			} else if to := pickEvenly(w.even, w.Place(slot), draw); to != anyPlace {
				s.moveWalker(slot, to)
			}
			s.idle++
			draw := w.random.Uint64()
			wait, ok := rng.QuickExp(draw)
			if !ok {
				wait = w.random.FinishExp(draw)
			}
			if moves.next += float64(wait * meanWait); moves.next == s.now {
				s.countAtInstant(w.moveRule.label)
			}
			if !s.unsettled && len(s.dirty) == 0 && s.err == nil {
				continue
			}
		default:
			return
		}
		if len(s.dirty) > 0 || s.err != nil {
			return
		}
		if s.unsettled {
			if !unwatched || len(s.calls)+len(s.delays.entered) > 0 || s.census.Events >= eventLimit || s.census.Living() != living || kernel.Idle() {
				return
			}
			s.census.MarkPeaks(s.now)
			s.unsettled = false
		}
		kernel.Schedule(s.now)
	}
}

// wander moves a walker along one of the edges to open places, if there is any.
func (s *Sim) wander(slot int32, random uint64) {
	w := s.walkers
	from := w.Place(slot)
	to := w.follow(from, random)
	if to != anyPlace && !w.isOpen(to) {
		to = w.followOpen(from)
	}
	if to != anyPlace {
		s.moveWalker(slot, to)
	}
}

// follow returns the far end of a random edge from a place, or anyPlace.
func (w *walkers) follow(from int32, random uint64) int32 {
	if w.data.Complete {
		if w.data.Nodes == 1 {
			return anyPlace
		}
		to, _ := bits.Mul64(random, uint64(w.data.Nodes-1))
		return int32(to) + (from-int32(to)-1)>>31&1
	}
	rows := &w.data.Out
	switch {
	case w.weights == nil:
		return pickEvenly(rows, from, random)
	case w.weights.Strength[from] == 0:
		return anyPlace
	}
	return w.weights.Pick(rows.Offsets[from], rows.Offsets[from+1]-rows.Offsets[from], random)
}

func pickEvenly(rows *csr.Rows, from int32, random uint64) int32 {
	first, end := rows.Offsets[from], rows.Offsets[from+1]
	if first == end {
		return anyPlace
	}
	i, _ := bits.Mul64(random, uint64(end-first))
	return rows.Targets[first+uint32(i)]
}

func (w *walkers) followOpen(from int32) int32 {
	if w.data.Complete {
		return drawAmong(w.data.Nodes, func(place int32) bool { return place != from && w.isOpen(place) }, &w.random)
	}
	var graph links.Links
	var row links.Row
	graph.Reset(w.data)
	graph.Out(from, &row)
	choice, sum := int32(anyPlace), 0.0
	for i, to := range row.Ends {
		if w.isOpen(to) {
			if sum += row.Weight(i); w.random.Float64()*sum < row.Weight(i) {
				choice = to
			}
		}
	}
	return choice
}

func (s *Sim) moveWalker(slot, to int32) {
	w, state := s.walkers, s.census.State[slot]
	from := w.Move(slot, to, state)
	if len(s.listeners[state]) > 0 && !s.unplanned {
		s.tellOfMove(slot, state, from, to)
	}
	s.noteMove(slot, state)
	if w.hasCompany(slot, state) {
		s.encounter(slot, state)
		s.meet()
	}
}

func (s *Sim) tellOfMove(slot int32, state uint8, from, to int32) {
	for _, c := range s.listeners[state] {
		if c.crowd[state] {
			c.outdateAt(from)
			c.outdateAt(to)
		}
		if c.rule.from == state && c.followsPlace() {
			c.seat(slot)
		}
	}
}
