// Package luaanalysis declares the methods that analyse a result, and epi.estimate.
package luaanalysis

import (
	"context"

	lua "github.com/yuin/gopher-lua"

	"epish/internal/results/analysis"
	"epish/internal/results/runlog"
	"epish/luabind/internal/api"
	"epish/luabind/internal/runs"
)

const exampleRun = `local result = epi.run {
  model = epi.models.sir { beta = 0.3, gamma = 1 },
  space = epi.graph.erdos_renyi { n = 200, mean_degree = 10 },
  init = { I = 1 }, replicates = 50, record = { events = true },
}
`

const estimateType = "{ mean: number, sd: number, se: number, low: number, high: number, n: integer }"

// Module declares the analyses.
func Module() api.Module {
	return api.Module{Functions: []api.Function{
		estimate(), finalSizes(), majorOutbreaks(), extinction(), band(), incidence(), reproductionNumber(), generationIntervals(),
	}}
}

func estimate() api.Function {
	anyNumber := &api.Type{Name: "number", Want: "a number", Accepts: func(v lua.LValue) bool { return v.Type() == lua.LTNumber }}
	return api.Function{
		Name:    "epi.estimate",
		Params:  []api.Field{{Name: "values", Type: api.ListOf(anyNumber), Required: true, Help: "Independent values, such as one for each replicate. NaNs are left out."}},
		Returns: estimateType,
		Help:    "Returns the mean of some numbers with its 95% interval, from low to high, like the estimates of a result.",
		Example: "local height = epi.estimate { 1.62, 1.75, 1.8, 1.68 }\nprint(height, height.se)",
		Run: func(c api.Call) (lua.LValue, error) {
			var moments runlog.Moments
			for _, x := range c.Arg(0).Numbers() {
				moments.Add(x)
			}
			return runs.Estimate(c, moments.Estimate()), nil
		},
	}
}

// method completes the declaration of a method of results.
func method(f api.Function, analyse func(context.Context, api.Call, *runlog.Run) (lua.LValue, analysis.Notes, error)) api.Function {
	f.Of, f.ScriptOnly, f.Example = runs.Result.Class, true, exampleRun+f.Example
	f.Run = func(c api.Call) (lua.LValue, error) {
		run := runs.Result.Self(c).Run
		found, notes, err := analyse(c.Host().Context(), c, run)
		if err == nil {
			runs.Tell(c, run, f.Name, notes...)
		}
		return found, err
	}
	return f
}

// ofCases is method for an analysis that must know which states are infected.
func ofCases(f api.Function, analyse func(context.Context, api.Call, *runlog.Run, []string) (lua.LValue, analysis.Notes, error), options ...api.Field) api.Function {
	f.Params = api.Options(append(options, api.Field{
		Name: "states", Type: api.Either(api.String, api.ListOf(api.String)),
		Help: "The states of a case, from its infection to its end. The default, if the model has only the usual letters, is E and I.",
	})...)
	return method(f, func(ctx context.Context, c api.Call, run *runlog.Run) (_ lua.LValue, _ analysis.Notes, err error) {
		states := c.Option("states").Texts()
		if !c.Option("states").Given() {
			if states, err = analysis.InfectedStates(run); err != nil {
				return nil, nil, err
			}
		}
		return analyse(ctx, c, run, states)
	})
}

// field is a key of a table for Lua.
type field struct {
	name  string
	value lua.LValue
}

func number[T int | float64](name string, x T) field { return field{name, lua.LNumber(x)} }

// newRow keeps the order of the fields, which is that of a plot's columns.
func newRow(c api.Call, fields ...field) *lua.LTable {
	row := c.L.CreateTable(0, len(fields))
	for _, f := range fields {
		row.RawSetString(f.name, f.value)
	}
	return row
}

const pointType = "t: number, mean: number, low: number, high: number, se: number, n: integer"

func pointFields(p analysis.Point) []field {
	return []field{number("t", p.Time), number("mean", p.Mean), number("low", p.Low), number("high", p.High), number("se", p.SE), number("n", p.N)}
}

func pointRows(c api.Call, points []analysis.Point) (*lua.LTable, error) {
	return api.NewRows(c.L, points, func(_ int, p analysis.Point) *lua.LTable { return newRow(c, pointFields(p)...) })
}

func estimated(c api.Call, name string, e runlog.Estimate) field {
	return field{name, runs.Estimate(c, e)}
}

// summary is a table in which reading a misspelt field is an error.
func summary(c api.Call, fields ...field) *lua.LTable {
	return api.Strict(newRow(c, fields...), "the analysis", "field")
}
