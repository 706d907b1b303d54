// Package leaps approximates the rates and the travel on groups. In each leap every agent keeps
// the hazards that it began with, and changes at most once (Bretó, He, Ionides and King, 2009).
package leaps

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"epish/engine/internal/headcount"
	"epish/engine/internal/model"
	"epish/engine/internal/population"
	"epish/engine/internal/process"
	"epish/engine/internal/world"
	"epish/internal/base/ticks"
)

// Leaps is that process.
type Leaps struct {
	process.Base
	w      *world.World
	counts *headcount.Headcount
	tmax   float64
	leaps  process.Beat
	// byState holds the rules with a rate, by model.Index.
	byState [][]*model.Rule

	exposures [][]float64 // buffers, as are these; by rule
	ways      headcount.Ways
	sizes     []float64
}

// New returns the process. Tmax is 0 for no limit.
func New(w *world.World, counts *headcount.Headcount, length, tmax float64) *Leaps {
	l := &Leaps{
		w: w, counts: counts, tmax: tmax, leaps: process.NewBeat(length),
		byState: make([][]*model.Rule, len(w.Model.States)+1), exposures: make([][]float64, len(w.Model.Rules)),
	}
	for _, r := range w.Model.Rules {
		if r.Timing == model.ByRate {
			l.byState[model.Index(r.From)] = append(l.byState[model.Index(r.From)], r)
		}
	}
	return l
}

func (l *Leaps) Reset() error {
	l.leaps.Restart()
	return nil
}

func (l *Leaps) CopyFrom(other process.Process) { l.leaps = other.(*Leaps).leaps }
func (l *Leaps) Phase() process.Phase           { return process.Leaps }
func (l *Leaps) GoesBeyondRules() bool          { return false }
func (l *Leaps) Rewind()                        { l.leaps.Rewind(&l.w.Clock) }
func (l *Leaps) Foresee(p *process.Prospects)   { p.AllowRules(model.ByRate, l.w.Quantities.IsOff) }

// Next cuts the last leap short at tmax.
func (l *Leaps) Next() float64 {
	l.leaps.SkipPast(&l.w.Clock)
	if next := l.leaps.Next(); l.tmax == 0 || next < l.tmax || !ticks.Before(l.leaps.Last(), l.tmax) {
		return next
	}
	return l.tmax
}

func (l *Leaps) Fire(process.Limits) process.Turn {
	w, start, end := l.w, l.leaps.Last(), l.w.Clock.Now()
	l.leaps.Pass(w.Agents.Events())
	w.Clock.MoveTo((start + end) / 2) // for the rates that read the time
	stepped := ticks.Before(w.Clock.Now(), w.Quantities.Period().Low)
	if stepped {
		w.Quantities.NextPeriod()
	}
	for _, r := range l.byState[model.Index(model.Gone)] {
		l.sendBirths(r, end-start)
	}
	for state := range uint8(len(w.Model.States)) {
		if w.Agents.Count(state) > 0 {
			l.sendExits(state, end-start)
		}
	}
	if w.Clock.MoveTo(end); stepped {
		w.Quantities.NextPeriod()
	}
	l.counts.Deliver()
	w.CountIdle(w.Agents.Groups())
	return process.SynchronousStep
}

func (l *Leaps) findExposures(rules []*model.Rule) {
	for _, r := range rules {
		if r.ByContact() {
			l.exposures[r.ID] = l.counts.Exposures(r, l.w.Contacts.GroupContacts(r), l.exposures[r.ID])
		}
	}
}

// findWays lists an agent's hazards, once its rules' exposures have been found.
func (l *Leaps) findWays(rules []*model.Rule, group int32) {
	l.ways.Clear()
	for _, r := range rules {
		contacts := 1.0
		if r.ByContact() {
			contacts = l.exposures[r.ID][group]
		}
		switch {
		case contacts == 0:
		case r.Branches == nil:
			l.ways.Add(headcount.Way{Rule: r, To: r.To}, contacts*l.w.RateNow(r, group))
		default:
			l.counts.AddOutcomes(&l.ways, r, group, contacts*l.w.RateNow(r, group))
		}
	}
}

