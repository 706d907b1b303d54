package engine_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"epish/engine"
	"epish/engine/graph"
	"epish/internal/testkit/testenv"
)

// These cases are large enough for the engine to choose the methods that it
// keeps for long lists, many classes of degree and high rates.
const largeNodes = 30_000

func seeded() *rand.Rand { return rand.New(rand.NewPCG(7, 7)) }

func randomGraphOf(nodes int) *graph.Graph {
	return must(graph.ErdosRenyi(nodes, 10/float64(nodes-1), seeded()))
}

// reweighted spreads a graph's weights evenly over some orders of magnitude.
func reweighted(g *graph.Graph, orders float64, directed bool) *graph.Graph {
	r, edges := seeded(), slices.Collect(g.All())
	for i, e := range edges {
		if directed && r.IntN(2) == 0 {
			edges[i].From, edges[i].To = e.To, e.From
		}
		edges[i].Weight = math.Pow(10, orders*(r.Float64()-0.5))
	}
	return must((&graph.Builder{Weighted: orders > 0, Directed: directed}).FromEdges(g.Nodes(), edges...))
}

var (
	largeRandom   = sync.OnceValue(func() *graph.Graph { return randomGraphOf(largeNodes) })
	largeHubs     = sync.OnceValue(func() *graph.Graph { return must(graph.BarabasiAlbert(largeNodes, 5, seeded())) })
	largeWeighted = sync.OnceValue(func() *graph.Graph { return reweighted(largeRandom(), 6, false) })
)

func largeMildlyWeighted() *graph.Graph { return reweighted(largeHubs(), 1, false) }
func largeDirected() *graph.Graph       { return reweighted(largeHubs(), 0, true) }
func largeStar() *graph.Graph           { return must(graph.Bipartite(1, largeNodes)) }
func smallRandom() *graph.Graph         { return randomGraphOf(1000) }

func smallDense() *graph.Graph { return must(graph.ErdosRenyi(1000, 0.05, seeded())) }

func largePowerLaw() *graph.Graph {
	degrees := make([]int, largeNodes)
	for i := range degrees {
		degrees[i] = min(int(2*math.Pow(largeNodes/float64(i+1), 1/1.1)), largeNodes-1)
	}
	return must(graph.Configuration(degrees, seeded()))
}

// largeFrail gives half the nodes a beta of their own, all different.
func largeFrail() *graph.Graph {
	r, betas := seeded(), make([]float64, largeNodes)
	for i := range betas {
		betas[i] = pickOne(r, []float64{math.NaN(), 0.6 * r.Float64()})
	}
	return must(largeRandom().WithNumbers("beta", betas))
}

type largeCase struct {
	graph  func() *graph.Graph
	states []string // S, I, R and V if nil
	rules  []engine.Rule
	beta   float64
	tmax   float64
	// betas are taken in turn, one at each whole time.
	betas []float64
	init  engine.Init // 1% infected if empty
	// replicates is 2 if zero.
	replicates int
}

func (c largeCase) plan() *plan {
	p := &plan{
		states: c.states, params: map[string]float64{"beta": c.beta}, tmax: c.tmax,
		space: engine.Network{Graph: c.graph()}, init: []engine.Init{c.init},
	}
	if c.states == nil {
		p.states = []string{"S", "I", "R", "V"}
	}
	if c.init.State == "" {
		p.init[0] = engine.Init{State: "I", Share: 0.01}
	}
	for _, r := range c.rules {
		if p.rules = append(p.rules, planRule{Rule: r}); r.Prob != nil {
			p.step = 1
		}
	}
	if c.betas != nil {
		p.policies = []planPolicy{{engine.Policy{At: 1, Every: 1}, func(w world) {
			beta := c.betas[int(w.Time())%len(c.betas)]
			succeed(w.SetParam("beta", beta))
			succeed(w.Record("beta", beta))
		}}}
	}
	return p
}

func atRate(from, to string, rate float64, by ...string) engine.Rule {
	return engine.Rule{From: from, To: to, By: by, Rate: engine.Number(rate)}
}

func withChance(from, to string, chance engine.Quantity, by ...string) engine.Rule {
	return engine.Rule{From: from, To: to, By: by, Prob: chance}
}

var (
	contagion = engine.Rule{From: "S", To: "I", By: []string{"I"}, Rate: engine.Name("beta")}
	sirRules  = []engine.Rule{contagion, atRate("I", "R", 1)}
	sisRules  = []engine.Rule{contagion, atRate("I", "S", 1)}
	everyFour = engine.Init{State: "I", Share: 0.25}
)

