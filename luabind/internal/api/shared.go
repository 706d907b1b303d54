package api

import (
	"epish/engine"
	"epish/engine/graph"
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
