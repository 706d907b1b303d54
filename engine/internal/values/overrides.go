package values

import (
	"slices"

	"epish/engine/internal/attrs"
	"epish/engine/internal/model"
)

// use is what is known of whether a parameter's value matters.
type use uint8

const (
	notOverridden use = iota
	overridden
	readByAttr // which has made use of the present value
	readByRule
)

// noteRead takes in the parameters that a formula rests on.
func (p *Params) noteRead(param int) {
	p.noteUse(param)
	if p.formula(param) != nil {
		p.noteNames(p.in.Model.Formulas[param].Names...)
	}
}

func (p *Params) noteReadsOf(q *model.Quantity) {
	if p.noteNames(q.Name); q.Formula != nil {
		p.noteNames(q.Formula.Names...)
	}
}

func (p *Params) noteNames(names ...string) {
	for _, name := range names {
		if param := slices.Index(p.in.Model.ParamNames, name); param >= 0 {
			p.noteUse(param)
		}
	}
}

func (p *Params) noteUse(param int) {
	if p.in.Streams.InRule() {
		p.uses[param] = readByRule
	} else if p.in.Streams.InAttr() && p.uses[param] != readByRule {
		p.uses[param] = readByAttr
	}
}

// Begin notes the parameters that the agents' first attributes override.
func (p *Params) Begin() {
	for param, use := range p.uses {
		if use == notOverridden {
			p.checkOverridden(param)
		}
	}
}

func (p *Params) checkOverridden(param int) {
	if p.uses[param] != readByRule && p.everyoneOverrides(param) {
		p.uses[param] = overridden
	}
}

func (p *Params) everyoneOverrides(param int) bool {
	agents, contacts := p.in.Agents, p.in.Contacts
	complete := func(table *attrs.Table, size int, exempt func(at int32) bool) bool {
		i := table.Index(p.in.Model.ParamNames[param])
		for at := int32(0); i >= 0 && int(at) < size; at++ {
			if table.Get(i, at) == attrs.Missing && !exempt(at) {
				return false
			}
		}
		return i >= 0 && size > 0
	}
	everyone := complete(&agents.Attrs, agents.Slots(), func(slot int32) bool { return agents.State(slot) == model.Gone }) ||
		complete(&contacts.PlaceAttrs, contacts.Layout.PlaceCount, func(int32) bool { return false })
	return everyone && !slices.ContainsFunc(p.in.Model.Quantities, func(q *model.Quantity) bool {
		return q.Reads(p.in.Model.ParamNames[param]) && q.Rule.From == model.Gone && !agents.Counted()
	})
}

// Overridden lists the parameters whose values attributes have made void.
func (p *Params) Overridden() (names []string) {
	for param, use := range p.uses {
		if use == overridden && p.everyoneOverrides(param) {
			names = append(names, p.in.Model.ParamNames[param])
		}
	}
	return names
}
