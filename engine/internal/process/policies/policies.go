// Package policies runs actions at times or when conditions come true, and asks
// whether the scenario's stop holds.
package policies

import (
	"container/heap"
	"errors"
	"fmt"
	"iter"
	"math"
	"slices"

	"epish/engine/internal/attrs"
	"epish/engine/internal/check"
	"epish/engine/internal/model"
	"epish/engine/internal/population"
	"epish/engine/internal/process"
	"epish/engine/internal/space"
	"epish/engine/internal/streams"
	"epish/engine/internal/world"
	"epish/internal/base/rng"
	"epish/internal/base/ticks"
)

// Spec is an engine.Policy.
type Spec struct {
	At, Every, Until float64
	When             *Condition
	Repeats          bool
	Action           func(model.Sim) error
	Enters           []string
	Where            string
}

// Policies is the process of what the scenario and its actions have asked to be run.
type Policies struct {
	process.Base
	w *world.World
	// heldBack reports whether a hold could be all that keeps a rule from acting.
	heldBack func() bool
	first    iter.Seq[Spec]

	agenda  agenda
	waiting []*policy // for their conditions
	running *policy
	copies  []policy // the memory of those that CopyFrom made
	state
}

type state struct {
	added int
	stop  condition
	// Conditions are asked only when they have not seen the latest changes and actions.
	conditionsAsked, stopAsked bool
}

type policy struct {
	Spec
	order int
	when  condition
	// enters is Spec.Enters, which counts only if promises is set.
	enters   []uint8
	promises bool
	grid     ticks.Grid
	turns    int64
	due      float64
	// held is whether the condition held when last asked.
	held, cancelled bool
	// chain counts the policies that have led to this one since the count of events was addedAt.
	chain   int
	addedAt int64
	// eventsBefore is the count of events before the latest turn.
	eventsBefore int64
	random       rng.Source
}

func (s *Spec) label() string {
	switch {
	case s.When != nil:
		return model.Located(s.Where, "policy on a condition")
	case s.Every > 0:
		return model.Located(s.Where, fmt.Sprintf("policy every %g", s.Every))
	}
	return model.Located(s.Where, fmt.Sprintf("policy at %g", s.At))
}

// New returns the process, with a scenario's policies and its stop, which may be nil.
func New(w *world.World, first iter.Seq[Spec], stop *Condition, heldBack func() bool) *Policies {
	ps := &Policies{w: w, first: first, heldBack: heldBack, state: state{stop: condition{Condition: stop}}}
	askAgain := ps.askAgain
	w.Agents.Changed.Listen(func(population.Change) { ps.conditionsAsked = false })
	w.Agents.Recounted.Listen(func() { ps.conditionsAsked = false })
	w.Agents.Attrs.Changed.Listen(func(attrs.Change) { ps.askAgain() })
	w.Contacts.PlaceAttrs.Changed.Listen(func(attrs.Change) { ps.askAgain() })
	w.Contacts.EdgeSwitched.Listen(func(space.Edge) { ps.askAgain() })
	w.Contacts.Rearranged.Listen(askAgain)
	w.Quantities.Outdated.Listen(askAgain)
	w.ActionRan.Listen(askAgain)
	return ps
}

// askAgain follows whatever a callback has done, but for the changes of state, which Watch covers.
func (ps *Policies) askAgain() {
	ps.conditionsAsked = false
	ps.w.Clock.Interrupt()
}

func (ps *Policies) Reset() error {
	ps.agenda, ps.waiting, ps.running, ps.state = ps.agenda[:0], ps.waiting[:0], nil, state{stop: ps.stop}
	if err := ps.stop.watch(ps.w); err != nil {
		return fmt.Errorf("stop: %w", err)
	}
	for spec := range ps.first {
		if err := ps.add(spec, streams.Unopened); err != nil {
			return err
		}
	}
	return nil
}

func (ps *Policies) Reseed() {
	for _, p := range slices.Concat([]*policy(ps.agenda), ps.waiting) {
		p.random = streams.Unopened
	}
}

func (ps *Policies) CopyFrom(from process.Process) {
	other := from.(*Policies)
	ps.state, ps.agenda, ps.waiting = other.state, ps.agenda[:0], ps.waiting[:0]
	ps.copies = slices.Grow(ps.copies[:0], len(other.agenda)+len(other.waiting))
	copyOf := func(p *policy) *policy {
		ps.copies = append(ps.copies, *p)
		return &ps.copies[len(ps.copies)-1]
	}
	for _, p := range other.waiting {
		ps.waiting = append(ps.waiting, copyOf(p))
	}
	for _, p := range other.agenda {
		// One that repeats on a condition goes on waiting while it is booked.
		if p.Repeats && slices.Contains(other.waiting, p) {
			ps.agenda = append(ps.agenda, ps.waiting[slices.Index(other.waiting, p)])
		} else {
			ps.agenda = append(ps.agenda, copyOf(p))
		}
	}
}

// Schedule adds a policy while the replicate runs.
func (ps *Policies) Schedule(spec Spec) error {
	ps.askAgain()
	return ps.add(spec, rng.New(ps.w.Streams.Current().Uint64()))
}

