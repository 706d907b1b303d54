package engine

import (
	"epish/engine/internal/clock"
	"epish/engine/internal/loop"
	"epish/engine/internal/population"
	"epish/engine/internal/process/counted/exact"
	"epish/engine/internal/streams"
)

// Snapshot holds a paused replicate whose counts say all, in a twentieth of the memory of a Sim. So one
// Sim can run thousands in turn without leaving the cache.
type Snapshot struct {
	clock   clock.Clock
	streams streams.Position
	counts  population.Counts
	loop    loop.State
	draws   exact.Draws
}

// Save takes a snapshot, and reports whether it could. That needs one group, rules with constant
// rates alone, and no callback, policy, stop, burn-in, series or mark. It leaves out parameters and measures.
func (s *Sim) Save(into *Snapshot) bool {
	if !s.countsSayAll() {
		return false
	}
	w := s.world
	into.clock, into.streams, into.loop, into.draws = w.Clock, w.Streams.Save(), s.loop.State, s.exact.Draws
	w.Agents.Save(&into.counts)
	return true
}

// Load makes s go on exactly as the replicate of a snapshot would have, if they have the same scenario and
// parameters. It reports false, and does nothing, unless s could have been saved and has as many states.
func (s *Sim) Load(from *Snapshot) bool {
	w := s.world
	if !s.countsSayAll() || !w.Agents.Load(&from.counts) {
		return false
	}
	w.Clock, s.loop.State, s.exact.Draws = from.clock, from.loop, from.draws
	w.Streams.Load(from.streams)
	return true
}

func (s *Sim) countsSayAll() bool {
	const exactAndPolicies = 2
	sc, w := s.scenario, s.world
	return s.exact != nil && len(s.processes) == exactAndPolicies && !s.policies.GoesBeyondRules() && s.exact.HasOnlyCounts() && !s.counts.HasMarked() &&
		sc.stop == nil && sc.Finish == nil && sc.BurnIn == 0 && sc.Record == Record{NoSeries: true} && !w.Streams.InCallback()
}
