package sims

import (
	"errors"
	"math/rand/v2"

	lua "github.com/yuin/gopher-lua"

	"epish/engine"
	"epish/luabind/internal/api"
	"epish/luabind/internal/lua51"
)

// Replicate is the Lua side of an engine.Sim. A worker uses one for all its replicates.
type Replicate struct {
	binder *Binder
	host   *api.Host
	sim    *engine.Sim
	number int
	live   *live // nil unless it came from epi.start

	// functions holds this replicate's copies, by slot.
	functions []lua.LValue
	freeSlots []int

	object, params *lua.LUserData
	stateNames     []lua.LValue
	agents         agentObjects

	acting      int // the depth of callbacks that may change things
	inPolicy    bool
	readTime    bool
	spaceRandom *rand.Rand
	// scaledReads holds where the running action, or the script, read scaled parameters.
	scaledReads map[string]string
	tabulation
}

func newReplicate(binder *Binder) *Replicate {
	r := &Replicate{binder: binder}
	r.object, r.params = Sim.New(r), paramsClass.New(r)
	r.anonymous = Agent.New(&agent{owner: r, id: engine.Nobody})
	return r
}

func (r *Replicate) openHost() { r.use(r.binder.script.newHost()) }

func (s *Script) newHost() *api.Host {
	options := s.options
	options.Stdin, options.Reseed = nil, refuseReseed
	host := s.library.NewHost(options, s.job)
	host.InReplicate = true
	return host
}

func (r *Replicate) use(host *api.Host) { r.host, host.Rand, host.Value = host, r.random, r.value }

// inherit follows the copying of a parent's functions into r.
func (r *Replicate) inherit(parent *Replicate) {
	r.number, r.freeSlots = parent.number, append(r.freeSlots[:0], parent.freeSlots...)
	r.forgetWatches()
	for _, w := range parent.watches {
		r.watch(w.slot)
	}
}

func refuseReseed(uint64) {
	const message = "math.randomseed cannot be called inside a replicate, whose draws come from the scenario's seed; remove it"
	panic(&lua51.Error{Message: message, Value: lua.LString(message)})
}

func (r *Replicate) random() *rand.Rand {
	if r.spaceRandom != nil {
		return r.spaceRandom
	}
	r.drew = true
	return r.sim.Rand()
}

// begin gives the replicate fresh copies of the script's functions.
func (r *Replicate) begin(number int) {
	r.number, r.freeSlots = number, r.freeSlots[:0]
	r.functions = r.binder.script.image.Restore(r.host.State, r.adopter(nil))
	r.host.ForgetStdlib()
	r.forgetWatches()
}

// adopter returns what replaces the objects of live simulations in r's copies:
// those of parent become r's own, and all others are cut off from theirs.
func (r *Replicate) adopter(parent *Replicate) func(lua.LValue) lua.LValue {
	heir := func(owner *Replicate) *Replicate {
		if owner == parent {
			return r
		}
		return newReplicate(nil)
	}
	agentOf := func(a *agent) *lua.LUserData {
		if a.id == engine.Nobody || a.owner != parent {
			return heir(a.owner).anonymous
		}
		return r.agents.object(r, a.id)
	}
	return func(v lua.LValue) lua.LValue {
		object, ok := v.(*lua.LUserData)
		if !ok {
			return nil
		}
		switch held := object.Value.(type) {
		case *Replicate:
			if object == held.params {
				return heir(held).params
			}
			return heir(held).object
		case *agent:
			return agentOf(held)
		case fields:
			return agentOf(held.agent).Value.(*agent).fieldsOf(held.kind)
		}
		return nil
	}
}

// slot returns that of one of the script's functions, or gives one to a function that was made while the replicate ran.
func (r *Replicate) slot(fn *lua.LFunction) int {
	if slot, ok := r.binder.script.slots[fn]; ok {
		return slot
	}
	if last := len(r.freeSlots) - 1; last >= 0 {
		slot := r.freeSlots[last]
		r.functions[slot], r.freeSlots = fn, r.freeSlots[:last]
		return slot
	}
	r.functions = append(r.functions, fn)
	return len(r.functions) - 1
}

func (r *Replicate) release(slot int) {
	if slot >= len(r.binder.script.functions) {
		r.functions[slot], r.freeSlots = lua.LNil, append(r.freeSlots, slot)
	}
}

// act calls a function that may change the replicate, and what rates depend on.
func (r *Replicate) act(slot int, args ...lua.LValue) (lua.LValue, error) {
	if r.unchecked && r.acting == 0 {
		if r.unchecked = false; r.exposedChanged() {
			return lua.LNil, errSideEffect
		}
	}
	if r.acting == 0 && len(r.scaledReads) > 0 {
		clear(r.scaledReads)
	}
	r.acting++
	returned, err := r.host.Call1(r.functions[slot], args...)
	r.acting--
	if len(r.watches) > 0 {
		r.refreshIfChanged()
	}
	return returned, err
}

var (
	errForeign = errors.New("this belongs to a live simulation outside the replicate; " +
		"use the sim that the function is given, and sim:agent(name) for its agents")
	errInRate = errors.New("a function that gives a rate, a probability or a delay can read only its own agent's fields " +
		"and the parameters, as in a.near.I, a.total.I, a.attr.age and p.beta; do anything else in an action")
)

// available refuses the calls that the engine could not follow.
func (r *Replicate) available() error {
	switch {
	case r.sim == nil:
		return errForeign
	case r.view != nil:
		return errInRate
	}
	return nil
}

// stateName returns nil for the end of a birth or a death.
func (r *Replicate) stateName(state int16) lua.LValue {
	if state < 0 {
		return lua.LNil
	}
	if r.stateNames == nil {
		for _, name := range r.sim.States() {
			r.stateNames = append(r.stateNames, lua.LString(name))
		}
	}
	return r.stateNames[state]
}
