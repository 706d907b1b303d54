package engine_test

import (
	"math"
	"math/rand/v2"
	"runtime"

	"epish/engine"
)

// plan is a scenario that both the engine and the literal simulator can run.
// Its callbacks see interfaces where the engine's see *Sim and *View.
type plan struct {
	states    []string
	params    map[string]float64
	attrs     []engine.Attr
	step      float64
	rules     []planRule
	hooks     []planHook
	space     engine.Space
	init      []engine.Init
	policies  []planPolicy
	tmax      float64
	stop      engine.Condition
	maxEvents int64
	seed      uint64 // from which it was invented

	// derived holds the parameters that are formulas, and meanings what each expression and curve stands for.
	derived    map[string]engine.Quantity
	meanings   map[string]meaning
	curveSteps []meaning // the times at which curves step
	// groups is what space was made from, if that is Groups.
	groups *engine.GroupsSpec
	leap   float64
}

type planRule struct {
	engine.Rule
	react reaction
	// forEachGroup is set for a birth whose rate reads the group.
	forEachGroup bool
}

type planHook struct {
	from, to string
	react    reaction
}

type planPolicy struct {
	engine.Policy
	act func(world)
}

// reaction does something to, or because of, one agent.
type reaction func(world, engine.Agent)

// formula is a plan's Func. It embeds a Number only to count as a Quantity.
type formula struct {
	engine.Number
	text string
	of   func(view) float64
}

func (f formula) String() string { return f.text }

// view is the part of engine.View that formulas read.
type view interface {
	Near(state string) int
	Degree() int
	Attr(name string) engine.Value
	PlaceAttr(name string) engine.Value
	Total(state string) int
	Param(name string) float64
	Value(engine.Quantity) float64
	Time() float64
}

// world is the part of engine.Sim that actions use.
type world interface {
	Time() float64
	Rand() *rand.Rand
	Record(name string, value float64) error
	Cancel()
	later(at float64, act func(world))

	Count(state string) (int, error)
	CountIn(state, group string) (int, error)
	Transfer(engine.Transfer) (changed, picked int, err error)
	Sample(state string, count int) ([]engine.Agent, error)
	Alive(engine.Agent) bool
	State(engine.Agent) (string, error)
	SetState(a engine.Agent, state string) error
	Infect(a engine.Agent, state string, source engine.Agent) error
	SetParam(name string, value float64) error
	SetAttr(a engine.Agent, name string, value engine.Value) error
	AddAgent(state string) (engine.Agent, error)
	RemoveAgent(engine.Agent) error
	Contacts(engine.Agent) ([]engine.Contact, error)
	Sources(engine.Agent) ([]engine.Contact, error)

	AddEdge(from, to engine.Agent, weight float64, layer string) (bool, error)
	RemoveEdge(from, to engine.Agent, layer string) (bool, error)
	SetLayer(name string, on bool) error
	Hold(engine.Hold) (int, error)
	Release(id int) error
	SampleByDegree(count int) ([]engine.Agent, error)

	Place(engine.Agent) (int, error)
	Occupants(place int, state string) ([]engine.Agent, error)
	MoveTo(a engine.Agent, place int) error
	AddAgentAt(state string, place int) (engine.Agent, error)
	SetOpen(place int, open bool) error
	SetPlaceAttr(place int, name string, value engine.Value) error

	Cell(engine.Agent) (engine.Cell, error)
	FreeCells(centre engine.Cell, ring int) ([]engine.Cell, error)
	RandomFreeCell(centre engine.Cell, ring int) (engine.Cell, bool, error)
	CountInRing(centre engine.Cell, ring int, state string) (int, error)
	MoveToCell(engine.Agent, engine.Cell) error
	AddAgentInCell(state string, cell engine.Cell) (engine.Agent, error)
}

// engineWorld is the engine's side of world.
type engineWorld struct{ *engine.Sim }

func (w engineWorld) later(at float64, act func(world)) {
	succeed(w.Schedule(engine.Policy{At: at, Action: engineAction(act)}))
}

// succeed is must for a call with no value.
func succeed(err error) {
	if err != nil {
		panic(err)
	}
}

// engineAction hands the error of a failed must back to the engine.
func engineAction(act func(world)) func(*engine.Sim) error {
	return func(sim *engine.Sim) (err error) {
		defer func() {
			switch failure := recover().(type) {
			case nil:
			case runtime.Error:
				panic(failure)
			case error:
				err = failure
			default:
				panic(failure)
			}
		}()
		act(engineWorld{sim})
		return nil
	}
}

func engineReaction(react reaction) func(*engine.Sim, engine.Event) error {
	if react == nil {
		return nil
	}
	return func(sim *engine.Sim, e engine.Event) error {
		return engineAction(func(w world) { react(w, e.Agent) })(sim)
	}
}

func engineQuantity(q engine.Quantity) engine.Quantity {
	if f, ok := q.(formula); ok {
		return engine.Func(func(v *engine.View) (float64, error) { return f.of(v), nil })
	}
	return q
}

// scenario translates the plan for the engine.
func (p *plan) scenario(seed uint64) *engine.Scenario {
	s := &engine.Scenario{
		Model: engine.Model{States: p.states, Params: p.params, Formulas: p.derived, Attrs: p.attrs, Step: p.step},
		Space: p.space, Init: p.init, TMax: p.tmax, Stop: p.stop, MaxEvents: p.maxEvents, Seed: seed,
		Record: engine.Record{Events: true, Moves: true}, Leap: p.leap,
	}
	if p.groups != nil {
		s.Record, s.Infections.States = engine.Record{Incidence: true, Every: censusEvery}, []string{"I"}
	}
	if p.leap > 0 {
		s.Record.Every = p.leap * math.Ceil(censusEvery/p.leap)
	}
	if places, ok := p.space.(engine.Places); ok {
		places.MoveRate = engineQuantity(places.MoveRate)
		s.Space = places
	}
	for _, r := range p.rules {
		r.Rate, r.Prob, r.After = engineQuantity(r.Rate), engineQuantity(r.Prob), engineQuantity(r.After)
		r.Action = engineReaction(r.react)
		var branches []engine.Branch
		for _, b := range r.Branches {
			branches = append(branches, engine.Branch{To: b.To, Prob: engineQuantity(b.Prob)})
		}
		r.Branches = branches
		s.Model.Rules = append(s.Model.Rules, r.Rule)
	}
	for _, h := range p.hooks {
		s.Model.Hooks = append(s.Model.Hooks, engine.Hook{From: h.from, To: h.to, Action: engineReaction(h.react)})
	}
	for _, policy := range p.policies {
		policy.Action = engineAction(policy.act)
		s.Policies = append(s.Policies, policy.Policy)
	}
	return s
}
