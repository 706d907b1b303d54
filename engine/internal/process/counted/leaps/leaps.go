// Package leaps approximates the rates and the travel on groups. In each leap every agent keeps
// the hazards that it began with, and changes at most once (Bretó, He, Ionides and King, 2009).
package leaps

import (
	"epish/engine/internal/headcount"
	"epish/engine/internal/model"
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
	births []*model.Rule
	exits  [][]exit // by state

	exposures, totals, weights []float64 // buffers, as is this
	ways                       headcount.Ways
}

// New returns the process. Tmax is 0 for no limit.
func New(w *world.World, counts *headcount.Headcount, length, tmax float64) *Leaps {
	l := &Leaps{w: w, counts: counts, tmax: tmax, leaps: process.NewBeat(length), exits: make([][]exit, len(w.Model.States))}
	for _, r := range w.Model.Rules {
		if r.From == model.Gone {
			l.births = append(l.births, r)
		}
		for i := 0; i <= len(r.Branches) && r.Timing == model.ByRate && r.From != model.Gone; i++ {
			l.exits[r.From] = append(l.exits[r.From], exit{rule: r, outcome: i})
		}
	}
	for state := 0; state < len(l.exits) && w.Contacts.HasTravel(); state++ {
		l.exits[state] = append(l.exits[state], exit{})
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
	for _, r := range l.births {
		l.sendBirths(r, end-start)
	}
	for state := range uint8(len(w.Model.States)) {
		if w.Agents.Count(state) > 0 && l.exits[state] != nil {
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
	l.findExposures(r)
	for group := range int32(w.Agents.Groups()) {
		if (r.From == model.Gone && r.Group != "" && headcount.Newborns(group) != l.counts.NewbornsOf(r)) ||
			(r.From != model.Gone && l.counts.Left(group, r.From) == 0) || (r.ByContact() && l.exposures[group] == 0) {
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
