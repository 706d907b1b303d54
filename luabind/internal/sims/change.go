package sims

import (
	"errors"

	lua "github.com/yuin/gopher-lua"

	"epish/engine"
	"epish/luabind/internal/api"
)

var (
	agentsParam = required("agents", someAgents, "")
	stateParam  = required("state", api.String, "")
	sourceParam = optional("source", oneAgent, "Who caused the change, for the log and the hooks.")
	valueParam  = optional("value", AttrValue, "Without it, the attribute has no value.")
)

func changeMethods() []api.Function {
	return []api.Function{
		simMethod(api.Function{
			Name: "set_state", Params: []api.Field{agentsParam, stateParam, sourceParam},
			Help:    "Moves agents to a state. Those already there are left alone.",
			Example: onGraph + `sim:set_state({ 3, 20 }, "R")` + "\nprint(sim)",
		}, func(c api.Call, r *Replicate) (lua.LValue, error) {
			source, err := r.agentOf(c.Arg(2))
			if _, unknown := r.statesOf(c.Arg(1)); err != nil || unknown != nil {
				return nil, errors.Join(err, unknown)
			}
			r.beforeEncounter()
			return nil, r.eachAgent(c.Arg(0), func(id engine.Agent) error { return r.sim.Infect(id, c.Arg(1).Text(), source) })
		}),
		simMethod(api.Function{
			Name: "set_param", Params: []api.Field{required("name", api.String, ""), required("value", api.Number, "")},
			Help:    "Changes a parameter from now on, in place of any expression or curve. The holds that scale it then scale this value. Delays that have been drawn stay as they are.",
			Example: onGraph + `sim:set_param("beta", sim:unscaled("beta") / 2)`,
		}, func(c api.Call, r *Replicate) (lua.LValue, error) {
			if err := r.checkNotRescaled(c, c.Arg(0).Text()); err != nil {
				return nil, err
			}
			return nil, r.sim.SetParam(c.Arg(0).Text(), c.Arg(1).Number())
		}),
		simMethod(api.Function{
			Name: "set_attr", Params: []api.Field{agentsParam, required("name", api.String, "An attribute, or a parameter that these agents are to override."), valueParam},
			Help:    "Sets an attribute of agents.",
			Example: onGraph + `sim:set_attr(sim:agents("I"), "gamma", 3) -- they recover sooner`,
		}, func(c api.Call, r *Replicate) (lua.LValue, error) {
			return nil, r.eachAgent(c.Arg(0), func(id engine.Agent) error { return r.setAttr(id, c.Arg(1).Text(), c.Arg(2).Lua) })
		}),
		simMethod(api.Function{
			Name: "record", Params: []api.Field{required("name", api.String, ""), required("value", api.Either(api.Number, api.Boolean), "True is kept as 1, and false as 0.")},
			Help:    "Keeps a value, with the time, in the log's measures. It is how values leave a replicate.",
			Example: onGraph + `sim:record("cases", sim:count("I"))`,
		}, func(c api.Call, r *Replicate) (lua.LValue, error) {
			value, _ := ValueOf(c.Arg(1).Lua)
			return nil, r.sim.Record(c.Arg(0).Text(), value.Number)
		}),
		transferMethod(),
		addAgentMethod(),
		simMethod(api.Function{
			Name: "remove_agent", Params: []api.Field{agentsParam},
			Help: "Removes agents, as if they had died.", Example: onGraph + `sim:remove_agent(sim:agents("I"))` + "\nprint(sim)",
		}, func(c api.Call, r *Replicate) (lua.LValue, error) {
			return nil, r.eachAgent(c.Arg(0), r.sim.RemoveAgent)
		}),
		simMethod(api.Function{
			Name: "schedule",
			Params: api.Options(append(PolicyFields(),
				optional("after", api.NotNegative, "Like at, but counted from now."),
				required("action", api.Func("fun(sim: Sim)"), "What it does."))...),
			Help:    "Adds a policy.",
			Example: onGraph + "sim:schedule { after = 0.5, action = function(s) print(s) end }\nsim:advance(1)",
		}, schedule),
		simMethod(api.Function{
			Name: "cancel", Help: "Keeps the policy whose action is running from acting again.",
			Example: onGraph + "sim:schedule { every = 1, action = function(s) print(s.time) s:cancel() end }\nsim:advance(5)",
		}, func(_ api.Call, r *Replicate) (lua.LValue, error) {
			if !r.inPolicy {
				return nil, errors.New("no policy is acting; call it from the action of one with at, every or when")
			}
			r.sim.Cancel()
			return nil, nil
		}),
		simMethod(api.Function{
			Name: "stop", Help: "Ends the replicate, once the running action and the hooks that it sets off are done.",
			Example: onGraph + "sim:schedule { at = 0.1, action = function(s) s:stop() end }\nsim:advance()\nprint(sim.ended)",
		}, func(c api.Call, r *Replicate) (_ lua.LValue, err error) {
			if r.sim.Stop(); r.live != nil && r.acting == 0 { // there is no running action to wait for
				_, err = r.ran(r.sim.Advance(c.Host().Context(), 0))
			}
			return nil, err
		}),
	}
}

// beforeEncounter must come before a change that may make walkers meet, because
// that looks probabilities up in the middle of an action.
func (r *Replicate) beforeEncounter() {
	if len(r.watches) > 0 && r.acting > 0 && isWalk(r.sim) {
		r.refreshIfChanged()
	}
}

