package model

import "math/rand/v2"

// Spec is a model as package engine documents it, with what its scenario adds.
type Spec struct {
	States   []string
	Params   map[string]float64
	Formulas map[string]*Amount
	Rules    []RuleSpec
	Step     float64
	Attrs    []Attr
	Hooks    []HookSpec
	// MoveRate, unless nil, adds the walkers' moves as rules.
	MoveRate                   *Amount
	Infected, InfectedBranches []string
}

// RuleSpec is an engine.Rule.
type RuleSpec struct {
	From, To, Layer, Group, Where string
	By                            []string
	Rate, MaxRate, Prob, After    *Amount
	Branches                      []BranchSpec
	Action                        Action
}

// BranchSpec is an engine.Branch.
type BranchSpec struct {
	To   string
	Prob *Amount
}

// HookSpec is an engine.Hook.
type HookSpec struct {
	From, To, Where string
	Action          Action
}

// Attr is an engine.Attr.
type Attr struct {
	Name string
	Dist *Dist
	Of   func(Sim, Agent) (Value, error)
	// Drawn is the checked Dist, which Compile sets.
	Drawn *Quantity
}

// Sim is the engine.Sim that callbacks are given. The parts pass it on, and use only Rand.
type Sim interface{ Rand() *rand.Rand }

// Action is what a rule or a hook runs.
type Action func(Sim, *Event) error

// Agent identifies an agent.
type Agent int

// Nobody is the source of a change that no contact caused.
const Nobody Agent = -1

// Event is a change of state, or a move or a clock's ring when From equals To.
type Event struct {
	Time          float64
	Agent, Source Agent
	// From and To index the model's states. From is -1 for a birth and To for a death.
	From, To int16
	// Place is a node of the graph of Places, the number of a Grid's cell, or -1.
	Place int32
}
