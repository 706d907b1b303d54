package engine_test

import (
	"epish/engine"
)

// The order of the changes within one instant is not promised, nor that of any
// list of agents, so no callback here depends on either.

func (g *inventor) inventPolicies() {
	if g.oneIn(2) {
		when := engine.Threshold{States: []string{g.state()}, Op: pickOne(g.Rand, []string{"<", "<=", "==", ">=", ">"}), Value: float64(g.agents / 3)}
		if g.oneIn(3) {
			when = engine.Threshold{States: []string{"I"}, Op: ">=", Value: 0.5, Share: true}
		}
		// An action that changed states could make its own condition come true for ever.
		policy := planPolicy{engine.Policy{When: when, Repeats: g.oneIn(2)}, g.changeParam()}
		if !policy.Repeats {
			policy.act = g.action()
		}
		g.policies = append(g.policies, policy)
	}
	for range 1 + g.IntN(3) {
		g.policies = append(g.policies, planPolicy{pickOne(g.Rand, []engine.Policy{
			{At: 0}, {At: 1}, {At: 1.3}, {At: 0.5, Every: 0.5}, {At: 0.25, Every: 0.75}, {Every: 1, Until: 2},
		}), g.action()})
	}
}

func (g *inventor) inventCallbacks() {
	g.inventPolicies()
	if g.oneIn(2) {
		state := pickOne(g.Rand, []string{engine.AnyState, g.state()})
		g.rules = append(g.rules, planRule{Rule: engine.Rule{From: state, To: state, Rate: g.quantity(0.4)}, react: g.reaction()})
	}
	if g.oneIn(2) {
		g.hooks = append(g.hooks, planHook{pickOne(g.Rand, []string{"S", engine.AnyState}), "I", g.hookReaction()})
	}
	tally := func(name string) reaction { return func(w world, _ engine.Agent) { succeed(w.Record(name, 1)) } }
	if g.oneIn(2) {
		g.hooks = append(g.hooks, planHook{"I", pickOne(g.Rand, []string{"", g.otherThan("I")}), tally("hooks")})
	}
	if g.oneIn(2) {
		g.rules[g.IntN(2)].react = tally("actions")
	}
}

func (g *inventor) action() func(world) {
	if g.oneIn(3) {
		return g.changeParam()
	}
	if g.oneIn(3) {
		return g.lockdown()
	}
	if g.layers != nil && g.oneIn(2) {
		layer := pickOne(g.Rand, g.layers)
		return func(w world) { succeed(w.SetLayer(layer, w.Rand().IntN(3) == 0)) }
	}
	if g.inGroups() {
		return g.groupAction()
	}
	if g.oneIn(4) {
		return g.transfer()
	}
	state, count, react := pickOne(g.Rand, []string{engine.AnyState, g.state()}), 1+g.IntN(3), g.reaction()
	mayCancel := g.oneIn(4)
	return func(w world) {
		for _, a := range must(w.Sample(state, count)) {
			if w.Alive(a) {
				react(w, a)
			}
		}
		if mayCancel && w.Rand().IntN(3) == 0 {
			w.Cancel()
		}
	}
}

func (g *inventor) transfer() func(world) {
	t := engine.Transfer{From: []string{g.state()}, To: g.state(), Count: 1 + g.IntN(3)}
	if g.oneIn(3) {
		t.Count, t.Share = 0, pickOne(g.Rand, []float64{0.3, 0.5, 1})
	}
	if g.oneIn(2) && !g.hasEncounter { // whose outcome depends on the order of the states
		t.From = append(t.From, g.otherThan(t.From[0]))
	}
	if chance := g.steadyChance(); g.oneIn(2) {
		if _, isFunc := chance.(formula); !isFunc {
			t.Probs = map[string]engine.Quantity{t.From[0]: chance}
		}
	}
	if g.inGroups() {
		if t.Mark, t.Unmarked = !g.oneIn(3), !g.oneIn(3); g.oneIn(2) {
			t.Groups = []string{g.group(), g.group()}
		}
	}
	return func(w world) {
		changed, picked, err := w.Transfer(t)
		succeed(err)
		succeed(w.Record("changed", float64(changed)))
		succeed(w.Record("picked", float64(picked)))
	}
}

