package grid_test

import (
	"slices"
	"testing"

	"epish/engine/internal/model"
	"epish/engine/internal/parttest"
	"epish/engine/internal/space"
	"epish/engine/internal/space/grid"
)

func open(spec grid.Spec) func(space.Base) *grid.Grid {
	return func(base space.Base) *grid.Grid { return grid.New(base, spec, nil) }
}

func TestItKeepsToTheInterface(t *testing.T) {
	parttest.CheckSpace(t, model.Spec{}, open(grid.Spec{Max: grid.Cell{X: 4, Y: 3}, Wrap: true, Reach: 2, Agents: 12, Obstacles: []grid.Cell{{X: 1, Y: 1}}}))
}

func TestACellHoldsOneAgentUntilItLeavesOrDies(t *testing.T) {
	row := []grid.Cell{{X: 0}, {X: 1}, {X: 2}}
	w, g := parttest.World(model.Spec{}, open(grid.Spec{Max: row[2], Agents: 2, Start: row[:2]}))
	var left []int32
	w.Contacts.Leaving.Listen(func(slot int32) { left = parttest.Contacts(w, slot) })
	parttest.Begin(w, 1, 0)
	if g.MoveTo(0, row[1]) == nil {
		t.Error("an agent moved into a cell that is taken")
	}
	parttest.Succeed(g.MoveTo(1, row[2]))
	if now := parttest.Contacts(w, 1); !slices.Equal(left, []int32{0}) || len(now) > 0 || w.Agents.Moves() != 1 {
		t.Errorf("the agent left the contacts %v for %v, in %d moves", left, now, w.Agents.Moves())
	}
	born := func() bool { return parttest.Must(w.AddAgent("S", space.NoPlace)) != model.Nobody }
	if !born() || born() {
		t.Error("the one free cell did not take exactly one newborn")
	}
	if parttest.Succeed(w.SetState(0, model.Gone, model.Nobody)); !born() || g.CellOf(0) != row[0] {
		t.Error("a death did not free its cell")
	}
}
