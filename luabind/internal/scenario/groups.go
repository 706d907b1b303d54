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
			api.Field{Name: "names", Type: api.ListOf(api.NodeName), Help: "Without them, the labels of a matrix or the nodes of a graph, or else 1, 2 and so on."},
			api.Field{Name: "sizes", Type: api.Either(api.ListOf(sizeType), sizeType), Required: true, Help: "The number of agents in each group, or one number for each."},
			api.Field{Name: "contacts", Type: api.Either(matrixType, layersType).Called("a matrix, a graph, or a table of them by layer"),
				Help: "contacts[i][j] is the mean number of contacts that one agent in group i has with group j. It may be a graph, or a table of layers, " +
					"in which a number gives contacts within each group alone. Without it, each group mixes only with itself, at 1."},
			api.Field{Name: "reciprocal", Type: api.Boolean, Help: "Averages the two totals of the contacts between each pair of groups."},
			api.Field{Name: "attrs", Type: api.MapOf(api.ListOf(api.Either(api.Number, api.String))),
				Help: "For each attribute, a value for each group. They override parameters."},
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
	for _, read := range []func() error{g.readNames, g.readContacts, g.readTravel, g.readMoves} {
		if err := read(); err != nil {
			return nil, err
		}
	}
	for name, values := range c.Option("attrs").Entries() {
		g.spec.Attrs[name] = api.Each(values, func(v api.Value) engine.Value {
			value, _ := sims.ValueOf(v.Lua)
			return value
		})
	}
	groups, err := engine.NewGroups(g.spec)
	if err != nil {
		return nil, blame(c, err)
	}
	for _, doubt := range groups.Doubts() {
		g.note(doubt)
	}
	return spaceClass.New(&space{plain: groups}), nil
}

// note speaks once, since a sweep makes its space again and again.
func (g *groupsReader) note(text string) {
	if host := g.Host(); host.Count(text) == 0 {
		host.Notef("%s: %s", g.Where(), text)
	}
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
	g.spec.Sizes = api.Each(sizes, func(v api.Value) int64 { return int64(v.Number()) })
	count := len(g.spec.Sizes)
	for _, matrix := range g.matrices() {
		if names == nil {
			names = labelsOf(matrix)
		}
		if matrix.Is(api.Table) && !sizes.Is(api.Table) {
			count = matrix.Table().Len()
		}
	}
	if names == nil {
		if !sizes.Is(api.Table) && !slices.ContainsFunc(g.matrices(), func(v api.Value) bool { return v.Is(api.Table) }) {
			return g.at("sizes", errors.New("it is one number, and nothing says how many groups there are; give a list, or names"))
		}
		for group := range count {
			names = append(names, strconv.Itoa(group+1))
		}
	}
	if g.spec.Names = names; !sizes.Is(api.Table) {
		g.spec.Sizes = slices.Repeat(g.spec.Sizes, len(names))
	}
	if len(g.spec.Sizes) != len(names) {
		return g.at("sizes", fmt.Errorf("it has %d sizes, and there are %d groups (%s); give one for each", len(g.spec.Sizes), len(names), showNames(names)))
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
			g.note("a graph has no loops, so nobody meets their own group; if they should, write contacts = { within = 1, between = graph }")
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
