package runs

import (
	"slices"

	lua "github.com/yuin/gopher-lua"

	"epish/internal/results/report"
	"epish/internal/results/runlog"
	"epish/luabind/internal/api"
	"epish/luabind/internal/lua51"
)

const estimateType = "{ mean: number, sd: number, se: number, low: number, high: number, n: integer }"

var quantityHelp = map[string]string{
	"final":         "Each state's count at the end.",
	"peak":          "Each state's largest count.",
	"peak_time":     "When each state's count first reached its peak.",
	"entered":       "How many times each state was entered, the start included.",
	"time_average":  "Each state's mean count from the burn-in to the replicate's own end.",
	"initial":       "Each state's count at the start.",
	"end_time":      "When a replicate ended.",
	"events":        "How many changes of state, births and deaths a replicate had.",
	"moves":         "How many moves the agents made.",
	runlog.Measures: "The last value that a replicate gave to each measure with sim:record.",
}

func quantityKinds() []string {
	return slices.Concat(runlog.StateKinds, runlog.ReplicateKinds, []string{runlog.Measures})
}

func estimateProperties() []api.Property {
	var properties []api.Property
	for _, kind := range quantityKinds() {
		luaType := estimateType
		if !slices.Contains(runlog.ReplicateKinds, kind) {
			luaType = "table<string, " + estimateType + ">"
		}
		properties = append(properties, api.Property{
			Of: Result.Class, Name: kind, Type: luaType,
			Help: quantityHelp[kind] + " An estimate has the mean over replicates and its 95% interval, from low to high.",
			Get: func(c api.Call) (lua.LValue, error) {
				result := Result.Self(c)
				summary, err := result.Summary(c.Host().Context())
				if err != nil {
					return nil, err
				}
				return estimates(c, result, summary, kind), tellOfQuantity(c, result.Run, runlog.Quantity{Kind: kind})
			},
		})
	}
	return properties
}

// estimates returns the estimate of one kind of quantity, or a table of them by state or measure.
func estimates(c api.Call, result *Logged, summary *runlog.Summary, kind string) *lua.LTable {
	if slices.Contains(runlog.ReplicateKinds, kind) {
		return Estimate(c, summary.Of(kind, ""))
	}
	names, noun := result.States, "state"
	if kind == runlog.Measures {
		names, noun = summary.Measures, "measure"
	}
	table := c.L.NewTable()
	for _, name := range names {
		table.RawSetString(name, Estimate(c, summary.Of(kind, name)))
	}
	if kind != runlog.Measures || result.Status == runlog.Done {
		return api.Strict(table, "result."+kind, noun)
	}
	// The replicates that have the measure may all be in other shards.
	metatable := c.L.NewTable()
	metatable.RawSetString("__index", c.L.NewFunction(func(L *lua.LState) int {
		L.Push(Estimate(api.Call{L: L}, new(runlog.Moments).Estimate()))
		return 1
	}))
	table.Metatable = metatable
	return table
}

// Estimate returns a Lua table with the fields mean, sd, se, low, high and n,
// which prints as "12.3 ± 0.4".
func Estimate(c api.Call, e runlog.Estimate) *lua.LTable {
	return printingAs(c, withEstimate(c.L.NewTable(), e), func() string { return report.Estimate(e) }, refuseArithmetic)
}

// printingAs makes an estimate's table strict, and has it print and join as a text but refuse sums.
func printingAs(c api.Call, table *lua.LTable, text func() string, refusal *lua.LFunction) *lua.LTable {
	metatable := api.Strict(table, "estimate", "field").Metatable.(*lua.LTable)
	metatable.RawSetString("__tostring", c.L.NewFunction(func(L *lua.LState) int {
		L.Push(lua.LString(text()))
		return 1
	}))
	metatable.RawSetString("__concat", joinAsText)
	for _, operator := range []string{"__add", "__sub", "__mul", "__div", "__pow", "__mod", "__unm", "__lt", "__le"} {
		metatable.RawSetString(operator, refusal)
	}
	return table
}

var (
	joinAsText = &lua.LFunction{IsG: true, GFunction: func(L *lua.LState) int {
		L.Push(lua.LString(lua51.ToString(L, L.Get(1)) + lua51.ToString(L, L.Get(2))))
		return 1
	}}
	refuseArithmetic = refusing("take its mean, as in result.final.R.mean")
)

func refusing(remedy string) *lua.LFunction {
	return &lua.LFunction{IsG: true, GFunction: func(L *lua.LState) int {
		L.RaiseError("an estimate is not one number; %s", remedy)
		return 0
	}}
}

func withEstimate(table *lua.LTable, e runlog.Estimate) *lua.LTable {
	table.RawSetString("mean", lua.LNumber(e.Mean))
	table.RawSetString("sd", lua.LNumber(e.SD))
	table.RawSetString("se", lua.LNumber(e.SE))
	table.RawSetString("low", lua.LNumber(e.Low))
	table.RawSetString("high", lua.LNumber(e.High))
	table.RawSetString("n", api.Int(e.N))
	return table
}
