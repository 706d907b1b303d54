package experiment

import (
	"crypto/sha256"
	"encoding/binary"
	"math/rand/v2"
	"sync/atomic"

	"epish/internal/base/rng"
)

// MaxSeed is the largest seed, beyond which a Lua number would lose digits.
const MaxSeed = 1 << 53

// seeds deals out the seeds of a job's runs.
type seeds struct {
	script uint64
	given  bool // by --seed, so it replaces the script's own
	drawn  bool // so it must be announced if it is used

	announced *atomic.Bool
	advised   bool
	dealt     uint64
	replaced  map[uint64]uint64
}

func newSeeds(options Options) seeds {
	s := seeds{announced: new(atomic.Bool), replaced: map[uint64]uint64{}}
	switch {
	case options.Seed != nil:
		s.script, s.given = *options.Seed, true
	case options.DefaultSeed != nil:
		s.script = *options.DefaultSeed
	default:
		s.script, s.drawn = DrawSeed(), true
	}
	return s
}

// DrawSeed returns a fresh seed that is short enough to type.
func DrawSeed() uint64 { return uint64(rand.Uint32()) }

// seedOf returns a seed that depends only on a text.
func seedOf(text string) uint64 {
	sum := sha256.Sum256([]byte(text))
	return uint64(binary.BigEndian.Uint32(sum[:]))
}

// Seed returns the script's seed. Call it only when a number is about to be
// drawn, since a seed that nobody chose is announced on first use.
func (j *Job) Seed() uint64 {
	if j.seeds.drawn && !j.seeds.announced.Swap(true) {
		if j.options.Shard.Count > 0 {
			j.notef("seed %d (taken from the script's text, so that all shards agree; choose one with --seed)", j.seeds.script)
		} else {
			j.notef("seed %d (drawn; repeat it with --seed)", j.seeds.script)
		}
	}
	return j.seeds.script
}

// RunSeed returns the seed of the next run, whose scenario may have its own.
// Under --seed, scenarios that shared a seed still do and others still differ.
func (j *Job) RunSeed(own uint64, seeded bool) uint64 {
	s := &j.seeds
	switch {
	case !seeded:
		return j.freshSeed()
	case !s.given:
		if s.announced.Load() && !s.advised && j.record.File != "" {
			s.advised = true
			j.notef("this scenario has a seed of its own, which --seed would replace: repeat the script with --default-seed %d", s.script)
		}
		return own
	}
	if _, ok := s.replaced[own]; !ok {
		if s.replaced[own] = j.freshSeed(); s.replaced[own] != own && !s.advised {
			s.advised = true
			j.notef("--seed %d replaces the script's seed %d", s.script, own)
		}
	}
	return s.replaced[own]
}

// Aside does something, any number of times, without changing the seeds of the runs that follow.
func (j *Job) Aside(do func()) {
	defer func(dealt uint64) { j.seeds.dealt = dealt }(j.seeds.dealt)
	do()
}

// freshSeed returns the script's seed and after that others that derive from it,
// so that running a scenario twice gives independent replicates.
func (j *Job) freshSeed() uint64 {
	const bits = 44 // Lua prints 14 digits
	seed := j.Seed()
	if j.seeds.dealt++; j.seeds.dealt > 1 {
		stream := rng.Stream(seed, int(j.seeds.dealt), "run seed")
		seed = stream.Uint64() >> (64 - bits)
	}
	if _, taken := j.seeds.replaced[seed]; j.seeds.given && !taken {
		j.seeds.replaced[seed] = seed // so that seed = result.seed repeats that run
	}
	return seed
}
