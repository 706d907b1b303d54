package graph

import (
	"iter"
	"math/bits"
	"slices"

	"epish/engine/internal/storage/csr"
	"epish/engine/internal/storage/pages"
)

const mostBandBits = 8

// fromPairs builds an undirected graph, dropping loops and repeats. It goes
// through pairs twice, to count and to fill, and so stores no list of them.
//
// Filling each row directly would miss the cache at every edge of a large graph.
// So entries go first to a band of consecutive rows, with the row in the low
// bits that a node's number leaves spare.
func fromPairs(nodes int, pairs iter.Seq2[int, int]) *Graph {
	shift := uint(min(mostBandBits, 32-bits.Len(uint(nodes))))
	bands, mask := (nodes+1<<shift-1)>>shift, int32(1)<<shift-1
	counts := make([]uint32, bands+2)
	for batch := range inBatches(pairs) {
		for _, u := range batch {
			counts[u>>shift+2]++
		}
	}
	cursors := startsOf(counts)
	entries := pages.Make[int32](int(counts[bands+1]))
	for batch := range inBatches(pairs) {
		for i, u := range batch {
			entries[cursors[u>>shift]] = batch[i^1]<<shift | u&mask
			cursors[u>>shift]++
		}
	}

	// The rows never overtake the bands, so the two share one array.
	rows := csr.Rows{Offsets: pages.Make[uint32](nodes + 1)[:1], Targets: entries[:0]}
	var targets []int32
	for band := range bands {
		packed := entries[counts[band]:counts[band+1]]
		targets = slices.Grow(targets[:0], len(packed))[:len(packed)]
		offsets := unpackBand(packed, shift, targets)
		for i := range min(1<<shift, nodes-band<<shift) {
			appendRow(&rows, targets[offsets[i]:offsets[i+1]])
		}
	}
	rows.Targets = shrink(entries, uint32(len(rows.Targets)))
	return newGraph(nodes, rows)
}

// unpackBand groups a band's targets by row, and returns the rows' offsets.
func unpackBand(packed []int32, shift uint, targets []int32) (offsets [1<<mostBandBits + 2]uint32) {
	mask := int32(1)<<shift - 1
	for _, entry := range packed {
		offsets[entry&mask+2]++
	}
	cursors := startsOf(offsets[:])
	for _, entry := range packed {
		targets[cursors[entry&mask]] = int32(uint32(entry) >> shift)
		cursors[entry&mask]++
	}
	return offsets
}

// appendRow adds a row, sorted and without repeats.
func appendRow(rows *csr.Rows, row []int32) {
	for i := 1; i < len(row); i++ {
		if row[i-1] >= row[i] {
			slices.Sort(row)
			row = slices.Compact(row)
			break
		}
	}
	rows.Targets = append(rows.Targets, row...)
	rows.Offsets = append(rows.Offsets, uint32(len(rows.Targets)))
}

const endsInBatch = 1024

// inBatches yields the two ends of each pair but the loops. A tight loop over a
// batch lets its cache misses overlap.
func inBatches(pairs iter.Seq2[int, int]) iter.Seq[[]int32] {
	return func(yield func([]int32) bool) {
		batch := make([]int32, 0, endsInBatch)
		for u, v := range pairs {
			if u == v {
				continue
			}
			if batch = append(batch, int32(u), int32(v)); len(batch) == endsInBatch {
				if !yield(batch) {
					return
				}
				batch = batch[:0]
			}
		}
		yield(batch)
	}
}

// listed yields consecutive stubs as pairs, leaving out an odd one.
func listed(stubs []int32) iter.Seq2[int, int] {
	return func(yield func(int, int) bool) {
		for i := 0; i+1 < len(stubs) && yield(int(stubs[i]), int(stubs[i+1])); {
			i += 2
		}
	}
}
