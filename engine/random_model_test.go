package engine_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"epish/engine"
)

// inventor makes up a plan. Each plan draws on a few features only, so that the
// engine's paths for simple models are tested as often as those for mixed ones.
type inventor struct {
	*rand.Rand
	*plan
	kind           spaceKind
	agents, places int
	layers         []string
	placeAttr      bool

	names, formulas, seasons, delays, branches, demography, callbacks, expressions bool
	// hot asks for one contact rate so high that nearly all its attempts fail.
	hot bool
	// hasEncounter limits walkers to one rule of encounter, as the order of two is not promised.
	hasEncounter bool
}

func inventPlan(kind spaceKind, seed uint64) *plan {
	g := &inventor{Rand: rand.New(rand.NewPCG(seed, uint64(slices.Index(everyKind, kind)))), kind: kind}
	g.plan = &plan{
		states: []string{"S", "I", "R", "V"}[:2+g.IntN(3)],
		params: map[string]float64{"a": g.between(0.1, 0.3), "b": g.between(0.5, 1.5), "c": g.between(0.5, 1.5), "d": 1.5},
		tmax:   4, seed: seed, meanings: map[string]meaning{},
	}
	rarity := 1 + g.IntN(4)
	for _, feature := range []*bool{&g.names, &g.formulas, &g.seasons, &g.delays, &g.branches, &g.demography, &g.callbacks} {
		*feature = g.oneIn(rarity)
	}
	if g.expressions = seed%2 == 1; g.expressions {
		g.inventDerived()
	}
	g.hot = g.oneIn(4)
	if g.oneIn(3) {
		g.step = 0.5
	}
	if (g.names || g.formulas) && !g.inGroups() {
		g.attrs = []engine.Attr{{Name: "frailty", Dist: pickOne(g.Rand, []engine.Dist{
			must(engine.Uniform(0.05, 0.3)), must(engine.Empirical([]float64{0.01, 0.25}, []float64{1, 2})),
			engine.DistOf("uniform", []engine.Quantity{engine.Name("d")}, func(x []float64) (engine.Dist, error) { return engine.Uniform(0, min(0.3, x[0]/6)) }),
		})}}
	}
	g.inventSpace()
	g.inventRules()
	g.inventStart()
	if g.callbacks && g.inGroups() {
		g.inventGroupCallbacks()
	} else if g.callbacks {
		g.inventCallbacks()
	}
	return g.plan
}

// endEarly cuts the replicates of two plans in five off before tmax.
func (p *plan) endEarly() {
	switch r := rand.New(rand.NewPCG(p.seed, uint64(len(p.rules)))); r.IntN(5) {
	case 0:
		p.maxEvents = 5 + r.Int64N(10)
	case 1:
		p.stop = pickOne(r, []engine.Threshold{
			{States: []string{"I"}, Op: "==", Value: 0}, {States: []string{"I"}, Op: ">=", Value: 0.6, Share: true}, {States: []string{"S"}, Op: "<", Value: 2},
		})
	}
}

func (g *inventor) oneIn(n int) bool                  { return g.IntN(n) == 0 }
func (g *inventor) between(low, high float64) float64 { return low + (high-low)*g.Float64() }
func (g *inventor) state() string                     { return pickOne(g.Rand, g.states) }

func (g *inventor) onNetwork() bool {
	return g.kind != walkerPlaces && g.kind != obstacleGrid && !g.inGroups()
}

func (g *inventor) otherThan(state string) string {
	for {
		if other := g.state(); other != state {
			return other
		}
	}
}

func (g *inventor) inventStart() {
	g.init = []engine.Init{pickOne(g.Rand, []engine.Init{
		{State: "I", Count: 3}, {State: "I", Share: 0.3}, {State: "I", Names: []string{"1", "4"}},
	})}
	if g.inGroups() && g.init[0].Names != nil {
		g.init[0] = engine.Init{State: "I", Count: 2, Group: g.groups.Names[0]}
	}
	if len(g.states) > 2 && g.oneIn(2) {
		g.init = append(g.init, engine.Init{State: "R", Count: 1})
	}
}

