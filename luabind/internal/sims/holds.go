package sims

import (
	"fmt"

	lua "github.com/yuin/gopher-lua"

	"epish/engine"
	"epish/luabind/internal/api"
)

func holdMethods() []api.Function {
	layers := api.Either(api.String, api.ListOf(api.String))
	return []api.Function{
		simMethod(api.Function{
			Name: "hold", Returns: "integer",
			Params: api.Options(
				optional("close", layers, "Layers, which are off while any hold closes them."),
				optional("scale", api.MapOf(api.NotNegative), "A factor for each parameter. Those of all holds multiply."),
				optional("isolate", someAgents, "Agents on a graph, whose edges are out of use while any hold isolates them."),
				optional("keep", layers, "The layers in which those agents' edges stay in use."),
			),
			Help: "Makes a change that lasts until it is released, and returns its number. " +
				"Holds may overlap and end in any order, and none undoes another or what an action has done meanwhile.",
			Example: onGraph + "sim:hold { scale = { beta = 0.2 }, isolate = sim:agents(\"I\") }\nprint(sim.params.beta, sim:agent(1).degree)",
		}, hold),
		simMethod(api.Function{
			Name: "release", Params: []api.Field{required("hold", api.Natural, "What sim:hold returned.")},
			Help:    "Ends a hold.",
			Example: onGraph + "local hold = sim:hold { scale = { beta = 0 } }\nsim:advance(1):release(hold)",
		}, func(c api.Call, r *Replicate) (lua.LValue, error) { return nil, r.sim.Release(c.Arg(0).Int()) }),
		simMethod(api.Function{
			Name: "unscaled", Params: []api.Field{required("name", api.String, "")}, Returns: "number",
			Help:    "Returns the value that a parameter would have without the holds, which is the one that sim:set_param changes.",
			Example: onGraph + "sim:hold { scale = { beta = 0.2 } }\nprint(sim.params.beta, sim:unscaled(\"beta\"))",
		}, func(c api.Call, r *Replicate) (lua.LValue, error) {
			delete(r.scaledReads, c.Arg(0).Text())
			x, err := r.sim.Unscaled(c.Arg(0).Text())
			return lua.LNumber(x), err
		}),
	}
}

func hold(c api.Call, r *Replicate) (lua.LValue, error) {
	isolated, err := r.agentsOf(c.Option("isolate"))
	if err != nil {
		return nil, err
	}
	spec := engine.Hold{Close: c.Option("close").Texts(), Keep: c.Option("keep").Texts()}
	if c.Option("isolate").Given() {
		spec.Isolate = isolated
	}
	if scale := c.Option("scale"); scale.Given() {
		spec.Scale = map[string]float64{}
		for name, factor := range scale.Entries() {
			spec.Scale[name] = factor.Number()
		}
	}
	id, err := r.sim.Hold(spec)
	return api.Int(id), err
}

func (r *Replicate) noteRead(c api.Call, param string, value float64) {
	if unscaled, _ := r.sim.Unscaled(param); unscaled != value {
		if r.scaledReads == nil {
			r.scaledReads = map[string]string{}
		}
		r.scaledReads[param] = c.Where()
	}
}

// checkNotRescaled refuses a new value that may have come from the scaled one, in
// the same action or on the same line of the script: the factor would count twice.
func (r *Replicate) checkNotRescaled(c api.Call, param string) error {
	if where, read := r.scaledReads[param]; read && (r.acting > 0 || where == c.Where()) {
		return fmt.Errorf("%[1]s is scaled by a lockdown or another hold, so a value made from sim.params.%[1]s would be scaled twice; "+
			"read sim:unscaled(%[1]q) last before you set it, or use sim:hold { scale = ... }", param)
	}
	return nil
}
