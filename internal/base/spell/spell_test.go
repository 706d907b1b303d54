package spell_test

import (
	"strings"
	"testing"

	"epish/internal/base/spell"
)

func TestUnknown(t *testing.T) {
	keys := []string{"beta", "gamma", "replicates", "tmax"}
	for _, c := range []struct {
		name  string
		known []string
		want  string
	}{
		{"bta", keys, `did you mean "beta"?`},
		{"tamx", keys, `did you mean "tmax"?`},
		{"GAMMA", keys, `did you mean "gamma"?`},
		{"replicas", keys, `did you mean "replicates"?`},
		{"i", []string{"S", "I"}, `did you mean "I"?`},
		{"X", []string{"S", "I"}, "choose from S, I"},
		{"x", nil, "none is defined"},
		{"zz", strings.Split("abcdefghijklmn", ""), "k, l and 2 more"},
	} {
		if got := spell.Unknown("key", c.name, c.known).Error(); !strings.HasSuffix(got, c.want) {
			t.Errorf("got %q, want it to end in %q", got, c.want)
		}
	}
}