func addAgentMethod() api.Function {
	return simMethod(api.Function{
		Name: "add_agent", Returns: "Agent?",
		Params: api.Options(
			optional("state", api.String, "Without it, the first."),
			optional("contacts", someAgents, "On a graph: whom it is joined to, both ways. On a complete graph it meets everyone."),
			optional("layer", api.String, "The layer of those edges."),
			optional("place", api.NodeName, "Among walkers: where it appears. Without it, at a random open place."),
			optional("cell", Cell, "On a grid: where it appears. Without it, in a random free cell."),
			optional("attr", api.MapOf(AttrValue), "Attributes, which replace those that the model gives it."),
		),
		Help:    "Adds an agent and returns it, or nil if there is no room.",
		Example: onGraph + `print(sim:add_agent { state = "S", contacts = sim:sample { count = 2, by = "degree" } })`,
	}, addAgent)
}

func addAgent(c api.Call, r *Replicate) (lua.LValue, error) {
	contacts, err := r.agentsOf(c.Option("contacts"))
	if err != nil {
		return nil, err
	}
	state := r.sim.States()[0]
	if given := c.Option("state"); given.Given() {
		state = given.Text()
	}
	r.beforeEncounter()
	id, err := r.addAt(state, c.Option("place"), c.Option("cell"))
	if err != nil || id == engine.Nobody {
		return lua.LNil, err
	}
	for name, value := range c.Option("attr").Entries() {
		if err := r.setAttr(id, name, value.Lua); err != nil {
			return nil, err
		}
	}
	for _, contact := range contacts {
		if err := r.joinBothWays(id, contact, c.Option("layer").Text()); err != nil {
			return nil, err
		}
	}
	return r.agentObject(id), nil
}

func (r *Replicate) addAt(state string, place, cell api.Value) (engine.Agent, error) {
	switch {
	case place.Given() && cell.Given():
		return engine.Nobody, errors.New("it has both a place and a cell; give one of them")
	case cell.Given():
		return r.sim.AddAgentInCell(state, CellOf(cell))
	case place.Given():
		node, err := r.placeOf(place)
		if err != nil {
			return engine.Nobody, err
		}
		return r.sim.AddAgentAt(state, node)
	}
	return r.sim.AddAgent(state)
}

func agentMethods() []api.Function {
	return append([]api.Function{
		agentMethod(api.Function{
			Name: "set_state", Params: []api.Field{stateParam, sourceParam},
			Help: "Moves the agent to a state, unless it is there already.", Example: onGraph + `sim:agent(3):set_state("I", 2)`,
		}, func(c api.Call, r *Replicate, id engine.Agent) (lua.LValue, error) {
			source, err := r.agentOf(c.Arg(1))
			if err != nil {
				return nil, err
			}
			r.beforeEncounter()
			return nil, r.sim.Infect(id, c.Arg(0).Text(), source)
		}),
		valueMethod(),
		agentMethod(api.Function{
			Name: "remove", Help: "Removes the agent, as if it had died.", Example: onGraph + "sim:agent(3):remove()",
		}, func(_ api.Call, r *Replicate, id engine.Agent) (lua.LValue, error) { return nil, r.sim.RemoveAgent(id) }),
		agentMethod(api.Function{
			Name: "spawn", Params: []api.Field{stateParam, optional("layer", api.String, "The layer of the edge, on a graph that has layers.")}, Returns: "Agent?",
			Help: "Adds an agent beside this one: joined to it by an edge, at its place, or in a random free cell of ring 1. " +
				"It returns the newborn, or nil if there is no such cell.",
			Example: onGrid + `print(sim:agent(1):spawn("S"))`,
		}, spawn),
		agentMethod(api.Function{
			Name: "move", Params: []api.Field{required("to", api.Either(api.NodeName, Cell).Called("a place's name, or a cell written { x, y }"), "")},
			Help:    "Moves a walker to any place, where it has an encounter, or an agent on a grid to any free cell.",
			Example: amongWalkers + "sim:agent(1):move(3)",
		}, move),
	}, contactMethods()...)
}

func spawn(c api.Call, r *Replicate, parent engine.Agent) (lua.LValue, error) {
	state, child := c.Arg(0).Text(), engine.Nobody
	_, err := r.sim.State(parent)
	if _, unknown := r.sim.Count(state); err != nil || unknown != nil {
		return nil, errors.Join(err, unknown)
	}
	switch r.sim.Space().(type) {
	case engine.Grid:
		var cell engine.Cell
		var found bool
		if cell, found, err = r.freeCellNear(parent, 1); found {
			child, err = r.sim.AddAgentInCell(state, cell)
		}
	case engine.Places:
		place, _ := r.sim.Place(parent)
		r.beforeEncounter()
		child, err = r.sim.AddAgentAt(state, place)
	default:
		if child, err = r.sim.AddAgent(state); err == nil {
			err = r.joinBothWays(child, parent, c.Arg(1).Text())
		}
	}
	return r.agentObject(child), err
}

func move(c api.Call, r *Replicate, id engine.Agent) (lua.LValue, error) {
	if to := c.Arg(0); to.Is(api.Table) {
		return nil, r.sim.MoveToCell(id, CellOf(to))
	}
	place, err := r.placeOf(c.Arg(0))
	if err != nil {
		return nil, err
	}
	r.beforeEncounter()
	return nil, r.sim.MoveTo(id, place)
}
