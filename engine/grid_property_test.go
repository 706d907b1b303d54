package engine_test

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"epish/engine"
	_ "epish/internal/testkit/testenv/fixedseed"
)

func drawGrid(t *rapid.T) engine.Grid {
	grid := engine.Grid{
		Min:  engine.Cell{X: rapid.IntRange(-4, 2).Draw(t, "left"), Y: rapid.IntRange(-4, 2).Draw(t, "bottom")},
		Wrap: rapid.Bool().Draw(t, "wrap"), Reach: rapid.IntRange(1, 3).Draw(t, "reach"),
		Clustered: rapid.SampledFrom([]float64{0, 0, 0.5}).Draw(t, "clustered"),
	}
	width, height := rapid.IntRange(1, 8).Draw(t, "width"), rapid.IntRange(1, 8).Draw(t, "height")
	grid.Max = engine.Cell{X: grid.Min.X + width - 1, Y: grid.Min.Y + height - 1}
	for _, number := range rapid.SliceOfNDistinct(rapid.IntRange(0, width*height-1), 0, width*height/2, rapid.ID).Draw(t, "obstacles") {
		grid.Obstacles = append(grid.Obstacles, engine.Cell{X: grid.Min.X + number%width, Y: grid.Min.Y + number/width})
	}
	grid.Agents = rapid.IntRange(1, width*height-len(grid.Obstacles)).Draw(t, "agents")
	if grid.Obstacles != nil {
		grid.Clustered = 0 // the obstacles might leave no room for one group
	}
	return grid
}

// restlessModel has agents who move, spawn, are born and die, often enough to fill a grid.
func restlessModel() engine.Model {
	toFreeCell := func(use func(world, engine.Agent, engine.Cell)) func(*engine.Sim, engine.Event) error {
		return engineReaction(func(w world, a engine.Agent) {
			if free := must(w.FreeCells(must(w.Cell(a)), 1+w.Rand().IntN(2))); len(free) > 0 {
				use(w, a, pickOne(w.Rand(), free))
			}
		})
	}
	return engine.Model{States: []string{"S", "I"}, Rules: []engine.Rule{
		{From: "S", To: "I", By: []string{"I"}, Rate: engine.Number(0.5)},
		{From: "I", To: "S", Rate: engine.Number(1)},
		{To: "I", Rate: engine.Number(2)},
		{From: engine.AnyState, Rate: engine.Number(0.4)},
		{From: engine.AnyState, To: engine.AnyState, Rate: engine.Number(1),
			Action: toFreeCell(func(w world, a engine.Agent, cell engine.Cell) { succeed(w.MoveToCell(a, cell)) })},
		{From: "S", To: "S", Rate: engine.Number(0.7),
			Action: toFreeCell(func(w world, _ engine.Agent, cell engine.Cell) { must(w.AddAgentInCell("S", cell)) })},
	}}
}

func TestGridProperties(t *testing.T) {
	rapid.Check(t, func(rt *rapid.T) {
		grid := drawGrid(rt)
		sim, err := engine.Start(&engine.Scenario{
			Model: restlessModel(), Space: grid, Seed: rapid.Uint64().Draw(rt, "seed"), Record: engine.Record{Events: true},
		}, 1)
		if err != nil {
			rt.Fatal(err)
		}
		for range 4 {
			checkOccupancy(rt, sim, grid)
			checkGridContacts(rt, sim, literalGridOf(grid))
			checkPopulation(rt, sim, grid.Agents)
			succeed(sim.Advance(t.Context(), 0.7))
		}
	})
}

func checkOccupancy(t *rapid.T, sim *engine.Sim, grid engine.Grid) {
	occupants := map[engine.Cell]engine.Agent{}
	for _, a := range must(sim.Agents(engine.AnyState)) {
		cell := must(sim.Cell(a))
		if other, taken := occupants[cell]; taken {
			t.Fatalf("agents %d and %d share %v", a, other, cell)
		}
		if !slices.Contains(literalGridOf(grid).open, cell) {
			t.Fatalf("agent %d is at %v, on an obstacle or off the grid", a, cell)
		}
		occupants[cell] = a
	}
	for _, cell := range literalGridOf(grid).open {
		want, taken := occupants[cell]
		if !taken {
			want = engine.Nobody
		}
		if got := must(sim.Occupant(cell)); got != want {
			t.Fatalf("the occupant of %v is %d, want %d", cell, got, want)
		}
	}
}

func checkGridContacts(t *rapid.T, sim *engine.Sim, geometry *literalGrid) {
	agents, contacts := must(sim.Agents(engine.AnyState)), map[[2]engine.Agent]int{}
	for _, a := range agents {
		for _, contact := range must(sim.Contacts(a)) {
			contacts[[2]engine.Agent{a, contact.Agent}]++
		}
	}
	for _, a := range agents {
		cell, inRing := must(sim.Cell(a)), map[int]int{}
		for _, b := range agents {
			other := must(sim.Cell(b))
			listed := contacts[[2]engine.Agent{a, b}]
			if listed != contacts[[2]engine.Agent{b, a}] {
				t.Fatalf("contact between %v and %v is not symmetric", cell, other)
			}
			if want := a != b && geometry.inContact(cell, other); listed > 1 || (listed == 1) != want {
				t.Fatalf("%v is listed %d times as a contact of %v", other, listed, cell)
			}
			if geometry.unblocked(cell, other) {
				inRing[geometry.ringBetween(cell, other)]++
			}
		}
		for ring := 1; ring <= 3; ring++ {
			got, want := must(sim.Ring(cell, ring)), geometry.ring(cell, ring)
			slices.SortFunc(got, func(a, b engine.Cell) int { return geometry.number(a) - geometry.number(b) })
			if !slices.Equal(got, want) {
				t.Fatalf("ring %d of %v is %v, want %v", ring, cell, got, want)
			}
			checkFreeCells(t, sim, cell, ring, want)
			if count := must(sim.CountInRing(cell, ring, engine.AnyState)); count != inRing[ring] {
				t.Fatalf("%d agents are in contact in ring %d of %v, want %d", count, ring, cell, inRing[ring])
			}
		}
	}
}

func checkFreeCells(t *rapid.T, sim *engine.Sim, centre engine.Cell, ring int, open []engine.Cell) {
	free := slices.DeleteFunc(open, func(c engine.Cell) bool { return must(sim.Occupant(c)) != engine.Nobody })
	drawn, found, err := sim.RandomFreeCell(centre, ring)
	if err != nil || found != (len(free) > 0) || found && !slices.Contains(free, drawn) {
		t.Fatalf("drew %v (%t, %v) from the free cells %v", drawn, found, err, free)
	}
	if count, listed := must(sim.CountFree(centre, ring)), must(sim.FreeCells(centre, ring)); count != len(free) || len(listed) != len(free) {
		t.Fatalf("ring %d of %v has %d free cells, listed as %v; want %v", ring, centre, count, listed, free)
	}
}

func checkPopulation(t *rapid.T, sim *engine.Sim, atFirst int) {
	births, deaths := 0, 0
	for _, e := range sim.Result().Log {
		if e.From < 0 {
			births++
		}
		if e.To < 0 {
			deaths++
		}
	}
	if living := must(sim.Count(engine.AnyState)); living-atFirst != births-deaths {
		t.Fatalf("%d births and %d deaths took the population from %d to %d", births, deaths, atFirst, living)
	}
}
