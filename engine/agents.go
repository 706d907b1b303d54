package engine

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"epish/engine/internal/storage/attrs"
	"epish/internal/base/memory"
	"epish/internal/base/rng"
	"epish/internal/base/spell"
)

// identities tells agents from the slots that they live in. A newborn takes a
// dead agent's slot, so that memory follows the living.
type identities struct {
	originals int
	born      int
	agentAt   []Agent         // by slot; empty until the first birth
	newborns  map[Agent]int32 // the living ones
	freeSlots []int32
}

func (d *identities) reset(agents int) {
	clear(d.newborns)
	*d = identities{originals: agents, agentAt: d.agentAt[:0], newborns: d.newborns, freeSlots: d.freeSlots[:0]}
}

func (d *identities) agentIn(slot int32) Agent {
	if len(d.agentAt) == 0 {
		return Agent(slot)
	}
	return d.agentAt[slot]
}

func (s *Sim) nameOf(slot int32) string { return s.AgentName(s.agentIn(slot)) }

// findSlot returns noSlot for an agent that is not alive.
func (s *Sim) findSlot(a Agent) int32 {
	if a >= 0 && int(a) < s.originals {
		if s.census.State[a] != gone && s.agentIn(int32(a)) == a {
			return int32(a)
		}
	} else if slot, ok := s.newborns[a]; ok {
		return slot
	}
	return noSlot
}

func (s *Sim) slotOf(a Agent) (int32, error) {
	slot := s.findSlot(a)
	switch {
	case slot != noSlot:
		return slot, nil
	case a < 0 || int(a) >= s.originals+s.born:
		return noSlot, fmt.Errorf("there is no agent number %d", a)
	}
	return noSlot, fmt.Errorf("agent %s has died; check that it is alive first", s.AgentName(a))
}

func (s *Sim) agentsIn(slots []int32) []Agent {
	agents := memory.Make[Agent](len(slots))
	for i, slot := range slots {
		agents[i] = s.agentIn(slot)
	}
	return agents
}

// Alive reports whether an agent has been born and has not died.
func (s *Sim) Alive(a Agent) bool { return s.findSlot(a) != noSlot }

// Lookup returns the agent, living or dead, with a name.
func (s *Sim) Lookup(name string) (Agent, error) {
	if a, ok := s.agentNamed(name); ok && int(a) < s.originals+s.born {
		return a, nil
	}
	if s.agents == nil {
		return Nobody, fmt.Errorf("unknown node or agent %q; they are numbered from 1 to %d", name, s.originals+s.born)
	}
	known := make([]string, min(s.originals, 100_000))
	for i := range known {
		known[i] = s.agents.Name(i)
	}
	return Nobody, spell.Unknown("node", name, known)
}

func (s *Sim) stateOrAny(name string) (int, error) {
	if name == AnyState {
		return anyState, nil
	}
	state, err := s.program.state(name)
	return int(state), err
}

// Count returns the number of agents in a state.
func (s *Sim) Count(state string) (int, error) {
	index, err := s.stateOrAny(state)
	return s.total(index), err
}

// members returns a new list of the slots in a state.
func (s *Sim) members(state int) []int32 {
	if state != anyState {
		return s.census.Members(uint8(state), nil)
	}
	slots := memory.Make[int32](s.census.Living())[:0]
	for slot, state := range s.census.State {
		if state != gone {
			slots = append(slots, int32(slot))
		}
	}
	return slots
}

// Agents lists the agents in a state, oldest first.
func (s *Sim) Agents(state string) ([]Agent, error) {
	index, err := s.stateOrAny(state)
	if err != nil {
		return nil, err
	}
	agents := s.agentsIn(s.members(index))
	if s.born > 0 {
		slices.Sort(agents)
	}
	return agents, nil
}

// Sample returns count different agents of a state, or all if there are fewer,
// in random order.
func (s *Sim) Sample(state string, count int) ([]Agent, error) {
	index, err := s.stateOrAny(state)
	if err = errors.Join(err, notNegative("count", float64(count))); err != nil {
		return nil, err
	}
	random, total, in := s.stream(), s.total(index), input{index: index}
	count = min(count, total)
	// Trying slots at random takes about slots/total tries for each agent.
	if count > total/32 {
		slots := s.members(index)
		for i := range count {
			j := i + random.IntN(total-i)
			slots[i], slots[j] = slots[j], slots[i]
		}
		return s.agentsIn(slots[:count]), nil
	}
	slots, taken := make([]int32, 0, count), make(map[int32]bool, count)
	for len(slots) < count {
		if slot := int32(random.IntN(len(s.census.State))); in.covers(s.census.State[slot]) && !taken[slot] {
			slots, taken[slot] = append(slots, slot), true
		}
	}
	return s.agentsIn(slots), nil
}

