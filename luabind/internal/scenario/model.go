package scenario

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	lua "github.com/yuin/gopher-lua"

	"epish/engine"
	"epish/internal/base/spell"
	"epish/luabind/internal/api"
	"epish/luabind/internal/lua51"
	"epish/luabind/internal/sims"
)

// Definition is what a Model object holds. It never changes.
type Definition struct {
	name   string
	states []string
	params map[string]lua.LValue // each a sims.Formula
	step   float64
	rules  []rule
	attrs  []attr
	hooks  []hook
}

type attr struct {
	name  string
	value lua.LValue
}

// Model is the class of what epi.model returns.
var Model = api.NewClass("Model", "a model from epi.model or epi.models",
	"States, and the rules that move agents between them. It never changes, and runs in any space where its rules make sense.",
	api.Behaviour[*Definition]{})

var paramsType = api.MapOf(sims.Formula)

func modelFields() []api.Field {
	attrType := api.Either(api.Dist.Type, sims.AttrValue, api.Func("fun(a: Agent, sim: Sim): any")).
		Called("a distribution, a number, a string, true, false or a function")
	return []api.Field{
		{Name: "name", Type: api.String, Help: "Logged with each run."},
		{Name: "states", Type: api.ListOf(api.String), Help: "Agents start in the first."},
		{Name: "params", Type: paramsType, Help: "Named numbers, expressions or curves, which rules use and policies can change."},
		{Name: "rules", Type: api.ListOf(ruleType), Help: "How agents change. Rules out of one state compete."},
		{Name: "step", Type: api.Positive, Help: "The time between synchronous steps, at which rules with prob act."},
		{Name: "attrs", Type: api.MapOf(attrType), Help: "Attributes that each agent is given, newborns too, in the order written."},
		{Name: "hooks", Type: api.ListOf(hookType), Help: "Functions that run after a change, whether a rule or an action made it."},
	}
}

func modelFunctions() []api.Function {
	fields := modelFields()
	fields[1].Required = true
	return []api.Function{{
		Name: "epi.model", Params: api.Options(fields...), Returns: "Model",
		Help: "Makes a model from states and rules.",
		Example: `print(epi.model {
  name = "sirv", states = { "S", "I", "R", "V" },
  params = { beta = 0.5, gamma = 1, nu = 2 },
  rules = {
    { "S -> I", by = "I", rate = "beta" },
    { "I -> R", after = epi.dist.gamma { shape = 3, mean = 1 } },
    { "S -> V", rate = function(a, p) return p.nu * a.near.I / math.max(a.degree, 1) end },
  },
})`,
		Run: func(c api.Call) (lua.LValue, error) {
			return (&Definition{states: c.Option("states").Texts()}).extend(c)
		},
	}, {
		Of: Model.Class, Name: "extend", Params: api.Options(modelFields()...), Returns: "Model",
		Help: "Returns a model with more states, rules or hooks. A name, step, parameter or attribute that it has already is replaced.",
		Example: `local sir = epi.models.sir { beta = 0.3, gamma = 1 }
print(sir:extend { name = "sirv", states = { "V" }, rules = { { "S -> V", rate = 0.1 } } })`,
		Run: func(c api.Call) (lua.LValue, error) { return Model.Self(c).extend(c) },
	}, {
		Of: Model.Class, Name: "definition", Returns: "table", ScriptOnly: true,
		Help: "Returns a new table from which epi.model would make this model, to be changed and made into another.",
		Example: `local definition = epi.models.sir { beta = 0.3, gamma = 1 }:definition()
definition.rules[2] = { "I -> R", after = 1 }
print(epi.model(definition))`,
		Run: func(c api.Call) (lua.LValue, error) { return Model.Self(c).table(c.L), nil },
	}}
}

// extend returns a checked model: d, with what the call's table adds.
func (d *Definition) extend(c api.Call) (lua.LValue, error) {
	more := Definition{
		name: d.name, states: slices.Clone(d.states), params: map[string]lua.LValue{}, step: d.step,
		rules: slices.Clone(d.rules), attrs: slices.Clone(d.attrs), hooks: slices.Clone(d.hooks),
	}
	maps.Copy(more.params, d.params)
	more.addNames(c.Arg(0))
	for _, key := range []string{"rules", "hooks"} {
		if err := more.addRules(c, key); err != nil {
			return nil, err
		}
	}
	described := more.Describe()
	return Model.New(&more), sims.Locate(described.Check())
}

func (d *Definition) addNames(table api.Value) {
	if name := table.Get("name"); name.Given() {
		d.name = name.Text()
	}
	if step := table.Get("step"); step.Given() {
		d.step = step.Number()
	}
	for _, state := range table.Get("states").Texts() {
		if !slices.Contains(d.states, state) {
			d.states = append(d.states, state)
		}
	}
	for name, value := range table.Get("params").Entries() {
		d.params[name] = value.Lua
	}
	for name, value := range table.Get("attrs").Entries() {
		if i := slices.IndexFunc(d.attrs, func(a attr) bool { return a.name == name }); i >= 0 {
			d.attrs[i].value = value.Lua
		} else {
			d.attrs = append(d.attrs, attr{name, value.Lua})
		}
	}
}

