package casefile

import (
	"fmt"
	"math"
	"slices"

	"epish/internal/base/lists"
	"epish/internal/base/phrase"
)

// warnOfNegatives reports corrections. A constant is none, nor is a fraction unless a running total falls by it.
func (t *table) warnOfNegatives() {
	counts := append(t.countColumns(), t.totals...)
	for value, column := range t.origins {
		var negative []record
		for _, r := range t.records {
			if x := r.values[value].Number; x < 0 && (x == math.Trunc(x) || slices.Contains(t.totals, value)) {
				negative = append(negative, r)
			}
		}
		if negative == nil || column == t.time.index || len(negative) > 1 && !slices.Contains(counts, value) {
			continue
		}
		found := lists.Map(negative, func(r record) string {
			return fmt.Sprintf("%.15g at %s (line %d)", r.values[value].Number, t.axis.show(r.at), t.lineOf(r, column))
		})
		what := "column " + t.describe(column) + " is negative"
		if slices.Contains(t.totals, value) {
			what = "the running total in column " + t.describe(column) + " falls, so its new cases are negative"
		}
		t.noteAt(t.lineOf(negative[0], column), "warning: %s: %s; such a correction is kept as it is, so set it to nil or take it from earlier rows before a fit",
			what, phrase.Some(found))
	}
}
