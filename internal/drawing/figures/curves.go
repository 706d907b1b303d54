package figures

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"epish/engine"
	"epish/internal/base/spell"
	"epish/internal/base/ticks"
	"epish/internal/drawing/render"
	"epish/internal/results/analysis"
	"epish/internal/results/runlog"
)

// The columns of curves, beside the time, the state and the runs' parameters.
const (
	countColumn     = "count"
	replicateColumn = "replicate"
)

// The quantiles that bound a Spread.
const spreadLow, spreadHigh = 0.05, 0.95

// checkCurves refuses options that mean nothing to counts over time.
func checkCurves(p Plot, states []string) error {
	if p.X != "" || p.Y != nil {
		return errors.New(`curves show counts against time, so they take no x or y; choose with states, as in states = { "I", "R" }`)
	}
	return checkStates(p.States, states)
}

func checkStates(chosen, states []string) error {
	if unknown := without(chosen, states); len(unknown) > 0 {
		return fmt.Errorf("in states: %w", spell.Unknown("state", unknown[0], states))
	}
	return nil
}

func (c *catalogue) curves(ctx context.Context, p Plot) (*sheet, error) {
	if err := c.arrangeCurves(&p); err != nil {
		return nil, err
	}
	interval, err := c.takeEntries(p)
	if err != nil {
		return nil, err
	}
	cells := 0.0
	for _, run := range c.kept() {
		cells += float64(len(run.Times())) * float64(len(p.States)*(1+min(p.Traces, run.Completed))*(4+len(c.varied)))
	}
	if err := RequireCells(cells, "record less often, or draw fewer states, runs or traces"); err != nil {
		return nil, err
	}
	means, traces := &Table{}, &Table{}
	for _, row := range c.rows {
		run, scale := c.runs[row], 1.0
		if p.Share {
			sizes, err := populations(ctx, run)
			if err != nil {
				return nil, err
			}
			scale = 1 / estimate(sizes).Mean
		}
		if p.Kind == Incidence {
			scale *= interval / run.Interval()
		}
		for _, state := range without(p.States, without(p.States, run.States)) {
			cells := append(c.cells(row, slices.Concat(c.varied, p.By, p.Panels)), Cell{stateColumn, Text(state)})
			curve := curve{run: run, state: state, scale: scale, cells: slices.Clip(cells)}
			if err := cmp.Or(curve.addMean(ctx, means, p.Band), curve.addTraces(ctx, traces, p.Traces)); err != nil {
				return nil, err
			}
		}
	}
	s, err := curveSheet(means, p, interval)
	if err != nil {
		return nil, err
	}
	if data := c.kept().sharedData(); data != nil {
		s.useDatesOf(data)
	}
	if p.Traces > 0 {
		s.traces = traces
	}
	note, err := analysis.SeriesNote(ctx, c.kept().wholeRuns(), p.States...)
	if note != "" {
		s.notes, s.captioned = []string{note}, true
	}
	return s, err
}

// takeEntries turns to the runs' entries for a plot of incidence, and returns the length
// of time that they are counted in. Runs whose intervals differ are scaled to 1.
func (c *catalogue) takeEntries(p Plot) (interval float64, err error) {
	if p.Kind != Incidence {
		return 0, nil
	}
	c.runs, interval = slices.Clone(c.runs), c.runs[c.rows[0]].Interval()
	for _, row := range c.rows {
		if c.runs[row], err = c.runs[row].Entries(); err != nil {
			return 0, err
		}
		if c.runs[row].Interval() != interval {
			interval = 1
		}
	}
	return interval, nil
}

// arrangeCurves chooses the states and the band, and what gets a colour or a panel.
func (c *catalogue) arrangeCurves(p *Plot) error {
	states, columns := c.states(), []string{stateColumn}
	if p.Kind == Incidence && p.States == nil && len(without(p.Y, states)) == 0 {
		p.States, p.Y = p.Y, nil
	}
	err := cmp.Or(checkCurves(*p, states),
		c.table.check("by", without(p.By, columns)...), c.table.check("panels", without(p.Panels, columns)...))
	if err != nil {
		return err
	}
	placed := slices.Contains(p.By, stateColumn) || slices.Contains(p.Panels, stateColumn)
	c.part(p)
	runsHaveColours := len(without(p.By, columns)) > 0
	if p.States == nil {
		if p.States = states; (runsHaveColours || p.Kind == Incidence) && !placed && slices.Contains(states, "I") {
			p.States = []string{"I"}
		}
	}
	switch {
	case placed:
	case !runsHaveColours:
		p.By = columns
	case len(p.States) > 1:
		p.Panels = append(slices.Clip(p.Panels), stateColumn)
	}
	switch {
	case p.Band != "":
	case p.Traces > 0 || !slices.ContainsFunc(c.rows, func(row int) bool { return c.runs[row].Completed > 1 }):
		p.Band = NoBand
	case runsHaveColours:
		p.Band = Interval
	default:
		p.Band = Spread
	}
	return nil
}

