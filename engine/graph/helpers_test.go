package graph_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"epish/engine/graph"
	_ "epish/internal/testkit/testenv/fixedseed"
)

func seeded() *rand.Rand { return rand.New(rand.NewPCG(1, 2)) }

// built takes the results of a call that must not fail.
func built(g *graph.Graph, err error) *graph.Graph {
	if err != nil {
		panic(err)
	}
	return g
}

func failure(_ *graph.Graph, err error) error { return err }

func joined(g *graph.Graph, u, v int) bool {
	for e := range g.From(u) {
		if e.To == v {
			return true
		}
	}
	return false
}

func number(g *graph.Graph, attr string, node int) float64 {
	x, _ := g.Number(attr, node)
	return x
}

// edgesOf writes each edge as from-to, then :weight, @layer and [start,end].
func edgesOf(g *graph.Graph) string {
	var words []string
	for e := range g.All() {
		word := g.Name(e.From) + "-" + g.Name(e.To)
		if e.Weight != 1 {
			word += fmt.Sprint(":", e.Weight)
		}
		if e.Layer != "" {
			word += "@" + e.Layer
		}
		if e.End > e.Start {
			word += fmt.Sprintf("[%g,%g]", e.Start, e.End)
		}
		words = append(words, word)
	}
	return strings.Join(words, " ")
}

func checkEdges(t *testing.T, g *graph.Graph, want string) {
	t.Helper()
	if got := edgesOf(g); got != want {
		t.Errorf("the edges are %s, want %s", got, want)
	}
}

// checkSimple checks the layout on which the simulator relies.
func checkSimple(t *testing.T, g *graph.Graph) {
	t.Helper()
	for u := range g.Nodes() {
		last := -1
		for e := range g.From(u) {
			if e.To <= last || e.To == u || !joined(g, e.To, u) {
				t.Fatalf("node %d has the edges %v", u, slices.Collect(g.From(u)))
			}
			last = e.To
		}
	}
}