func (l *Leaps) sendExits(state uint8, length float64) {
	w, rules, travel := l.w, l.byState[model.Index(state)], l.w.Contacts.Groups.Travel()
	if rules == nil && len(travel.Values) == 0 {
		return
	}
	l.findExposures(rules)
	random, hazard, chance := &w.Streams.Dynamics, 0.0, 0.0
	for group := range int32(w.Agents.Groups()) {
		count := l.counts.Left(group, state)
		if count == 0 {
			continue
		}
		if l.findWays(rules, group); len(travel.Values) > 0 {
			_, rates := travel.Row(group)
			l.ways.Add(headcount.Way{}, floats.Sum(rates))
		}
		if l.ways.Total != hazard {
			if hazard, chance = l.ways.Total, -math.Expm1(-l.ways.Total*length); hazard > 1e300 {
				w.Clock.Fail("", errors.New("an agent's rates add up to more than 1e300; make them smaller"))
			}
		}
		send := func(i int, count int64) {
			if way := l.ways.Ways[i]; way.Rule == nil {
				l.counts.Travel(group, state, count)
			} else {
				l.counts.SendByRule(way.Rule, group, way.To, count, random)
			}
		}
		if count = random.Binomial(count, chance); count > 0 && len(l.ways.Ways) == 1 {
			send(0, count)
		} else {
			random.Multinomial(count, l.ways.Weights, send)
		}
	}
}

func (l *Leaps) sendBirths(r *model.Rule, length float64) {
	w, random := l.w, &l.w.Streams.Dynamics
	draw := func(rate float64) int64 {
		if rate == 0 {
			return 0
		}
		return int64(distuv.Poisson{Lambda: min(rate*length, 2*population.MostCounted), Src: random}.Rand())
	}
	send := func(group int, count int64) {
		l.ways.Clear()
		l.counts.AddOutcomes(&l.ways, r, int32(group), float64(count))
		random.Multinomial(count, l.ways.Weights, func(i int, count int64) { l.counts.SendByRule(r, int32(group), l.ways.Ways[i].To, count, random) })
	}
	first := max(int32(l.counts.NewbornsOf(r)), 0)
	rate := w.RateNow(r, first)
	switch l.counts.NewbornsOf(r) {
	case headcount.EachGroup:
		for group := range w.Agents.Groups() {
			send(group, draw(w.RateNow(r, int32(group))))
		}
	case headcount.AllGroups:
		l.sizes = l.sizes[:0]
		for _, size := range w.Agents.Sizes() {
			if w.Agents.Living() == 0 {
				size = 1
			}
			l.sizes = append(l.sizes, float64(size))
		}
		random.Multinomial(draw(rate), l.sizes, send)
	default:
		send(int(first), draw(rate))
	}
}

func (l *Leaps) Pending(effort process.Effort, limit float64) bool {
	w := l.w
	if effort == process.Roughly && !l.leaps.WasIdle(w.Agents.Events()) {
		return true // one more leap is cheaper than finding out
	}
	if effort < process.AtTMax && w.Model.Reads.Varies() && ticks.Before((l.leaps.Last()+l.Next())/2, w.Clock.Now()) {
		return true // the present rates are not the leap's
	}
	for _, r := range w.Model.Rules {
		if r.Timing == model.ByRate && w.HasAgentsFor(r) && l.mayAct(r) {
			return true
		}
	}
	travel := w.Contacts.Groups.Travel()
	for group, size := range w.Agents.Sizes() {
		if size > 0 && travel.Starts[group+1] > travel.Starts[group] {
			return w.TravelMatters(limit)
		}
	}
	return false
}

func (l *Leaps) mayAct(r *model.Rule) bool {
	w := l.w
	l.findExposures([]*model.Rule{r})
	for group := range int32(w.Agents.Groups()) {
		if (r.From == model.Gone && r.Group != "" && headcount.Newborns(group) != l.counts.NewbornsOf(r)) ||
			(r.From != model.Gone && l.counts.Left(group, r.From) == 0) || (r.ByContact() && l.exposures[r.ID][group] == 0) {
			continue
		}
		if r.Amount.IsBound {
			return w.Quantities.MayRise(r.Amount)
		}
		if w.Quantities.Value(r.Amount, group) > 0 {
			return true
		}
	}
	return false
}
