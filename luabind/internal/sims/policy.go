package sims

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	lua "github.com/yuin/gopher-lua"

	"epish/engine"
	"epish/internal/base/ticks"
	"epish/luabind/internal/api"
)

// ConditionType is a comparison of counts or a function, which ReadCondition reads.
var ConditionType = api.Either(api.String, api.Func("fun(sim: Sim): boolean")).Called(`a condition such as "I >= 100", or a function`)

// Condition is what ends a replicate or sets off a policy. Its zero value is none.
type Condition struct {
	threshold *engine.Threshold
	test      *lua.LFunction
}

var comparison = regexp.MustCompile(`^([^<>=~!]+)(<=|>=|==|~=|!=|<|>)([^<>=]+)$`)

// ReadCondition reads a ConditionType.
func ReadCondition(v api.Value) (Condition, error) {
	if !v.Is(api.String) {
		return Condition{test: v.Function()}, nil
	}
	if parts := comparison.FindStringSubmatch(v.Text()); parts != nil {
		t := &engine.Threshold{Op: strings.Replace(parts[2], "!", "~", 1)}
		for state := range strings.SplitSeq(parts[1], "+") {
			t.States = append(t.States, strings.TrimSpace(state))
		}
		var err error
		if t.Value, t.Share = parseShare(parts[3]); !t.Share {
			t.Value, err = strconv.ParseFloat(strings.TrimSpace(parts[3]), 64)
		}
		if err == nil {
			return Condition{threshold: t}, nil
		}
	}
	return Condition{}, fmt.Errorf(`cannot read the condition %q; write one like "I >= 100", "E + I == 0" or "I > 5%%", or give a function(sim)`, v.Text())
}

// Bind returns the engine's condition, or nil.
func (c Condition) Bind(b *Binder) engine.Condition { return c.bind(b, b.slot) }

func (c Condition) bind(b *Binder, slot func(*lua.LFunction) int) engine.Condition {
	switch {
	case c.threshold != nil:
		return *c.threshold
	case c.test != nil:
		return b.test(slot(c.test))
	}
	return nil
}

// PolicyFields are the keys of a policy that ReadPolicy reads, but for its action.
func PolicyFields() []api.Field {
	return []api.Field{
		optional("at", api.NotNegative, "The time at which it acts or, with every, first acts."),
		optional("every", api.Positive, "The time between its turns. Without at, the first is one such interval from now."),
		optional("when", ConditionType, "It acts the first time that this holds."),
		optional("repeats", api.Boolean, "With when: it acts each time that the condition turns from false to true."),
		optional("till", api.Positive, "The last time at which it may act."),
		optional("enters", api.ListOf(api.String), "A promise that it, and what it schedules, add and remove nobody and put agents "+
			"only in these states, or with {} in none. It spares needless notes about replicates that were cut off."),
	}
}

// Policy is a policy whose functions are not yet bound.
type Policy struct {
	timing engine.Policy
	when   Condition
	action *lua.LFunction
}

// ReadPolicy reads a table that has PolicyFields and an action, at a time.
func ReadPolicy(v api.Value, where string, now float64) (Policy, error) {
	at, after, every, when := v.Get("at"), v.Get("after"), v.Get("every"), v.Get("when")
	p := Policy{action: v.Get("action").Function(), timing: engine.Policy{
		At: at.Number(), Every: every.Number(), Until: v.Get("till").Number(), Repeats: v.Get("repeats").Bool(), Where: where,
	}}
	if enters := v.Get("enters"); enters.Given() {
		p.timing.Enters = append([]string{}, enters.Texts()...)
	}
	switch timed := at.Given() || after.Given() || every.Given(); {
	case !timed && !when.Given():
		return p, errors.New("the policy does not say when it acts; give it at, every or when")
	case timed && when.Given():
		return p, errors.New("the policy has both a condition and a time; give one of them, and test the other in its action")
	case at.Given() && after.Given():
		return p, errors.New("the policy has both at and after; give one of them")
	case p.timing.Repeats && timed:
		return p, errors.New("repeats goes with when; to repeat at intervals, give every")
	case after.Given():
		p.timing.At = ticks.Snap(now + after.Number())
	case every.Given() && !at.Given():
		p.timing.At = ticks.Snap(now + every.Number())
	}
	if till := p.timing.Until; till > 0 && at.Given() && ticks.Before(till, p.timing.At) {
		return p, fmt.Errorf("the policy would never act, since at is %g and till is %g; raise till", p.timing.At, till)
	}
	var err error
	p.when, err = ReadCondition(when)
	return p, err
}

// From returns the policy for a forecast that begins at a time. One at 0, as those that prepare others are, acts then.
func (p Policy) From(start float64) (Policy, error) {
	timing := &p.timing
	if timing.At == 0 && p.when == (Condition{}) {
		timing.At = start
	}
	for _, time := range []float64{timing.At, timing.Until} {
		if time > 0 && ticks.Before(time, start) {
			return p, fmt.Errorf("the policy has the time %g, and the forecast begins at %g; times count from the start of the outbreak, "+
				"so give %[2]g or later, or put the policy in the scenario that is fitted", time, start)
		}
	}
	return p, nil
}

// Bind returns the engine's policy.
func (p Policy) Bind(b *Binder) engine.Policy {
	bound := p.timing
	bound.When, bound.Action = p.when.Bind(b), b.action(b.slot(p.action))
	return bound
}

// WhereIs returns the line of an action, or of the call if the action is the
// standard library's.
func WhereIs(c api.Call, action *lua.LFunction) string {
	if action == nil || action.IsG || strings.HasPrefix(action.Proto.SourceName, api.StdlibPrefix) {
		if where := c.Where(); !strings.HasPrefix(where, api.StdlibPrefix) {
			return where
		}
		return "" // the library scheduled it, so an error gets the line of the run
	}
	return action.Proto.SourceName + ":" + strconv.Itoa(action.Proto.LineDefined)
}

func schedule(c api.Call, r *Replicate) (lua.LValue, error) {
	p, err := ReadPolicy(c.Arg(0), WhereIs(c, c.Option("action").Function()), r.sim.Time())
	if err == nil && c.Host() != r.host {
		err = r.bringIn(c.Host(), &p.action, &p.when.test)
	}
	if err != nil {
		return nil, err
	}
	b, bound, slot := r.binder, p.timing, r.slot(p.action)
	bound.When, bound.Action = p.when.bind(b, r.slot), b.action(slot)
	if act := bound.Action; bound.Every == 0 && !bound.Repeats {
		bound.Action = func(sim *engine.Sim) error {
			defer b.resume(sim).release(slot)
			return act(sim)
		}
	}
	return nil, Locate(r.sim.Schedule(bound))
}
