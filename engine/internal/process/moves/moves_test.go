package moves_test

import (
	"testing"

	"epish/engine/graph"
	"epish/engine/internal/model"
	"epish/engine/internal/parttest"
	"epish/engine/internal/population"
	"epish/engine/internal/process/moves"
	"epish/engine/internal/space"
	"epish/engine/internal/space/places"
	"epish/engine/internal/world"
	"epish/internal/testkit/stattest"
)

// walkers starts some at each of two places.
func walkers(rate float64, start []int, rules ...model.RuleSpec) (*world.World, *moves.Moves) {
	w, _ := parttest.World(model.Spec{MoveRate: parttest.Number(rate), Rules: rules}, func(base space.Base) *places.Places {
		return places.New(base, parttest.Must(graph.Complete(2)), len(start), start, nil)
	})
	m := new(moves.Moves)
	m.Connect(w)
	w.Agents.Changed.Listen(func(c population.Change) { m.Changed(c.Slot, c.To) })
	return w, m
}

func TestEachWalkerMovesAtTheRate(t *testing.T) {
	w, m := walkers(0.7, []int{0, 0, 1})
	var counts stattest.Sample
	for replicate := range 2000 {
		parttest.Begin(w, replicate, 0)
		m.Reseed()
		for m.Schedule(); m.Next() < 5; {
			m.Fire(5)
		}
		counts.Add(float64(w.Agents.Moves()))
	}
	stattest.Mean(t, "the moves", counts, 3*0.7*5)
}

// Of two susceptibles, one that the arrival infects then meets the other too.
func TestAnEncounterIsAChainBinomial(t *testing.T) {
	const p, q = 0.3, 0.7
	w, m := walkers(0, []int{0, 1, 1}, model.RuleSpec{From: "S", To: "I", By: []string{"I"}, Prob: parttest.Number(p)})
	infected := make([]int, 3)
	for replicate := range 20_000 {
		parttest.Begin(w, replicate, 1)
		m.MoveTo(0, 1)
		infected[w.Agents.Count(parttest.I)-1]++
	}
	stattest.Frequencies(t, "the infections", infected, []float64{q * q, 2 * p * q * q, p*p + 2*p*q*p})
}
