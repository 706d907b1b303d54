package api

import (
	"fmt"

	"epish/engine"
	"epish/engine/graph"
	"epish/internal/base/spell"
	"epish/internal/formats/netfile"
)

// The classes that several areas take as arguments. Their members are declared
// by the areas that make them.
var (
	Graph = NewClass("Graph", "a graph", "A network. It never changes, so any number of runs can share it.",
		Behaviour[*graph.Graph]{String: func(g *graph.Graph) string { return "graph: " + netfile.Describe(g) }})
	Dist = NewClass("Dist", "a distribution from epi.dist", "A probability distribution, for delays, attributes and degrees.",
		Behaviour[engine.Dist]{})
)

// FindNode returns the node with a name. Errors call it a kind, such as "place".
func FindNode(g *graph.Graph, kind, name string) (int, error) {
	const mostCompared = 100_000
	if node, ok := g.Lookup(name); ok {
		return node, nil
	}
	if g.Numbered() {
		return 0, fmt.Errorf("unknown %s %q; the %ss are 1 to %d", kind, name, kind, g.Nodes())
	}
	names := make([]string, min(g.Nodes(), mostCompared))
	for node := range names {
		names[node] = g.Name(node)
	}
	return 0, spell.Unknown(kind, name, names)
}
