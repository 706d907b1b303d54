package recorder

import (
	"slices"

	"epish/engine/internal/storage/reuse"
	"epish/internal/base/memory"
)

// tracks is the samples of many counts, of which few may change at a time. Only the changes are kept.
type tracks struct {
	last []int64 // each count at the last sample
	// Each change has its count's cell and its rise. ends holds their number after each sample.
	cells []int32
	rises []int64
	ends  []int
}

func (t *tracks) reset() { *t = tracks{t.last[:0], t.cells[:0], t.rises[:0], t.ends[:0]} }

// note adds a sample. A count that is new has been 0.
func (t *tracks) note(counts []int64) {
	t.last = reuse.Extended(t.last, len(counts))
	n, most := len(t.cells), len(t.cells)+len(counts)
	if most > min(cap(t.cells), cap(t.rises)) {
		t.cells, t.rises = append(memory.Make[int32](2 * most)[:0], t.cells...), append(memory.Make[int64](2 * most)[:0], t.rises...)
	}
	cells, rises := t.cells[:most], t.rises[:most]
	for cell, last := range t.last[:len(counts)] { // writing each, and advancing on a change, has no branch to mispredict
		rise := counts[cell] - last
		cells[n], rises[n] = int32(cell), rise
		n += int(uint64(rise|-rise) >> 63)
	}
	copy(t.last, counts)
	t.cells, t.rises, t.ends = cells[:n], rises[:n], append(t.ends, n)
}

// halve keeps every other sample.
func (t *tracks) halve() {
	kept, counts, change := tracks{}, make([]int64, len(t.last)), 0
	for sample, end := range t.ends {
		for ; change < end; change++ {
			counts[t.cells[change]] += t.rises[change]
		}
		if sample%2 == 0 {
			kept.note(counts)
		}
	}
	t.copyFrom(&kept)
}

func (t *tracks) copyFrom(other *tracks) {
	*t = tracks{reuse.Slice(t.last, other.last), reuse.Slice(t.cells, other.cells), reuse.Slice(t.rises, other.rises), reuse.Slice(t.ends, other.ends)}
}

// whole returns the samples of each of so many counts. Those that are all 0 share their memory.
func (t *tracks) whole(count int) [][]int64 {
	samples, starts := len(t.ends), make([]int, count)
	for _, cell := range t.cells {
		starts[cell] = samples
	}
	size := samples
	for cell, length := range starts {
		if length > 0 {
			starts[cell], size = size, size+length
		}
	}
	lists, all, change := make([][]int64, count), memory.Make[int64](size), 0
	for sample, end := range t.ends {
		for ; change < end; change++ {
			all[starts[t.cells[change]]+sample] = t.rises[change]
		}
	}
	for cell, start := range starts {
		lists[cell] = slices.Clip(all[start:][:samples])
		for sample, sum := 0, int64(0); sample < samples && start > 0; sample++ {
			sum += all[start+sample]
			all[start+sample] = sum
		}
	}
	return lists
}
