package recorder

import (
	"slices"

	"epish/engine/internal/storage/reuse"
	"epish/internal/base/memory"
)

// tracks is the samples of many counts, of which few change at a time. Each has a list that ends at its last change.
type tracks struct {
	lists [][]int64
	last  []int64 // of each list, or 0
}

func (t *tracks) reset() { t.lists, t.last = t.lists[:0], t.last[:0] }

// note must be given each count at each sample. One that is new has been 0.
func (t *tracks) note(sample int, counts []int64) {
	for len(t.lists) < len(counts) { // with the memory of an earlier replicate's list
		t.lists = slices.Grow(t.lists, len(counts)-len(t.lists))[:len(t.lists)+1]
		t.lists[len(t.last)], t.last = t.lists[len(t.last)][:0], append(t.last, 0)
	}
	for i, last := range t.last[:len(counts)] {
		if count := counts[i]; count != last {
			list := t.lists[i]
			if cap(list) <= sample {
				list = slices.Grow(list, max(2*sample, 64)-len(list))
			}
			for len(list) < sample {
				list = append(list, last)
			}
			t.lists[i], t.last[i] = append(list, count), count
		}
	}
}

// halve keeps every other sample.
func (t *tracks) halve() {
	for i, list := range t.lists {
		if len(list) == 0 {
			continue
		}
		kept := len(list)/2 + 1
		for sample := range kept {
			list[sample] = list[min(2*sample, len(list)-1)]
		}
		t.lists[i] = list[:kept]
	}
}

func (t *tracks) copyFrom(other *tracks) {
	t.lists, t.last = reuse.Nested(t.lists, other.lists), reuse.Slice(t.last, other.last)
}

// whole returns some of the lists with all their samples. Those that are all 0 share their memory.
func (t *tracks) whole(count, samples int) [][]int64 {
	changed := 0
	for _, list := range t.lists {
		changed += min(len(list), 1)
	}
	lists, all := make([][]int64, count), memory.Make[int64]((1+changed)*samples)
	zeros := all[:samples:samples]
	for i := range lists {
		if lists[i] = zeros; i < len(t.lists) && len(t.lists[i]) > 0 {
			all = all[samples:]
			lists[i] = all[:samples:samples]
			for sample := copy(lists[i], t.lists[i]); sample < samples && t.last[i] != 0; sample++ {
				all[sample] = t.last[i]
			}
		}
	}
	return lists
}