func (d *Definition) addRules(c api.Call, key string) error {
	site := c.Site()
	for i, item := range c.Option(key).List() {
		text := item.Get("1").Text()
		where := site.Of(fmt.Sprintf("%s[%d]", key, i+1)).String()
		if key == "hooks" {
			h, err := readHook(text, item.Get("action").Function(), where)
			if d.hooks = append(d.hooks, h); err != nil {
				return err
			}
			continue
		}
		r, err := readRule(c.L, item, where)
		if d.rules = append(d.rules, r); err != nil {
			return err
		}
	}
	return nil
}

// Describe returns the model for reading. Its callbacks must not be called.
func (d *Definition) Describe() engine.Model { return d.bind(sims.Describer()) }

func (d *Definition) bind(b *sims.Binder) engine.Model {
	m := engine.Model{Name: d.name, States: d.states, Params: map[string]float64{}, Step: d.step}
	for name, value := range d.params {
		if x, ok := value.(lua.LNumber); ok {
			m.Params[name] = float64(x)
			continue
		}
		if m.Formulas == nil {
			m.Formulas = map[string]engine.Quantity{}
		}
		m.Formulas[name] = sims.FormulaOf(value)
	}
	for _, r := range d.rules {
		m.Rules = append(m.Rules, r.bind(b))
	}
	for _, a := range d.attrs {
		m.Attrs = append(m.Attrs, a.bind(b))
	}
	for _, h := range d.hooks {
		m.Hooks = append(m.Hooks, h.bind(b))
	}
	return m
}

func (a attr) bind(b *sims.Binder) engine.Attr {
	if dist, ok := api.Dist.From(a.value); ok {
		return engine.Attr{Name: a.name, Dist: dist}
	}
	if fn, ok := a.value.(*lua.LFunction); ok {
		return engine.Attr{Name: a.name, Of: b.Attr(fn)}
	}
	value, err := sims.ValueOf(a.value)
	return engine.Attr{Name: a.name, Of: func(*engine.Sim, engine.Agent) (engine.Value, error) { return value, err }}
}

// table returns what epi.model would take to make d.
func (d *Definition) table(L *lua.LState) *lua.LTable {
	table, params, attrs := L.NewTable(), L.NewTable(), L.NewTable()
	if d.name != "" {
		table.RawSetString("name", lua.LString(d.name))
	}
	table.RawSetString("states", api.NewList(L, d.states, api.Text))
	for _, name := range slices.Sorted(maps.Keys(d.params)) {
		params.RawSetString(name, d.params[name])
	}
	table.RawSetString("params", params)
	if d.step > 0 {
		table.RawSetString("step", lua.LNumber(d.step))
	}
	table.RawSetString("rules", api.NewList(L, d.rules, func(r rule) lua.LValue { return copyTables(L, r.written) }))
	for _, a := range d.attrs {
		attrs.RawSetString(a.name, a.value)
	}
	table.RawSetString("attrs", attrs)
	table.RawSetString("hooks", api.NewList(L, d.hooks, func(h hook) lua.LValue {
		written := api.NewList(L, []string{h.text}, api.Text)
		written.RawSetString("action", h.action)
		return written
	}))
	return table
}

// copyTables copies the tables of a value that has been checked, and so has no cycle.
func copyTables(L *lua.LState, v lua.LValue) lua.LValue {
	original, ok := v.(*lua.LTable)
	if !ok {
		return v
	}
	table := L.NewTable()
	lua51.Each(original, func(key, value lua.LValue) { table.RawSet(key, copyTables(L, value)) })
	return table
}

// modelParams is no table, so that an assignment to it cannot pass unnoticed.
var modelParams = api.NewClass("ModelParams", "a model's parameters, which are read by name or listed by model:definition().params", "", api.Behaviour[*Definition]{
	String: func(d *Definition) string { return "{ " + strings.Join(d.showParams(), ", ") + " }" },
	Index: func(_ api.Call, d *Definition, key lua.LValue) (lua.LValue, error) {
		return d.param(key.String())
	},
	Assign: func(_ api.Call, _ *Definition, key, _ lua.LValue) error {
		return fmt.Errorf("a model never changes; write params = { %s = value } in the scenario, or in model:extend", key)
	},
})

func (d *Definition) param(name string) (lua.LValue, error) {
	x, known := d.params[name]
	if !known {
		return nil, spell.Unknown("parameter", name, slices.Sorted(maps.Keys(d.params)))
	}
	return x, nil
}

func modelProperties() []api.Property {
	property := func(name, luaType, help string, get func(*lua.LState, *Definition) lua.LValue) api.Property {
		return api.Property{Of: Model.Class, Name: name, Type: luaType, Help: help,
			Get: func(c api.Call) (lua.LValue, error) { return get(c.L, Model.Self(c)), nil }}
	}
	return []api.Property{
		property("name", "string", "Its name, or an empty string.", func(_ *lua.LState, d *Definition) lua.LValue { return api.Text(d.name) }),
		property("states", "string[]", "A copy of its states.", func(L *lua.LState, d *Definition) lua.LValue { return api.NewList(L, d.states, api.Text) }),
		property("params", "table<string, number|string|Curve>", "Its parameters, to be read by name: model.params.beta. The definition lists them all.",
			func(_ *lua.LState, d *Definition) lua.LValue { return modelParams.New(d) }),
		property("step", "number?", "The time between its synchronous steps, if it has any.", func(_ *lua.LState, d *Definition) lua.LValue {
			if d.step == 0 {
				return lua.LNil
			}
			return lua.LNumber(d.step)
		}),
	}
}
