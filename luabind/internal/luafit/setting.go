package luafit

import (
	"fmt"
	"maps"
	"slices"

	lua "github.com/yuin/gopher-lua"

	"epish/engine"
	"epish/internal/base/lists"
	"epish/internal/base/rng"
	"epish/internal/base/spell"
	"epish/internal/fitting/filter"
	"epish/internal/fitting/fit"
	"epish/internal/fitting/observe"
	"epish/internal/jobs/experiment"
	"epish/internal/results/runlog"
	"epish/luabind/internal/api"
	"epish/luabind/internal/scenario"
	"epish/luabind/internal/sims"
)

// setting is a scenario, with the data that it is held against and any priors.
type setting struct {
	// model lacks its functions.
	model     filter.Model
	priors    []engine.Dist
	rows      []*lua.LTable
	densities []*lua.LFunction // by column
	// The scenario is one of these.
	table    *lua.LTable
	function *lua.LFunction
	// passed marks the priors whose values the function itself gives to the model's parameter of that name.
	passed []bool
	// fixed holds the model's parameters that no prior moves.
	fixed map[string]float64
}

func readSetting(c api.Call, priors api.Value, needsNoise bool) (s *setting, err error) {
	s = &setting{function: c.Option("scenario").Function(), rows: api.Each(c.Option("data"), api.Value.Table)}
	if s.model.Adjustable = s.function == nil; s.function == nil {
		s.table = c.L.NewTable() // a copy, so that a forecast is of what was fitted
		for key, value := range api.Pairs(c.Option("scenario").Table()) {
			s.table.RawSet(key, value)
		}
	}
	if s.model.Observations, s.densities, err = readObservations(c, needsNoise); err != nil {
		return nil, err
	}
	if s.model.Data, err = readData(c.Option("data"), s.model.Observations); err != nil {
		return nil, err
	}
	for name, v := range priors.Entries() {
		prior := api.Dist.Read(v)
		if !(prior.Quantile(0) < prior.Quantile(1)) {
			return nil, fmt.Errorf("priors.%s is %s; a prior needs a range of values, given as numbers, and a value that is known belongs in the scenario's params", name, prior)
		}
		s.model.Params, s.priors, s.passed = append(s.model.Params, name), append(s.priors, prior), append(s.passed, false)
	}
	return s, nil
}

// typical returns the priors' medians.
func (s *setting) typical() []float64 {
	return lists.Map(s.priors, func(prior engine.Dist) float64 { return prior.Quantile(0.5) })
}

// plan freezes the scenario of some values.
func (s *setting) plan(c *caller, values []float64, forecast *scenario.Forecast) (plan *experiment.Plan, script *sims.Script, err error) {
	f := scenario.Filtering{Data: &s.model.Data, Params: map[string]float64{}, Forecast: forecast,
		Stratified: slices.ContainsFunc(s.model.Observations, func(o observe.Observation) bool { return o.Group != "" })}
	for i, name := range s.model.Params {
		if !s.passed[i] {
			f.Params[name] = values[i]
		}
	}
	err = c.do(func() error {
		table, err := s.tableAt(c, values)
		if err == nil {
			plan, script, err = scenario.PlanParticles(c.Call, table, f)
		}
		return err
	})
	return plan, script, err
}

func (s *setting) tableAt(c *caller, values []float64) (*lua.LTable, error) {
	if s.function == nil {
		return s.table, nil
	}
	returned, err := c.Host().Call1(s.function, c.point(nil, s.model.Params, values))
	table, ok := returned.(*lua.LTable)
	if err == nil && !ok {
		err = fmt.Errorf("scenario returned %s; it must return a scenario's table, without running it", api.Describe(returned))
	}
	return table, err
}

// paramsAt returns the model's own parameters, as the script gives them for some values.
func (s *setting) paramsAt(c *caller, values []float64) (params map[string]runlog.Param, err error) {
	err = c.do(func() error {
		table, err := s.tableAt(c, values)
		if err != nil {
			return err
		}
		plan, _, err := scenario.PlanParticles(c.Call, table, scenario.Filtering{Data: &s.model.Data})
		if err == nil {
			params = plan.ModelParams()
		}
		return err
	})
	if s.function != nil {
		err = s.model.Blame(err, values)
	}
	return params, err
}

