package engine_test

import (
	"math"
	"slices"
	"testing"

	"epish/engine"
)

// replayed is a Result worked out again from its log of events.
type replayed struct {
	outcomes []engine.Outcome
	// highest is each state's greatest count, even if it lasted no time.
	highest    []int
	series     [][]int32
	events     int64
	moves      int64
	lastChange float64
}

func replayLog(result *engine.Result, burnIn float64) replayed {
	r := replayed{outcomes: make([]engine.Outcome, len(result.Outcomes)), series: make([][]int32, len(result.Outcomes))}
	for state, reported := range result.Outcomes {
		count, since, area := reported.Initial, 0.0, 0.0
		o := engine.Outcome{State: reported.State, Initial: count, Peak: count, Entered: int64(count)}
		r.highest = append(r.highest, count)
		// hold accounts for the count's lasting until a time.
		hold := func(until float64) {
			area += float64(count) * (max(until, burnIn) - max(since, burnIn))
			for i := len(r.series[state]); i < len(result.Series.Counts[state]) && result.Series.Time(i) < until; i++ {
				r.series[state] = append(r.series[state], int32(count))
			}
			since = until
		}
		for i, e := range result.Log {
			hold(e.Time)
			if int(e.From) == state && e.To != e.From {
				count--
			}
			if int(e.To) == state && e.To != e.From {
				count++
				o.Entered++
				r.highest[state] = max(r.highest[state], count)
			}
			if endsInstant := i+1 == len(result.Log) || result.Log[i+1].Time > e.Time; endsInstant && count > o.Peak {
				o.Peak, o.PeakTime = count, e.Time
			}
		}
		hold(result.EndTime)
		o.Final, o.TimeAverage = count, area/(result.EndTime-burnIn)
		if result.EndTime <= burnIn {
			o.TimeAverage = float64(count)
		}
		hold(math.Inf(1))
		r.outcomes[state] = o
	}
	for _, e := range result.Log {
		if e.From == e.To {
			r.moves++
		} else {
			r.events, r.lastChange = r.events+1, e.Time
		}
	}
	return r
}

func TestResultsAgreeWithAReplayOfTheirEvents(t *testing.T) {
	forRandomPlans(t, 0, 60, func(t *testing.T, p *plan) {
		s := p.scenario(2)
		s.Record.Every = 0.25
		runner := newRunner(t, s)
		s = p.scenario(2)
		s.BurnIn = 1.3
		burnt := newRunner(t, s)
		for replicate := 1; replicate <= 10 && !t.Failed(); replicate++ {
			checkReplay(t, runReplicate(t, runner, replicate), 0, p.tmax)
			checkReplay(t, runReplicate(t, burnt, replicate), 1.3, p.tmax)
			checkHistories(t, runReplicate(t, runner, replicate))
		}
	})
}

func checkReplay(t *testing.T, result *engine.Result, burnIn, tmax float64) {
	want := replayLog(result, burnIn)
	if result.Events != want.events || result.Moves != want.moves {
		t.Errorf("%d events and %d moves, but the log has %d and %d", result.Events, result.Moves, want.events, want.moves)
	}
	if end := map[engine.Ending]float64{engine.TMax: tmax, engine.Absorbed: want.lastChange}; result.EndTime != end[result.EndedBy] {
		t.Errorf("ended by %q at %g, with the last change at %g", result.EndedBy, result.EndTime, want.lastChange)
	}
	for state, got := range result.Outcomes {
		if math.Abs(got.TimeAverage-want.outcomes[state].TimeAverage) < 1e-9*max(got.TimeAverage, 1) {
			got.TimeAverage = want.outcomes[state].TimeAverage
		}
		// A count that a hook or a policy lowers at the same instant may be the peak.
		if lasting := want.outcomes[state]; lasting.Peak <= got.Peak && got.Peak <= want.highest[state] && sharesInstant(result.Log, got.PeakTime) {
			got.Peak, got.PeakTime = lasting.Peak, lasting.PeakTime
		}
		if got.NoEntry, got.NoExit, got.LeftAtEnd = false, false, false; got != want.outcomes[state] {
			t.Errorf("replicate %d has %+v, but its log gives %+v", result.Replicate, got, want.outcomes[state])
		}
		series := result.Series.Counts[state]
		if !slices.Equal(series, want.series[state]) {
			t.Errorf("the series of %s is %v, but the log gives %v", got.State, series, want.series[state])
		}
		if result.Series.Time(len(series)) < want.lastChange {
			t.Errorf("the series of %s stops before the last change, at %g", got.State, want.lastChange)
		}
	}
}

func sharesInstant(log []engine.Event, time float64) bool {
	i := slices.IndexFunc(log, func(e engine.Event) bool { return e.Time == time })
	return i >= 0 && i+1 < len(log) && log[i+1].Time == time
}

// checkHistories checks that each event finds its agent as the one before left it.
func checkHistories(t *testing.T, result *engine.Result) {
	agents := 0
	for _, o := range result.Outcomes {
		agents += o.Initial
	}
	states := make([]int16, agents)
	for _, start := range result.Starts {
		states[start.Agent] = start.To
	}
	now := 0.0
	for _, e := range result.Log {
		if e.From < 0 && int(e.Agent) == len(states) {
			states = append(states, -1)
		} else if int(e.Agent) >= len(states) || e.From < 0 || states[e.Agent] != e.From || e.Time < now {
			t.Fatalf("replicate %d: %+v does not follow from time %g and the states %v", result.Replicate, e, now, states)
		}
		states[e.Agent], now = e.To, e.Time
	}
}
