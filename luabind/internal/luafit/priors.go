package luafit

import (
	"fmt"
	"maps"
	"slices"

	"epish/engine"
	"epish/internal/base/lists"
	"epish/internal/base/spell"
	"epish/internal/results/runlog"
	"epish/luabind/internal/scenario"
)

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
			if !readsAll && !slices.Contains(known, name) && name != scenario.MoveRate {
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
			c.note(fmt.Sprintf("the scenario does not give p.%s to the model's %[1]s, so the fit does; if the prior is of something else, give it another name", name))
		} else if inModel && !s.passed[i] && usual[name].Value.Kind == engine.TextKind {
			c.note(fmt.Sprintf("the prior of %s takes the place of its formula in the model, %s", name, usual[name].Value.Text))
		}
	}
	s.usual, s.fixed = usual, map[string]float64{}
	for name, param := range usual {
		if !moved[name] && param.Value.Kind == engine.NumberKind {
			s.fixed[name] = param.Value.Number
		}
	}
	return nil
}

// checkUnchanged refuses a parameter that has been edited since the fit. Retracing would miss one that acts only later.
func (s *setting) checkUnchanged(c *caller) error {
	now, err := s.paramsAt(c, s.typical())
	for _, name := range slices.Sorted(maps.Keys(now)) {
		if now[name] != s.usual[name] {
			return fmt.Errorf("the scenario's parameter %s has changed since the fit; restore it, and give the forecast params or scale", name)
		}
	}
	return err
}
