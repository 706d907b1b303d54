package scenario

import (
	"errors"
	"fmt"
	"strings"

	lua "github.com/yuin/gopher-lua"

	"epish/engine"
	"epish/luabind/internal/api"
	"epish/luabind/internal/sims"
)

var (
	quantityFunc = api.Func("fun(a: Agent, p: table<string, number>, t: number): number")
	// Quantity is a number, a name, an expression, a curve or a function. The engine checks its range.
	Quantity = api.Either(sims.Formula, quantityFunc).Called("a finite number, the name of a parameter or an attribute, an expression, a curve or a function")

	reactionType = api.Func("fun(a: Agent, sim: Sim, source: Agent?, from: string?, to: string?)")
	changeType   = api.String.Called(`a change such as "S -> I"`)

	ruleType = api.Record(
		api.Field{Name: "1", Type: changeType, Required: true,
			Help: `"S -> I" for a change, "-> S" for a birth, "I ->" for a death, or a state or "*" alone for a clock that runs action.`},
		api.Field{Name: "by", Type: sims.States, Help: "The rule acts through each contact in one of these states."},
		api.Field{Name: "layer", Type: api.String, Help: "Only edges of this layer count, for by, a.near and a.degree."},
		api.Field{Name: "group", Type: api.NodeName, Help: "For a birth on groups: the one that newborns join. Without it, all share them by size."},
		api.Field{Name: "rate", Type: Quantity, Help: "A hazard for each unit of time. For a birth it is a total."},
		api.Field{Name: "max_rate", Type: Quantity, Help: "A bound on a rate function, which may then read the time."},
		api.Field{Name: "prob", Type: Quantity, Help: "A chance for each step or, among walkers, each encounter."},
		api.Field{Name: "after", Type: api.Either(Quantity, api.Dist.Type), Help: "A delay from entering the state or, with by, from the contact's entering its state."},
		api.Field{Name: "branches", Type: api.MapOf(Quantity), Help: "Other states that the agent may go to instead, with their chances."},
		api.Field{Name: "death", Type: Quantity, Help: "The chance that the agent dies instead."},
		api.Field{Name: "action", Type: reactionType, Help: "Runs once the rule has acted."},
	).Named("Rule").Called(`a rule, such as { "I -> R", rate = 1 }`)

	hookType = api.Record(
		api.Field{Name: "1", Type: changeType, Required: true, Help: `The change, where "*" is any state: "S -> I", "* -> R", "-> *" or "I ->".`},
		api.Field{Name: "action", Type: reactionType, Required: true, Help: "Runs after each such change."},
	).Named("Hook").Called(`a hook, such as { "S -> I", action = f }`)
)

// rule is an engine.Rule whose functions are not yet bound.
type rule struct {
	plain                      engine.Rule
	rate, maxRate, prob, after lua.LValue
	branches                   []branch
	action                     *lua.LFunction
	// written is a copy of its table, which only the script's goroutine may read.
	written lua.LValue
}

type branch struct {
	to   string
	prob lua.LValue
}

func readRule(L *lua.LState, v api.Value, where string) (rule, error) {
	r := rule{
		plain: engine.Rule{By: v.Get("by").Texts(), Layer: v.Get("layer").Text(), Group: v.Get("group").Name(), Where: where},
		rate:  v.Get("rate").Lua, maxRate: v.Get("max_rate").Lua, prob: v.Get("prob").Lua, after: v.Get("after").Lua,
		action: v.Get("action").Function(), written: copyTables(L, v.Lua),
	}
	for to, prob := range v.Get("branches").Entries() {
		r.branches = append(r.branches, branch{to, prob.Lua})
	}
	if death := v.Get("death"); death.Given() {
		r.branches = append(r.branches, branch{"", death.Lua})
	}
	text := v.Get("1").Text()
	var err error
	r.plain.From, r.plain.To, err = splitChange(text)
	switch {
	case err != nil:
	case v.Get("by").Given() && len(r.plain.By) == 0:
		err = errors.New("by is an empty list; name the states that it acts through, or leave it out")
	case r.plain.To == engine.AnyState && r.plain.From != engine.AnyState:
		err = errors.New(`"*" cannot be where a rule leads; name a state`)
	}
	return r, locate(where, fmt.Sprintf("rule %q", text), err)
}

// splitChange gives a state with no arrow as both ends.
func splitChange(text string) (from, to string, err error) {
	from, to, hasArrow := strings.Cut(strings.ReplaceAll(text, "→", "->"), "->")
	switch {
	case strings.Contains(to, "->"):
		return "", "", errors.New("it has several arrows; write one rule for each change")
	case !hasArrow && strings.ContainsAny(text, "<>="):
		return "", "", errors.New(`write the arrow as ->, as in "S -> I"`)
	case !hasArrow:
		to = from
	}
	return strings.TrimSpace(from), strings.TrimSpace(to), nil
}

// locate gives an error the line of what it is about.
func locate(where, what string, err error) error {
	if err == nil {
		return nil
	}
	return api.Located(fmt.Errorf("%s: %s: %w", where, what, err))
}

func (r rule) bind(b *sims.Binder) engine.Rule {
	bound, birth, rateRole := r.plain, r.plain.From == "", sims.Tabulated
	if r.maxRate != lua.LNil {
		rateRole = sims.Bounded
	}
	bound.Rate = bindQuantity(b, r.rate, rateRole, birth)
	bound.MaxRate = bindQuantity(b, r.maxRate, sims.Tabulated, birth)
	bound.Prob = bindQuantity(b, r.prob, sims.Tabulated, birth)
	bound.After = bindQuantity(b, r.after, sims.Delay, birth)
	for _, branch := range r.branches {
		bound.Branches = append(bound.Branches, engine.Branch{To: branch.to, Prob: bindQuantity(b, branch.prob, sims.Tabulated, birth)})
	}
	bound.Action = b.Reaction(r.action)
	return bound
}

func bindQuantity(b *sims.Binder, v lua.LValue, role sims.Role, birth bool) engine.Quantity {
	if fn, ok := v.(*lua.LFunction); ok {
		return b.Quantity(fn, role, birth)
	}
	if dist, ok := api.Dist.From(v); ok {
		return dist
	}
	return sims.FormulaOf(v)
}

type hook struct {
	text   string
	plain  engine.Hook
	action *lua.LFunction
}

func readHook(text string, action *lua.LFunction, where string) (hook, error) {
	from, to, err := splitChange(text)
	if err == nil && from == to && from != engine.AnyState {
		err = errors.New(`it names no change; write one like "S -> I", "* -> I", "-> S" or "I ->"`)
	}
	return hook{text, engine.Hook{From: from, To: to, Where: where}, action}, locate(where, fmt.Sprintf("hook %q", text), err)
}

func (h hook) bind(b *sims.Binder) engine.Hook {
	bound := h.plain
	bound.Action = b.Reaction(h.action)
	return bound
}
