package luafit

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	lua "github.com/yuin/gopher-lua"

	"epish/engine"
	"epish/internal/base/lists"
	"epish/internal/base/rng"
	"epish/internal/base/spell"
	"epish/internal/fitting/filter"
	"epish/internal/fitting/fit"
	"epish/internal/jobs/experiment"
	"epish/luabind/internal/api"
	"epish/luabind/internal/scenario"
	"epish/luabind/internal/sims"
)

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
	if err != nil && slices.ContainsFunc(s.model.Params, func(name string) bool { return strings.Contains(err.Error(), strconv.Quote(name)) }) {
		err = s.model.Blame(err, s.typical())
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
		other, fresh, err := s.plan(c, values, forecast)
		if err == nil {
			err = checkSameStates(plan, other)
		}
		return fresh, err
	}}
	plan.Scenario.Model.Params = s.fixed // for the log, to which the others' medians would mean nothing
	return p, p.tryStart()
}

// startAt reads one particle at time 0.
func (p *prepared) startAt(interpreters *sims.Interpreters, values []float64) (*engine.Sim, error) {
	model := p.modelOn(interpreters)
	model.Data.Times = []fit.Number{0}
	tracer := filter.NewTracer(model)
	if _, _, err := tracer.Simulate(p.caller.Host().Context(), 0, values, 0, new(rng.New(0))); err != nil {
		return nil, err
	}
	_, sim := tracer.Particle()
	return sim, nil
}

// tryStart finds most faults before anything is logged.
func (p *prepared) tryStart() error {
	interpreters := sims.NewInterpreters(p.caller.Host().Context(), 1)
	defer interpreters.Close()
	sim, err := p.startAt(interpreters, p.typical())
	if err != nil {
		return err
	}
	for _, name := range sim.Overridden() {
		p.caller.note(experiment.OverrideNote(name))
	}
	strata := lists.Map(sim.Result().Strata, func(s engine.Stratum) string { return s.Name })
	if groups, ok := sim.Space().(engine.Groups); ok {
		strata = append(strata, groups.Names()...)
	}
	for _, o := range p.model.Observations {
		if o.Group != "" && !slices.Contains(strata, o.Group) {
			p.caller.note(fmt.Sprintf("observe.%s counts nobody at the start of a trial run: %v", o.Column, spell.Unknown("group", o.Group, strata)))
		}
	}
	return nil
}

func (p *prepared) modelOn(interpreters *sims.Interpreters) *filter.Model {
	model := p.model
	model.Note = p.caller.note
	model.NewParticles = func() filter.Particles { return sims.NewParticles(interpreters, p.scriptAt) }
	model.LogDensity = func(column, row int, expected float64, values []float64) (float64, error) {
		return p.caller.number("observe."+model.Observations[column].Column+": noise", p.densities[column], -1, func() []lua.LValue {
			observed := lua.LNumber(model.Data.Columns[column].Values[row])
			return []lua.LValue{observed, lua.LNumber(expected), p.caller.point(p.fixed, model.Params, values), p.rows[row]}
		})
	}
	return &model
}

func checkSameStates(a, b *experiment.Plan) error {
	if first, second := a.Scenario.Model.States, b.Scenario.Model.States; !slices.Equal(first, second) {
		return fmt.Errorf("the scenario's states are %v, and for other values %v; give every model the same, in one order", first, second)
	}
	return nil
}
