package graphs

import (
	"maps"
	"slices"

	lua "github.com/yuin/gopher-lua"

	"epish/engine/graph"
	"epish/luabind/internal/api"
)

var nodeParam = required("node", api.NodeName, "A node's name.")

const (
	nameList = "(integer|string)[]"
	perNode  = "table<integer|string, number>"
)

func queries() []api.Function {
	return []api.Function{
		method(api.Function{
			Name: "stats", Returns: "table<string, number|boolean>", Example: "print(g:stats().mean_degree)",
			Help: "Returns nodes, edges, mean_degree, mean_square_degree, min_degree, max_degree, isolated, directed, weighted and timed. " +
				"Degrees count the edges that leave a node. Timed contacts add contacts (the records), start_time, end_time and period, " +
				"and their edges are the pairs that ever meet.",
		}, stats),
		method(api.Function{Name: "nodes", Returns: nameList, Help: "Lists the nodes' names.", Example: "print(#g:nodes())"}, listNodes),
		method(api.Function{
			Name: "edges", Returns: "table[]", Help: "Lists the edges, or the timed contacts, as from_edges takes them.",
			Example: "local first = g:edges()[1]\nprint(first[1], first[2])",
		}, listEdges),
		method(api.Function{
			Name: "has_node", Params: []api.Field{nodeParam}, Returns: "boolean", Help: "Says whether there is a node with a name.",
			Example: `print(g:has_node(7), g:has_node("ann"))`,
		}, func(c api.Call, g *graph.Graph) (lua.LValue, error) {
			_, found := g.Lookup(c.Arg(0).Name())
			return lua.LBool(found), nil
		}),
		method(api.Function{
			Name: "neighbours", Params: []api.Field{nodeParam}, Returns: nameList, Help: "Lists the nodes to which a node's edges lead, each once.",
			Example: `print(table.concat(g:neighbours(30), " "))`,
		}, neighbours),
		degreeMethod("degree", "Counts the edges that leave a node, in all layers.", (*graph.Graph).Degree),
		degreeMethod("in_degree", "Counts the edges that arrive at a node, in all layers.", (*graph.Graph).InDegree),
		method(api.Function{Name: "degrees", Returns: perNode, Help: "Returns each node's degree, by name.", Example: "print(g:degrees()[1])"},
			func(c api.Call, g *graph.Graph) (lua.LValue, error) {
				return byNode(c, g, func(node int) lua.LValue { return api.Int(g.Degree(node)) })
			}),
		method(api.Function{Name: "layers", Returns: "string[]", Help: "Lists the layers' names.", Example: "print(#g:layers())"},
			func(c api.Call, g *graph.Graph) (lua.LValue, error) {
				return api.NewList(c.L, g.Layers(), api.Text), nil
			}),
	}
}

func stats(c api.Call, g *graph.Graph) (lua.LValue, error) {
	var sum, squares float64
	least, most, isolated := g.Degree(0), 0, 0
	for node := range g.Nodes() {
		degree := g.Degree(node)
		sum, squares = sum+float64(degree), squares+float64(degree)*float64(degree)
		least, most = min(least, degree), max(most, degree)
		if degree == 0 && g.InDegree(node) == 0 {
			isolated++
		}
	}
	n := float64(g.Nodes())
	recording, timed := g.Recording()
	values := map[string]lua.LValue{
		"nodes": api.Int(g.Nodes()), "edges": api.Int(g.Edges()), "isolated": api.Int(isolated),
		"mean_degree": api.Float(sum / n), "mean_square_degree": api.Float(squares / n), "min_degree": api.Int(least), "max_degree": api.Int(most),
		"directed": lua.LBool(g.Directed()), "weighted": lua.LBool(g.Weighted()), "timed": lua.LBool(timed),
	}
	if timed {
		values["contacts"], values["period"] = api.Int(recording.Records), api.Float(recording.Period)
		values["start_time"], values["end_time"] = api.Float(recording.Start), api.Float(recording.End)
	}
	table := c.L.NewTable()
	for _, name := range slices.Sorted(maps.Keys(values)) {
		table.RawSetString(name, values[name])
	}
	return table, nil
}

func listNodes(c api.Call, g *graph.Graph) (lua.LValue, error) {
	if err := checkRoom(g.Nodes()); err != nil {
		return nil, err
	}
	list := c.L.CreateTable(g.Nodes(), 0)
	for node := range g.Nodes() {
		list.RawSetInt(node+1, nameOf(g, node))
	}
	return list, nil
}

func listEdges(c api.Call, g *graph.Graph) (lua.LValue, error) {
	const itemsEach = 8 // a small table weighs as much as this many numbers
	if err := checkRoom(itemsEach * g.Edges()); err != nil {
		return nil, err
	}
	list, weighted := c.L.CreateTable(g.Edges(), 0), g.Weighted()
	_, timed := g.Recording()
	for edge := range g.All() {
		list.Append(edgeTable(c.L, g, edge, weighted, timed))
	}
	return list, nil
}

func neighbours(c api.Call, g *graph.Graph) (lua.LValue, error) {
	node, err := api.FindNode(g, "node", c.Arg(0).Name())
	if err != nil {
		return nil, err
	}
	list, last := c.L.CreateTable(g.Degree(node), 0), -1
	for edge := range g.From(node) {
		if edge.To != last {
			list.Append(nameOf(g, edge.To))
		}
		last = edge.To
	}
	return list, nil
}

func degreeMethod(name, help string, degree func(*graph.Graph, int) int) api.Function {
	return method(api.Function{Name: name, Params: []api.Field{nodeParam}, Returns: "integer", Help: help, Example: "print(g:" + name + "(1))"},
		func(c api.Call, g *graph.Graph) (lua.LValue, error) {
			node, err := api.FindNode(g, "node", c.Arg(0).Name())
			if err != nil {
				return nil, err
			}
			return api.Int(degree(g, node)), nil
		})
}
