// Package rooms lists the walkers at each place, by state.
//
// Where places far outnumber walkers, only an occupied place has a room, so the
// lists stay in the cache however many places there are.
package rooms

import (
	"epish/engine/internal/storage/pages"
	"epish/engine/internal/storage/reuse"
	"epish/internal/base/memory"
)

// Rooms is where every walker is.
type Rooms struct {
	states int32
	sparse bool      // an emptied room is given up; otherwise place p has room p+1
	roomAt []int32   // by place; room 0 stays empty
	sizes  []int32   // by room
	lists  [][]int32 // by room, then by state
	free   []int32
	spots  []spot // by slot
}

type spot struct{ place, room, index int32 }

// Reset empties a number of places.
func (r *Rooms) Reset(places, states, walkers int) {
	if r.sparse {
		for _, s := range r.spots {
			r.roomAt[s.place] = 0
		}
	} else {
		clear(r.roomAt)
	}
	if cap(r.spots) < walkers {
		r.spots = memory.Make[spot](walkers)
	}
	r.sparse = places > 4*walkers
	r.roomAt = pages.Grow(r.roomAt, places)
	r.states, r.sizes, r.free, r.spots = int32(states), r.sizes[:0], r.free[:0], r.spots[:0]
	for i := range r.lists {
		r.lists[i] = r.lists[i][:0]
	}
	r.newRoom()
	if !r.sparse {
		for place := range places {
			r.roomAt[place] = r.newRoom()
		}
	}
}

// CopyFrom makes r the same as other.
func (r *Rooms) CopyFrom(other *Rooms) {
	*r = Rooms{
		other.states, other.sparse, reuse.Slice(r.roomAt, other.roomAt), reuse.Slice(r.sizes, other.sizes),
		reuse.Nested(r.lists, other.lists[:len(other.sizes)*int(other.states)]), reuse.Slice(r.free, other.free), reuse.Slice(r.spots, other.spots),
	}
}

func (r *Rooms) newRoom() int32 {
	r.sizes = append(r.sizes, 0)
	r.lists = pages.Grow(r.lists, len(r.sizes)*int(r.states))
	return int32(len(r.sizes) - 1)
}

// Place returns where a walker is, or last was.
func (r *Rooms) Place(slot int32) int32 { return r.spots[slot].place }

// Occupancy reads the lists of some Rooms, and cannot change them.
type Occupancy struct{ r *Rooms }

// Occupancy returns the reader, which follows all later changes.
func (r *Rooms) Occupancy() Occupancy { return Occupancy{r} }

// At lists the walkers of one state at a place, until the next change.
func (o Occupancy) At(place int32, state uint8) []int32 {
	return o.r.lists[o.r.roomAt[place]*o.r.states+int32(state)]
}

// Beside lists the walkers of one state at a walker's place, itself included.
func (o Occupancy) Beside(slot int32, state uint8) []int32 {
	return o.r.lists[o.r.spots[slot].room*o.r.states+int32(state)]
}

// Sources counts the walkers of some states at a walker's place, less itself if it is one of them.
func (o Occupancy) Sources(slot int32, states []uint8, isOne bool) (n int) {
	for _, state := range states {
		n += len(o.Beside(slot, state))
	}
	if isOne {
		n--
	}
	return n
}

// Size returns the number of walkers at a place.
func (r *Rooms) Size(place int32) int { return int(r.sizes[r.roomAt[place]]) }

// Book names the place at which a slot's next walker will enter.
func (r *Rooms) Book(slot, place int32) {
	if int(slot) == len(r.spots) {
		r.spots = append(r.spots, spot{})
	}
	r.spots[slot].place = place
}

// Enter puts a walker at a place.
func (r *Rooms) Enter(slot, place int32, state uint8) {
	room := r.roomAt[place]
	if room == 0 {
		if n := len(r.free) - 1; n >= 0 {
			room, r.free = r.free[n], r.free[:n]
		} else {
			room = r.newRoom()
		}
		r.roomAt[place] = room
	}
	r.sizes[room]++
	list := &r.lists[room*r.states+int32(state)]
	r.spots[slot] = spot{place, room, int32(len(*list))}
	*list = append(*list, slot)
}

// Leave takes a walker from its place.
func (r *Rooms) Leave(slot int32, state uint8) {
	s := r.spots[slot]
	r.unlist(s, state)
	if r.sizes[s.room]--; r.sparse && r.sizes[s.room] == 0 {
		r.roomAt[s.place], r.free = 0, append(r.free, s.room)
	}
}

// Move takes a walker to another place, and returns the one that it left.
func (r *Rooms) Move(slot, place int32, state uint8) int32 {
	s := &r.spots[slot]
	left := s.place
	switch {
	case !r.sparse:
		room := place + 1
		r.unlist(*s, state)
		r.sizes[s.room]--
		r.sizes[room]++
		list := &r.lists[room*r.states+int32(state)]
		*s = spot{place, room, int32(len(*list))}
		*list = append(*list, slot)
	case r.roomAt[place] == 0 && r.sizes[s.room] == 1: // a lone walker takes its room along
		r.roomAt[left], r.roomAt[place], s.place = 0, s.room, place
	default:
		r.Leave(slot, state)
		r.Enter(slot, place, state)
	}
	return left
}

// Change moves a walker between the lists of its place.
func (r *Rooms) Change(slot int32, from, to uint8) {
	s := &r.spots[slot]
	r.unlist(*s, from)
	list := &r.lists[s.room*r.states+int32(to)]
	s.index = int32(len(*list))
	*list = append(*list, slot)
}

func (r *Rooms) unlist(s spot, state uint8) {
	list := &r.lists[s.room*r.states+int32(state)]
	members, n := *list, len(*list)-1
	*list = (*list)[:n]
	last := members[n]
	members[s.index], r.spots[last].index = last, s.index
}