// inventRules leads from each state to the next, and adds a few rules at random.
func (g *inventor) inventRules() {
	g.addRule(g.contactRule("S", "I", []string{"I"}))
	for i := 1; i < len(g.states); i++ {
		if next := (i + 1) % len(g.states); next > 0 || i == 1 || g.oneIn(2) {
			g.addRule(g.ownRule(g.states[i], g.states[next]))
		}
	}
	for range g.IntN(3) {
		from := g.state()
		if g.oneIn(2) {
			g.addRule(g.ownRule(from, g.otherThan(from)))
			continue
		}
		by := []string{g.state()}
		if g.oneIn(2) {
			by = append(by, g.otherThan(by[0]))
		}
		g.addRule(g.contactRule(from, g.otherThan(from), by))
	}
	if g.oneIn(6) {
		g.addRule(engine.Rule{From: engine.AnyState, To: g.state(), Rate: engine.Number(0.2)})
	}
	if g.demography {
		g.inventDemography()
	}
}

func (g *inventor) addRule(r engine.Rule) {
	if g.layers != nil && r.From != "" && g.oneIn(2) {
		if _, readsContacts := r.Rate.(formula); readsContacts && !g.inGroups() || r.By != nil {
			r.Layer = pickOne(g.Rand, g.layers)
		}
	}
	if g.branches && r.From != "" && r.From != engine.AnyState && g.oneIn(2) {
		r.Branches = []engine.Branch{{To: g.otherThan(r.From), Prob: g.steadyChance()}}
		if g.demography && g.oneIn(2) {
			r.Branches = append(r.Branches, engine.Branch{Prob: engine.Number(0.1)})
		}
	}
	g.rules = append(g.rules, planRule{Rule: r})
}

func (g *inventor) ownRule(from, to string) engine.Rule {
	r := engine.Rule{From: from, To: to}
	switch {
	case g.delays && g.oneIn(2):
		r.After = g.delay()
	case g.step > 0 && !g.oneIn(4):
		r.Prob = g.chance()
	default:
		r.Rate, r.MaxRate = g.rate(1)
	}
	return r
}

func (g *inventor) contactRule(from, to string, by []string) engine.Rule {
	r := engine.Rule{From: from, To: to, By: by}
	switch {
	case g.hot:
		g.hot = false
		r.Rate = engine.Number(3000)
	case g.delays && g.onNetwork() && g.oneIn(2):
		r.After = g.delay()
	case g.step > 0 && !g.oneIn(4):
		r.Prob = g.chance()
	case g.kind == walkerPlaces && g.step == 0 && !g.hasEncounter && !slices.Contains(by, from) && !g.oneIn(3):
		g.hasEncounter = true
		r.Prob = pickOne(g.Rand, []engine.Quantity{engine.Number(0.5), g.steadyChance()})
	case g.kind == completeNetwork:
		r.Rate, r.MaxRate = g.rate(0.3)
	default:
		r.Rate, r.MaxRate = g.rate(0.8)
	}
	return r
}

func (g *inventor) inventDemography() {
	birth := planRule{Rule: engine.Rule{To: g.state(), Rate: engine.Number(g.between(1, 2))}}
	switch state := g.state(); {
	case g.formulas && g.oneIn(2):
		birth.Rate = formula{text: "room", of: func(v view) float64 { return 4 * v.Param("b") / float64(1+v.Total(state)) }}
	case g.seasons && g.oneIn(2):
		birth.Rate, birth.MaxRate = seasonal(1), engine.Number(2)
	case g.expressions && g.oneIn(2):
		birth.Rate = g.expression(1)
	case g.names:
		birth.Rate = engine.Name("c")
	}
	if g.inGroups() {
		g.placeBirths(&birth)
	}
	if g.onNetwork() {
		birth.react = g.attach()
	}
	g.rules = append(g.rules, birth)
	if g.oneIn(2) {
		g.addRule(g.ownRule(g.state(), ""))
	} else {
		g.addRule(engine.Rule{From: engine.AnyState, Rate: g.quantity(0.15)})
	}
}

