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

func (p *Params) noteRead(param int) {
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
	return everyone && !slices.ContainsFunc(p.in.Model.Quantities, func(q *model.Quantity) bool { return q.Param == param && q.Rule.From == model.Gone })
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