// curveSheet takes the interval in which entries are counted, or zero for counts.
func curveSheet(table *Table, p Plot, interval float64) (*sheet, error) {
	p.Kind, p.X, p.Y = Line, timeColumn, []string{countColumn}
	if p.YAxis.Min == nil && !p.YAxis.Log {
		p.YAxis.Min = new(0.0)
	}
	s, err := table.open(p)
	if err != nil {
		return nil, err
	}
	if s.xLabel, s.yLabel = "time", "agents"; p.Share {
		s.yLabel = "share of agents"
	}
	where := " in "
	if interval > 0 {
		if s.yLabel, where = "entries", " into "; p.Share {
			s.yLabel = "entries / population"
		}
	}
	if len(p.States) == 1 {
		s.yLabel += where + p.States[0]
	}
	if interval == 1 {
		s.yLabel += " per unit of time"
	} else if interval > 0 {
		s.yLabel += " per " + render.Number(interval)
	}
	switch p.Band {
	case Spread:
		s.yLabel += " (mean, middle 90%)"
	case Interval:
		s.yLabel += " (mean, 95% interval)"
	}
	return s, nil
}

// curve is one state of one run.
type curve struct {
	run   *runlog.Run
	state string
	scale float64
	cells []Cell
}

// times leaves out a last interval of entries that tmax cuts short, which would look like a fall.
func (c curve) times() []float64 {
	return slices.DeleteFunc(c.run.Times(), func(t float64) bool { return t > c.run.LastTime() })
}

func (c curve) addMean(ctx context.Context, table *Table, band string) (err error) {
	var spread [][]float64
	if band == Spread { // first, since it may be refused
		if spread, err = c.run.QuantileSeries(ctx, c.state, spreadLow, spreadHigh); err != nil {
			return err
		}
	}
	means, err := c.run.MeanSeries(ctx, c.state)
	if err != nil {
		return err
	}
	for i, t := range c.times() {
		low, high := math.NaN(), math.NaN()
		switch band {
		case Spread:
			low, high = spread[0][i], spread[1][i]
		case Interval:
			low, high = means[i].Low, means[i].High
		}
		count := Value{Number: means[i].Mean * c.scale, Low: low * c.scale, High: high * c.scale}
		table.Add(append(c.cells, Cell{timeColumn, Number(t)}, Cell{countColumn, count})...)
	}
	return nil
}

// addTraces adds the first few replicates.
func (c curve) addTraces(ctx context.Context, table *Table, most int) error {
	if most == 0 {
		return nil
	}
	times := c.times()
	return c.run.EachSeries(ctx, c.state, func(replicate int, counts []float64) {
		if most--; most < 0 {
			return
		}
		for i, t := range times {
			table.Add(append(c.cells, Cell{replicateColumn, Number(float64(replicate))},
				Cell{timeColumn, Number(t)}, Cell{countColumn, Number(counts[i] * c.scale)})...)
		}
	})
}

// Live is what a live simulation has done so far.
type Live struct {
	States []string
	// Time is the present, which for one that has been absorbed lies beyond Result.EndTime.
	Time   float64
	Result *engine.Result
}

func (l Live) sheet(_ context.Context, p Plot, below *sheet) (*sheet, error) {
	switch {
	case p.Band != "" || p.Traces != 0 || p.Replicate != 0 || p.By != nil || p.Where != nil:
		return nil, errors.New("a live simulation is one replicate, so it takes no band, traces, replicate, by or where")
	case p.Kind == Incidence || p.Strata.given() || p.usesStrata():
		return nil, errors.New("incidence and strata are drawn from the log; plot sim:result() in place of the live simulation")
	case p.Kind == Tree:
		return treeSheet(p, l.States, l.events(l.Result.Starts), l.events(l.Result.Log))
	case p.Kind != "" && p.Kind != Curves:
		return nil, errors.New(`a live simulation is drawn as "curves" or as a "tree"`)
	case l.Result.Series == nil:
		return nil, errors.New("the simulation keeps no series; start it without record = false")
	}
	if p.States == nil && len(without(p.Y, l.States)) == 0 {
		p.States, p.Y = p.Y, nil
	}
	if err := checkCurves(p, l.States); err != nil {
		return nil, err
	}
	if p.By = []string{stateColumn}; p.States == nil {
		p.States = l.States
	}
	if below != nil {
		p.Label = cmp.Or(p.Label, "overlay")
	}
	if err := RequireCells(float64(3*len(p.States)*l.Result.Series.Len()), "record less often, or draw fewer states"); err != nil {
		return nil, err
	}
	s, err := curveSheet(l.table(p), p, 0)
	if err == nil {
		s.noun = "simulated"
	}
	return s, err
}

func (l Live) table(p Plot) *Table {
	population := 1
	if p.Share {
		population = 0
		for _, outcome := range l.Result.Outcomes {
			population += outcome.Initial
		}
	}
	table := &Table{}
	for _, state := range p.States {
		i := slices.Index(l.States, state)
		add := func(t float64, count int) {
			table.Add(Cell{stateColumn, Text(state)}, Cell{timeColumn, Number(t)}, Cell{countColumn, Number(float64(count) / float64(population))})
		}
		for tick := range l.Result.Series.Len() {
			if t := l.Result.Series.Time(tick); !ticks.Before(l.Result.EndTime, t) {
				add(t, int(l.Result.Series.Count(i, tick)))
			}
		}
		add(l.Result.EndTime, l.Result.Outcomes[i].Final)
		add(l.Time, l.Result.Outcomes[i].Final)
	}
	return table
}
