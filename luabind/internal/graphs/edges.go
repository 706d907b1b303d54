package graphs

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	lua "github.com/yuin/gopher-lua"

	"epish/engine/graph"
	"epish/internal/base/spell"
	"epish/internal/base/ticks"
	"epish/internal/formats/netfile"
	"epish/luabind/internal/api"
)

var (
	merges     = map[string]graph.Merge{"sum": graph.Sum, "max": graph.Max, "min": graph.Min}
	repeatsKey = optional("repeats", api.OneOf("sum", "max", "min"),
		"The weight of an edge that is given more than once. By default weights add up, unless every edge is given both ways with one weight.")
	periodKey = optional("period", api.Either(api.Positive, api.Boolean), "Plays timed contacts again after this time or, if true, as soon as they end.")
)

func fromEdges() api.Function {
	edgeType := api.Table.Named("{ [1]: integer|string, [2]: integer|string, [3]?: number, layer?: string, start?: number, stop?: number }").
		Called(`an edge, such as { "a", "b" }`)
	return api.Function{
		Name: "epi.graph.from_edges", Returns: "Graph",
		Params: []api.Field{
			required("edges", api.ListOf(edgeType), "Each has two nodes and perhaps a weight, a layer, and the start and stop of a timed contact."),
			optional("options", api.Record(
				optional("directed", api.Boolean, "Makes each edge lead from its first node to its second."),
				optional("nodes", api.Either(api.Natural, api.ListOf(api.NodeName)), "Nodes that exist even without edges: their names, or n for 1 to n."),
				repeatsKey, periodKey), ""),
		},
		Help:    "Builds a graph from a list of edges. A weight multiplies the rate of contact, and one of 0 makes no edge.",
		Example: `print(epi.graph.from_edges({ { "a", "b", 2 }, { "b", "c" } }, { directed = true }))`,
		Run:     func(c api.Call) (lua.LValue, error) { return object(buildFromEdges(c, c.Arg(0).List(), c.Arg(1))) },
	}
}

func buildFromEdges(c api.Call, edges []api.Value, options api.Value) (*graph.Graph, error) {
	b := graph.Builder{Directed: options.Get("directed").Bool(), Repeats: merges[options.Get("repeats").Text()], DropZeros: true}
	for _, edge := range edges {
		table := edge.Table()
		b.Weighted = b.Weighted || table.RawGetInt(3) != lua.LNil || table.RawGetString("weight") != lua.LNil
		b.Timed = b.Timed || table.RawGetString("start") != lua.LNil || table.RawGetString("stop") != lua.LNil
	}
	if options.Get("repeats").Given() {
		if b.Timed {
			return nil, errors.New("repeats does not apply to timed contacts, which are joined where they overlap; leave it out")
		}
		b.Weighted = true
	}
	if err := addNodes(&b, options.Get("nodes")); err != nil {
		return nil, fmt.Errorf("in nodes: %w", err)
	}
	for i, edge := range edges {
		if err := addEdge(&b, edge.Table()); err != nil {
			return nil, fmt.Errorf("in edge %d: %w", i+1, err)
		}
	}
	weighted, merge := b.Weighted, b.Repeats
	g, report, err := b.Build()
	if err != nil {
		return nil, err
	}
	if dropped := netfile.Dropped(report, weighted, merge); dropped != "" {
		note(c, "from_edges", "epi.graph.from_edges: "+dropped)
	}
	if period := options.Get("period"); period.Bool() || period.Number() > 0 {
		recording, _ := g.Recording()
		return g.Repeated(cmp.Or(period.Number(), ticks.Sum(recording.End, -recording.Start)))
	}
	return g, nil
}

func addNodes(b *graph.Builder, nodes api.Value) error {
	if nodes.Table() == nil {
		return b.Number(nodes.Int())
	}
	for _, name := range nodes.List() {
		if _, err := b.Node(name.Name()); err != nil {
			return err
		}
	}
	return nil
}

