package recorder

import (
	"fmt"
	"math"
	"slices"

	"epish/engine/internal/model"
	"epish/engine/internal/world"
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
	counts  []int32 // by time, then by state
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
		q := r.Amount
		mean := q.Number
		if q.Param >= 0 {
			mean = m.Params[q.Param]
		} else if q.Dist != nil {
			mean = q.Dist.Mean
		}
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
func (s *series) sample(w *world.World, end float64) error {
	states := len(w.Model.States)
	for s.every > 0 && ticks.Before(s.grid.At(int64(s.samples)), end) {
		if s.samples == MostSamples {
			return fmt.Errorf("the series has reached %d times; record it less often than every %g", MostSamples, s.every)
		}
		for state := range uint8(states) {
			s.counts = memory.Append(s.counts, int32(w.Agents.Count(state)))
		}
		if s.samples++; s.samples-1 == s.halveAt && s.halveAt > 0 {
			s.samples, s.every = s.halveAt/2+1, 2*s.every
			for i := range s.samples {
				copy(s.counts[i*states:], s.counts[2*i*states:][:states])
			}
			s.counts, s.grid = s.counts[:s.samples*states], ticks.New(0, s.every)
		}
	}
	return nil
}

// Series returns the interval and each state's counts up to a time, or 0 without a series.
func (r *Recorder) Series(end float64) (every float64, counts [][]int32) {
	s := r.series // a copy, since the replicate may go on
	if s.every == 0 {
		return 0, nil
	}
	if r.w.MayBeReadAgain() {
		s.counts = slices.Clone(s.counts)
	}
	_ = s.sample(r.w, math.Nextafter(ticks.Latest(ticks.Latest(end)), math.Inf(1))) // past the limit, the final counts hold
	counts = make([][]int32, len(r.w.Model.States))
	all := memory.Make[int32](len(counts) * s.samples)
	for state := range counts {
		own := all[state*s.samples:][:s.samples:s.samples]
		for i := range own {
			own[i] = s.counts[i*len(counts)+state]
		}
		counts[state] = own
	}
	return s.every, counts
}
