package direct

import (
	"math"
	"math/bits"
	"slices"

	"epish/internal/base/rng"
)

// A long batch overlaps more cache misses, and a short one wastes less when it is dropped.
const batchSize, shortBatch = 128, 16

// batch is a stretch of a Poisson process whose rate bounds the true one for
// as long as no list outgrows its room. Dropping the rest of it at any moment
// is exact, since the process has no memory.
type batch struct {
	candidates []candidate
	used       int
	void       bool
	// edgeDraws picks each candidate's edge in a weighted graph.
	edgeDraws []uint64
}

type candidate struct {
	time, position float64
	list, index    uint32
}

// draw begins a batch at a time.
func (k *Kernel) draw(now float64) {
	if k.Idle() {
		k.used, k.void, k.candidates = 0, false, append(k.candidates[:0], candidate{time: math.Inf(1)})
		return
	}
	size := min(2+2*k.used, batchSize)
	if !k.large {
		size = min(size, shortBatch)
	}
	candidates := slices.Grow(k.candidates[:0], size)[:size]
	k.used, k.void, k.candidates = 0, false, candidates
	k.drawTimes(candidates, now)
	k.drawLists(candidates)
	k.drawMembers(candidates)

	if s := k.stubs; s != nil && s.weights != nil {
		k.edgeDraws = k.edgeDraws[:0]
		for range size {
			k.edgeDraws = append(k.edgeDraws, k.random.Uint64())
		}
	}
	if k.large {
		k.fetchAhead(candidates)
	}
}

func (k *Kernel) drawTimes(candidates []candidate, now float64) {
	random, meanWait := k.random, 1/(float64(int64(k.shares.total))*k.quantum)
	for i := range candidates {
		var draw uint64
		draw, random = random.Next()
		wait, ok := rng.QuickExp(draw)
		if !ok {
			k.random = random
			wait = k.random.FinishExp(draw)
			random = k.random
		}
		now += float64(wait * meanWait)
		candidates[i].time = now
	}
	k.random = random
}

func (k *Kernel) drawLists(candidates []candidate) {
	s := &k.shares
	if len(s.blocks) > 1 {
		for i := range candidates {
			point, _ := bits.Mul64(k.random.Uint64(), s.total)
			block, point := s.findBlock(point)
			candidates[i].list = uint32(block*blockSize + findList(&s.blocks[block], point))
		}
		return
	}
	random, block := k.random, &s.blocks[0]
	for i := range candidates {
		var draw uint64
		draw, random = random.Next()
		point, _ := bits.Mul64(draw, s.total)
		candidates[i].list = uint32(findList(block, point))
	}
	k.random = random
}

func (k *Kernel) drawMembers(candidates []candidate) {
	random, lists := k.random, k.lists
	for i := range candidates {
		var draw uint64
		draw, random = random.Next()
		c := &candidates[i]
		l := &lists[c.list]
		index, rest := bits.Mul64(draw, uint64(l.room))
		c.index, c.position = uint32(index), float64(float64(int64(rest>>11))*l.scale)-l.shift
	}
	k.random = random
}
