package engine_test

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"epish/engine"
)

// The literal simulator keeps every member of a group as a person, whose place is the group.

func (l *literal) populateGroups() {
	l.placeAttrs = map[int]map[string]engine.Value{}
	for group, size := range l.groups.Sizes {
		l.placeAttrs[group] = map[string]engine.Value{}
		for name, values := range l.groups.Attrs {
			l.placeAttrs[group][name] = values[group]
		}
		for range size {
			l.newPerson().place = group
		}
	}
}

func (p *plan) groupNumber(name string) int { return slices.Index(p.groups.Names, name) }

func (l *literal) members(group int, state string) (count int) {
	for _, a := range l.agents {
		if a.place == group && a.in(state) {
			count++
		}
	}
	return count
}

// contactsOf calls each for the entries of a group's row, in one layer or in all.
func contactsOf(groups *engine.GroupsSpec, group int, layer string, each func(layer string, other int, contacts float64)) {
	if groups.Contacts == nil {
		each("", group, 1)
	}
	for _, matrix := range groups.Contacts {
		for _, e := range matrix.Entries {
			if e.Row == group && (layer == "" || layer == matrix.Name) {
				each(matrix.Name, e.Column, e.Value)
			}
		}
	}
}

// exposure is the number of an agent's contacts that are with a rule's sources.
func (l *literal) exposure(r *planRule, a *person) (sum float64) {
	contactsOf(l.groups, a.place, r.Layer, func(layer string, group int, contacts float64) {
		sources := 0
		for _, other := range l.agents {
			if other != a && other.place == group && slices.Contains(r.By, other.state) {
				sources++
			}
		}
		if sources > 0 && l.inUse(arc{from: a, layer: layer}, a) {
			sum += contacts * float64(sources) / float64(l.members(group, engine.AnyState))
		}
	})
	return sum
}

// successesInGroups are Poisson, and so none with the chance (1-p)^exposure.
func (l *literal) successesInGroups(r *planRule, a *person, probability float64) []proposal {
	mean := -math.Log1p(-probability) * l.exposure(r, a)
	if mean == 0 {
		return nil
	}
	return slices.Repeat([]proposal{{r, a, engine.Nobody}}, int(distuv.Poisson{Lambda: mean, Src: l.rand}.Rand()))
}

// listBirthsInGroups lists each with a stand-in for the newborn, who has a place and no state.
func (l *literal) listBirthsInGroups(r *planRule, rate engine.Quantity) {
	for group := range l.groups.Names {
		newborn := &person{place: group}
		bound, share := l.highest(rate, newborn, ""), l.shareOfBirths(r, group, l.members(group, engine.AnyState), l.total(engine.AnyState))
		l.chances = append(l.chances, chance{proposal: proposal{r, newborn, engine.Nobody}, rate: share * bound, bound: bound})
	}
}

// shareOfBirths multiplies a birth's rate, as a group reads it.
func (p *plan) shareOfBirths(r *planRule, group, members, living int) float64 {
	switch {
	case r.Group != "" && r.Group != p.groups.Names[group]:
		return 0
	case r.Group != "" || r.forEachGroup:
		return 1
	case living == 0:
		return 1 / float64(len(p.groups.Names))
	}
	return float64(members) / float64(living)
}

func (p *plan) readsGroup(q engine.Quantity) bool {
	return slices.ContainsFunc(engine.NamesIn(q), func(name string) bool {
		return p.groups.Attrs[name] != nil || p.derived[name] != nil && p.readsGroup(p.derived[name])
	})
}

func (l *literal) listTravel() {
	for _, e := range l.groups.Travel {
		for _, a := range l.agents {
			if a.place == e.Row && a.state != "" {
				l.chances = append(l.chances, chance{proposal: proposal{agent: a}, rate: e.Value, destination: e.Column})
			}
		}
	}
}

func (l *literal) nextDatedMove() float64 {
	next := math.Inf(1)
	for i := 0; l.groups != nil && i < len(l.groups.Moves); i++ {
		if at := l.groups.Moves[i].Time; at > l.now || at == l.now && !l.movedNow {
			next = min(next, at)
		}
	}
	return next
}

// makeDatedMoves picks all who move before it moves any: by shares, then counts from a state, then other counts.
func (l *literal) makeDatedMoves() {
	if l.nextDatedMove() != l.now {
		return
	}
	l.movedNow = true
	moves := slices.DeleteFunc(slices.Clone(l.groups.Moves), func(m engine.Move) bool { return m.Time != l.now })
	picked := make([]*engine.Move, len(l.agents))
	mayTake := func(m engine.Move, a *person) bool {
		return picked[a.id] == nil && a.state != "" && a.place == l.groupNumber(m.From) && (m.State == "" || m.State == a.state)
	}
	for _, a := range l.agents {
		u := l.rand.Float64()
		for i, m := range moves {
			if !mayTake(m, a) {
				continue
			}
			if u -= m.Share; u < 0 {
				picked[a.id] = &moves[i]
			}
		}
	}
	for _, fromOneState := range []bool{true, false} {
		for i, m := range moves {
			if m.From == "" || (m.State != "") != fromOneState {
				continue
			}
			free := l.those(func(a *person) bool { return mayTake(m, a) })
			if shuffle(l.rand, free); len(free) < int(m.Count) {
				l.overdrawn = true
				return
			}
			for _, a := range free[:m.Count] {
				picked[a] = &moves[i]
			}
		}
	}
	for a, m := range picked {
		if m != nil && m.To == "" {
			succeed(l.RemoveAgent(engine.Agent(a)))
		} else if m != nil {
			succeed(l.MoveTo(engine.Agent(a), l.groupNumber(m.To)))
		}
	}
	for _, m := range moves {
		for i := 0; m.From == "" && i < int(m.Count); i++ {
			must(l.AddAgentAt(l.states[max(slices.Index(l.states, m.State), 0)], l.groupNumber(m.To)))
		}
	}
}

func (l *literal) CountIn(state, group string) (int, error) {
	return l.members(l.groupNumber(group), state), nil
}
