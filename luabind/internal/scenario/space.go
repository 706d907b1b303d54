package scenario

import (
	"errors"
	"fmt"
	"slices"

	lua "github.com/yuin/gopher-lua"

	"epish/engine"
	"epish/engine/graph"
	"epish/luabind/internal/api"
	"epish/luabind/internal/sims"
)

// space is what a Space object holds. It never changes.
type space struct {
	plain    engine.Space // an engine.Groups or an engine.Grid, or engine.Places without its MoveRate
	moveRate lua.LValue
}

var spaceClass = api.NewClass("Space", "a space from epi.space", "Groups that are stored as counts, places that walkers move between, or a grid.", api.Behaviour[*space]{})

// Held returns the move rate, if it is a function.
func (s *space) Held() *lua.LFunction {
	fn, _ := s.moveRate.(*lua.LFunction)
	return fn
}

func (s *space) String() string {
	if places, ok := s.plain.(engine.Places); ok {
		return fmt.Sprintf("%d walkers at move_rate %s on %s", places.Agents, showRate(s.moveRate), showGraph(places.Graph, "places"))
	}
	if groups, ok := s.plain.(engine.Groups); ok {
		return groups.String()
	}
	grid, kind := s.plain.(engine.Grid), "bounded"
	if grid.Wrap {
		kind = "wrapped"
	}
	return fmt.Sprintf("%d agents on a %s grid of %d by %d cells with %d obstacles",
		grid.Agents, kind, grid.Max.X-grid.Min.X+1, grid.Max.Y-grid.Min.Y+1, len(grid.Obstacles))
}

// showRate leaves out a function's file, whose path differs between machines.
func showRate(v lua.LValue) string {
	if v.Type() == lua.LTFunction {
		return "from a function"
	}
	return showValue(v)
}

func showGraph(g *graph.Graph, nodes string) string {
	return fmt.Sprintf("a graph of %d %s and %d edges", g.Nodes(), nodes, g.Edges())
}

var spaceType = api.Either(api.Graph.Type, spaceClass.Type, api.Func("fun(replicate: integer): Graph|Space"))

func describeSpace(v lua.LValue) string {
	if g, ok := api.Graph.From(v); ok {
		return showGraph(g, "nodes")
	}
	if s, ok := spaceClass.From(v); ok {
		return s.String()
	}
	return "a fresh space for each replicate"
}

func bindSpace(b *sims.Binder, v lua.LValue) engine.Space {
	if fn, ok := v.(*lua.LFunction); ok {
		return b.Space(fn, func(returned lua.LValue) (engine.Space, error) {
			if !api.Graph.Type.Accepts(returned) && !spaceClass.Type.Accepts(returned) {
				return nil, fmt.Errorf("the function returned %s; it must return a graph, or a space from epi.space", api.Describe(returned))
			}
			return bindSpace(b, returned), nil
		})
	}
	if g, ok := api.Graph.From(v); ok {
		return engine.Network{Graph: g}
	}
	s, _ := spaceClass.From(v)
	if places, ok := s.plain.(engine.Places); ok {
		places.MoveRate = bindQuantity(b, s.moveRate, sims.Tabulated, false)
		return places
	}
	return s.plain
}

