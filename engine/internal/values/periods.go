package values

import (
	"fmt"
	"math"
	"slices"

	"epish/engine/internal/formula"
	"epish/engine/internal/model"
	"epish/engine/internal/population"
	"epish/internal/base/ticks"
)

// period is a stretch of time with no point of a curve inside it, and so short that
// each rate stays near its bound. Events are drawn at the bound, and thinned.
type period struct {
	times formula.Interval
	// bounded is the times, but finite. It is empty where no bounds are needed.
	bounded   formula.Interval
	nextPoint float64
}

func (p *period) isBounded() bool { return p.bounded.High > p.bounded.Low }

// endOfTime is where periods stop doubling.
const endOfTime = 1e300

// Period returns the times for which the present values and bounds hold.
func (qs *Quantities) Period() formula.Interval { return qs.period.times }

// NextPeriod begins a period now.
func (qs *Quantities) NextPeriod() {
	jumped := qs.in.Clock.IsDue(qs.period.nextPoint) || qs.in.Clock.Now() < qs.period.times.Low
	if err := qs.enterPeriod(); err != nil {
		qs.in.Clock.Fail("", err)
	}
	if jumped {
		qs.Refresh()
	} else {
		qs.Outdated.Send()
	}
	qs.Retuned.Send()
}

func (qs *Quantities) enterPeriod() error {
	if qs.in.Model.Reads.Varies() {
		qs.choosePeriod()
	}
	for _, q := range qs.in.Model.Quantities {
		t := &qs.tables[q.ID]
		if t.sharedAt = math.NaN(); t.isFormula && len(t.inputs) == 0 {
			var err error
			if t.shared, err = qs.evaluate(q, population.NoSlot); err != nil {
				return fmt.Errorf("%s: %w", q.Rule.Label, err)
			}
		}
	}
	return nil
}

func (qs *Quantities) choosePeriod() {
	now, tmax, last := qs.in.Clock.Now(), qs.in.TMax, qs.period
	next := qs.nextPoint()
	qs.period = period{times: formula.Interval{Low: now, High: next}, nextPoint: next}
	if qs.in.Leaps || !slices.ContainsFunc(qs.in.Model.Quantities, func(q *model.Quantity) bool { return q.IsBound }) {
		return
	}
	if tmax > 0 && !ticks.Before(now, tmax) { // no bounds are needed, but the present values do not hold for ever
		qs.period.times.High = min(next, 2*tmax)
		return
	}
	// Periods take no notice of tmax, so that an earlier one cuts the same history short.
	end := min(next, endOfTime)
	length := min(end-now, 1+4*now)
	if last.isBounded() {
		length = min(length, 4*(last.bounded.High-last.bounded.Low))
	}
	for length > max(1e-10*now, 1e-200) && !qs.boundsAreClose(formula.Interval{Low: now, High: now + length}) {
		length /= 2
	}
	if length = max(length, 1e-10*now); ticks.Before(now+length, end) {
		end = now + length
	}
	if qs.period.bounded = (formula.Interval{Low: now, High: end}); end < endOfTime {
		qs.period.times.High = end
	}
}

func (qs *Quantities) nextPoint() float64 {
	next := math.Inf(1)
	for _, curve := range qs.in.Model.Reads.Curves {
		next = min(next, curve.NextPoint(qs.in.Clock.Now(), qs.params))
	}
	return next
}

// boundsAreClose reports whether thinning would waste few events in some times. Any
// answer is exact, so a few agents stand for all, and their number of contacts is a guess.
func (qs *Quantities) boundsAreClose(times formula.Interval) bool {
	const fewEvents, samples = 8, 4
	living, slots := float64(qs.in.Agents.Living()), qs.owners()
	for _, q := range qs.in.Model.Quantities {
		if !q.IsBound || !qs.tables[q.ID].isFormula || (!qs.begun && len(qs.Inputs(q)) > 0) {
			continue
		}
		atRisk, slack, differs := living+1, 0.02, len(qs.Inputs(q)) > 0
		if q.Rule.ByContact() && qs.in.Contacts.AllMeet() {
			atRisk *= living / 4
		} else if q.Rule.ByContact() {
			atRisk *= 4
		}
		if differs && living < 1000*float64(slots) { // then a period costs as much as many events
			slack = 0.4
		}
		for i := 0; i < samples && (i == 0 || differs); i++ {
			slot := int32(population.NoSlot)
			if differs && slots > 0 {
				slot = int32(i * (slots - 1) / (samples - 1))
			}
			r := qs.formulaReader(slot)
			bounds := q.Formula.Over(times, r)
			gap := bounds.High - bounds.Low
			if near := gap <= math.MaxFloat64 && (gap <= slack*bounds.High || gap*(times.High-times.Low)*atRisk <= fewEvents); !near && r.err == nil {
				return false
			}
		}
	}
	return true
}

// Least returns a floor, for this period, under the formula that a quantity bounds.
func (qs *Quantities) Least(bound *model.Quantity, slot int32) float64 {
	switch t := &qs.tables[bound.ID]; {
	case !t.isFormula || bound.Rule.Bounded.Func != nil:
		return 0
	case len(t.inputs) == 0:
		return t.shared.Low
	}
	bounds, _ := qs.evaluate(bound, slot) // Value reports any error
	return bounds.Low
}

// MayRiseFromZero reports whether a rate or a chance could be 0 for someone now, and more after this period.
func (qs *Quantities) MayRiseFromZero(q *model.Quantity) bool {
	if q.Func != nil { // it may read a parameter
		return !math.IsInf(qs.period.nextPoint, 1)
	}
	x, shared := qs.Constant(q)
	return (!shared || x == 0) && qs.MayRise(q) && !qs.isPositiveInEveryGroup(q)
}

func (qs *Quantities) isPositiveInEveryGroup(q *model.Quantity) bool {
	for group := range int32(qs.in.Agents.Groups()) {
		if bounds, _ := qs.evaluate(q, group); bounds.High == 0 {
			return false
		}
	}
	return qs.in.Agents.Counted()
}

// MayRise reports whether a formula that changes with time could be other than 0 later, be that an error.
func (qs *Quantities) MayRise(q *model.Quantity) bool {
	if !qs.tables[q.ID].isFormula || !(q.Formula.Continuous || (q.Formula.Varies() && !math.IsInf(qs.period.nextPoint, 1))) {
		return false
	}
	later := formula.Interval{Low: qs.in.Clock.Now(), High: endOfTime}
	return qs.ReadsAgent(q) || q.Formula.Over(later, qs.params) != formula.Interval{}
}
