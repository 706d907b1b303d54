// Package recorder keeps a replicate's series, log and measures. It hears of
// changes and makes none. Samples are written only when a change is about to
// outdate them, so recording never holds up the processes.
package recorder

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"epish/engine/internal/check"
	"epish/engine/internal/model"
	"epish/engine/internal/population"
	"epish/engine/internal/storage/reuse"
	"epish/engine/internal/world"
	"epish/internal/base/memory"
	"epish/internal/base/ticks"
)

// Options is an engine.Record, with what it needs of the scenario.
type Options struct {
	NoSeries, Events, Moves   bool
	Incidence, NoStrata       bool
	By                        string
	Every, TMax, BurnIn, Leap float64
}

// Measure is a value that an action recorded.
type Measure struct {
	Time  float64
	Name  string
	Value float64
}

// Recorder is the records of one replicate.
type Recorder struct {
	w       *world.World
	options Options

	burnIn      float64 // +Inf once it has passed
	series      series
	strata      *strata // nil unless they are by an attribute
	log, starts []model.Event
	measures    []Measure
}

// mostRows bounds one replicate's log and its measures, which are held in memory.
const mostRows = 100_000_000

// New returns a recorder that awaits Begin or CopyFrom.
func New(w *world.World, options Options) *Recorder {
	r := &Recorder{w: w, options: options}
	w.Agents.AboutToChange.Listen(r.catchUp)
	if options.By != "" && !r.splitsByGroup() {
		r.strata = newStrata(w, options.By)
	}
	if options.Events {
		w.Agents.Changed.Listen(r.logEvent)
	}
	if options.Moves {
		w.Agents.Moved.Listen(func(m population.Move) {
			state := w.Agents.State(m.Slot)
			r.logEvent(population.Change{Slot: m.Slot, From: state, To: state, Source: model.Nobody})
		})
	}
	return r
}

// byGroup is the name, for Options.By, of what groups are split by anyway.
const byGroup = "group"

func (r *Recorder) splitsByGroup() bool {
	g, o := r.w.Contacts.Groups, &r.options
	return g != nil && !o.NoStrata && ((o.By == "" && r.w.Agents.Groups() > 1) || (o.By == byGroup && !g.HasAttr(byGroup)))
}

// table returns the counts by stratum, or nil.
func (r *Recorder) table() *population.Table {
	switch {
	case r.strata != nil:
		return &r.strata.table
	case r.splitsByGroup():
		return &r.w.Agents.ByGroup
	}
	return nil
}

// Reset checks what is to be recorded, before any callback runs.
func (r *Recorder) Reset() error {
	if r.strata == nil {
		return nil
	}
	return r.strata.reset()
}

// Begin starts from the agents' first states. Results keep the lists of earlier replicates.
func (r *Recorder) Begin() {
	w := r.w
	r.series.reset()
	r.burnIn, r.log, r.starts, r.measures = cmp.Or(r.options.BurnIn, math.Inf(1)), nil, nil, nil
	if r.strata != nil {
		r.strata.begin()
	}
	if !r.options.NoSeries {
		r.series.every, r.series.halveAt = chooseInterval(w.Model, r.options)
		r.series.grid = ticks.New(0, r.series.every)
	}
	r.awaitNextTime()
	if !r.options.Events {
		return
	}
	w.Agents.AnnounceAll()
	for state := 0; state < len(w.Model.States) && r.options.Moves; state++ {
		w.Agents.WatchMoves(uint8(state))
	}
	for slot, state := range w.Agents.States() {
		if state != 0 || w.Contacts.Layout.Places != nil {
			r.starts = memory.Append(r.starts, model.Event{})
			w.Describe(&r.starts[len(r.starts)-1], int32(slot), state, state, model.Nobody)
		}
	}
}

// CopyFrom gives r the records of other. Only the series' memory is used again, as
// results may hold the rest.
func (r *Recorder) CopyFrom(other *Recorder) {
	r.copyCounts(other)
	r.burnIn = other.burnIn
	r.log, r.starts, r.measures = reuse.Slice(nil, other.log), reuse.Slice(nil, other.starts), reuse.Slice(nil, other.measures)
}

func (r *Recorder) copyCounts(other *Recorder) {
	if r.series.copyFrom(&other.series); r.strata != nil {
		r.strata.copyFrom(other.strata)
	}
}

func (r *Recorder) awaitNextTime() { r.w.Agents.WarnAfter(min(r.burnIn, r.series.nextTime())) }

// catchUp deals with the burn-in and the samples that lie before now.
func (r *Recorder) catchUp() {
	now := r.w.Clock.Now()
	if r.burnIn < now {
		r.w.Agents.RestartIntegrals(r.burnIn)
		r.burnIn = math.Inf(1)
	}
	if r.strata != nil {
		r.strata.countNewborns()
	}
	if err := r.sample(now); err != nil {
		r.w.Clock.Fail("", err)
	}
	r.awaitNextTime()
}

func (r *Recorder) logEvent(c population.Change) {
	if len(r.log) == mostRows {
		r.w.Clock.Fail("", fmt.Errorf("the log of events has reached %d; record less, or end the run sooner", mostRows))
		return
	}
	r.log = append(r.log, model.Event{})
	r.w.Describe(&r.log[len(r.log)-1], c.Slot, c.From, c.To, c.Source)
	r.w.CheckMemoryAfter(1)
}

// Record keeps a measure.
func (r *Recorder) Record(name string, value float64) error {
	if len(r.measures) == mostRows {
		return fmt.Errorf("%d measures have been recorded, which is the limit; record less", mostRows)
	}
	if name == "" {
		return errors.New("the measure has no name; give it one")
	}
	if err := check.Finite("measure "+name, value); err != nil {
		return err
	}
	r.measures = append(r.measures, Measure{r.w.Clock.Now(), name, value})
	r.w.CheckMemoryAfter(1)
	return nil
}

// Lists returns the log, the first agents and the measures so far.
func (r *Recorder) Lists() (log, starts []model.Event, measures []Measure) {
	return slices.Clip(r.log), r.starts, slices.Clip(r.measures)
}

// TimeAverage returns a state's mean count from the burn-in to the end.
func (r *Recorder) TimeAverage(state uint8, end float64, absorbed bool) float64 {
	y, burnIn := r.w.Agents.Tally(state), r.options.BurnIn
	switch unchangedSince := r.burnIn <= math.MaxFloat64; {
	case ticks.Before(burnIn, end) && !unchangedSince:
		return max(y.Integral(end)/(end-burnIn), 0)
	case !ticks.Before(burnIn, end) && burnIn > 0 && !absorbed:
		return math.NaN()
	}
	return float64(y.Count)
}

// Tally returns a state's count in a stratum or a group, and its entries there since the start.
func (r *Recorder) Tally(state uint8, name string) (count, entries int64, err error) {
	table, stratum, known := &r.w.Agents.ByGroup, int32(0), false
	if r.strata != nil {
		r.strata.countNewborns()
		stratum, known = r.strata.byName[name]
	}
	switch {
	case known:
		table = &r.strata.table
	case r.w.Contacts.Groups != nil:
		stratum, err = r.w.Contacts.FindGroup(name)
	case r.strata == nil:
		err = fmt.Errorf(`the space has individuals, and so no group %q; name the attribute that has this value, as in record = { by = "age_band" }`, name)
	default: // no agent has had that value yet
		return 0, 0, nil
	}
	if err != nil {
		return 0, 0, err
	}
	cell := table.Cell(stratum, state)
	return table.Counts[cell], table.Records[cell].Entered - table.Initial[cell], nil
}
