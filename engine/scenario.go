package engine

import (
	"math/rand/v2"

	"epish/engine/graph"
	"epish/engine/internal/population"
	"epish/engine/internal/space/grid"
)

// Scenario is a model in a space, with a start, policies and a stop.
type Scenario struct {
	Model Model
	Space Space
	// Init places agents in states other than the first.
	Init []Init
	// InitEach, instead of Init, names each agent's state; "" is the first.
	InitEach func(*Sim, Agent) (string, error)
	Policies []Policy

	// TMax and MaxEvents end a replicate. Zero means no limit.
	TMax      float64
	MaxEvents int64
	// Stop ends a replicate as soon as it holds.
	Stop Condition
	// BurnIn is the time before which time averages ignore the counts.
	BurnIn float64
	// Finish runs when a replicate has ended, to record measures.
	Finish func(*Sim) error

	Seed   uint64
	Record Record
	// Infections asks for Result.Infections.
	Infections Infections
	// Leap, when positive, approximates the rates on Groups by binomial leaps of that length.
	Leap float64
}

// Infections says what counts as one: being in one of States at the start, and
// each entry into them from any other state or by birth.
type Infections struct {
	States []string
	// Branches lists other outcomes of a rule that infects, which count too; "" is death.
	Branches []string
}

// Init puts the agents under Names, or a random Count or Share (0 to 1, rounded to
// the nearest agent) of them, in a State. Random picks never overlap. Among Groups, Group keeps them to one.
type Init = population.Init

// Policy runs Action at a time, at intervals or when a condition comes true.
type Policy struct {
	// At is the time of the action or, with Every, of the first one.
	At    float64
	Every float64
	// Until, when positive, is the last time at which the policy may act.
	Until float64
	// When replaces At and Every. The action runs the first time that it holds
	// or, with Repeats, each time that it turns from false to true.
	When    Condition
	Repeats bool
	Action  func(*Sim) error
	// Enters, unless nil, is taken on trust for the only states that the action, and
	// those that it schedules, put agents in. It sharpens Outcome.NoEntry and NoExit.
	Enters []string
	Where  string
}

// Condition is a Threshold or a Test.
type Condition interface{ condition() }

// Threshold compares the number of agents in some states with a value.
type Threshold struct {
	States []string
	// Op is one of <, <=, ==, ~=, >= and >.
	Op    string
	Value float64
	// Share makes Value a share, 0 to 1, of the living agents.
	Share bool
}

// Test is asked at the start and after every change of state and every action.
type Test func(*Sim) (bool, error)

func (Threshold) condition() {}
func (Test) condition()      {}

// Record says what a Result holds beside the outcomes and measures.
type Record struct {
	NoSeries bool
	// Every is the interval of the series. When zero, a round interval is taken
	// from TMax; with no TMax either, each replicate doubles its interval as it
	// goes, so the intervals of two replicates differ by a power of two.
	Every float64
	// Events keeps every change of state, and Moves every move as well.
	Events, Moves bool
	// Incidence asks for Series.Entries.
	Incidence bool
	// By names the attribute, of agents or of Groups, by which Result.Strata splits
	// the result. Without it, Groups are split by group, unless NoStrata is set.
	By       string
	NoStrata bool
}

// Space says who can meet whom: a Network, Groups, Places, a Grid or a SpaceFunc.
type Space interface{ space() }

// Network has one agent on each node of a graph.
type Network struct{ Graph *graph.Graph }

// Places has agents that walk over a graph, following its edges' directions
// and weights. Agents at one place are in contact.
type Places struct {
	Graph  *graph.Graph
	Agents int
	// MoveRate is each walker's rate of moving. A Number becomes the parameter
	// "move_rate", which a policy can change and an attribute can override.
	MoveRate Quantity
	// Start holds the first places of the first agents, as nodes of Graph.
	// Agents beyond it, or given -1, start at a uniformly random place.
	Start []int
}

// Grid has at most one agent in each cell of a rectangle.
type Grid struct {
	// Min and Max are opposite corners, both inside.
	Min, Max  Cell
	Wrap      bool
	Obstacles []Cell
	// Reach is the farthest ring in contact; zero means 1. A cell in ring r is in
	// contact if r steps, diagonal ones too, lead there around the obstacles.
	Reach  int
	Agents int
	// Start holds the cells of the first agents. Of the others, the share
	// Clustered forms one connected group and the rest take random free cells.
	Start     []Cell
	Clustered float64
}

// Cell is a position on a Grid, with the integers X and Y.
type Cell = grid.Cell

// SpaceFunc makes a fresh space for each replicate, from that replicate's stream.
type SpaceFunc func(*rand.Rand) (Space, error)

func (Network) space()   {}
func (Groups) space()    {}
func (Places) space()    {}
func (Grid) space()      {}
func (SpaceFunc) space() {}
