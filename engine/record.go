package engine

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"epish/internal/base/memory"
	"epish/internal/base/ticks"
)

// recorder keeps what the census does not. Samples are written only when a change
// is about to outdate them, so recording never holds up the event loop.
type recorder struct {
	// next is the earliest time, of a sample or the burn-in, not yet dealt with.
	next   float64
	burnIn float64 // +Inf once it has passed

	every   float64 // 0 without a series
	grid    ticks.Grid
	samples int
	counts  []int32 // by time, then by state
	// halveAt is the number of samples at which every doubles, or 0.
	halveAt int

	log, starts []Event
	measures    []Measure
	moves       int64
	exits       lastExits
	// infections corrects what the entries into states suggest: see countInfections.
	infections int64
}

const (
	mostSamples = 10_000_000
	// mostRows bounds one replicate's log and its measures, which are held in memory.
	mostRows = 100_000_000
)

func (s *Sim) resetRecorder() {
	r, sc := &s.recorder, s.scenario
	*r = recorder{burnIn: math.Inf(1), counts: r.counts[:0]}
	if sc.BurnIn > 0 {
		r.burnIn = sc.BurnIn
	}
	if !sc.Record.NoSeries {
		r.every, r.halveAt = s.chooseInterval()
		r.grid = ticks.New(0, r.every)
	}
	r.aim()
	if !sc.Record.Events {
		return
	}
	for slot, state := range s.census.State {
		if state != 0 || s.kind >= placesSpace {
			r.starts = memory.Append(r.starts, s.event(int32(slot), state, state, Nobody))
		}
	}
}

// chooseInterval returns the series' interval, and the samples at which to double it.
func (s *Sim) chooseInterval() (float64, int) {
	tmax, step, scale := s.scenario.TMax, s.program.step, s.program.timeScale()
	switch {
	case s.scenario.Record.Every > 0:
		return ticks.Snap(s.scenario.Record.Every), 0
	case step > 0 && tmax == 0:
		return step, 4096
	case step > 0:
		return ticks.Snap(step * max(ticks.Round(tmax/step/5000), 1)), 0
	case tmax == 0:
		return math.Exp2(math.Floor(math.Log2(scale / 8))), 128
	}
	// A generous tmax should not blur an epidemic that is over long before it.
	return min(ticks.Round(tmax/400), max(ticks.Round(scale/2), ticks.Round(tmax/2000))), 0
}

// timeScale returns the shortest mean stay that the rules state outright, or 1.
func (p *program) timeScale() float64 {
	scale := math.Inf(1)
	for _, r := range p.rules {
		q := r.amount
		mean := q.number
		if q.param >= 0 {
			mean = p.params[q.param]
		} else if q.dist != nil {
			mean = q.dist.mean
		}
		if r.timing == byRate {
			mean = 1 / mean
		}
		if mean > 1e-100 && r.timing != byProb && !r.contact() && r.from != r.to && r.from != gone {
			scale = min(scale, mean)
		}
	}
	if scale > 1e100 {
		return 1
	}
	return scale
}

func (r *recorder) aim() {
	if r.next = r.burnIn; r.every > 0 {
		r.next = earlier(r.next, ticks.Latest(r.grid.At(int64(r.samples))))
	}
}

// recordUntilNow must come before a change at any time after recorder.next.
func (s *Sim) recordUntilNow() {
	r := &s.recorder
	if r.burnIn < s.now {
		s.census.RestartIntegrals(r.burnIn)
		r.burnIn = math.Inf(1)
	}
	if err := r.sample(s, s.now); err != nil {
		s.fail("", err)
	}
	r.aim()
}

// kernelRecorder is a Sim as the kernel sees it.
type kernelRecorder Sim

func (k *kernelRecorder) RecordUntil(now float64) float64 {
	s := (*Sim)(k)
	s.now = now
	s.recordUntilNow()
	return s.recorder.next
}

