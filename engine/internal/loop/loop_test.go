package loop_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"epish/engine/internal/clock"
	"epish/engine/internal/loop"
	"epish/engine/internal/process"
)

// history is a replicate in which processes only leave notes.
type history struct {
	clock.Clock
	notes      []string
	events     int64
	lastChange float64
	unsettled  int
}

func (h *history) Events() int64       { return h.events }
func (h *history) LastChange() float64 { return h.lastChange }

func (h *history) Settle() {
	if h.unsettled > 0 {
		h.notes, h.unsettled = append(h.notes, "|"), 0
	}
}

// script is a process with a list of times.
type script struct {
	process.Base
	*history
	name  string
	phase process.Phase
	times []float64
}

func (s *script) Reset() error                         { return nil }
func (s *script) Phase() process.Phase                 { return s.phase }
func (s *script) GoesBeyondRules() bool                { return true }
func (s *script) Pending(process.Effort, float64) bool { return len(s.times) > 0 }
func (s *script) Foresee(*process.Prospects)           {}
func (s *script) Next() float64                        { return append(s.times, math.Inf(1))[0] }

func (s *script) Fire(limits process.Limits) process.Turn {
	if s.phase == process.AtRandom {
		if s.MoveTo(s.times[0]); s.Now() >= limits.Horizon {
			panic("the turn is over before it has begun")
		}
	}
	s.times, s.notes = s.times[1:], append(s.notes, fmt.Sprint(s.name, s.Now()))
	s.events, s.lastChange, s.unsettled = s.events+1, s.Now(), s.unsettled+1
	return process.Brief
}

func run(t *testing.T, config loop.Config, scripts ...*script) string {
	h := new(history)
	var processes []process.Process
	for _, s := range scripts {
		s.history, processes = h, append(processes, s)
	}
	config.Clock, config.History, config.CheckProgress = &h.Clock, h, func(int, float64) {}
	l := loop.New(config, h, processes)
	if err := l.Run(t.Context(), math.Inf(1), false); err != nil {
		t.Fatal(err)
	}
	return fmt.Sprintf("%s %s at %g", strings.Join(h.notes, " "), l.Ended(), l.EndTime())
}

func TestAnInstantGoesByPhaseAndJudgesStepsWithDelays(t *testing.T) {
	tenth := 0.1
	got := run(t, loop.Config{},
		&script{name: "policy", phase: process.Policies, times: []float64{0.3, 0.3}},
		&script{name: "contact", phase: process.ContactChanges, times: []float64{0.3}},
		&script{name: "delay", phase: process.Delays, times: []float64{0.2, tenth + 0.2}},
		&script{name: "step", phase: process.Steps, times: []float64{0.3}},
		&script{name: "random", times: []float64{0.25, 0.5}})
	const want = "delay0.2 | random0.25 | step0.3 delay0.3 | contact0.3 | policy0.3 | policy0.3 | random0.5 | absorbed at 0.5"
	if got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestRandomProcessesTakeTurnsEvenInATie(t *testing.T) {
	got := run(t, loop.Config{}, &script{name: "a", times: []float64{1, 2, 4}}, &script{name: "b", times: []float64{2, 3}})
	if want := "a1 | a2 | b2 | b3 | a4 | absorbed at 4"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestLimitsEndAReplicateOnlyBetweenInstants(t *testing.T) {
	for want, config := range map[string]loop.Config{
		"p1 | p1 | max_events at 1":         {MaxEvents: 1},
		"p1 | p1 | p2 | tmax at 2":          {TMax: 2},
		"p1 | p1 | p2 | p3 | absorbed at 3": {TMax: 9},
		" stop at 0":                        {StopHolds: func() bool { return true }},
	} {
		if got := run(t, config, &script{name: "p", phase: process.Policies, times: []float64{1, 1, 2, 3}}); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