func (g *inventor) changeParam() func(world) {
	name, values := "a", []float64{0, 0.05, 0.3}
	if !g.oneIn(3) {
		name, values = "b", []float64{0, 0.3, 3}
	}
	if g.movesAtOneRate() && g.oneIn(2) {
		name = "move_rate"
	} else if g.delays && g.oneIn(2) {
		name, values = "d", []float64{0.5, 1, 2}
	} else if g.expressions && g.oneIn(2) {
		name, values = pickOne(g.Rand, []string{"c", "d", "w"}), []float64{0.5, 1, 2}
	}
	return func(w world) {
		succeed(w.SetParam(name, pickOne(w.Rand(), values)))
		succeed(w.Record("changes of "+name, 1))
	}
}

// holdFor begins a hold that others are likely to overlap.
func holdFor(w world, h engine.Hold) {
	id := must(w.Hold(h))
	w.later(w.Time()+pickOne(w.Rand(), []float64{0.3, 0.9, 1.6}), func(w world) { succeed(w.Release(id)) })
}

func (g *inventor) lockdown() func(world) {
	h := engine.Hold{Scale: pickOne(g.Rand, []map[string]float64{{"a": 0.5, "b": 0}, {"b": 0.25, "c": 2}, {"b": 2, "d": 0.5}})}
	if g.movesAtOneRate() {
		h.Scale["move_rate"] = 0.25
	}
	if g.expressions && g.oneIn(2) {
		h.Scale["w"] = pickOne(g.Rand, []float64{0, 0.5, 2})
	}
	if g.layers != nil {
		h.Close = []string{pickOne(g.Rand, g.layers)}
	}
	return func(w world) { holdFor(w, h) }
}

func (g *inventor) quarantine() reaction {
	var kept []string
	if g.layers != nil && g.oneIn(2) {
		kept = []string{pickOne(g.Rand, g.layers)}
	}
	return func(w world, a engine.Agent) { holdFor(w, engine.Hold{Isolate: []engine.Agent{a}, Keep: kept}) }
}

func (g *inventor) movesAtOneRate() bool {
	places, _ := g.space.(engine.Places)
	_, ok := places.MoveRate.(engine.Number)
	return ok
}

// hookReaction gives the same distribution in whatever order it meets the agents of one instant.
func (g *inventor) hookReaction() reaction {
	from, to, delay := g.state(), g.state(), pickOne(g.Rand, []float64{0.5, 0.37})
	reactions := []reaction{
		func(w world, a engine.Agent) { // treatment, a little later
			w.later(w.Time()+delay, func(w world) {
				if w.Alive(a) && must(w.State(a)) == "I" && w.Rand().IntN(2) == 0 {
					succeed(w.SetAttr(a, "b", numberValue(3)))
				}
			})
		},
	}
	if !g.hasEncounter {
		reactions = append(reactions, func(w world, a engine.Agent) { // tracing
			for _, contact := range must(w.Contacts(a)) {
				if must(w.State(contact.Agent)) == from && w.Rand().IntN(4) == 0 {
					succeed(w.SetState(contact.Agent, to))
				}
			}
		})
	}
	if g.onNetwork() {
		reactions = append(reactions, isolate, g.quarantine(), g.quarantine())
	}
	return ifAlive(pickOne(g.Rand, reactions))
}

func ifAlive(react reaction) reaction {
	return func(w world, a engine.Agent) {
		if w.Alive(a) {
			react(w, a)
		}
	}
}

func isolate(w world, a engine.Agent) {
	for _, contact := range must(w.Contacts(a)) {
		must(w.RemoveEdge(a, contact.Agent, ""))
	}
}

// attach joins a newborn to others, picked uniformly or by degree.
func (g *inventor) attach() reaction {
	byDegree, weight, layer := g.kind != fancyNetwork && g.kind != timedNetwork && g.oneIn(2), g.newWeight(), pickOne(g.Rand, g.layersOrNone())
	return ifAlive(func(w world, a engine.Agent) {
		others := must(w.Sample(engine.AnyState, 3))
		if byDegree {
			others = must(w.SampleByDegree(2))
		}
		for _, other := range others {
			if other != a {
				must(w.AddEdge(other, a, weight, layer))
			}
		}
	})
}

func (g *inventor) newWeight() float64 { return pickOne(g.Rand, []float64{1, 1, 0.25, 8}) }

func (g *inventor) reaction() reaction {
	var special []reaction
	switch {
	case g.onNetwork():
		special = g.networkReactions()
	case g.kind == walkerPlaces:
		special = g.walkerReactions()
	case g.kind == obstacleGrid:
		special = g.gridReactions()
	}
	if special != nil && !g.oneIn(3) {
		return pickOne(g.Rand, special)
	}
	return pickOne(g.Rand, g.generalReactions())
}

