package groups

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"epish/engine/internal/check"
	"epish/engine/internal/model"
	"epish/engine/internal/population"
	"epish/engine/internal/space"
	"epish/internal/base/ticks"
)

// Move is an engine.Move.
type Move struct {
	Time            float64
	From, To, State string
	Count           int64
	Share           float64
}

func (p *Plan) addMoves(moves []Move) error {
	p.moves, p.stateNames = make([]space.Move, len(moves)), []string{model.AnyState}
	for row, given := range moves {
		m, err := p.checkMove(given)
		if m.Row = int32(row); err != nil {
			return fmt.Errorf("moves[%d]: %w", row+1, err)
		}
		p.moves[row] = m
	}
	// Shares are of the counts from before, so they draw first, group by group. A count
	// from one state must not lose its agents to a count from any.
	turn := func(m space.Move) int {
		switch {
		case m.Share > 0:
			return int(m.From)
		case m.State > 0:
			return len(p.sizes)
		}
		return len(p.sizes) + 1
	}
	slices.SortFunc(p.moves, func(a, b space.Move) int {
		return cmp.Or(cmp.Compare(a.Time, b.Time), turn(a)-turn(b), int(a.Row-b.Row))
	})
	return nil
}

func (p *Plan) checkMove(given Move) (m space.Move, err error) {
	m = space.Move{Time: ticks.Snap(given.Time), Share: given.Share, Count: given.Count}
	end := func(name string) (group int32) {
		if name == "" || err != nil {
			return space.Outside
		}
		group, err = p.Find(name)
		return group
	}
	m.From, m.To = end(given.From), end(given.To)
	state := cmp.Or(given.State, model.AnyState)
	if m.State = int32(slices.Index(p.stateNames, state)); m.State < 0 {
		m.State, p.stateNames = int32(len(p.stateNames)), append(p.stateNames, state)
	}
	switch {
	case err != nil:
	case m.From == space.Outside && m.To == space.Outside:
		err = errors.New("it has neither from nor to; name a group")
	case m.From == m.To:
		err = fmt.Errorf("it is from and to group %q; name two, or leave out from to enter or to to leave", given.From)
	case m.Count != 0 && m.Share != 0:
		err = errors.New("it has both a count and a share; give one of them")
	case m.From == space.Outside && m.Share != 0:
		err = errors.New("it has a share, and no group to take that of; give from, or a count")
	case m.Count > population.MostCounted:
		err = fmt.Errorf("its count is %d; the limit is %g", m.Count, float64(population.MostCounted))
	case len(p.stateNames) > model.MostStates+1:
		err = fmt.Errorf("the moves name more than %d states; check that state is a state's name", model.MostStates)
	default:
		err = cmp.Or(check.NotNegative("its time", m.Time), check.NotNegative("its count", float64(m.Count)), check.Probability("its share", m.Share))
	}
	return m, err
}

// Describe locates a move in an error.
func (p *Plan) Describe(m *space.Move) string { return fmt.Sprintf("moves[%d]", m.Row+1) }

// MoveCount returns the number of dated moves.
func (p *Plan) MoveCount() int { return len(p.moves) }
