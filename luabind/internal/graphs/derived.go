package graphs

import (
	"fmt"
	"slices"
	"strings"

	lua "github.com/yuin/gopher-lua"

	"epish/engine/graph"
	"epish/internal/formats/netfile"
	"epish/luabind/internal/api"
)

var tallies = map[string]graph.Tally{"duration": graph.Duration, "share": graph.Share, "records": graph.Records}

// derivation declares a method that makes another graph.
func derivation(name, help, example string, derive func(api.Call, *graph.Graph) (*graph.Graph, error), params ...api.Field) api.Function {
	return method(api.Function{Name: name, Params: params, Returns: "Graph", Help: help, Example: example},
		func(c api.Call, g *graph.Graph) (lua.LValue, error) { return object(derive(c, g)) })
}

func derivations() []api.Function {
	return []api.Function{
		derivation("subgraph", "Returns some of the nodes, with their attributes and the edges among them.", "print(g:subgraph { 1, 2, 3, 4 })", subgraph,
			required("nodes", api.Either(api.ListOf(api.NodeName), api.Func("fun(node: integer|string): boolean")),
				"Their names, or a function that accepts them.")),
		derivation("largest_component", "Returns the subgraph of the largest connected component.", "print(g:largest_component())",
			func(c api.Call, g *graph.Graph) (*graph.Graph, error) {
				component, _ := g.Components(c.Option("strong").Bool())
				return g.Subgraph(func(node int) bool { return component[node] == 0 })
			}, api.Options(strongKey)...),
		derivation("k_core", "Returns the largest subgraph in which every node has at least k neighbours.", "print(g:k_core(2))", kCore,
			required("k", api.Count, "The least degree.")),
		derivation("undirected", "Returns the graph with each edge leading both ways. Where both ways had an edge, the larger weight holds.",
			"local g = epi.graph.from_edges({ { 1, 2 }, { 2, 1 } }, { directed = true })\nprint(g:undirected())",
			func(_ api.Call, g *graph.Graph) (*graph.Graph, error) { return g.Undirected() }),
		derivation("layer", "Returns all the nodes, with the edges of one layer.",
			"local g = epi.graph.from_edges { { 1, 2, layer = \"home\" }, { 2, 3, layer = \"work\" } }\nprint(g:layer(\"home\"))",
			func(c api.Call, g *graph.Graph) (*graph.Graph, error) { return g.Layer(c.Arg(0).Text()) },
			required("name", api.String, "The layer's name.")),
		derivation("aggregate", "Turns timed contacts into a weighted graph of the pairs that ever meet.",
			"local g = epi.graph.from_edges { { 1, 2, start = 0, stop = 3 }, { 2, 3, start = 2, stop = 4 } }\nprint(g:aggregate():edges()[1][3])",
			func(c api.Call, g *graph.Graph) (*graph.Graph, error) {
				return g.Aggregate(tallies[c.Option("weight").Text()])
			},
			api.Options(api.Field{
				Name: "weight", Type: api.OneOf("duration", "share", "records"), Default: lua.LString("duration"),
				Help: "The time in contact; its share of the recording, which keeps the meaning of a rate; or the number of records.",
			})...),
		method(api.Function{
			Name: "save", Params: []api.Field{
				required("path", api.String, "Ends in .graphml, in .csv or, for a plain list of edges, in .txt. Add .gz to pack it."),
				optional("options", api.Record(optional("raw", api.Boolean, "Writes no apostrophe before a name that a spreadsheet would run, such as =1+1.")), ""),
			},
			Help: "Writes the graph to a file that epi.graph.load and NetworkX read. Only GraphML holds attributes.", Example: `g:save("network.graphml")`,
		}, save),
	}
}

func subgraph(c api.Call, g *graph.Graph) (*graph.Graph, error) {
	kept := make([]bool, g.Nodes())
	if accept := c.Arg(0).Function(); accept != nil {
		for node := range kept {
			answer, err := c.Host().Call1(accept, nameOf(g, node))
			if err != nil {
				return nil, err
			}
			kept[node] = lua.LVAsBool(answer)
		}
	} else {
		for _, name := range c.Arg(0).List() {
			node, err := api.FindNode(g, "node", name.Name())
			if err != nil {
				return nil, err
			}
			kept[node] = true
		}
	}
	return g.Subgraph(func(node int) bool { return kept[node] })
}

func kCore(c api.Call, g *graph.Graph) (*graph.Graph, error) {
	cores, k := g.Cores(), c.Arg(0).Int()
	if deepest := int(slices.Max(cores)); k > deepest {
		return nil, fmt.Errorf("the %d-core is empty; k can be at most %d in this graph", k, deepest)
	}
	return g.Subgraph(func(node int) bool { return int(cores[node]) >= k })
}

func save(c api.Call, g *graph.Graph) (lua.LValue, error) {
	path := c.Arg(0).Text()
	notes, err := netfile.Save(c.Host().Context(), g, path, c.Arg(1).Get("raw").Bool())
	if notes != nil {
		note(c, "save", strings.Join(notes, "\n"))
	}
	return nil, err
}
