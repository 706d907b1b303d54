package engine_test

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"epish/engine"
	"epish/engine/graph"
	"epish/internal/testkit/stattest"
)

// auditor replays the log of a plan on a network too large for the literal
// simulator, and counts the changes against the hazards that the rules give.
// The plan's rules have rates, or else chances for a step of 1. Its policies
// may only set a parameter, and must record it as a measure of that name.
type auditor struct {
	*plan
	graph    *graph.Graph
	arriving [][]graph.Edge
	strength []float64
	exits    [][]auditedRule // by state

	now      float64
	params   map[string]float64
	state    []int
	since    []float64
	near     []int32   // by agent, then state
	pressure []float64 // likewise, with weights
	total    float64   // of all hazards
	gathered float64   // its integral since the last change
	waits    []float64 // those integrals, as uniforms
	period   [][]tally // by transition, then class of agent; since the last whole time
	byDegree map[int]ledger
	byNumber map[int]ledger
	byTime   map[int]ledger
	bySource ledger
	lent     auditView
}

type auditedRule struct {
	amount     engine.Quantity
	by         []int
	transition int
	share      float64 // of the rule's events, where it branches
}

// An agent's class is its magnitude of strength, then its part of the numbering.
const (
	numberingParts = 8
	leastMagnitude = -60
	magnitudes     = 110
)

func newAuditor(p *plan) *auditor {
	g := p.space.(engine.Network).Graph
	n, states := g.Nodes(), len(p.states)
	a := &auditor{
		plan: p, graph: g, arriving: make([][]graph.Edge, n), strength: make([]float64, n), exits: make([][]auditedRule, states),
		period:   make([][]tally, states*states),
		byDegree: map[int]ledger{}, byNumber: map[int]ledger{}, byTime: map[int]ledger{}, bySource: ledger{},
	}
	for node := range n {
		for e := range g.From(node) {
			a.arriving[e.To] = append(a.arriving[e.To], e)
			a.strength[node] += e.Weight
		}
	}
	for _, r := range p.rules {
		a.addRule(r.Rule)
	}
	return a
}

func (a *auditor) addRule(r engine.Rule) {
	from, rule, rest := slices.Index(a.states, r.From), auditedRule{amount: r.Rate}, 1.0
	if r.Prob != nil {
		rule.amount = r.Prob
	}
	for _, state := range r.By {
		rule.by = append(rule.by, slices.Index(a.states, state))
	}
	add := func(to string, share float64) {
		rule.transition, rule.share = from*len(a.states)+slices.Index(a.states, to), share
		a.exits[from], rest = append(a.exits[from], rule), rest-share
		a.period[rule.transition] = make([]tally, magnitudes*numberingParts)
		a.byDegree[rule.transition], a.byNumber[rule.transition], a.byTime[rule.transition] = ledger{}, ledger{}, ledger{}
	}
	for _, b := range r.Branches {
		add(b.To, float64(b.Prob.(engine.Number)))
	}
	add(r.To, rest)
}

// auditView is what a formula reads. It has no totals, places or time.
type auditView struct {
	view
	*auditor
	agent int
}

func (v *auditView) Degree() int               { return len(v.arriving[v.agent]) }
func (v *auditView) Param(name string) float64 { return v.params[name] }

func (v *auditView) Near(state string) int {
	return int(v.near[v.agent*len(v.states)+slices.Index(v.states, state)])
}

func (v *auditView) Attr(name string) engine.Value {
	x, _ := v.graph.Number(name, v.agent)
	return numberValue(x)
}

// hazard returns a rule's rate for an agent or, with steps, its chance.
func (a *auditor) hazard(r *auditedRule, agent int) float64 {
	contacts := 0.0
	for _, state := range r.by {
		contacts += a.pressure[agent*len(a.states)+state]
	}
	if r.by != nil && contacts == 0 {
		return 0
	}
	var x float64
	switch q := r.amount.(type) {
	case engine.Number:
		x = float64(q)
	case engine.Name:
		var own bool
		if x, own = a.graph.Number(string(q), agent); !own {
			x = a.params[string(q)]
		}
	case formula:
		a.lent = auditView{auditor: a, agent: agent}
		x = q.of(&a.lent)
	}
	switch {
	case r.by == nil:
		return r.share * x
	case a.step > 0:
		return r.share * (1 - math.Pow(1-x, contacts))
	}
	return r.share * x * contacts
}

func (a *auditor) classOf(agent int) int {
	return (magnitude(a.strength[agent])-leastMagnitude)*numberingParts + agent*numberingParts/len(a.state)
}

// accrue books what was expected of an agent until now, and returns its hazard.
func (a *auditor) accrue(agent int) (sum float64) {
	rules, elapsed := a.exits[a.state[agent]], a.now-a.since[agent]
	for i := range rules {
		hazard := a.hazard(&rules[i], agent)
		if sum += hazard; hazard == 0 || elapsed == 0 {
			continue
		}
		y := tally{expected: hazard * elapsed, variance: hazard * elapsed}
		if a.step > 0 {
			y.variance *= 1 - hazard
		}
		a.period[rules[i].transition][a.classOf(agent)].add(y)
	}
	a.since[agent] = a.now
	return sum
}

func (a *auditor) accrueAll() {
	a.total = 0
	for agent := range a.state {
		a.total += a.accrue(agent)
	}
}

func (a *auditor) pass(time float64) {
	a.gathered, a.now = a.gathered+a.total*(time-a.now), time
}

