package engine

import (
	"container/heap"
	"errors"
	"fmt"
	"math"
	"slices"

	"epish/internal/base/rng"
	"epish/internal/base/ticks"
)

// policies holds what the scenario and its actions have asked to be run.
type policies struct {
	agenda  agenda
	waiting []*policy // for their conditions
	running *policy
	added   int
	stop    condition
}

type policy struct {
	Policy
	order  int
	when   condition
	enters []uint8
	grid   ticks.Grid
	turns  int64
	due    float64
	// held is whether the condition held when last asked.
	held, cancelled bool
	// chain counts the policies that have led to this one since the count of events was addedAt.
	chain   int
	addedAt int64
	// eventsBefore is the count of events before the latest turn.
	eventsBefore int64
	random       rng.Source
}

func (p *policy) label() string {
	switch {
	case p.When != nil:
		return located(p.Where, "policy on a condition")
	case p.Every > 0:
		return located(p.Where, fmt.Sprintf("policy every %g", p.Every))
	}
	return located(p.Where, fmt.Sprintf("policy at %g", p.At))
}

// agenda is a heap of policies by instant, and then in the order of their adding.
type agenda []*policy

func (a agenda) Len() int      { return len(a) }
func (a agenda) Swap(i, j int) { a[i], a[j] = a[j], a[i] }
func (a agenda) Less(i, j int) bool {
	return ticks.Before(a[i].due, a[j].due) || (!ticks.Before(a[j].due, a[i].due) && a[i].order < a[j].order)
}
func (a *agenda) Push(p any) { *a = append(*a, p.(*policy)) }
func (a *agenda) Pop() any {
	last := (*a)[len(*a)-1]
	*a = (*a)[:len(*a)-1]
	return last
}

func (p *policies) next() float64 {
	if len(p.agenda) == 0 {
		return math.Inf(1)
	}
	return p.agenda[0].due
}

func (s *Sim) resetPolicies() (err error) {
	s.policies, s.watched = policies{}, stateSet{}
	if s.policies.stop, err = s.watch(s.scenario.Stop); err != nil {
		return fmt.Errorf("stop: %w", err)
	}
	for _, spec := range s.scenario.Policies {
		if err := s.addPolicy(spec, unopened); err != nil {
			return err
		}
	}
	return nil
}

// Schedule adds a policy. Its At is a time, now or later.
func (s *Sim) Schedule(spec Policy) error {
	s.unsettled = true
	return s.addPolicy(spec, rng.New(s.stream().Uint64()))
}

// Cancel keeps the policy that is running from acting again.
func (s *Sim) Cancel() {
	if s.policies.running != nil {
		s.policies.running.cancelled = true
	}
}

func (s *Sim) addPolicy(spec Policy, random rng.Source) error {
	p := &policy{Policy: spec, order: s.policies.added, eventsBefore: -1, random: random}
	err := errors.Join(notNegative("its time", spec.At), notNegative("every", spec.Every), notNegative("its last time", spec.Until))
	switch {
	case err != nil:
	case spec.Action == nil:
		err = errors.New("it has no action; give one")
	case spec.When != nil && (spec.At != 0 || spec.Every != 0):
		err = errors.New("it has both a condition and a time; give one of them")
	case spec.When != nil:
		p.when, err = s.watch(spec.When)
	case ticks.Before(spec.At, s.now):
		err = fmt.Errorf("its time is %g, which has passed; give %g or later", spec.At, s.now)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", p.label(), err)
	}
	s.policies.added++
	if p.enters, err = s.program.statesNamed(spec.Enters); err != nil {
		p.Enters = nil // the action will say what is wrong, if it does use that state
	}
	s.countChain(p)
	if spec.When != nil {
		s.policies.waiting = append(s.policies.waiting, p)
		return nil
	}
	if spec.Every > 0 {
		p.grid = ticks.New(spec.At, spec.Every)
	}
	s.book(p, spec.At)
	return nil
}

func (s *Sim) book(p *policy, due float64) {
	if p.due = due; p.Until == 0 || !ticks.Before(p.Until, due) {
		heap.Push(&s.policies.agenda, p)
	}
}

func (s *Sim) checkConditions() {
	s.policies.waiting = slices.DeleteFunc(s.policies.waiting, func(p *policy) bool {
		held := p.held
		if p.held = !p.cancelled && s.isMet(&p.when, p.Where); p.held && !held {
			s.book(p, s.now)
		}
		return p.cancelled || (p.held && !p.Repeats)
	})
}

func (s *Sim) runPolicy() {
	p := heap.Pop(&s.policies.agenda).(*policy)
	if p.cancelled {
		return
	}
	p.eventsBefore, s.policies.running, s.callbacks[policyStream] = s.census.Events, p, p.random
	outer := s.enterCallback(policyStream)
	err := p.Action(s)
	s.leaveCallback(outer)
	s.policies.running, p.random, s.unsettled = nil, s.callbacks[policyStream], true
	if err != nil {
		s.fail(p.label(), err)
	}
	s.countAtInstant(p.Where)
	if p.turns++; p.Every > 0 && !p.cancelled {
		s.book(p, p.grid.At(p.turns))
	}
}

// policiesPending reports whether a replicate whose rules are idle must go on.
// With no limit, a repeating policy gives up after a turn that changed no state.
func (s *Sim) policiesPending(limit float64) bool {
	if limit <= math.MaxFloat64 {
		return len(s.policies.agenda) > 0
	}
	return slices.ContainsFunc(s.policies.agenda, func(p *policy) bool {
		return p.Every == 0 || p.Until > 0 || p.eventsBefore != s.census.Events
	})
}
