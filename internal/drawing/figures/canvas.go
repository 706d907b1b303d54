package figures

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"epish/internal/drawing/render"
	"epish/internal/results/runlog"
)

// canvas is a panel that is being filled.
type canvas struct {
	render.Panel
	// groups are those of the first sheet, which its overlays follow.
	groups []group
	// A closed one takes no overlay, and none draws the columns that have panels elsewhere.
	closed    bool
	elsewhere []string
}

// group is a series with the rows that it shows.
type group struct {
	series render.Series
	table  *Table
	rows   []int
}

const mostSeries = 100

var styles = map[Kind]render.Style{Points: render.Points, LinePoints: render.LinePoints, Steps: render.Steps, Bars: render.Bars}

func (s *sheet) draw(c *canvas, rows []int) error {
	switch f, isFunc := s.Data.(Func); {
	case c.closed:
		return nil
	case s.finished != nil:
		s.drawFinished(c, rows[0])
		return nil
	case isFunc && c.groups != nil:
		return f.drawOver(c, s)
	case s.tree != nil:
		c.Series, c.Y.Hidden = s.tree.Series, true
		return nil
	case s.Kind == Heat:
		return s.drawHeat(c, rows)
	case len(rows) == 0:
		return nil
	}
	parts := s.table.split(rows, s.By...)
	if len(parts)*len(s.Y) > mostSeries {
		return fmt.Errorf("there would be %d series, and the most is %d; choose other columns for y and by, or pick rows with where",
			len(parts)*len(s.Y), mostSeries)
	}
	edges, err := s.binEdges(c, rows)
	if err != nil {
		return err
	}
	var groups []group
	for _, y := range without(s.Y, c.elsewhere) {
		for _, part := range parts {
			series, err := s.series(c, part, y, edges)
			if err != nil {
				return err
			}
			s.dress(c, &series, part[0], y)
			groups = append(groups, group{series, s.table, part})
			c.Series = append(c.Series, series)
		}
	}
	s.drawTraces(c, groups)
	if c.groups == nil {
		c.groups = groups
	}
	return nil
}

// dress names and colours a series.
func (s *sheet) dress(c *canvas, series *render.Series, row int, y string) {
	series.Group, series.Label, series.Colour = s.table.label(row, s.By), s.Label, s.Colour
	series.Dashed, series.Marker = s.Dashed != nil && *s.Dashed, s.marker
	series.State = slices.Equal(s.By, []string{stateColumn}) && len(s.Y) == 1
	namesGroup := slices.ContainsFunc(c.groups, func(g group) bool { return g.series.Group == y })
	if len(without(s.Y, c.elsewhere)) > 1 || namesGroup && series.Group == "" {
		series.Group = joined(y, series.Group)
	}
	if state := s.stateOf(y); state != "" && s.Colour == nil && len(s.By) == 0 && c.groups == nil {
		series.Colour = &render.StateColours([]string{state})[0]
	}
}

// stateOf returns the state that y alone among the sheet's columns is about, or "".
func (s *sheet) stateOf(y string) string {
	kind, state, _ := strings.Cut(y, ".")
	rival := func(other string) bool { return other != y && strings.HasSuffix(other, "."+state) }
	switch {
	case render.IsUsualState(y):
		return y
	case slices.Contains(runlog.StateKinds, kind) && !slices.ContainsFunc(s.Y, rival):
		return state
	}
	return ""
}

// binEdges returns the bins that a panel's histograms share.
func (s *sheet) binEdges(c *canvas, rows []int) ([]float64, error) {
	if s.Kind != Histogram {
		return nil, nil
	}
	var all []float64
	for _, y := range s.Y {
		values, err := s.table.numbers(rows, y)
		if err != nil {
			return nil, err
		}
		all = append(all, values...)
	}
	return render.BinEdges(all, s.Bins, c.X.Log)
}

func (s *sheet) series(c *canvas, rows []int, y string, edges []float64) (render.Series, error) {
	ys, err := s.table.numbers(rows, y)
	switch {
	case err != nil:
		return render.Series{}, err
	case s.Kind == Histogram:
		return render.Histogram(ys, edges, s.Density), nil
	case s.Kind == CCDF:
		return render.CCDF(ys), nil
	case s.Kind == Bars && len(s.table.split(rows, s.X)) < len(rows):
		return render.Series{}, s.repeated(s.X)
	}
	series := render.Series{Style: styles[s.Kind], Y: ys}
	if series.X, err = s.positions(c, rows); err != nil {
		return series, err
	}
	series.Low, series.High, err = s.bounds(rows, y)
	return series, err
}

