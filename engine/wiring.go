package engine

import (
	"cmp"
	"math"
	"slices"

	"epish/engine/graph"
	"epish/engine/internal/endless"
	"epish/engine/internal/headcount"
	"epish/engine/internal/holds"
	"epish/engine/internal/loop"
	"epish/engine/internal/model"
	"epish/engine/internal/process"
	"epish/engine/internal/process/counted/dated"
	"epish/engine/internal/process/counted/exact"
	"epish/engine/internal/process/counted/leaps"
	countedsteps "epish/engine/internal/process/counted/steps"
	"epish/engine/internal/process/curves"
	"epish/engine/internal/process/delays"
	"epish/engine/internal/process/policies"
	"epish/engine/internal/process/rates"
	"epish/engine/internal/process/steps"
	"epish/engine/internal/process/timetable"
	"epish/engine/internal/recorder"
	"epish/engine/internal/space"
	"epish/engine/internal/space/complete"
	"epish/engine/internal/space/grid"
	"epish/engine/internal/space/groups"
	"epish/engine/internal/space/network"
	"epish/engine/internal/space/places"
	"epish/engine/internal/space/timed"
	"epish/engine/internal/storage/csr"
	"epish/engine/internal/world"
)

// This file joins the parts. A new space is one case in open, and a new process one in
// addForIndividuals or addForCounts.

// open returns the part that stands for a space. Last is the one before it, or nil.
func open(spec Space, base space.Base, last space.Space) space.Space {
	switch spec := spec.(type) {
	case Places:
		return places.New(base, spec.Graph, spec.Agents, spec.Start, last)
	case Grid:
		return grid.New(base, grid.Spec(spec), last)
	case Groups:
		return groups.New(base, spec.plan)
	case Network:
		switch data := csr.DataOf((*csr.Graph)(cmp.Or(spec.Graph, &noGraph))); {
		case data.Complete:
			return complete.New(base, spec.Graph)
		case data.Timeline != nil:
			return timed.New(base, spec.Graph)
		}
		return network.New(base, spec.Graph)
	}
	return nil
}

var noGraph graph.Graph

// addProcesses adds those that the scenario needs. They are asked whether they are
// Pending in this order, so those that call users' functions to find out come late.
func (s *Sim) addProcesses() {
	w, sc := s.world, s.scenario
	if s.counts != nil {
		s.addForCounts()
	} else {
		s.addForIndividuals()
	}
	if w.Model.Reads.Varies() {
		s.add(curves.New(w))
	}
	// Whoever is given the Sim may schedule a policy.
	if sc.live || sc.Policies != nil || sc.Stop != nil || sc.InitEach != nil || sc.Finish != nil || w.Model.HasCallbacks() {
		s.policies = policies.New(w, sc.policySpecs, sc.stop, s.holds.HoldBackARule)
		s.add(s.policies)
	}
}

func (s *Sim) add(p process.Process) { s.processes = append(s.processes, p) }

func (s *Sim) addForIndividuals() {
	w := s.world
	if w.Model.HasRules(model.ByRate) {
		s.rates = rates.New(w)
		s.add(s.rates)
	}
	if w.Contacts.Timetable != nil {
		s.add(timetable.New(w))
	}
	if w.Model.HasRules(model.ByDelay) {
		s.add(delays.New(w))
	}
	if w.Model.Step > 0 {
		s.add(steps.New(w))
	}
}

func (s *Sim) addForCounts() {
	w, sc := s.world, s.scenario
	switch {
	case !w.Model.HasRules(model.ByRate) && !w.Contacts.HasTravel():
	case sc.Leap > 0:
		s.add(leaps.New(w, s.counts, sc.Leap, sc.TMax))
	default:
		s.exact = exact.New(w, s.counts, func() int64 {
			if s.policies == nil {
				return math.MaxInt64
			}
			return s.policies.Leeway()
		})
		s.add(s.exact)
	}
	if moves, _ := w.Contacts.Groups.Moves(); len(moves) > 0 {
		s.add(dated.New(w, s.counts))
	}
	if w.Model.HasRules(model.ByDelay) || w.Model.Step > 0 {
		s.add(countedsteps.New(w, s.counts))
	}
}

// setup is what a replicate shares with its forks. It never changes.
type setup struct {
	scenario *checkedScenario
	model    *model.Model
	space    Space
}

// parts is what one Sim owns.
type parts struct {
	world    *world.World
	holds    *holds.Holds
	recorder *recorder.Recorder
	// counts is nil unless the space is Groups.
	counts    *headcount.Headcount
	processes []process.Process
	// These are among the processes, or nil.
	rates    *rates.Rates
	exact    *exact.Exact
	policies *policies.Policies
	loop     *loop.Loop
	guard    endless.Guard
}

// assemble gives s new parts, which await a replicate's start or the copy of another's.
func (s *Sim) assemble(from *setup) {
	var last space.Space
	if s.world != nil {
		last = s.world.Contacts.Space
	}
	sc := from.scenario
	w := world.New(s, from.model, func(base space.Base) space.Space { return open(from.space, base, last) },
		world.Options{Live: sc.live, KeepsSources: sc.recording.Events, TMax: sc.TMax, Leaps: sc.Leap > 0, ProcessesGoBeyondRules: func() bool {
			return slices.ContainsFunc(s.processes, process.Process.GoesBeyondRules)
		}})
	s.setup, s.parts = from, parts{world: w, holds: holds.New(w), recorder: recorder.New(w, sc.recording), processes: make([]process.Process, 0, 4)}
	if w.Contacts.Groups != nil {
		s.counts = headcount.New(w, sc.Leap)
	}
	s.addProcesses()

	s.guard = endless.Guard{World: w, TMax: sc.TMax, MaxEvents: sc.MaxEvents, AnyStart: sc.InitEach != nil}
	config := loop.Config{Clock: &w.Clock, History: w.Agents, TMax: sc.TMax, MaxEvents: sc.MaxEvents, CheckProgress: s.checkProgress}
	if sc.stop != nil {
		s.guard.Stop, config.StopHolds = s.policies, s.policies.StopHolds
	}
	if sc.live && w.Contacts.Walkable == nil { // walkers and booked policies would go on all the same
		config.EndIsSeen = func() bool { return !s.policies.Booked() }
	}
	if w.TravelMayEnd() { // travellers would go on through futile events, and put off the end
		config.EndIsSeen = func() bool { return true }
	}
	if sc.Finish != nil {
		config.Finish = s.finish
	}
	s.loop = loop.New(config, w, s.processes)
}
