// Package spell words the error for a name that is not known.
package spell

import (
	"fmt"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"
)

const mostListed = 12

// Nearest returns the known name that name most likely misspells, or "".
func Nearest(name string, known []string) string {
	best, bestDistance := "", (len(name)+1)/3+1
	for _, candidate := range slices.Sorted(slices.Values(known)) {
		if d := distance(strings.ToLower(name), strings.ToLower(candidate)); d < bestDistance {
			best, bestDistance = candidate, d
		}
	}
	return best
}

// distance counts edits, taking letters in the wrong order as one.
func distance(a, b string) int {
	d := levenshtein.ComputeDistance(a, b)
	if d == 2 && slices.Equal(slices.Sorted(slices.Values([]rune(a))), slices.Sorted(slices.Values([]rune(b)))) {
		return 1
	}
	return d
}

// Unknown returns an error such as `unknown state "J"; did you mean "I"?`.
// With no near name it lists the known ones.
func Unknown(kind, name string, known []string) error {
	if near := Nearest(name, known); near != "" {
		return fmt.Errorf("unknown %s %q; did you mean %q?", kind, name, near)
	}
	switch {
	case len(known) == 0:
		return fmt.Errorf("unknown %s %q; none is defined", kind, name)
	case len(known) > mostListed:
		return fmt.Errorf("unknown %s %q; choose from %s and %d more",
			kind, name, strings.Join(known[:mostListed], ", "), len(known)-mostListed)
	}
	return fmt.Errorf("unknown %s %q; choose from %s", kind, name, strings.Join(known, ", "))
}
