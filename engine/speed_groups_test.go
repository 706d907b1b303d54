package engine_test

import (
	"slices"
	"testing"

	"epish/engine"
	"epish/engine/graph"
)

func latentOutbreak(spec engine.GroupsSpec, rate engine.Quantity) *engine.Scenario {
	return &engine.Scenario{
		Model: engine.Model{States: []string{"S", "E", "I", "R"}, Rules: []engine.Rule{
			{From: "S", To: "E", By: []string{"I"}, Rate: rate},
			{From: "E", To: "I", Rate: engine.Number(1.0 / 3)},
			{From: "I", To: "R", Rate: engine.Number(0.2)},
		}},
		Space: built(engine.NewGroups(spec)), Init: []engine.Init{{State: "I", Count: 20}}, TMax: 365, Seed: 1,
	}
}

func denseGroups(n int, size int64) engine.GroupsSpec {
	var contacts engine.Layer
	for i := range n * n {
		contacts.Entries = append(contacts.Entries, engine.Entry{Row: i / n, Column: i % n, Value: 0.7 / float64(n)}, engine.Entry{Row: i / n, Column: i / n, Value: 0.3 / float64(n)})
	}
	return engine.GroupsSpec{Sizes: slices.Repeat([]int64{size}, n), Contacts: []engine.Layer{contacts}}
}

func sparseGroups(n int, size int64) engine.GroupsSpec {
	var contacts engine.Layer
	g := built(graph.ErdosRenyi(n, 10/float64(n-1), benchRandom()))
	for i := range n {
		contacts.Entries = append(contacts.Entries, engine.Entry{Row: i, Column: i, Value: 0.9})
		for e := range g.From(i) {
			contacts.Entries = append(contacts.Entries, engine.Entry{Row: i, Column: e.To, Value: 0.01})
		}
	}
	return engine.GroupsSpec{Sizes: slices.Repeat([]int64{size}, n), Contacts: []engine.Layer{contacts}}
}

func tradingHerds() engine.GroupsSpec {
	const herds, moves, days = 1600, 466_692, 1460
	spec, r := engine.GroupsSpec{Sizes: slices.Repeat([]int64{200}, herds)}, benchRandom()
	names := built(engine.NewGroups(spec)).Names()
	for i := range moves {
		move := engine.Move{Time: float64(1 + i*days/moves), Count: 1}
		switch from := r.IntN(herds); i % 5 {
		case 0, 1:
			move.To = names[from]
		case 2, 3:
			move.From = names[from]
		default:
			move.From, move.To = names[from], names[(from+1+r.IntN(herds-1))%herds]
		}
		spec.Moves = append(spec.Moves, move)
	}
	return spec
}

// BenchmarkGroups reports the time for each change of state or move.
func BenchmarkGroups(b *testing.B) {
	const half = engine.Number(0.5)
	for _, bench := range []struct {
		name   string
		spec   func() engine.GroupsSpec
		change func(*engine.Scenario)
	}{
		{"one", func() engine.GroupsSpec { return denseGroups(1, 2e6) }, nil},
		{"school", func() engine.GroupsSpec { return denseGroups(1, 763) }, func(sc *engine.Scenario) { sc.Record.NoSeries = true }},
		{"expression", func() engine.GroupsSpec { return denseGroups(1, 2e6) }, func(sc *engine.Scenario) {
			sc.Model.Rules[0].Rate = engine.Name("0.5 * (1 + 0.2 * cos(2 * pi * t / 365))")
		}},
		{"stop", func() engine.GroupsSpec { return denseGroups(1, 2e6) }, func(sc *engine.Scenario) {
			sc.Stop = engine.Threshold{States: []string{"I"}, Op: ">", Value: 0.5, Share: true}
		}},
		{"delay", func() engine.GroupsSpec { return denseGroups(1, 2e6) }, func(sc *engine.Scenario) {
			sc.Model.Rules[2] = engine.Rule{From: "I", To: "R", After: built(engine.Gamma(3, 0.6))}
		}},
		{"18", func() engine.GroupsSpec { return denseGroups(18, 1e5) }, nil},
		{"100", func() engine.GroupsSpec { return sparseGroups(100, 1000) }, nil},
		{"10k", func() engine.GroupsSpec { return sparseGroups(10_000, 1000) }, nil},
		{"herds", tradingHerds, func(sc *engine.Scenario) {
			sc.Model.Rules[0].Rate, sc.Init[0].Count, sc.TMax = engine.Number(0.2), 500, 1460
		}},
		{"leaps", func() engine.GroupsSpec { return denseGroups(18, 5e7) }, func(sc *engine.Scenario) { sc.Leap = 0.25 }},
		{"leaps-delay", func() engine.GroupsSpec { return denseGroups(18, 5e7) }, func(sc *engine.Scenario) {
			sc.Leap, sc.Model.Rules[2] = 0.25, engine.Rule{From: "I", To: "R", After: built(engine.Gamma(3, 0.6))}
		}},
	} {
		b.Run(bench.name, func(b *testing.B) {
			sc := latentOutbreak(bench.spec(), half)
			if bench.change != nil {
				bench.change(sc)
			}
			timeEvents(b, sc)
		})
	}
}
