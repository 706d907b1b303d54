package sims

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	lua "github.com/yuin/gopher-lua"

	"epish/engine"
	"epish/internal/base/spell"
	"epish/luabind/internal/api"
)

// Sim is the class of what actions are given and epi.start returns.
var Sim = api.NewClass("Sim", "a simulation",
	"One replicate under way. Actions are given it, and epi.start returns one. Every change made through it takes effect at once.",
	api.Behaviour[*Replicate]{})

// String gives the time and the counts.
func (r *Replicate) String() string {
	if r.available() != nil {
		return "a simulation"
	}
	text := fmt.Sprintf("%s at time %.6g, after %d events", cmp.Or(r.binder.script.Scenario.Model.Name, "simulation"), r.sim.Time(), r.sim.Events())
	if why := r.sim.Ended(); why != engine.Running {
		text += fmt.Sprintf(" (ended by %s)", why)
	}
	separator := ": "
	for _, state := range r.sim.States() {
		count, _ := r.sim.Count(state)
		text, separator = fmt.Sprintf("%s%s%s %d", text, separator, state, count), ", "
	}
	return text
}

// Engine returns the engine's side, to be read and not changed.
func (r *Replicate) Engine() (*engine.Sim, error) { return r.sim, r.available() }

func simProperties() []api.Property {
	property := func(name, luaType, help string, get func(api.Call, *Replicate) lua.LValue) api.Property {
		return api.Property{Of: Sim.Class, Name: name, Type: luaType, Help: help, Get: func(c api.Call) (lua.LValue, error) {
			r := Sim.Self(c)
			if err := r.available(); err != nil {
				return nil, err
			}
			return get(c, r), nil
		}}
	}
	return []api.Property{
		property("time", "number", "The simulated time. A condition may not read it.", func(_ api.Call, r *Replicate) lua.LValue {
			r.readTime = true
			return lua.LNumber(r.sim.Time())
		}),
		property("replicate", "integer", "The replicate's number, from 1.", func(_ api.Call, r *Replicate) lua.LValue { return api.Int(r.sim.Replicate()) }),
		property("events", "integer", "The changes of state, births and deaths so far.",
			func(_ api.Call, r *Replicate) lua.LValue { return lua.LNumber(r.sim.Events()) }),
		property("ended", "false|string", `False, or why it has ended: "absorbed", "tmax", "max_events" or "stop".`,
			func(_ api.Call, r *Replicate) lua.LValue {
				if why := r.sim.Ended(); why != engine.Running {
					return lua.LString(why)
				}
				return lua.LFalse
			}),
		property("states", "string[]", "The model's states.", func(c api.Call, r *Replicate) lua.LValue { return api.NewList(c.L, r.sim.States(), api.Text) }),
		property("params", "table<string, number>", "The parameters' present values, the holds' factors included, to be read by name: sim.params.beta.",
			func(_ api.Call, r *Replicate) lua.LValue { return r.params }),
		property("graph", "Graph?", "The graph of agents or of places, as it was at the start. A grid and groups have none.", simGraph),
		property("groups", "(integer|string)[]?", "The names of the groups, if the population is stored as counts.", simGroups),
	}
}

func simGraph(_ api.Call, r *Replicate) lua.LValue {
	switch space := r.sim.Space().(type) {
	case engine.Network:
		return api.Graph.New(space.Graph)
	case engine.Places:
		return api.Graph.New(space.Graph)
	}
	return lua.LNil
}

var statesParam = optional("state", States, "Without it, all states.")

