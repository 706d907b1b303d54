package casefile

import (
	"fmt"
	"math"
	"slices"

	"epish/internal/base/lists"
	"epish/internal/base/phrase"
	"epish/internal/formats/textfile"
)

// countColumns lists the values that may be counts: numbers that change, and are no part of the time.
func (t *table) countColumns() (values []int) {
	for value, column := range t.origins {
		numbers := map[float64]bool{}
		for _, r := range t.records {
			if r.values[value].Kind == Number && len(numbers) < 2 {
				numbers[r.values[value].Number] = true
			}
		}
		if len(numbers) > 1 && column != t.time.index && !namesTime(t.names[value]) {
			values = append(values, value)
		}
	}
	return values
}

// findTotals checks the running totals, and drops the rows that have no count at all, so that the
// next difference covers them.
func (t *table) findTotals() error {
	for _, pick := range t.Cumulative {
		column, err := t.find("cumulative", pick)
		if err != nil {
			return err
		}
		value := slices.Index(t.origins, column)
		if value < 0 || column == t.time.index || lists.All(t.records, func(r record) bool { return r.values[value].Kind == Missing }) {
			return fmt.Errorf("in cumulative: column %s holds no counts; name the columns of running totals", t.describe(column))
		}
		if i := slices.IndexFunc(t.records, func(r record) bool { return r.values[value].Kind > Number }); i >= 0 {
			return textfile.ErrorAt(t.lineOf(t.records[i], column), "column %s holds %s, which is no running total; correct it, or give missing = %[2]s",
				t.describe(column), phrase.Quote(t.records[i].Cell(column)))
		}
		if !slices.Contains(t.totals, value) {
			t.totals = append(t.totals, value)
		}
	}
	if t.totals == nil || t.FillGaps != nil && *t.FillGaps {
		return nil
	}
	counts := append(t.countColumns(), t.totals...)
	var dropped []string
	t.records = slices.DeleteFunc(t.records, func(r record) bool {
		empty := lists.All(counts, func(value int) bool { return r.values[value].Kind == Missing })
		if empty {
			dropped = append(dropped, t.axis.show(r.at))
		}
		return empty
	})
	if dropped != nil {
		t.note("left out %s with no running total, whose cases are in the next: %s", phrase.Count(len(dropped), "row"), phrase.Some(dropped))
	}
	return nil
}

// subtractTotals leaves each row with the cases since the row before, where both have a total.
func (t *table) subtractTotals() error {
	for _, value := range t.totals {
		column, first := t.origins[value], t.records[0]
		if total := first.values[value].Number; total > 0 && (t.start == nil || !t.axis.dated || first.at >= float64(*t.start)) {
			t.noteAt(t.lineOf(first, column), "the first total of column %s, %.15g, is taken to be all new since time 0", t.describe(column), total)
		}
		before := number(0)
		var unknown []string
		for _, r := range t.records {
			total := r.values[value]
			switch {
			case total.Kind == Missing:
			case before.Kind == Missing:
				r.values[value], unknown = Value{}, append(unknown, t.axis.show(r.at))
			default:
				r.values[value] = number(difference(total.Number, before.Number))
			}
			before = total
		}
		if unknown != nil {
			t.note("column %s has no new cases at %s, since the total before is missing", t.describe(column), phrase.Some(unknown))
		}
	}
	return nil
}

func difference(total, before float64) float64 {
	if total == math.Trunc(total) && before == math.Trunc(before) {
		return total - before
	}
	return rounded(total - before)
}
