package moves

import (
	"epish/engine/internal/model"
	"epish/engine/internal/values"
)

// encounters runs the rules with By and Prob in a model with no step. A walker
// who arrives, or changes state, meets everyone at its place once.
type encounters struct {
	// partners holds, for each state, 1 more than the one other that such a rule pairs it with.
	partners [256]uint8
	arrivals []arrival
	caught   []catch // a buffer
	// chance and spacing spare a logarithm while the chance stays the same.
	chance, spacing float64
}

// arrival is a walker that has entered a state and has yet to meet the others.
type arrival struct {
	slot  int32
	state uint8
}

// catch is a trial that has succeeded.
type catch struct {
	rule         *model.Rule
	slot, source int32
}

const noPartner, severalPartners = 0, 255

func (e *encounters) findPartners(trials []*model.Rule) {
	pair := func(state, other uint8) {
		if held := e.partners[state]; held == noPartner || held == other+1 {
			e.partners[state] = other + 1
		} else {
			e.partners[state] = severalPartners
		}
	}
	for _, r := range trials {
		for _, source := range r.By {
			pair(r.From, source)
			pair(source, r.From)
		}
	}
}

// hasCompany reports false if a walker's encounter could change nothing.
func (m *Moves) hasCompany(slot int32, state uint8) bool {
	partner := m.partners[state]
	return partner != noPartner && (partner == severalPartners || len(m.occupancy.Beside(slot, partner-1)) > 0)
}

// Changed follows a change of state.
func (m *Moves) Changed(slot int32, to uint8) {
	if m.partners[to] != noPartner {
		m.arrivals = append(m.arrivals, arrival{slot, to})
	}
}

// meetAfterChanges runs the encounters that changes of state have set off, and theirs in turn.
func (m *Moves) meetAfterChanges() {
	for i := 0; i < len(m.arrivals) && m.w.Clock.Err() == nil; i++ {
		if a := m.arrivals[i]; m.w.Agents.State(a.slot) == a.state && m.hasCompany(a.slot, a.state) {
			m.encounter(a.slot, a.state)
		}
	}
	m.arrivals = m.arrivals[:0]
}

// encounter tries every pair of a walker and another at its place, on the states as
// they are, and then makes the changes. It reports whether anything came of that.
func (m *Moves) encounter(slot int32, state uint8) bool {
	w, interruptions := m.w, m.w.Clock.Interruptions()
	m.caught = m.caught[:0]
	for _, r := range w.Model.ContactChances {
		if r.From == state {
			m.tryCatching(r, slot)
		}
		if r.IsSource[state] {
			m.trySpreading(r, slot)
		}
	}
	if len(m.caught) == 0 {
		return w.Clock.Interruptions() != interruptions // a function may have done something
	}
	if len(w.Model.ContactChances) > 1 { // of several changes to one walker, the first wins
		for i := len(m.caught) - 1; i > 0; i-- {
			j := w.Streams.Dynamics.IntN(i + 1)
			m.caught[i], m.caught[j] = m.caught[j], m.caught[i]
		}
	}
	for _, c := range m.caught {
		if w.Agents.State(c.slot) == c.rule.From && w.Clock.Err() == nil {
			w.CountAct(c.rule.Label)
			w.CarryOut(c.rule, c.slot, w.DrawOutcome(c.rule, c.slot), c.source)
		}
	}
	return true
}

// nextSuccess returns the first of the trials from first to end that succeeds, or end.
func (m *Moves) nextSuccess(chance float64, first, end int) int {
	if first == end {
		return end
	}
	if chance != m.chance {
		m.chance, m.spacing = chance, 1/model.HazardOf(chance)
	}
	if failures := m.w.Streams.Dynamics.Exp() * m.spacing; failures < float64(end-first) && chance > 0 {
		return first + int(failures)
	}
	return end
}

func (m *Moves) tryCatching(r *model.Rule, slot int32) {
	w := m.w
	sources := m.occupancy.Sources(slot, r.By, r.IsSource[r.From])
	if sources == 0 {
		return
	}
	chance := w.Quantities.Value(r.Amount, slot)
	for i := m.nextSuccess(chance, 0, sources); i < sources; i = m.nextSuccess(chance, i+1, sources) {
		m.caught = append(m.caught, catch{r, slot, w.DrawSource(r, slot)})
		if len(w.Model.ContactChances) == 1 && !r.MayStay {
			return
		}
	}
}

func (m *Moves) trySpreading(r *model.Rule, source int32) {
	quantities, targets := &m.w.Quantities, m.occupancy.Beside(source, r.From)
	if len(targets) == 0 {
		return
	}
	infect := func(target int32) {
		if target != source {
			m.caught = append(m.caught, catch{r, target, source})
		}
	}
	chance := quantities.Value(r.Amount, targets[0])
	if len(quantities.Inputs(r.Amount)) > 0 && (quantities.Reads(r.Amount, values.Attr) || quantities.Reads(r.Amount, values.Agent)) {
		for _, target := range targets {
			if m.w.Streams.Dynamics.Float64() < quantities.Value(r.Amount, target) {
				infect(target)
			}
		}
		return
	}
	for i := m.nextSuccess(chance, 0, len(targets)); i < len(targets); i = m.nextSuccess(chance, i+1, len(targets)) {
		infect(targets[i])
	}
}
