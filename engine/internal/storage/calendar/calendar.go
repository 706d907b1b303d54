// Package calendar is the queue of delays that have yet to fall due.
//
// It is a radix heap (Ahuja, Mehlhorn, Orlin and Tarjan, 1990) on the bits of
// the time, with a small binary heap in front. An entry is copied a few times,
// in sequence, where a large binary heap would miss the cache at each level.
package calendar

import (
	"iter"
	"math"
	"math/bits"

	"epish/engine/internal/storage/reuse"
	"epish/internal/base/memory"
)

// Entry is a stay that ends or an attempt along an edge. Entries are never
// cancelled: one whose Stamp is no longer its slot's is to be ignored.
type Entry struct {
	Time  float64 // 0 or more
	Slot  int32
	Stamp uint32
	Act
}

// Act is what an Entry does. It stands apart because Go keeps a struct in
// registers only if it has at most four fields.
type Act struct {
	Target int32
	Rule   uint16
	Layer  uint8
}

const (
	digitBits  = 6
	digits     = 1 << digitBits
	levels     = (64 + digitBits - 1) / digitBits
	mostComing = 256
	frontSize  = 12 // a bucket this small is not worth splitting
)

// Queue holds entries in order of time. Its zero value is empty.
type Queue struct {
	// front holds the entries up to horizon. Each later one is in the bucket of
	// the highest digit in which its time differs from horizon.
	front    []Entry
	horizon  uint64
	buckets  [levels][digits][]Entry
	occupied [levels]uint64
	size     int
	early    int // entries pushed before horizon since it was set

	// Coming gathers, if Foresees is set, entries that will soon be due, so that
	// the caller can fetch their memory together. The caller empties it.
	Coming   []Entry
	Foresees bool
	foreseen int // how many of those gathered are still to be popped
}

// Reset empties the queue.
func (q *Queue) Reset() {
	for level, mask := range q.occupied {
		for ; mask != 0; mask &= mask - 1 {
			bucket := &q.buckets[level][bits.TrailingZeros64(mask)]
			*bucket = (*bucket)[:0]
		}
	}
	q.front, q.horizon, q.occupied, q.size, q.early = q.front[:0], 0, [levels]uint64{}, 0, 0
	q.Coming, q.foreseen = q.Coming[:0], 0
}

// CopyFrom makes q the same as other.
func (q *Queue) CopyFrom(other *Queue) {
	q.Reset()
	for level, mask := range other.occupied {
		for ; mask != 0; mask &= mask - 1 {
			digit := bits.TrailingZeros64(mask)
			q.buckets[level][digit] = reuse.Slice(q.buckets[level][digit], other.buckets[level][digit])
		}
	}
	q.front, q.horizon, q.occupied, q.size, q.early = reuse.Slice(q.front, other.front), other.horizon, other.occupied, other.size, other.early
	q.Foresees = other.Foresees
}

// Len returns the number of entries.
func (q *Queue) Len() int { return q.size }

// All yields the entries in no particular order.
func (q *Queue) All() iter.Seq[Entry] {
	return func(yield func(Entry) bool) {
		lists := [][]Entry{q.front}
		for level, mask := range q.occupied {
			for ; mask != 0; mask &= mask - 1 {
				lists = append(lists, q.buckets[level][bits.TrailingZeros64(mask)])
			}
		}
		for _, list := range lists {
			for _, e := range list {
				if !yield(e) {
					return
				}
			}
		}
	}
}

// Keep drops the entries for which keep is false.
func (q *Queue) Keep(keep func(Entry) bool) {
	kept := memory.Make[Entry](q.size)[:0]
	for e := range q.All() {
		if keep(e) {
			kept = append(kept, e)
		}
	}
	q.Reset()
	for _, e := range kept {
		q.Push(e)
	}
}

// Push adds an entry.
func (q *Queue) Push(e Entry) {
	q.size++
	key := math.Float64bits(e.Time)
	if key > q.horizon {
		q.file(e, key)
		return
	}
	q.pushFront(e)
	// A distant horizon would leave all the work to the binary heap.
	if key < q.horizon {
		if q.early++; q.early > 64+q.size/2 {
			q.Keep(func(Entry) bool { return true })
		}
	}
}

func (q *Queue) file(e Entry, key uint64) {
	level := uint(bits.Len64(key^q.horizon)-1) / digitBits
	digit := key >> (level * digitBits) % digits
	q.buckets[level][digit] = append(q.buckets[level][digit], e)
	q.occupied[level] |= 1 << digit
}

// Next returns the earliest time, or +Inf.
func (q *Queue) Next() float64 {
	if len(q.front) == 0 {
		return q.refill()
	}
	return q.front[0].Time
}

func (q *Queue) refill() float64 {
	if q.size == 0 {
		return math.Inf(1)
	}
	level := 0
	for q.occupied[level] == 0 {
		level++
	}
	bucket := &q.buckets[level][bits.TrailingZeros64(q.occupied[level])]
	if q.Foresees && len(*bucket) <= mostComing && q.foreseen <= 0 {
		q.foresee(level)
	}
	q.occupied[level] &= q.occupied[level] - 1
	entries := *bucket
	*bucket = entries[:0]

	low, high := uint64(math.MaxUint64), uint64(0)
	for i := range entries {
		key := math.Float64bits(entries[i].Time)
		low, high = min(low, key), max(high, key)
	}
	q.horizon, q.early = low, 0
	if len(entries) <= frontSize {
		q.horizon = high
	}
	for _, e := range entries {
		if key := math.Float64bits(e.Time); key > q.horizon {
			q.file(e, key) // at a lower level, so never into entries
		} else {
			q.pushFront(e)
		}
	}
	return q.front[0].Time
}

// foresee gathers the first few buckets of a level.
func (q *Queue) foresee(level int) {
	q.Coming = q.Coming[:0]
	for mask := q.occupied[level]; mask != 0 && len(q.Coming) < mostComing/8; mask &= mask - 1 {
		bucket := q.buckets[level][bits.TrailingZeros64(mask)]
		if len(bucket) > mostComing {
			break
		}
		q.Coming = append(q.Coming, bucket...)
	}
	q.foreseen = len(q.Coming)
}

func (q *Queue) pushFront(e Entry) {
	q.front = append(q.front, e)
	heap, at := q.front, len(q.front)-1
	for at > 0 && heap[(at-1)/2].Time > e.Time {
		heap[at] = heap[(at-1)/2]
		at = (at - 1) / 2
	}
	heap[at] = e
}

// Peek returns an entry of the time that Next has just returned.
func (q *Queue) Peek() Entry { return q.front[0] }

// Pop removes the entry that Peek would return.
func (q *Queue) Pop() Entry {
	n := len(q.front) - 1
	first, last := q.front[0], q.front[n]
	heap, at := q.front, 0
	for child := 1; child < n; child = 2*at + 1 {
		if heap[child+1].Time < heap[child].Time {
			child++
		}
		if heap[child].Time >= last.Time {
			break
		}
		heap[at], at = heap[child], child
	}
	heap[at] = last
	q.front = q.front[:n]
	q.size--
	q.foreseen--
	return first
}
