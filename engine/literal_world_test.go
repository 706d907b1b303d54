package engine_test

import (
	"math"
	"math/rand/v2"
	"slices"

	"epish/engine"
)

// These methods make the literal simulator a world. They trust their arguments.

func (l *literal) Time() float64                        { return l.now }
func (l *literal) Rand() *rand.Rand                     { return l.rand }
func (l *literal) Cancel()                              { l.running.over = true }
func (l *literal) Count(state string) (int, error)      { return l.total(state), nil }
func (l *literal) Alive(a engine.Agent) bool            { return l.agents[a].state != "" }
func (l *literal) State(a engine.Agent) (string, error) { return l.agents[a].state, nil }
func (l *literal) Place(a engine.Agent) (int, error)    { return l.agents[a].place, nil }

func (l *literal) Cell(a engine.Agent) (engine.Cell, error) { return l.agents[a].cell, nil }

func (l *literal) Record(name string, value float64) error {
	l.measures = append(l.measures, engine.Measure{Time: l.now, Name: name, Value: value})
	return nil
}

func (l *literal) later(at float64, act func(world)) {
	l.agenda = append(l.agenda, &appointment{planPolicy: planPolicy{engine.Policy{At: at}, act}})
}

func (l *literal) those(wanted func(*person) bool) []engine.Agent {
	var found []engine.Agent
	for _, a := range l.agents {
		if wanted(a) {
			found = append(found, a.id)
		}
	}
	return found
}

func (l *literal) Sample(state string, count int) ([]engine.Agent, error) {
	found := l.those(func(a *person) bool { return a.in(state) })
	shuffle(l.rand, found)
	return found[:min(count, len(found))], nil
}

func (l *literal) Transfer(t engine.Transfer) (changed, picked int, err error) {
	found := l.those(func(a *person) bool {
		return slices.Contains(t.From, a.state) && !(t.Unmarked && a.marked) && (t.Groups == nil || slices.Contains(t.Groups, l.groups.Names[a.place]))
	})
	shuffle(l.rand, found)
	found = found[:min(t.Count+int(math.Round(t.Share*float64(len(found)))), len(found))]
	for _, agent := range found {
		a := l.agents[agent]
		a.marked = a.marked || t.Mark
		if q := t.Probs[a.state]; slices.Contains(t.From, a.state) && a.state != t.To && (q == nil || l.happens(l.evaluate(q, a, ""))) {
			changed++
			succeed(l.SetState(agent, t.To))
		}
	}
	return changed, len(found), nil
}

func (l *literal) SetState(a engine.Agent, state string) error {
	return l.Infect(a, state, engine.Nobody)
}

func (l *literal) Infect(a engine.Agent, state string, source engine.Agent) error {
	l.change(l.agents[a], state, source)
	l.meet()
	return nil
}

func (l *literal) SetParam(name string, value float64) error {
	l.params[name] = value
	return nil
}

func (l *literal) SetAttr(a engine.Agent, name string, value engine.Value) error {
	l.agents[a].attrs[name] = value
	return nil
}

func (l *literal) AddAgent(state string) (engine.Agent, error) {
	a := l.newborn()
	if a == nil {
		return engine.Nobody, nil
	}
	return a.id, l.SetState(a.id, state)
}

func (l *literal) RemoveAgent(a engine.Agent) error { return l.SetState(a, "") }

func (l *literal) Sources(a engine.Agent) ([]engine.Contact, error) {
	var contacts []engine.Contact
	for c := range l.arriving(l.agents[a], "") {
		contacts = append(contacts, engine.Contact{Agent: c.from.id, Weight: c.weight, Layer: c.layer})
	}
	return contacts, nil
}

func (l *literal) Contacts(a engine.Agent) ([]engine.Contact, error) {
	if l.network == nil || !l.network.Directed() {
		return l.Sources(a)
	}
	var contacts []engine.Contact
	for _, other := range l.agents {
		for c := range l.arriving(other, "") {
			if c.from.id == a && other.state != "" {
				contacts = append(contacts, engine.Contact{Agent: other.id, Weight: c.weight, Layer: c.layer})
			}
		}
	}
	return contacts, nil
}