var edgeKeys = []string{"weight", "layer", "start", "stop"}

func addEdge(b *graph.Builder, table *lua.LTable) (err error) {
	for key := range api.Pairs(table) {
		switch key {
		case lua.LNumber(1), lua.LNumber(2), lua.LNumber(3), lua.LString("layer"), lua.LString("start"), lua.LString("stop"):
		case lua.LString("weight"):
			if table.RawGetInt(3) != lua.LNil {
				return errors.New("it has two weights; keep one")
			}
		default:
			if key.Type() != lua.LTString {
				return errors.New("it has more than two nodes and a weight; name the rest, as in layer = \"home\"")
			}
			return spell.Unknown("key", key.String(), edgeKeys)
		}
	}
	read := func(t *api.Type, v lua.LValue, what string, needed bool) api.Value {
		if err != nil || v == lua.LNil && !needed {
			return api.Value{}
		}
		var value api.Value
		value, err = api.Check(t, v, what)
		return value
	}
	from, to := read(api.NodeName, table.RawGetInt(1), "the first node", true), read(api.NodeName, table.RawGetInt(2), "the second node", true)
	edge := graph.Edge{
		Weight: 1,
		Layer:  read(api.String, table.RawGetString("layer"), "layer", false).Text(),
		Start:  read(api.Number, table.RawGetString("start"), "start", b.Timed).Number(),
		End:    read(api.Number, table.RawGetString("stop"), "stop", b.Timed).Number(),
	}
	for _, v := range []lua.LValue{table.RawGetInt(3), table.RawGetString("weight")} {
		if weight := read(api.NotNegative, v, "the weight", false); weight.Given() {
			edge.Weight = weight.Number()
		}
	}
	if err != nil {
		return err
	}
	if edge.From, err = b.Node(from.Name()); err != nil {
		return err
	}
	if edge.To, err = b.Node(to.Name()); err != nil {
		return err
	}
	return b.Add(edge)
}

// edgeTable gives an edge as from_edges takes it.
func edgeTable(L *lua.LState, g *graph.Graph, edge graph.Edge, weighted, timed bool) *lua.LTable {
	table := L.CreateTable(3, 0)
	table.Append(nameOf(g, edge.From))
	table.Append(nameOf(g, edge.To))
	if weighted {
		table.Append(lua.LNumber(edge.Weight))
	}
	if edge.Layer != "" {
		table.RawSetString("layer", lua.LString(edge.Layer))
	}
	if timed {
		table.RawSetString("start", lua.LNumber(edge.Start))
		table.RawSetString("stop", lua.LNumber(edge.End))
	}
	return table
}

func layers() api.Function {
	return api.Function{
		Name: "epi.graph.layers", Returns: "Graph",
		Params: []api.Field{required("layers", api.MapOf(api.Graph.Type), "A graph for each layer's name.")},
		Help: "Lays graphs over one another, matching their nodes by name. A rule can name a layer, and a policy can switch one off. " +
			"An attribute on which two layers disagree is kept for each, as layer_attribute.",
		Example: "print(epi.graph.layers {\n  home = epi.graph.households { n = 100, sizes = 4 },\n" +
			"  work = epi.graph.erdos_renyi { n = 100, mean_degree = 6, seed = 1 },\n})",
		Run: func(c api.Call) (lua.LValue, error) {
			var names []string
			var graphs []*graph.Graph
			for name, layer := range c.Arg(0).Entries() {
				names, graphs = append(names, name), append(graphs, api.Graph.Read(layer))
			}
			g, err := graph.Layered(names, graphs)
			if err == nil && !slices.ContainsFunc(graphs, func(layer *graph.Graph) bool { return layer.Nodes() == g.Nodes() }) {
				note(c, "layers", fmt.Sprintf("epi.graph.layers: no layer has all %d nodes; nodes are matched by name, and generated ones are 1 to n", g.Nodes()))
			}
			return object(g, err)
		},
	}
}