func queryMethods() []api.Function {
	return []api.Function{
		simMethod(api.Function{
			Name: "count", Params: []api.Field{statesParam, optional("group", someGroups, "On groups: only those in this one, or in these.")}, Returns: "integer",
			Help: "Counts the agents in a state, or in several.", Example: onGraph + `print(sim:count("I"), sim:count { "I", "R" }, sim:count())`,
		}, count),
		simMethod(api.Function{
			Name: "agents", Params: []api.Field{statesParam}, Returns: "Agent[]",
			Help: "Lists the agents in a state, or in several, oldest first.", Example: onGraph + `for _, a in ipairs(sim:agents("I")) do print(a.name) end`,
		}, func(c api.Call, r *Replicate) (lua.LValue, error) {
			ids, err := r.agentsIn(c.Arg(0))
			return r.agentList(c, ids, err)
		}),
		simMethod(api.Function{
			Name: "agent", Params: []api.Field{required("name", api.NodeName, "")}, Returns: "Agent",
			Help: "Returns the agent with a name, living or dead.", Example: onGraph + "print(sim:agent(3).near.I)",
		}, func(c api.Call, r *Replicate) (lua.LValue, error) {
			id, err := r.agentOf(c.Arg(0))
			if err != nil {
				return nil, err
			}
			return r.agentObject(id), nil
		}),
		sampleMethod(),
		simMethod(api.Function{
			Name: "snapshot", Returns: "table<string, any[]>",
			Help:    "Lists, for each state, where its agents are: their cells on a grid, their places among walkers, and otherwise their names.",
			Example: onGrid + "for _, cell in ipairs(sim:snapshot().I) do print(cell[1], cell[2]) end",
		}, snapshot),
	}
}

// statesOf reads a States, and returns them without repeats, or nil for all.
func (r *Replicate) statesOf(v api.Value) ([]string, error) {
	states := v.Texts()
	for _, state := range states {
		if state != engine.AnyState && !slices.Contains(r.sim.States(), state) {
			return nil, spell.Unknown("state", state, r.sim.States())
		}
	}
	switch {
	case !v.Given() || slices.Contains(states, engine.AnyState):
		return nil, nil
	case len(states) == 0:
		return nil, errors.New("the list of states is empty; name one, or leave the list out to mean all")
	}
	slices.Sort(states)
	return slices.Compact(states), nil
}

// isIn reports whether an agent is alive and in one of what statesOf returned.
func (r *Replicate) isIn(states []string, id engine.Agent) bool {
	if states == nil || !r.sim.Alive(id) {
		return r.sim.Alive(id)
	}
	state, _ := r.sim.State(id)
	return slices.Contains(states, state)
}

func (r *Replicate) countIn(states []string) (total int) {
	if states == nil {
		states = []string{engine.AnyState}
	}
	for _, state := range states {
		n, _ := r.sim.Count(state)
		total += n
	}
	return total
}

func count(c api.Call, r *Replicate) (lua.LValue, error) {
	if state, ok := c.Arg(0).Lua.(lua.LString); ok && !c.Arg(1).Given() {
		n, err := r.sim.Count(string(state))
		return api.Int(n), err
	}
	states, err := r.statesOf(c.Arg(0))
	if err == nil && c.Arg(1).Given() {
		return r.countInGroups(states, c.Arg(1))
	}
	return api.Int(r.countIn(states)), err
}

func (r *Replicate) agentsIn(v api.Value) ([]engine.Agent, error) {
	states, err := r.statesOf(v)
	if err != nil {
		return nil, err
	}
	if len(states) == 1 {
		return r.sim.Agents(states[0])
	}
	ids, err := r.sim.Agents(engine.AnyState)
	return slices.DeleteFunc(ids, func(id engine.Agent) bool { return !r.isIn(states, id) }), err
}

func snapshot(c api.Call, r *Replicate) (lua.LValue, error) {
	if isCounted(r.sim) {
		_, err := r.sim.Agents(engine.AnyState)
		return nil, err
	}
	if err := checkRoom(r.countIn(nil)); err != nil {
		return nil, err
	}
	locate := func(id engine.Agent) lua.LValue { return api.Name(r.sim.AgentName(id)) }
	switch r.sim.Space().(type) {
	case engine.Grid:
		locate = func(id engine.Agent) lua.LValue {
			cell, _ := r.sim.Cell(id)
			return cellTable(c.L, cell)
		}
	case engine.Places:
		locate = func(id engine.Agent) lua.LValue {
			place, _ := r.sim.Place(id)
			return api.Name(r.sim.PlaceName(int32(place)))
		}
	}
	table := c.L.NewTable()
	for _, state := range r.sim.States() {
		ids, _ := r.sim.Agents(state)
		table.RawSetString(state, api.NewList(c.L, ids, locate))
	}
	return api.Strict(table, "sim:snapshot()", "state"), nil
}
