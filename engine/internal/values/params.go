// Package values gives the present values of a replicate's parameters, and of the
// rates, chances and delays that its rules state.
package values

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"epish/engine/internal/check"
	"epish/engine/internal/clock"
	"epish/engine/internal/formula"
	"epish/engine/internal/model"
	"epish/engine/internal/notify"
	"epish/engine/internal/population"
	"epish/engine/internal/space"
	"epish/engine/internal/storage/reuse"
	"epish/engine/internal/streams"
)

// Setting is the parts of a replicate that values are read from.
type Setting struct {
	Sim      model.Sim
	Model    *model.Model
	Clock    *clock.Clock
	Streams  *streams.Streams
	Agents   *population.Population
	Contacts *space.Contacts
	// TMax is 0 for no limit. With Leaps no events are drawn one by one, so rates need no bounds.
	TMax  float64
	Leaps bool
}

// Params is the parameters of one replicate.
type Params struct {
	Changed notify.Plain

	in Setting
	// scaled is unscaled times the factors. Both multiply the parameter's formula, if it has one.
	scaled, unscaled []float64
	factors          []factor
	uses             []use
	// replaced marks the formulas that Set has put a number in place of.
	replaced []bool
	// adopt works out what rests on new values, or refuses them.
	adopt func() error
}

// factor is what one hold multiplies a parameter by.
type factor struct {
	hold, param int
	value       float64
}

// NewParams returns parameters that await Reset or CopyFrom.
func NewParams(in Setting) Params { return Params{in: in} }

// Reset goes back to the model's values, but for those that others replace.
func (p *Params) Reset(others map[string]float64) error {
	p.scaled, p.unscaled = append(p.scaled[:0], p.in.Model.Params...), append(p.unscaled[:0], p.in.Model.Params...)
	p.factors, p.uses = p.factors[:0], append(p.uses[:0], make([]use, len(p.scaled))...)
	p.replaced = append(p.replaced[:0], make([]bool, len(p.scaled))...)
	for name, value := range others {
		i, err := p.in.Model.Param(name)
		if err != nil {
			return err
		}
		if p.formula(i) != nil { // the rules that read it were compiled for that
			return fmt.Errorf("parameter %q is a formula, which a restart cannot replace; give the model a number", name)
		}
		if err := p.in.Model.CheckParam(i, value, ""); err != nil {
			return err
		}
		p.scaled[i], p.unscaled[i] = value, value
	}
	return nil
}

// CopyFrom gives p the values of other.
func (p *Params) CopyFrom(other *Params) {
	p.scaled, p.unscaled = reuse.Slice(p.scaled, other.scaled), reuse.Slice(p.unscaled, other.unscaled)
	p.factors, p.uses = reuse.Slice(p.factors, other.factors), reuse.Slice(p.uses, other.uses)
	p.replaced = reuse.Slice(p.replaced, other.replaced)
}

// Lookup makes the parameters a formula.Scope.
func (p *Params) Lookup(name string) (float64, *formula.Formula, bool) {
	i := slices.Index(p.in.Model.ParamNames, name)
	if i < 0 {
		return 0, nil, false
	}
	return p.scaled[i], p.formula(i), true
}

func (p *Params) formula(param int) *formula.Formula {
	if p.replaced[param] {
		return nil
	}
	return p.in.Model.Formulas[param].Formula
}

// present returns a factor times what a parameter's formula, if it has one, comes to now.
func (p *Params) present(param int, factor float64) (float64, error) {
	f := p.formula(param)
	if f == nil {
		return factor, nil
	}
	x := factor * f.At(p.in.Clock.Now(), p)
	if math.Abs(x) <= math.MaxFloat64 {
		return x, nil
	}
	what := fmt.Sprintf("parameter %q", p.in.Model.ParamNames[param])
	for _, name := range p.in.Model.Formulas[param].Names {
		if !slices.Contains(p.in.Model.ParamNames, name) && !formula.IsBuiltIn(name) {
			return x, fmt.Errorf("%s rests on the attribute %q, so it has no value for everyone; read it for one agent, with a:value(%q)", what, name, p.in.Model.ParamNames[param])
		}
	}
	return x, check.Finite(what, x)
}

// Get returns a parameter's present value, and notes who has read it.
func (p *Params) Get(name string) (float64, error) {
	i, err := p.in.Model.Param(name)
	if err != nil {
		return 0, err
	}
	p.noteRead(i)
	return p.present(i, p.scaled[i])
}

// Unscaled returns the value that a parameter would have without the holds.
func (p *Params) Unscaled(name string) (float64, error) {
	i, err := p.in.Model.Param(name)
	if err != nil {
		return 0, err
	}
	return p.present(i, p.unscaled[i])
}

// All returns the present values by name, with NaN for those that have none.
func (p *Params) All() map[string]float64 {
	all := make(map[string]float64, len(p.scaled))
	for i, name := range p.in.Model.ParamNames {
		all[name], _ = p.present(i, p.scaled[i])
	}
	return all
}

// Set changes the value that the holds scale. It ends a formula.
func (p *Params) Set(name string, value float64) error {
	i, err := p.in.Model.Param(name)
	if err != nil || (p.unscaled[i] == value && p.formula(i) == nil) {
		return err
	}
	if err := p.in.Model.CheckParam(i, value, ""); err != nil {
		return err
	}
	p.checkOverridden(i)
	unscaled, replaced, ends := p.unscaled[i], p.replaced[i], p.formula(i) != nil
	p.unscaled[i], p.replaced[i] = value, true
	if err = p.scaleBy(p.factors, ends); err != nil {
		p.unscaled[i], p.replaced[i] = unscaled, replaced
		_ = p.adopt() // these values have served before
	}
	return err
}

// Scale multiplies parameters by factors until their hold is undone by Unscale.
func (p *Params) Scale(hold int, by map[string]float64) error {
	factors := slices.Clone(p.factors)
	for _, name := range slices.Sorted(maps.Keys(by)) {
		param, err := p.in.Model.Param(name)
		if err = errors.Join(err, check.NotNegative(fmt.Sprintf("the factor for %q", name), by[name])); err != nil {
			return err
		}
		p.checkOverridden(param)
		factors = append(factors, factor{hold, param, by[name]})
	}
	return p.scaleBy(factors, false)
}

// Unscale takes back a hold's factors.
func (p *Params) Unscale(hold int) error {
	own := func(f factor) bool { return f.hold == hold }
	if !slices.ContainsFunc(p.factors, own) {
		return nil
	}
	return p.scaleBy(slices.DeleteFunc(slices.Clone(p.factors), own), false)
}

// MayScale reports whether a factor could bear on a quantity.
func (p *Params) MayScale(q *model.Quantity) bool {
	return slices.ContainsFunc(p.factors, func(f factor) bool { return q.Func != nil || q.Reads(p.in.Model.ParamNames[f.param]) })
}

// scaleBy puts some factors in force, unless they give a value that is not allowed.
func (p *Params) scaleBy(factors []factor, changed bool) error {
	scaled := slices.Clone(p.unscaled)
	for _, f := range factors {
		scaled[f.param] *= f.value
	}
	for _, f := range factors {
		if err := p.in.Model.CheckParam(f.param, scaled[f.param], ", as it is scaled,"); err != nil {
			return err
		}
	}
	if changed || !slices.Equal(scaled, p.scaled) {
		p.scaled, scaled = scaled, p.scaled
		if err := p.adopt(); err != nil {
			p.scaled = scaled
			_ = p.adopt() // as in Set
			return err
		}
		defer p.Changed.Send()
	}
	p.factors = factors
	return nil
}
