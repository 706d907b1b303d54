package scenario

import (
	"errors"
	"fmt"

	lua "github.com/yuin/gopher-lua"

	"epish/luabind/internal/api"
	"epish/luabind/internal/sims"
)

var onePolicy = func() *api.Type {
	t := api.Record(append(sims.PolicyFields(),
		api.Field{Name: "on", Type: changeType, Help: `It acts after each such change, like a model's hook: "S -> I", "* -> I", "-> *".`},
		api.Field{Name: "action", Type: api.Func("fun(sim: Sim)"), Help: "What it does. With on, it is a function(a, sim, source, from, to)."},
		api.Field{Name: "finish", Type: api.Func("fun(sim: Sim)"), Help: "Runs when a replicate has ended, before the scenario's own finish. It may stand alone."},
	)...).Named("Policy")
	t.Accepts = func(v lua.LValue) bool {
		table, ok := v.(*lua.LTable)
		if !ok {
			return false
		}
		first, _ := table.Next(lua.LNil)
		return first.Type() == lua.LTString || table.RawGetString("action") != lua.LNil
	}
	return t
}()

// Policies is a policy or a list of them. Lists may nest, so that a function
// can return several policies as one.
var Policies = func() *api.Type {
	const deepest = 32
	t := onePolicy.Called(fmt.Sprintf("a policy, since lists of them nest at most %d deep; look for a list that holds itself", deepest))
	for range deepest {
		t = api.Either(onePolicy, api.ListOf(t).Named("Policy[]")).Called("a policy, such as { at = 2, action = f }, or a list of them")
	}
	return t
}()

func (s *spec) readPolicies(c api.Call, v api.Value, path string) error {
	if !v.Is(onePolicy) {
		for i, item := range v.List() {
			if err := s.readPolicies(c, item, fmt.Sprintf("%s[%d]", path, i+1)); err != nil {
				return err
			}
		}
		return nil
	}
	action := v.Get("action").Function()
	where := sims.WhereIs(c, action)
	if finish := v.Get("finish"); finish.Given() {
		s.finish = append(s.finish, finish.Function())
	}
	for key := range v.Entries() {
		if action == nil && key != "finish" {
			return locate(c.Site().Of(path).String(), "policies", errors.New("the policy has no action; give it action = function(sim) ... end"))
		}
	}
	if action == nil {
		return nil
	}
	if on := v.Get("on"); on.Given() {
		for _, field := range sims.PolicyFields() {
			if v.Get(field.Name).Given() {
				return locate(where, "policy", errors.New("it has both on and "+field.Name+"; keep on, and test the rest in its action"))
			}
		}
		h, err := readHook(on.Text(), action, where)
		if s.forecast != nil {
			s.forecast.hooks = append(s.forecast.hooks, h)
			return err
		}
		s.model.hooks = append(s.model.hooks, h)
		return err
	}
	if s.forecast != nil {
		return locate(where, "policies", s.forecast.readPolicy(v, where))
	}
	p, err := sims.ReadPolicy(v, where, 0)
	s.policies = append(s.policies, p)
	return locate(where, "policies", err)
}
