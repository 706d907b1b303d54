package scenario

import (
	"fmt"
	"slices"

	lua "github.com/yuin/gopher-lua"

	"epish/engine"
	"epish/internal/base/spell"
	"epish/luabind/internal/api"
	"epish/luabind/internal/sims"
)

var (
	byGroupType = &api.Type{Name: "table<integer|string, integer|string>", Want: "a table of counts by group", Accepts: func(v lua.LValue) bool {
		table, ok := v.(*lua.LTable)
		for key := range api.Pairs(table) {
			if number, numbered := key.(lua.LNumber); !numbered || number < 1 || table.RawGet(max(number-1, 1)) == lua.LNil {
				return ok
			}
		}
		return false
	}}
	initType = api.Either(
		api.MapOf(api.Either(sims.Amount, byGroupType, api.ListOf(api.NodeName)).
			Called(`a whole number of agents, a share such as "1%", a list of names such as { "a", "b" }, or counts by group such as { child = 10 }`)),
		api.Func("fun(a: Agent, sim: Sim): string?"),
	).Called("a table such as { I = 10 }, or a function")
)

func (s *spec) readInit(v api.Value) error {
	s.initEach = v.Function()
	groups, counted := groupsOf(s.space)
	for state, who := range v.Entries() {
		switch {
		case !slices.Contains(s.model.states, state):
			return spell.Unknown("state", state, s.model.states)
		case !who.Is(api.Table):
			s.addInit(engine.Init{State: state}, who)
		case who.Is(byGroupType) || (counted && who.Table().RawGetInt(1).Type() == lua.LTNumber):
			if err := s.readInitByGroup(state, who, groups); err != nil {
				return err
			}
		default:
			s.plain.Init = append(s.plain.Init, engine.Init{State: state, Names: api.Each(who, api.Value.Name)})
		}
	}
	return nil
}

func (s *spec) addInit(init engine.Init, amount api.Value) {
	if init.Count = amount.Int(); amount.Is(api.String) {
		init.Share = sims.Share(amount)
	}
	s.plain.Init = append(s.plain.Init, init)
}

// readInitByGroup takes a list with a count for every group to be in the groups' order.
func (s *spec) readInitByGroup(state string, who api.Value, groups []string) error {
	inOrder, i := !who.Is(byGroupType) && who.Table().Len() == len(groups), 0
	if !who.Is(byGroupType) && areShuffledNumbers(groups) {
		return fmt.Errorf(`%s is a list, whose places are not the groups' numbers (%s); name each group as text, as in { ["%s"] = 10 }`, state, showNames(groups), groups[0])
	}
	for group, value := range who.Entries() {
		if i++; inOrder {
			group = groups[i-1]
		}
		amount, err := api.Check(sims.Amount, value.Lua, state+"."+group)
		if err == nil && group == "" {
			err = fmt.Errorf("a key of %s is no group's name; write it as in { child = 10 }", state)
		}
		if err != nil {
			return err
		}
		s.addInit(engine.Init{State: state, Group: group}, amount)
	}
	return nil
}

// groupsOf lists a space's groups, if it is known to have any.
func groupsOf(v lua.LValue) ([]string, bool) {
	if s, ok := spaceClass.From(v); ok {
		if groups, ok := s.plain.(engine.Groups); ok {
			return groups.Names(), true
		}
	}
	return nil, false
}