func stagedCase() largeCase {
	const stages = 20
	c := largeCase{graph: smallRandom, states: []string{"S", "I"}, replicates: 30}
	for i := 2; i <= stages; i++ {
		c.states = append(c.states, fmt.Sprint("I", i))
	}
	c.rules = []engine.Rule{atRate("S", "I", 0.4, c.states[1:]...)}
	c.states = append(c.states, "R")
	for i := 1; i <= stages; i++ {
		c.rules = append(c.rules, atRate(c.states[i], c.states[i+1], stages))
	}
	return c
}

func largeCases() map[string]largeCase {
	byNeighbours := engine.Rule{From: "S", To: "I", Rate: formula{of: func(v view) float64 { return v.Param("beta") * float64(v.Near("I")) }}}
	fear := formula{of: func(v view) float64 { return 2 * float64(v.Near("I")) / float64(max(v.Degree(), 1)) }}
	branching := atRate("I", "R", 1)
	branching.Branches = []engine.Branch{{To: "S", Prob: engine.Number(0.4)}}
	daily := []engine.Rule{withChance("S", "I", engine.Name("beta"), "I"), withChance("I", "S", engine.Number(0.35))}
	return map[string]largeCase{
		"sir/random":         {graph: largeRandom, rules: sirRules, beta: 0.3},
		"sir/small":          {graph: smallRandom, rules: sirRules, beta: 0.3, replicates: 120, init: engine.Init{State: "I", Count: 1}},
		"sir/small-dense":    {graph: smallDense, rules: sirRules, beta: 0.06, replicates: 60},
		"sir/small-fast":     {graph: smallRandom, rules: sirRules, beta: 1e4, replicates: 60},
		"sir/small-policy":   {graph: smallRandom, rules: sirRules, beta: 0.3, tmax: 15, betas: []float64{0.5, 0.1, 0, 0.4}, replicates: 60},
		"sirv/small":         {graph: smallRandom, rules: append([]engine.Rule{{From: "S", To: "V", Rate: fear}}, sirRules...), beta: 0.5, replicates: 100},
		"sis/small-branches": {graph: smallRandom, rules: []engine.Rule{contagion, branching}, beta: 0.3, tmax: 12, replicates: 40},
		"seir/small": {graph: smallRandom, states: []string{"S", "E", "I", "R", "D"}, replicates: 200, rules: []engine.Rule{
			atRate("S", "E", 0.4, "I"), atRate("E", "I", 2), atRate("E", "R", 0.3), atRate("I", "R", 0.8), atRate("I", "D", 0.2),
		}},
		"sir/few-cases":  {graph: largeRandom, rules: sirRules, beta: 0.4, init: engine.Init{State: "I", Count: 12}},
		"sir/hubs":       {graph: largeHubs, rules: sirRules, beta: 0.3},
		"sir/power-law":  {graph: largePowerLaw, rules: sirRules, beta: 1},
		"sir/star":       {graph: largeStar, rules: sirRules, beta: 5, replicates: 4, init: engine.Init{State: "I", Names: []string{"1"}}},
		"sir/directed":   {graph: largeDirected, rules: sirRules, beta: 0.8},
		"sir/weights":    {graph: largeWeighted, rules: sirRules, beta: 0.3},
		"sir/high-rate":  {graph: largeRandom, rules: sirRules, beta: 1e4},
		"sir/policy":     {graph: largeHubs, rules: sirRules, beta: 0.3, tmax: 15, betas: []float64{0.5, 0.1, 0, 0.4}},
		"sir/attributes": {graph: largeFrail, rules: sirRules, beta: 0.4, tmax: 15, betas: []float64{0.5, 0.2}},
		"sir/function":   {graph: largeHubs, rules: []engine.Rule{byNeighbours, sirRules[1]}, beta: 0.3, tmax: 15, betas: []float64{0.5, 0.2}},
		"sir/stages":     stagedCase(),
		"sirv/function":  {graph: largeRandom, rules: append([]engine.Rule{{From: "S", To: "V", Rate: fear}}, sirRules...), beta: 0.5, replicates: 3},
		"sirv/rates":     {graph: largeHubs, rules: append([]engine.Rule{atRate("S", "V", 0.3)}, sirRules...), beta: 0.4},
		"sis/random":     {graph: largeRandom, rules: sisRules, beta: 0.3, tmax: 4},
		"sis/hubs":       {graph: largeHubs, rules: sisRules, beta: 0.1, tmax: 5},
		"sis/weights":    {graph: largeMildlyWeighted, rules: sisRules, beta: 0.2, tmax: 2, init: everyFour},
		"sis/high-rate":  {graph: largeHubs, rules: sisRules, beta: 1e4, tmax: 1},
		"sis/switching":  {graph: largeRandom, rules: sisRules, beta: 0.2, tmax: 4, betas: []float64{0.1, 500}, replicates: 1},
		"sis/function":   {graph: largeRandom, rules: []engine.Rule{byNeighbours, sisRules[1]}, beta: 0.3, tmax: 2, init: everyFour},
		"sis/branches":   {graph: largeRandom, rules: []engine.Rule{contagion, branching}, beta: 0.3, tmax: 12},
		"seirs": {graph: largeHubs, tmax: 4, init: everyFour, states: []string{"S", "E", "I", "R"}, rules: []engine.Rule{
			atRate("S", "E", 0.3, "I"), atRate("E", "I", 2), atRate("I", "R", 1), atRate("R", "S", 0.5),
		}},
		"two-contagions": {graph: largeRandom, tmax: 3, init: everyFour, rules: []engine.Rule{
			atRate("S", "I", 0.3, "I", "R"), atRate("I", "R", 0.2, "I"), atRate("I", "S", 1), atRate("R", "S", 0.3, "S"), atRate("S", "R", 0.1, "I"),
		}},
		"daily/random":     {graph: largeRandom, rules: daily, beta: 0.1, tmax: 12},
		"daily/hubs":       {graph: largeHubs, rules: daily, beta: 0.1, tmax: 8, betas: []float64{0.02, 0.6, 1, 0}},
		"daily/directed":   {graph: largeDirected, rules: daily, beta: 0.2, tmax: 8},
		"daily/weights":    {graph: largeMildlyWeighted, rules: daily, beta: 0.1, tmax: 6},
		"daily/attributes": {graph: largeFrail, rules: daily, beta: 0.1, tmax: 6},
		"daily/sirs": {graph: largeRandom, beta: 0.15, tmax: 14, replicates: 3, rules: []engine.Rule{
			daily[0], withChance("I", "R", engine.Number(0.3)), withChance("I", "S", engine.Number(0.2)), withChance("R", "S", engine.Number(0.1)),
		}},
	}
}

