package buckets

import (
	"math/bits"

	"epish/internal/base/rng"
)

// Ahead is the number of picks whose random numbers are drawn at once.
const Ahead = 16

type draw struct {
	bucket float64
	member uint64
}

// index spreads the draw over a length rounded up, so that it stays the same
// while a few members come and go. It may be past the end.
func (d draw) index(length int) int {
	room := uint64(length) | (1<<bits.Len(uint(length>>5)) - 1)
	index, _ := bits.Mul64(d.member, room)
	return int(index)
}

// Draw readies the next picks, if none are left, and reports whether it did.
func (s *Set) Draw(r *rng.Source) bool {
	if s.left > 0 {
		return false
	}
	for i := range s.draws {
		s.draws[i] = draw{r.Float64(), r.Uint64()}
	}
	s.left = Ahead
	return true
}

// Foresee sets slots to the agents that the picks just drawn will probably give.
// Like Pick it needs the total.
func (s *Set) Foresee(slots *[Ahead]int32) (fetched uint32) {
	var places [Ahead]*int32
	for i, d := range s.draws {
		members := s.buckets[s.tree.Pick(d.bucket)].members
		places[i] = &members[min(d.index(len(members)), len(members)-1)]
	}
	for i, place := range places {
		slots[i] = *place
	}
	for _, slot := range slots {
		fetched += uint32(s.positions[slot].index)
	}
	return fetched
}

// Pick returns an agent and its bucket, after Draw. Total must have been called
// since the last change, and be positive.
func (s *Set) Pick(r *rng.Source) (slot, id int32) {
	s.left--
	d := s.draws[s.left]
	id = s.tree.Pick(d.bucket)
	members := s.buckets[id].members
	if i := d.index(len(members)); i < len(members) {
		return members[i], id
	}
	return members[r.IntN(len(members))], id
}