func (l *literal) AddEdge(from, to engine.Agent, weight float64, layer string) (bool, error) {
	isNew := l.agents[to].arcFrom(l.agents[from], layer) < 0
	if !l.overrule(l.agents[from], l.agents[to], layer) {
		l.part(l.agents[from], l.agents[to], layer)
	}
	l.join(l.agents[from], l.agents[to], weight, layer)
	return isNew, nil
}

func (l *literal) RemoveEdge(from, to engine.Agent, layer string) (bool, error) {
	before := len(l.agents[to].arcs)
	l.overrule(l.agents[from], l.agents[to], layer)
	l.part(l.agents[from], l.agents[to], layer)
	return len(l.agents[to].arcs) < before, nil
}

func (l *literal) Hold(h engine.Hold) (int, error) {
	l.holdsBegun++
	l.holds = append(l.holds, numberedHold{&h, l.holdsBegun})
	return l.holdsBegun, nil
}

func (l *literal) Release(id int) error {
	l.holds = slices.DeleteFunc(l.holds, func(h numberedHold) bool { return h.id == id })
	return nil
}

func (l *literal) SetLayer(name string, on bool) error {
	l.layersOff = slices.DeleteFunc(l.layersOff, func(off string) bool { return off == name })
	if !on {
		l.layersOff = append(l.layersOff, name)
	}
	return nil
}

func (l *literal) SampleByDegree(count int) ([]engine.Agent, error) {
	degree := func(a engine.Agent) float64 { return float64(len(must(l.Contacts(a)))) }
	left := l.those(func(a *person) bool { return a.state != "" && degree(a.id) > 0 })
	var picked []engine.Agent
	for len(picked) < count && len(left) > 0 {
		a := pickWeighted(l.rand, left, degree)
		picked, left = append(picked, a), slices.DeleteFunc(left, func(b engine.Agent) bool { return a == b })
	}
	return picked, nil
}

func (l *literal) Occupants(place int, state string) ([]engine.Agent, error) {
	return l.those(func(a *person) bool { return a.place == place && a.in(state) }), nil
}

func (l *literal) MoveTo(agent engine.Agent, place int) error {
	if a := l.agents[agent]; a.place != place {
		a.place = place
		l.note(a, a.state, engine.Nobody)
		l.unmet = append(l.unmet, a)
		l.meet()
	}
	return nil
}

func (l *literal) AddAgentAt(state string, place int) (engine.Agent, error) {
	a := l.newPerson()
	a.place = place
	return a.id, l.SetState(a.id, state)
}

func (l *literal) SetOpen(place int, open bool) error {
	l.closed[place] = !open
	return nil
}

func (l *literal) SetPlaceAttr(place int, name string, value engine.Value) error {
	l.placeAttrs[place][name] = value
	return nil
}

func (l *literal) FreeCells(centre engine.Cell, ring int) ([]engine.Cell, error) {
	return l.vacant(l.grid.ring(centre, ring)), nil
}

func (l *literal) RandomFreeCell(centre engine.Cell, ring int) (engine.Cell, bool, error) {
	if free := must(l.FreeCells(centre, ring)); len(free) > 0 {
		return pickOne(l.rand, free), true, nil
	}
	return engine.Cell{}, false, nil
}

func (l *literal) CountInRing(centre engine.Cell, ring int, state string) (int, error) {
	return len(l.those(func(a *person) bool {
		return a.in(state) && l.grid.ringBetween(centre, a.cell) == ring && l.grid.unblocked(centre, a.cell)
	})), nil
}

func (l *literal) MoveToCell(agent engine.Agent, cell engine.Cell) error {
	a := l.agents[agent]
	a.cell = cell
	l.note(a, a.state, engine.Nobody)
	return nil
}

func (l *literal) AddAgentInCell(state string, cell engine.Cell) (engine.Agent, error) {
	a := l.newPerson()
	a.cell = cell
	return a.id, l.SetState(a.id, state)
}
