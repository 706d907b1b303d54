package engine_test

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"epish/engine"
)

// Groups have no agents to log or to sample, so these kinds are not among spaceKinds.
const (
	countedGroups spaceKind = "groups"
	leapingGroups spaceKind = "leaps"
)

var (
	groupKinds = []spaceKind{countedGroups, leapingGroups}
	everyKind  = slices.Concat(spaceKinds, groupKinds)
)

func (g *inventor) inGroups() bool { return g.kind == countedGroups || g.kind == leapingGroups }

func (g *inventor) group() string { return pickOne(g.Rand, g.groups.Names) }

// inventGroups makes up to most groups, of which the first has members enough for the first cases.
func (g *inventor) inventGroups(most int, sizes ...int64) {
	g.groups = &engine.GroupsSpec{Names: []string{"north", "east", "south"}[:max(1+g.IntN(most), 1+g.IntN(most))]}
	count := len(g.groups.Names)
	g.groups.Sizes = []int64{slices.Max(sizes)}
	for len(g.groups.Sizes) < count {
		g.groups.Sizes = append(g.groups.Sizes, pickOne(g.Rand, sizes))
	}
	g.agents, g.places = 0, count
	for _, size := range g.groups.Sizes {
		g.agents += int(size)
	}
	if g.oneIn(3) {
		g.layers = []string{"home", "work"}
	}
	if g.layers != nil || !g.oneIn(4) {
		for _, layer := range g.layersOrNone() {
			own := engine.Entry{Value: g.between(0.5, 1)}
			g.groups.Contacts = append(g.groups.Contacts, engine.Layer{Name: layer, Entries: append(g.entries(3/float64(count), true), own)})
		}
	}
	if g.oneIn(2) {
		g.groups.Travel = g.entries(0.8, false)
	}
	g.groups.Attrs = map[string][]engine.Value{}
	for range count {
		g.groups.Attrs["frailty"] = append(g.groups.Attrs["frailty"], numberValue(g.between(0.02, 0.3)))
		g.groups.Attrs["a"] = append(g.groups.Attrs["a"], numberValue(pickOne(g.Rand, []float64{0, 0.1, 0.2, 0.3})))
	}
	if g.placeAttr = g.oneIn(2); !g.placeAttr {
		delete(g.groups.Attrs, "a")
	}
	if g.oneIn(2) {
		g.inventMoves()
	}
	g.space = must(engine.NewGroups(*g.groups))
}

// entries fills about two thirds of a matrix.
func (g *inventor) entries(most float64, diagonal bool) (entries []engine.Entry) {
	for row := range g.places {
		for column := range g.places {
			if (diagonal || row != column) && !g.oneIn(3) {
				entries = append(entries, engine.Entry{Row: row, Column: column, Value: g.between(0, most)})
			}
		}
	}
	return entries
}

// move leads from one group to another, or out.
func (p *plan) move(r *rand.Rand, time float64) engine.Move {
	m := engine.Move{Time: time, From: pickOne(r, p.groups.Names), To: pickOne(r, p.groups.Names)}
	if m.To == m.From {
		m.To = ""
	}
	if r.IntN(2) == 0 {
		m.State = pickOne(r, p.states[:2])
	}
	return m
}

var moveTimes = []float64{0.5, 1, 1, 1.2345, 2, 4}

// inventMoves never asks for more agents than there are.
func (g *inventor) inventMoves() {
	for range 1 + g.IntN(3) {
		m := g.move(g.Rand, pickOne(g.Rand, moveTimes))
		m.Share = g.between(0.1, 0.33)
		g.groups.Moves = append(g.groups.Moves, m)
	}
	if g.oneIn(2) {
		g.groups.Moves = append(g.groups.Moves, engine.Move{Time: pickOne(g.Rand, moveTimes), To: g.group(), Count: 2, State: pickOne(g.Rand, []string{"", "I"})})
	}
	if m := g.move(g.Rand, 0); g.oneIn(2) && m.From == g.groups.Names[0] {
		m.State, m.Count = "", 2
		g.groups.Moves = append(g.groups.Moves, m)
	}
}

// moveCounts adds moves of a count to half the plans that have moves. They may find too few agents.
func (p *plan) moveCounts() {
	r := rand.New(rand.NewPCG(p.seed, 77))
	if p.groups.Moves == nil || r.IntN(2) == 0 {
		return
	}
	for range 2 {
		m := p.move(r, p.groups.Moves[0].Time)
		m.From, m.Count = p.groups.Names[0], 1
		if m.To == m.From {
			m.To = ""
		}
		p.groups.Moves = slices.Insert(p.groups.Moves, 0, m)
	}
	p.space = must(engine.NewGroups(*p.groups))
}

// placeBirths may give a birth one group, or a function that reads each.
func (g *inventor) placeBirths(birth *planRule) {
	birth.forEachGroup = g.readsGroup(birth.Rate)
	if state := g.state(); g.formulas && g.oneIn(2) {
		birth.Rate = pickOne(g.Rand, []formula{
			{text: "4 frailty", of: func(v view) float64 { return 4 * v.Attr("frailty").Number }},
			{text: "room near " + state, of: func(v view) float64 { return 1.2 / float64(1+v.Near(state)) }},
		})
		birth.MaxRate, birth.forEachGroup = pickOne(g.Rand, []engine.Quantity{nil, engine.Number(1.2)}), true
	}
	if g.oneIn(3) {
		birth.Group = g.group()
	}
}

func (g *inventor) inventGroupCallbacks() {
	g.inventPolicies()
	if g.oneIn(2) { // a campaign, which passes over those that it has met
		g.policies = append(g.policies, planPolicy{engine.Policy{At: 0.25, Every: pickOne(g.Rand, []float64{0.25, 0.75})}, g.transfer()})
	}
}

func (g *inventor) groupAction() func(world) {
	state, group, place := g.state(), g.group(), g.IntN(g.places)
	actions := []func(world){
		g.transfer(), g.transfer(),
		func(w world) {
			succeed(w.Record(fmt.Sprint(state, " in ", group), float64(must(w.CountIn(state, group)))))
		},
		func(w world) { succeed(w.SetPlaceAttr(place, "frailty", numberValue(0.3*w.Rand().Float64()))) },
	}
	if g.placeAttr {
		actions = append(actions, func(w world) {
			succeed(w.SetPlaceAttr(place, "a", numberValue(pickOne(w.Rand(), []float64{0, 0.1234567, 0.3}))))
		})
	}
	return pickOne(g.Rand, actions)
}

func matrix(rows ...[]float64) (entries []engine.Entry) {
	for i, row := range rows {
		for j, value := range row {
			entries = append(entries, engine.Entry{Row: i, Column: j, Value: value})
		}
	}
	return entries
}
