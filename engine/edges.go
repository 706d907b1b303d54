package engine

import (
	"epish/engine/internal/links"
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
func (s *Sim) Contacts(a Agent) ([]Contact, error) { return s.listEdges(a, s.edgesOut, false, false) }

// Sources lists the agents who can reach an agent now. It differs from Contacts
// only on a directed graph.
func (s *Sim) Sources(a Agent) ([]Contact, error) { return s.listEdges(a, s.edgesIn, true, false) }

// Edges lists each of an agent's edges once, in layers that are switched off too,
// but for those that an isolation holds.
func (s *Sim) Edges(a Agent) ([]Contact, error) { return s.listBothWays(a, s.edgesOut, s.edgesIn) }

// HeldEdges lists the edges that an agent lacks while it or their other end is isolated.
func (s *Sim) HeldEdges(a Agent) ([]Contact, error) { return s.listBothWays(a, s.held.Out, s.held.In) }

type rowReader func(slot int32, row *links.Row)

func (s *Sim) listBothWays(a Agent, readOut, readIn rowReader) ([]Contact, error) {
	out, err := s.listEdges(a, readOut, false, true)
	if err != nil || !s.links.Directed {
		return out, err
	}
	in, err := s.listEdges(a, readIn, true, true)
	return append(out, in...), err
}

func (s *Sim) listEdges(a Agent, read rowReader, incoming, switchedOffToo bool) ([]Contact, error) {
	slot, err := s.slotOf(a)
	if err != nil {
		return nil, err
	}
	var row links.Row
	read(slot, &row)
	contacts := make([]Contact, 0, len(row.Ends))
	for i, other := range row.Ends {
		if s.census.State[other] == gone || (!switchedOffToo && !s.carries(&row, i, allLayers)) {
			continue
		}
		contact := Contact{Agent: s.agentIn(other), Weight: row.Weight(i), Incoming: incoming && s.links.Directed}
		if layers := s.layerNames(); layers != nil {
			contact.Layer = layers[row.Layer(i)]
		}
		contacts = append(contacts, contact)
	}
	return contacts, nil
}
