package figures

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"epish/engine"
	"epish/internal/results/analysis"
	"epish/internal/results/runlog"
)

// Runs are one run, or those of a sweep or a comparison, or any others.
type Runs []*runlog.Run

// catalogue is runs as a table, with a row for each and its parameters in the columns.
type catalogue struct {
	*sheet
	runs Runs
	// varied are the columns that tell the runs apart.
	varied []string
}

const runColumn = "run"

func (runs Runs) sheet(ctx context.Context, p Plot, below *sheet) (*sheet, error) {
	if p.Low+p.High+p.Error != "" {
		return nil, errors.New("low, high and error are for tables; runs bring their own intervals")
	}
	switch {
	case slices.ContainsFunc(runs, func(run *runlog.Run) bool { return run.Kind == runlog.Fit }):
		return runs.fitSheet(ctx, p, below)
	case runs.showsForecast(&p, below):
		return runs.forecastSheet(ctx, p)
	case p.Kind.isOfFit():
		return nil, notAFit(p.Kind)
	case below != nil:
		p.Label = cmp.Or(p.Label, runs[0].Sweep, runs[0].Name, runlog.NameRuns(runs))
	}
	var strata, leftOut []string
	split, err := runs.isSplit(&p, below)
	if split {
		runs, strata, leftOut, err = runs.split(ctx, &p, below)
	}
	if err != nil {
		return nil, err
	}
	c, err := runs.catalogue(p.Where)
	if err != nil {
		return nil, err
	}
	if split && !p.usesStrata() {
		p.Panels = append(slices.Clip(p.Panels), stratumColumn)
	}
	p.Where = nil
	kindChosen := p.Kind == ""
	if kindChosen {
		p.Kind = c.chooseKind(&p)
	}
	if !p.Kind.isOverTime() && (p.Band != "" || p.Traces != 0 || p.States != nil && p.Kind != Tree) {
		return nil, errors.New(`states, band and traces are for kind = "curves" or "incidence"`)
	}
	if p.Kind != Tree && p.Replicate != 0 {
		return nil, errors.New(`replicate is for kind = "tree"; traces draws the curves of single replicates`)
	}
	var s *sheet
	switch {
	case p.Kind.isOverTime():
		s, err = c.curves(ctx, p)
	case p.Kind == Tree:
		s, err = c.tree(ctx, p)
	case p.Kind.isDistribution():
		s, err = c.distributions(ctx, p)
	case p.Kind == Heat:
		s, err = c.heat(ctx, p)
	default:
		s, err = c.means(ctx, p)
	}
	if err == nil {
		s.noun, s.kindChosen = "simulated", kindChosen
		s.strata, s.notes, s.captioned = strata, append(s.notes, leftOut...), s.captioned || leftOut != nil
	}
	return s, err
}

func (runs Runs) catalogue(where []Cell) (*catalogue, error) {
	table := &Table{}
	var points []string
	whole := runs.wholeRuns()
	for row, run := range runs {
		for _, param := range run.Params {
			value := Text(param.Text())
			if param.Value.Kind == engine.NumberKind {
				value = Number(param.Value.Number)
			}
			table.Set(row, param.Name, value)
			if param.Origin == runlog.FromPoint && !slices.Contains(points, param.Name) {
				points = append(points, param.Name)
			}
		}
		table.Set(row, runColumn, Text(whole.nameOf(run)))
		if name, within := run.Stratum(); within {
			if table.Set(row, stratumColumn, stratumCell(name)); !slices.Contains(points, stratumColumn) {
				points = append(points, stratumColumn)
			}
		}
	}
	s, err := table.open(Plot{Where: where})
	if err != nil {
		return nil, err
	}
	if s.rows = slices.DeleteFunc(s.rows, func(row int) bool { return runs[row].Completed == 0 }); len(s.rows) == 0 {
		return nil, fmt.Errorf("there is nothing to plot: %s finished no replicates", runlog.NameRuns(runs))
	}
	c := &catalogue{sheet: s, runs: runs}
	c.varied = slices.DeleteFunc(points, func(name string) bool { return len(table.split(s.rows, name)) == 1 })
	if !s.identifies(c.varied...) {
		c.varied = append(c.varied, runColumn)
	}
	return c, nil
}

// nameOf returns a run's name, if that is its own.
func (runs Runs) nameOf(run *runlog.Run) string {
	if run.Name == "" || slices.ContainsFunc(runs, func(other *runlog.Run) bool { return other.Number != run.Number && other.Name == run.Name }) {
		return fmt.Sprint("run ", run.Number)
	}
	return run.Name
}

