package sims

import (
	"errors"
	"slices"

	lua "github.com/yuin/gopher-lua"

	"epish/engine"
	"epish/luabind/internal/api"
)

const inGroups = `local sim = epi.start {
  model = epi.vaccination.model(epi.models.sir { beta = 0.5, gamma = 0.2 }),
  space = epi.space.groups { names = { "child", "adult" }, sizes = { 2000, 6000 } }, init = { I = 10 },
}
`

var someGroups = api.Either(api.NodeName, api.ListOf(api.NodeName)).Called("a group's name, or a list of them")

func isCounted(sim *engine.Sim) bool {
	_, ok := sim.Space().(engine.Groups)
	return ok
}

func groupsIn(v api.Value) ([]string, error) {
	names := api.Each(v, api.Value.Name)
	if v.Given() && len(names) == 0 {
		return nil, errors.New("the list of groups is empty; name one, or leave the list out to mean all")
	}
	slices.Sort(names)
	return slices.Compact(names), nil
}

func (r *Replicate) countInGroups(states []string, groups api.Value) (lua.LValue, error) {
	names, err := groupsIn(groups)
	if states == nil {
		states = []string{engine.AnyState}
	}
	total := 0
	for _, name := range names {
		for i := 0; i < len(states) && err == nil; i++ {
			var n int
			n, err = r.sim.CountIn(states[i], name)
			total += n
		}
	}
	return api.Int(total), err
}

func simGroups(c api.Call, r *Replicate) lua.LValue {
	if groups, ok := r.sim.Space().(engine.Groups); ok {
		return api.NewList(c.L, groups.Names(), api.Name)
	}
	return lua.LNil
}

func agentGroup(_ api.Call, view *engine.View) (lua.LValue, error) {
	if !isCounted(view.Sim()) {
		return nil, errors.New("only a space from epi.space.groups has groups; this scenario's space is another kind")
	}
	return api.Name(view.Sim().PlaceName(int32(view.Place()))), nil
}

func transferMethod() api.Function {
	return simMethod(api.Function{
		Name: "transfer", Returns: "integer",
		Params: api.Options(
			required("from", States, "The states that agents are picked from."),
			required("to", api.String, "The state that they go to."),
			required("count", Amount, "How many are picked, or all if there are fewer. A share is of those who qualify, rounded to the nearest agent."),
			optional("group", someGroups, "On groups: the only ones to pick from."),
			optional("prob", api.Either(Formula, api.MapOf(Formula)), "The chance that an agent who is picked changes, or a table of them by state. Without it, 1."),
			optional("mark", api.Boolean, "On groups, which have no agents to remember: marks those who are picked, for good."),
			optional("unmarked", api.Boolean, "On groups: passes over those who have been marked."),
		),
		Help:    "Changes the state of agents picked at random, in any space. It returns how many it changed and, with mark, then how many it picked.",
		Example: inGroups + `print(sim:transfer { from = "S", to = "V", count = 1000, group = "adult" })`,
	}, transfer)
}

func transfer(c api.Call, r *Replicate) (lua.LValue, error) {
	groups, err := groupsIn(c.Option("group"))
	if err != nil {
		return nil, err
	}
	count, prob := c.Option("count"), c.Option("prob")
	t := engine.Transfer{
		From: c.Option("from").Texts(), To: c.Option("to").Text(), Count: count.Int(), Groups: groups,
		Mark: c.Option("mark").Bool(), Unmarked: c.Option("unmarked").Bool(), Probs: map[string]engine.Quantity{},
	}
	if count.Is(api.String) {
		t.Share = Share(count)
	}
	for state, chance := range prob.Entries() {
		t.Probs[state] = FormulaOf(chance.Lua)
	}
	if prob.Is(Formula) {
		for _, state := range r.sim.States() {
			t.Probs[state] = FormulaOf(prob.Lua)
		}
	}
	r.beforeEncounter()
	changed, picked, err := r.sim.Transfer(t)
	if err != nil {
		return nil, err
	}
	if c.L.Push(api.Int(changed)); t.Mark {
		c.L.Push(api.Int(picked))
	}
	return nil, nil
}
