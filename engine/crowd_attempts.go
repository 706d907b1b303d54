package engine

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"epish/engine/internal/calendar"
	"epish/engine/internal/storage/pages"
	"epish/internal/base/rng"
	"epish/internal/base/ticks"
)

// crowdAttempts runs the attempts on a complete graph, which are too many to
// queue. One entry stands for all those of a source: they fall due together or,
// if their delays are random, each is drawn when the one before it is due.
type crowdAttempts struct {
	sources [][]crowdSource // by rule, then by slot
	// waiting holds the entries of sources that are left with no target.
	waiting  []calendar.Entry
	together []calendar.Entry // the wholeCrowd entries that are due
}

// The targets of a calendar.Entry that stands for many.
const (
	wholeCrowd  = -2
	nextInCrowd = -3
)

// crowdSource is how far a source has got. Its delays are the order statistics
// of a sample (Rényi, 1953), and their targets a shuffle of the slots.
type crowdSource struct {
	random, shuffle rng.Source
	hazard          float64 // cumulative, at the latest attempt
	leaves          float64
	made, slots     int32
	// unborn is the first agent who came later, and so has an entry of its own.
	unborn Agent
}

func (c *crowdAttempts) reset(rules int) {
	if c.waiting = c.waiting[:0]; len(c.sources) != rules {
		c.sources = make([][]crowdSource, rules)
	}
}

// smallestCrowd is the size below which an entry for each edge is quicker. Tests lower it.
var smallestCrowd = 200

// beginCrowdAttempts reports false for a small crowd, and for a function that
// draws, whose law is unknown.
func (s *Sim) beginCrowdAttempts(r *rule, source entered, leaves float64) bool {
	if len(s.census.State) < smallestCrowd {
		return false
	}
	d, streams := &s.delays, s.attemptStreams(r, source.slot).Split(math.MaxUint64)
	d.sources[r.id] = pages.Grow(d.sources[r.id], len(s.census.State))
	d.sources[r.id][source.slot] = crowdSource{
		random: streams, shuffle: streams.Split(0), leaves: leaves, slots: int32(len(s.census.State)), unborn: Agent(s.originals + s.born),
	}
	e := calendar.Entry{Slot: source.slot, Stamp: source.stamp, Act: calendar.Act{Target: nextInCrowd, Rule: uint16(r.id)}}
	if dist := r.amount.dist; dist != nil && dist.law != nil {
		s.queueNextInCrowd(e)
		return true
	}
	random := streams
	e.Time, e.Target = d.stays[e.Slot].since+s.drawDelay(r.amount, e.Slot, &random), wholeCrowd
	if random == streams && !ticks.Before(leaves, e.Time) {
		d.queue.Push(e)
	}
	return random == streams
}

func (s *Sim) queueNextInCrowd(e calendar.Entry) {
	if e.Time = s.drawNextInCrowd(e); e.Time <= math.MaxFloat64 {
		s.delays.queue.Push(e)
	}
}

// drawNextInCrowd returns the time of a source's next attempt, or +Inf.
func (s *Sim) drawNextInCrowd(e calendar.Entry) float64 {
	d := &s.delays
	c := &d.sources[e.Rule][e.Slot]
	if c.made == c.slots {
		return math.Inf(1)
	}
	c.hazard += c.random.Exp() / float64(c.slots-c.made)
	time := d.stays[e.Slot].since + s.program.rules[e.Rule].amount.dist.law.Quantile(-math.Expm1(-c.hazard))
	if ticks.Before(c.leaves, time) {
		return math.Inf(1)
	}
	return max(time, s.now)
}

// claimNextInCrowd makes those of a source's attempts that are due.
func (s *Sim) claimNextInCrowd(r *rule, e calendar.Entry) {
	d := &s.delays
	c := &d.sources[e.Rule][e.Slot]
	if s.census.Count(r.from) == 0 {
		c.made, d.waiting = c.made+1, append(d.waiting, e)
		return
	}
	for ; s.isDue(e.Time); e.Time = s.drawNextInCrowd(e) {
		target := int32(c.shuffle.Shuffled(int(c.made), int(c.slots)))
		if c.made++; s.reaches(e, target) {
			s.claim(r, target, e.Slot)
		}
	}
	if e.Time <= math.MaxFloat64 {
		d.queue.Push(e)
	}
}

// reaches reports whether an entry stands for an attempt on a slot that could land.
func (s *Sim) reaches(e calendar.Entry, target int32) bool {
	return target != e.Slot && s.census.State[target] == s.program.rules[e.Rule].from &&
		s.agentIn(target) < s.delays.sources[e.Rule][e.Slot].unborn && s.joined(e.Slot, target, 0)
}

// resumeCrowdAttempts passes over the attempts that fell due while a state was empty.
func (s *Sim) resumeCrowdAttempts(state uint8) {
	d := &s.delays
	if !slices.ContainsFunc(s.program.rules, func(r *rule) bool { return r.from == state && r.timing == byDelay && r.contact() }) {
		return
	}
	d.waiting = slices.DeleteFunc(d.waiting, func(e calendar.Entry) bool {
		r, c := s.program.rules[e.Rule], &d.sources[e.Rule][e.Slot]
		if !d.valid(e) || r.from != state {
			return !d.valid(e)
		}
		hazard := max(hazardOf(r.amount.dist.law.CDF(ticks.Latest(s.now)-d.stays[e.Slot].since)), c.hazard)
		if passed := -math.Expm1(c.hazard - hazard); passed < 1 {
			if passed > 0 && c.made < c.slots {
				c.made += int32(distuv.Binomial{N: float64(c.slots - c.made), P: passed, Src: &c.random}.Rand())
			}
			c.hazard = hazard
			s.queueNextInCrowd(e)
		}
		return true
	})
}

// claimWholeCrowds claims, rule by rule, everyone whom the sources that are due can reach.
func (s *Sim) claimWholeCrowds() {
	d := &s.delays
	slices.SortStableFunc(d.together, func(a, b calendar.Entry) int { return int(a.Rule) - int(b.Rule) })
	for left := d.together; len(left) > 0; {
		r, n := s.program.rules[left[0].Rule], 1
		for n < len(left) && left[n].Rule == left[0].Rule {
			n++
		}
		// With no rival rule, one source at random does as well as all of them.
		oneWillDo := s.hasNoRival(r) && s.born == 0 && s.kind == completeSpace && !r.isSource[r.from]
		s.buffer = s.census.Members(r.from, s.buffer)
		for _, target := range s.buffer {
			sources := left[:n]
			if oneWillDo {
				sources = sources[s.dynamics.IntN(n):][:1]
			}
			for _, e := range sources {
				if s.reaches(e, target) {
					s.claim(r, target, e.Slot)
				}
			}
		}
		left = left[n:]
	}
	d.together = d.together[:0]
}
