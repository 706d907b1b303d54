package exact

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"epish/engine/internal/attrs"
	"epish/engine/internal/headcount"
	"epish/engine/internal/model"
	"epish/engine/internal/population"
	"epish/engine/internal/values"
)

func (e *Exact) outdateAll() {
	for i := range e.pools {
		e.pools[i].all = true
	}
	e.outdated = true
}

func (e *Exact) outdate(p *pool, group int32) {
	p.outdated, e.outdated = append(p.outdated, group), true
}

func (e *Exact) attrChanged(c attrs.Change) {
	for i := range e.pools {
		e.outdate(&e.pools[i], c.At)
	}
}

// flowed leaves the hazards that their tickets still cover.
func (e *Exact) flowed(f population.Flow) {
	if f.To.State != model.Gone {
		count := float64(e.table.Counts[e.table.Cell(f.To.Group, f.To.State)])
		for _, p := range e.counting[model.Index(f.To.State)] {
			if h := &p.holdings[f.To.Group]; count*h.each > h.tickets*p.worth && (h.each == unknown || !e.isLone()) {
				e.outdate(p, f.To.Group)
			}
		}
		for _, p := range e.reaching[model.Index(f.To.State)] {
			if t := &p.targets[f.To.Group]; count*t.rate > t.ceiling && (t.rate == unknown || !e.isLone()) {
				e.outdate(p, f.To.Group)
			}
		}
	}
	if (f.From.Group != f.To.Group || f.From.State == model.Gone || f.To.State == model.Gone) && !e.isLone() {
		if e.resized(f.From.Group); f.To.Group != f.From.Group {
			e.resized(f.To.Group)
		}
	}
	for _, p := range e.functions {
		for _, in := range e.w.Quantities.Inputs(p.rule.Amount) {
			switch from, to := in.Covers(f.From.State), in.Covers(f.To.State); {
			case in.Kind == values.Total && from != to:
				p.all, e.outdated = true, true
			case in.Kind == values.Near && (from != to || (from && f.From.Group != f.To.Group)):
				e.outdate(p, f.From.Group)
				e.outdate(p, f.To.Group)
			}
		}
	}
}

// resized follows a change in the size of a group, of which each of its sources is a share.
func (e *Exact) resized(group int32) {
	for _, p := range e.contacts {
		if e.table.Counts[e.table.Cell(group, p.counted)] > 0 {
			e.outdate(p, group)
		} else {
			p.holdings[group].each = unknown
		}
	}
}

// reads reports whether a rule's function has been seen to count the agents of one state.
func (e *Exact) reads(r *model.Rule, kind values.Kind, state uint8) bool {
	return slices.Contains(e.w.Quantities.Inputs(r.Amount), values.Input{Kind: kind, Index: int(state)})
}

// catchUp finds the rates and the hazards that are outdated.
func (e *Exact) catchUp() {
	for e.outdated && e.w.Clock.Err() == nil {
		e.outdated = false
		for i := range e.pools {
			if p := &e.pools[i]; p.all || len(p.outdated) > 0 {
				e.update(p)
			}
		}
	}
}

func (e *Exact) update(p *pool) {
	if p.all {
		e.listAll(p)
	}
	shared, isShared := 0.0, false
	if p.kind == spontaneous || p.kind == contact {
		if shared, isShared = e.w.Quantities.Constant(p.rule.Amount); isShared {
			e.noteSure(p, 0, shared)
		}
	}
	for _, group := range p.outdated { // without those that raiseCeiling adds
		rate := shared
		if !isShared {
			rate = e.rateIn(p, group)
		}
		if p.kind != contact {
			p.holdings[group].each = rate
		} else if p.targets[group].rate = rate; !e.isLone() {
			e.raiseCeiling(p, group)
		}
	}
	if !e.isLone() {
		e.coverOutdated(p)
	}
	if p.outdated = p.outdated[:0]; p.rule != nil && p.rule.Amount.Func != nil {
		e.followInputs(p)
	}
}

func (e *Exact) listAll(p *pool) {
	p.all, p.outdated, p.sure = false, p.outdated[:0], 1
	switch p.kind {
	case contact:
		e.followContacts(p)
	case travel:
		e.findDestinations(p)
	case birth:
		if newborns := e.counts.NewbornsOf(p.rule); newborns != headcount.EachGroup {
			p.outdated = append(p.outdated, max(int32(newborns), 0))
			return
		}
	case spontaneous:
	}
	for group := range int32(len(p.holdings)) {
		p.outdated = append(p.outdated, group)
	}
}

func (e *Exact) findDestinations(p *pool) {
	if m := e.w.Contacts.Groups.Travel(); len(p.destinations) == 0 {
		p.destinations = make([]float64, len(m.Values))
		for group := range int32(m.Size()) {
			_, rates := m.Row(group)
			floats.CumSum(p.destinations[m.Starts[group]:m.Starts[group+1]], rates)
		}
	}
}

func (e *Exact) coverOutdated(p *pool) {
	for i := 0; i < len(p.outdated) && p.kind == contact; i++ {
		source := p.outdated[i]
		h := &p.holdings[source]
		if h.each == unknown {
			if e.agentsOf(p, source) == 0 {
				continue
			}
			e.findReach(p, source)
		}
		h.each = e.hazardOfSource(p, source)
	}
	for _, group := range p.outdated {
		e.cover(p, group, e.hazard(p, group))
	}
}

// rateIn asks no function about a group that has nobody for it.
func (e *Exact) rateIn(p *pool, group int32) float64 {
	switch p.kind {
	case travel:
		if m := e.w.Contacts.Groups.Travel(); m.Starts[group+1] > m.Starts[group] {
			return p.destinations[m.Starts[group+1]-1]
		}
		return 0
	case birth:
		if newborns := e.counts.NewbornsOf(p.rule); newborns != headcount.EachGroup && group != max(int32(newborns), 0) {
			return 0
		}
	case spontaneous, contact:
		if e.table.Counts[e.table.Cell(group, p.from)] == 0 {
			return unknown
		}
	}
	rate := e.w.Quantities.Value(p.rule.Amount, group)
	e.noteSure(p, group, rate)
	return rate
}

func (e *Exact) noteSure(p *pool, group int32, rate float64) {
	if p.rule.Bounded != nil && rate > 0 {
		p.sure = min(p.sure, e.w.Quantities.Least(p.rule.Amount, group)/rate)
	}
}

// followInputs keeps up with what a function has been seen to read.
func (e *Exact) followInputs(p *pool) {
	inputs := len(e.w.Quantities.Inputs(p.rule.Amount))
	if inputs == p.inputs {
		return
	}
	p.inputs, p.all, e.outdated = inputs, true, true // a birth may now be for each group
	for state := range uint8(len(e.w.Model.States)) {
		e.involved[state] = e.involved[state] || e.reads(p.rule, values.Near, state) || e.reads(p.rule, values.Total, state)
	}
	e.findQuick()
}
