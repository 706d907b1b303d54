// Package values gives the present values of a replicate's parameters, and of the
// rates, chances and delays that its rules state.
package values

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"epish/engine/internal/check"
	"epish/engine/internal/clock"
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
}

// Params is the parameters of one replicate.
type Params struct {
	Changed notify.Plain

	in Setting
	// scaled is unscaled times the factors.
	scaled, unscaled []float64
	factors          []factor
	uses             []use
}

// factor is what one hold multiplies a parameter by.
type factor struct {
	hold, param int
	value       float64
}

// NewParams returns parameters that await Reset or CopyFrom.
func NewParams(in Setting) Params { return Params{in: in} }

// Reset goes back to the model's values.
func (p *Params) Reset() {
	p.scaled, p.unscaled = append(p.scaled[:0], p.in.Model.Params...), append(p.unscaled[:0], p.in.Model.Params...)
	p.factors, p.uses = p.factors[:0], append(p.uses[:0], make([]use, len(p.scaled))...)
}

// CopyFrom gives p the values of other.
func (p *Params) CopyFrom(other *Params) {
	p.scaled, p.unscaled = reuse.Slice(p.scaled, other.scaled), reuse.Slice(p.unscaled, other.unscaled)
	p.factors, p.uses = reuse.Slice(p.factors, other.factors), reuse.Slice(p.uses, other.uses)
}

// Get returns a parameter's present value, and notes who has read it.
func (p *Params) Get(name string) (float64, error) {
	i, err := p.in.Model.Param(name)
	if err != nil {
		return 0, err
	}
	p.noteRead(i)
	return p.scaled[i], nil
}

// Unscaled returns the value that a parameter would have without the holds.
func (p *Params) Unscaled(name string) (float64, error) {
	i, err := p.in.Model.Param(name)
	if err != nil {
		return 0, err
	}
	return p.unscaled[i], nil
}

// All returns the present values by name.
func (p *Params) All() map[string]float64 {
	all := make(map[string]float64, len(p.scaled))
	for i, name := range p.in.Model.ParamNames {
		all[name] = p.scaled[i]
	}
	return all
}

// Set changes the value that the holds scale.
func (p *Params) Set(name string, value float64) error {
	i, err := p.in.Model.Param(name)
	if err != nil || p.unscaled[i] == value {
		return err
	}
	if err := p.in.Model.CheckParam(i, value, ""); err != nil {
		return err
	}
	p.checkOverridden(i)
	unscaled := p.unscaled[i]
	p.unscaled[i] = value
	if err = p.scaleBy(p.factors); err != nil {
		p.unscaled[i] = unscaled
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
	return p.scaleBy(factors)
}

// Unscale takes back a hold's factors.
func (p *Params) Unscale(hold int) error {
	own := func(f factor) bool { return f.hold == hold }
	if !slices.ContainsFunc(p.factors, own) {
		return nil
	}
	return p.scaleBy(slices.DeleteFunc(slices.Clone(p.factors), own))
}

// MayScale reports whether a factor could bear on a quantity.
func (p *Params) MayScale(q *model.Quantity) bool {
	return slices.ContainsFunc(p.factors, func(f factor) bool { return q.Func != nil || f.param == q.Param })
}

// scaleBy puts some factors in force, unless they give a value that is not allowed.
func (p *Params) scaleBy(factors []factor) error {
	scaled := slices.Clone(p.unscaled)
	for _, f := range factors {
		scaled[f.param] *= f.value
	}
	for _, f := range factors {
		if err := p.in.Model.CheckParam(f.param, scaled[f.param], ", as it is scaled,"); err != nil {
			return err
		}
	}
	if p.factors = factors; !slices.Equal(scaled, p.scaled) {
		p.scaled = scaled
		p.Changed.Send()
	}
	return nil
}
