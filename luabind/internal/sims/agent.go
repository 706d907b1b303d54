package sims

import (
	"errors"
	"fmt"
	"slices"

	lua "github.com/yuin/gopher-lua"

	"epish/engine"
	"epish/luabind/internal/api"
)

// agent is what an Agent object holds. With the id engine.Nobody it stands for
// whomever the running rate function is about.
type agent struct {
	owner  *Replicate
	id     engine.Agent
	fields *[fieldKinds]*lua.LUserData
}

// Agent is the class of agents.
var Agent = api.NewClass("Agent", "an agent",
	"One agent of a replicate. Each has one object, so agents can be compared and used as keys. "+
		"A function that gives a rate, a probability or a delay can read its fields, and an action can call its methods too.",
	api.Behaviour[*agent]{Assign: refuseAssignment})

func refuseAssignment(_ api.Call, _ *agent, key, _ lua.LValue) error {
	if key == lua.LString("state") {
		return errors.New("cannot assign to an agent's state; call a:set_state(state)")
	}
	return fmt.Errorf("cannot assign to %s of an agent; declare an attribute in the model's attrs, and write a.attr.%s = value", api.Describe(key), key)
}

func (a *agent) String() string {
	if a.id == engine.Nobody || a.owner.available() != nil {
		return "an agent"
	}
	sim := a.owner.sim
	state, err := sim.State(a.id)
	if err != nil {
		state = "dead"
	}
	return fmt.Sprintf("agent %s (%s)", sim.AgentName(a.id), state)
}

var errKept = errors.New("this agent was kept from a call of a rate's function, and stands for nobody now; keep a.name instead")

func (a *agent) available() error {
	err := a.owner.available()
	if err == nil && a.id == engine.Nobody {
		return errKept
	}
	return err
}

// look returns the view through which the agent's fields are read, so that the
// engine knows what a rate depends on.
func (a *agent) look() (*engine.View, error) {
	if a == a.owner.subject {
		return a.owner.view, nil
	}
	if err := a.available(); err != nil {
		return nil, err
	}
	return a.owner.sim.View(a.id)
}

func agentProperty(name, luaType, help string, get func(api.Call, *agent) (lua.LValue, error)) api.Property {
	return api.Property{Of: Agent.Class, Name: name, Type: luaType, Help: help,
		Get: func(c api.Call) (lua.LValue, error) { return get(c, Agent.Self(c)) }}
}

// viewProperty declares a field that a view gives.
func viewProperty(name, luaType, help string, get func(api.Call, *engine.View) (lua.LValue, error)) api.Property {
	return agentProperty(name, luaType, help, func(c api.Call, a *agent) (lua.LValue, error) {
		view, err := a.look()
		if err != nil {
			return nil, err
		}
		value, err := get(c, view)
		if view.Err() != nil {
			return nil, view.Err()
		}
		return value, err
	})
}

func agentProperties() []api.Property {
	group := func(kind fieldKind, luaType, help string) api.Property {
		return agentProperty(fieldNames[kind], luaType, help, func(_ api.Call, a *agent) (lua.LValue, error) { return a.fieldsOf(kind), nil })
	}
	return []api.Property{
		agentProperty("name", "integer|string", "The name of its node or, among walkers and on a grid, its number from 1.", agentName),
		agentProperty("state", "string", "Its state.", agentState),
		agentProperty("alive", "boolean", "False once it has died. Only name can be read after that.",
			func(_ api.Call, a *agent) (lua.LValue, error) {
				if a == a.owner.subject {
					return lua.LTrue, nil
				}
				if err := a.available(); err != nil {
					return nil, err
				}
				return lua.LBool(a.owner.sim.Alive(a.id)), nil
			}),
		viewProperty("degree", "integer", "The number of its contacts. On a directed graph, of those with an edge to it.",
			func(_ api.Call, v *engine.View) (lua.LValue, error) { return api.Int(v.Degree()), nil }),
		group(nearFields, "table<string, integer>", "The number of its contacts in each state, whatever their weights: a.near.I. On groups, of the others in its own."),
		group(totalFields, "table<string, integer>", "The number of all agents in each state: a.total.I."),
		viewProperty("population", "integer", "The number of living agents.",
			func(_ api.Call, v *engine.View) (lua.LValue, error) { return api.Int(v.Total(engine.AnyState)), nil }),
		group(attrFields, "table<string, number|string|boolean>", "Its attributes: a.attr.age. An action can assign to them."),
		viewProperty("time", "number", "The simulated time. A rate that reads it needs a max_rate.",
			func(_ api.Call, v *engine.View) (lua.LValue, error) { return lua.LNumber(v.Time()), nil }),
		viewProperty("place", "integer|string", "The name of the place where a walker is.", agentPlace),
		viewProperty("group", "integer|string", "On groups, where a function's agent stands for all those of a group and state: the group's name.", agentGroup),
		group(placeAttrFields, "table<string, number|string|boolean>", "The attributes of a walker's place: a.place_attr.size."),
		cellProperty("cell", "integer[]", "Its cell on a grid, as { x, y }.", cellTable),
		cellProperty("x", "integer", "Its column on a grid.", func(_ *lua.LState, cell engine.Cell) lua.LValue { return api.Int(cell.X) }),
		cellProperty("y", "integer", "Its row on a grid.", func(_ *lua.LState, cell engine.Cell) lua.LValue { return api.Int(cell.Y) }),
	}
}

func agentName(_ api.Call, a *agent) (lua.LValue, error) {
	r, id := a.owner, a.id
	switch {
	case r.sim == nil:
		return nil, errForeign
	case id == engine.Nobody:
		view, err := a.look()
		if err != nil {
			return nil, err
		}
		if id = view.Agent(); view.Err() != nil {
			return nil, view.Err()
		}
	}
	return api.Name(r.sim.AgentName(id)), nil
}

func agentState(_ api.Call, a *agent) (lua.LValue, error) {
	r := a.owner
	var state string
	var err error
	if a == r.subject {
		state, err = r.view.State(), r.view.Err()
	} else if err = a.available(); err == nil {
		state, err = r.sim.State(a.id)
	}
	if err != nil {
		return nil, err
	}
	return r.stateName(int16(slices.Index(r.sim.States(), state))), nil
}
