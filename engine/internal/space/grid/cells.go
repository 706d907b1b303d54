package grid

import (
	"fmt"
	"slices"

	"epish/engine/internal/model"
	"epish/engine/internal/population"
	"epish/engine/internal/space/grid/lattice"
	"epish/internal/base/lists"
)

// Cell is a position on a Grid.
type Cell struct{ X, Y int }

// numbering turns the numbers of cells into positions.
type numbering struct {
	corner Cell
	width  int
}

func (g *Grid) numbering() numbering { return numbering{g.spec.Min, g.lattice.Width} }

func (n numbering) cell(place int32) Cell {
	return Cell{n.corner.X + int(place)%n.width, n.corner.Y + int(place)/n.width}
}

func (n numbering) Name(place int) string {
	cell := n.cell(int32(place))
	return fmt.Sprintf("%d,%d", cell.X, cell.Y)
}

// CellOf returns an agent's cell.
func (g *Grid) CellOf(slot int32) Cell { return g.Cell(g.cellOf[slot]) }

// find returns a cell's number. Only when wrapping may it lie outside a wrapped grid.
func (g *Grid) find(c Cell, wrapping bool) (int32, error) {
	low, high := g.spec.Min, g.spec.Max
	cell, ok := g.lattice.Cell(c.X-low.X, c.Y-low.Y)
	if !ok || (!wrapping && (c.X < low.X || c.X > high.X || c.Y < low.Y || c.Y > high.Y)) {
		return 0, fmt.Errorf("cell (%d, %d) is off the grid; x goes from %d to %d and y from %d to %d", c.X, c.Y, low.X, high.X, low.Y, high.Y)
	}
	return cell, nil
}

// FindFree returns the number of a cell that an agent can enter.
func (g *Grid) FindFree(c Cell) (int32, error) { return g.findFree(c, true) }

func (g *Grid) findFree(c Cell, wrapping bool) (int32, error) {
	cell, err := g.find(c, wrapping)
	switch {
	case err != nil:
	case g.lattice.Blocked[cell]:
		err = fmt.Errorf("cell (%d, %d) is an obstacle; choose a free cell", c.X, c.Y)
	case !g.isFree(cell):
		err = fmt.Errorf("cell (%d, %d) is taken, and holds only one agent; choose a free cell", c.X, c.Y)
	}
	return cell, err
}

// Occupant returns the agent in a cell, or Nobody.
func (g *Grid) Occupant(c Cell) (model.Agent, error) {
	cell, err := g.find(c, true)
	if err != nil || g.occupant[cell] == population.NoSlot {
		return model.Nobody, err
	}
	return g.Agents.AgentIn(g.occupant[cell]), nil
}

// Ring returns the cells that are a number of steps from one.
func (g *Grid) Ring(c Cell, ring int) (*lattice.Ring, error) {
	if ring < 1 || ring > farthestRing {
		return nil, fmt.Errorf("the ring is %d; it must be from 1 to %d", ring, farthestRing)
	}
	cell, err := g.find(c, true)
	if err != nil {
		return nil, err
	}
	return g.lattice.Ring(cell, ring), nil
}

// Cell returns the position of a cell's number.
func (g *Grid) Cell(number int32) Cell { return g.numbering().cell(number) }

// Cells is Cell for a list.
func (g *Grid) Cells(numbers []int32) []Cell { return lists.Map(numbers, g.Cell) }

// FreeIn lists a ring's free cells, until the next call.
func (g *Grid) FreeIn(r *lattice.Ring) []int32 {
	g.free = slices.Grow(g.free[:0], len(r.Open))[:len(r.Open)]
	n := 0
	for _, cell := range r.Open { // without a branch to mispredict
		g.free[n] = cell
		n += int(uint32(g.occupant[cell]) >> 31)
	}
	return g.free[:n]
}

// CountIn counts the agents in contact with a ring's centre that a filter covers.
func (g *Grid) CountIn(r *lattice.Ring, f model.Filter) (n int) {
	for _, cell := range r.InContact {
		if slot := g.occupant[cell]; slot != population.NoSlot && f.Covers(g.Agents.State(slot)) {
			n++
		}
	}
	return n
}
