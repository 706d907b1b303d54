package sims

import (
	"errors"
	"slices"

	lua "github.com/yuin/gopher-lua"

	"epish/engine"
	"epish/luabind/internal/api"
)

var errNoPlaces = errors.New("only walkers have places; this scenario's space is another kind")

func isWalk(sim *engine.Sim) bool {
	_, ok := sim.Space().(engine.Places)
	return ok
}

func (r *Replicate) placeOf(name api.Value) (int, error) {
	if groups, ok := r.sim.Space().(engine.Groups); ok {
		return groups.Find(name.Name())
	}
	places, ok := r.sim.Space().(engine.Places)
	if !ok {
		return 0, errNoPlaces
	}
	return api.FindNode(places.Graph, "place", name.Name())
}

func agentPlace(_ api.Call, view *engine.View) (lua.LValue, error) {
	if !isWalk(view.Sim()) && !isCounted(view.Sim()) {
		return nil, errNoPlaces
	}
	return api.Name(view.Sim().PlaceName(int32(view.Place()))), nil
}

// placeMethod declares a method of sim whose first argument is a place.
func placeMethod(f api.Function, run func(api.Call, *Replicate, int) (lua.LValue, error)) api.Function {
	f.Params = append([]api.Field{required("place", api.NodeName, "")}, f.Params...)
	f.Example = amongWalkers + f.Example
	return simMethod(f, func(c api.Call, r *Replicate) (lua.LValue, error) {
		place, err := r.placeOf(c.Arg(0))
		if err != nil {
			return nil, err
		}
		return run(c, r, place)
	})
}

func placeMethods() []api.Function {
	return []api.Function{
		placeMethod(api.Function{
			Name: "occupants", Params: []api.Field{statesParam}, Returns: "Agent[]",
			Help: "Lists the walkers at a place, oldest first.", Example: `print(#sim:occupants(1, "S"))`,
		}, func(c api.Call, r *Replicate, place int) (lua.LValue, error) {
			states, err := r.statesOf(c.Arg(1))
			if err != nil {
				return nil, err
			}
			ids, err := r.sim.Occupants(place, engine.AnyState)
			slices.Sort(ids)
			return r.agentList(c, slices.DeleteFunc(ids, func(id engine.Agent) bool { return !r.isIn(states, id) }), err)
		}),
		placeMethod(api.Function{
			Name: "set_open", Params: []api.Field{required("open", api.Boolean, "")},
			Help:    "Opens or closes a place. Walkers choose among the open places next to theirs, and those inside a closed one leave as usual.",
			Example: "sim:set_open(3, false)",
		}, func(c api.Call, r *Replicate, place int) (lua.LValue, error) {
			return nil, r.sim.SetOpen(place, c.Arg(1).Bool())
		}),
		placeMethod(api.Function{
			Name:   "set_place_attr",
			Params: []api.Field{required("name", api.String, "An attribute of the graph's nodes or of the groups, or a parameter that this one is to override."), valueParam},
			Help:   "Sets an attribute of a place, or of a group.", Example: `sim:set_place_attr(3, "beta", 0.1)`,
		}, func(c api.Call, r *Replicate, place int) (lua.LValue, error) {
			value, _ := ValueOf(c.Arg(2).Lua)
			return nil, r.sim.SetPlaceAttr(place, c.Arg(1).Text(), value)
		}),
	}
}
