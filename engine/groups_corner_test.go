package engine_test

import (
	"testing"

	"epish/engine"
)

func groupsOfSizes(sizes ...int64) engine.Space {
	return must(engine.NewGroups(engine.GroupsSpec{Sizes: sizes}))
}

// Entries come by a rate, and no other delay is under way when the first begins.
func TestADelayThatARateBeginsEndsOnTime(t *testing.T) {
	for _, space := range []engine.Space{groupsOfSizes(2000), groupsOfSizes(1000, 1000)} {
		series := runFresh(t, &engine.Scenario{
			Model: engine.Model{States: []string{"S", "E", "I"}, Rules: []engine.Rule{atRate("S", "E", 1), after("E", "I", 0.5)}},
			Space: space, TMax: 3, Record: engine.Record{Every: 0.5, Incidence: true},
		}, 1).Series
		for i := 1; i < series.Len(); i++ {
			if begun, ended := series.Entries[1][i-1], series.Entries[2][i]; ended != begun {
				t.Errorf("in %v, %d delays have ended by %g, want %d", space, ended, series.Time(i), begun)
			}
		}
	}
}