// closePeriod moves the tallies into the ledgers.
func (a *auditor) closePeriod() {
	for transition, classes := range a.period {
		for class, y := range classes {
			if y != (tally{}) {
				a.byDegree[transition].add(class/numberingParts, y)
				a.byNumber[transition].add(class%numberingParts, y)
				a.byTime[transition].add(int(math.Ceil(a.now)), y)
			}
		}
		clear(classes)
	}
}

// count adds an agent in a state to what a contact has near it, or takes it away.
func (a *auditor) count(e graph.Edge, state int, sign int32) {
	i := e.To*len(a.states) + state
	if a.near[i] += sign; a.near[i] == 0 {
		a.pressure[i] = 0
	} else {
		a.pressure[i] += float64(sign) * e.Weight
	}
}

func (a *auditor) begin(result *engine.Result) {
	n := a.graph.Nodes()
	a.now, a.gathered, a.params = 0, 0, maps.Clone(a.plan.params)
	a.state, a.since = make([]int, n), make([]float64, n)
	a.near, a.pressure = make([]int32, n*len(a.states)), make([]float64, n*len(a.states))
	for _, start := range result.Starts {
		a.state[start.Agent] = int(start.To)
	}
	for node := range n {
		for e := range a.graph.From(node) {
			a.count(e, a.state[node], 1)
		}
	}
	a.accrueAll()
}

// replay goes through a replicate, one unit of time after another.
func (a *auditor) replay(t testing.TB, result *engine.Result) {
	a.begin(result)
	log, settings := result.Log, result.Measures
	for end := 1.0; end < result.EndTime+1; end++ {
		if a.step > 0 {
			a.pass(end)
			a.accrueAll()
		}
		n := 0
		for ; n < len(log) && log[n].Time <= end; n++ {
			if a.judge(t, log[n]); a.step == 0 {
				a.apply(log[n])
			}
		}
		for i := 0; i < n && a.step > 0; i++ { // a step is judged on the old states
			a.apply(log[i])
		}
		log = log[n:]
		a.pass(min(end, result.EndTime))
		a.accrueAll()
		for ; len(settings) > 0 && settings[0].Time == end; settings = settings[1:] {
			a.params[settings[0].Name] = settings[0].Value
			a.accrueAll()
		}
		a.closePeriod()
	}
	if result.EndedBy == engine.Absorbed && a.total > 0 {
		t.Errorf("replicate %d is absorbed, but a hazard of %g is left", result.Replicate, a.total)
	}
}

// judge books a change, which some rule must allow.
func (a *auditor) judge(t testing.TB, e engine.Event) {
	agent, transition := int(e.Agent), int(e.From)*len(a.states)+int(e.To)
	i := slices.IndexFunc(a.exits[a.state[agent]], func(r auditedRule) bool {
		return r.transition == transition && (r.by == nil) == (e.Source == engine.Nobody) && a.hazard(&r, agent) > 0
	})
	if i < 0 || e.Time < a.now {
		t.Fatalf("no rule allows %+v at time %g", e, a.now)
	}
	a.pass(e.Time)
	a.waits, a.gathered = append(a.waits, -math.Expm1(-a.gathered)), 0
	a.period[transition][a.classOf(agent)].seen++
	if by := a.exits[e.From][i].by; by != nil {
		a.judgeSource(t, e, by)
	}
}

// judgeSource checks that the source is a contact and, with rates, that it is
// the strongest of the possible ones as often as its edge's weight says.
func (a *auditor) judgeSource(t testing.TB, e engine.Event, by []int) {
	found, sum, strongest := false, 0.0, graph.Edge{From: -1}
	for _, edge := range a.arriving[e.Agent] {
		if slices.Contains(by, a.state[edge.From]) && edge.Weight > 0 {
			found, sum = found || edge.From == int(e.Source), sum+edge.Weight
			if strongest.From < 0 || a.strength[edge.From] > a.strength[strongest.From] {
				strongest = edge
			}
		}
	}
	if !found {
		t.Fatalf("the source of %+v is no infectious contact", e)
	}
	chance := strongest.Weight / sum
	y := tally{expected: chance, variance: chance * (1 - chance)}
	if strongest.From == int(e.Source) {
		y.seen = 1
	}
	if a.step == 0 || !a.graph.Weighted() {
		a.bySource.add(magnitude(a.strength[strongest.From]), y)
	}
}

func (a *auditor) apply(e engine.Event) {
	agent, from, to := int(e.Agent), int(e.From), int(e.To)
	a.total -= a.accrue(agent)
	a.state[agent] = to
	a.total += a.accrue(agent)
	for edge := range a.graph.From(agent) {
		a.total -= a.accrue(edge.To)
		a.count(edge, from, -1)
		a.count(edge, to, 1)
		a.total += a.accrue(edge.To)
	}
}

func (a *auditor) check(t testing.TB) {
	for transition, byDegree := range sortedItems(a.byDegree) {
		what := fmt.Sprintf("%s -> %s", a.states[transition/len(a.states)], a.states[transition%len(a.states)])
		byDegree.checkCounts(t, what+" by the agent's strength")
		a.byNumber[transition].check(t, what+" by the agent's number")
		a.byTime[transition].check(t, what+" by time")
	}
	if a.bySource.total().variance > 1000 {
		a.bySource.check(t, "changes caused by the strongest source")
	}
	if a.step == 0 {
		stattest.Distribution(t, "the hazard gathered between changes", a.waits, distuv.UnitUniform.CDF)
	}
}
