package engine

import "epish/engine/internal/model"

// Model is a set of states and the rules that move agents between them.
type Model struct {
	Name string
	// States names at most 250 states. Agents start in the first.
	States []string
	Params map[string]float64
	// Formulas holds the parameters that are a Name or a Curve. They follow what they rest
	// on, until Sim.SetParam puts a number in their place.
	Formulas map[string]Quantity
	Rules    []Rule
	// Step, when positive, is the time between synchronous steps, at which
	// rules with Prob act.
	Step float64
	// Attrs are given to every agent, newborns too, in order.
	Attrs []Attr
	Hooks []Hook
}

// AnyState stands for every state in Rule.From, Hook and Sim's queries.
const AnyState = model.AnyState

// Rule is one way for an agent to change, or a clock that runs Action. It has
// exactly one of Rate, Prob and After. Rules out of one state compete.
type Rule struct {
	// From is empty for a birth, whose Rate is a total. To is empty for a death.
	// With To equal to From the rule changes nothing and only runs Action.
	From, To string
	// By makes the rule act through each contact in one of these states.
	By []string
	// Layer limits By, View.Near and View.Degree to one layer of the graph.
	Layer string
	// Group is the one that a birth's newborns join. Without it they are shared among
	// Groups by size, unless Rate reads the group and so gives each a total of its own.
	Group string

	// Rate is a hazard per unit of time. An edge's weight multiplies it.
	Rate Quantity
	// MaxRate bounds a Rate that is a Func. The Func is then called afresh at
	// each candidate event instead of being tabulated, so it may read the time.
	MaxRate Quantity
	// Prob is a chance per step or, among walkers in a model with no Step, per
	// encounter. An edge of weight w gives the chance 1-(1-Prob)^w.
	Prob Quantity
	// After is a delay from entering From. With By it is the delay of one
	// attempt along each edge, from the source's entering its state, divided by
	// the edge's weight; a Name or Func then reads the source.
	After Quantity

	// Branches send some of the agents elsewhere than To.
	Branches []Branch
	// Action runs once the rule has acted. For a birth its agent is the newborn,
	// which has no edges yet unless the graph is complete.
	Action func(*Sim, Event) error
	// Where locates the rule in error messages, such as "sir.lua:12".
	Where string
}

// Branch is another outcome of a rule. To is empty for a death.
type Branch struct {
	To   string
	Prob Quantity
}

// Hook runs after each change from one state to another, whether a rule or an
// action made it. From is empty for births and To for deaths.
type Hook struct {
	From, To string
	Action   func(*Sim, Event) error
	Where    string
}

// Attr declares an attribute of agents. With neither Dist nor Of, agents keep
// what the graph gives them, or have no value until one is set.
type Attr struct {
	Name string
	Dist Dist
	Of   func(*Sim, Agent) (Value, error)
}

// Quantity is a Number, a Name, a Curve, a Func or, for Rule.After, a Dist.
type Quantity interface{ quantity() }

// Number is a constant.
type Number float64

// Name is looked up in the agent's attributes, then in its place's, then in
// the parameters. Text that is no known name is an expression of names, numbers,
// + - * / ^, pi, the time t, and exp, log, sqrt, min, max, abs, sin and cos.
type Name string

// Func computes a quantity from what it reads of a View. As a rate or a
// probability it is called once for each distinct set of values that it reads,
// so it must depend on nothing else, or Sim.Refresh must follow each change.
type Func func(*View) (float64, error)

func (Number) quantity() {}
func (Name) quantity()   {}
func (Curve) quantity()  {}
func (Func) quantity()   {}
func (Dist) quantity()   {}
