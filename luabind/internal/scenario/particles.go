package scenario

import (
	"errors"
	"fmt"
	"math"

	lua "github.com/yuin/gopher-lua"

	"epish/engine"
	"epish/internal/base/ticks"
	"epish/internal/fitting/fit"
	"epish/internal/jobs/experiment"
	"epish/luabind/internal/api"
	"epish/luabind/internal/sims"
)

// Filtering is how a scenario is to meet some data.
type Filtering struct {
	Data *fit.Data
	// Params are added to the model's, or replace them.
	Params map[string]float64
	// Stratified says that an observation reads a stratum.
	Stratified bool
	// Forecast is nil unless the particles are to go on.
	Forecast *Forecast
}

// MoveRate is the parameter that walkers bring with them.
const MoveRate = "move_rate"

// Forecast is what happens after the data.
type Forecast struct {
	TMax                     float64
	Policies, Record, Finish api.Value
	Infections               engine.Infections
}

// PlanParticles is Plan for a filter or a forecast. A particle takes the same course in both, as far as the last row.
func PlanParticles(c api.Call, table *lua.LTable, f Filtering) (*experiment.Plan, *sims.Script, error) {
	return freeze(c, table, func(s *spec) error {
		if err := s.checkAgainst(f.Data); err != nil {
			return err
		}
		for name, value := range f.Params {
			if _, inModel := s.model.params[name]; inModel || name != MoveRate {
				s.model.params[name] = lua.LNumber(value)
			}
		}
		by := ""
		if f.Stratified {
			by = s.plain.Record.By
		}
		if f.Forecast != nil {
			return s.readForecast(c, f.Forecast, f.Data, by)
		}
		if s.plain.Record, s.plain.BurnIn, s.finish = (engine.Record{NoSeries: true, By: by}), 0, nil; !math.IsInf(f.Data.End(), 1) {
			s.plain.TMax = 0
		}
		return nil
	})
}

func isMultiple(x, of float64) bool { return math.Abs(math.Remainder(x, of)) <= 1e-9*x }

func (s *spec) checkAgainst(data *fit.Data) error {
	for row, time := range data.Times {
		switch t := float64(time); {
		case math.IsInf(t, 1):
		case s.plain.TMax > 0 && ticks.Before(s.plain.TMax, t):
			return fmt.Errorf("the scenario's tmax is %g, which is before %s of the data; raise it, or leave it out", s.plain.TMax, data.RowName(row))
		case s.plain.Leap > 0 && !isMultiple(t, s.plain.Leap):
			return fmt.Errorf("%s of the data falls within a leap of %g; choose a leap that divides the rows' times", data.RowName(row), s.plain.Leap)
		}
	}
	return nil
}

// postponed is what a forecast adds to a scenario from some time on.
type postponed struct {
	from, to float64
	policies []sims.Policy
	hooks    []hook
}

func (s *spec) readForecast(c api.Call, f *Forecast, data *fit.Data, by string) error {
	s.forecast, s.plain.TMax, s.plain.Infections = &postponed{from: data.End(), to: f.TMax}, f.TMax, f.Infections
	if f.Record.Given() {
		if err := s.readRecord(f.Record); err != nil {
			return fmt.Errorf("record: %w", err)
		}
	}
	record := &s.plain.Record
	if by != "" {
		if record.NoStrata || (record.By != "" && record.By != by) {
			return errors.New("record: the fit observes the strata of " + by + ", so the forecast is split by that too; leave by out")
		}
		record.By = by
	}
	// The engine's own choice might follow the parameters, and so differ between replicates.
	if interval := data.Interval(); record.Every == 0 && !record.NoSeries {
		if record.Every = interval; !isMultiple(data.End(), interval) || f.TMax > 5000*interval {
			record.Every = ticks.Round(f.TMax / 400)
		}
		if leap := s.plain.Leap; leap > 0 {
			record.Every = ticks.Snap(leap * max(math.Round(record.Every/leap), 1))
		}
	}
	err := s.readPolicies(c, f.Policies, "policies")
	if f.Finish.Given() {
		s.finish = append(s.finish, f.Finish.Function())
	}
	return err
}

func (p *postponed) readPolicy(v api.Value, where string) error {
	policy, err := sims.ReadPolicy(v, where, p.from)
	if err == nil {
		policy, err = policy.From(p.from)
	}
	p.policies = append(p.policies, policy)
	return err
}

func (p *postponed) bind(b *sims.Binder, bound *engine.Scenario) {
	for _, policy := range p.policies {
		b.Postpone(policy.Bind(b))
	}
	for _, h := range p.hooks {
		bound.Model.Hooks = append(bound.Model.Hooks, b.PostponeHook(h.bind(b)))
	}
	// This keeps a particle that has died out from finishing before the forecast's policies have had their say.
	bound.Policies = append(bound.Policies, engine.Policy{At: p.from + (p.to-p.from)/1000, Enters: []string{}, Action: func(*engine.Sim) error { return nil }})
}