// sample writes the present counts at each of the series' times before end.
func (r *recorder) sample(s *Sim, end float64) error {
	states := len(s.program.states)
	for r.every > 0 && ticks.Before(r.grid.At(int64(r.samples)), end) {
		if r.samples == mostSamples {
			return fmt.Errorf("the series has reached %d times; record it less often than every %g", mostSamples, r.every)
		}
		for state := range uint8(states) {
			r.counts = memory.Append(r.counts, int32(s.census.Count(state)))
		}
		if r.samples++; r.samples-1 == r.halveAt && r.halveAt > 0 {
			r.samples, r.every = r.halveAt/2+1, 2*r.every
			for i := range r.samples {
				copy(r.counts[i*states:], r.counts[2*i*states:][:states])
			}
			r.counts, r.grid = r.counts[:r.samples*states], ticks.New(0, r.every)
		}
	}
	return nil
}

func (s *Sim) logEvent(e Event) {
	if len(s.recorder.log) == mostRows {
		s.fail("", fmt.Errorf("the log of events has reached %d; record less, or end the run sooner", mostRows))
		return
	}
	s.recorder.log = append(s.recorder.log, e)
	s.checkMemoryAfter(1)
}

func (s *Sim) noteMove(slot int32, state uint8) {
	if s.recorder.moves++; s.scenario.Record.Moves {
		s.logMove(slot, state)
	}
}

func (s *Sim) logMove(slot int32, state uint8) { s.logEvent(s.event(slot, state, state, Nobody)) }

// Record keeps a value, with the time, for the Result.
func (s *Sim) Record(name string, value float64) error {
	if len(s.recorder.measures) == mostRows {
		return fmt.Errorf("%d measures have been recorded, which is the limit; record less", mostRows)
	}
	if name == "" {
		return errors.New("the measure has no name; give it one")
	}
	if err := finite("measure "+name, value); err != nil {
		return err
	}
	s.recorder.measures = append(s.recorder.measures, Measure{s.now, name, value})
	s.checkMemoryAfter(1)
	return nil
}

// Result returns what the replicate has done so far.
func (s *Sim) Result() *Result {
	if s.depth == 0 {
		s.census.MarkPeaks(s.now)
	}
	r, end := &s.recorder, s.endTime()
	return s.addProspects(&Result{
		Infections: s.countInfections(), BurnIn: s.scenario.BurnIn,
		Replicate: s.replicate, EndTime: end, EndedBy: s.ended, Events: s.census.Events, Moves: r.moves,
		Overridden: s.Overridden(), Outcomes: s.outcomes(end), Series: s.series(end),
		Measures: slices.Clip(r.measures), Log: slices.Clip(r.log), Starts: r.starts, names: s.names,
	})
}

func (s *Sim) outcomes(end float64) []Outcome {
	outcomes, burnIn := make([]Outcome, len(s.program.states)), s.scenario.BurnIn
	for i, name := range s.program.states {
		y := &s.census.Tally[i]
		average := float64(y.Count)
		switch unchangedSince := s.recorder.burnIn <= math.MaxFloat64; {
		case ticks.Before(burnIn, end) && !unchangedSince:
			average = max(y.Integral(end)/(end-burnIn), 0)
		case !ticks.Before(burnIn, end) && burnIn > 0 && s.ended != Absorbed:
			average = math.NaN()
		}
		outcomes[i] = Outcome{State: name, Initial: y.Initial, Final: y.Count, Peak: y.Peak, PeakTime: y.PeakTime, Entered: y.Entered, TimeAverage: average}
	}
	return outcomes
}

func (s *Sim) series(end float64) *Series {
	r := s.recorder // a copy, since the replicate may go on
	if r.every == 0 {
		return nil
	}
	if s.live || s.depth > 0 {
		r.counts = slices.Clone(r.counts)
	}
	_ = r.sample(s, math.Nextafter(ticks.Latest(ticks.Latest(end)), math.Inf(1))) // past the limit, the final counts hold
	states := len(s.program.states)
	series := &Series{Every: r.every, Counts: make([][]int32, states)}
	all := memory.Make[int32](states * r.samples)
	for state := range states {
		counts := all[state*r.samples:][:r.samples:r.samples]
		for i := range counts {
			counts[i] = r.counts[i*states+state]
		}
		series.Counts[state] = counts
	}
	return series
}
