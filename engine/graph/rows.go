package graph

import (
	"slices"

	"epish/engine/internal/storage/csr"
	"epish/engine/internal/storage/pages"
)

type pair struct{ from, to int32 }

// edgeList holds edges in chunks, so that it grows without being copied.
type edgeList struct {
	chunks  [][]pair
	size    int
	weights []float64
	layers  []uint8
}

const chunkSize = 1 << 16

func (l *edgeList) add(p pair) {
	if l.size%chunkSize == 0 {
		l.chunks = append(l.chunks, make([]pair, 0, min(l.size, chunkSize)))
	}
	last := &l.chunks[len(l.chunks)-1]
	*last = append(*last, p)
	l.size++
}

func (l *edgeList) at(i int) *pair { return &l.chunks[i/chunkSize][i%chunkSize] }

func (l *edgeList) renumber(rank []int32) {
	for i := range l.size {
		p := l.at(i)
		*p = pair{rank[p.from], rank[p.to]}
	}
}

// byLayer yields the edges' indexes, one layer after another.
func (l *edgeList) byLayer(yield func(int) bool) {
	last := 0
	if l.layers != nil {
		last = int(slices.Max(l.layers))
	}
	for layer := range last + 1 {
		for i := range l.size {
			if (l.layers == nil || int(l.layers[i]) == layer) && !yield(i) {
				return
			}
		}
	}
}

// rows empties the list into directed, sorted rows without repeats. Grouping by
// target and then reversing is a radix sort, so it takes linear time.
func (l *edgeList) rows(nodes int, merge Merge) csr.Rows {
	counts := pages.Make[uint32](nodes + 2)
	for i := range l.size {
		counts[l.at(i).to+2]++
	}
	cursors := startsOf(counts)
	in := allocate(l.size, l.weights != nil, l.layers != nil)
	in.Offsets = counts[:nodes+1]
	for i := range l.byLayer {
		p := l.at(i)
		e := cursors[p.to]
		cursors[p.to]++
		in.Targets[e] = p.from
		if l.weights != nil {
			in.Weights[e] = l.weights[i]
		}
		if l.layers != nil {
			in.Layers[e] = l.layers[i]
		}
	}
	*l = edgeList{}
	out := in.Reverse(nodes)
	mergeRepeats(&out, merge)
	return out
}

// startsOf takes each row u's length in counts[u+2], and returns where the rows
// start. Once each start has been advanced through its row, counts[:len-1] holds
// the rows' offsets.
func startsOf(counts []uint32) []uint32 {
	for i := 1; i < len(counts); i++ {
		counts[i] += counts[i-1]
	}
	return counts[1:]
}

func allocate(entries int, weighted, layered bool) csr.Rows {
	rows := csr.Rows{Targets: pages.Make[int32](entries)}
	if weighted {
		rows.Weights = pages.Make[float64](entries)
	}
	if layered {
		rows.Layers = make([]uint8, entries)
	}
	return rows
}

func copyEntry(to *csr.Rows, at uint32, from *csr.Rows, e uint32) {
	to.Targets[at] = from.Targets[e]
	if to.Weights != nil {
		to.Weights[at] = from.Weights[e]
	}
	if to.Layers != nil {
		to.Layers[at] = from.Layers[e]
	}
}

// sortKey orders the entries of a row.
func sortKey(r *csr.Rows, e uint32) int64 { return int64(r.Targets[e])<<8 | int64(r.Layer(e)) }

// mergeRepeats leaves one entry for each target and layer in sorted rows.
func mergeRepeats(r *csr.Rows, merge Merge) {
	var e, kept uint32
	for u := range len(r.Offsets) - 1 {
		for ; e < r.Offsets[u+1]; e++ {
			switch {
			case kept == r.Offsets[u] || sortKey(r, e) != sortKey(r, kept-1):
				copyEntry(r, kept, r, e)
				kept++
			case r.Weights != nil:
				r.Weights[kept-1] = merge.apply(r.Weights[kept-1], r.Weights[e])
			}
		}
		r.Offsets[u+1] = kept
	}
	r.Targets, r.Weights, r.Layers = shrink(r.Targets, kept), shrink(r.Weights, kept), shrink(r.Layers, kept)
}

// dropZeros removes the entries whose weight is 0.
func dropZeros(r *csr.Rows) {
	var e, kept uint32
	for u := 1; u < len(r.Offsets); u++ {
		for ; e < r.Offsets[u]; e++ {
			if r.Weights[e] != 0 {
				copyEntry(r, kept, r, e)
				kept++
			}
		}
		r.Offsets[u] = kept
	}
	r.Targets, r.Weights, r.Layers = shrink(r.Targets, kept), shrink(r.Weights, kept), shrink(r.Layers, kept)
}

// shrink cuts a slice, and frees the rest if that is worth a copy.
func shrink[T any](s []T, length uint32) []T {
	switch {
	case s == nil:
		return nil
	case int(length) < len(s)-len(s)/4:
		return slices.Clone(s[:length])
	}
	return s[:length]
}

func equalRows(a, b *csr.Rows) bool {
	return slices.Equal(a.Offsets, b.Offsets) && slices.Equal(a.Targets, b.Targets) &&
		slices.Equal(a.Weights, b.Weights) && slices.Equal(a.Layers, b.Layers)
}

// union merges two sets of sorted rows.
func union(a, b *csr.Rows, merge Merge) csr.Rows {
	both := allocate(len(a.Targets)+len(b.Targets), a.Weights != nil, a.Layers != nil)
	both.Offsets = pages.Make[uint32](len(a.Offsets))
	var i, j uint32
	for u := 1; u < len(a.Offsets); u++ {
		for i < a.Offsets[u] || j < b.Offsets[u] {
			if j == b.Offsets[u] || i < a.Offsets[u] && sortKey(a, i) <= sortKey(b, j) {
				copyEntry(&both, i+j, a, i)
				i++
			} else {
				copyEntry(&both, i+j, b, j)
				j++
			}
		}
		both.Offsets[u] = i + j
	}
	mergeRepeats(&both, merge)
	return both
}
