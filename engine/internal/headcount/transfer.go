package headcount

import (
	"epish/engine/internal/population"
	"epish/internal/base/rng"
)

// Transfer is a change that an action makes to agents picked at random.
type Transfer struct {
	Groups []int32
	From   []uint8
	To     uint8
	Count  int64
	// Chance gives the chance that an agent who is picked changes.
	Chance func(group int32, state uint8) (float64, error)
	// Unmarked passes over the marked, and Mark marks those who are picked.
	Unmarked, Mark bool
}

// Qualifying counts the agents from whom a transfer picks.
func (h *Headcount) Qualifying(t *Transfer) (count int64) {
	for _, group := range t.Groups {
		for _, state := range t.From {
			unmarked, marked := h.qualifyingIn(t, group, state)
			count += unmarked + marked
		}
	}
	return count
}

func (h *Headcount) qualifyingIn(t *Transfer, group int32, state uint8) (unmarked, marked int64) {
	marked = h.markedIn(h.table.Cell(group, state))
	if unmarked = h.Left(group, state) - marked; t.Unmarked {
		marked = 0
	}
	return unmarked, marked
}

// Transfer picks the count, or all who qualify. After an error nobody has changed.
func (h *Headcount) Transfer(t *Transfer, random *rng.Source) (changed, picked int64, err error) {
	among := h.Qualifying(t)
	picked = min(t.Count, among)
	type pick struct {
		population.Flow
		marked  bool
		changes int64
	}
	var picks []pick
	for i, left := 0, picked; left > 0; i++ {
		group, state := t.Groups[i/len(t.From)], t.From[i%len(t.From)]
		unmarked, marked := h.qualifyingIn(t, group, state)
		for kind, size := range [...]int64{unmarked, marked} {
			count := random.Hypergeometric(among, size, left)
			if among, left = among-size, left-count; count == 0 {
				continue
			}
			chance, err := t.Chance(group, state)
			if err != nil {
				return 0, 0, err
			}
			picks = append(picks, pick{population.Within(group, state, t.To, count), kind == 1, random.Binomial(count, chance)})
		}
	}
	for _, p := range picks {
		changing, staying := p.Flow, p.Flow
		if changing.Count = p.changes; p.From.State == p.To.State {
			changing.Count = 0
		}
		h.sendAmong(changing, p.marked, p.marked || t.Mark, random)
		if staying.To.State, staying.Count = p.From.State, p.Count-changing.Count; t.Mark && !p.marked {
			h.sendAmong(staying, false, true, random)
		}
		changed += changing.Count
	}
	h.Deliver()
	return changed, picked, h.w.Clock.Err()
}
