package engine

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"epish/engine/internal/lattice"
	"epish/engine/internal/storage/pages"
	"epish/internal/base/memory"
)

// grid is the space of a Grid.
type grid struct {
	*lattice.Lattice
	spec     Grid
	occupant []int32 // by cell: a slot, or noSlot
	cellOf   []int32 // by slot
	free     []int32 // a buffer
}

const (
	mostCells    = 100_000_000
	farthestRing = 100
)

func (g *grid) isFree(cell int32) bool { return g.occupant[cell] == noSlot && !g.Blocked[cell] }

func (g *grid) occupy(slot, cell int32) {
	g.cellOf = pages.Grow(g.cellOf, int(slot)+1)
	g.cellOf[slot], g.occupant[cell] = cell, slot
}

func (g *grid) vacate(slot int32) { g.occupant[g.cellOf[slot]] = noSlot }

func (g *grid) contactsOf(slot int32) (slots []int32) {
	for distance := 1; distance <= max(g.spec.Reach, 1); distance++ {
		for _, cell := range g.Ring(g.cellOf[slot], distance).InContact {
			if other := g.occupant[cell]; other != noSlot {
				slots = append(slots, other)
			}
		}
	}
	return slots
}

// find returns a cell's number. Only when wrapping may it lie outside a wrapped grid.
func (g *grid) find(c Cell, wrapping bool) (int32, error) {
	low, high := g.spec.Min, g.spec.Max
	cell, ok := g.Cell(c.X-low.X, c.Y-low.Y)
	if !ok || (!wrapping && (c.X < low.X || c.X > high.X || c.Y < low.Y || c.Y > high.Y)) {
		return 0, fmt.Errorf("cell (%d, %d) is off the grid; x goes from %d to %d and y from %d to %d", c.X, c.Y, low.X, high.X, low.Y, high.Y)
	}
	return cell, nil
}

func (g *grid) findFree(c Cell, wrapping bool) (int32, error) {
	cell, err := g.find(c, wrapping)
	switch {
	case err != nil:
	case g.Blocked[cell]:
		err = fmt.Errorf("cell (%d, %d) is an obstacle; choose a free cell", c.X, c.Y)
	case !g.isFree(cell):
		err = fmt.Errorf("cell (%d, %d) is taken, and holds only one agent; choose a free cell", c.X, c.Y)
	}
	return cell, err
}

func (s *Sim) enterGrid(spec Grid, g *grid) error {
	width, height := spec.Max.X-spec.Min.X+1, spec.Max.Y-spec.Min.Y+1
	switch {
	case width < 1 || height < 1 || float64(width)*float64(height) > mostCells:
		return fmt.Errorf("the grid is %d by %d cells; it must have from 1 to %d", width, height, mostCells)
	case spec.Reach < 0 || spec.Reach > farthestRing:
		return fmt.Errorf("the grid's reach is %d; it must be from 1 to %d", spec.Reach, farthestRing)
	case spec.Agents < len(spec.Start):
		return fmt.Errorf("there are %d first cells for %d agents; give at most one for each", len(spec.Start), spec.Agents)
	}
	if err := probability("the share of agents that are clustered", spec.Clustered); err != nil {
		return err
	}
	if g == nil || g.spec.Min != spec.Min || g.spec.Max != spec.Max || g.Wrap != spec.Wrap || !slices.Equal(g.spec.Obstacles, spec.Obstacles) {
		g = &grid{Lattice: lattice.New(width, height, spec.Wrap), spec: spec, occupant: memory.Make[int32](width * height)}
		for _, obstacle := range spec.Obstacles {
			cell, err := g.find(obstacle, false)
			if err != nil {
				return fmt.Errorf("an obstacle's %w", err)
			}
			g.Blocked[cell] = true
		}
	}
	free := 0
	for cell := range g.occupant {
		if g.occupant[cell] = noSlot; !g.Blocked[cell] {
			free++
		}
	}
	if spec.Agents > free {
		return fmt.Errorf("there are %d agents for %d free cells; use fewer agents or a larger grid", spec.Agents, free)
	}
	g.spec, s.grid, s.kind, s.corner, s.width = spec, g, gridSpace, spec.Min, width
	return nil
}

// placeOnGrid puts the first agents in their cells.
func (s *Sim) placeOnGrid(spec Grid) error {
	for slot, c := range spec.Start {
		cell, err := s.grid.findFree(c, false)
		if err != nil {
			return fmt.Errorf("agent %d: %w", slot+1, err)
		}
		s.grid.occupy(int32(slot), cell)
	}
	rest := memory.Make[int32](spec.Agents - len(spec.Start))
	for i := range rest {
		j := s.placement.IntN(i + 1)
		rest[i] = rest[j]
		rest[j] = int32(len(spec.Start) + i)
	}
	clustered := int(math.Round(spec.Clustered * float64(len(rest))))
	var border []int32 // cells next to the cluster, some of them taken since
	for i, slot := range rest {
		cell := int32(anyPlace)
		for i < clustered && len(border) > 0 && (cell == anyPlace || !s.grid.isFree(cell)) {
			j := s.placement.IntN(len(border))
			cell, border[j] = border[j], border[len(border)-1]
			border = border[:len(border)-1]
		}
		if cell == anyPlace || !s.grid.isFree(cell) {
			cell = s.drawPlace(&s.placement) // a walled-in cluster goes on elsewhere
		}
		if s.grid.occupy(slot, cell); i < clustered {
			border = append(border, s.grid.Ring(cell, 1).Open...)
		}
	}
	return nil
}

