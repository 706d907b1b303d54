package places_test

import (
	"fmt"
	"testing"

	"epish/engine/graph"
	"epish/engine/internal/model"
	"epish/engine/internal/parttest"
	"epish/engine/internal/space"
	"epish/engine/internal/space/places"
	"epish/internal/base/rng"
	"epish/internal/testkit/stattest"
)

var walking = model.Spec{MoveRate: parttest.Number(1)}

func TestItKeepsToTheInterface(t *testing.T) {
	for _, n := range []int{3, 100} { // rooms are kept for all of a few places, but not of many
		parttest.CheckSpace(t, walking, func(base space.Base) *places.Places {
			return places.New(base, parttest.Must(graph.Ring(n, 2)), 10, []int{0, 0, 0, 1, 1}, nil)
		})
	}
}

func TestAWalkerFollowsTheWeightsOfTheEdgesToOpenPlaces(t *testing.T) {
	star := parttest.Must((&graph.Builder{Weighted: true}).FromEdges(4,
		graph.Edge{To: 1, Weight: 1}, graph.Edge{To: 2, Weight: 3}, graph.Edge{To: 3, Weight: 4}))
	w, p := parttest.World(walking, func(base space.Base) *places.Places { return places.New(base, star, 1, []int{0}, nil) })
	for closed, chances := range [][]float64{{0, 0.125, 0.375, 0.5}, {0, 0, 3. / 7, 4. / 7}, {0, 0.2, 0, 0.8}} {
		parttest.Begin(w, 1, 0)
		p.SetOpen(int32(closed), false)
		random, counts := rng.New(uint64(closed)), make([]int, 4)
		for range 20_000 {
			p.Wander(0, random.Uint64(), &random)
			counts[p.MoveTo(0, 0)]++
		}
		stattest.Frequencies(t, fmt.Sprint("the places reached with ", closed, " closed"), counts, chances)
	}
}
