package engine_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"epish/engine"
	"epish/internal/testkit/stattest"
	"epish/internal/testkit/testenv"
)

// inventChain makes up a few agents in groups, with rates alone, so that their counts are a Markov chain.
func inventChain(seed uint64, leap float64) *plan {
	g := &inventor{Rand: rand.New(rand.NewPCG(seed, 55)), kind: countedGroups}
	g.plan = &plan{
		states: []string{"S", "I", "R"}[:2+g.IntN(2)], params: map[string]float64{"a": 0.2, "b": 1.2, "c": 0.7, "d": 1.5},
		tmax: 2, leap: leap, seed: seed, meanings: map[string]meaning{},
	}
	for _, feature := range []*bool{&g.names, &g.formulas, &g.branches, &g.demography} {
		*feature = g.oneIn(2)
	}
	if g.expressions = seed%2 == 1; g.expressions {
		g.inventDerived()
	}
	switch {
	case seed%8 >= 6: // one group has a method of its own
		g.inventGroups(1, 6)
	case len(g.states) == 2 && leap == 0:
		g.inventGroups(3, 0, 1, 2, 3)
	default:
		g.inventGroups(2, 0, 1, 2, 3)
	}
	g.inventRules()
	for i := range g.groups.Moves {
		if m := &g.groups.Moves[i]; leap > 0 && m.Time > 0 {
			m.Time = pickOne(g.Rand, []float64{1.5, 2}) // where leaps end
		}
	}
	g.space, g.init = must(engine.NewGroups(*g.groups)), []engine.Init{{State: "I", Count: 1, Group: g.groups.Names[0]}}
	g.stop = engine.Threshold{States: []string{engine.AnyState}, Op: ">", Value: float64(g.agents + 1)} // which keeps the chain finite
	return g.plan
}

// evolve integrates the master equation by Runge and Kutta's method, over times in which no curve steps.
func (p *plan) evolve(start chances, from, to float64) chances {
	type jump struct {
		from, to int
		weight   float64
		factor   *float64
	}
	var jumps []jump
	censuses, number := start.sorted(), map[census]int{}
	for i, c := range censuses {
		number[c] = i
	}
	factors, inTime := map[wayKey]*float64{}, map[*float64]func(float64) float64{}
	for i := 0; i < len(censuses); i++ { // the list grows
		c := censuses[i]
		for _, w := range p.waysOf(c, from) {
			next, weight := c.after(w, 1), w.weight
			if w.from != outside {
				weight *= float64(c[w.from])
			}
			if p.stops(next) {
				next = stopped
			}
			if _, known := number[next]; !known {
				number[next], censuses = len(censuses), append(censuses, next)
			}
			if factors[w.wayKey] == nil {
				factors[w.wayKey] = new(float64)
				inTime[factors[w.wayKey]] = w.inTime
			}
			jumps = append(jumps, jump{i, number[next], weight, factors[w.wayKey]})
		}
	}
	now, trial, slopes := make([]float64, len(censuses)), make([]float64, len(censuses)), [4][]float64{}
	for i, c := range censuses {
		now[i] = start[c]
	}
	steps := math.Ceil((to - from) * 64)
	for step, h := 0.0, (to-from)/steps; step < steps; step++ {
		for k, part := range []float64{0, 0.5, 0.5, 1} {
			if copy(trial, now); k > 0 {
				floats.AddScaled(trial, part*h, slopes[k-1])
			}
			for factor, at := range inTime {
				*factor = at(min(from+(step+part)*h, to-1e-9))
			}
			slopes[k] = make([]float64, len(now))
			for _, j := range jumps {
				flow := trial[j.from] * j.weight * *j.factor
				slopes[k][j.from] -= flow
				slopes[k][j.to] += flow
			}
		}
		for k, weight := range []float64{1, 2, 2, 1} {
			floats.AddScaled(now, weight*h/6, slopes[k])
		}
	}
	end := chances{}
	for i, c := range censuses {
		end.add(c, now[i])
	}
	return end
}

// leapOver lets each agent change at most once, by its hazards from the start, read at the middle.
func (p *plan) leapOver(c census, chance, from, to float64) chances {
	middle, next := (from+to)/2, chances{c: chance}
	ways := p.waysOf(c, middle)
	for i := range ways {
		ways[i].weight *= ways[i].inTime(middle) * (to - from)
	}
	for cell, count := range c {
		own, hazard := slices.DeleteFunc(slices.Clone(ways), func(w way) bool { return w.from != cell || w.weight == 0 }), 0.0
		for _, w := range own {
			hazard += w.weight
		}
		for i := 0; i < int(count) && hazard > 0; i++ {
			next = next.then(func(c census, add func(census, float64)) {
				add(c, math.Exp(-hazard))
				for _, w := range own {
					add(c.after(w, 1), -math.Expm1(-hazard)*w.weight/hazard)
				}
			})
		}
	}
	for _, w := range ways {
		if w.from == outside {
			next = next.then(func(c census, add func(census, float64)) {
				for born, chance := int8(0), math.Exp(-w.weight); chance > 1e-8 || float64(born) < w.weight; born++ {
					add(c.after(w, born), chance)
					chance *= w.weight / float64(born+1)
				}
			})
		}
	}
	return next
}

