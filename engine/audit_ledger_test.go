package engine_test

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"testing"

	"epish/internal/testkit/stattest"
)

// tally sets what was seen against what was expected, given all that went
// before. The difference is a martingale, so it is normal once it is large.
type tally struct{ seen, expected, variance float64 }

func (y *tally) add(other tally) {
	y.seen, y.expected, y.variance = y.seen+other.seen, y.expected+other.expected, y.variance+other.variance
}

func (y *tally) residual() float64 { return (y.seen - y.expected) / math.Sqrt(y.variance) }

// ledger is one quantity's tallies, by class.
type ledger map[int]*tally

func (l ledger) add(class int, y tally) {
	if l[class] == nil {
		l[class] = new(tally)
	}
	l[class].add(y)
}

func (l ledger) total() (sum tally) {
	for _, class := range slices.Sorted(maps.Keys(l)) {
		sum.add(*l[class])
	}
	return sum
}

// check tests the total, and the classes pooled until each is large.
func (l ledger) check(t testing.TB, what string) {
	t.Helper()
	const enough = 400
	var residuals []float64
	var pooled tally
	for _, class := range slices.Sorted(maps.Keys(l)) {
		if pooled.add(*l[class]); pooled.variance >= enough {
			residuals, pooled = append(residuals, pooled.residual()), tally{}
		}
	}
	total := l.total()
	stattest.Residuals(t, fmt.Sprintf("%s (%.0f, for %.0f expected)", what, total.seen, total.expected), total.residual())
	stattest.Residuals(t, what+", class by class", residuals...)
}

// checkCounts is check for a count, which must be large enough to show an error of 5%.
func (l ledger) checkCounts(t testing.TB, what string) {
	t.Helper()
	l.check(t, what)
	if total := l.total(); 7*math.Sqrt(total.variance) > 0.05*total.expected {
		t.Errorf("%s: only %.0f are expected; make the case larger", what, total.expected)
	}
}

// sortedItems yields a map in the order of its keys.
func sortedItems[K cmp.Ordered, V any](m map[K]V) func(func(K, V) bool) {
	return func(yield func(K, V) bool) {
		for _, key := range slices.Sorted(maps.Keys(m)) {
			if !yield(key, m[key]) {
				return
			}
		}
	}
}

// magnitude grows by two with each doubling.
func magnitude(x float64) int { return int(math.Floor(2 * math.Log2(x+1e-9))) }
