package scenario

import (
	"errors"
	"fmt"
	"slices"
	"strconv"

	lua "github.com/yuin/gopher-lua"

	"epish/engine"
	"epish/internal/base/lists"
	"epish/luabind/internal/api"
	"epish/luabind/internal/sims"
)

var (
	sizeType = api.NumberWhere("integer", "a whole number from 0 to 1e12", func(x float64) bool { return api.Count.Accepts(lua.LNumber(x)) && x <= 1e12 })
	moveType = api.Record(
		api.Field{Name: "t", Type: api.NotNegative, Required: true, Help: "Its time."},
		api.Field{Name: "from", Type: api.NodeName, Help: "The group that agents leave. Without it, they enter the population."},
		api.Field{Name: "to", Type: api.NodeName, Help: "The group that they join. Without it, they leave the population."},
		api.Field{Name: "count", Type: api.Count, Help: "How many move."},
		api.Field{Name: "share", Type: api.Either(api.Probability, sims.Percent), Help: "Instead of count, each agent's chance of moving."},
		api.Field{Name: "state", Type: api.String, Help: "Their state. Without it they are picked across states, or enter in the first."},
	).Named("Move").Called(`a move, such as { t = 7, from = "a", to = "b", count = 30 }`)
)

var byNameType = &api.Type{Accepts: func(v lua.LValue) bool {
	table, ok := v.(*lua.LTable)
	if ok {
		v, _ = table.Next(lua.LNil)
	}
	return ok && v.Type() == lua.LTString
}}

func tableByName(entry *api.Type) *api.Type {
	t := api.MapOf(entry)
	t.Accepts = byNameType.Accepts
	return t
}

func eachGroup(value *api.Type) *api.Type { return api.Either(tableByName(value), api.ListOf(value)) }

func namesProperty() api.Property {
	return api.Property{
		Of: spaceClass.Class, Name: "names", Type: "(integer|string)[]?", Help: "The names of its groups, in their order, if it has any.",
		Get: func(c api.Call) (lua.LValue, error) {
			if groups, ok := spaceClass.Self(c).plain.(engine.Groups); ok {
				return api.NewList(c.L, groups.Names(), api.Name), nil
			}
			return lua.LNil, nil
		},
	}
}

func groupFunctions() []api.Function {
	return []api.Function{{
		Name: "epi.space.mixed", Returns: "Space",
		Params:  api.Options(api.Field{Name: "n", Type: sizeType, Required: true, Help: "The number of agents."}),
		Help:    "A population that mixes at random and is stored as counts. A rule with by gives the hazard rate * I / N.",
		Example: "print(epi.run { model = epi.models.sir { beta = 1.8, gamma = 0.5 }, space = epi.space.mixed { n = 763 }, init = { I = 1 }, replicates = 100 })",
		Run: func(c api.Call) (lua.LValue, error) {
			groups, err := engine.NewGroups(engine.GroupsSpec{Sizes: []int64{int64(c.Option("n").Number())}})
			return spaceClass.New(&space{plain: groups}), err
		},
	}, {
		Name: "epi.space.groups", Returns: "Space",
		Params: api.Options(
			api.Field{Name: "names", Type: api.ListOf(api.NodeName), Help: "Without them, the keys of sizes, the labels of a matrix or the nodes of a graph, or else 1, 2 and so on."},
			api.Field{Name: "sizes", Type: api.Either(eachGroup(sizeType), sizeType), Required: true, Help: "The number of agents in each group: a list, a table by name, or one number for all."},
			api.Field{Name: "contacts", Type: api.Either(matrixType, layersType).Called("a matrix, as from epi.matrix.load, a graph, or a table of them by layer"),
				Help: "contacts[i][j] is the mean number of contacts that one agent in group i has with group j. It may be a graph, or a table of layers, " +
					"in which a number gives contacts within each group alone. Without it, each group mixes only with itself, at 1."},
			api.Field{Name: "reciprocal", Type: api.Boolean, Help: "Averages the two totals of the contacts between each pair of groups."},
			api.Field{Name: "attrs", Type: api.MapOf(eachGroup(api.Either(api.Number, api.String))),
				Help: "For each attribute, a value for each group, in a list or by name. They override parameters."},
			api.Field{Name: "travel", Type: matrixType, Help: "travel[i][j] is each agent's rate of going from group i to group j. It may be a graph."},
			api.Field{Name: "moves", Type: api.ListOf(moveType), Help: "Moves at fixed times. Those at one time all draw on the counts from before it."},
		),
		Help: "Groups, such as ages or towns, that are stored as counts. A rule with by gives an agent in group i " +
			"the hazard rate * sum(contacts[i][j] * I[j] / N[j]), where N[j] is the living in group j.",
		Example: `print(epi.run {
  model = epi.models.sir { beta = 0.04, gamma = 0.2 }, init = { I = { child = 10 } },
  space = epi.space.groups { names = { "child", "adult" }, sizes = { 2e4, 6e4 }, contacts = { { 8, 6 }, { 2, 7 } } },
})`,
		Run: newGroups,
	}}
}

// groupsReader turns the table of epi.space.groups into the engine's spec.
type groupsReader struct {
	api.Call
	spec engine.GroupsSpec
}

func newGroups(c api.Call) (lua.LValue, error) {
	g := &groupsReader{c, engine.GroupsSpec{Reciprocal: c.Option("reciprocal").Bool(), Attrs: map[string][]engine.Value{}}}
	for _, read := range []func() error{g.readNames, g.readSizes, g.readAttrs, g.readContacts, g.readTravel, g.readMoves} {
		if err := read(); err != nil {
			return nil, err
		}
	}
	groups, err := engine.NewGroups(g.spec)
	if err != nil {
		return nil, blame(c, err)
	}
	noteOnce(c, groups.Doubts()...)
	return spaceClass.New(&space{plain: groups}), nil
}

