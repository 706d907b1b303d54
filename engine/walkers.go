package engine

import (
	"errors"

	"epish/engine/internal/space"
	"epish/engine/internal/space/places"
)

// placesWith returns the space, if it is of walkers and has a place.
func (s *Sim) placesWith(place int) (*places.Places, error) {
	p, ok := s.world.Contacts.Space.(*places.Places)
	if !ok {
		return nil, errors.New("only walkers have places; this scenario's space is another kind")
	}
	return p, p.CheckPlace(place)
}

func (s *Sim) walkerAndPlace(a Agent, place int) (slot int32, err error) {
	_, noPlace := s.placesWith(place)
	slot, err = s.world.Agents.SlotOf(a)
	return slot, errors.Join(noPlace, err)
}

// Place returns the node of the graph at which a walker is.
func (s *Sim) Place(a Agent) (int, error) {
	slot, err := s.walkerAndPlace(a, 0)
	if err != nil {
		return space.NoPlace, err
	}
	return int(s.world.Contacts.PlaceOf(slot)), nil
}

// Occupants lists the walkers of a state at a place.
func (s *Sim) Occupants(place int, state string) ([]Agent, error) {
	p, noPlace := s.placesWith(place)
	f, err := s.model.Filter(state)
	if err = errors.Join(noPlace, err); err != nil {
		return nil, err
	}
	return s.world.Agents.AgentsIn(p.Occupants(int32(place), f)), nil
}

// MoveTo moves a walker to any place, open or not, where it has an encounter.
func (s *Sim) MoveTo(a Agent, place int) error {
	slot, err := s.walkerAndPlace(a, place)
	if err != nil || s.world.Contacts.PlaceOf(slot) == int32(place) {
		return err
	}
	s.rates.MoveWalker(slot, int32(place))
	return s.world.Clock.Err()
}

// AddAgentAt adds a walker at a place.
func (s *Sim) AddAgentAt(state string, place int) (Agent, error) {
	if _, err := s.placesWith(place); err != nil {
		return Nobody, err
	}
	return s.world.AddAgent(state, int32(place))
}

// SetOpen opens or closes a place. Walkers choose among the open places next to
// theirs, and those inside a closed one leave as usual.
func (s *Sim) SetOpen(place int, open bool) error {
	p, err := s.placesWith(place)
	if err == nil {
		p.SetOpen(int32(place), open)
	}
	return err
}

// SetPlaceAttr sets an attribute of a place or a group. The name is one that the space
// declares, or a parameter's, which the place then overrides.
func (s *Sim) SetPlaceAttr(place int, name string, value Value) error {
	if _, err := s.placesWith(place); err != nil && (place < 0 || place >= s.world.Agents.Groups()) {
		return err
	}
	return s.world.Contacts.PlaceAttrs.Set(int32(place), name, value, s.model.ParamNames)
}
