package engine

import (
	"fmt"
	"slices"

	"epish/internal/base/spell"
)

// factor is what one hold multiplies a parameter by.
type factor struct {
	hold, param int
	value       float64
}

func (p *program) param(name string) (int, error) {
	i := slices.Index(p.paramNames, name)
	if i < 0 {
		return 0, spell.Unknown("parameter", name, p.paramNames)
	}
	return i, nil
}

// Param returns a parameter's present value, the holds' factors included.
func (s *Sim) Param(name string) (float64, error) {
	i, err := s.program.param(name)
	if err != nil {
		return 0, err
	}
	switch {
	case s.running < ruleStreams || s.running >= s.hookStreams:
	case s.running < s.attrStreams:
		s.paramUses[i] = readByRule
	case s.paramUses[i] != readByRule:
		s.paramUses[i] = readByAttr
	}
	return s.params[i], nil
}

// Unscaled returns the value that a parameter would have without the holds.
func (s *Sim) Unscaled(name string) (float64, error) {
	i, err := s.program.param(name)
	if err != nil {
		return 0, err
	}
	return s.unscaled[i], nil
}

// Params returns all parameters' present values.
func (s *Sim) Params() map[string]float64 {
	params := make(map[string]float64, len(s.params))
	for i, name := range s.program.paramNames {
		params[name] = s.params[i]
	}
	return params
}

// SetParam changes a parameter from now on. The holds that scale it then scale
// this value. Delays already drawn stay.
func (s *Sim) SetParam(name string, value float64) error {
	i, err := s.program.param(name)
	if err != nil || s.unscaled[i] == value {
		return err
	}
	if err := s.program.checkParam(i, value, ""); err != nil {
		return err
	}
	s.checkOverridden(i)
	unscaled := s.unscaled[i]
	s.unscaled[i] = value
	if err = s.scaleBy(s.holds.factors); err != nil {
		s.unscaled[i] = unscaled
	}
	return err
}

// scaleBy puts some factors in force, unless they give a value that is not allowed.
func (s *Sim) scaleBy(factors []factor) error {
	params := slices.Clone(s.unscaled)
	for _, f := range factors {
		params[f.param] *= f.value
	}
	for _, f := range factors {
		if err := s.program.checkParam(f.param, params[f.param], ", as it is scaled,"); err != nil {
			return err
		}
	}
	if s.holds.factors = factors; !slices.Equal(params, s.params) {
		s.params, s.untuned = params, true
		s.Refresh()
	}
	return nil
}

func (p *program) checkParam(i int, value float64, how string) error {
	what := fmt.Sprintf("parameter %q%s", p.paramNames[i], how)
	err := finite(what, value)
	for _, q := range p.quantities {
		if q.param == i && err == nil {
			err = q.check(what, value)
		}
	}
	return err
}