// tracePriors finds which of the model's parameters each prior reaches. With readsAll, a function is given every prior.
func (s *setting) tracePriors(c *caller, readsAll bool) error {
	usual, err := s.paramsAt(c, s.typical())
	if err != nil {
		return err
	}
	known := slices.Sorted(maps.Keys(usual))
	for _, o := range s.model.Observations {
		known = slices.Concat(known, engine.NamesIn(o.Reporting), engine.NamesIn(o.Spread))
	}
	moved := lists.Set(s.model.Params)
	for i, name := range s.model.Params {
		if s.function == nil {
			if !readsAll && !slices.Contains(known, name) {
				return fmt.Errorf("priors.%s would change nothing: %w; add it to the model's params, or give scenario = function(p)", name, spell.Unknown("parameter", name, known))
			}
			continue
		}
		for _, share := range []float64{0.05, 0.95} {
			values := s.typical()
			values[i] = s.priors[i].Quantile(share)
			others, err := s.paramsAt(c, values)
			if err != nil {
				return err
			}
			for param := range usual {
				moved[param] = moved[param] || others[param] != usual[param]
			}
			s.passed[i] = s.passed[i] || others[name] != usual[name]
		}
	}
	for i, name := range s.model.Params {
		if _, inModel := usual[name]; inModel && !s.passed[i] && s.function != nil {
			c.Host().Notef("%s: the scenario does not give p.%s to the model's %[2]s, so the fit does; if the prior is of something else, give it another name", c.Where(), name)
		}
	}
	s.fixed = map[string]float64{}
	for name, param := range usual {
		if !moved[name] && param.Value.Kind == engine.NumberKind {
			s.fixed[name] = param.Value.Number
		}
	}
	return nil
}

// prepared is a setting whose scenario has been frozen and checked, for a fit or a forecast.
type prepared struct {
	*setting
	caller   *caller
	plan     *experiment.Plan
	scriptAt func(values []float64) (*sims.Script, error)
}

func (s *setting) prepare(c *caller, forecast *scenario.Forecast) (*prepared, error) {
	plan, script, err := s.plan(c, s.typical(), forecast)
	if err == nil {
		_, err = scenario.Inspect(c.Call, plan)
	}
	if err != nil {
		return nil, err
	}
	for _, o := range s.model.Observations {
		if err := checkStates(o, &plan.Scenario.Model); err != nil {
			return nil, api.Located(fmt.Errorf("%s: observe.%s: %w", c.Site().Of("observe."+o.Column), o.Column, err))
		}
	}
	p := &prepared{s, c, plan, func(values []float64) (_ *sims.Script, err error) {
		if s.function == nil {
			return script, nil
		}
		_, fresh, err := s.plan(c, values, forecast)
		return fresh, err
	}}
	plan.Scenario.Model.Params = s.fixed // for the log, to which the others' medians would mean nothing
	return p, p.tryStart()
}

// tryStart reads one particle at time 0, so that most faults show before anything is logged.
func (p *prepared) tryStart() error {
	interpreters := sims.NewInterpreters(p.caller.Host().Context(), 1)
	defer interpreters.Close()
	model := p.modelOn(interpreters)
	model.Data.Times = []fit.Number{0}
	_, _, err := filter.NewTracer(model).Simulate(p.caller.Host().Context(), 0, p.typical(), 0, new(rng.New(0)))
	return err
}

func (p *prepared) modelOn(interpreters *sims.Interpreters) *filter.Model {
	model := p.model
	model.NewParticles = func() filter.Particles { return sims.NewParticles(interpreters, p.scriptAt) }
	model.LogDensity = func(column, row int, expected float64, values []float64) (float64, error) {
		return p.caller.number("observe."+model.Observations[column].Column+": noise", p.densities[column], -1, func() []lua.LValue {
			observed := lua.LNumber(model.Data.Columns[column].Values[row])
			return []lua.LValue{observed, lua.LNumber(expected), p.caller.point(p.fixed, model.Params, values), p.rows[row]}
		})
	}
	return &model
}
