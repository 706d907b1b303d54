package graphs

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"

	"epish/engine/graph"
	"epish/luabind/internal/api"
)

// The builders here take counts from a list, a distribution or a function.

func counts(item *api.Type, signature string, others ...*api.Type) *api.Type {
	return api.Either(append([]*api.Type{api.ListOf(item), api.PlainDist, api.Func(signature)}, others...)...)
}

func degreeBuilders() []api.Function {
	return []api.Function{
		builder("configuration", "Pairs the nodes' stubs at random. Loops, repeated edges and an odd stub are dropped.",
			"n = 1000, degrees = epi.dist.gamma { shape = 3, rate = 0.3 }", configuration,
			required("degrees", counts(api.Count, "fun(node: integer): number", api.Graph.Type),
				"Each node's degree, or a graph whose degrees to take. Draws and a function's values are rounded to the nearest integer."),
			optional("n", api.Natural, "The number of nodes, for a distribution or a function."), seedKey),
		builder("households", `Makes separate groups in which everyone is joined. The attribute "household" numbers them.`,
			"n = 1000, sizes = epi.dist.uniform { min = 1, max = 5 }", households,
			required("sizes", counts(api.Natural, "fun(household: integer): number", api.Natural),
				"Each household's size, or one size for all. Draws and a function's values are rounded to the nearest integer, and 0 is passed over."),
			optional("n", api.Natural, "The number of nodes, unless sizes is a list. The last household is cut short to fit."),
			optional("shuffle", api.Boolean, "Picks the members at random, not consecutively, as for schools or workplaces laid over homes."), seedKey),
	}
}

// lazyStream is stream for a function that may draw nothing. Until done is
// called, math.random draws from it too, so that seed also fixes a callback.
func lazyStream(c api.Call, seed api.Value) (r func() *rand.Rand, done func()) {
	host := c.Host()
	usual := host.Rand
	if seed.Given() {
		seeded := seededStream(seed)
		host.Rand = func() *rand.Rand { return seeded }
	}
	return host.Rand, func() { host.Rand = usual }
}

// drawCount returns the i-th count, from 1, of a number, distribution or function.
func drawCount(c api.Call, key string, i int, r func() *rand.Rand) (int, error) {
	source := c.Option(key)
	x := source.Number()
	switch {
	case source.Is(api.Dist.Type):
		x = api.Dist.Read(source).Draw(r())
	case source.Function() != nil:
		returned, err := c.Host().Call1(source.Function(), api.Int(i))
		if err != nil {
			return 0, err
		}
		if _, err := api.Check(api.NotNegative, returned, ""); err != nil {
			return 0, fmt.Errorf("%s(%d) returned %s; it must return %s", key, i, api.Describe(returned), api.NotNegative.Want)
		}
		x = api.Value{Lua: returned}.Number()
	}
	if x = math.Round(x); !(x >= 0 && x <= graph.MaxEdges) {
		return 0, fmt.Errorf("%s gave %g; each value must be from 0 to %d", key, x, graph.MaxEdges)
	}
	return int(x), c.Host().Context().Err()
}

// listedOrDrawn returns n, once it is known to suit the counts that are listed.
func listedOrDrawn(c api.Call, key string, listed int) (int, error) {
	switch n := c.Option("n").Int(); {
	case listed < 0 && n == 0:
		return 0, fmt.Errorf("n is missing; it is needed unless %s is a list", key)
	case n > graph.MaxNodes:
		return 0, fmt.Errorf("n is %d; it must be from 1 to %d", n, graph.MaxNodes)
	case listed >= 0 && n > 0 && n != listed:
		return 0, fmt.Errorf("n is %d, but %s makes %d nodes; leave n out", n, key, listed)
	default:
		return n, nil
	}
}

func configuration(c api.Call) (*graph.Graph, error) {
	r, done := lazyStream(c, c.Option("seed"))
	defer done()
	var degrees []int
	source, listed := c.Option("degrees"), -1
	switch {
	case source.Is(api.Graph.Type):
		model := api.Graph.Read(source)
		if model.Directed() {
			return nil, errors.New("degrees is a directed graph; give g:undirected()")
		}
		for node := range model.Nodes() {
			degrees = append(degrees, model.Degree(node))
		}
		listed = len(degrees)
	case source.Table() != nil:
		degrees = api.Each(source, api.Value.Int)
		listed = len(degrees)
	}
	n, err := listedOrDrawn(c, "degrees", listed)
	for err == nil && len(degrees) < n {
		var degree int
		degree, err = drawCount(c, "degrees", len(degrees)+1, r)
		degrees = append(degrees, degree)
	}
	if err != nil {
		return nil, err
	}
	return graph.Configuration(degrees, r())
}

func households(c api.Call) (*graph.Graph, error) {
	const mostEmpty = 10_000
	r, done := lazyStream(c, c.Option("seed"))
	defer done()
	var sizes []int
	placed, listed := 0, -1
	if c.Option("sizes").Table() != nil {
		sizes = api.Each(c.Option("sizes"), api.Value.Int)
		for _, size := range sizes {
			placed += size
		}
		listed = placed
	}
	n, err := listedOrDrawn(c, "sizes", listed)
	for empty := 0; err == nil && placed < n; {
		var size int
		if size, err = drawCount(c, "sizes", len(sizes)+1, r); size > 0 {
			sizes, placed, empty = append(sizes, min(size, n-placed)), placed+size, 0
		} else if empty++; empty == mostEmpty {
			err = fmt.Errorf("sizes gave 0 %d times running; households need members", mostEmpty)
		}
	}
	if err != nil {
		return nil, err
	}
	if c.Option("shuffle").Bool() {
		return graph.Households(sizes, r())
	}
	return graph.Households(sizes, nil)
}
