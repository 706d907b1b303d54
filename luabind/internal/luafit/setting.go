package luafit

import (
	"fmt"
	"slices"

	lua "github.com/yuin/gopher-lua"

	"epish/engine"
	"epish/internal/base/lists"
	"epish/internal/fitting/filter"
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
	// usual holds the model's parameters at the priors' medians, and fixed the numbers among them that no prior moves.
	usual map[string]runlog.Param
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
