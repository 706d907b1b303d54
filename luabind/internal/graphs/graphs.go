// Package graphs declares epi.graph and the methods of graphs.
package graphs

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"weak"

	lua "github.com/yuin/gopher-lua"

	"epish/engine/graph"
	"epish/internal/base/rng"
	"epish/internal/jobs/experiment"
	"epish/luabind/internal/api"
	"epish/luabind/internal/lua51"
)

// Module declares everything about graphs.
func Module() api.Module {
	return api.Module{
		Namespaces: []api.Namespace{{Name: "epi.graph", Help: "Networks, read from files or generated."}},
		Functions: slices.Concat(
			[]api.Function{load(), fromEdges(), layers()}, regularBuilders(), randomBuilders(), degreeBuilders(),
			queries(), attributeMethods(), measures(), derivations(),
		),
	}
}

func object(g *graph.Graph, err error) (lua.LValue, error) {
	if err != nil {
		return nil, err
	}
	return api.Graph.New(g), nil
}

// builder declares a function of epi.graph that takes one table. Its example
// is what stands between the braces.
func builder(name, help, example string, build func(api.Call) (*graph.Graph, error), fields ...api.Field) api.Function {
	return api.Function{
		Name: "epi.graph." + name, Params: api.Options(fields...), Returns: "Graph", Help: help,
		Example: fmt.Sprintf("print(epi.graph.%s { %s })", name, example),
		Run:     func(c api.Call) (lua.LValue, error) { return object(build(c)) },
	}
}

// method declares a method of graphs. Its example may use g, a small graph,
// unless it makes its own.
func method(f api.Function, run func(api.Call, *graph.Graph) (lua.LValue, error)) api.Function {
	if !strings.HasPrefix(f.Example, "local g =") {
		f.Example = "local g = epi.graph.barabasi_albert { n = 30, m = 2, seed = 1 }\n" + f.Example
	}
	f.Of = api.Graph.Class
	f.Run = func(c api.Call) (lua.LValue, error) { return run(c, api.Graph.Self(c)) }
	return f
}

func required(name string, t *api.Type, help string) api.Field {
	return api.Field{Name: name, Type: t, Help: help, Required: true}
}

func optional(name string, t *api.Type, help string) api.Field {
	return api.Field{Name: name, Type: t, Help: help}
}

func defaulted(name string, t *api.Type, value float64, help string) api.Field {
	return api.Field{Name: name, Type: t, Help: help, Default: lua.LNumber(value)}
}

var (
	nodesKey = required("n", api.Natural, "The number of nodes.")
	seedKey  = optional("seed", api.Count, "Fixes the draws. Without it they come from the script's seed, or the replicate's.")
)

// stream returns the random numbers of a function that has seedKey.
func stream(c api.Call) *rand.Rand {
	if seed := c.Option("seed"); seed.Given() {
		return seededStream(seed)
	}
	return c.Host().Rand()
}

func seededStream(seed api.Value) *rand.Rand {
	source := rng.Stream(uint64(seed.Int()), 0, "graph")
	return rand.New(&source)
}

// either returns which of two keys was given, when just one must be.
func either(c api.Call, first, second string) (string, error) {
	switch a, b := c.Option(first).Given(), c.Option(second).Given(); {
	case a == b:
		return "", fmt.Errorf("give either %s or %s", first, second)
	case a:
		return first, nil
	}
	return second, nil
}

func nameOf(g *graph.Graph, node int) lua.LValue {
	if g.Numbered() {
		return api.Int(node + 1)
	}
	return api.Name(g.Name(node))
}

// byNode returns a table from each node's name to a value.
func byNode(c api.Call, g *graph.Graph, value func(node int) lua.LValue) (lua.LValue, error) {
	if err := checkRoom(g.Nodes()); err != nil {
		return nil, err
	}
	table := c.L.CreateTable(0, 0)
	for node := range g.Nodes() {
		table.RawSet(nameOf(g, node), value(node))
	}
	return table, nil
}

// checkRoom refuses a table too large for Lua, before it is made.
func checkRoom(items int) error {
	const bytesEach = 24
	if limit := lua51.MemoryLimit(); int64(items) > limit/bytesEach {
		return fmt.Errorf("the result would not fit in Lua's memory limit of %d MB; ask about one node at a time", limit>>20)
	}
	return nil
}

// told holds the notes that each job has had.
var told sync.Map

// note tells the user something once. In replicates, whose notes may all differ
// a little, it gives only the first on each topic.
func note(c api.Call, topic, text string) {
	type key struct {
		job  weak.Pointer[experiment.Job]
		text string
	}
	host := c.Host()
	if !host.InReplicate {
		topic = text
	}
	if _, before := told.LoadOrStore(key{weak.Make(host.Job), topic}, true); !before {
		host.Notef("%s", text)
	}
}
