package sims

import (
	"errors"
	"math"
	"slices"

	lua "github.com/yuin/gopher-lua"

	"epish/engine"
	"epish/internal/jobs/experiment"
	"epish/luabind/internal/api"
	"epish/luabind/internal/lua51"
)

// live is what a simulation from epi.start has beside a worker's.
type live struct {
	plan    *experiment.Plan
	mirror  *lua51.Mirror // from the script
	entered bool          // the script is calling one of its methods
	// overridden lists the parameters that have had their note.
	overridden []string
}

// Start returns a replicate, paused at time 0, as a Sim object. It takes the
// seed of the plan's Scenario as it stands.
func (s *Script) Start(c api.Call, plan *experiment.Plan, replicate int) (lua.LValue, error) {
	scenario, r := s.bind(plan.Scenario.Seed)
	r.openHost()
	r.number, r.live = replicate, &live{plan: plan, mirror: lua51.NewMirror(r.host.State)}
	var err error
	if r.functions, err = r.live.mirror.Copy(c.Host().State, r.adopter(nil), s.functions...); err != nil {
		return nil, err
	}
	defer r.enter(c.Host())()
	r.sim, err = engine.Start(scenario, replicate)
	return r.object, Locate(err)
}

// enter makes r the one whose functions the callbacks, which forks share, call.
func (r *Replicate) enter(caller *api.Host) (leave func()) {
	outer := r.binder.active
	r.binder.active, r.live.entered = r, true
	r.host.BorrowContext(caller.State)
	return func() { r.binder.active, r.live.entered = outer, false }
}

// Live returns what a simulation from epi.start has done so far, for the log.
func (r *Replicate) Live(c api.Call) (*experiment.Plan, *engine.Result, error) {
	if r.live == nil || c.Host().InReplicate {
		return nil, nil, errors.New("only the script can do this, with a simulation from epi.start")
	}
	return r.live.plan, r.sim.Result(), nil
}

func liveMethods() []api.Function {
	return []api.Function{
		simMethod(api.Function{
			Name: "advance", Params: []api.Field{optional("dt", api.NotNegative, "Without it, to the end.")}, Returns: "Sim", ScriptOnly: true,
			Help:    "Runs a live simulation for a time, the events at its last instant included, and returns it.",
			Example: onGraph + "print(sim:advance(2))",
		}, func(c api.Call, r *Replicate) (lua.LValue, error) {
			dt := math.Inf(1)
			if c.Arg(0).Given() {
				dt = c.Arg(0).Number()
			}
			return r.ran(r.sim.Advance(c.Host().Context(), dt))
		}),
		simMethod(api.Function{
			Name: "step", Returns: "Sim", ScriptOnly: true,
			Help:    "Runs a live simulation through its next change of state or synchronous step, and returns it.",
			Example: onGraph + "while not sim.ended do print(sim:step()) end",
		}, func(c api.Call, r *Replicate) (lua.LValue, error) { return r.ran(r.sim.Step(c.Host().Context())) }),
		simMethod(api.Function{
			Name: "fork", Returns: "Sim", ScriptOnly: true,
			Params: api.Options(optional("seed", api.Count, "Gives the copy a random future of its own, apart from the delays already drawn.")),
			Help: "Returns a copy of a live simulation, with its own copy of what the functions capture. " +
				"Left alone the two run alike, so any difference comes from what is done to them.",
			Example: onGraph + `local lockdown = sim:advance(0.5):fork()
lockdown:set_param("beta", 0)
print(sim:advance())
print(lockdown:advance())`,
		}, fork),
	}
}

func (r *Replicate) ran(err error) (lua.LValue, error) {
	if err == nil {
		err = r.checkUnchanged()
	}
	for _, name := range r.sim.Overridden() {
		if !slices.Contains(r.live.overridden, name) {
			r.live.overridden = append(r.live.overridden, name)
			r.host.Notef("%s", experiment.OverrideNote(name))
		}
	}
	clear(r.scaledReads)
	return r.object, Locate(err)
}

func fork(c api.Call, r *Replicate) (lua.LValue, error) {
	f := newReplicate(r.binder)
	f.sim, f.live = r.sim.Fork(), &live{plan: r.live.plan, overridden: slices.Clone(r.live.overridden)}
	if seed := c.Option("seed"); seed.Given() {
		f.sim.Reseed(uint64(seed.Number()))
	}
	var err error
	if f.live.mirror, f.functions, err = r.live.mirror.Fork(f.adopter(r), r.functions...); err != nil {
		return nil, err
	}
	f.use(r.host.On(f.live.mirror.State()))
	f.inherit(r)
	return f.object, nil
}

// bringIn replaces functions of the script with r's copies of them, which share
// variables with r's other functions as the originals do.
func (r *Replicate) bringIn(script *api.Host, functions ...**lua.LFunction) error {
	defer r.refresh()
	for _, fn := range functions {
		if *fn == nil {
			continue
		}
		copies, err := r.live.mirror.Copy(script.State, r.adopter(r), *fn)
		if err != nil {
			return err
		}
		*fn = copies[0].(*lua.LFunction)
	}
	return nil
}
