package figures

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"epish/internal/drawing/render"
)

// sheet is a plot of a table in which nothing is left open.
type sheet struct {
	Plot
	table *Table
	// rows are those that Where keeps.
	rows           []int
	xLabel, yLabel string
	// noun is what the legend calls the sheet beside its overlays.
	noun string
	// kindChosen says that the user gave no Kind.
	kindChosen bool
	// traces holds single replicates, in the same columns and "replicate".
	traces *Table
	// tree is the whole panel of a Tree.
	tree *render.Panel
	// finished has the panels of a fit or a forecast, by row, and columns how many must stand side by side, or 0.
	finished []finished
	columns  int
	// marker tells an overlay's observations from those that were fitted.
	marker render.Marker
	// calendar is not nil if x shows dates.
	calendar *render.Calendar
	// notes say why what it shows may be wrong.
	notes []string
	// captioned says that the notes must stay with the picture.
	captioned bool
	// strata are those that it shows of runs, if they are split.
	strata []string
}

// Columns that have a meaning of their own.
const (
	timeColumn  = "t"
	stateColumn = "state"
	meanColumn  = "mean"
	// rowColumn stands in where no column is left for x.
	rowColumn = "index"
)

func (t *Table) sheet(_ context.Context, p Plot, below *sheet) (*sheet, error) {
	if p.Kind.isOverTime() || p.Kind == Tree || p.Strata.given() || p.States != nil || p.Band != "" || p.Traces != 0 || p.Replicate != 0 || p.Share {
		return nil, errors.New("curves, incidence, trees, states, strata, band, traces, replicate and share are for runs; for a table, name columns with x, y and by")
	}
	if t.length == 0 {
		return nil, errors.New("there is nothing to plot: the table is empty")
	}
	if p.Kind == "" && p.Z != "" {
		p.Kind = Heat
	}
	s, err := t.open(p)
	if err != nil {
		return nil, err
	}
	if below != nil {
		s.follow(below)
	}
	switch {
	case s.Kind == Heat:
		return s, s.chooseHeat()
	case s.Kind.isDistribution():
		return s, s.chooseDistribution()
	}
	return s, s.chooseXY(below)
}

// open checks the columns that p names.
func (t *Table) open(p Plot) (*sheet, error) {
	err := cmp.Or(t.check("x", p.X), t.check("y", p.Y...), t.check("z", p.Z), t.check("by", p.By...), t.check("panels", p.Panels...),
		t.check("low", p.Low), t.check("high", p.High), t.check("error", p.Error))
	if err != nil {
		return nil, err
	}
	rows, err := t.matching(p.Where)
	return &sheet{Plot: p, table: t, rows: rows, noun: "data", kindChosen: p.Kind == ""}, err
}

// follow has an overlay use the columns that the sheet below does, where it has them.
func (s *sheet) follow(below *sheet) {
	shared := func(columns []string) []string {
		return slices.DeleteFunc(slices.Clone(columns), func(column string) bool { return !s.table.has(column) })
	}
	if s.X == "" && s.table.has(below.X) && !s.Kind.isDistribution() {
		s.X = below.X
	}
	if s.By == nil {
		s.By = shared(below.By)
	}
	if states := shared(below.States); s.Y == nil && len(states) > 0 {
		s.Y = states
	}
	if s.Panels = shared(below.Panels); below.finished != nil && s.Kind == "" && s.Y != nil && len(without(s.Y, below.States)) == 0 {
		s.Kind, s.marker, s.Label = Points, render.Ring, cmp.Or(s.Label, "more data")
		if len(s.By) == 0 {
			s.Colour = cmp.Or(s.Colour, new(render.Ink))
		}
	}
}

// free returns the columns that have no part yet, of text and of numbers.
func (s *sheet) free() (texts, numbers []string) {
	taken := slices.Concat([]string{s.X, s.Z, s.Low, s.High, s.Error}, s.Y, s.By, s.Panels)
	for _, cell := range s.Where {
		taken = append(taken, cell.Column)
	}
	for _, column := range without(s.table.names, taken) {
		if s.table.hasText(column) {
			texts = append(texts, column)
		} else {
			numbers = append(numbers, column)
		}
	}
	return texts, numbers
}

// identifies reports whether no two rows agree in all of some columns.
func (s *sheet) identifies(columns ...string) bool {
	return len(s.table.split(s.rows, slices.Concat(columns, s.By, s.Panels)...)) == len(s.rows)
}