func spaceFunctions() []api.Function {
	agents := api.NumberWhere("integer", "a whole number from 0 to 1073741824", func(x float64) bool { return api.Count.Accepts(lua.LNumber(x)) && x <= 1<<30 })
	side := api.NumberWhere("integer", "a whole number from 1 to 100000000", func(x float64) bool { return api.Natural.Accepts(lua.LNumber(x)) && x <= 1e8 })
	return []api.Function{{
		Name: "epi.space.places", Returns: "Space",
		Params: api.Options(
			api.Field{Name: "graph", Type: api.Graph.Type, Required: true, Help: "Its nodes are the places, and their attributes the places'."},
			api.Field{Name: "agents", Type: agents, Required: true, Help: "The number of walkers, whose names are 1, 2 and so on."},
			api.Field{Name: "move_rate", Type: api.Either(api.NotNegative, api.String, api.Curve.Type, quantityFunc), Required: true,
				Help: `Each walker's rate of moving. A number becomes the parameter "move_rate", which a policy can change and an attribute can override.`},
			api.Field{Name: "start", Type: api.Table.Named("table<integer, integer|string>"),
				Help: "The first places of some walkers, by their numbers. The others start at uniformly random places."},
		),
		Help:    "Walkers that move over a graph, following its edges' directions and weights. Those at one place are in contact.",
		Example: "print(epi.space.places { graph = epi.graph.ring { n = 100 }, agents = 150, move_rate = 1 })",
		Run:     newPlaces,
	}, {
		Name: "epi.space.grid", Returns: "Space",
		Params: api.Options(
			api.Field{Name: "width", Type: side, Required: true, Help: "The number of columns."},
			api.Field{Name: "height", Type: side, Required: true, Help: "The number of rows."},
			api.Field{Name: "agents", Type: agents, Help: "The number of agents, whose names are 1, 2 and so on. Without it, as many as start lists."},
			api.Field{Name: "origin", Type: sims.Cell, Help: "The cell with the lowest x and y. Without it, { 1, 1 }."},
			api.Field{Name: "wrap", Type: api.Boolean, Help: "Joins opposite sides, making a torus."},
			api.Field{Name: "obstacles", Type: api.ListOf(sims.Cell), Help: "Cells that nobody can enter, and that block contact."},
			api.Field{Name: "reach", Type: api.Natural, Default: lua.LNumber(1), Help: "The farthest ring in contact, for by and a.near."},
			api.Field{Name: "start", Type: api.ListOf(sims.Cell), Help: "The cells of the first agents. The others take random free cells."},
			api.Field{Name: "clustered", Type: api.Either(api.Probability, sims.Percent), Help: "The share of those others who start in one connected group."},
		),
		Help:    "A rectangle of cells, each of which holds an agent, an obstacle or nothing. Agents move when actions move them.",
		Example: "print(epi.space.grid { width = 20, height = 20, wrap = true, agents = 100, obstacles = { { 5, 5 }, { 5, 6 } } })",
		Run:     newGrid,
	}}
}

func newPlaces(c api.Call) (lua.LValue, error) {
	places := engine.Places{Graph: api.Graph.Read(c.Option("graph")), Agents: c.Option("agents").Int()}
	for key, name := range api.Pairs(c.Option("start").Table()) {
		walker, err := api.Check(api.Natural, key, "a key of start")
		if err == nil && walker.Int() > places.Agents {
			err = fmt.Errorf("start has a place for walker %d, and there are only %d", walker.Int(), places.Agents)
		}
		if err != nil {
			return nil, err
		}
		place, err := api.Check(api.NodeName, name, fmt.Sprintf("start[%d]", walker.Int()))
		if err != nil {
			return nil, err
		}
		places.Start = append(places.Start, slices.Repeat([]int{-1}, max(walker.Int()-len(places.Start), 0))...)
		if places.Start[walker.Int()-1], err = api.FindNode(places.Graph, "place", place.Name()); err != nil {
			return nil, fmt.Errorf("the start of walker %d: %w", walker.Int(), err)
		}
	}
	return spaceClass.New(&space{places, c.Option("move_rate").Lua}), nil
}

func newGrid(c api.Call) (lua.LValue, error) {
	grid := engine.Grid{
		Min: engine.Cell{X: 1, Y: 1}, Wrap: c.Option("wrap").Bool(), Reach: c.Option("reach").Int(), Agents: c.Option("agents").Int(),
		Obstacles: api.Each(c.Option("obstacles"), sims.CellOf), Start: api.Each(c.Option("start"), sims.CellOf),
		Clustered: c.Option("clustered").Number(),
	}
	if origin := c.Option("origin"); origin.Given() {
		grid.Min = sims.CellOf(origin)
	}
	grid.Max = engine.Cell{X: grid.Min.X + c.Option("width").Int() - 1, Y: grid.Min.Y + c.Option("height").Int() - 1}
	if clustered := c.Option("clustered"); clustered.Is(api.String) {
		grid.Clustered = sims.Share(clustered)
	}
	if !c.Option("agents").Given() {
		if grid.Agents = len(grid.Start); !c.Option("start").Given() {
			return nil, errors.New("the grid has no agents; give their number in agents, or their cells in start")
		}
	}
	// Placing the agents once finds every fault here, and not where the grid is run.
	_, err := engine.NewRunner(&engine.Scenario{Model: engine.Model{States: []string{"S"}}, Space: grid})
	return spaceClass.New(&space{plain: grid}), err
}
