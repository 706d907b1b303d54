package render

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode"
)

// chart is a panel reduced to shapes, which images and terminals draw alike.
type chart struct {
	title  string
	x, y   scale
	heat   *Heat
	traces []trace
	legend []entry
	// yTicks is the number of ticks that the height has room for.
	yTicks int
	blank  bool
}

// point is a position within the axes, which run from 0 to 1.
type point struct{ x, y float64 }

func (p point) inside() bool { return p.x >= -1e-9 && p.x <= 1+1e-9 && p.y >= -1e-9 && p.y <= 1+1e-9 }

// trace holds the shapes of one series.
type trace struct {
	entry
	lines, bands [][]point
	points       []point
	// A bar is two opposite corners, and an error bar its two ends.
	bars, errorBars    [][2]point
	bandInText, isMark bool
}

// entry is a line of the legend: a label, and how its series is drawn.
type entry struct {
	look
	label               string
	style               Style
	band, dashed, faint bool
	marker              Marker
}

// The room left around the data, as a share of its range.
const (
	lineMargin  = 0.03
	pointMargin = 0.04
)

func (f Figure) charts() ([]chart, error) {
	if err := f.check(); err != nil {
		return nil, err
	}
	shared := &looks{byKey: map[string]look{}}
	charts := make([]chart, len(f.Panels))
	for i, panel := range f.Panels {
		// Panels about other things start again from the first colour.
		if !slices.ContainsFunc(f.Panels[i:], shared.knowsAny) {
			shared = &looks{byKey: map[string]look{}}
		}
		if err := charts[i].build(panel, shared); err != nil {
			if len(f.Panels) > 1 {
				err = fmt.Errorf("panel %d: %w", i+1, err)
			}
			return nil, err
		}
	}
	return charts, nil
}

func (c *chart) build(panel Panel, shared *looks) error {
	*c = chart{title: printable(panel.Title), x: newScale(panel.X.printable()), y: newScale(panel.Y.printable()), heat: panel.Heat}
	if c.blank = panel.Blank; c.blank {
		return nil
	}
	if err := c.fit(panel.Series, panel.MayBeEmpty); err != nil {
		return err
	}
	var styles []entry
	for i, s := range panel.Series {
		e := entry{shared.of(s), printable(s.key()), s.Style, s.hasBand(), s.Dashed, s.Faint, s.Marker}
		if s.key() == "" && s.Colour == nil && len(panel.Series) > 1 && (i > 0 || panel.Series[1].key() != "") {
			e.colour = Grey
		}
		c.traces = append(c.traces, c.trace(e, s, barSpans(panel.Series, i)))
		c.legend = addEntry(c.legend, e)
		if s.Group != "" {
			e.look, e.label = look{colour: Grey}, printable(s.Label)
			styles = addEntry(styles, e)
		}
	}
	c.legend = append(c.legend, styles...)
	for _, mark := range panel.Marks {
		e, x := entry{look: look{colour: Grey}, label: printable(mark.Label), dashed: true}, c.x.share(mark.X)
		c.traces, c.legend = append(c.traces, trace{entry: e, lines: [][]point{{{x, 0}, {x, 1}}}, isMark: true}), addEntry(c.legend, e)
	}
	return nil
}

func addEntry(legend []entry, e entry) []entry {
	if e.label == "" || slices.ContainsFunc(legend, func(other entry) bool { return other.label == e.label }) {
		return legend
	}
	return append(legend, e)
}

// fit settles the limits of both axes.
func (c *chart) fit(all []Series, mayBeEmpty bool) error {
	xMargin, yMargin := 0.0, lineMargin
	shown := false
	for i, s := range all {
		if err := s.check(); err != nil {
			return err
		}
		for j := range s.X {
			if c.shows(s, j) {
				shown = true
				c.x.include(s.X[j])
				c.y.include(s.Y[j])
				if s.Low != nil {
					c.y.include(s.Low[j], s.High[j])
				}
			}
		}
		for _, span := range barSpans(all, i) {
			c.x.include(span[:]...)
			c.y.include(0)
		}
		if s.hasPoints() {
			xMargin, yMargin = pointMargin, pointMargin
		}
	}
	if c.heat != nil {
		shown = finite(first(c.heat.limits()))
	}
	switch {
	case !shown && mayBeEmpty:
		c.title += " (nothing to show)"
		c.x.include(1)
		c.y.include(1)
		c.x.Hidden, c.y.Hidden = true, true
	case !shown && (c.x.Log || c.y.Log):
		return errors.New("there is nothing to plot: a logarithmic axis shows only values above 0")
	case !shown:
		return errors.New("there is nothing to plot: the data hold no finite numbers")
	case c.y.Log && slices.ContainsFunc(all, func(s Series) bool { return s.Style == Bars }):
		c.y.low /= 2 // or the lowest bar would have no height
	}
	return errors.Join(c.x.settle("x", xMargin), c.y.settle("y", yMargin))
}

func first(a, _ float64) float64 { return a }

func (c *chart) shows(s Series, i int) bool { return c.x.shows(s.X[i]) && c.y.shows(s.Y[i]) }