func (g *inventor) delay() engine.Quantity {
	if g.expressions && g.oneIn(2) {
		return g.writtenDelay()
	}
	delays := []engine.Quantity{
		engine.Number(1), engine.Number(1.5), must(engine.Empirical([]float64{0.5, 1, 2}, nil)),
		must(engine.Gamma(3, 3)), must(engine.Uniform(0.2, 1.5)), must(engine.Exponential(1)), must(engine.LogNormal(0, 0.5)),
	}
	if g.callbacks {
		delays = append(delays, engine.Name("d"), engine.Name("d"), engine.Name("d"))
	}
	if g.formulas && !g.inGroups() {
		delays = append(delays, formula{text: "5 frailty", of: func(v view) float64 { return 0.4 + 5*v.Attr("frailty").Number }})
	}
	return pickOne(g.Rand, delays)
}

// steadyChance is at most 0.3, and does not depend on who is in which state.
func (g *inventor) steadyChance() engine.Quantity {
	if g.expressions && g.oneIn(2) {
		return g.writtenChance()
	}
	if g.names && !g.oneIn(3) {
		return pickOne(g.Rand, []engine.Name{"a", "frailty"})
	}
	if g.formulas && g.oneIn(2) {
		return formula{text: "frailty", of: func(v view) float64 { return v.Attr("frailty").Number }}
	}
	return engine.Number(g.between(0.1, 0.3))
}

// chance is at most 0.3, so that an agent's own chances add up to less than 1.
func (g *inventor) chance() engine.Quantity {
	if !g.formulas || g.oneIn(2) {
		return g.steadyChance()
	}
	f := g.formula(1)
	return formula{text: "chance of " + f.text, of: func(v view) float64 { return 0.3 * math.Tanh(f.of(v)) }}
}

func (g *inventor) rate(scale float64) (rate, bound engine.Quantity) {
	if g.expressions && g.seasons && g.oneIn(3) {
		return g.boundedByAFormula(scale)
	}
	if !g.seasons || g.oneIn(2) {
		return g.quantity(scale), nil
	}
	if g.oneIn(2) {
		return seasonal(scale), engine.Number(2.5 * scale)
	}
	season, state := seasonal(scale), g.state()
	return formula{text: "seasonal near " + state, of: func(v view) float64 {
		return season.of(v) * float64(1+v.Near(state)) / float64(1+v.Degree())
	}}, engine.Number(2 * scale)
}

func seasonal(mean float64) formula {
	return formula{text: "seasonal", of: func(v view) float64 { return mean * (1 + math.Sin(2*v.Time())) }}
}

func (g *inventor) quantity(scale float64) engine.Quantity {
	switch {
	case g.expressions && g.oneIn(2):
		return g.expression(scale)
	case g.formulas && g.oneIn(2):
		return g.formula(scale)
	case g.names && scale < 0.5:
		return pickOne(g.Rand, []engine.Name{"a", "frailty"})
	case g.names || g.callbacks:
		return pickOne(g.Rand, []engine.Name{"a", "b", "b", "c"})
	}
	return engine.Number(scale * g.between(0.5, 1.5))
}

// formula returns a function near 1, times scale. Some read more or less as they go.
func (g *inventor) formula(scale float64) formula {
	x, y := g.state(), g.state()
	shapes := []func(v view) float64{
		func(v view) float64 { return 0.5 * float64(v.Near(x)) },
		func(v view) float64 { return 2 * v.Param("b") * float64(v.Near(x)) / float64(max(v.Degree(), 1)) },
		func(v view) float64 { return 0.2 + 2*float64(v.Total(x))/float64(1+v.Total(engine.AnyState)) },
		func(v view) float64 { return 5 * v.Attr("frailty").Number * v.Param("c") },
		func(v view) float64 { return 3 / float64(1+v.Degree()) },
		func(v view) float64 {
			if v.Near(x) >= 2 {
				return 6 * v.Attr("frailty").Number
			}
			return 0.1 + 1/float64(1+v.Near(y))
		},
		func(v view) float64 {
			if v.Total(x)%2 == 0 {
				return v.Param("b")
			}
			return 0.5 * float64(v.Near(y))
		},
	}
	if g.placeAttr {
		shapes = append(shapes, func(v view) float64 { return 0.3 + 4*v.PlaceAttr("a").Number })
	}
	if g.expressions {
		shapes = append(shapes, func(v view) float64 { return v.Value(engine.Name("b")) })
	}
	i := g.IntN(len(shapes))
	return formula{text: fmt.Sprintf("shape %d of %s and %s", i, x, y), of: func(v view) float64 { return scale * shapes[i](v) }}
}
