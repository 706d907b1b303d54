package direct

import "math/bits"

const blockSize = 8

// shares picks a list in proportion to its weight. Weights are whole numbers,
// so their sums never drift.
type shares struct {
	total uint64
	// starts holds where each block of lists begins. Its length is a power of two.
	starts []uint64
	// blocks holds where each list begins within its block.
	blocks [][blockSize]uint64
}

// reset gives a number of lists no weight.
func (s *shares) reset(lists int) {
	n := 1 << bits.Len(uint(max(lists-1, 0)/blockSize))
	if n != len(s.starts) {
		s.starts, s.blocks = make([]uint64, n), make([][blockSize]uint64, n)
	}
	clear(s.starts)
	clear(s.blocks)
	s.total = 0
}

// add changes a list's weight, in wrapping arithmetic.
func (s *shares) add(list uint32, change uint64) {
	block := &s.blocks[list/blockSize]
	for i := range uint32(blockSize) {
		block[i] += change & uint64(int64(int32(list%blockSize-i))>>63)
	}
	later := s.starts[list/blockSize+1:]
	for i := range later {
		later[i] += change
	}
	s.total += change
}

// above is 1 if start is beyond point, and otherwise 0. Counting these leaves
// no branch to mispredict.
func above(start, point uint64) uint64 { return (point - start) >> 63 }

// findBlock returns the block that holds a point, and the point within it.
func (s *shares) findBlock(point uint64) (block, within uint64) {
	for half := uint64(len(s.starts)) >> 1; half > 0; half >>= 1 {
		block += half & (above(s.starts[block+half], point) - 1)
	}
	return block, point - s.starts[block]
}

// findList returns the list of a block that holds a point.
func findList(b *[blockSize]uint64, point uint64) uint64 {
	return blockSize - 1 - ((point-b[1])>>63 + (point-b[2])>>63 + (point-b[3])>>63 + (point-b[4])>>63 +
		(point-b[5])>>63 + (point-b[6])>>63 + (point-b[7])>>63)
}
