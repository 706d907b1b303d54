// Package sims runs a scenario's Lua functions inside replicates, and declares
// what they see there: sim and its agents.
package sims

import (
	"errors"
	"fmt"
	"math/rand/v2"

	lua "github.com/yuin/gopher-lua"

	"epish/engine"
	"epish/internal/base/lists"
	"epish/luabind/internal/api"
)

// Binder turns Lua functions into the engine's callbacks. A callback knows its
// function by a slot and not by its address, so that each replicate and each
// fork calls a copy of its own.
type Binder struct {
	script *Script
	// active is the replicate that is running. It is nil while a script's
	// functions are being gathered.
	active *Replicate
	// particles, unless nil, run at once, so each callback must ask whose it is.
	particles *Particles
	// postponed holds the policies of a forecast.
	postponed []engine.Policy
}

// slot returns the slot of a function that is allowed side effects.
func (b *Binder) slot(fn *lua.LFunction) int {
	slot := b.find(fn)
	if b.active == nil {
		b.script.acts[slot] = true
	}
	return slot
}

func (b *Binder) find(fn *lua.LFunction) int {
	if b.active == nil {
		return b.script.add(fn)
	}
	return b.active.slot(fn)
}

func (b *Binder) resume(sim *engine.Sim) *Replicate {
	if b.particles != nil {
		if p := b.particles.bySim[sim]; p != nil {
			return p.replicate
		}
	}
	b.active.sim = sim
	return b.active
}

// Finish binds some function(sim) that run in turn.
func (b *Binder) Finish(functions []*lua.LFunction) func(*engine.Sim) error {
	if len(functions) == 0 {
		return nil
	}
	slots := lists.Map(functions, b.slot)
	return func(sim *engine.Sim) (err error) {
		r := b.resume(sim)
		for i := 0; i < len(slots) && err == nil; i++ {
			_, err = r.act(slots[i], r.object)
		}
		return err
	}
}

func (b *Binder) action(slot int) func(*engine.Sim) error {
	return func(sim *engine.Sim) error {
		r := b.resume(sim)
		r.inPolicy = true
		_, err := r.act(slot, r.object)
		r.inPolicy = false
		return err
	}
}

// Reaction binds a function(agent, sim, source, from, to).
func (b *Binder) Reaction(fn *lua.LFunction) func(*engine.Sim, engine.Event) error {
	if fn == nil {
		return nil
	}
	slot := b.slot(fn)
	brief := !fn.IsG && fn.Proto.IsVarArg == 0 && fn.Proto.NumParameters <= 2
	return func(sim *engine.Sim, e engine.Event) (err error) {
		if r := b.resume(sim); brief {
			_, err = r.act(slot, r.agentObject(e.Agent), r.object)
		} else {
			_, err = r.act(slot, r.agentObject(e.Agent), r.object, r.agentObject(e.Source), r.stateName(e.From), r.stateName(e.To))
		}
		return err
	}
}

var errTimedCondition = errors.New("a condition is asked only after a change, so one that reads sim.time, or a parameter that changes continuously, would be noticed late; " +
	"use at or tmax, or have a policy at that time call sim:schedule { when = ... }")

func (b *Binder) test(slot int) engine.Test {
	return func(sim *engine.Sim) (bool, error) {
		r := b.resume(sim)
		r.readTime = false
		answer, err := r.act(slot, r.object)
		if err == nil && r.readTime {
			err = errTimedCondition
		}
		if err != nil {
			return false, err
		}
		return truth(answer, "the condition")
	}
}

// truth refuses numbers above all, since 0 would count as true.
func truth(answer lua.LValue, who string) (bool, error) {
	if answer != lua.LNil && answer.Type() != lua.LTBool {
		return false, fmt.Errorf("%s returned %s; it must return true or false", who, api.Describe(answer))
	}
	return answer == lua.LTrue, nil
}

// Attr binds a function(agent, sim) that returns an attribute's value.
func (b *Binder) Attr(fn *lua.LFunction) func(*engine.Sim, engine.Agent) (engine.Value, error) {
	slot := b.slot(fn)
	return func(sim *engine.Sim, a engine.Agent) (engine.Value, error) {
		r := b.resume(sim)
		value, err := r.act(slot, r.agentObject(a), r.object)
		if err != nil {
			return engine.Value{}, err
		}
		if dist, ok := api.Dist.From(value); ok {
			view, err := sim.View(a)
			if err != nil {
				return engine.Value{}, err
			}
			x, err := drawFor(view, dist)
			return engine.Value{Kind: engine.NumberKind, Number: x}, err
		}
		return ValueOf(value)
	}
}

// FirstState binds a function(agent, sim) that returns a state or nil.
func (b *Binder) FirstState(fn *lua.LFunction) func(*engine.Sim, engine.Agent) (string, error) {
	slot := b.slot(fn)
	return func(sim *engine.Sim, a engine.Agent) (string, error) {
		r := b.resume(sim)
		returned, err := r.act(slot, r.agentObject(a), r.object)
		state, ok := returned.(lua.LString)
		if err == nil && !ok && !lua.LVIsFalse(returned) {
			err = fmt.Errorf("init returned %s; it must return a state's name, or nil for the first state", api.Describe(returned))
		}
		return string(state), err
	}
}

// Space binds a function(replicate), whose result goes to convert.
func (b *Binder) Space(fn *lua.LFunction, convert func(lua.LValue) (engine.Space, error)) engine.SpaceFunc {
	slot := b.slot(fn)
	return func(random *rand.Rand) (engine.Space, error) {
		r := b.active
		r.spaceRandom = random
		returned, err := r.host.Call1(r.functions[slot], api.Int(r.number))
		r.spaceRandom = nil
		if err != nil {
			return nil, err
		}
		return convert(returned)
	}
}

// Describer returns a Binder whose callbacks must not be called.
func Describer() *Binder { return &Binder{script: &Script{slots: map[*lua.LFunction]int{}}} }
