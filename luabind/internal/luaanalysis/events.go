package luaanalysis

import (
	"context"

	lua "github.com/yuin/gopher-lua"

	"epish/internal/results/analysis"
	"epish/internal/results/runlog"
	"epish/luabind/internal/api"
	"epish/luabind/internal/runs"
)

const needsEvents = " The run needs record = { events = true }."

var every = api.Field{Name: "every", Type: api.Positive, Default: lua.LNumber(1), Help: "The length of an interval."}

func incidence() api.Function {
	return ofCases(api.Function{
		Name: "incidence", Returns: "{ " + pointType + " }[]",
		Help: "Returns the mean number of new cases, with its 95% interval: a row for each interval of time, which ends at t. " +
			"The run needs record = { incidence = true }, or events.",
		Example: "local first = result:incidence { every = 0.5 }[1]\nprint(first.t, first.mean)",
	}, func(ctx context.Context, c api.Call, _ *runlog.Run, states []string) (lua.LValue, analysis.Notes, error) {
		run, err := runs.Narrowed(c, c.Arg(0))
		if err != nil {
			return nil, nil, err
		}
		points, notes, err := analysis.Incidence(ctx, run, states, c.Option("every").Number())
		if err != nil {
			return nil, nil, err
		}
		rows, err := pointRows(c, points)
		return rows, notes, err
	}, api.Field{Name: "every", Type: api.Positive, Help: "The length of an interval. Without it, 1 or, if the incidence was recorded at other times, the next multiple of their interval."},
		runs.StratumOption)
}

func reproductionNumber() api.Function {
	return ofCases(api.Function{
		Name: "reproduction_number", Returns: "{ " + pointType + ", cases: integer, unfinished: integer }[]",
		Help: "Returns the mean number whom a case infects, by the interval, ending at t, in which that case was infected. " +
			"The first cases have the row of time 0. Unfinished cases were still infected when their replicate ended." + needsEvents,
		Example: "for _, row in ipairs(result:reproduction_number()) do print(row.t, row.mean, row.cases) end",
	}, func(ctx context.Context, c api.Call, run *runlog.Run, states []string) (lua.LValue, analysis.Notes, error) {
		cohorts, notes, err := analysis.ReproductionNumber(ctx, run, states, c.Option("every").Number())
		if err != nil {
			return nil, nil, err
		}
		rows, err := api.NewRows(c.L, cohorts, func(_ int, cohort analysis.Cohort) *lua.LTable {
			return newRow(c, append(pointFields(cohort.Point), number("cases", cohort.Cases), number("unfinished", cohort.Unfinished))...)
		})
		return rows, notes, err
	}, every)
}

func generationIntervals() api.Function {
	return ofCases(api.Function{
		Name: "generation_intervals", Returns: "{ values: number[], interval: " + estimateType + " }",
		Help: "Returns the values of the time from each source's infection to each infection that it caused, " +
			"and an estimate of that interval." + needsEvents,
		Example: "local generations = result:generation_intervals()\nprint(#generations.values, generations.interval)",
	}, func(ctx context.Context, c api.Call, run *runlog.Run, states []string) (lua.LValue, analysis.Notes, error) {
		g, notes, err := analysis.GenerationIntervals(ctx, run, states)
		if err != nil {
			return nil, nil, err
		}
		return summary(c, estimated(c, "interval", g.Mean), field{"values", api.NewList(c.L, g.Values, api.Float)}), notes, nil
	})
}