func (c *chart) at(x, y float64) point { return point{c.x.share(x), c.y.share(y)} }

func (c *chart) trace(e entry, s Series, spans [][2]float64) trace {
	t := trace{entry: e, bandInText: s.BandInText}
	for _, run := range runs(len(s.X), func(i int) bool { return c.shows(s, i) }) {
		if s.hasLine() {
			t.lines = append(t.lines, c.path(s, s.Y, run))
		}
		if s.hasLine() && !s.hasPoints() && run[1]-run[0] == 1 {
			t.points = append(t.points, c.at(s.X[run[0]], s.Y[run[0]])) // a line of one point would not show
		}
	}
	bounded := func(i int) bool { return s.Low != nil && c.shows(s, i) && finite(s.Low[i]) && finite(s.High[i]) }
	if s.hasBand() {
		for _, run := range runs(len(s.X), bounded) {
			upper := c.path(s, s.High, run)
			slices.Reverse(upper)
			t.bands = append(t.bands, append(c.path(s, s.Low, run), upper...))
		}
	}
	for i, x := range s.X {
		if !c.shows(s, i) {
			continue
		}
		if s.Style == Bars {
			t.bars = append(t.bars, [2]point{c.at(spans[i][0], 0), c.at(spans[i][1], s.Y[i])})
			x = (spans[i][0] + spans[i][1]) / 2
		}
		if s.hasPoints() {
			t.points = append(t.points, c.at(x, s.Y[i]))
		}
		if !s.hasBand() && bounded(i) {
			t.errorBars = append(t.errorBars, [2]point{c.at(x, s.Low[i]), c.at(x, s.High[i])})
		}
	}
	return t
}

// path follows the values ys over a run of the series' points.
func (c *chart) path(s Series, ys []float64, run [2]int) []point {
	var path []point
	for i := run[0]; i < run[1]; i++ {
		if s.Style == Steps && i > run[0] {
			path = append(path, c.at(s.X[i], ys[i-1]))
		}
		path = append(path, c.at(s.X[i], ys[i]))
	}
	if next := run[1]; s.Style == Steps && next < len(s.X) && c.x.shows(s.X[next]) {
		path = append(path, c.at(s.X[next], ys[next-1]))
	}
	return thinned(path)
}

// thinned keeps, of each stretch of a long path that no image could tell apart along
// x, the ends and the extremes. Drawing them all would take minutes.
func thinned(path []point) []point {
	const columns = 2000
	if len(path) <= 4*columns {
		return path
	}
	var kept []point
	for first := 0; first < len(path); {
		low, high, last := first, first, first
		for ; last+1 < len(path) && math.Floor(path[last+1].x*columns) == math.Floor(path[first].x*columns); last++ {
			if path[last+1].y < path[low].y {
				low = last + 1
			} else if path[last+1].y > path[high].y {
				high = last + 1
			}
		}
		for _, i := range slices.Compact([]int{first, min(low, high), max(low, high), last}) {
			kept = append(kept, path[i])
		}
		first = last + 1
	}
	return kept
}

// runs returns the start and end of each stretch of indices that pass the test.
func runs(n int, passes func(int) bool) [][2]int {
	var found [][2]int
	for i := range n {
		switch last := len(found) - 1; {
		case !passes(i):
		case last >= 0 && found[last][1] == i:
			found[last][1]++
		default:
			found = append(found, [2]int{i, i + 1})
		}
	}
	return found
}

// barSpans returns the left and right of each bar of one series, if it has
// bars. Those of a histogram fill their bins; others stand side by side.
func barSpans(all []Series, index int) [][2]float64 {
	s := all[index]
	if s.Style != Bars {
		return nil
	}
	spans := make([][2]float64, len(s.X))
	if s.Edges != nil {
		for i := range spans {
			spans[i] = [2]float64{s.Edges[i], s.Edges[i+1]}
		}
		return spans
	}
	var positions []float64
	var slot, slots float64
	for i, other := range all {
		if other.Style == Bars && other.Edges == nil {
			if i == index {
				slot = slots
			}
			slots++
			positions = append(positions, other.X...)
		}
	}
	width := 0.8 * leastGap(positions) / slots
	for i, x := range s.X {
		left := x + (slot-slots/2)*width
		spans[i] = [2]float64{left, left + width}
	}
	return spans
}

func leastGap(positions []float64) float64 {
	slices.Sort(positions)
	gap := math.Inf(1)
	for i := 1; i < len(positions); i++ {
		if d := positions[i] - positions[i-1]; d > 0 {
			gap = min(gap, d)
		}
	}
	if math.IsInf(gap, 1) {
		return 1
	}
	return gap
}

func (a Axis) printable() Axis {
	a.Label = printable(a.Label)
	a.Names = slices.Clone(a.Names)
	for i, name := range a.Names {
		a.Names[i] = printable(name)
	}
	return a
}

// printable blanks the characters that would break XML or drive a terminal.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if !unicode.IsGraphic(r) {
			return ' '
		}
		return r
	}, text)
}
