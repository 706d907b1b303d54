package engine

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"epish/engine/internal/check"
	"epish/engine/internal/model"
	"epish/engine/internal/process/policies"
	"epish/engine/internal/recorder"
	"epish/internal/base/ticks"
)

// checkedScenario is a Scenario in the parts' terms, as far as that does not depend on the space.
type checkedScenario struct {
	Scenario
	live      bool // from Start, so the caller may change anything
	recording recorder.Options
	stop      *policies.Condition
}

func checkScenario(sc *Scenario, live bool) (*checkedScenario, error) {
	err := cmp.Or(check.NotNegative("tmax", sc.TMax), check.NotNegative("max_events", float64(sc.MaxEvents)),
		check.NotNegative("the burn-in", sc.BurnIn), check.NotNegative("the series' interval", sc.Record.Every), check.NotNegative("leap", sc.Leap))
	switch {
	case err != nil:
		return nil, err
	case sc.TMax > 0 && !ticks.Before(sc.BurnIn, sc.TMax):
		return nil, fmt.Errorf("the burn-in, %g, leaves nothing before tmax, %g; shorten it", sc.BurnIn, sc.TMax)
	case sc.Record.Every > 0 && sc.TMax/sc.Record.Every >= recorder.MostSamples:
		return nil, fmt.Errorf("recording every %g until %g makes more than %d times; record less often", sc.Record.Every, sc.TMax, recorder.MostSamples)
	case sc.Record.NoSeries && sc.Record.Incidence:
		return nil, errors.New("record: incidence is counted between the series' times, and there is no series; leave out one of the two")
	case sc.Leap > 0 && sc.TMax/sc.Leap > 1e9:
		return nil, fmt.Errorf("leap is %g, which makes more than 1e9 leaps before tmax; give a longer one, or none", sc.Leap)
	case sc.Leap > 0 && sc.Record.Incidence && math.Abs(math.Remainder(sc.Record.Every, sc.Leap)) > 1e-9*sc.Record.Every:
		return nil, fmt.Errorf("record: every is %g and leap is %g, so incidence would count more leaps at some times than at others; make every a multiple of leap", sc.Record.Every, sc.Leap)
	case sc.Record.NoStrata && sc.Record.By != "":
		return nil, errors.New("record: the result is to be split by an attribute, and to have no strata; give one of them")
	case sc.Init != nil && sc.InitEach != nil:
		return nil, errors.New("the first states are given both as counts and as a function; give one")
	}
	return &checkedScenario{Scenario: *sc, live: live, stop: conditionOf(sc.Stop), recording: recorder.Options{
		NoSeries: sc.Record.NoSeries, Events: sc.Record.Events || sc.Record.Moves, Moves: sc.Record.Moves, Every: sc.Record.Every, TMax: sc.TMax, BurnIn: sc.BurnIn,
		Incidence: sc.Record.Incidence, By: sc.Record.By, NoStrata: sc.Record.NoStrata, Leap: sc.Leap,
	}}, nil
}

// checkIn refuses what a scenario asks of the wrong kind of space.
func (sc *checkedScenario) checkIn(space Space) error {
	switch _, counted := space.(Groups); {
	case !counted && sc.Leap > 0:
		return errors.New("leap is for counts, and this space has individuals; leave it out, or use epi.space.mixed or epi.space.groups")
	case counted && sc.InitEach != nil:
		return errors.New("init is a function of an agent, and groups hold only counts; give counts, as in { I = 10 } or { I = { child = 10 } }")
	case counted && sc.recording.Events:
		return errors.New("record: events name agents, and groups hold only counts; use record = { incidence = true }, or a graph such as epi.graph.complete")
	}
	return nil
}

func (sc *checkedScenario) policySpecs(yield func(policies.Spec) bool) {
	for _, p := range sc.Policies {
		if !yield(p.spec()) {
			return
		}
	}
}

// Check reports the first fault in a model, of those that show without a space.
func (m *Model) Check() error {
	_, err := m.compile(nil, Infections{})
	return err
}

// compile checks a model for a space, whose walkers' moves become rules.
func (m *Model) compile(space Space, infections Infections) (*model.Model, error) {
	spec := model.Spec{States: m.States, Params: m.Params, Step: m.Step, Infected: infections.States, InfectedBranches: infections.Branches}
	if len(m.Formulas) > 0 {
		spec.Formulas = map[string]*model.Amount{}
	}
	for name, q := range m.Formulas {
		spec.Formulas[name] = amountOf(q)
	}
	if places, ok := space.(Places); ok {
		spec.MoveRate = amountOf(places.MoveRate)
	}
	for _, r := range m.Rules {
		rule := model.RuleSpec{
			From: r.From, To: r.To, By: r.By, Layer: r.Layer, Group: r.Group, Where: r.Where, Action: actionOf(r.Action),
			Rate: amountOf(r.Rate), MaxRate: amountOf(r.MaxRate), Prob: amountOf(r.Prob), After: amountOf(r.After),
		}
		for _, b := range r.Branches {
			rule.Branches = append(rule.Branches, model.BranchSpec{To: b.To, Prob: amountOf(b.Prob)})
		}
		spec.Rules = append(spec.Rules, rule)
	}
	for _, h := range m.Hooks {
		spec.Hooks = append(spec.Hooks, model.HookSpec{From: h.From, To: h.To, Where: h.Where, Action: actionOf(h.Action)})
	}
	for _, a := range m.Attrs {
		attr := model.Attr{Name: a.Name}
		if a.Dist.dist.Draw != nil {
			attr.Dist = &a.Dist.dist
		}
		if a.Of != nil {
			attr.Of = func(sim model.Sim, agent Agent) (Value, error) { return a.Of(sim.(*Sim), agent) }
		}
		spec.Attrs = append(spec.Attrs, attr)
	}
	return model.Compile(spec)
}

func actionOf(action func(*Sim, Event) error) model.Action {
	if action == nil {
		return nil
	}
	return func(sim model.Sim, e *Event) error { return action(sim.(*Sim), *e) }
}

func amountOf(q Quantity) *model.Amount {
	switch q := q.(type) {
	case nil:
		return nil
	case Number:
		return &model.Amount{Number: float64(q)}
	case Name:
		return &model.Amount{Name: string(q), Empty: q == ""}
	case Curve:
		return &model.Amount{Curve: q.formula, Empty: q.formula == nil}
	case Dist:
		return &model.Amount{Dist: &q.dist}
	case Func:
		call := func(sim model.Sim) (float64, error) { return q((*View)(sim.(*Sim).world.Quantities.Reader())) }
		return &model.Amount{Func: call, Empty: q == nil}
	}
	return &model.Amount{Empty: true}
}

func (p Policy) spec() policies.Spec {
	spec := policies.Spec{At: p.At, Every: p.Every, Until: p.Until, When: conditionOf(p.When), Repeats: p.Repeats, Enters: p.Enters, Where: p.Where}
	if action := p.Action; action != nil {
		spec.Action = func(sim model.Sim) error { return action(sim.(*Sim)) }
	}
	return spec
}

func conditionOf(c Condition) *policies.Condition {
	switch c := c.(type) {
	case nil:
		return nil
	case Threshold:
		return &policies.Condition{States: c.States, Op: c.Op, Value: c.Value, Share: c.Share}
	case *Threshold:
		if c != nil {
			return conditionOf(*c)
		}
	case Test:
		if c != nil {
			return &policies.Condition{States: []string{AnyState}, Test: func(sim model.Sim) (bool, error) { return c(sim.(*Sim)) }}
		}
	}
	return &policies.Condition{Op: "<"} // which never holds
}
