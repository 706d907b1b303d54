package engine

import (
	"epish/engine/internal/loop"
	"epish/engine/internal/model"
	"epish/engine/internal/recorder"
	"epish/internal/base/ticks"
)

// Result is what one replicate leaves.
type Result struct {
	Replicate int
	// EndTime is, for an Absorbed replicate, the time of its last change.
	EndTime float64
	EndedBy Ending
	// Events counts changes of state, births and deaths. Moves are counted apart.
	Events, Moves int64
	// Infections counts what Scenario.Infections describes, or is -1 without that.
	Infections int64
	// BurnIn is the scenario's.
	BurnIn float64
	// If the replicate had gone on, NoBirths says that nobody could have been born,
	// and ActionPending that an action could have run, and so done anything.
	NoBirths, ActionPending bool
	// Overridden is what Sim.Overridden returns.
	Overridden []string
	// Outcomes has one entry for each state, in the model's order.
	Outcomes []Outcome
	// Series is nil with Record.NoSeries.
	Series *Series
	// Strata splits the result, if that was asked for. Groups keep their order, and an attribute's
	// values are sorted. A value that no agent of this replicate ever had is not listed.
	Strata   []Stratum
	Measures []Measure
	// With Record.Events, Log lists the changes in order, and Starts the agents
	// that began outside the first state or, if agents move, all of them.
	Log, Starts []Event

	names
}

// Ending says why a replicate ended.
type Ending string

// The reasons for a replicate to end.
const (
	Running   = Ending(loop.Running)
	Absorbed  = Ending(loop.Absorbed) // no agent's state can change again
	TMax      = Ending(loop.TMax)
	MaxEvents = Ending(loop.MaxEvents)
	Stopped   = Ending(loop.Stopped)
)

// Outcome is the exact history of one state's count, in brief.
type Outcome struct {
	State                string
	Initial, Final, Peak int
	// PeakTime is when the count first reached Peak.
	PeakTime float64
	// Entered counts entries into the state, those at the start included.
	Entered int64
	// TimeAverage is the mean count from BurnIn to EndTime. If that is no time
	// at all, it is Final for an Absorbed replicate or with no BurnIn, else NaN.
	TimeAverage float64
	// NoEntry and NoExit say that no agent could have entered, or left, the state
	// if the replicate had gone on. They are false wherever that is not certain.
	NoEntry, NoExit bool
	// LeftAtEnd says that an agent left the state in the change that Stop or MaxEvents
	// ended the replicate on.
	LeftAtEnd bool
}

// Series holds each state's count at the times 0, Every, 2*Every and so on, as
// far as the replicate ran. A count with NoEntry and NoExit stays at Outcome.Final.
type Series struct {
	Every float64
	// Counts is by state, then by time. It is nil if a count needs more than 32 bits,
	// which only Groups allow; Count serves either way.
	Counts [][]int32
	// Entries is nil without Record.Incidence. It holds, by state and then by time, the entries
	// into the state so far, without those at the start. It ends at Outcome.Entered less Initial.
	Entries [][]int64

	large [][]int64
}

// Len returns the number of times.
func (s *Series) Len() int {
	if s.Counts == nil {
		return len(s.large[0])
	}
	return len(s.Counts[0])
}

// Count returns a state's count at sample i.
func (s *Series) Count(state, i int) int64 {
	if s.Counts == nil {
		return s.large[state][i]
	}
	return int64(s.Counts[state][i])
}

// Time returns the time of sample i. Multiples of a decimal interval are
// rounded as decimals, so that three times 0.1 is 0.3.
func (s *Series) Time(i int) float64 { return ticks.New(0, s.Every).At(int64(i)) }

// Stratum is the part of a Result for one group, or for the agents with one value of an attribute.
type Stratum struct {
	// Name is the group's, or the value as text. It is NoValue for the agents that have none.
	Name string
	// Outcomes has one entry for each state, in the model's order.
	Outcomes []StratumOutcome
	// Counts and Entries are as in Series, and nil where those are left out. They may share
	// memory, so the caller must not change them.
	Counts, Entries [][]int64
}

// NoValue names the stratum of the agents that lack the attribute.
const NoValue = recorder.NoValue

// StratumOutcome is the Initial, Final, Peak and Entered of a state within a stratum. An agent that comes from another
// stratum counts for Peak, but has not Entered the state again.
type StratumOutcome = recorder.StratumOutcome

// Measure is the Value that an action recorded under a Name, with the Time.
type Measure = recorder.Measure

// Event is a change of state, or a move or a clock's ring when From equals To. It has a
// Time, an Agent and a Source. From and To index the model's states, with -1 before a
// birth and after a death. Place is a node of Places, the number of a Grid's cell, or -1.
type Event = model.Event
