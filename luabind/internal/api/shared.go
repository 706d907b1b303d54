package api

import (
	"fmt"
	"math"
	"slices"

	lua "github.com/yuin/gopher-lua"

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
	Curve = NewClass("Curve", "a curve from epi.curve", "A value that follows the time.", Behaviour[engine.Curve]{})

	// PlainDist is for where there are no parameters that its arguments could name.
	PlainDist = &Type{Name: "Dist", Want: "a distribution from epi.dist whose arguments are numbers", Accepts: func(v lua.LValue) bool {
		dist, ok := Dist.From(v)
		return ok && !math.IsNaN(dist.Mean())
	}}
)

// mentions reports whether an expression or a curve among a table's values has a name in it.
func mentions(table *lua.LTable, name string) bool {
	for _, v := range Pairs(table) {
		if curve, ok := Curve.From(v); ok && slices.Contains(engine.NamesIn(curve), name) {
			return true
		}
		if v.Type() == lua.LTString && slices.Contains(engine.NamesIn(engine.Name(v.String())), name) {
			return true
		}
	}
	return false
}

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