func (s *sheet) chooseXY(below *sheet) error {
	if _, numbers := s.free(); s.Y == nil && slices.Contains(numbers, meanColumn) {
		s.Y = []string{meanColumn}
	}
	if slices.Equal(s.Y, []string{meanColumn}) && s.Low+s.High+s.Error == "" && s.table.has("low") && s.table.has("high") {
		s.Low, s.High = "low", "high"
	}
	if s.X == "" {
		s.X = s.chooseX()
	}
	texts, numbers := s.free()
	if s.Y == nil {
		if s.Y = numbers; len(numbers) == 0 {
			return fmt.Errorf("no column of numbers is left for y; the columns are %s", strings.Join(s.table.names, ", "))
		}
	}
	if s.By == nil && !s.identifies(s.X) {
		s.By = texts
	}
	s.xLabel, s.yLabel = s.X, strings.Join(s.Y, ", ")
	if s.X == timeColumn {
		s.xLabel = "time"
	}
	if s.Kind == "" {
		s.Kind = s.chooseKind(below != nil)
	}
	return nil
}

func (s *sheet) chooseX() string {
	switch texts, numbers := s.free(); {
	case slices.Contains(numbers, timeColumn):
		return timeColumn
	case len(texts) > 0 && texts[0] == s.table.names[0] && s.identifies(texts[0]):
		return texts[0]
	case len(numbers) > 1 || len(numbers) == 1 && s.Y != nil:
		return numbers[0]
	case len(texts) > 0:
		return texts[0]
	}
	name := rowColumn
	for s.table.has(name) {
		name += " "
	}
	for _, rows := range s.table.split(s.rows, slices.Concat(s.By, s.Panels)...) {
		for i, row := range rows {
			s.table.Set(row, name, Number(float64(i+1)))
		}
	}
	return name
}

func (s *sheet) chooseKind(overlay bool) Kind {
	const fewPoints = 30
	switch {
	case s.table.hasText(s.X) && overlay:
		return Points
	case s.table.hasText(s.X):
		return Bars
	}
	longest := 0
	for _, rows := range s.table.split(s.rows, slices.Concat(s.By, s.Panels)...) {
		xs, _ := s.table.numbers(rows, s.X) // it has no text
		if xs = slices.DeleteFunc(xs, math.IsNaN); !isMonotonic(xs) {
			return Points
		}
		longest = max(longest, len(xs))
	}
	if longest <= fewPoints && !overlay && s.X != timeColumn {
		return LinePoints
	}
	return Line
}

func isMonotonic(xs []float64) bool {
	return slices.IsSorted(xs) || slices.IsSortedFunc(xs, func(a, b float64) int { return cmp.Compare(b, a) })
}

func (s *sheet) chooseDistribution() error {
	if s.X != "" && s.Y != nil {
		return fmt.Errorf("a %s shows the values of x or of y; give one of them", s.Kind)
	}
	texts, numbers := s.free()
	switch {
	case s.X != "":
		s.X, s.Y = "", []string{s.X}
	case s.Y == nil && slices.Contains(numbers, "value"):
		s.Y = []string{"value"}
	case s.Y == nil && len(numbers) == 0:
		return fmt.Errorf("a %s needs a column of numbers; the columns are %s", s.Kind, strings.Join(s.table.names, ", "))
	case s.Y == nil:
		s.Y = numbers
	}
	if s.By == nil && len(texts) > 0 && !s.identifies(texts...) {
		s.By = texts
	}
	s.labelDistribution("count")
	return nil
}

func (s *sheet) labelDistribution(counted string) {
	switch s.xLabel = strings.Join(s.Y, ", "); {
	case s.Kind == CCDF:
		s.yLabel = "share above"
	case s.Density:
		s.yLabel = "density"
	default:
		s.yLabel = counted
	}
}

func (s *sheet) chooseHeat() error {
	if len(s.Y) > 1 || s.By != nil {
		return errors.New("a heat map has one column for each of x, y and z, and no by; use panels for more")
	}
	s.Y = append(slices.Clone(s.Y), "")[:1]
	for _, column := range []*string{&s.X, &s.Y[0], &s.Z} {
		texts, numbers := s.free()
		left := without(s.table.names, without(s.table.names, texts, numbers))
		if *column == "" && len(left) == 0 {
			return fmt.Errorf("a heat map needs columns for x, y and z; the columns are %s", strings.Join(s.table.names, ", "))
		}
		if *column == "" {
			*column = left[0]
		}
	}
	s.xLabel, s.yLabel = s.X, s.Y[0]
	return nil
}

// rowsIn returns the sheet's rows that belong in the panel of some rows of base.
func (s *sheet) rowsIn(base *sheet, panel []int) []int {
	if s == base {
		return panel
	}
	return s.table.agreeing(s.rows, base.table, panel[0], base.Panels)
}

// agreeing returns the rows that match a row of another table, in those of some columns that t has.
func (t *Table) agreeing(rows []int, other *Table, row int, columns []string) []int {
	for _, column := range columns {
		if t.has(column) {
			wanted := other.at(row, column).String()
			rows = slices.DeleteFunc(slices.Clone(rows), func(row int) bool { return t.at(row, column).String() != wanted })
		}
	}
	return rows
}
