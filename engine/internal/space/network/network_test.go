package network_test

import (
	"slices"
	"testing"

	"epish/engine/graph"
	"epish/engine/internal/model"
	"epish/engine/internal/parttest"
	"epish/engine/internal/space"
	"epish/engine/internal/space/network"
	"epish/internal/base/rng"
)

func on(g *graph.Graph) func(space.Base) *network.Network {
	return func(base space.Base) *network.Network { return network.New(base, g) }
}

func TestItKeepsToTheInterface(t *testing.T) {
	parttest.CheckSpace(t, model.Spec{}, on(parttest.Must(graph.Ring(12, 4))))
	parttest.CheckSpace(t, model.Spec{}, on(parttest.Must((&graph.Builder{Directed: true}).FromEdges(9,
		graph.Edge{From: 0, To: 1}, graph.Edge{From: 1, To: 0}, graph.Edge{From: 2, To: 1}, graph.Edge{From: 7, To: 3}))))
}

func TestEditsAndIsolationLeaveTheEdgesThatTheNewsTellsOf(t *testing.T) {
	const nodes = 6
	w, n := parttest.World(model.Spec{}, on(parttest.Must(graph.Ring(nodes, 2))))
	var exists, switchedOn [nodes][nodes]bool
	var isolated [nodes]bool
	firstEdits := 0
	w.Contacts.FirstEdit.Listen(func() { firstEdits++ })
	w.Contacts.EdgeSwitched.Listen(func(e space.Edge) {
		switchedOn[e.From][e.To], switchedOn[e.To][e.From] = !switchedOn[e.From][e.To], !switchedOn[e.From][e.To]
	})
	parttest.Begin(w, 1, 0)
	for u := range nodes {
		exists[u][(u+1)%nodes], exists[(u+1)%nodes][u] = true, true
	}
	switchedOn = exists
	random := rng.New(1)
	for round := range 500 {
		u := int32(random.IntN(nodes))
		e := space.Edge{From: u, To: (u + 1 + int32(random.IntN(nodes-1))) % nodes}
		switch had, kind := exists[u][e.To], random.IntN(3); {
		case kind == 0 && isolated[u]:
			n.EndIsolation(u, 1)
			isolated[u] = false
		case kind == 0:
			n.Isolate(u, 1, nil)
			isolated[u] = true
		case kind == 1 && n.AddEdge(space.WeightedEdge{Edge: e, Weight: 1}) == had, kind == 2 && n.RemoveEdge(e) != had:
			t.Fatalf("round %d: the edit's answer does not fit whether %v was there", round, e)
		default:
			exists[u][e.To], exists[e.To][u] = kind == 1, kind == 1
		}
		for u := range int32(nodes) {
			for v := range int32(nodes) {
				want := exists[u][v] && !isolated[u] && !isolated[v]
				if got := slices.Contains(parttest.Contacts(w, u), v); got != want || switchedOn[u][v] != want {
					t.Fatalf("round %d: %d reaches %d is %t, and by the news %t; want %t", round, u, v, got, switchedOn[u][v], want)
				}
			}
		}
	}
	if parttest.Begin(w, 2, 0); firstEdits != 1 || !slices.Equal(parttest.Contacts(w, 0), []int32{1, 5}) {
		t.Errorf("after %d first edits, the next replicate starts with %v", firstEdits, parttest.Contacts(w, 0))
	}
}
