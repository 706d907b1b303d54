package engine

import (
	"cmp"
	"errors"

	"epish/engine/internal/space/grid"
	"epish/engine/internal/space/grid/lattice"
)

func (s *Sim) grid() (*grid.Grid, error) {
	if g, ok := s.world.Contacts.Space.(*grid.Grid); ok {
		return g, nil
	}
	return nil, errors.New("only a grid has cells; this scenario's space is another kind")
}

func (s *Sim) onGrid(a Agent) (g *grid.Grid, slot int32, err error) {
	if g, err = s.grid(); err == nil {
		slot, err = s.world.Agents.SlotOf(a)
	}
	return g, slot, err
}

func (s *Sim) ring(c Cell, ring int) (g *grid.Grid, r *lattice.Ring, err error) {
	if g, err = s.grid(); err == nil {
		r, err = g.Ring(c, ring)
	}
	return g, r, err
}

// Cell returns an agent's cell.
func (s *Sim) Cell(a Agent) (Cell, error) {
	g, slot, err := s.onGrid(a)
	if err != nil {
		return Cell{}, err
	}
	return g.CellOf(slot), nil
}

// Occupant returns the agent in a cell, or Nobody.
func (s *Sim) Occupant(c Cell) (Agent, error) {
	g, err := s.grid()
	if err != nil {
		return Nobody, err
	}
	return g.Occupant(c)
}

// Ring lists the cells, obstacles aside, that are a number of steps from a
// cell. Ring 1 is the 8 around it.
func (s *Sim) Ring(c Cell, ring int) ([]Cell, error) {
	g, r, err := s.ring(c, ring)
	if err != nil {
		return nil, err
	}
	return g.Cells(r.Open), nil
}

// FreeCells lists the cells of a Ring that hold no agent.
func (s *Sim) FreeCells(c Cell, ring int) ([]Cell, error) {
	g, r, err := s.ring(c, ring)
	if err != nil {
		return nil, err
	}
	return g.Cells(g.FreeIn(r)), nil
}

// CountFree counts the FreeCells.
func (s *Sim) CountFree(c Cell, ring int) (int, error) {
	g, r, err := s.ring(c, ring)
	if err != nil {
		return 0, err
	}
	return len(g.FreeIn(r)), nil
}

// RandomFreeCell returns one of the FreeCells, or false if there is none.
func (s *Sim) RandomFreeCell(c Cell, ring int) (Cell, bool, error) {
	g, r, err := s.ring(c, ring)
	if err != nil {
		return Cell{}, false, err
	}
	free := g.FreeIn(r)
	if len(free) == 0 {
		return Cell{}, false, nil
	}
	return g.Cell(free[s.world.Streams.Current().IntN(len(free))]), true, nil
}

// CountInRing counts the agents of a state in a Ring, without those from whom
// obstacles block the contact.
func (s *Sim) CountInRing(c Cell, ring int, state string) (int, error) {
	f, noState := s.model.Filter(state)
	g, r, err := s.ring(c, ring)
	if noState != nil || err != nil {
		return 0, cmp.Or(noState, err)
	}
	return g.CountIn(r, f), nil
}

// MoveToCell moves an agent to any free cell.
func (s *Sim) MoveToCell(a Agent, c Cell) error {
	g, slot, err := s.onGrid(a)
	if err != nil {
		return err
	}
	return g.MoveTo(slot, c)
}

// AddAgentInCell adds an agent in a free cell.
func (s *Sim) AddAgentInCell(state string, c Cell) (Agent, error) {
	g, err := s.grid()
	if err != nil {
		return Nobody, err
	}
	cell, err := g.FindFree(c)
	if err != nil {
		return Nobody, err
	}
	return s.world.AddAgent(state, cell)
}