// Cancel keeps the policy that is running from acting again.
func (ps *Policies) Cancel() {
	if ps.running != nil {
		ps.running.cancelled = true
	}
}

func (ps *Policies) add(spec Spec, random rng.Source) error {
	p, now := &policy{Spec: spec, order: ps.added, when: condition{Condition: spec.When}, eventsBefore: -1, random: random}, ps.w.Clock.Now()
	err := errors.Join(check.NotNegative("its time", spec.At), check.NotNegative("every", spec.Every), check.NotNegative("its last time", spec.Until))
	switch {
	case err != nil:
	case spec.Action == nil:
		err = errors.New("it has no action; give one")
	case spec.When != nil && (spec.At != 0 || spec.Every != 0):
		err = errors.New("it has both a condition and a time; give one of them")
	case spec.When != nil:
		err = p.when.watch(ps.w)
	case ticks.Before(spec.At, now):
		err = fmt.Errorf("its time is %g, which has passed; give %g or later", spec.At, now)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", p.label(), err)
	}
	ps.added++
	// If a state is unknown, the action will say so when it uses it.
	p.enters, err = ps.w.Model.StatesNamed(spec.Enters)
	p.promises = spec.Enters != nil && err == nil
	ps.countSchedulingChain(p)
	if spec.When != nil {
		ps.waiting = append(ps.waiting, p)
		return nil
	}
	if spec.Every > 0 {
		p.grid = ticks.New(spec.At, spec.Every)
	}
	ps.agenda.book(p, spec.At)
	return nil
}

// countSchedulingChain shows sooner that policies do nothing but schedule one another.
func (ps *Policies) countSchedulingChain(added *policy) {
	added.addedAt = ps.w.Agents.Events()
	if parent := ps.running; parent != nil && parent.addedAt == added.addedAt {
		if added.chain = parent.chain + 1; added.chain > 100 {
			ps.w.CountIdle(100)
		}
	}
}

// Settle books the policies whose conditions have come true.
func (ps *Policies) Settle() {
	if ps.conditionsAsked {
		return
	}
	if len(ps.waiting) > 0 {
		ps.waiting = slices.DeleteFunc(ps.waiting, func(p *policy) bool {
			held := p.held
			if p.held = !p.cancelled && p.when.holds(ps.w, p.Where); p.held && !held {
				ps.agenda.book(p, ps.w.Clock.Now())
			}
			return p.cancelled || (p.held && !p.Repeats)
		})
	}
	ps.conditionsAsked, ps.stopAsked = true, false
}

func (ps *Policies) Phase() process.Phase  { return process.Policies }
func (ps *Policies) GoesBeyondRules() bool { return ps.added > 0 }

func (ps *Policies) Next() float64 {
	if len(ps.agenda) == 0 {
		return math.Inf(1)
	}
	return ps.agenda[0].due
}

// Fire runs the first policy on the agenda.
func (ps *Policies) Fire(process.Limits) process.Turn {
	w, p := ps.w, heap.Pop(&ps.agenda).(*policy)
	if p.cancelled {
		return process.Brief
	}
	p.eventsBefore, ps.running = w.Agents.Events(), p
	w.Streams.Swap(streams.Policy, &p.random)
	outer := w.Streams.Enter(streams.Policy)
	err := p.Action(w.Sim)
	w.Streams.Leave(outer)
	w.Streams.Swap(streams.Policy, &p.random)
	ps.running = nil
	ps.askAgain()
	if err != nil {
		w.Clock.Fail(p.label(), err)
	}
	w.CountAct(p.Where)
	if p.turns++; p.Every > 0 && !p.cancelled {
		ps.agenda.book(p, p.grid.At(p.turns))
	}
	return process.Brief
}

// Leeway returns how many single changes it takes, at least, before a condition could have another answer.
func (ps *Policies) Leeway() int64 {
	leeway := ps.stop.leeway(ps.w)
	for _, p := range ps.waiting {
		leeway = min(leeway, p.when.leeway(ps.w))
	}
	return leeway
}

// Booked reports whether any policy has a time to run at.
func (ps *Policies) Booked() bool { return len(ps.agenda) > 0 }

// Pending lets a repeating policy give up, where there is no limit, after a turn that changed no state.
func (ps *Policies) Pending(effort process.Effort, limit float64) bool {
	switch {
	case effort >= process.AtTMax: // one may yet release a hold
		return ps.Booked() && ps.heldBack()
	case limit <= math.MaxFloat64:
		return ps.Booked()
	}
	return slices.ContainsFunc(ps.agenda, func(p *policy) bool {
		return p.Every == 0 || p.Until > 0 || p.eventsBefore != ps.w.Agents.Events()
	})
}

func (ps *Policies) Foresee(prospects *process.Prospects) {
	allow := func(p *policy, couldRun bool) {
		switch {
		case p.cancelled || !couldRun:
		case p.promises:
			prospects.AllowAction(p.enters)
		default:
			prospects.AllowAnything()
		}
	}
	for _, p := range ps.agenda {
		allow(p, p.due <= prospects.Until)
	}
	for _, p := range ps.waiting {
		allow(p, p.when.mayChange(prospects))
	}
}
