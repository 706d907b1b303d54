package runs

import (
	lua "github.com/yuin/gopher-lua"

	"epish/engine"
	"epish/internal/jobs/experiment"
	"epish/internal/results/report"
	"epish/internal/results/runlog"
	"epish/luabind/internal/api"
	"epish/luabind/internal/scenario"
	"epish/luabind/internal/sims"
)

func runFunction() api.Function {
	return api.Function{
		Name:       "epi.run",
		Params:     []api.Field{{Name: "scenario", Type: scenario.Type, Required: true}},
		Returns:    "Result",
		Help:       "Runs the replicates of a scenario on every core, logs them and returns the result.",
		Example:    exampleRun + "print(result)",
		ScriptOnly: true,
		Run: func(c api.Call) (lua.LValue, error) {
			plan, err := scenario.Plan(c, c.Arg(0).Table())
			if err != nil {
				return nil, err
			}
			results, err := perform(c, experiment.Batch{Kind: runlog.Single, Plans: []*experiment.Plan{plan}})
			if err != nil {
				return nil, err
			}
			return Result.New(results[0]), nil
		},
	}
}

func keepMethod() api.Function {
	return api.Function{
		Of: sims.Sim.Class, Name: "result", Returns: "Result", ScriptOnly: true,
		Help:    "Logs what a live simulation has done so far as a run of one replicate, and returns the result.",
		Example: "local sim = epi.start {" + ExampleScenario + "}\nprint(sim:advance(2):result())",
		Run: func(c api.Call) (lua.LValue, error) {
			plan, result, err := sims.Sim.Self(c).Live(c)
			if err != nil {
				return nil, err
			}
			run, err := c.Host().Job.Keep(c.Host().Context(), plan, result)
			return Result.New(&Logged{Run: run}), err
		},
	}
}

func perform(c api.Call, batch experiment.Batch) ([]*Logged, error) {
	runs, err := c.Host().Job.Run(c.Host().Context(), batch)
	return report.Results(runs), err
}

// commonFields are the keys of a scenario that a sweep or a comparison can set for all its runs.
func commonFields() []api.Field {
	return []api.Field{
		{Name: "replicates", Type: api.Natural, Help: "Replaces each scenario's own."},
		{Name: "seed", Type: api.Count, Help: "Replaces each scenario's own. Scenarios with none share one."},
	}
}

// planMember makes the plan of one run of a sweep or a comparison.
func planMember(c api.Call, infections engine.Infections, given *lua.LTable) (*experiment.Plan, error) {
	table := overlay(c, given)
	for _, field := range commonFields() {
		if value := c.Option(field.Name); value.Given() {
			table.RawSetString(field.Name, value.Lua)
		}
	}
	return scenario.PlanCounting(c, table, infections)
}