// kept returns the runs that are drawn.
func (c *catalogue) kept() Runs {
	var runs Runs
	for _, row := range c.rows {
		runs = append(runs, c.runs[row])
	}
	return runs
}

// notesOn says what the replicates' ends mean for quantities such as "final.R".
func (c *catalogue) notesOn(ctx context.Context, texts []string) ([]string, error) {
	var quantities []runlog.Quantity
	for _, text := range texts {
		kind, of, _ := strings.Cut(text, ".")
		quantities = append(quantities, runlog.Quantity{Kind: kind, Of: of})
	}
	return analysis.QuantityNotes(ctx, c.kept().wholeRuns(), quantities)
}

// states lists the states that any of the runs has.
func (c *catalogue) states() []string {
	var states []string
	for _, row := range c.rows {
		states = append(states, without(c.runs[row].States, states)...)
	}
	return states
}

func (c *catalogue) chooseKind(p *Plot) Kind {
	if p.States == nil && p.Y != nil && len(without(p.Y, c.states())) == 0 {
		p.States, p.Y = p.Y, nil
	}
	isSweep := c.runs[0].Kind == runlog.Sweep && len(c.kept().wholeRuns()) > 1
	switch {
	case p.Z != "":
		return Heat
	case p.States != nil || p.Band != "" || p.Traces != 0 || !isSweep && p.X == "" && p.Y == nil:
		return Curves
	case len(c.kept().wholeRuns()) == 1 && p.X != stratumColumn || p.Bins != 0 || p.Density:
		return Histogram
	case c.table.hasText(cmp.Or(p.X, c.chooseX(*p))):
		return Bars
	}
	return LinePoints
}

// chooseX prefers a number with many values.
func (c *catalogue) chooseX(p Plot) string {
	free := without(c.varied, p.By, p.Panels, p.Y)
	if len(free) == 0 {
		return runColumn
	}
	merit := func(column string) int {
		if c.table.hasText(column) {
			return 0
		}
		return len(c.table.split(c.rows, column))
	}
	return slices.MaxFunc(free, func(a, b string) int { return merit(a) - merit(b) })
}

// usualQuantity is the size of an outbreak, as near as the states' names tell.
func (c *catalogue) usualQuantity() string {
	states := c.states()
	for _, state := range []string{"R", "I"} {
		if slices.Contains(states, state) {
			return "final." + state
		}
	}
	return "final." + states[len(states)-1]
}

// part adds to p.By, or if the user gave that to p.Panels, whatever else it takes
// to keep the runs apart. Pooling different runs would draw a curve of nothing.
func (c *catalogue) part(p *Plot, axes ...string) {
	spare := &p.By
	if p.By != nil || p.Kind == Heat {
		spare = &p.Panels
	}
	for _, column := range c.varied {
		taken := slices.Concat(axes, p.By, p.Panels)
		if len(c.table.split(c.rows, append(taken, column)...)) > len(c.table.split(c.rows, taken...)) {
			*spare = append(slices.Clip(*spare), column)
		}
	}
}

// cells returns the parameters of a run.
func (c *catalogue) cells(row int, columns []string) []Cell {
	var cells []Cell
	for _, column := range columns {
		if c.table.has(column) {
			cells = append(cells, Cell{column, c.table.at(row, column)})
		}
	}
	return slices.Clip(cells)
}

// values returns a quantity such as "final.R" for each replicate of a run.
func values(ctx context.Context, run *runlog.Run, quantity string, share bool) ([]float64, error) {
	kind, of, _ := strings.Cut(quantity, ".")
	if slices.Contains(runlog.StateKinds, kind) && of == "" {
		return nil, fmt.Errorf(`%s needs a state, as in "%[1]s.%s"`, kind, run.States[len(run.States)-1])
	}
	all, err := run.Values(ctx, runlog.Quantity{Kind: kind, Of: of})
	if err != nil || !share {
		return all, err
	}
	if kind == "peak_time" || kind == "end_time" {
		return nil, fmt.Errorf("share divides counts by the population, and %s is a time", quantity)
	}
	sizes, err := populations(ctx, run)
	for i := range min(len(all), len(sizes)) {
		all[i] /= sizes[i]
	}
	return all, err
}

// populations returns how many agents each replicate began with.
func populations(ctx context.Context, run *runlog.Run) ([]float64, error) {
	var sizes []float64
	for _, state := range run.States {
		counts, err := run.Values(ctx, runlog.Quantity{Kind: "initial", Of: state})
		if err != nil {
			return nil, err
		}
		sizes = append(sizes, make([]float64, max(len(counts)-len(sizes), 0))...)
		for i, count := range counts {
			sizes[i] += count
		}
	}
	return sizes, nil
}

