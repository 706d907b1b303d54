package delays

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"epish/engine/internal/laws"
	"epish/engine/internal/model"
	"epish/engine/internal/storage/calendar"
	"epish/engine/internal/storage/pages"
	"epish/internal/base/rng"
	"epish/internal/base/ticks"
)

// crowd runs the attempts on a complete graph, which are too many to
// queue. One entry stands for all those of a source: they fall due together or,
// if their delays are random, each is drawn when the one before it is due.
type crowd struct {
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
	law             laws.Law
	made, slots     int32
	// unborn is the first agent who came later, and so has an entry of its own.
	unborn model.Agent
}

// SmallestCrowd is the size below which an entry for each edge is quicker. Tests lower it.
var SmallestCrowd = 200

// beginCrowdAttempts reports false for a small crowd, and for a function that
// draws, whose law is unknown.
func (d *Delays) beginCrowdAttempts(r *model.Rule, source entered, leaves float64) bool {
	if d.w.Agents.Slots() < SmallestCrowd {
		return false
	}
	streams := d.attemptStreams(r, source.slot).Split(math.MaxUint64)
	d.crowd.sources[r.ID] = pages.Grow(d.crowd.sources[r.ID], d.w.Agents.Slots())
	d.crowd.sources[r.ID][source.slot] = crowdSource{
		random: streams, shuffle: streams.Split(0), leaves: leaves, slots: int32(d.w.Agents.Slots()), unborn: d.w.Agents.NextAgent(),
	}
	e := calendar.Entry{Slot: source.slot, Stamp: source.stamp, Act: calendar.Act{Target: nextInCrowd, Rule: uint16(r.ID)}}
	if dist := d.w.Quantities.Dist(r.Amount, source.slot); dist != nil && dist.Law != nil {
		d.crowd.sources[r.ID][source.slot].law = dist.Law
		d.queueNextInCrowd(e)
		return true
	}
	random := streams
	e.Time, e.Target = d.stays[e.Slot].since+d.w.DrawDelay(r.Amount, e.Slot, &random), wholeCrowd
	if random == streams && !ticks.Before(leaves, e.Time) {
		d.queue.Push(e)
	}
	return random == streams
}

func (d *Delays) queueNextInCrowd(e calendar.Entry) {
	if e.Time = d.drawNextInCrowd(e); e.Time <= math.MaxFloat64 {
		d.queue.Push(e)
	}
}

// drawNextInCrowd returns the time of a source's next attempt, or +Inf.
func (d *Delays) drawNextInCrowd(e calendar.Entry) float64 {
	c := &d.crowd.sources[e.Rule][e.Slot]
	if c.made == c.slots {
		return math.Inf(1)
	}
	c.hazard += c.random.Exp() / float64(c.slots-c.made)
	time := d.stays[e.Slot].since + c.law.Quantile(-math.Expm1(-c.hazard))
	if ticks.Before(c.leaves, time) {
		return math.Inf(1)
	}
	return max(time, d.w.Clock.Now())
}

// claimNextInCrowd makes those of a source's attempts that are due.
func (d *Delays) claimNextInCrowd(r *model.Rule, e calendar.Entry) {
	c := &d.crowd.sources[e.Rule][e.Slot]
	if d.w.Agents.Count(r.From) == 0 {
		c.made, d.crowd.waiting = c.made+1, append(d.crowd.waiting, e)
		return
	}
	for ; d.w.Clock.IsDue(e.Time); e.Time = d.drawNextInCrowd(e) {
		target := int32(c.shuffle.Shuffled(int(c.made), int(c.slots)))
		if c.made++; d.reaches(e, target) {
			d.w.Claim(r, target, e.Slot)
		}
	}
	if e.Time <= math.MaxFloat64 {
		d.queue.Push(e)
	}
}

// reaches reports whether an entry stands for an attempt on a slot that could land.
func (d *Delays) reaches(e calendar.Entry, target int32) bool {
	return target != e.Slot && d.w.Agents.State(target) == d.w.Model.Rules[e.Rule].From &&
		d.w.Agents.AgentIn(target) < d.crowd.sources[e.Rule][e.Slot].unborn && d.joined(e.Slot, target, 0)
}

// resumeCrowdAttempts passes over the attempts that fell due while a state was empty.
func (d *Delays) resumeCrowdAttempts(state uint8) {
	if !slices.ContainsFunc(d.w.Model.Rules, func(r *model.Rule) bool { return r.From == state && r.Timing == model.ByDelay && r.ByContact() }) {
		return
	}
	d.crowd.waiting = slices.DeleteFunc(d.crowd.waiting, func(e calendar.Entry) bool {
		r, c := d.w.Model.Rules[e.Rule], &d.crowd.sources[e.Rule][e.Slot]
		if !d.valid(e) || r.From != state {
			return !d.valid(e)
		}
		hazard := max(model.HazardOf(c.law.CDF(ticks.Latest(d.w.Clock.Now())-d.stays[e.Slot].since)), c.hazard)
		if passed := -math.Expm1(c.hazard - hazard); passed < 1 {
			if passed > 0 && c.made < c.slots {
				c.made += int32(distuv.Binomial{N: float64(c.slots - c.made), P: passed, Src: &c.random}.Rand())
			}
			c.hazard = hazard
			d.queueNextInCrowd(e)
		}
		return true
	})
}

// claimWholeCrowds claims, rule by rule, everyone whom the sources that are due can reach.
func (d *Delays) claimWholeCrowds() {
	slices.SortStableFunc(d.crowd.together, func(a, b calendar.Entry) int { return int(a.Rule) - int(b.Rule) })
	for left := d.crowd.together; len(left) > 0; {
		r, n := d.w.Model.Rules[left[0].Rule], 1
		for n < len(left) && left[n].Rule == left[0].Rule {
			n++
		}
		// With no rival rule, one source at random does as well as all of them.
		oneWillDo := d.w.Model.HasNoRival(r) && d.w.Agents.Born() == 0 && d.w.Contacts.AllMeet() && !r.IsSource[r.From]
		d.slots = d.w.Agents.Members(r.From, d.slots)
		for _, target := range d.slots {
			sources := left[:n]
			if oneWillDo {
				sources = sources[d.w.Streams.Dynamics.IntN(n):][:1]
			}
			for _, e := range sources {
				if d.reaches(e, target) {
					d.w.Claim(r, target, e.Slot)
				}
			}
		}
		left = left[n:]
	}
	d.crowd.together = d.crowd.together[:0]
}
