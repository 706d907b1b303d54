package recorder

import (
	"fmt"
	"math"
	"slices"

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
	every   float64 // 0 without a series
	grid    ticks.Grid
	samples int
	// totals has, for each time, the counts by state and then, with Incidence, the entries.
	totals []int64
	strata []strataSample // by time
	// halveAt is the number of samples at which every doubles, or 0.
	halveAt int
}

// strataSample is by cell, for the strata that there were at its time.
type strataSample struct{ counts, entries []int64 }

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
	s.strata = slices.Grow(s.strata, 1)[:s.samples+1] // with the memory of an earlier replicate's sample
	row := &s.strata[s.samples]
	row.counts, row.entries = append(row.counts[:0], table.Counts...), row.entries[:0]
	for cell := 0; cell < len(table.Counts) && incidence; cell++ {
		row.entries = append(row.entries, table.Records[cell].Entered-table.Initial[cell])
	}
}

// halve doubles the interval, and keeps every other sample.
func (s *series) halve() {
	width := len(s.totals) / s.samples
	s.samples, s.every = s.halveAt/2+1, 2*s.every
	for i := range s.samples {
		if copy(s.totals[i*width:], s.totals[2*i*width:][:width]); len(s.strata) > 0 {
			s.strata[i], s.strata[2*i] = s.strata[2*i], s.strata[i]
		}
	}
	s.totals, s.strata, s.grid = s.totals[:s.samples*width], s.strata[:min(s.samples, len(s.strata))], ticks.New(0, s.every)
}

func (s *series) copyFrom(other *series) {
	totals := reuse.Slice(s.totals, other.totals)
	strata := reuse.Each(s.strata, other.strata, func(row, from *strataSample) {
		*row = strataSample{reuse.Slice(row.counts, from.counts), reuse.Slice(row.entries, from.entries)}
	})
	*s = *other
	s.totals, s.strata = totals, strata
}