func estimate(values []float64) runlog.Estimate {
	var moments runlog.Moments
	for _, x := range values {
		moments.Add(x)
	}
	return moments.Estimate()
}

func shareLabel(label string, share bool) string {
	if share {
		return label + " / population"
	}
	return label
}

// estimates returns the catalogue with a column for each quantity.
func (c *catalogue) estimates(ctx context.Context, p Plot, quantities []string) (*sheet, error) {
	for _, quantity := range quantities {
		for _, row := range c.rows {
			all, err := values(ctx, c.runs[row], quantity, p.Share)
			if err != nil {
				return nil, err
			}
			e := estimate(all)
			c.table.Set(row, quantity, Value{Number: e.Mean, Low: e.Low, High: e.High})
		}
	}
	s, err := c.table.open(p)
	if err != nil {
		return nil, err
	}
	s.rows = slices.Clone(c.rows)
	s.notes, err = c.notesOn(ctx, quantities)
	return s, err
}

func (c *catalogue) means(ctx context.Context, p Plot) (*sheet, error) {
	if p.Y == nil {
		p.Y = []string{c.usualQuantity()}
	}
	p.X = cmp.Or(p.X, c.chooseX(p))
	quantities := p.Y
	if kind, _, _ := strings.Cut(p.X, "."); !c.table.has(p.X) && (kind != p.X || slices.Contains(runlog.ReplicateKinds, kind)) {
		quantities = append(slices.Clip(quantities), p.X)
	}
	s, err := c.estimates(ctx, p, quantities)
	if err != nil {
		return nil, err
	}
	c.part(&s.Plot, p.X)
	// Series keep the order of the runs, and the points of each go from left to right.
	var sorted []int
	for _, rows := range s.table.split(s.rows, slices.Concat(s.By, s.Panels)...) {
		slices.SortStableFunc(rows, func(a, b int) int { return cmp.Compare(s.table.at(a, p.X).Number, s.table.at(b, p.X).Number) })
		sorted = append(sorted, rows...)
	}
	s.rows, s.xLabel, s.yLabel = sorted, p.X, shareLabel(strings.Join(p.Y, ", "), p.Share)
	return s, nil
}

func (c *catalogue) heat(ctx context.Context, p Plot) (*sheet, error) {
	p.Z = cmp.Or(p.Z, c.usualQuantity())
	p.X = cmp.Or(p.X, c.chooseX(p))
	if p.Y == nil {
		p.Y = []string{c.chooseX(Plot{By: []string{p.X}, Panels: p.Panels})}
	}
	if p.X == runColumn || p.Y[0] == runColumn {
		return nil, errors.New("a heat map needs a sweep over two parameters")
	}
	s, err := c.estimates(ctx, p, []string{p.Z})
	if err != nil {
		return nil, err
	}
	c.part(&s.Plot, p.X, p.Y[0])
	s.Label = cmp.Or(s.Label, shareLabel(p.Z, p.Share))
	return s, s.chooseHeat()
}

func (c *catalogue) distributions(ctx context.Context, p Plot) (*sheet, error) {
	switch {
	case p.X != "" && p.Y != nil:
		return nil, fmt.Errorf("a %s shows the values of x or of y; give one of them", p.Kind)
	case p.Y == nil:
		p.X, p.Y = "", []string{cmp.Or(p.X, c.usualQuantity())}
	}
	if err := cmp.Or(c.table.check("by", p.By...), c.table.check("panels", p.Panels...)); err != nil {
		return nil, err
	}
	c.part(&p)
	replicates, _ := runlog.CountReplicates(c.kept())
	if err := RequireCells(float64(replicates)*float64(len(p.Y)+len(c.varied)), "pick fewer runs with where"); err != nil {
		return nil, err
	}
	table := &Table{}
	for _, row := range c.rows {
		first, cells := table.length, c.cells(row, slices.Concat(c.varied, p.By, p.Panels))
		for _, quantity := range p.Y {
			all, err := values(ctx, c.runs[row], quantity, p.Share)
			if err != nil {
				return nil, err
			}
			for i, x := range all {
				for _, cell := range append(cells, Cell{quantity, Number(x)}) {
					table.Set(first+i, cell.Column, cell.Value)
				}
			}
		}
	}
	s, err := table.open(p)
	if err != nil {
		return nil, err
	}
	s.labelDistribution("replicates")
	s.xLabel = shareLabel(s.xLabel, p.Share)
	s.notes, err = c.notesOn(ctx, p.Y)
	return s, err
}
