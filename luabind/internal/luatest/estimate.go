package luatest

import (
	"fmt"
	"testing"

	"epish/internal/testkit/stattest"
)

// Estimates fails unless the estimate that source returns, such as
// result.final.R, is within four standard errors of an exact value, and precise
// enough to show an error of 3%.
func Estimates(t testing.TB, source string, want float64) {
	t.Helper()
	printed := Run(t, "local estimate = (function() "+source+"\nend)()\nprint(estimate.mean, estimate.se)")
	var mean, stdErr float64
	if _, err := fmt.Sscan(printed, &mean, &stdErr); err != nil {
		t.Fatalf("printed %q: %v", printed, err)
	}
	stattest.Reference(t, "the estimate", mean, stdErr, want, 0)
}
