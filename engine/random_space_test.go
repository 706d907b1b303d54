package engine_test

import (
	"math"
	"math/rand/v2"
	"slices"

	"epish/engine"
	"epish/engine/graph"
)

// spaceKind names a family of random spaces.
type spaceKind string

const (
	plainNetwork    spaceKind = "plain"
	fancyNetwork    spaceKind = "fancy" // with weights, directions or layers
	hubNetwork      spaceKind = "hubs"
	completeNetwork spaceKind = "complete"
	timedNetwork    spaceKind = "timed"
	walkerPlaces    spaceKind = "walkers"
	obstacleGrid    spaceKind = "grid"
)

var spaceKinds = []spaceKind{plainNetwork, fancyNetwork, hubNetwork, completeNetwork, timedNetwork, walkerPlaces, obstacleGrid}

func pickOne[T any](r *rand.Rand, items []T) T { return items[r.IntN(len(items))] }

func shuffle[T any](r *rand.Rand, items []T) {
	r.Shuffle(len(items), func(i, j int) { items[i], items[j] = items[j], items[i] })
}

func (g *inventor) inventSpace() {
	g.agents = 6 + g.IntN(6)
	switch g.kind {
	case plainNetwork:
		g.setNetwork(g.randomGraph(&graph.Builder{}, g.agents))
	case fancyNetwork:
		if g.oneIn(2) {
			g.layers = []string{"home", "work"}
		}
		g.setNetwork(g.randomGraph(&graph.Builder{Directed: g.oneIn(2), Weighted: !g.oneIn(3)}, g.agents))
	case hubNetwork:
		g.agents = 50
		g.setNetwork(must(graph.BarabasiAlbert(g.agents, 2, g.Rand)))
	case completeNetwork:
		g.setNetwork(must(graph.Complete(g.agents)))
	case timedNetwork:
		if g.oneIn(3) {
			g.layers = []string{"home", "work"}
		}
		g.setNetwork(g.timedGraph())
	case walkerPlaces:
		g.space = g.randomPlaces()
	case obstacleGrid:
		g.space = g.randomGrid()
	case countedGroups:
		g.inventGroups(3, 0, 1, 2, 4, 6)
	case leapingGroups:
		g.inventGroups(3, 0, 1, 4, 6, 60)
		g.leap = pickOne(g.Rand, []float64{0.1, 0.25, 0.3, 1})
	}
}

func (g *inventor) setNetwork(network *graph.Graph) {
	if g.oneIn(3) {
		network = g.withAttr(network, "a")
	}
	g.space = engine.Network{Graph: network}
}

// withAttr gives some nodes their own value of a parameter.
func (g *inventor) withAttr(network *graph.Graph, name string) *graph.Graph {
	values := make([]float64, network.Nodes())
	for i := range values {
		values[i] = pickOne(g.Rand, []float64{math.NaN(), 0, 0.1, 0.3})
	}
	values[0] = 0.25
	return must(network.WithNumbers(name, values))
}

// randomEdges joins about a third of the pairs, or more in a tiny graph, but never all.
func (g *inventor) randomEdges(nodes int, directed bool) []graph.Edge {
	var edges []graph.Edge
	for from := range nodes {
		for to := range nodes {
			if from == to || from > to && !directed || from == 0 && to == nodes-1 {
				continue
			}
			for _, layer := range g.layersOrNone() {
				if from+to == 1 || g.Float64() < 3/float64(nodes*len(g.layersOrNone())) {
					edges = append(edges, graph.Edge{From: from, To: to, Weight: g.weight(), Layer: layer})
				}
			}
		}
	}
	return edges
}

func (g *inventor) layersOrNone() []string {
	if g.layers == nil {
		return []string{""}
	}
	return g.layers
}

// Powers of two keep a fixed delay, divided by a weight, exactly on a step.
func (g *inventor) weight() float64 {
	return pickOne(g.Rand, []float64{0, 0.0625, 0.25, 0.5, 1, 1, 2, 4, 0.7, 1.3})
}

func (g *inventor) randomGraph(b *graph.Builder, nodes int) *graph.Graph {
	return must(b.FromEdges(nodes, g.randomEdges(nodes, b.Directed)...))
}

func (g *inventor) timedGraph() *graph.Graph {
	b := &graph.Builder{Timed: true, Directed: g.oneIn(3), Weighted: g.oneIn(2)}
	length := pickOne(g.Rand, []float64{1.75, g.tmax})
	round := func(time float64) float64 { return time }
	if g.oneIn(2) { // so that contacts meet steps, delays and policies
		round = func(time float64) float64 { return math.Ceil(4*time) / 4 }
	}
	var contacts []graph.Edge
	for _, e := range g.randomEdges(g.agents, b.Directed) {
		for e.End = -0.25; ; {
			e.Start = round(e.End + max(0.6*g.Float64()-0.1, 0))
			if e.End = round(e.Start + 1.2*g.Float64()); e.End > length-0.25 {
				break
			}
			e.Weight = g.weight()
			contacts = append(contacts, e)
		}
	}
	for _, layer := range g.layers { // so that no layer is missing
		contacts = append(contacts, graph.Edge{From: 0, To: g.agents - 1, Weight: 1, Layer: layer, Start: 0.11, End: 0.93})
	}
	timed := must(b.FromEdges(g.agents, contacts...))
	if length < g.tmax && !g.oneIn(4) {
		return must(timed.Repeated(length))
	}
	return timed
}

func (g *inventor) randomPlaces() engine.Places {
	g.places = 3 + g.IntN(3)
	places := g.randomGraph(&graph.Builder{Directed: g.oneIn(3), Weighted: g.oneIn(2)}, g.places)
	if g.oneIn(3) {
		places = must(graph.Complete(g.places))
	}
	if g.placeAttr = g.oneIn(2); g.placeAttr {
		places = g.withAttr(places, "a")
	}
	space := engine.Places{Graph: places, Agents: g.agents, MoveRate: engine.Number(g.between(0.5, 2))}
	if g.oneIn(3) {
		space.MoveRate = g.quantity(1)
	}
	if g.oneIn(2) {
		space.Start = []int{0, -1, g.places - 1, 0}
	}
	return space
}

func (g *inventor) randomGrid() engine.Grid {
	grid := engine.Grid{
		Min: engine.Cell{X: -2, Y: 1}, Max: engine.Cell{X: 2 + g.IntN(2), Y: 5},
		Wrap: g.oneIn(2), Reach: g.IntN(3), Agents: g.agents,
	}
	for y := grid.Min.Y; y <= grid.Max.Y; y++ {
		for x := grid.Min.X; x <= grid.Max.X; x++ {
			if cell := (engine.Cell{X: x, Y: y}); x == 0 && y > 1 || g.oneIn(10) {
				grid.Obstacles = append(grid.Obstacles, cell)
			}
		}
	}
	if !slices.Contains(grid.Obstacles, grid.Min) {
		grid.Start = []engine.Cell{grid.Min}
	}
	return grid
}
