package engine_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"epish/engine"
	"epish/engine/graph"
	"epish/internal/testkit/stattest"
)

var (
	attemptLaw = distuv.Gamma{Alpha: 5, Beta: 1}
	stayLaw    = distuv.LogNormal{Mu: 1.3274, Sigma: 0.3432}
)

func largeDelayCases() map[string]largeCase {
	rules := []engine.Rule{
		{From: "S", To: "I", By: []string{"I"}, After: must(engine.Gamma(attemptLaw.Alpha, attemptLaw.Beta))},
		{From: "I", To: "R", After: must(engine.LogNormal(stayLaw.Mu, stayLaw.Sigma))},
	}
	return map[string]largeCase{
		"random":   {graph: largeRandom, rules: rules},
		"hubs":     {graph: largeHubs, rules: rules},
		"directed": {graph: largeDirected, rules: rules, init: engine.Init{State: "I", Share: 0.1}},
		"weights":  {graph: largeMildlyWeighted, rules: rules},
	}
}

// entryTimes returns when each agent entered I and R, or +Inf.
func entryTimes(result *engine.Result, agents int) (infected, recovered []float64) {
	infected, recovered = slices.Repeat([]float64{math.Inf(1)}, agents), slices.Repeat([]float64{math.Inf(1)}, agents)
	for _, e := range slices.Concat(result.Starts, result.Log) {
		[][]float64{nil, infected, recovered}[e.To][e.Agent] = e.Time
	}
	return infected, recovered
}

// An attempt's hazard acts from its source's infection until the source recovers or the target is infected.
func TestLargeNetworksFollowTheirDelays(t *testing.T) {
	forLargeCases(t, largeDelayCases(), func(t *testing.T, c largeCase) {
		p := c.plan()
		g, runner := p.space.(engine.Network).Graph, newRunner(t, p.scenario(1))
		byAge, byDegree := ledger{}, ledger{}
		var stays []float64
		for replicate := 1; replicate <= 2; replicate++ {
			result := runReplicate(t, runner, replicate)
			infected, recovered := entryTimes(result, g.Nodes())
			sources := slices.Repeat([]int{-1}, g.Nodes())
			for _, e := range result.Log {
				if e.To == 1 {
					sources[e.Agent] = int(e.Source)
				}
			}
			for source, since := range infected {
				if math.IsInf(since, 1) {
					continue
				}
				stays = append(stays, recovered[source]-since)
				for e := range g.From(source) {
					open := (min(recovered[source], infected[e.To]) - since) * e.Weight
					hit := sources[e.To] == source && since < infected[e.To] && infected[e.To] < recovered[source]
					if bookAttempt(byAge, byDegree, g, e, open, hit); hit {
						sources[e.To] = -1
					}
				}
			}
			if agent := slices.IndexFunc(sources, func(source int) bool { return source >= 0 }); agent >= 0 {
				t.Fatalf("agent %d was infected by %d, who is no infectious contact", agent, sources[agent])
			}
		}
		stattest.Distribution(t, "the stays in I", stays, stayLaw.CDF)
		byAge.checkCounts(t, "infections by the age of the source's")
		byDegree.check(t, "infections by the source's degree")
	})
}

// bookAttempt books an attempt that could have succeeded until an age.
func bookAttempt(byAge, byDegree ledger, g *graph.Graph, e graph.Edge, open float64, hit bool) {
	for age, gathered := 0, 0.0; float64(age) < open; age++ {
		hazard := -math.Log(attemptLaw.Survival(min(float64(age+1), open))) - gathered
		y := tally{expected: hazard, variance: hazard}
		if gathered += hazard; hit && open <= float64(age+1) {
			y.seen = 1
		}
		byAge.add(age, y)
		byDegree.add(magnitude(float64(g.Degree(e.From))), y)
	}
}

// Nearly every long delay is cut short here, so the engine must shed the void ones and no other.
func TestDelaysSurviveAFloodOfVoidOnes(t *testing.T) {
	const agents = 2000
	result := runFresh(t, &engine.Scenario{
		Model: engine.Model{States: []string{"S", "I", "R", "V"}, Rules: []engine.Rule{
			atRate("S", "I", 10), atRate("I", "S", 10),
			{From: "I", To: "R", After: engine.Number(100)},
			{From: "V", To: "R", After: must(engine.Uniform(0, 30))},
		}},
		Space: everyone(2 * agents), Init: []engine.Init{{State: "V", Count: agents}}, TMax: 30, Record: engine.Record{Events: true},
	}, 1)
	var times []float64
	for _, e := range result.Log {
		if e.To == 2 {
			times = append(times, e.Time)
		}
	}
	if len(times) != agents {
		t.Errorf("%d delays ran out, want %d", len(times), agents)
	}
	stattest.Distribution(t, "the delays", times, distuv.Uniform{Min: 0, Max: 30}.CDF)
}
