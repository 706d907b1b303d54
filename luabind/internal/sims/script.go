package sims

import (
	"context"
	"regexp"

	lua "github.com/yuin/gopher-lua"

	"epish/engine"
	"epish/internal/jobs/experiment"
	"epish/luabind/internal/api"
	"epish/luabind/internal/lua51"
)

// Script is a scenario with its functions, and all that they capture, frozen.
// Any number of workers may run it at once.
type Script struct {
	// Scenario describes it. Its callbacks must not be called.
	Scenario engine.Scenario

	build     func(*Binder) engine.Scenario
	slots     map[*lua.LFunction]int
	functions []lua.LValue
	acts      []bool // by slot: whether it is allowed side effects
	image     *lua51.Image

	library *api.Library
	options lua51.Options
	job     *experiment.Job
}

// Holder is the Go value of an object that has a Lua function inside, which a
// replicate may come to bind.
type Holder interface{ Held() *lua.LFunction }

// Freeze records a scenario as it is now. Build is called again for each worker,
// from its own goroutine, so it must read no Lua table.
func Freeze(host *api.Host, build func(*Binder) engine.Scenario) (*Script, error) {
	s := &Script{
		build: build, slots: map[*lua.LFunction]int{},
		library: host.Library, options: host.Options, job: host.Job,
	}
	s.Scenario = build(&Binder{script: s})
	for known := 0; known < len(s.functions); {
		known = len(s.functions)
		for _, object := range host.Watch(s.functions...).Userdata() {
			if holder, ok := object.Value.(Holder); ok && holder.Held() != nil {
				s.add(holder.Held())
			}
		}
	}
	var err error
	s.image, err = host.Capture(s.functions...)
	return s, err
}

// Checksum sums up the data that the functions capture.
func (s *Script) Checksum() uint64 { return s.image.Checksum() }

func (s *Script) add(fn *lua.LFunction) int {
	if _, ok := s.slots[fn]; !ok {
		s.slots[fn], s.functions = len(s.functions), append(s.functions, fn)
		s.acts = append(s.acts, false)
	}
	return s.slots[fn]
}

// bind returns the scenario, with callbacks that run in a new Replicate.
func (s *Script) bind(seed uint64) (*engine.Scenario, *Replicate) {
	binder := &Binder{script: s}
	binder.active = newReplicate(binder)
	scenario := s.build(binder)
	scenario.Seed = seed
	return &scenario, binder.active
}

// Open returns a scenario whose callbacks may be called, from one goroutine,
// until release is.
func (s *Script) Open(ctx context.Context, seed uint64) (scenario *engine.Scenario, release func()) {
	scenario, r := s.bind(seed)
	r.openHost()
	r.host.SetContext(ctx)
	r.begin(1)
	return scenario, r.host.Close
}

// NewWorker returns a worker with a Lua state of its own, if it needs one.
func (s *Script) NewWorker(seed uint64) (experiment.Worker, error) {
	scenario, r := s.bind(seed)
	runner, err := engine.NewRunner(scenario)
	if err != nil {
		return nil, Locate(err)
	}
	if len(s.functions) > 0 {
		r.openHost()
	}
	return &worker{runner, r}, nil
}

type worker struct {
	runner *engine.Runner
	*Replicate
}

func (w *worker) Run(ctx context.Context, replicate int) (*engine.Result, error) {
	if w.host != nil {
		w.host.SetContext(ctx)
		w.begin(replicate)
	}
	result, err := w.runner.Run(ctx, replicate)
	if err == nil {
		err = w.checkUnchanged()
	}
	return result, Locate(err)
}

func (w *worker) Time() float64 { return w.runner.Time() }

func (w *worker) Close() {
	if w.host != nil {
		w.host.Close()
	}
}

var startsWithLine = regexp.MustCompile(`^[^\n"]*?:\d+: `)

// Locate keeps an error that names the line of a rule or a policy from being
// given the line of the call as well.
func Locate(err error) error {
	if err != nil && startsWithLine.MatchString(err.Error()) {
		return api.Located(err)
	}
	return err
}
