package filter

import (
	"encoding/binary"
	"errors"
	"math"
	"slices"

	"epish/engine"
)

// lineage is how a particle came about. Particles share their common past, and that of
// the lost ones is collected, so all the lineages take little more room than one (Jacob et al., 2015).
type lineage struct {
	replicate int32
	last      *branching // or nil
}

// branching is a copy's taking of a place before a row.
type branching struct {
	before     *branching
	row, place int32
}

func (l lineage) branch(row, place int) lineage {
	return lineage{l.replicate, &branching{l.last, int32(row), int32(place)}}
}

// key is what the copy was reseeded with.
func (b *branching) key() uint64 { return uint64(b.row)<<32 | uint64(b.place) }

// Path is all that it takes to run one particle's history again.
type Path struct {
	seed      uint64
	replicate int
	keys      []uint64 // of the branchings, in order
	// check sums up the state at the last row.
	check uint64
}

func (l lineage) path(seed uint64, sim *engine.Sim) Path {
	p := Path{seed: seed, replicate: int(l.replicate), check: checksum(sim)}
	for b := l.last; b != nil; b = b.before {
		p.keys = append(p.keys, b.key())
	}
	slices.Reverse(p.keys)
	return p
}

func checksum(sim *engine.Sim) uint64 {
	sum := uint64(sim.Events())
	for _, state := range sim.States() {
		count, entries, _ := sim.Tally(state, "") // the state is its own
		sum = (sum*1_000_003+uint64(count))*1_000_003 + uint64(entries)
	}
	return sum % math.MaxUint32
}

// Append adds the path to some that are stored.
func (p Path) Append(stored []byte) []byte {
	for _, number := range []uint64{p.seed, uint64(p.replicate), p.check, uint64(len(p.keys))} {
		stored = binary.AppendUvarint(stored, number)
	}
	for _, key := range p.keys {
		stored = binary.AppendUvarint(binary.AppendUvarint(stored, key>>32), key&math.MaxUint32)
	}
	return stored
}

var errDamaged = errors.New("the fit's particles are damaged in the log; run the fit again")

// ReadPaths undoes Append, of one path or more.
func ReadPaths(stored []byte) (paths []Path, err error) {
	if len(stored) == 0 {
		return nil, errDamaged
	}
	next := func() uint64 {
		number, size := binary.Uvarint(stored)
		if size <= 0 {
			stored, err = nil, errDamaged
			return 0
		}
		stored = stored[size:]
		return number
	}
	for len(stored) > 0 {
		p := Path{seed: next(), replicate: int(next()), check: next()}
		for left := next(); left > 0 && err == nil; left-- {
			p.keys = append(p.keys, next()<<32|next())
		}
		paths = append(paths, p)
	}
	return paths, err
}
