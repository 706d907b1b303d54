package runs

import (
	"context"

	lua "github.com/yuin/gopher-lua"

	"epish/engine"
	"epish/internal/results/analysis"
	"epish/internal/results/report"
	"epish/internal/results/runlog"
	"epish/luabind/internal/api"
)

// Logged is what a Result object holds.
type Logged = report.Result

// Result is the class of what epi.run returns.
var Result = api.NewClass("Result", "a result", "A logged run. It prints as a table of outcomes with 95% intervals.",
	api.Behaviour[*Logged]{
		String: func(r *Logged) string { return shown(r.Text(context.Background())) },
		Equal:  func(a, b *Logged) bool { return a.Number == b.Number },
	})

func resultFunction() api.Function {
	return api.Function{
		Name:       "epi.result",
		Params:     []api.Field{{Name: "run", Type: api.Natural, Help: "A number that `epish runs` lists. Without it, the newest run."}},
		Returns:    "Result|Fit",
		Help:       "Returns a past run from the log, which is a Fit if it was one.",
		Example:    exampleRun + "print(epi.result(result.run).final.R.mean)",
		ScriptOnly: true,
		Run: func(c api.Call) (lua.LValue, error) {
			ctx := c.Host().Context()
			log, err := c.Host().Job.Log(ctx)
			if err != nil {
				return nil, err
			}
			run, err := log.RunOrLast(ctx, c.Arg(0).Int())
			if err == nil && run.Kind == runlog.Fit {
				return NewFit(c, &Fitted{Logged: &Logged{Run: run}})
			}
			return Result.New(&Logged{Run: run}), err
		},
	}
}

func resultProperties() []api.Property {
	property := func(name, luaType, help string, get func(api.Call, *Logged) lua.LValue) api.Property {
		return api.Property{Of: Result.Class, Name: name, Type: luaType, Help: help,
			Get: func(c api.Call) (lua.LValue, error) { return get(c, Result.Self(c)), nil }}
	}
	return []api.Property{
		property("run", "integer", "The run's number in the log.",
			func(_ api.Call, r *Logged) lua.LValue { return api.Int(r.Number) }),
		property("name", "string", "The name of its scenario, sweep or variant, or an empty string.",
			func(_ api.Call, r *Logged) lua.LValue { return api.Text(r.Name) }),
		property("seed", "integer", "The seed of its replicates.",
			func(_ api.Call, r *Logged) lua.LValue { return lua.LNumber(r.Seed) }),
		property("replicates", "integer", "How many replicates the log holds.",
			func(_ api.Call, r *Logged) lua.LValue { return api.Int(r.Completed) }),
		property("status", "string", `"done", or why some replicates are missing.`,
			func(_ api.Call, r *Logged) lua.LValue { return api.Text(string(r.Status)) }),
		property("seconds", "number", "How long the replicates took, by the clock on the wall.",
			func(_ api.Call, r *Logged) lua.LValue { return api.Float(r.Seconds) }),
		property("states", "string[]", "The model's states.",
			func(c api.Call, r *Logged) lua.LValue { return api.NewList(c.L, r.States, api.Text) }),
		property("params", "table<string, number|string|boolean>", "The model's parameters, the script's arguments and the sweep's point.",
			func(c api.Call, r *Logged) lua.LValue {
				return api.Strict(paramTable(c, r.Params), "result.params", "parameter")
			}),
		property("point", "table<string, number|string|boolean>", "Its place in a sweep.",
			func(c api.Call, r *Logged) lua.LValue { return paramTable(c, r.Point()) }),
		{Of: Result.Class, Name: "batch", Type: "Sweep|Comparison|nil", Get: batchOf,
			Help: "The sweep or the comparison that the run is part of, if any."},
		{Of: Result.Class, Name: "ended_by", Type: "table<string, integer>", Get: endedBy,
			Help: "How many replicates ended for each reason: absorbed, tmax, max_events and stop."},
	}
}

func batchOf(c api.Call) (lua.LValue, error) {
	result := Result.Self(c)
	siblings, err := result.Siblings(c.Host().Context())
	switch {
	case err != nil:
		return nil, err
	case result.Kind == runlog.Sweep:
		return Sweep.New(&Batch{Runs: report.Results(siblings)}), nil
	case result.Kind == runlog.Compare:
		return newComparison(c, report.Results(siblings))
	}
	return lua.LNil, nil
}

func endedBy(c api.Call) (lua.LValue, error) {
	summary, err := Result.Self(c).Summary(c.Host().Context())
	if err != nil {
		return nil, err
	}
	counts := c.L.NewTable()
	for _, ending := range []engine.Ending{engine.Absorbed, engine.TMax, engine.MaxEvents, engine.Stopped} {
		counts.RawSetString(string(ending), api.Int(summary.EndedBy[string(ending)]))
	}
	return api.Strict(counts, "result.ended_by", "reason"), nil
}

func resultMethods() []api.Function {
	return []api.Function{{
		Of: Result.Class, Name: "values",
		Params: []api.Field{
			{Name: "quantity", Type: api.String, Required: true,
				Help: "final, peak, peak_time, entered, time_average, initial, end_time, events, moves or measures."},
			{Name: "of", Type: api.String, Help: "The state, or the measure's name."},
			{Name: "options", Type: api.Record(StratumOption)},
		},
		Returns: "number[]",
		Help:    "Returns a quantity's value in each replicate, in order. It is NaN in a replicate that lacks it.",
		Example: exampleRun + `print(math.max(unpack(result:values("final", "R"))))`,
		Run: func(c api.Call) (lua.LValue, error) {
			run, err := Narrowed(c, c.Arg(2))
			if err != nil {
				return nil, err
			}
			quantity := runlog.Quantity{Kind: c.Arg(0).Text(), Of: c.Arg(1).Text()}
			values, err := run.Values(c.Host().Context(), quantity)
			if err != nil {
				return nil, err
			}
			return api.NewList(c.L, values, api.Float), tellOfQuantity(c, run, quantity)
		},
	}, {
		Of: Result.Class, Name: "series",
		Params:  []api.Field{{Name: "state", Type: api.String, Required: true}, {Name: "options", Type: api.Record(StratumOption)}},
		Returns: "{ t: number, mean: number, sd: number, se: number, low: number, high: number, n: integer }[]",
		Help:    "Returns a state's mean count over time, with its 95% interval: a row for each time.",
		Example: exampleRun + "local row = result:series(\"I\")[2]\nprint(row.t, row.mean, row.low, row.high)",
		Run:     series,
	}}
}

func series(c api.Call) (lua.LValue, error) {
	run, err := Narrowed(c, c.Arg(1))
	if err != nil {
		return nil, err
	}
	means, err := run.MeanSeries(c.Host().Context(), c.Arg(0).Text())
	if err != nil {
		return nil, err
	}
	return SeriesRows(c, run, "series", func(i int, row *lua.LTable) { withEstimate(row, means[i]) })
}

// SeriesRows returns a row for each time of the series of the state that is the call's
// first argument, and says if cut-off replicates may have made it wrong.
func SeriesRows(c api.Call, run *runlog.Run, method string, fill func(i int, row *lua.LTable)) (lua.LValue, error) {
	note, err := analysis.SeriesNote(c.Host().Context(), []*runlog.Run{run}, c.Arg(0).Text())
	if err != nil {
		return nil, err
	}
	Tell(c, run, method, note)
	return api.NewRows(c.L, run.Times(), func(i int, t float64) *lua.LTable {
		row := c.L.CreateTable(0, 7)
		row.RawSetString("t", lua.LNumber(t))
		fill(i, row)
		return row
	})
}