var errNoGrid = errors.New("only a grid has cells; this scenario's space is another kind")

// Cell returns an agent's cell.
func (s *Sim) Cell(a Agent) (Cell, error) {
	if s.grid == nil {
		return Cell{}, errNoGrid
	}
	slot, err := s.slotOf(a)
	if err != nil {
		return Cell{}, err
	}
	return s.cell(s.grid.cellOf[slot]), nil
}

// Occupant returns the agent in a cell, or Nobody.
func (s *Sim) Occupant(c Cell) (Agent, error) {
	if s.grid == nil {
		return Nobody, errNoGrid
	}
	cell, err := s.grid.find(c, true)
	if err != nil || s.grid.occupant[cell] == noSlot {
		return Nobody, err
	}
	return s.agentIn(s.grid.occupant[cell]), nil
}

func (s *Sim) ring(c Cell, ring int) (*lattice.Ring, error) {
	if s.grid == nil {
		return nil, errNoGrid
	}
	if ring < 1 || ring > farthestRing {
		return nil, fmt.Errorf("the ring is %d; it must be from 1 to %d", ring, farthestRing)
	}
	cell, err := s.grid.find(c, true)
	if err != nil {
		return nil, err
	}
	return s.grid.Ring(cell, ring), nil
}

func (s *Sim) ringCells(c Cell, ring int, onlyFree bool) ([]Cell, error) {
	r, err := s.ring(c, ring)
	if err != nil {
		return nil, err
	}
	cells := make([]Cell, 0, len(r.Open))
	for _, cell := range r.Open {
		if !onlyFree || s.grid.isFree(cell) {
			cells = append(cells, s.cell(cell))
		}
	}
	return cells, nil
}

// Ring lists the cells, obstacles aside, that are a number of steps from a
// cell. Ring 1 is the 8 around it.
func (s *Sim) Ring(c Cell, ring int) ([]Cell, error) { return s.ringCells(c, ring, false) }

// FreeCells lists the cells of a Ring that hold no agent.
func (s *Sim) FreeCells(c Cell, ring int) ([]Cell, error) { return s.ringCells(c, ring, true) }

// CountFree counts the FreeCells.
func (s *Sim) CountFree(c Cell, ring int) (int, error) {
	r, err := s.ring(c, ring)
	if err != nil {
		return 0, err
	}
	return len(s.freeIn(r)), nil
}

// RandomFreeCell returns one of the FreeCells, or false if there is none.
func (s *Sim) RandomFreeCell(c Cell, ring int) (Cell, bool, error) {
	r, err := s.ring(c, ring)
	if err != nil {
		return Cell{}, false, err
	}
	free := s.freeIn(r)
	if len(free) == 0 {
		return Cell{}, false, nil
	}
	return s.cell(free[s.stream().IntN(len(free))]), true, nil
}

// freeIn lists a ring's free cells, until the next call.
func (s *Sim) freeIn(r *lattice.Ring) []int32 {
	g := s.grid
	g.free = slices.Grow(g.free[:0], len(r.Open))[:len(r.Open)]
	n := 0
	for _, cell := range r.Open { // without a branch to mispredict
		g.free[n] = cell
		n += int(uint32(g.occupant[cell]) >> 31)
	}
	return g.free[:n]
}

// CountInRing counts the agents of a state in a Ring, without those from whom
// obstacles block the contact.
func (s *Sim) CountInRing(c Cell, ring int, state string) (int, error) {
	index, err := s.stateOrAny(state)
	if err != nil {
		return 0, err
	}
	r, err := s.ring(c, ring)
	if err != nil {
		return 0, err
	}
	n := 0
	for _, cell := range r.InContact {
		if slot := s.grid.occupant[cell]; slot != noSlot && (input{index: index}).covers(s.census.State[slot]) {
			n++
		}
	}
	return n, nil
}

// MoveToCell moves an agent to any free cell.
func (s *Sim) MoveToCell(a Agent, c Cell) error {
	if here, err := s.Cell(a); err != nil || here == c {
		return err
	}
	cell, err := s.grid.findFree(c, true)
	if err != nil {
		return err
	}
	slot := s.findSlot(a)
	state := s.census.State[slot]
	listeners := s.listeners[state]
	if s.unplanned {
		listeners = nil
	}
	// To its contacts, the agent dies in one cell and is born in the other.
	s.grid.vacate(slot)
	for _, c := range listeners {
		if c.near[state] {
			c.tellContacts(slot, state, gone)
		}
	}
	s.grid.occupy(slot, cell)
	for _, c := range listeners {
		if c.near[state] {
			c.tellContacts(slot, gone, state)
		}
		if c.rule.from == state && c.followsPlace() {
			c.seat(slot)
		}
	}
	s.noteMove(slot, state)
	return nil
}

// AddAgentInCell adds an agent in a free cell.
func (s *Sim) AddAgentInCell(state string, c Cell) (Agent, error) {
	if s.grid == nil {
		return Nobody, errNoGrid
	}
	cell, err := s.grid.findFree(c, true)
	if err != nil {
		return Nobody, err
	}
	return s.addAgent(state, cell)
}
