package sims

import (
	"errors"
	"fmt"
	"math/bits"
	"slices"

	lua "github.com/yuin/gopher-lua"

	"epish/engine"
	"epish/luabind/internal/api"
	"epish/luabind/internal/lua51"
)

// Role says how the engine uses a function(a, p, t).
type Role uint8

// The roles.
const (
	// Tabulated is called once for each set of inputs that it reads.
	Tabulated Role = iota
	// Bounded is a rate with a max_rate, called at each candidate event.
	Bounded
	// Delay is called for each delay.
	Delay
)

// tabulation keeps the engine's tables from going stale. The engine knows what
// a function reads of its agent; this watches all else that the function can reach.
type tabulation struct {
	view    *engine.View // while a function(a, p, t) runs
	subject *agent       // its first argument
	// anonymous stands for any agent, so that passing it reads nothing.
	anonymous *lua.LUserData
	drew      bool

	// watches has an entry for each function called since the tables were cleared.
	watches   []watch
	calls     uint
	unchecked bool // a function has run since the watches were looked at
}

type watch struct {
	*lua51.Watch
	slot int
	// exposed is the part that actions could change.
	exposed *lua51.Watch
	// holdsAgents is set if the function could look its agent up in a table.
	holdsAgents bool
}

// Quantity binds a function(a, p, t). A birth's has no agent.
func (b *Binder) Quantity(fn *lua.LFunction, role Role, birth bool) engine.Func {
	slot, timed := b.find(fn), !fn.IsG && fn.Proto.NumParameters >= 3
	return func(view *engine.View) (float64, error) {
		r := b.resume(view.Sim())
		subject, time := r.anonymous, lua.LNil
		if timed {
			time = lua.LNumber(view.Time())
		}
		personal := true
		if role == Tabulated {
			w := r.watch(slot)
			if personal = w.holdsAgents; w.Coroutine() != "" {
				return 0, fmt.Errorf("the function can reach the coroutine in '%s', whose answers could change while its value is kept; "+
					"resume that in an action, and keep what it yields in a variable or a parameter", w.Coroutine())
			}
		}
		if personal && !birth && !isCounted(r.sim) {
			subject = r.agents.object(r, view.Agent())
		}
		if err := view.Err(); err != nil {
			return 0, err
		}
		r.view, r.subject, r.drew = view, subject.Value.(*agent), false
		r.host.TakeVolatile()
		returned, err := r.host.Call1(r.functions[slot], subject, r.params, time)
		r.view, r.subject = nil, nil
		if err == nil {
			err = r.checkCall(role)
		}
		if err != nil {
			return 0, err
		}
		return amount(returned, role, view)
	}
}

func amount(returned lua.LValue, role Role, view *engine.View) (float64, error) {
	if x, ok := returned.(lua.LNumber); ok {
		return float64(x), nil
	}
	if dist, ok := api.Dist.From(returned); ok && role == Delay {
		return drawFor(view, dist)
	}
	return 0, fmt.Errorf("the function returned %s; it must return a number", api.Describe(returned))
}

func (r *Replicate) watch(slot int) *watch {
	for i := range r.watches {
		if r.watches[i].slot == slot {
			return &r.watches[i]
		}
	}
	w := watch{Watch: r.host.Watch(r.functions[slot]), slot: slot}
	w.holdsAgents = slices.ContainsFunc(w.Userdata(), func(object *lua.LUserData) bool { return api.ClassOf(object) == Agent.Class })
	if w.exposed = w.Watch; w.Size() > smallWatch {
		w.exposed = w.Within(r.host.State, r.actions()...)
	}
	r.watches = append(r.watches, w)
	return &r.watches[len(r.watches)-1]
}

// smallWatch is the size up to which narrowing a watch costs more than it saves.
const smallWatch = 200

// actions returns the functions that are allowed side effects.
func (r *Replicate) actions() (actions []lua.LValue) {
	script := r.binder.script
	for slot, fn := range r.functions {
		if slot >= len(script.functions) || script.acts[slot] {
			actions = append(actions, fn)
		}
	}
	return actions
}

func (r *Replicate) forgetWatches() {
	clear(r.watches)
	r.watches, r.calls, r.unchecked = r.watches[:0], 0, false
}

func (r *Replicate) exposedChanged() bool {
	for i := range r.watches {
		if r.watches[i].exposed.Changed() {
			return true
		}
	}
	return false
}

func (r *Replicate) refreshIfChanged() {
	if r.unchecked = false; r.exposedChanged() {
		r.refresh()
	}
}

func (r *Replicate) refresh() {
	r.forgetWatches()
	r.sim.Refresh()
}

// checkCall refuses a function whose value a table could not hold.
func (r *Replicate) checkCall(role Role) error {
	if role == Tabulated {
		if r.drew {
			return errors.New("the function draws a random number, and its value is kept for other agents and times; " +
				"draw it once into an attribute, as in attrs = { x = epi.dist.uniform { min = 0, max = 1 } }, and read a.attr.x")
		}
		if name := r.host.TakeVolatile(); name != "" {
			return fmt.Errorf("the function calls %s, whose answer could change while its value is kept; "+
				"call that in the script or in an action (the simulated time is a.time)", name)
		}
	}
	// Looking takes as long as the captured tables are large, so it is done ever
	// more rarely, and always before an action and at the end.
	r.calls++
	if r.unchecked = true; r.acting == 0 && bits.OnesCount(r.calls) == 1 {
		return r.checkUnchanged()
	}
	return nil
}

var errSideEffect = errors.New("a function that gives a rate, a probability or a delay has changed a variable that a rate or a probability reads; " +
	"their values are cached already, so keep them free of side effects, and change variables in an action")

func (r *Replicate) checkUnchanged() error {
	if r.unchecked = false; slices.ContainsFunc(r.watches, watch.Changed) {
		return errSideEffect
	}
	return nil
}
