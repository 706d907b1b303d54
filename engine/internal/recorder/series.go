package recorder

import (
	"fmt"
	"math"

	"epish/engine/internal/model"
	"epish/engine/internal/population"
	"epish/engine/internal/storage/reuse"
	"epish/internal/base/memory"
	"epish/internal/base/ticks"
)

// MostSamples bounds the times of a series.
const MostSamples = 10_000_000

// series is the counts at regular times.
type series struct {
	times
	// totals has, for each time, the counts by state and then, with Incidence, the entries.
	totals []int64
	// These are by stratum and state.
	counts, entries tracks
	buffer          []int64
}

type times struct {
	every   float64 // 0 without a series
	grid    ticks.Grid
	samples int
	// halveAt is the number of samples at which every doubles, or 0.
	halveAt int
}

// chooseInterval returns the series' interval, and the samples at which to double it.
func chooseInterval(m *model.Model, o Options) (float64, int) {
	switch {
	case o.Every > 0:
		return ticks.Snap(o.Every), 0
	case m.Step > 0 && o.TMax == 0:
		return m.Step, 4096
	case m.Step > 0:
		return ticks.Snap(m.Step * max(ticks.Round(o.TMax/m.Step/5000), 1)), 0
	case o.Leap > 0: // nothing changes in between
		leap := o.Leap
		o.Leap = 0
		every, halveAt := chooseInterval(m, o)
		return ticks.Snap(leap * max(math.Round(every/leap), 1)), halveAt
	case o.TMax == 0:
		return math.Exp2(math.Floor(math.Log2(timeScale(m) / 8))), 128
	}
	// A generous tmax should not blur an epidemic that is over long before it.
	return min(ticks.Round(o.TMax/400), max(ticks.Round(timeScale(m)/2), ticks.Round(o.TMax/2000))), 0
}

// timeScale returns the shortest mean stay that the rules state outright, or 1.
func timeScale(m *model.Model) float64 {
	scale := math.Inf(1)
	for _, r := range m.Rules {
		mean := m.Typical(r.Amount)
		if r.Timing == model.ByRate {
			mean = 1 / mean
		}
		if mean > 1e-100 && r.Timing != model.ByProb && !r.ByContact() && r.From != r.To && r.From != model.Gone {
			scale = min(scale, mean)
		}
	}
	if scale > 1e100 {
		return 1
	}
	return scale
}

// nextTime returns the end of the next sample's instant.
func (s *series) nextTime() float64 {
	if s.every == 0 {
		return math.Inf(1)
	}
	return ticks.Latest(s.grid.At(int64(s.samples)))
}

// sample writes the present counts at each of the series' times before end.
func (r *Recorder) sample(end float64) error {
	s, agents, states := &r.series, r.w.Agents, uint8(len(r.w.Model.States))
	for s.every > 0 && ticks.Before(s.grid.At(int64(s.samples)), end) {
		if s.samples == MostSamples {
			return fmt.Errorf("the series has reached %d times; record it less often than every %g", MostSamples, s.every)
		}
		for state := range states {
			s.totals = memory.Append(s.totals, int64(agents.Count(state)))
		}
		for state := uint8(0); state < states && r.options.Incidence; state++ {
			y := agents.Tally(state)
			s.totals = memory.Append(s.totals, y.Entered-int64(y.Initial))
		}
		if table := r.table(); table != nil {
			s.sampleStrata(table, r.options.Incidence)
			r.w.CheckMemoryAfter(len(table.Counts))
		}
		if s.samples++; s.samples-1 == s.halveAt && s.halveAt > 0 {
			s.halve()
		}
	}
	return nil
}

func (s *series) sampleStrata(table *population.Table, incidence bool) {
	if s.counts.note(table.Counts); incidence {
		s.buffer = s.buffer[:0]
		for cell, record := range table.Records {
			s.buffer = append(s.buffer, record.Entered-table.Initial[cell])
		}
		s.entries.note(s.buffer)
	}
}

// halve doubles the interval, and keeps every other sample.
func (s *series) halve() {
	width := len(s.totals) / s.samples
	s.samples, s.every = s.halveAt/2+1, 2*s.every
	for i := range s.samples {
		copy(s.totals[i*width:], s.totals[2*i*width:][:width])
	}
	s.totals, s.grid = s.totals[:s.samples*width], ticks.New(0, s.every)
	s.counts.halve()
	s.entries.halve()
}

func (s *series) reset() {
	s.times, s.totals = times{}, s.totals[:0]
	s.counts.reset()
	s.entries.reset()
}

func (s *series) copyFrom(other *series) {
	s.times, s.totals = other.times, reuse.Slice(s.totals, other.totals)
	s.counts.copyFrom(&other.counts)
	s.entries.copyFrom(&other.entries)
}
