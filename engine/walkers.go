package engine

import (
	"errors"
	"fmt"

	"epish/engine/internal/rooms"
	"epish/engine/internal/storage/alias"
	"epish/engine/internal/storage/attrs"
	"epish/engine/internal/storage/csr"
	"epish/internal/base/memory"
	"epish/internal/base/rng"
)

// walkers is the space of Places.
type walkers struct {
	rooms.Rooms
	data    *csr.Data
	weights *alias.Rows
	// even holds the edges if they are stored and have no weights.
	even   *csr.Rows
	closed map[int32]bool
	random rng.Source
	// moveRule is one of the moves' rules, which are alike but for the state.
	moveRule *rule
	encounters
}

func (w *walkers) isOpen(place int32) bool { return len(w.closed) == 0 || !w.closed[place] }

func (s *Sim) enterPlaces(p Places, w *walkers) error {
	switch {
	case p.Graph == nil || p.Graph.Nodes() == 0:
		return errors.New("the walkers have no places; give a graph with at least one node")
	case dataOf(p.Graph).Timeline != nil:
		return errors.New("places cannot be joined by timed contacts; aggregate them into a weighted graph first")
	case p.MoveRate == nil:
		return errors.New("the walkers have no move_rate; give one")
	case p.Agents < len(p.Start):
		return fmt.Errorf("there are %d first places for %d walkers; give at most one for each", len(p.Start), p.Agents)
	}
	s.kind, s.data, s.places = placesSpace, dataOf(p.Graph), p.Graph
	s.placeAttrs = attrs.Shared(s.data.Attrs)
	if w == nil {
		const bytesEach = 32
		if err := memory.Require(bytesEach*float64(p.Agents), fmt.Sprintf("%d walkers", p.Agents), "use fewer, or fewer workers"); err != nil {
			return err
		}
		w = &walkers{closed: map[int32]bool{}}
	}
	if w.data != s.data {
		if w.data, w.weights, w.even = s.data, nil, nil; s.data.Out.Weights != nil {
			w.weights = alias.New(&s.data.Out)
		} else if !s.data.Complete {
			w.even = &s.data.Out
		}
	}
	clear(w.closed)
	w.Reset(s.data.Nodes, len(s.program.states), p.Agents)
	w.random, w.moveRule = s.root.Split(movePurpose), s.program.rules[len(s.program.rules)-1]
	w.encounters.reset(s.program)
	s.walkers = w
	return nil
}

// placeWalkers puts the first agents, all in the first state, at their places.
func (s *Sim) placeWalkers(p Places) error {
	for slot := range int32(p.Agents) {
		place := s.placement.IntN(s.data.Nodes)
		if int(slot) < len(p.Start) && p.Start[slot] != anyPlace {
			place = p.Start[slot]
		}
		if err := s.checkPlace(place); err != nil {
			return fmt.Errorf("walker %d: %w", slot+1, err)
		}
		s.walkers.Book(slot, int32(place))
		s.walkers.Enter(slot, int32(place), 0)
	}
	return nil
}

func (s *Sim) checkPlace(place int) error {
	switch {
	case s.walkers == nil:
		return errors.New("only walkers have places; this scenario's space is another kind")
	case place < 0 || place >= s.data.Nodes:
		return fmt.Errorf("there is no place number %d; the graph has %d", place, s.data.Nodes)
	}
	return nil
}

// isCommonMove reports whether a rule moves walkers who all share one rate.
func (s *Sim) isCommonMove(r *rule) bool {
	_, constant := s.constant(r.amount)
	return r.moves && constant
}

// commonMoveRate returns the rate of all moves, unless channels run them.
func (s *Sim) commonMoveRate() float64 {
	rate, _ := s.constant(s.walkers.moveRule.amount)
	return rate * float64(s.census.Living())
}

func (s *Sim) walkersMove() bool {
	return s.walkers != nil && (s.moveClock.rate > 0 || s.channelRate > 0)
}

func (s *Sim) walkerChanged(slot int32, from, to uint8) {
	w := s.walkers
	switch {
	case from == gone:
		w.Enter(slot, w.Place(slot), to)
	case to == gone:
		w.Leave(slot, from)
	default:
		w.Change(slot, from, to)
	}
	if w.partners[to] != noPartner {
		w.arrivals = append(w.arrivals, arrival{slot, to})
	}
}

func (s *Sim) occupants(place int32, state int) []int32 {
	var slots []int32
	for each := range uint8(len(s.program.states)) {
		if (input{index: state}).covers(each) {
			slots = append(slots, s.walkers.At(place, each)...)
		}
	}
	return slots
}

// Place returns the node of the graph at which a walker is.
func (s *Sim) Place(a Agent) (int, error) {
	slot, err := s.slotOf(a)
	if err = errors.Join(s.checkPlace(0), err); err != nil {
		return anyPlace, err
	}
	return int(s.placeOf(slot)), nil
}

// Occupants lists the walkers of a state at a place.
func (s *Sim) Occupants(place int, state string) ([]Agent, error) {
	index, err := s.stateOrAny(state)
	if err = errors.Join(s.checkPlace(place), err); err != nil {
		return nil, err
	}
	return s.agentsIn(s.occupants(int32(place), index)), nil
}

// MoveTo moves a walker to any place, open or not, where it has an encounter.
func (s *Sim) MoveTo(a Agent, place int) error {
	slot, err := s.slotOf(a)
	if err = errors.Join(s.checkPlace(place), err); err != nil || s.placeOf(slot) == int32(place) {
		return err
	}
	s.moveWalker(slot, int32(place))
	return s.err
}

// AddAgentAt adds a walker at a place.
func (s *Sim) AddAgentAt(state string, place int) (Agent, error) {
	if err := s.checkPlace(place); err != nil {
		return Nobody, err
	}
	return s.addAgent(state, int32(place))
}

// SetOpen opens or closes a place. Walkers choose among the open places next to
// theirs, and those inside a closed one leave as usual.
func (s *Sim) SetOpen(place int, open bool) error {
	err := s.checkPlace(place)
	switch {
	case err != nil:
	case open:
		delete(s.walkers.closed, int32(place))
	default:
		s.walkers.closed[int32(place)] = true
	}
	return err
}

// SetPlaceAttr sets an attribute of a place. The name is one that the graph
// declares, or a parameter's, which the place then overrides.
func (s *Sim) SetPlaceAttr(place int, name string, value Value) error {
	if err := s.checkPlace(place); err != nil {
		return err
	}
	column, err := s.write(&s.placeAttrs, int32(place), name, value)
	if column >= 0 && !s.unplanned {
		for _, c := range s.channels {
			if c.rule.from != gone && c.followsPlace() {
				for _, slot := range s.walkers.At(int32(place), c.rule.from) {
					c.seat(slot)
				}
			}
		}
	}
	return err
}
