package engine

import (
	"errors"
	"fmt"

	"epish/engine/internal/check"
	"epish/engine/internal/model"
	"epish/engine/internal/space"
)

// Contact is one of an agent's edges.
type Contact struct {
	Agent  Agent
	Weight float64
	Layer  string
	// Incoming marks a directed edge that points at the agent.
	Incoming bool
}

// Contacts lists the agents whom an agent can reach now, in any space.
func (s *Sim) Contacts(a Agent) ([]Contact, error) {
	return s.listEdges(a, s.world.Contacts.Out, false, false)
}

// Sources lists the agents who can reach an agent now. It differs from Contacts
// only on a directed graph.
func (s *Sim) Sources(a Agent) ([]Contact, error) {
	return s.listEdges(a, s.world.Contacts.In, true, false)
}

// Edges lists each of an agent's edges once, in layers that are switched off too,
// but for those that an isolation holds.
func (s *Sim) Edges(a Agent) ([]Contact, error) {
	return s.listBothWays(a, s.world.Contacts.Out, s.world.Contacts.In)
}

// HeldEdges lists the edges that an agent lacks while it or their other end is isolated.
func (s *Sim) HeldEdges(a Agent) ([]Contact, error) {
	if edges := s.world.Contacts.Edges; edges != nil {
		return s.listBothWays(a, edges.HeldOut, edges.HeldIn)
	}
	return s.listEdges(a, func(_ int32, row *space.Row) { *row = space.Row{} }, false, false)
}

type rowReader func(slot int32, row *space.Row)

func (s *Sim) listBothWays(a Agent, readOut, readIn rowReader) ([]Contact, error) {
	out, err := s.listEdges(a, readOut, false, true)
	if err != nil || !s.world.Contacts.Layout.Directed {
		return out, err
	}
	in, err := s.listEdges(a, readIn, true, true)
	return append(out, in...), err
}

func (s *Sim) listEdges(a Agent, read rowReader, incoming, switchedOffToo bool) ([]Contact, error) {
	agents, layout := s.world.Agents, &s.world.Contacts.Layout
	slot, err := agents.SlotOf(a)
	if err != nil {
		return nil, err
	}
	var row space.Row
	read(slot, &row)
	contacts := make([]Contact, 0, len(row.Ends))
	for i, other := range row.Ends {
		if agents.State(other) == model.Gone || (!switchedOffToo && s.world.Contacts.Layers.IsOff(row.Layer(i))) {
			continue
		}
		contact := Contact{Agent: agents.AgentIn(other), Weight: row.Weight(i), Incoming: incoming && layout.Directed}
		if layout.Layers != nil {
			contact.Layer = layout.Layers[row.Layer(i)]
		}
		contacts = append(contacts, contact)
	}
	return contacts, nil
}

// AddEdge joins two agents, and reports false if they were joined in that layer
// already. The layer is "" on a graph without layers. An edge of someone who is
// isolated waits for their return, and timed contacts no longer end this one.
func (s *Sim) AddEdge(from, to Agent, weight float64, layer string) (bool, error) {
	contacts := &s.world.Contacts
	e, err := s.edgeBetween(from, to)
	if err = errors.Join(err, check.NotNegative("the weight", weight)); err != nil {
		return false, err
	}
	if from == to {
		return false, fmt.Errorf("agent %s cannot be its own contact; give two agents", s.AgentName(from))
	}
	if layer != "" || contacts.Layout.Layers != nil {
		index, err := contacts.Layers.Named(layer)
		if e.Layer = uint8(index); err != nil {
			return false, err
		}
	}
	return contacts.Edges.AddEdge(space.WeightedEdge{Edge: e, Weight: weight}), nil
}

// RemoveEdge parts two agents in a layer or, if that is "", in all of them. It
// reports whether they were joined. Neither the end of an isolation nor a timed
// contact joins them again.
func (s *Sim) RemoveEdge(from, to Agent, layer string) (bool, error) {
	contacts := &s.world.Contacts
	e, err := s.edgeBetween(from, to)
	first, end := 0, max(len(contacts.Layout.Layers), 1)
	if err == nil && layer != "" {
		first, err = contacts.Layers.Named(layer)
		end = first + 1
	}
	if err == nil {
		err = contacts.Edges.StoreEdges()
	}
	removed := false
	for index := first; index < end && err == nil; index++ {
		e.Layer = uint8(index)
		removed = contacts.Edges.RemoveEdge(e) || removed
	}
	return removed, err
}

func (s *Sim) edgeBetween(from, to Agent) (e space.Edge, err error) {
	if s.world.Contacts.Edges == nil && s.counts == nil {
		return e, errors.New("moving agents have no edges, since their places decide their contacts; move them instead")
	}
	if e.From, err = s.world.Agents.SlotOf(from); err == nil {
		e.To, err = s.world.Agents.SlotOf(to)
	}
	return e, err
}

// SetLayer switches all the edges of a layer on or off. One that a hold closes
// stays off until that is released.
func (s *Sim) SetLayer(name string, on bool) error {
	layers := &s.world.Contacts.Layers
	layer, err := layers.Named(name)
	switch {
	case err != nil:
	case on:
		layers.Reopen(space.OwnSwitch, layer)
	default:
		layers.Close(space.OwnSwitch, layer)
	}
	return err
}
