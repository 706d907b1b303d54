package analysis

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"epish/internal/base/memory"
	"epish/internal/base/ticks"
	"epish/internal/results/runlog"
)

// infection is a case: one agent's unbroken time in the infected states.
type infection struct {
	start float64
	// end is infinite for a case that was still infected when its replicate ended.
	end float64
	// source indexes the replicate's cases, or is one of the two values below.
	source int
}

const (
	atStart  = -1 // a first case
	noSource = -2 // an import, a newborn or the work of a rate function
)

// eachOutbreak calls visit with every replicate's cases, in order of infection.
// With tree set, a source that is not itself a case is an error.
func eachOutbreak(ctx context.Context, run *runlog.Run, states []string, tree bool, visit func(ending, []infection) error) error {
	ends, err := endings(ctx, run, states)
	if err != nil {
		return err
	}
	if has, err := hasEvents(ctx, run); err != nil {
		return err
	} else if !has {
		return errNoEvents
	}
	for _, end := range ends {
		tracer := tracer{states: states, latest: map[string]int{}}
		if err := run.EachStart(ctx, end.Replicate, tracer.start); err != nil {
			return err
		}
		if tracer.infected(run.States[0]) {
			if err := memory.Require(80*float64(end.population), "following the first cases", "use fewer agents"); err != nil {
				return err
			}
			tracer.addUnnamed(end.population - len(tracer.latest))
		}
		err := run.EachEvent(ctx, end.Replicate, func(e runlog.Event) error {
			if !tracer.follow(e) && tree {
				return fmt.Errorf("in replicate %d, agent %s infected agent %s at time %g without being in any of %q; list every infected state",
					end.Replicate, e.Source, e.Agent, e.Time, states)
			}
			return nil
		})
		if err == nil {
			err = visit(end, tracer.cases)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// tracer turns one replicate's events into cases.
type tracer struct {
	states []string
	cases  []infection
	latest map[string]int // each agent's latest case
	// unnamed indexes the first cases whom the log names only when they first act.
	unnamed []int
}

func (t *tracer) infected(state string) bool { return slices.Contains(t.states, state) }

func (t *tracer) begin(agent string, time float64, source int) {
	t.latest[agent] = len(t.cases)
	t.cases = append(t.cases, infection{time, math.Inf(1), source})
}

func (t *tracer) start(e runlog.Event) error {
	if t.latest[e.Agent] = noSource; t.infected(e.To) {
		t.begin(e.Agent, 0, atStart)
	}
	return nil
}

// addUnnamed adds first cases in the model's first state, whom the log need not list.
func (t *tracer) addUnnamed(count int) {
	for range count {
		t.unnamed = append(t.unnamed, len(t.cases))
		t.cases = append(t.cases, infection{0, math.Inf(1), atStart})
	}
}

// caseOf returns an agent's latest case, or noSource.
func (t *tracer) caseOf(agent string) int {
	if latest, ok := t.latest[agent]; ok {
		return latest
	}
	if len(t.unnamed) == 0 {
		return noSource
	}
	t.latest[agent], t.unnamed = t.unnamed[0], t.unnamed[1:]
	return t.latest[agent]
}

// follow takes in an event, and reports false if its source is no case.
func (t *tracer) follow(e runlog.Event) bool {
	was, is := t.infected(e.From), t.infected(e.To)
	if e.From == "" {
		t.latest[e.Agent] = noSource
	}
	if was && !is {
		if latest := t.caseOf(e.Agent); latest >= 0 {
			t.cases[latest].end = e.Time
		}
	}
	if was || !is {
		return true
	}
	source := noSource
	if e.Source != "" {
		// A step may log the source's recovery before what it did in that step.
		if latest := t.caseOf(e.Source); latest >= 0 && !ticks.Before(t.cases[latest].end, e.Time) {
			source = latest
		}
	}
	t.begin(e.Agent, e.Time, source)
	return e.Source == "" || source >= 0
}

// healthyStates are the usual letters of those who are not infected.
var healthyStates = []string{"S", "R", "V", "D"}

// InfectedStates returns E and I, as far as the run has them, unless a state
// with an unfamiliar name might be infected too.
func InfectedStates(run *runlog.Run) ([]string, error) {
	var infected []string
	for _, state := range run.States {
		if state == "E" || state == "I" {
			infected = append(infected, state)
		} else if !slices.Contains(healthyStates, state) {
			return nil, fmt.Errorf(`cannot tell whether state %q is infected; list the infected states, as in { states = { "E", "I" } }`, state)
		}
	}
	if infected == nil {
		return nil, errors.New("the model has no state E or I; list the infected states with the option states")
	}
	return infected, nil
}
