package luafit

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	lua "github.com/yuin/gopher-lua"

	"epish/engine"
	"epish/internal/base/ticks"
	"epish/internal/fitting/filter"
	"epish/internal/fitting/forecast"
	"epish/internal/jobs/experiment"
	"epish/internal/results/runlog"
	"epish/luabind/internal/api"
	"epish/luabind/internal/runs"
	"epish/luabind/internal/scenario"
	"epish/luabind/internal/sims"
)

// futureFields are what a variant may change, which leaves the past as it was fitted.
var futureFields = []api.Field{
	{Name: "policies", Type: scenario.Policies, Help: "They join the scenario's own when the data end. Their times count from time 0, and at = 0 means at once."},
	{Name: "params", Type: api.MapOf(api.Number), Help: "Values that parameters take when the data end."},
	{Name: "scale", Type: api.MapOf(api.NotNegative), Help: "Factors by which parameters are multiplied from then on, whatever each draw makes them."},
	{Name: "finish", Type: api.Func("fun(sim: Sim)"), Help: "Runs when a replicate has ended, after the scenario's own."},
}

var futureType = api.Record(futureFields...)

func forecastMethod() api.Function {
	return api.Function{
		Of: runs.Fit.Class, Name: "forecast", Returns: "Result|Comparison", ScriptOnly: true,
		Params: api.Options(slices.Concat([]api.Field{
			{Name: "tmax", Type: api.Positive, Required: true, Help: "The time at which it ends, counted from time 0 as the rows' are."},
			{Name: "replicates", Type: scenario.ReplicatesType, Default: lua.LNumber(1000), Help: "Each has its own draw of the parameters and of the state."},
		}, futureFields, []api.Field{
			{Name: "variants", Type: api.MapOf(futureType), Help: "For each variant's name, its policies, params, scale or finish. It makes a comparison, whose variants share each draw."},
		}, runs.BaselineFields(), []api.Field{
			{Name: "record", Type: scenario.RecordType, Help: "Replaces the scenario's. The series has the rows' interval, unless it says otherwise."},
			{Name: "name", Type: api.String, Default: lua.LString("forecast"), Help: "Logged as runs.name or, with variants, as runs.sweep."},
			{Name: "seed", Type: api.Count, Help: "Without it, the fit's."},
		})...),
		Help: "Goes on from the filtered states at the last row, and returns an ordinary result whose series has the fitted past too. " +
			"Each observed column is a measure, with its noise, at the rows' interval.",
		Example: exampleFit + `local ahead = fit:forecast { tmax = 12, replicates = 200, variants = { usual = {}, halved = { scale = { beta = 0.5 } } } }
print(ahead.averted.halved)`,
		Run: func(c api.Call) (lua.LValue, error) {
			fitted := runs.Fit.Self(c)
			if fitted.Forecast == nil {
				return nil, fmt.Errorf("this fit was read from the log, which holds no scenario to go on with; call epi.fit as before, with reuse = %d", fitted.Number)
			}
			return fitted.Forecast(c)
		},
	}
}

func (s *setting) forecast(call api.Call, fitted *runlog.Run) (lua.LValue, error) {
	c, host, end, tmax := &caller{Call: call}, call.Host(), s.model.Data.End(), call.Option("tmax").Number()
	switch {
	case math.IsInf(end, 1):
		return nil, errors.New("the data go to the end of the outbreak, so there is nothing to forecast")
	case !ticks.Before(end, tmax):
		return nil, fmt.Errorf("tmax is %g, and the data end at %g; it counts from time 0, so to look %[1]g ahead give %[3]g", tmax, end, end+tmax)
	}
	if err := s.checkUnchanged(c); err != nil {
		return nil, err
	}
	chains, err := fitted.Chains(host.Context())
	if err != nil {
		return nil, err
	}
	draws := forecast.NewDraws(chains)
	planWith := func(future api.Value, infections engine.Infections) (*experiment.Plan, error) {
		p, err := s.prepare(c, &scenario.Forecast{TMax: tmax, Policies: future.Get("policies"), Finish: future.Get("finish"), Record: call.Option("record"), Infections: infections})
		if err != nil {
			return nil, err
		}
		return p.plan, p.planForecast(fitted, draws, future)
	}
	if call.Option("variants").Given() {
		return s.compare(c, planWith)
	}
	for _, field := range runs.BaselineFields() {
		if call.Option(field.Name).Given() {
			return nil, fmt.Errorf("%s goes with variants; give those, or leave it out", field.Name)
		}
	}
	plan, err := planWith(call.Arg(0), engine.Infections{})
	if err != nil {
		return nil, err
	}
	logged, err := host.Job.Run(host.Context(), experiment.Batch{Kind: runlog.Single, Plans: []*experiment.Plan{plan}})
	if err != nil {
		return nil, err
	}
	return runs.Result.New(&runs.Logged{Run: logged[0]}), nil
}

func (s *setting) compare(c *caller, planWith func(api.Value, engine.Infections) (*experiment.Plan, error)) (lua.LValue, error) {
	common := c.L.NewTable()
	for _, field := range futureFields {
		common.RawSetString(field.Name, c.Option(field.Name).Lua)
	}
	return runs.Compare(c.Call, runs.Variants{
		Common: common,
		Model: func(*lua.LTable) (engine.Model, error) {
			plan, _, err := s.plan(c, s.typical(), nil)
			if err != nil {
				return engine.Model{}, err
			}
			return plan.Scenario.Model, nil
		},
		Plan: func(table *lua.LTable, infections engine.Infections) (*experiment.Plan, error) {
			future, err := api.Check(futureType, table, "")
			if err != nil {
				return nil, err
			}
			return planWith(future, infections)
		},
	})
}

func (p *prepared) planForecast(fitted *runlog.Run, draws forecast.Draws, changes api.Value) error {
	option, plan := p.caller.Option, p.plan
	future := forecast.Future{TMax: option("tmax").Number(), Params: numbersOf(changes.Get("params")), Scale: numbersOf(changes.Get("scale"))}
	plan.Name, plan.Replicates, plan.Scenario.Seed, plan.Seeded = option("name").Text(), option("replicates").Int(), fitted.Seed, false
	p.chooseSeed()
	plan.Fit = &experiment.FitPlan{FitSpec: *fitted.Fit, Chains: fitted.Replicates, Settings: fmt.Sprint(fitted.Fingerprint, future)}
	ctx := p.caller.Host().Context()
	plan.NewWorker = func(seed uint64) (experiment.Worker, error) {
		interpreters := sims.NewInterpreters(ctx, 1)
		particles, model := sims.NewParticles(interpreters, p.scriptAt), p.modelOn(interpreters)
		model.NewParticles = func() filter.Particles { return particles }
		return &worker{forecast.New(model, future, draws, particles.BeginForecast), plan.Fit, seed, interpreters}, nil
	}
	return future.Check(&p.model.Data)
}

func numbersOf(table api.Value) map[string]float64 {
	numbers := map[string]float64{}
	for name, value := range table.Entries() {
		numbers[name] = value.Number()
	}
	return numbers
}

// worker is an experiment.Worker.
type worker struct {
	*forecast.Forecaster
	plan *experiment.FitPlan
	seed uint64
	*sims.Interpreters
}

func (w *worker) Run(ctx context.Context, replicate int) (*engine.Result, error) {
	return w.Forecast(ctx, w.seed, w.plan.ChainOf(replicate), replicate)
}
