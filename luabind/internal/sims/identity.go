package sims

import (
	"errors"
	"maps"
	"weak"

	lua "github.com/yuin/gopher-lua"

	"epish/engine"
	"epish/luabind/internal/api"
)

// agentObjects gives each agent one Lua object, so that agents work as keys.
// That of a dead agent is kept only while Lua holds it, so that memory follows
// the living.
type agentObjects struct {
	// first holds those of low numbers for good, which spares most callbacks the map.
	first   []*lua.LUserData
	living  map[engine.Agent]*lua.LUserData
	dead    map[engine.Agent]weak.Pointer[lua.LUserData]
	sweepAt int
}

func (o *agentObjects) object(r *Replicate, id engine.Agent) *lua.LUserData {
	if id < 1<<14 {
		if short := int(id) + 1 - len(o.first); short > 0 {
			o.first = append(o.first, make([]*lua.LUserData, short)...)
		}
		if o.first[id] == nil {
			o.first[id] = Agent.New(&agent{owner: r, id: id})
		}
		return o.first[id]
	}
	if object := o.living[id]; object != nil {
		return object
	}
	if len(o.living) >= o.sweepAt {
		o.sweep(r.sim)
	}
	object := o.dead[id].Value()
	if object == nil {
		object = Agent.New(&agent{owner: r, id: id})
	}
	o.living[id] = object
	return object
}

func (o *agentObjects) sweep(sim *engine.Sim) {
	if o.living == nil {
		o.living, o.dead = map[engine.Agent]*lua.LUserData{}, map[engine.Agent]weak.Pointer[lua.LUserData]{}
	}
	maps.DeleteFunc(o.dead, func(_ engine.Agent, object weak.Pointer[lua.LUserData]) bool { return object.Value() == nil })
	for id, object := range o.living {
		if !sim.Alive(id) {
			o.dead[id] = weak.Make(object)
			delete(o.living, id)
		}
	}
	o.sweepAt = 2*len(o.living) + 4096
}

// agentObject returns nil for engine.Nobody.
func (r *Replicate) agentObject(id engine.Agent) lua.LValue {
	if id == engine.Nobody {
		return lua.LNil
	}
	return r.agents.object(r, id)
}

func (r *Replicate) agentList(c api.Call, ids []engine.Agent, err error) (lua.LValue, error) {
	if err == nil {
		err = checkRoom(len(ids))
	}
	if err != nil {
		return nil, err
	}
	return api.NewList(c.L, ids, r.agentObject), nil
}

var (
	oneAgent   = api.Either(Agent.Type, api.NodeName).Called("an agent or its name")
	someAgents = api.Either(oneAgent, api.ListOf(oneAgent)).Called("an agent, its name or a list of them")
)

// agentOf reads a oneAgent. If none was given it returns engine.Nobody.
func (r *Replicate) agentOf(v api.Value) (engine.Agent, error) {
	a, isAgent := Agent.From(v.Lua)
	switch {
	case !v.Given():
		return engine.Nobody, nil
	case !isAgent:
		return r.sim.Lookup(v.Name())
	case a.owner != r:
		return engine.Nobody, errors.New("the agent belongs to another simulation; pass its name instead, as in a.name")
	case a.id == engine.Nobody:
		return engine.Nobody, errKept
	}
	return a.id, nil
}

// agentsOf reads a someAgents.
func (r *Replicate) agentsOf(v api.Value) ([]engine.Agent, error) {
	items := v.List()
	ids := make([]engine.Agent, len(items))
	for i, item := range items {
		var err error
		if ids[i], err = r.agentOf(item); err != nil {
			return nil, err
		}
	}
	return ids, nil
}

// eachAgent applies change to a someAgents, once all of them have been found.
func (r *Replicate) eachAgent(v api.Value, change func(engine.Agent) error) error {
	ids, err := r.agentsOf(v)
	for i := 0; i < len(ids) && err == nil; i++ {
		err = change(ids[i])
	}
	return err
}
