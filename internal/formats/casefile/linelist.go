package casefile

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"epish/internal/formats/textfile"
)

var namesCounts = textfile.LazyPattern(`^(?:n|count|(?:new |number of )?cases|freq|frequency|anzahl(?: fall)?)$`)

// countCases turns a row for each case into a row for each day, or for each week or month if those are given.
func (t *table) countCases() error {
	t.axis.step = t.axis.shortestStep()
	cases := map[float64]float64{}
	for _, r := range t.records {
		if r.at != math.Trunc(r.at) {
			return textfile.ErrorAt(r.Line, "column %s holds %g, and cases are counted at whole times; round it", t.describe(t.time.index), r.at)
		}
		cases[r.at]++
	}
	byTime := func(a, b record) int { return cmp.Compare(a.at, b.at) }
	first, last := slices.MinFunc(t.records, byTime), slices.MaxFunc(t.records, byTime)
	from := first.at
	switch {
	case !t.axis.dated:
		from = min(from, 1)
	case t.start != nil:
		for t.axis.after(from, -1) > float64(*t.start) && first.at-from <= mostAdded*t.axis.step {
			from = t.axis.after(from, -1)
		}
	}
	steps := t.axis.steps(from, last.at)
	if steps > mostAdded {
		return textfile.ErrorAt(last.Line, "the counts would run from %s to %s, which is over %d rows; correct this row, line %d or start",
			t.axis.show(from), t.axis.show(last.at), mostAdded, first.Line)
	}
	t.warnOfStrayDates(cases, first, last)
	for column, name := range t.header.Cells {
		if namesCounts().MatchString(words(name)) && len(distinct(t.sample(column))) > 1 {
			t.note("warning: each row is counted as one case, whatever column %s holds", t.describe(column))
		}
	}
	t.names, t.origins, t.records = []string{countColumn}, []int{t.time.index}, nil
	for step := range int(steps) + 1 {
		at := t.axis.after(from, step)
		t.records = append(t.records, record{at: at, values: []Value{number(cases[at])}})
	}
	return nil
}

// warnOfStrayDates points out a first or last case that may have a slip in its year.
func (t *table) warnOfStrayDates(cases map[float64]float64, first, last record) {
	const daysApart = 300
	times := slices.Sorted(maps.Keys(cases))
	if !t.axis.dated || len(times) < 3 {
		return
	}
	warn := func(r record, nearest float64) {
		if apart := math.Abs(r.at - nearest); apart > daysApart && 2*apart > last.at-first.at {
			t.noteAt(r.Line, "warning: %s is %g days from any other date; check its year", t.axis.show(r.at), apart)
		}
	}
	warn(first, times[1])
	warn(last, times[len(times)-2])
}
