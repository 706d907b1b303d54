package sims

import (
	"context"
	"fmt"
	"sync"

	"epish/engine"
	"epish/internal/base/cores"
	"epish/internal/base/memory"
	"epish/luabind/internal/api"
)

// Interpreters holds one for each worker, made when it is first needed. A particle's
// variables are its own, and it runs on the interpreter of whichever worker has it.
type Interpreters struct {
	ctx   context.Context
	hosts []*api.Host
}

// NewInterpreters returns those of some workers.
func NewInterpreters(ctx context.Context, workers int) *Interpreters {
	return &Interpreters{ctx, make([]*api.Host, workers)}
}

func (in *Interpreters) of(w cores.Worker, script *Script) *api.Host {
	if in.hosts[w] == nil {
		in.hosts[w] = script.newHost()
		in.hosts[w].SetContext(in.ctx)
	}
	return in.hosts[w]
}

// Close releases them all.
func (in *Interpreters) Close() {
	for _, host := range in.hosts {
		if host != nil {
			host.Close()
		}
	}
}

// Particles is a filter.Particles.
type Particles struct {
	interpreters *Interpreters
	scriptAt     func(values []float64) (*Script, error)

	binder *Binder
	// first is a replicate of the binder's scenario, from which the particles take that.
	first *engine.Sim
	all   []*particle
	bySim map[*engine.Sim]*particle
	// freshSpace is held while the binder's active replicate is a particle that makes its space.
	freshSpace sync.Mutex
	// forecasting is set once the data have ended.
	forecasting bool
}

type particle struct {
	sim       engine.Sim
	binder    *Binder    // of the scenario that sim has
	replicate *Replicate // nil if that has no functions
}

// NewParticles returns none yet. If scriptAt always gives the same script, their memory is used again.
func NewParticles(interpreters *Interpreters, scriptAt func(values []float64) (*Script, error)) *Particles {
	return &Particles{interpreters: interpreters, scriptAt: scriptAt, bySim: map[*engine.Sim]*particle{}}
}

const fewerParticles = "use fewer particles or chains"

// Prepare is as filter.Particles says, as are the next four.
func (ps *Particles) Prepare(w cores.Worker, values []float64, n int) error {
	const leastBytes = 4000
	script, err := ps.scriptAt(values)
	if err == nil {
		err = memory.Require(leastBytes*float64(n-len(ps.all)), fmt.Sprintf("a filter of %d particles", n), fewerParticles)
	}
	if err != nil {
		return err
	}
	for ps.forecasting = false; len(ps.all) < n; {
		p := new(particle)
		ps.all, ps.bySim[&p.sim] = append(ps.all, p), p
	}
	if ps.binder != nil && ps.binder.script == script {
		return nil
	}
	scenario, r := script.bind(0)
	if ps.binder, r.binder.particles = r.binder, ps; len(script.functions) > 0 {
		host := ps.interpreters.of(w, script)
		r.use(host.On(host.Sibling()))
		r.begin(1)
	}
	ps.first, err = engine.Start(scenario, 1)
	return Locate(err)
}

// take readies a particle to be started or copied into on a worker.
func (ps *Particles) take(w cores.Worker, p *particle) {
	if p.binder != ps.binder {
		p.binder, p.replicate = ps.binder, nil
	}
	if len(ps.binder.script.functions) == 0 {
		return
	}
	host := ps.interpreters.of(w, ps.binder.script)
	if p.replicate == nil {
		p.replicate = newReplicate(ps.binder)
		p.replicate.sim = &p.sim
		p.replicate.use(host.On(host.Sibling()))
	}
	p.replicate.host.MoveTo(host)
}

// Start begins a particle.
func (ps *Particles) Start(w cores.Worker, i int, seed uint64, replicate int, params map[string]float64) error {
	p := ps.all[i]
	if p.binder != ps.binder {
		if p.binder == nil && i%32 == 31 && !memory.Fits(0) {
			return fmt.Errorf("%d of these particles fill the memory; %s", i, fewerParticles)
		}
		ps.first.ForkInto(&p.sim)
	}
	if ps.take(w, p); p.replicate == nil {
		return Locate(p.sim.Restart(seed, replicate, params))
	}
	if _, fresh := ps.binder.script.Scenario.Space.(engine.SpaceFunc); fresh {
		ps.freshSpace.Lock()
		defer ps.freshSpace.Unlock()
		ps.binder.active = p.replicate
	}
	p.replicate.begin(replicate)
	return p.replicate.paused(p.sim.Restart(seed, replicate, params))
}

// Copy gives one particle the state of another, and copies of its variables.
func (ps *Particles) Copy(w cores.Worker, from, to int) {
	parent, p := ps.all[from], ps.all[to]
	parent.sim.ForkInto(&p.sim)
	if ps.take(w, p); p.replicate != nil {
		r := p.replicate
		r.functions = r.host.CopyFrom(parent.replicate.host.State, r.adopter(parent.replicate), parent.replicate.functions...)
		r.host.ForgetStdlib()
		r.inherit(parent.replicate)
	}
}

// Advance runs a particle for a time.
func (ps *Particles) Advance(ctx context.Context, w cores.Worker, i int, dt float64) error {
	p := ps.all[i]
	if ps.take(w, p); p.replicate == nil {
		return Locate(p.sim.Advance(ctx, dt))
	}
	return p.replicate.paused(p.sim.Advance(ctx, dt))
}

// Sim returns a particle's.
func (ps *Particles) Sim(i int) *engine.Sim { return &ps.all[i].sim }

// paused checks a particle that has run, before it may be copied or go to another worker.
func (r *Replicate) paused(err error) error {
	if err == nil && r.unchecked {
		err = r.checkUnchanged()
	}
	if err == nil {
		err = r.host.EndCoroutines(r.functions...)
	}
	return Locate(err)
}

// Postpone keeps a policy for when a forecast begins.
func (b *Binder) Postpone(policy engine.Policy) { b.postponed = append(b.postponed, policy) }

// PostponeHook returns one that does nothing until a forecast begins.
func (b *Binder) PostponeHook(hook engine.Hook) engine.Hook {
	act := hook.Action
	hook.Action = func(sim *engine.Sim, e engine.Event) error {
		if !b.particles.forecasting {
			return nil
		}
		return act(sim, e)
	}
	return hook
}

// BeginForecast puts what was postponed in force, in a particle that has come to the end of the data.
func (ps *Particles) BeginForecast(i int) error {
	ps.forecasting = true
	for _, policy := range ps.binder.postponed {
		if err := ps.Sim(i).Schedule(policy); err != nil {
			return Locate(err)
		}
	}
	return nil
}
