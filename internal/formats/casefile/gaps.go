package casefile

import (
	"fmt"
	"math"
	"slices"

	"epish/internal/base/lists"
	"epish/internal/base/phrase"
	"epish/internal/formats/calendar"
	"epish/internal/formats/textfile"
)

// mostAdded bounds the rows that a slip in one date can add. It is over 270 years of days.
const mostAdded = 100_000

// findStep sets the axis's step to the commonest, and reports whether the series keeps to it.
func (t *table) findStep() (regular bool) {
	a, counts := &t.axis, map[float64]int{}
	a.step = a.shortestStep()
	most := 0
	for i := 1; i < len(t.records); i++ {
		distance := rounded(a.position(t.records[i].at) - a.position(t.records[i-1].at))
		if counts[distance]++; counts[distance] > most || counts[distance] == most && distance < a.step {
			a.step, most = distance, counts[distance]
		}
	}
	if a.period == calendar.OneWeek || a.period == calendar.OneMonth && counts[1] > 0 {
		a.step = a.shortestStep()
		return true
	}
	divides := func(step float64) bool {
		return lists.All(t.records, func(r record) bool { return math.Mod(a.position(r.at)-a.position(t.records[0].at), step) == 0 })
	}
	// Days or weeks may be skipped more often than not.
	for _, step := range []float64{1, 7} {
		if a.dated && step <= a.step && 2*counts[step] >= most && divides(step) {
			a.step = step
			return true
		}
	}
	if t.FillGaps != nil && *t.FillGaps && divides(1) && !divides(a.step) {
		a.step = 1
	}
	return 2*most >= len(t.records)-1
}

// fillGaps adds a row without values at each time that a regular series skips, since a fit takes the
// new cases of a row to be all those since the row before.
func (t *table) fillGaps() error {
	regular := t.findStep()
	fill := t.totals == nil
	if t.FillGaps != nil {
		fill = *t.FillGaps
	}
	filled := t.records[:1:1]
	var added, uneven []string
	for i := 1; i < len(t.records); i++ {
		before, r := t.records[i-1], t.records[i]
		switch steps := t.axis.steps(before.at, r.at); {
		case steps == 1:
		case steps == 0 || !fill || t.FillGaps == nil && (!regular || t.turnsWeekly(i)):
			uneven = append(uneven, t.axis.show(r.at))
		case float64(len(filled)-i)+steps > mostAdded:
			return textfile.ErrorAt(r.Line, "%s is so long after %s, on line %d, that over %d rows would be missing; correct it, or give fill_gaps = false",
				t.axis.show(r.at), t.axis.show(before.at), before.Line, mostAdded)
		default:
			if err := requireRoom(int(steps), len(t.names)); err != nil {
				return err
			}
			for step := 1; step < int(steps); step++ {
				filled = append(filled, record{at: t.axis.after(before.at, step), values: make([]Value, len(t.names))})
			}
			gap := t.axis.show(t.axis.after(before.at, 1))
			if steps > 2 {
				gap += " to " + t.axis.show(filled[len(filled)-1].at)
			}
			added = append(added, gap)
		}
		filled = append(filled, r)
	}
	if added != nil {
		t.note("added %s of missing values where the file has none: %s (fill_gaps = false if the next row has their cases, or they had none)",
			phrase.Count(len(filled)-len(t.records), "row"), phrase.Some(added))
	}
	t.noteUneven(uneven)
	t.records = filled
	return nil
}

// turnsWeekly reports whether a record is among weekly ones in a series that is otherwise daily.
func (t *table) turnsWeekly(i int) bool {
	const enough = 3
	weekAfterLast := func(i int) bool { return i > 0 && i < len(t.records) && t.records[i].at-t.records[i-1].at == 7 }
	if !t.axis.dated || !weekAfterLast(i) {
		return false
	}
	run := 1
	for _, direction := range []int{-1, 1} {
		for next := i + direction; run < enough && weekAfterLast(next); next += direction {
			run++
		}
	}
	return run == enough
}

func (t *table) noteUneven(times []string) {
	if times == nil || t.FillGaps != nil && !*t.FillGaps {
		return
	}
	text := fmt.Sprintf("the rows are unevenly spaced, so new cases are taken to cover all the time since the row before at %s", phrase.Some(times))
	others := slices.DeleteFunc(t.countColumns(), func(value int) bool { return slices.Contains(t.totals, value) })
	switch {
	case t.totals != nil && len(others) > 0 && t.FillGaps == nil:
		t.note("warning: %s; that is right for running totals, but give fill_gaps = true if column %s has new cases", text, phrase.Quote(t.names[others[0]]))
	case t.totals == nil && t.FillGaps == nil:
		t.note("%s (fill_gaps = true adds rows of missing values)", text)
	default:
		t.note("%s", text)
	}
}