func (g *inventor) generalReactions() []reaction {
	state, other := g.state(), g.state()
	reactions := []reaction{
		func(w world, a engine.Agent) { succeed(w.SetState(a, state)) },
		func(w world, a engine.Agent) {
			succeed(w.SetAttr(a, "b", numberValue(pickOne(w.Rand(), []float64{0, 0.2, 4}))))
		},
		func(w world, a engine.Agent) {
			if sources := must(w.Sources(a)); len(sources) > 0 {
				succeed(w.Infect(a, state, pickOne(w.Rand(), sources).Agent))
			}
		},
		func(w world, a engine.Agent) {
			for _, contact := range must(w.Contacts(a)) {
				succeed(w.Record("weight of contacts", contact.Weight))
			}
			succeed(w.Record("count", float64(must(w.Count(state)))))
		},
		func(w world, a engine.Agent) {
			w.later(w.Time()+w.Rand().Float64(), func(w world) {
				if w.Alive(a) {
					succeed(w.SetState(a, other))
				}
			})
		},
		func(w world, a engine.Agent) {
			succeed(w.RemoveAgent(a))
			must(w.AddAgent(state))
		},
	}
	if g.attrs != nil {
		reactions = append(reactions, func(w world, a engine.Agent) {
			succeed(w.SetAttr(a, "frailty", numberValue(0.3*w.Rand().Float64())))
		})
	}
	return reactions
}

func (g *inventor) networkReactions() []reaction {
	weight, layer := g.newWeight(), pickOne(g.Rand, g.layersOrNone())
	rewire := func(w world, a engine.Agent) {
		if contacts := must(w.Contacts(a)); len(contacts) > 0 {
			old := pickOne(w.Rand(), contacts)
			must(w.RemoveEdge(a, old.Agent, old.Layer))
		}
		if other := must(w.Sample(engine.AnyState, 1))[0]; other != a && must(w.AddEdge(a, other, weight, layer)) {
			succeed(w.Record("new edges", 1))
		}
	}
	pause := func(w world, a engine.Agent) { // the edges come back with another weight
		for _, contact := range must(w.Contacts(a)) {
			must(w.RemoveEdge(a, contact.Agent, contact.Layer))
			w.later(w.Time()+0.2, func(w world) {
				if w.Alive(a) && w.Alive(contact.Agent) {
					must(w.AddEdge(a, contact.Agent, weight, contact.Layer))
				}
			})
		}
	}
	return []reaction{isolate, rewire, rewire, pause, g.attach(), g.quarantine(), g.quarantine()}
}

func (g *inventor) walkerReactions() []reaction {
	state, places := g.state(), g.places
	reactions := []reaction{
		func(w world, a engine.Agent) { succeed(w.SetOpen(must(w.Place(a)), w.Rand().IntN(3) == 0)) },
		func(w world, a engine.Agent) {
			succeed(w.MoveTo(a, (must(w.Place(a))+1+w.Rand().IntN(places-1))%places))
		},
		func(w world, a engine.Agent) {
			if place := must(w.Place(a)); len(must(w.Occupants(place, engine.AnyState))) < 4 {
				must(w.AddAgentAt(state, place))
			}
		},
	}
	if g.placeAttr {
		reactions = append(reactions, func(w world, a engine.Agent) {
			succeed(w.SetPlaceAttr(must(w.Place(a)), "a", numberValue(0.3*w.Rand().Float64())))
		})
	}
	if g.movesAtOneRate() {
		reactions = append(reactions, func(w world, a engine.Agent) {
			succeed(w.SetAttr(a, "move_rate", numberValue(pickOne(w.Rand(), []float64{0, 3}))))
		})
	}
	return reactions
}

func (g *inventor) gridReactions() []reaction {
	state, ring := g.state(), 1+g.IntN(2)
	move := func(w world, a engine.Agent) {
		if cell, found, err := w.RandomFreeCell(must(w.Cell(a)), ring); must(found, err) {
			succeed(w.MoveToCell(a, cell))
		}
	}
	spawn := func(w world, a engine.Agent) {
		cell := must(w.Cell(a))
		if free := must(w.FreeCells(cell, 1)); len(free) > 0 && must(w.CountInRing(cell, ring, state)) < 2 {
			must(w.AddAgentInCell(state, pickOne(w.Rand(), free)))
		}
	}
	return []reaction{move, move, spawn}
}
