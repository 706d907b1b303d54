package sims

import (
	"slices"

	lua "github.com/yuin/gopher-lua"

	"epish/engine"
	"epish/luabind/internal/api"
)

// Module declares the members of sim and of agents.
func Module() api.Module {
	return api.Module{
		Functions: slices.Concat(
			queryMethods(), changeMethods(), holdMethods(), edgeMethods(), placeMethods(), gridMethods(), liveMethods(), agentMethods(), agentGridMethods()),
		Properties: slices.Concat(simProperties(), agentProperties()),
	}
}

// The beginnings of the examples.
const (
	onGraph = `local sim = epi.start {
  model = epi.models.sir { beta = 0.5, gamma = 1 },
  space = epi.graph.ring { n = 20 }, init = { I = { 1, 2 } },
}
`
	amongWalkers = `local sim = epi.start {
  model = epi.models.sir { beta = 0.5, gamma = 1 },
  space = epi.space.places { graph = epi.graph.ring { n = 5 }, agents = 20, move_rate = 1 }, init = { I = 2 },
}
`
	onGrid = `local sim = epi.start {
  model = epi.models.sir { beta = 0.5, gamma = 1 },
  space = epi.space.grid { width = 8, height = 8, agents = 20 }, init = { I = 5 },
}
`
)

// simMethod declares a method of sim.
func simMethod(f api.Function, run func(api.Call, *Replicate) (lua.LValue, error)) api.Function {
	f.Of = Sim.Class
	f.Run = func(c api.Call) (lua.LValue, error) {
		r := Sim.Self(c)
		if err := r.available(); err != nil {
			return nil, err
		}
		if r.live != nil && !r.live.entered {
			defer r.enter(c.Host())()
		}
		return run(c, r)
	}
	return f
}

// agentMethod declares a method of agents.
func agentMethod(f api.Function, run func(api.Call, *Replicate, engine.Agent) (lua.LValue, error)) api.Function {
	f.Of = Agent.Class
	f.Run = func(c api.Call) (lua.LValue, error) {
		a := Agent.Self(c)
		if err := a.available(); err != nil {
			return nil, err
		}
		if r := a.owner; r.live != nil && !r.live.entered {
			defer r.enter(c.Host())()
		}
		return run(c, a.owner, a.id)
	}
	return f
}
