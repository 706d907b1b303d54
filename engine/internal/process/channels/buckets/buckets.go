// Package buckets sorts agents into groups whose members share a hazard, and
// picks an agent in proportion to its hazard.
package buckets

import (
	"epish/engine/internal/storage/pages"
	"epish/engine/internal/storage/reuse"
	"epish/engine/internal/storage/sumtree"
	"epish/internal/base/memory"
)

// None is the bucket of an agent that is in none.
const None = -1

// Set is a growing number of buckets. An agent is in at most one.
type Set struct {
	buckets   []bucket
	positions []position // by slot
	tree      sumtree.Tree
	draws     [Ahead]draw
	left      int // of draws
}

type bucket struct {
	members []int32
	hazard  float64
}

type position struct{ bucketPlusOne, index int32 }

// Reset removes all buckets, in time that follows their members.
func (s *Set) Reset() {
	for _, b := range s.buckets {
		for _, slot := range b.members {
			s.positions[slot] = position{}
		}
	}
	s.buckets, s.left = s.buckets[:0], 0
	s.tree.Reset()
}

// Reserve makes room for the slots below n.
func (s *Set) Reserve(n int) { s.positions = pages.Grow(s.positions, n) }

// New returns an empty bucket with no hazard.
func (s *Set) New() int32 {
	n := len(s.buckets)
	if n < cap(s.buckets) {
		s.buckets = s.buckets[:n+1]
		s.buckets[n] = bucket{members: s.buckets[n].members[:0]}
	} else {
		s.buckets = append(s.buckets, bucket{})
	}
	s.tree.Reserve(n + 1)
	return int32(n)
}

// Of returns an agent's bucket, or None.
func (s *Set) Of(slot int32) int32 { return s.positions[slot].bucketPlusOne - 1 }

// Members lists a bucket's agents, until the next change.
func (s *Set) Members(id int32) []int32 { return s.buckets[id].members }

// Put moves an agent to a bucket, or to None.
func (s *Set) Put(slot, id int32) {
	at := &s.positions[slot]
	if old := at.bucketPlusOne - 1; old != None {
		b := &s.buckets[old]
		last := len(b.members) - 1
		moved := b.members[last]
		b.members[at.index], s.positions[moved].index = moved, at.index
		b.members = b.members[:last]
		s.tree.Set(old, b.hazard*float64(last))
	}
	at.bucketPlusOne = id + 1
	if id != None {
		b := &s.buckets[id]
		at.index = int32(len(b.members))
		b.members = memory.Append(b.members, slot)
		s.tree.Set(id, b.hazard*float64(len(b.members)))
	}
}

// SetHazard sets the hazard of each member of a bucket.
func (s *Set) SetHazard(id int32, hazard float64) {
	b := &s.buckets[id]
	b.hazard = hazard
	s.tree.Set(id, hazard*float64(len(b.members)))
}

// Total returns the sum of all agents' hazards.
func (s *Set) Total() float64 { return s.tree.Total() }

// CopyFrom makes s the same as other.
func (s *Set) CopyFrom(other *Set) {
	s.buckets = reuse.Each(s.buckets, other.buckets, func(b, from *bucket) { *b = bucket{reuse.Slice(b.members, from.members), from.hazard} })
	s.positions, s.draws, s.left = reuse.Slice(s.positions, other.positions), other.draws, other.left
	s.tree.CopyFrom(&other.tree)
}
