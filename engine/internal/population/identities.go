package population

import (
	"fmt"
	"math"

	"epish/engine/internal/model"
	"epish/engine/internal/storage/reuse"
	"epish/internal/base/memory"
)

// identities tells agents from the slots that they live in. A newborn takes a
// dead agent's slot, so that memory follows the living.
type identities struct {
	names     Names
	originals int
	born      int
	agentAt   []model.Agent         // by slot; empty until the first birth
	newborns  map[model.Agent]int32 // the living ones
	freeSlots []int32
}

// mostNewborns stops a population that explodes before it takes all memory.
const mostNewborns = 20_000_000

func (d *identities) reset(agents int) {
	clear(d.newborns)
	*d = identities{originals: agents, agentAt: d.agentAt[:0], newborns: d.newborns, freeSlots: d.freeSlots[:0]}
}

func (d *identities) copyFrom(other *identities) {
	*d = identities{
		other.names, other.originals, other.born,
		reuse.Slice(d.agentAt, other.agentAt), reuse.Map(d.newborns, other.newborns), reuse.Slice(d.freeSlots, other.freeSlots),
	}
}

// Originals returns the number of agents at the start.
func (d *identities) Originals() int { return d.originals }

// Born returns the number of births.
func (d *identities) Born() int { return d.born }

// NextAgent returns the agent that the next birth will add.
func (d *identities) NextAgent() model.Agent { return model.Agent(d.originals + d.born) }

// AgentIn returns the agent who lives in a slot, or last did.
func (d *identities) AgentIn(slot int32) model.Agent {
	if len(d.agentAt) == 0 {
		return model.Agent(slot)
	}
	return d.agentAt[slot]
}

// AgentsIn is AgentIn for a list.
func (d *identities) AgentsIn(slots []int32) []model.Agent {
	agents := memory.Make[model.Agent](len(slots))
	for i, slot := range slots {
		agents[i] = d.AgentIn(slot)
	}
	return agents
}

// FindSlot returns NoSlot for an agent that is not alive.
func (p *Population) FindSlot(a model.Agent) int32 {
	if a >= 0 && int(a) < p.originals {
		if p.state[a] != model.Gone && p.AgentIn(int32(a)) == a {
			return int32(a)
		}
	} else if slot, ok := p.newborns[a]; ok {
		return slot
	}
	return NoSlot
}

// Alive reports whether an agent has been born and has not died.
func (p *Population) Alive(a model.Agent) bool { return p.FindSlot(a) != NoSlot }

// SlotOf is FindSlot for an agent that must be alive.
func (p *Population) SlotOf(a model.Agent) (int32, error) {
	slot := p.FindSlot(a)
	switch {
	case slot != NoSlot:
		return slot, nil
	case p.Counted():
		return NoSlot, ErrCounted
	case a < 0 || a >= p.NextAgent():
		return NoSlot, fmt.Errorf("there is no agent number %d", a)
	}
	return NoSlot, fmt.Errorf("agent %s has died; check that it is alive first", p.names.Of(a))
}

// SlotForBirth returns an empty slot, which Change must then give a state.
func (p *Population) SlotForBirth() (slot int32, err error) {
	if p.born >= math.MaxInt32-p.originals || p.Living() >= p.originals+mostNewborns {
		return NoSlot, fmt.Errorf("%d agents have been born and %d are alive, which is the limit; slow the births or end the run sooner", p.born, p.Living())
	}
	if p.born == 0 {
		for a := range model.Agent(p.originals) {
			p.agentAt = append(p.agentAt, a)
		}
		if p.newborns == nil {
			p.newborns = map[model.Agent]int32{}
		}
	}
	if n := len(p.freeSlots) - 1; n >= 0 {
		slot, p.freeSlots = p.freeSlots[n], p.freeSlots[:n]
		p.Attrs.Forget(slot)
	} else {
		slot, p.agentAt = p.addSlot(), append(p.agentAt, model.Nobody)
	}
	p.agentAt[slot], p.newborns[p.NextAgent()] = p.NextAgent(), slot
	p.born++
	return slot, nil
}

func (d *identities) freeSlot(slot int32) {
	delete(d.newborns, d.AgentIn(slot))
	d.freeSlots = append(d.freeSlots, slot)
}