// solve returns the chance of each census at tmax.
func (p *plan) solve() chances {
	var first census
	for group, size := range p.groups.Sizes {
		first[group*mostStates] = int8(size)
	}
	first[0], first[1] = first[0]-1, 1
	times := []float64{0, p.tmax}
	for _, m := range p.groups.Moves {
		times = append(times, m.Time)
	}
	for i := 0; i < len(p.curveSteps) && p.leap == 0; i++ {
		times = append(times, max(p.curveSteps[i](p.readingIn(outside, 0)), 0))
	}
	for time := p.leap; 0 < time && time < p.tmax; time += p.leap {
		times = append(times, time)
	}
	slices.Sort(times)
	now, last := chances{first: 1}, 0.0
	for _, time := range slices.Compact(times) {
		switch {
		case time > p.tmax:
			return now
		case time > 0 && p.leap > 0:
			next := chances{}
			now.each(func(c census, chance float64) { p.leapOver(c, chance, last, time).each(next.add) })
			now = next
		case time > 0:
			now = p.evolve(now, last, time)
		}
		now, last = now.then(func(c census, add func(census, float64)) {
			p.moveAt(c, time).each(func(c census, chance float64) {
				if p.stops(c) {
					c = stopped
				}
				add(c, chance)
			})
		}), time
	}
	return now
}

func (p *plan) censusOf(result *engine.Result) (c census) {
	if result.EndedBy == engine.Stopped {
		return stopped
	}
	for group, stratum := range groupsOf(result) {
		for state, o := range stratum.Outcomes {
			c[group*mostStates+state] = int8(o.Final)
		}
	}
	return c
}

// checkChain compares the whole distribution of the final counts, and each mean, which shows a small shift sooner.
func checkChain(t testing.TB, p *plan, run func(replicate int) *engine.Result) {
	const replicates = 6000
	want, seen := p.solve(), map[census]int{}
	for replicate := 1; replicate <= replicates; replicate++ {
		c := p.censusOf(run(replicate))
		seen[c]++
		want[c] += 0 // so that an impossible one is listed
	}
	var counts []int
	var shares []float64
	var sums, means, squares [len(census{})]float64
	for _, c := range want.sorted() {
		counts, shares = append(counts, seen[c]), append(shares, want[c])
		for cell, count := range c {
			x := float64(count)
			sums[cell], means[cell], squares[cell] = sums[cell]+x*float64(seen[c]), means[cell]+x*want[c], squares[cell]+x*x*want[c]
		}
	}
	if slices.Max(shares) < 0.99 {
		stattest.Frequencies(t, "the final counts", counts, shares)
	}
	for cell, mean := range means {
		if variance := replicates * (squares[cell] - mean*mean); variance > 100 {
			stattest.Residuals(t, fmt.Sprintf("the count of state %d in group %d", cell%mostStates, cell/mostStates), (sums[cell]-replicates*mean)/math.Sqrt(variance))
		}
	}
}

func (p *plan) scenarioWithNoSeries() *engine.Scenario {
	s := p.scenario(1)
	s.Record = engine.Record{NoSeries: true}
	return s
}

func checkChains(t *testing.T, first, end uint64) {
	for seed := first; seed < end; seed++ {
		for name, leap := range map[string]float64{"exact": 0, "leaps": []float64{0.5, 0.75}[seed/2%2]} {
			t.Run(fmt.Sprint(name, "/", seed), func(t *testing.T) {
				t.Parallel()
				p := inventChain(seed, leap)
				runner := newRunner(t, p.scenarioWithNoSeries())
				if checkChain(t, p, func(replicate int) *engine.Result { return runReplicate(t, runner, replicate) }); t.Failed() {
					t.Log(p)
				}
			})
		}
	}
}

func TestRandomGroupsMatchTheirChains(t *testing.T) { checkChains(t, 0, 8) }

func TestManyMoreRandomGroupsMatchTheirChains(t *testing.T) {
	testenv.Long(t)
	checkChains(t, 8, 40)
}

func TestGroupsGiveTheKnownMeans(t *testing.T) {
	type cell struct{ group, state int }
	for name, c := range map[string]struct {
		beta, tmax float64
		groups     engine.GroupsSpec
		want       map[cell]float64
	}{
		"contacts": {
			0.5, 0, engine.GroupsSpec{Sizes: []int64{4, 6}, Contacts: []engine.Layer{{Entries: matrix([]float64{3, 1.5}, []float64{1, 2})}}},
			map[cell]float64{{0, 2}: 2.30876, {1, 2}: 1.91674},
		},
		"travel": {
			3, 2, engine.GroupsSpec{Sizes: []int64{4, 2}, Travel: matrix([]float64{0, 0.5}, []float64{0.25, 0})},
			map[cell]float64{{0, 1}: 0.30906, {1, 1}: 0.41976, {0, 2}: 1.02738, {1, 2}: 1.18861},
		},
	} {
		runner := newRunner(t, &engine.Scenario{
			Model: recoveryModel(c.beta, "R"), Space: must(engine.NewGroups(c.groups)), Init: []engine.Init{{State: "I", Count: 1, Group: "1"}},
			TMax: c.tmax, Record: engine.Record{NoSeries: true},
		})
		var finals [2][3]stattest.Sample
		for replicate := 1; replicate <= 80_000; replicate++ {
			strata := runReplicate(t, runner, replicate).Strata
			for at := range c.want {
				finals[at.group][at.state].Add(float64(strata[at.group].Outcomes[at.state].Final))
			}
		}
		for at, want := range c.want {
			got := finals[at.group][at.state]
			stattest.Reference(t, fmt.Sprintf("with %s, the count of %+v", name, at), got.Mean(), got.StdErr(), want, 0)
		}
	}
}