func (s *sheet) repeated(columns string) error {
	return fmt.Errorf("several rows have the same %s, and one would hide the others; part them with by or panels, or average them first", columns)
}

// positions reads x, and gives each date or other text a place along the axis.
func (s *sheet) positions(c *canvas, rows []int) ([]float64, error) {
	if c.X.Calendar != nil && s.dates() != nil {
		return s.placeDates(c.X.Calendar, rows), nil
	}
	if named := c.X.Names != nil || c.groups == nil && s.table.hasText(s.X); !named {
		return s.table.numbers(rows, s.X)
	}
	return placeNames(&c.X, s.table, rows, s.X)
}

func placeNames(axis *render.Axis, t *Table, rows []int, column string) ([]float64, error) {
	const mostNames = 1000
	places := make([]float64, len(rows))
	for i, row := range rows {
		name := t.at(row, column).String()
		if !slices.Contains(axis.Names, name) {
			axis.Names = append(axis.Names, name)
		}
		if len(axis.Names) > mostNames {
			return nil, fmt.Errorf("the column %s has over %d different values, too many for an axis to name", column, mostNames)
		}
		places[i] = float64(slices.Index(axis.Names, name))
	}
	return places, nil
}

// bounds returns the ends of the intervals of y, or nil if it has none.
func (s *sheet) bounds(rows []int, y string) (low, high []float64, err error) {
	if s.Low != "" {
		if low, err = s.table.numbers(rows, s.Low); err == nil {
			high, err = s.table.numbers(rows, s.High)
		}
		return low, high, err
	}
	halves, err := s.table.numbers(rows, s.Error)
	if err != nil {
		return nil, nil, err
	}
	for i, row := range rows {
		v := s.table.at(row, y)
		if s.Error != "" {
			v.Low, v.High = v.Number-halves[i], v.Number+halves[i]
		}
		low, high = append(low, v.Low), append(high, v.High)
	}
	if !slices.ContainsFunc(low, func(x float64) bool { return !math.IsNaN(x) }) {
		return nil, nil, nil
	}
	return low, high, nil
}

// drawTraces adds each group's single replicates, as one thin line with gaps.
func (s *sheet) drawTraces(c *canvas, groups []group) {
	if s.traces == nil {
		return
	}
	all, _ := s.traces.matching(nil)
	for _, g := range groups {
		thin := render.Series{Group: g.series.Group, State: g.series.State, Colour: g.series.Colour, Faint: true}
		rows := s.traces.agreeing(all, s.table, g.rows[0], slices.Concat(s.By, s.Panels))
		for _, replicate := range s.traces.split(rows, replicateColumn) {
			for _, row := range replicate {
				thin.X, thin.Y = append(thin.X, s.traces.at(row, s.X).Number), append(thin.Y, s.traces.at(row, s.Y[0]).Number)
			}
			thin.X, thin.Y = append(thin.X, math.NaN()), append(thin.Y, math.NaN())
		}
		c.Series = append(c.Series, thin)
	}
}

func (s *sheet) drawHeat(c *canvas, rows []int) error {
	if len(s.table.split(rows, s.X, s.Y[0])) < len(rows) {
		return s.repeated(s.X + " and " + s.Y[0])
	}
	zs, err := s.table.numbers(rows, s.Z)
	if err != nil {
		return err
	}
	var places [2][]float64
	for i, axis := range []*render.Axis{&c.X, &c.Y} {
		column := []string{s.X, s.Y[0]}[i]
		sorted := slices.Clone(rows)
		slices.SortStableFunc(sorted, func(a, b int) int { return cmp.Compare(s.table.at(a, column).Number, s.table.at(b, column).Number) })
		if _, err := placeNames(axis, s.table, sorted, column); err != nil {
			return err
		}
		places[i], _ = placeNames(axis, s.table, rows, column) // all are placed by now
	}
	c.Heat = &render.Heat{Label: cmp.Or(s.Label, s.Z)}
	for range c.Y.Names {
		c.Heat.Z = append(c.Heat.Z, slices.Repeat([]float64{math.NaN()}, len(c.X.Names)))
	}
	for i, z := range zs {
		c.Heat.Z[int(places[1][i])][int(places[0][i])] = z
	}
	return nil
}
