package sims

import (
	"errors"
	"math"
	"slices"

	lua "github.com/yuin/gopher-lua"

	"epish/engine"
	"epish/luabind/internal/api"
)

func sampleMethod() api.Function {
	return simMethod(api.Function{
		Name: "sample", Returns: "Agent[]",
		Params: api.Options(
			statesParam,
			api.Field{Name: "count", Type: Amount, Default: lua.LNumber(1), Help: "A share is of all who qualify, rounded to the nearest agent."},
			optional("where", api.Func("fun(a: Agent): boolean"), "Only agents for whom this returns true."),
			optional("from", someAgents, "Only these agents."),
			optional("by", api.OneOf("degree"), "Picks in proportion to the number of contacts."),
		),
		Help:    "Picks different agents at random, or all who qualify if there are too few, in random order.",
		Example: onGraph + `sim:set_state(sim:sample { state = "S", count = 5 }, "R")` + "\nprint(sim)",
	}, sample)
}

// sampler returns up to n different agents, in the order of a random ranking.
type sampler func(n int) ([]engine.Agent, error)

func sample(c api.Call, r *Replicate) (lua.LValue, error) {
	states, err := r.statesOf(c.Option("state"))
	if err != nil {
		return nil, err
	}
	draw, err := r.samplerFor(c, states)
	if err != nil {
		return nil, err
	}
	wanted, amount := c.Option("count").Int(), c.Option("count")
	where := c.Option("where").Function()
	if amount.Is(api.String) {
		wanted = math.MaxInt32
		if where == nil && !c.Option("from").Given() && !c.Option("by").Given() {
			wanted, amount = int(math.Round(Share(amount)*float64(r.countIn(states)))), api.Value{}
		}
	}
	ids, err := takeFitting(draw, wanted, func(id engine.Agent) (bool, error) {
		if fits := r.isIn(states, id); !fits || where == nil {
			return fits, nil
		}
		answer, err := c.Host().Call1(where, r.agentObject(id))
		if err != nil {
			return false, err
		}
		return truth(answer, "where")
	})
	if amount.Is(api.String) {
		ids = ids[:int(math.Round(Share(amount)*float64(len(ids))))]
	}
	return r.agentList(c, ids, err)
}

func (r *Replicate) samplerFor(c api.Call, states []string) (sampler, error) {
	from, byDegree := c.Option("from"), c.Option("by").Given()
	switch {
	case isCounted(r.sim): // even if it would pick nobody
		_, err := r.sim.Sample(engine.AnyState, 0)
		return nil, err
	case from.Given() && byDegree:
		return nil, errors.New("from and by cannot be given together; narrow a sample by degree with where")
	case byDegree:
		return r.sim.SampleByDegree, nil
	case from.Given():
		ids, err := r.agentsOf(from)
		slices.Sort(ids)
		ids = slices.Compact(ids)
		r.sim.Rand().Shuffle(len(ids), func(i, j int) { ids[i], ids[j] = ids[j], ids[i] })
		return func(n int) ([]engine.Agent, error) { return ids[:min(n, len(ids))], nil }, err
	case len(states) == 1:
		return func(n int) ([]engine.Agent, error) { return r.sim.Sample(states[0], n) }, nil
	}
	return func(n int) ([]engine.Agent, error) { return r.sim.Sample(engine.AnyState, n) }, nil
}

// takeFitting draws ever larger samples, passing over agents already judged,
// which is the same as going on through one random ranking of them all.
func takeFitting(draw sampler, wanted int, fits func(engine.Agent) (bool, error)) ([]engine.Agent, error) {
	var taken []engine.Agent
	var judged map[engine.Agent]bool
	for n := min(wanted, math.MaxInt32); len(taken) < wanted; n = 4*n + 8 {
		ids, err := draw(n)
		for i := 0; i < len(ids) && len(taken) < wanted && err == nil; i++ {
			var ok bool
			if !judged[ids[i]] {
				ok, err = fits(ids[i])
			}
			if ok {
				taken = append(taken, ids[i])
			}
		}
		if err != nil || len(ids) < n || len(taken) == wanted {
			return taken, err
		}
		if judged == nil {
			judged = map[engine.Agent]bool{}
		}
		for _, id := range ids {
			judged[id] = true
		}
	}
	return taken, nil
}
