package graphs

import (
	"fmt"
	"math"
	"slices"

	lua "github.com/yuin/gopher-lua"

	"epish/engine/graph"
	"epish/internal/base/spell"
	"epish/luabind/internal/api"
)

var (
	attrParam = required("name", api.String, "The attribute's name.")
	attrValue = api.Either(api.Number, api.String)
)

func attributeMethods() []api.Function {
	const households = "local g = epi.graph.households { sizes = { 2, 3 } }\n"
	return []api.Function{
		method(api.Function{Name: "attrs", Returns: "string[]", Help: "Lists the names of the nodes' attributes.", Example: households + "print(g:attrs()[1])"},
			func(c api.Call, g *graph.Graph) (lua.LValue, error) {
				return api.NewList(c.L, g.Attrs(), api.Text), nil
			}),
		method(api.Function{
			Name: "attr", Params: []api.Field{attrParam, optional("node", api.NodeName, "A node's name.")}, Returns: "any",
			Help:    "Returns one node's attribute, which is nil if it has no value, or else a table of every node's, by name.",
			Example: households + `print(g:attr("household", 3), g:attr("household")[1])`,
		}, getAttr),
		method(api.Function{
			Name: "with_attr", Returns: "Graph",
			Params: []api.Field{attrParam, required("values",
				api.Either(attrValue, api.Table, api.PlainDist, api.Func("fun(node: integer|string): number|string|nil")),
				"One value for all, a table by nodes' names, a distribution, or a function of a node's name. Values are all numbers or all strings."),
				optional("options", api.Record(seedKey), "")},
			Help:    "Returns a graph like this one whose nodes have an attribute. Agents on its nodes get it too.",
			Example: "g = g:with_attr(\"hub\", function(node) return g:degree(node) > 5 and 1 or 0 end)\nprint(g:attr(\"hub\", 1))",
		}, func(c api.Call, g *graph.Graph) (lua.LValue, error) { return object(withAttr(c, g)) }),
	}
}

func getAttr(c api.Call, g *graph.Graph) (lua.LValue, error) {
	name := c.Arg(0).Text()
	if !slices.Contains(g.Attrs(), name) {
		return nil, spell.Unknown("attribute", name, g.Attrs())
	}
	value := func(node int) lua.LValue {
		if x, ok := g.Number(name, node); ok {
			return lua.LNumber(x)
		}
		if text, ok := g.Text(name, node); ok {
			return lua.LString(text)
		}
		return lua.LNil
	}
	if !c.Arg(1).Given() {
		return byNode(c, g, value)
	}
	node, err := api.FindNode(g, "node", c.Arg(1).Name())
	if err != nil {
		return nil, err
	}
	return value(node), nil
}

// attrColumn gathers the values of an attribute.
type attrColumn struct {
	g       *graph.Graph
	numbers []float64
	texts   []string
}

func (a *attrColumn) set(node int, v lua.LValue) error {
	if v == lua.LNil {
		return nil
	}
	if !attrValue.Accepts(v) {
		return fmt.Errorf("the value for node %q is %s; it must be %s", a.g.Name(node), api.Describe(v), attrValue.Want)
	}
	switch v := v.(type) {
	case lua.LNumber:
		if a.numbers == nil {
			a.numbers = slices.Repeat([]float64{math.NaN()}, a.g.Nodes())
		}
		a.numbers[node] = float64(v)
	case lua.LString:
		if a.texts == nil {
			a.texts = make([]string, a.g.Nodes())
		}
		a.texts[node] = string(v)
	}
	if a.numbers != nil && a.texts != nil {
		return fmt.Errorf("the value for node %q is %s, unlike those before it; give only numbers or only strings", a.g.Name(node), api.Describe(v))
	}
	return nil
}

func (a *attrColumn) setFromTable(table *lua.LTable) error {
	for key, v := range api.Pairs(table) {
		name, err := api.Check(api.NodeName, key, "a key of values")
		if err != nil {
			return err
		}
		node, err := api.FindNode(a.g, "node", name.Name())
		if err != nil {
			return err
		}
		if err := a.set(node, v); err != nil {
			return err
		}
	}
	return nil
}

func (a *attrColumn) setEach(c api.Call, values api.Value) (err error) {
	r, done := lazyStream(c, c.Arg(2).Get("seed"))
	defer done()
	for node := 0; node < a.g.Nodes() && err == nil; node++ {
		v := values.Lua
		if values.Is(api.Dist.Type) {
			v = lua.LNumber(api.Dist.Read(values).Draw(r()))
		} else if fn := values.Function(); fn != nil {
			if v, err = c.Host().Call1(fn, nameOf(a.g, node)); err != nil {
				return err
			}
		}
		err = a.set(node, v)
	}
	return err
}

func withAttr(c api.Call, g *graph.Graph) (_ *graph.Graph, err error) {
	name, values, column := c.Arg(0).Text(), c.Arg(1), attrColumn{g: g}
	if values.Table() != nil {
		err = column.setFromTable(values.Table())
	} else {
		err = column.setEach(c, values)
	}
	switch {
	case err != nil:
		return nil, err
	case column.texts != nil:
		return g.WithTexts(name, column.texts)
	case column.numbers != nil:
		return g.WithNumbers(name, column.numbers)
	}
	return nil, fmt.Errorf("no node has a value for %q; a function must return its value", name)
}
