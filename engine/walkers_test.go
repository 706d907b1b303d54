package engine_test

import (
	"fmt"
	"math"
	"testing"

	"epish/engine"
	"epish/engine/graph"
	"epish/internal/testkit/stattest"
)

const (
	walkRate, onsetRate, recoveryRate = 1.5, 2, 0.8
	// The states of scis.
	susceptible, contracted, infectious = 0, 1, 2
)

var chanceAtPlace = []float64{0.1, 0.5, 0.9}

// scis has walkers who catch the infection at encounters, with their place's chance.
func scis(places *graph.Graph, agents int, tmax float64) *engine.Scenario {
	chances := make([]float64, places.Nodes())
	for place := range chances {
		chances[place] = chanceAtPlace[place%3]
	}
	return &engine.Scenario{
		Model: engine.Model{States: []string{"S", "C", "I"}, Rules: []engine.Rule{
			withChance("S", "C", engine.Name("p"), "I"), atRate("C", "I", onsetRate), atRate("I", "S", recoveryRate),
		}},
		Space: engine.Places{Graph: must(places.WithNumbers("p", chances)), Agents: agents, MoveRate: engine.Number(walkRate)},
		Init:  []engine.Init{{State: "I", Share: 0.5}}, TMax: tmax, Seed: 1, Record: engine.Record{Events: true, Moves: true},
	}
}

func TestWalkersFollowTheirRatesAndChances(t *testing.T) {
	for name, s := range map[string]*engine.Scenario{
		"ring":     scis(must(graph.Ring(300, 2)), 1000, 250),
		"many":     scis(must(graph.Ring(30_000, 4)), 70_000, 5),
		"weighted": scis(reweighted(must(graph.BarabasiAlbert(300, 3, seeded())), 2, false), 1000, 250),
		"complete": scis(must(graph.Complete(9)), 36, 6000),
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			result := runFresh(t, s, 1)
			checkWalkersStays(t, result)
			checkDestinations(t, result, s.Space.(engine.Places).Graph)
			checkEncounters(t, result)
			checkSameWhenUnwatched(t, s)
		})
	}
}

func checkWalkersStays(t *testing.T, result *engine.Result) {
	arrived, entered := make([]float64, len(result.Starts)), make([]float64, len(result.Starts))
	var atPlace []spell
	var inState [3][]spell
	for _, e := range result.Log {
		if e.From == e.To {
			atPlace, arrived[e.Agent] = append(atPlace, spell{start: arrived[e.Agent], end: e.Time}), e.Time
		} else {
			inState[e.From], entered[e.Agent] = append(inState[e.From], spell{start: entered[e.Agent], end: e.Time}), e.Time
		}
	}
	checkStays(t, "stays at a place", atPlace, walkRate, result.EndTime)
	checkStays(t, "stays in C", inState[contracted], onsetRate, result.EndTime)
	checkStays(t, "stays in I", inState[infectious], recoveryRate, result.EndTime)
}

// checkDestinations counts the moves along each place's first few edges against their weights.
func checkDestinations(t *testing.T, result *engine.Result, places *graph.Graph) {
	at, moves, leaving := make([]int, len(result.Starts)), map[[2]int]float64{}, make([]float64, places.Nodes())
	for _, start := range result.Starts {
		at[start.Agent] = int(start.Place)
	}
	for _, e := range result.Log {
		if e.From == e.To {
			moves[[2]int{at[e.Agent], int(e.Place)}]++
			leaving[at[e.Agent]]++
			at[e.Agent] = int(e.Place)
		}
	}
	var counts [7]int
	var chances [7]float64
	for place, left := range leaving {
		strength, i := 0.0, 0
		for e := range places.From(place) {
			strength += e.Weight
		}
		for e := range places.From(place) {
			counts[i%7] += int(moves[[2]int{place, e.To}])
			chances[i%7] += e.Weight / strength * left / float64(result.Moves)
			i++
		}
	}
	total := 0
	for _, count := range counts {
		total += count
	}
	if total != int(result.Moves) {
		t.Errorf("%d of %d moves follow an edge", total, result.Moves)
	}
	stattest.Frequencies(t, "the edges taken", counts[:], chances[:])
}

// checkEncounters holds the infections at each arrival or change against its place's chance.
func checkEncounters(t *testing.T, result *engine.Result) {
	at, present := make([]int32, len(result.Starts)), map[int32]*[3]float64{}
	enter := func(e engine.Event) *[3]float64 {
		if at[e.Agent] = e.Place; present[e.Place] == nil {
			present[e.Place] = new([3]float64)
		}
		present[e.Place][e.To]++
		return present[e.Place]
	}
	for _, start := range result.Starts {
		enter(start)
	}
	spread, caught := ledger{}, ledger{}
	var latest ledger
	for _, e := range result.Log {
		present[at[e.Agent]][e.From]--
		crowd, kind := enter(e), int(e.Place%3)
		switch p := chanceAtPlace[kind]; {
		case e.To == infectious:
			latest = spread
			latest.add(kind, tally{expected: p * crowd[susceptible], variance: p * (1 - p) * crowd[susceptible]})
		case e.To == susceptible:
			latest, p = caught, 1-math.Pow(1-p, crowd[infectious])
			latest.add(kind, tally{expected: p, variance: p * (1 - p)})
		case e.From == susceptible:
			latest.add(kind, tally{seen: 1})
			if e.Source == engine.Nobody || at[e.Source] != e.Place {
				t.Fatalf("the source of %+v is not at its place", e)
			}
		}
	}
	caught.checkCounts(t, "infections of those who arrive or recover")
	for kind, p := range chanceAtPlace {
		both := ledger{0: spread[kind], 1: caught[kind]}
		both.check(t, fmt.Sprintf("infections where the chance is %g", p))
	}
}

func TestOneArrivalInfectsACrowdBinomially(t *testing.T) {
	const crowd = 50_000
	s := scis(must(graph.Complete(3)), crowd, 1)
	s.Space, s.Init = engine.Places{Graph: s.Space.(engine.Places).Graph, Agents: crowd, MoveRate: engine.Number(0)}, nil
	sim := must(engine.Start(s, 1))
	for place, p := range chanceAtPlace {
		before := len(must(sim.Occupants(place, "S")))
		must(sim.AddAgentAt("I", place))
		stattest.Proportion(t, "the infected of a crowd", len(must(sim.Occupants(place, "C"))), before, p)
	}
}

func TestWalkersDoNotMakeUpForTheTimeThatTheyWereAbsorbed(t *testing.T) {
	for _, moveRate := range []engine.Quantity{engine.Number(1), rateOf(func(v *engine.View) float64 { return 1 + float64(v.Agent()) })} {
		sim := must(engine.Start(&engine.Scenario{
			Model: engine.Model{States: []string{"S", "I"}, Rules: []engine.Rule{withChance("S", "I", engine.Number(0.1), "I")}},
			Space: engine.Places{Graph: pairs(1), Agents: 10, MoveRate: moveRate}, Record: engine.Record{Moves: true},
		}, 1))
		succeed(sim.Advance(t.Context(), 20))
		succeed(sim.SetState(0, "I"))
		succeed(sim.Advance(t.Context(), 1))
		result := sim.Result()
		if checkHistories(t, result); result.Moves == 0 {
			t.Error("nobody moved")
		}
	}
}
