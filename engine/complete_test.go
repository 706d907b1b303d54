package engine_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"epish/engine"
	"epish/internal/testkit/stattest"
)

// On a complete graph the counts give every hazard, and all in a state are alike.
func TestALargeCompleteGraphFollowsItsHazards(t *testing.T) {
	const n, beta = 100_000, 3.0 / 100_000
	massAction := rateOf(func(v *engine.View) float64 { return beta * float64(v.Total("I")) })
	for name, infection := range map[string]engine.Rule{
		"by contact":    atRate("S", "I", beta, "I"),
		"as a function": {From: "S", To: "I", Rate: massAction},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := &engine.Scenario{
				Model: engine.Model{States: []string{"S", "I", "R"}, Rules: []engine.Rule{infection, atRate("I", "R", 1), atRate("R", "S", 0.1)}},
				Space: everyone(n), Init: []engine.Init{{State: "I", Count: 50}}, TMax: 12, Record: engine.Record{Events: true},
			}
			result := runFresh(t, s, 1)
			checkHistories(t, result)
			auditCounts(t, result, func(counts [3]float64) [3]float64 { return [3]float64{beta * counts[1], 1, 0.1} })
			checkSameWhenUnwatched(t, s)
		})
	}
}

// auditCounts checks a cycle of three states, given the hazard out of each.
func auditCounts(t *testing.T, result *engine.Result, hazards func(counts [3]float64) [3]float64) {
	var counts, gathered [3]float64 // the latter by an agent who never left
	for state, o := range result.Outcomes {
		counts[state] = float64(o.Initial)
	}
	byTime, entered, now := [3]ledger{{}, {}, {}}, map[engine.Agent]float64{}, 0.0
	var waits []float64
	var stays [3][]spell
	for _, e := range result.Log {
		sum := 0.0
		for state, hazard := range hazards(counts) {
			expected := hazard * counts[state] * (e.Time - now)
			byTime[state].add(int(e.Time), tally{expected: expected, variance: expected})
			sum, gathered[state] = sum+expected, gathered[state]+hazard*(e.Time-now)
		}
		byTime[e.From].add(int(e.Time), tally{seen: 1})
		waits, now = append(waits, -math.Expm1(-sum)), e.Time
		stays[e.From] = append(stays[e.From], spell{start: entered[e.Agent], end: gathered[e.From]})
		entered[e.Agent] = gathered[e.To]
		counts[e.From]--
		counts[e.To]++
	}
	stattest.Distribution(t, "the hazard gathered between changes", waits, distuv.UnitUniform.CDF)
	for state, o := range result.Outcomes {
		byTime[state].checkCounts(t, "changes out of "+o.State)
		checkStays(t, "the hazard gathered in "+o.State, stays[state], 1, gathered[state])
	}
}

type spell struct{ start, end float64 }

// checkStays fits stays to an exponential. The end cuts long stays off, so it
// takes only the short ones, of those that began well before.
func checkStays(t *testing.T, what string, stays []spell, rate, end float64) {
	t.Helper()
	longest := min(4/rate, end/2)
	var lengths []float64
	for _, s := range stays {
		if s.start+longest < end && s.end-s.start < longest {
			lengths = append(lengths, s.end-s.start)
		}
	}
	stattest.Distribution(t, what, lengths, func(x float64) float64 { return math.Expm1(-rate*x) / math.Expm1(-rate*longest) })
}