// at gives an error the line of a key.
func (g *groupsReader) at(path string, err error) error {
	return locate(g.Site().Of(path).String(), "epi.space.groups: "+path, err)
}

// matrices lists all the matrices and graphs that have been given.
func (g *groupsReader) matrices() (matrices []api.Value) {
	for _, key := range []string{"contacts", "travel"} {
		if v := g.Option(key); v.Is(matrixType) {
			matrices = append(matrices, v)
			continue
		}
		for _, layer := range g.Option(key).Entries() {
			matrices = append(matrices, layer)
		}
	}
	return matrices
}

func (g *groupsReader) readNames() error {
	sizes, names := g.Option("sizes"), api.Each(g.Option("names"), api.Value.Name)
	if names == nil && sizes.Is(byNameType) {
		for name := range sizes.Entries() {
			names = append(names, name)
		}
	}
	rows := 0
	for _, matrix := range g.matrices() {
		if labels := labelsOf(matrix); names == nil && labels != nil {
			if names = labels; sizes.Is(api.Table) && !slices.Equal(labels, numbersUpTo(len(labels))) {
				noteOnce(g.Call, fmt.Sprintf("sizes are taken in the order of the labels (%s); to be sure of that, give names, or sizes by name", showNames(labels)))
			}
		}
		if matrix.Is(api.Table) {
			rows = matrix.Table().Len()
		}
	}
	if names == nil && sizes.Is(api.Table) {
		rows = sizes.Table().Len()
	} else if names == nil && rows == 0 {
		return g.at("sizes", errors.New("it is one number, and nothing says how many groups there are; give a list, or names"))
	}
	if g.spec.Names = names; names == nil {
		g.spec.Names = numbersUpTo(rows)
	}
	return nil
}

func numbersUpTo(n int) (names []string) {
	for i := range n {
		names = append(names, strconv.Itoa(i+1))
	}
	return names
}

// forEachGroup reads a list in the groups' order, a table by name, or one value for all.
func (g *groupsReader) forEachGroup(path string, v api.Value) ([]api.Value, error) {
	names := g.spec.Names
	switch {
	case !v.Is(api.Table):
		return slices.Repeat([]api.Value{v}, len(names)), nil
	case !v.Is(byNameType) && v.Table().Len() == len(names):
		return v.List(), nil
	case !v.Is(byNameType):
		return nil, g.at(path, fmt.Errorf("it has %d values, and there are %d groups (%s); give one for each", v.Table().Len(), len(names), showNames(names)))
	}
	var labels []string
	var given []api.Value
	for name, value := range v.Entries() {
		labels, given = append(labels, name), append(given, value)
	}
	groups, err := g.match(labels, false)
	values := make([]api.Value, len(names))
	for i, group := range groups {
		values[group] = given[i]
	}
	return values, g.at(path, err)
}

func (g *groupsReader) readSizes() error {
	sizes, err := g.forEachGroup("sizes", g.Option("sizes"))
	g.spec.Sizes = lists.Map(sizes, func(v api.Value) int64 { return int64(v.Number()) })
	return err
}

func (g *groupsReader) readAttrs() error {
	for name, given := range g.Option("attrs").Entries() {
		values, err := g.forEachGroup("attrs."+name, given)
		if err != nil {
			return err
		}
		g.spec.Attrs[name] = lists.Map(values, func(v api.Value) engine.Value {
			value, _ := sims.ValueOf(v.Lua)
			return value
		})
	}
	return nil
}

func (g *groupsReader) readContacts() error {
	contacts := g.Option("contacts")
	add := func(path, name string, v api.Value) error {
		layers, err := g.readMatrix(path, v)
		switch {
		case err != nil:
		case len(layers) > 1 || layers[0].Name != "":
			if name != "" {
				err = g.at(path, errors.New("the graph has layers of its own; give one of them, with g:layer(name)"))
			}
		default:
			layers[0].Name = name
		}
		g.spec.Contacts = append(g.spec.Contacts, layers...)
		return err
	}
	if contacts.Is(matrixType) {
		if contacts.Is(api.Graph.Type) {
			noteOnce(g.Call, "a graph has no loops, so nobody meets their own group; if they should, write contacts = { within = 1, between = graph }")
		}
		return add("contacts", "", contacts)
	}
	for name, layer := range contacts.Entries() {
		if err := add("contacts."+name, name, layer); err != nil {
			return err
		}
	}
	return nil
}

func (g *groupsReader) readTravel() error {
	if !g.Option("travel").Given() {
		return nil
	}
	layers, err := g.readMatrix("travel", g.Option("travel"))
	g.spec.Travel = slices.Concat(lists.Map(layers, func(l engine.Layer) []engine.Entry { return l.Entries })...)
	return err
}

func (g *groupsReader) readMoves() error {
	for i, v := range g.Option("moves").List() {
		count, share := v.Get("count"), v.Get("share")
		move := engine.Move{
			Time: v.Get("t").Number(), From: v.Get("from").Name(), To: v.Get("to").Name(), State: v.Get("state").Text(),
			Count: int64(count.Number()), Share: share.Number(),
		}
		if share.Is(api.String) {
			move.Share = sims.Share(share)
		}
		if count.Given() == share.Given() {
			return g.at(fmt.Sprintf("moves[%d]", i+1), errors.New("it needs exactly one of count and share"))
		}
		g.spec.Moves = append(g.spec.Moves, move)
	}
	return nil
}
