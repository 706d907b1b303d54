package sims

import (
	"slices"

	lua "github.com/yuin/gopher-lua"

	"epish/engine"
	"epish/luabind/internal/api"
)

func edgeMethods() []api.Function {
	ends := func(options ...api.Field) []api.Field {
		return []api.Field{required("from", oneAgent, ""), required("to", oneAgent, ""), optional("options", api.Record(options...), "")}
	}
	edit := func(change func(r *Replicate, from, to engine.Agent, options api.Value) (bool, error)) func(api.Call, *Replicate) (lua.LValue, error) {
		return func(c api.Call, r *Replicate) (lua.LValue, error) {
			from, err := r.agentOf(c.Arg(0))
			if err != nil {
				return nil, err
			}
			to, err := r.agentOf(c.Arg(1))
			if err != nil {
				return nil, err
			}
			changed, err := change(r, from, to, c.Arg(2))
			return lua.LBool(changed), err
		}
	}
	return []api.Function{
		simMethod(api.Function{
			Name: "add_edge", Returns: "boolean",
			Params: ends(
				api.Field{Name: "weight", Type: api.NotNegative, Default: lua.LNumber(1), Help: "It multiplies the rates along the edge."},
				optional("layer", api.String, "Its layer, on a graph that has layers.")),
			Help:    "Joins two agents, in this replicate alone. It returns false if they were joined already. The edge outlasts their timed contacts.",
			Example: onGraph + "sim:add_edge(1, 10, { weight = 2 })",
		}, edit(func(r *Replicate, from, to engine.Agent, options api.Value) (bool, error) {
			return r.sim.AddEdge(from, to, options.Get("weight").Number(), options.Get("layer").Text())
		})),
		simMethod(api.Function{
			Name: "remove_edge", Returns: "boolean", Params: ends(optional("layer", api.String, "Without it, every layer.")),
			Help:    "Parts two agents, in this replicate alone. It returns false if they were not joined. Their later timed contacts go too.",
			Example: onGraph + "sim:remove_edge(2, 3)",
		}, edit(func(r *Replicate, from, to engine.Agent, options api.Value) (bool, error) {
			return r.sim.RemoveEdge(from, to, options.Get("layer").Text())
		})),
		simMethod(api.Function{
			Name: "set_layer", Params: []api.Field{required("layer", api.String, ""), required("on", api.Boolean, "")},
			Help: "Switches all the edges of a layer on or off. One that a hold closes stays off until that is released.",
			Example: `local sim = epi.start {
  model = epi.models.sir { beta = 0.5, gamma = 1 },
  space = epi.graph.layers { home = epi.graph.ring { n = 20 }, work = epi.graph.erdos_renyi { n = 20, mean_degree = 4 } },
}
sim:set_layer("work", false)
print(sim:agent(1).degree)`,
		}, func(c api.Call, r *Replicate) (lua.LValue, error) {
			return nil, r.sim.SetLayer(c.Arg(0).Text(), c.Arg(1).Bool())
		}),
	}
}

func (r *Replicate) joinBothWays(a, b engine.Agent, layer string) error {
	_, err := r.sim.AddEdge(a, b, 1, layer)
	if network, ok := r.sim.Space().(engine.Network); ok && err == nil && network.Graph.Directed() {
		_, err = r.sim.AddEdge(b, a, 1, layer)
	}
	return err
}

func contactMethods() []api.Function {
	const edgeList = "{ agent: Agent, weight: number, layer: string?, incoming: boolean }[]"
	return []api.Function{
		agentMethod(api.Function{
			Name: "contacts", Params: []api.Field{statesParam}, Returns: "Agent[]",
			Help:    "Lists the agents whom this one can reach now, each once, in any kind of space.",
			Example: onGraph + `sim:set_state(sim:agent(1):contacts("S"), "R")`,
		}, listContacts((*engine.Sim).Contacts)),
		agentMethod(api.Function{
			Name: "sources", Params: []api.Field{statesParam}, Returns: "Agent[]",
			Help:    "Lists the agents who can reach this one now. They differ from its contacts only on a directed graph.",
			Example: onGraph + `print(#sim:agent(3):sources("I"))`,
		}, listContacts((*engine.Sim).Sources)),
		agentMethod(api.Function{
			Name: "edges", Returns: edgeList,
			Help:    "Lists the edges of this agent, those of layers that are switched off too. Only on a directed graph are any incoming.",
			Example: onGraph + "for _, edge in ipairs(sim:agent(1):edges()) do print(edge.agent, edge.weight) end",
		}, listEdges((*engine.Sim).Edges)),
		agentMethod(api.Function{
			Name: "held_edges", Returns: edgeList,
			Help:    "Lists the edges that this agent lacks while it, or their other end, is isolated.",
			Example: onGraph + "sim:hold { isolate = 1 }\nprint(#sim:agent(1):edges(), #sim:agent(1):held_edges())",
		}, listEdges((*engine.Sim).HeldEdges)),
	}
}

func listContacts(list func(*engine.Sim, engine.Agent) ([]engine.Contact, error)) func(api.Call, *Replicate, engine.Agent) (lua.LValue, error) {
	return func(c api.Call, r *Replicate, id engine.Agent) (lua.LValue, error) {
		states, err := r.statesOf(c.Arg(0))
		if err != nil {
			return nil, err
		}
		contacts, err := list(r.sim, id)
		ids := make([]engine.Agent, 0, len(contacts))
		for _, contact := range contacts {
			if r.isIn(states, contact.Agent) {
				ids = append(ids, contact.Agent)
			}
		}
		slices.Sort(ids) // one may be a contact in several layers
		return r.agentList(c, slices.Compact(ids), err)
	}
}

func listEdges(list func(*engine.Sim, engine.Agent) ([]engine.Contact, error)) func(api.Call, *Replicate, engine.Agent) (lua.LValue, error) {
	return func(c api.Call, r *Replicate, id engine.Agent) (lua.LValue, error) {
		contacts, err := list(r.sim, id)
		if err == nil {
			err = checkRoom(len(contacts))
		}
		if err != nil {
			return nil, err
		}
		return r.edgeTables(c, contacts), nil
	}
}

func (r *Replicate) edgeTables(c api.Call, contacts []engine.Contact) lua.LValue {
	return api.NewList(c.L, contacts, func(contact engine.Contact) lua.LValue {
		edge := c.L.CreateTable(0, 4)
		edge.RawSetString("agent", r.agentObject(contact.Agent))
		edge.RawSetString("weight", lua.LNumber(contact.Weight))
		edge.RawSetString("incoming", lua.LBool(contact.Incoming))
		if contact.Layer != "" {
			edge.RawSetString("layer", lua.LString(contact.Layer))
		}
		return edge
	})
}