func forLargeCases(t *testing.T, cases map[string]largeCase, test func(*testing.T, largeCase)) {
	for name, c := range sortedItems(cases) {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			test(t, c)
		})
	}
}

// audit checks the engine's run of a scenario against a case.
func audit(t testing.TB, c largeCase, p *plan, s *engine.Scenario) {
	runner, a := newRunner(t, s), newAuditor(p)
	if c.replicates == 0 {
		c.replicates = 2
	}
	for replicate := 1; replicate <= c.replicates; replicate++ {
		a.replay(t, runReplicate(t, runner, replicate))
	}
	a.check(t)
}

func TestLargeNetworksFollowTheirHazards(t *testing.T) {
	forLargeCases(t, largeCases(), func(t *testing.T, c largeCase) {
		p := c.plan()
		audit(t, c, p, p.scenario(1))
	})
}

func TestAMillionNodesFollowTheirHazards(t *testing.T) {
	testenv.Long(t)
	c := largeCase{graph: func() *graph.Graph { return randomGraphOf(1_000_000) }, rules: sirRules, beta: 0.3, replicates: 1}
	p := c.plan()
	audit(t, c, p, p.scenario(1))
	checkSameWhenUnwatched(t, p.scenario(1))
}

func TestTheAuditWouldShowARateTenPercentOff(t *testing.T) {
	for _, name := range []string{"sir/hubs", "daily/random"} {
		c := largeCases()[name]
		p, w := c.plan(), witness{TB: t}
		wrong := p.scenario(1)
		wrong.Model.Params = map[string]float64{"beta": 1.1 * c.beta}
		if audit(&w, c, p, wrong); !w.failed {
			t.Errorf("the audit of %s accepts a beta that is 10%% too high", name)
		}
	}
}

// The audit reads a log, and the fastest paths run only when none is kept.
func TestLargeNetworksRunAlikeWhenUnwatched(t *testing.T) {
	cases := largeCases()
	for name, c := range sortedItems(largeDelayCases()) {
		cases["delays/"+name] = c
	}
	forLargeCases(t, cases, func(t *testing.T, c largeCase) { checkSameWhenUnwatched(t, c.plan().scenario(1)) })
}

// checkSameWhenUnwatched holds a logged replicate against the same one run
// without a log: on a used Runner, and in pieces by a fork.
func checkSameWhenUnwatched(t *testing.T, s *engine.Scenario) {
	want, quiet := runFresh(t, s, 1), *s
	checkReplay(t, want, 0, s.TMax)
	want.Log, want.Starts, quiet.Record = nil, nil, engine.Record{}
	runner := newRunner(t, &quiet)
	runReplicate(t, runner, 2)
	checkSameResult(t, "without the log", runReplicate(t, runner, 1), want)

	sim := must(engine.Start(&quiet, 1))
	succeed(sim.Advance(t.Context(), want.EndTime/4))
	for sim = sim.Fork(); sim.Ended() == engine.Running; {
		succeed(sim.Step(t.Context()))
		if sim.Ended() == engine.Running {
			succeed(sim.Advance(t.Context(), want.EndTime/7))
		}
	}
	checkSameResult(t, "forked and advanced in pieces", sim.Result(), want)
}
