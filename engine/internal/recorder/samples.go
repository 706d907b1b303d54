package recorder

import (
	"math"
	"slices"

	"epish/engine/internal/population"
	"epish/internal/base/memory"
	"epish/internal/base/ticks"
)

// Series is the samples of one replicate, by state and then by time.
type Series struct {
	Every float64 // 0 without a series
	// Counts is nil if a count needs more than 32 bits, and otherwise Large is.
	Counts         [][]int32
	Large, Entries [][]int64
	Strata         []Stratum
}

// NoValue is engine.NoValue.
const NoValue = "(none)"

// Stratum is an engine.Stratum.
type Stratum struct {
	Name            string
	Outcomes        []StratumOutcome
	Counts, Entries [][]int64
}

// StratumOutcome is an engine.StratumOutcome.
type StratumOutcome struct{ Initial, Final, Peak, Entered int64 }

// Series returns the samples up to a time, and the strata.
func (r *Recorder) Series(end float64) (out Series) {
	if r.w.MayBeReadAgain() { // it may go on, so it must stay as it is
		own := &Recorder{w: r.w, options: r.options}
		if r.strata != nil {
			own.strata = &strata{w: r.w}
		}
		own.copyCounts(r)
		r = own
	}
	if r.strata != nil {
		r.strata.countNewborns()
	}
	s, states := &r.series, len(r.w.Model.States)
	_ = r.sample(math.Nextafter(ticks.Latest(ticks.Latest(end)), math.Inf(1))) // past the limit, the final counts hold
	if out.Every = s.every; s.every > 0 {
		if r.hasLargeCounts() {
			out.Large = totalsOf[int64](s, 0, states)
		} else {
			out.Counts = totalsOf[int32](s, 0, states)
		}
		if r.options.Incidence {
			out.Entries = totalsOf[int64](s, states, states)
		}
	}
	if table := r.table(); table != nil {
		out.Strata = r.split(table)
	}
	return out
}

func (r *Recorder) hasLargeCounts() bool {
	for state := range uint8(len(r.w.Model.States)) {
		if y := r.w.Agents.Tally(state); max(y.Peak, y.Count) > math.MaxInt32 {
			return true
		}
	}
	return false
}

// totalsOf returns the lists of some of the totals at each time.
func totalsOf[T int32 | int64](s *series, first, count int) [][]T {
	lists, all, width := make([][]T, count), memory.Make[T](count*s.samples), len(s.totals)/s.samples
	for i := range lists {
		list := all[i*s.samples:][:s.samples:s.samples]
		for sample := range list {
			list[sample] = T(s.totals[sample*width+first+i])
		}
		lists[i] = list
	}
	return lists
}

func (r *Recorder) split(table *population.Table) []Stratum {
	s, states, cells := &r.series, len(r.w.Model.States), len(table.Counts)
	var counts, entries [][]int64
	if s.every > 0 {
		counts = s.counts.whole(cells)
	}
	if s.every > 0 && r.options.Incidence {
		entries = s.entries.whole(cells)
	}
	outcomes := make([]StratumOutcome, cells)
	for cell, count := range table.Counts {
		outcomes[cell] = StratumOutcome{table.Initial[cell], count, max(table.Records[cell].Peak, count), table.Records[cell].Entered}
	}
	part := func(lists [][]int64, first int) [][]int64 {
		if lists == nil {
			return nil
		}
		return slices.Clip(lists[first:][:states])
	}
	order, names := r.stratumNames()
	all := make([]Stratum, len(order))
	for i, stratum := range order {
		first := table.Cell(stratum, 0)
		all[i] = Stratum{names[stratum], slices.Clip(outcomes[first:][:states]), part(counts, first), part(entries, first)}
	}
	return all
}

func (r *Recorder) stratumNames() (order []int32, names []string) {
	if r.strata != nil {
		return r.strata.sorted()
	}
	for group := range r.w.Agents.Groups() {
		order, names = append(order, int32(group)), append(names, r.w.Contacts.Layout.Places.Name(group))
	}
	return order, names
}
