// Package grid is the space with at most one agent in each cell of a rectangle.
package grid

import (
	"fmt"
	"math"
	"slices"

	"epish/engine/internal/check"
	"epish/engine/internal/population"
	"epish/engine/internal/space"
	"epish/engine/internal/space/grid/lattice"
	"epish/engine/internal/storage/pages"
	"epish/engine/internal/storage/reuse"
	"epish/internal/base/memory"
)

// Spec is an engine.Grid.
type Spec struct {
	Min, Max  Cell
	Wrap      bool
	Obstacles []Cell
	Reach     int
	Agents    int
	Start     []Cell
	Clustered float64
}

// Grid is who is in which cell. Its places are the cells' numbers.
type Grid struct {
	space.Base
	spec     Spec
	lattice  *lattice.Lattice
	occupant []int32 // by cell: a slot, or population.NoSlot
	cellOf   []int32 // by slot
	free     []int32 // a buffer
}

const (
	mostCells    = 100_000_000
	farthestRing = 100
)

// New returns a grid, which takes over the rings and memory of the last space if that had its shape.
func New(base space.Base, spec Spec, last space.Space) *Grid {
	g := &Grid{Base: base, spec: spec}
	if old, ok := last.(*Grid); ok && old.spec.Min == spec.Min && old.spec.Max == spec.Max && old.spec.Wrap == spec.Wrap && slices.Equal(old.spec.Obstacles, spec.Obstacles) {
		g.lattice, g.occupant, g.cellOf = old.lattice, old.occupant, old.cellOf
	}
	return g
}

func (g *Grid) Layout() (layout space.Layout, err error) {
	spec := &g.spec
	width, height := spec.Max.X-spec.Min.X+1, spec.Max.Y-spec.Min.Y+1
	switch {
	case width < 1 || height < 1 || float64(width)*float64(height) > mostCells:
		return layout, fmt.Errorf("the grid is %d by %d cells; it must have from 1 to %d", width, height, mostCells)
	case spec.Reach < 0 || spec.Reach > farthestRing:
		return layout, fmt.Errorf("the grid's reach is %d; it must be from 1 to %d", spec.Reach, farthestRing)
	case spec.Agents < len(spec.Start):
		return layout, fmt.Errorf("there are %d first cells for %d agents; give at most one for each", len(spec.Start), spec.Agents)
	}
	if err := check.Probability("the share of agents that are clustered", spec.Clustered); err != nil {
		return layout, err
	}
	if g.lattice == nil {
		g.lattice, g.occupant = lattice.New(width, height, spec.Wrap), memory.Make[int32](width*height)
		for _, obstacle := range spec.Obstacles {
			cell, err := g.find(obstacle, false)
			if err != nil {
				return layout, fmt.Errorf("an obstacle's %w", err)
			}
			g.lattice.Block(cell)
		}
	}
	if free := g.lattice.OpenCells; spec.Agents > free {
		return layout, fmt.Errorf("there are %d agents for %d free cells; use fewer agents or a larger grid", spec.Agents, free)
	}
	return space.Layout{Agents: spec.Agents, Places: g.numbering()}, nil
}

// Reset puts the first agents in their cells.
func (g *Grid) Reset() error {
	for cell := range g.occupant {
		g.occupant[cell] = population.NoSlot
	}
	for slot, c := range g.spec.Start {
		cell, err := g.findFree(c, false)
		if err != nil {
			return fmt.Errorf("agent %d: %w", slot+1, err)
		}
		g.occupy(int32(slot), cell)
	}
	random, rest := &g.Streams.Placement, memory.Make[int32](g.spec.Agents-len(g.spec.Start))
	for i := range rest {
		j := random.IntN(i + 1)
		rest[i] = rest[j]
		rest[j] = int32(len(g.spec.Start) + i)
	}
	clustered := int(math.Round(g.spec.Clustered * float64(len(rest))))
	var border []int32 // cells next to the cluster, some of them taken since
	for i, slot := range rest {
		cell := int32(space.NoPlace)
		for i < clustered && len(border) > 0 && (cell == space.NoPlace || !g.isFree(cell)) {
			j := random.IntN(len(border))
			cell, border[j] = border[j], border[len(border)-1]
			border = border[:len(border)-1]
		}
		if cell == space.NoPlace || !g.isFree(cell) {
			cell, _ = g.FindRoom() // a walled-in cluster goes on elsewhere
		}
		if g.occupy(slot, cell); i < clustered {
			border = append(border, g.lattice.Ring(cell, 1).Open...)
		}
	}
	return nil
}

func (g *Grid) CopyFrom(from space.Space) {
	other := from.(*Grid)
	g.lattice, g.occupant, g.cellOf = other.lattice, reuse.Slice(g.occupant, other.occupant), reuse.Slice(g.cellOf, other.cellOf)
}

func (g *Grid) isFree(cell int32) bool {
	return g.occupant[cell] == population.NoSlot && !g.lattice.Blocked[cell]
}

func (g *Grid) occupy(slot, cell int32) {
	g.cellOf = pages.Grow(g.cellOf, int(slot)+1)
	g.cellOf[slot], g.occupant[cell] = cell, slot
}

func (g *Grid) vacate(slot int32) { g.occupant[g.cellOf[slot]] = population.NoSlot }

func (g *Grid) PlaceOf(slot int32) int32      { return g.cellOf[slot] }
func (g *Grid) BeforeBirth(slot, cell int32)  { g.occupy(slot, cell) }
func (g *Grid) AfterDeath(slot int32)         { g.vacate(slot) }
func (g *Grid) In(slot int32, row *space.Row) { g.Out(slot, row) }

func (g *Grid) Out(slot int32, row *space.Row) {
	*row = space.Row{}
	for distance := 1; distance <= max(g.spec.Reach, 1); distance++ {
		for _, cell := range g.lattice.Ring(g.cellOf[slot], distance).InContact {
			if other := g.occupant[cell]; other != population.NoSlot {
				row.Ends = append(row.Ends, other)
			}
		}
	}
}

func (g *Grid) FindRoom() (int32, bool) {
	return space.DrawPlace(len(g.occupant), g.isFree, &g.Streams.Placement)
}

// MoveTo moves an agent to any free cell.
func (g *Grid) MoveTo(slot int32, c Cell) error {
	if g.CellOf(slot) == c {
		return nil
	}
	cell, err := g.FindFree(c)
	if err != nil {
		return err
	}
	from := g.cellOf[slot]
	g.vacate(slot)
	g.News.Leaving.Send(slot)
	g.occupy(slot, cell)
	if g.Agents.CountMove(g.Agents.State(slot)) {
		g.Agents.Moved.Send(population.Move{Slot: slot, From: from})
	}
	return nil
}
