// Package sumtree picks an item in proportion to weights that keep changing.
//
// Every sum is recomputed from its terms, so nothing drifts, however many
// orders of magnitude the weights span.
package sumtree

import (
	"math/bits"

	"epish/engine/internal/storage/reuse"
)

const fan = 8

type node [fan]float64

func (n *node) sum() float64 {
	return ((n[0] + n[1]) + (n[2] + n[3])) + ((n[4] + n[5]) + (n[6] + n[7]))
}

// Tree holds the weights of the items 0, 1, 2 and so on. Its zero value is empty.
type Tree struct {
	levels [][]node // leaves first; the last has one node
	total  float64
	// The leaf nodes that await Total: the first 64 as bits, the rest in a list.
	dirtyBits uint64
	dirty     []int32
}

// Reset sets every weight to zero.
func (t *Tree) Reset() {
	for _, level := range t.levels {
		clear(level)
	}
	t.total, t.dirtyBits, t.dirty = 0, 0, t.dirty[:0]
}

// Reserve makes room for n items.
func (t *Tree) Reserve(n int) {
	if len(t.levels) == 0 {
		t.levels = [][]node{make([]node, 1)}
	}
	for len(t.levels[0])*fan < n {
		total := t.Total()
		for i, level := range t.levels {
			t.levels[i] = append(level, make([]node, len(level)*(fan-1))...)
		}
		t.levels = append(t.levels, []node{{total}})
	}
}

// Set gives an item a weight, 0 or more.
func (t *Tree) Set(item int32, weight float64) {
	leaf := uint32(item) / fan
	t.levels[0][leaf][uint32(item)%fan] = weight
	if leaf < 64 {
		t.dirtyBits |= 1 << leaf
	} else {
		t.dirty = append(t.dirty, int32(leaf))
	}
}

// Weight returns an item's weight.
func (t *Tree) Weight(item int32) float64 { return t.levels[0][item/fan][item%fan] }

// Total returns the sum of the weights.
func (t *Tree) Total() float64 {
	if t.dirtyBits == 0 && len(t.dirty) == 0 {
		return t.total
	}
	top := len(t.levels) - 1
	for level := range top {
		below, above := t.levels[level], t.levels[level+1]
		var parents uint64
		for b := t.dirtyBits; b != 0; b &= b - 1 {
			i := uint(bits.TrailingZeros64(b))
			above[i/fan][i%fan] = below[i].sum()
			parents |= 1 << (i / fan)
		}
		t.dirtyBits = parents
		for k, i := range t.dirty {
			above[i/fan][i%fan] = below[i].sum()
			t.dirty[k] = i / fan
		}
	}
	t.total, t.dirtyBits, t.dirty = t.levels[top][0].sum(), 0, t.dirty[:0]
	return t.total
}

// Pick returns the item that holds the point u, from 0 to 1, of the total.
// Total must have been called since the last Set, and be positive.
func (t *Tree) Pick(u float64) int32 {
	u *= t.total
	item := 0
	for level := len(t.levels) - 1; level >= 0; level-- {
		n := &t.levels[level][item]
		child := 0
		for child < fan-1 && u >= n[child] {
			u -= n[child]
			child++
		}
		for n[child] == 0 { // rounding ran past the last weight
			child--
			u = n[child]
		}
		item = item*fan + child
	}
	return int32(item)
}

// CopyFrom makes t the same as other.
func (t *Tree) CopyFrom(other *Tree) {
	*t = Tree{reuse.Nested(t.levels, other.levels), other.total, other.dirtyBits, reuse.Slice(t.dirty, other.dirty)}
}
