package exact

import (
	"math"

	"epish/engine/internal/storage/pages"
)

// target is a group as the contacts of a pool's sources find it.
type target struct {
	// rate may be unknown while the group has nobody at risk.
	rate float64
	// ceiling is at least the rate times the number at risk. Each source's reach is worked out
	// from ceilings, so it holds until one is passed.
	ceiling float64
}

// risk returns a group's rate times the number whom a source in some group could change.
func (e *Exact) risk(p *pool, group, source int32) float64 {
	atRisk := e.table.Counts[e.table.Cell(group, p.from)]
	if p.from == p.counted && group == source { // nobody is their own contact
		atRisk--
	}
	if atRisk <= 0 {
		return 0
	}
	return float64(atRisk) * p.targets[group].rate
}

const noSource = -1

// ceilingFor leaves room for a risk that may grow by chance, or by its rate's function.
func (e *Exact) ceilingFor(p *pool, group int32) float64 {
	risk := e.risk(p, group, noSource)
	if atRisk := float64(e.table.Counts[e.table.Cell(group, p.from)]); p.targetsGrow && atRisk > 1 {
		risk += p.targets[group].rate * (atRisk/64 + math.Sqrt(atRisk))
	}
	if p.rule.Amount.Func != nil {
		risk *= 1.06
	}
	return risk
}

// followContacts takes up the layers that are open.
func (e *Exact) followContacts(p *pool) {
	contacts := e.w.Contacts.GroupContacts(p.rule)
	if contacts == p.contacts {
		return
	}
	p.contacts, p.reaches = contacts, pages.Grow(p.reaches, len(contacts.BySource.Values))
	for group := 0; group < len(p.holdings) && !e.isLone(); group++ {
		p.holdings[group].each = unknown
	}
}

// raiseCeiling outdates the sources that reach a group, if its risk has passed the ceiling.
func (e *Exact) raiseCeiling(p *pool, group int32) {
	t := &p.targets[group]
	if e.risk(p, group, noSource) <= t.ceiling {
		return
	}
	t.ceiling = e.ceilingFor(p, group)
	sources, _ := p.contacts.ByTarget.Row(group)
	for _, source := range sources {
		if h := &p.holdings[source]; h.each != unknown {
			h.each, p.outdated = unknown, append(p.outdated, source)
		}
	}
}

// bound returns the most that risk can be until a ceiling is passed, and lowers a ceiling that has been left behind.
func (e *Exact) bound(p *pool, group int32) float64 {
	t := &p.targets[group]
	t.ceiling = min(t.ceiling, e.ceilingFor(p, group))
	return t.ceiling
}

// findReach lays the bounds of the groups that a group's sources reach end to end.
func (e *Exact) findReach(p *pool, source int32) {
	m, sum := p.contacts.BySource, 0.0
	for i := m.Starts[source]; i < m.Starts[source+1]; i++ {
		sum += m.Values[i] * e.bound(p, m.Columns[i])
		p.reaches[i] = sum
	}
}

// hazardOfSource gives each source of a group its share of their reach.
func (e *Exact) hazardOfSource(p *pool, source int32) float64 {
	m, size := p.contacts.BySource, e.w.Agents.Sizes()[source]
	switch {
	case size == 0:
		return unknown
	case m.Starts[source] == m.Starts[source+1]:
		return 0
	}
	return min(p.reaches[m.Starts[source+1]-1]/float64(size), math.MaxFloat64)
}

// missed follows a contact that fell between a group's risk and its bound, of some width.
func (e *Exact) missed(p *pool, source, entry int32, width float64) {
	m := p.contacts.BySource
	if width > 1.01*m.Values[entry]*e.bound(p, m.Columns[entry]) {
		e.findReach(p, source)
		p.holdings[source].each = e.hazardOfSource(p, source)
	}
}

// canAct reports whether a group's tickets could be events.
func (e *Exact) canAct(p *pool, group int32) bool {
	if hazard := e.hazard(p, group); hazard == 0 || p.kind != contact {
		return hazard > 0
	}
	targets, _ := p.contacts.BySource.Row(group)
	for _, target := range targets {
		if e.risk(p, target, group) > 0 {
			return true
		}
	}
	return false
}