// drawAnywhere returns one of a rule's sources other than slot.
func (s *Sim) drawAnywhere(r *rule, slot int32, random *rng.Source) int32 {
	for {
		if other := int32(random.IntN(len(s.census.State))); other != slot && r.isSource[s.census.State[other]] {
			return other
		}
	}
}

// State returns an agent's state.
func (s *Sim) State(a Agent) (string, error) {
	slot, err := s.slotOf(a)
	if err != nil {
		return "", err
	}
	return s.program.states[s.census.State[slot]], nil
}

// SetState moves an agent to a state, unless it is there already.
func (s *Sim) SetState(a Agent, state string) error { return s.Infect(a, state, Nobody) }

// Infect is SetState with a source for the log and the hooks.
func (s *Sim) Infect(a Agent, state string, source Agent) error {
	to, err := s.program.state(state)
	if err != nil {
		return err
	}
	if source != Nobody && int(source) >= s.originals+s.born {
		return fmt.Errorf("there is no agent number %d to be the source", source)
	}
	return s.send(a, to, source)
}

// RemoveAgent kills an agent.
func (s *Sim) RemoveAgent(a Agent) error { return s.send(a, gone, Nobody) }

func (s *Sim) send(a Agent, to uint8, source Agent) error {
	slot, err := s.slotOf(a)
	if err != nil || s.census.State[slot] == to {
		return err
	}
	s.change(slot, to, source)
	s.meet()
	return s.err
}

// AddAgent adds an agent: with no edges unless the graph is complete, at a
// random place, or in a random free cell. It returns Nobody if a grid is full.
func (s *Sim) AddAgent(state string) (Agent, error) { return s.addAgent(state, anyPlace) }

func (s *Sim) addAgent(state string, place int32) (Agent, error) {
	to, err := s.program.state(state)
	if err != nil {
		return Nobody, err
	}
	slot := s.bear(to, place)
	if s.meet(); slot == noSlot {
		return Nobody, s.err
	}
	return s.agentIn(slot), s.err
}

// bear adds an agent and returns its slot, or noSlot if there is no room.
func (s *Sim) bear(state uint8, place int32) int32 {
	if place == anyPlace && s.kind >= placesSpace {
		if place = s.drawPlace(&s.placement); place == anyPlace {
			return noSlot
		}
	}
	if s.born >= math.MaxInt32-s.originals || s.census.Living() >= s.originals+mostNewborns {
		s.fail("", fmt.Errorf("%d agents have been born and %d are alive, which is the limit; slow the births or end the run sooner", s.born, s.census.Living()))
		return noSlot
	}
	slot := s.claimSlot()
	s.lodge(slot, place)
	s.change(slot, state, Nobody)
	s.welcome(slot)
	for i := range s.program.attrs {
		s.giveAttr(i, slot)
	}
	return slot
}

// mostNewborns stops a population that explodes before it takes all memory.
const mostNewborns = 20_000_000

func (s *Sim) claimSlot() int32 {
	if s.born == 0 {
		for a := range Agent(s.originals) {
			s.agentAt = append(s.agentAt, a)
		}
		if s.newborns == nil {
			s.newborns = map[Agent]int32{}
		}
	}
	var slot int32
	if n := len(s.freeSlots) - 1; n >= 0 {
		slot, s.freeSlots = s.freeSlots[n], s.freeSlots[:n]
		for _, column := range s.attrs {
			column.Set(slot, attrs.Missing)
		}
	} else {
		slot, s.agentAt = s.census.AddSlot(), append(s.agentAt, Nobody)
		for _, c := range s.channels {
			if !c.pooled || c.listed {
				c.reserve()
			}
		}
	}
	agent := Agent(s.originals + s.born)
	s.agentAt[slot], s.newborns[agent] = agent, slot
	s.born++
	return slot
}

// freeSlot gives up a dead agent's slot. Its edges stay, inert, until a birth needs it.
func (s *Sim) freeSlot(slot int32) {
	delete(s.holds.isolating, slot)
	delete(s.newborns, s.agentIn(slot))
	s.freeSlots = append(s.freeSlots, slot)
	if s.grid != nil {
		s.grid.vacate(slot)
	}
}
