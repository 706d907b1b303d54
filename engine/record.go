package engine

import (
	"math"

	"epish/engine/internal/model"
	"epish/engine/internal/process"
)

// Record keeps a value, with the time, for the Result.
func (s *Sim) Record(name string, value float64) error { return s.recorder.Record(name, value) }

// Result returns what the replicate has done so far.
func (s *Sim) Result() *Result {
	w, ended := s.world, s.Ended()
	if !w.Streams.InCallback() {
		w.Agents.MarkPeaks()
	}
	r := &Result{
		Replicate: s.Replicate(), EndTime: s.loop.EndTime(), EndedBy: ended, Events: s.Events(), Moves: w.Agents.Moves(), Infections: w.Agents.Infections(),
		BurnIn: s.scenario.BurnIn, Overridden: s.Overridden(), Outcomes: make([]Outcome, len(s.States())), names: s.names,
	}
	r.Log, r.Starts, r.Measures = s.recorder.Lists()
	samples := s.recorder.Series(r.EndTime)
	if samples.Every > 0 {
		r.Series = &Series{samples.Every, samples.Counts, samples.Entries, samples.Large}
	}
	for _, stratum := range samples.Strata {
		r.Strata = append(r.Strata, Stratum(stratum))
	}
	prospects := s.foresee()
	r.NoBirths, r.ActionPending = !prospects.MayLeave(model.Gone), prospects.Anything()
	for i, name := range s.States() {
		state := uint8(i)
		y := w.Agents.Tally(state)
		r.Outcomes[i] = Outcome{
			State: name, Initial: y.Initial, Final: y.Count, Peak: y.Peak, PeakTime: y.PeakTime, Entered: y.Entered,
			TimeAverage: s.recorder.TimeAverage(state, r.EndTime, ended == Absorbed),
			NoEntry:     !prospects.MayEnter(state), NoExit: !prospects.MayLeave(state),
			LeftAtEnd: (ended == Stopped || ended == MaxEvents) && w.Agents.LastLeftAt(state, r.EndTime),
		}
	}
	return r
}

// foresee returns what the replicate's end may have hidden.
func (s *Sim) foresee() *process.Prospects {
	if s.Ended() == Absorbed {
		return &noProspects
	}
	p := &process.Prospects{Until: math.Inf(1)}
	if s.Ended() == Running {
		p.AllowAnything()
	} else if s.Ended() != TMax && s.scenario.TMax > 0 {
		p.Until = s.scenario.TMax
	}
	p.Foresee(s.model, s.world.Agents.Count, s.processes)
	return p
}

var noProspects process.Prospects
