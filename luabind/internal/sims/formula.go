package sims

import (
	"fmt"

	lua "github.com/yuin/gopher-lua"

	"epish/engine"
	"epish/luabind/internal/api"
)

// Formula is a value that the engine can work out with no function, which FormulaOf reads.
var Formula = api.Either(api.Number, api.String, api.Curve.Type).Called("a finite number, a name, an expression or a curve")

// FormulaOf returns nil for any other value.
func FormulaOf(v lua.LValue) engine.Quantity {
	switch v := v.(type) {
	case lua.LNumber:
		return engine.Number(v)
	case lua.LString:
		return engine.Name(v)
	}
	if curve, ok := api.Curve.From(v); ok {
		return curve
	}
	return nil
}

// valueMethod is no agentMethod, since a rate's function may call it.
func valueMethod() api.Function {
	return api.Function{
		Of: Agent.Class, Name: "value", Params: []api.Field{required("formula", Formula, "")}, Returns: "number",
		Help:    "Returns what a name, an expression or a curve comes to for the agent now, as in a rule. A rate's function may call this too.",
		Example: onGraph + `print(sim:agent(3):value("beta / gamma"))`,
		Run: func(c api.Call) (lua.LValue, error) {
			view, err := Agent.Self(c).look()
			if err != nil {
				return nil, err
			}
			x, err := valueIn(view)(FormulaOf(c.Arg(0).Lua))
			return lua.LNumber(x), err
		},
	}
}

// value works out a formula for the agent of the function that is running, or else by the parameters.
func (r *Replicate) value(q engine.Quantity) (float64, error) {
	switch {
	case r.view != nil:
		return valueIn(r.view)(q)
	case r.sim == nil || r.spaceRandom != nil:
		return 0, fmt.Errorf("%q has no value before the replicate has a space; give a number", q)
	}
	f, err := r.sim.Formula(q)
	if err != nil {
		return 0, err
	}
	return f.At(engine.NoGroup, r.sim.Time())
}

func valueIn(view *engine.View) func(engine.Quantity) (float64, error) {
	return func(q engine.Quantity) (float64, error) {
		x := view.Value(q)
		return x, view.Err()
	}
}

// drawFor draws from a distribution whose arguments may be names, for the agent of a view.
func drawFor(view *engine.View, dist engine.Dist) (float64, error) {
	dist, err := dist.Settle(valueIn(view))
	if err != nil {
		return 0, err
	}
	return dist.Draw(view.Sim().Rand()), nil
}

// param reads a parameter, and lets the engine or a condition know if that is to read the time.
func (r *Replicate) param(name string) (float64, error) {
	x, err := r.sim.Param(name) // whose error the function may catch
	if err == nil && r.view != nil {
		r.view.Param(name)
		return x, r.view.Err()
	}
	if _, isFormula := r.binder.script.Scenario.Model.Formulas[name]; isFormula {
		f, _ := r.sim.Formula(engine.Name(name))
		r.readTime = r.readTime || f.Continuous()
	}
	return x, err
}
