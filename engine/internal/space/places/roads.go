package places

import (
	"math/bits"

	"epish/engine/internal/space"
	"epish/engine/internal/storage/alias"
	"epish/engine/internal/storage/csr"
	"epish/internal/base/rng"
)

// roads is the edges between places. It never changes. Each pick returns the far
// end of a random edge from a place, or space.NoPlace.
type roads struct {
	*csr.Data
	weights *alias.Rows
	// even holds the edges if they are stored and have no weights.
	even *csr.Rows
}

func newRoads(data *csr.Data) roads {
	r := roads{Data: data}
	if data.Out.Weights != nil {
		r.weights = alias.New(&data.Out)
	} else if !data.Complete {
		r.even = &data.Out
	}
	return r
}

func pickEvenly(rows *csr.Rows, from int32, random uint64) int32 {
	first, end := rows.Offsets[from], rows.Offsets[from+1]
	if first == end {
		return space.NoPlace
	}
	i, _ := bits.Mul64(random, uint64(end-first))
	return rows.Targets[first+uint32(i)]
}

// pickUnevenly is for a graph that is complete or weighted.
func (r *roads) pickUnevenly(from int32, random uint64) int32 {
	switch {
	case r.Complete && r.Nodes > 1:
		to, _ := bits.Mul64(random, uint64(r.Nodes-1))
		return int32(to) + (from-int32(to)-1)>>31&1
	case r.Complete || r.weights.Strength[from] == 0:
		return space.NoPlace
	}
	return r.weights.Pick(r.Out.Offsets[from], r.Out.Offsets[from+1]-r.Out.Offsets[from], random)
}

func (r *roads) pickOpen(from int32, isOpen func(int32) bool, random *rng.Source) int32 {
	if r.Complete {
		to, _ := space.DrawPlace(r.Nodes, func(place int32) bool { return place != from && isOpen(place) }, random)
		return to
	}
	choice, sum := int32(space.NoPlace), 0.0
	for e := r.Out.Offsets[from]; e < r.Out.Offsets[from+1]; e++ {
		if to := r.Out.Targets[e]; isOpen(to) {
			if sum += r.Out.Weight(e); random.Float64()*sum < r.Out.Weight(e) {
				choice = to
			}
		}
	}
	return choice
}
