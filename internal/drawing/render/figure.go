// Package render draws figures as PNG, SVG, PDF or text, and animations as GIF.
package render

import (
	"errors"
	"fmt"
	"math"
)

// Figure is one or more panels, laid out row by row.
type Figure struct {
	Title  string
	Panels []Panel
	// Caption has paragraphs to stand below an image, if that leaves room for the panels.
	Caption []string
	// Columns, Width and Height (in inches) are chosen when zero.
	Columns       int
	Width, Height float64
}

// Panel is a pair of axes with series, a heat map or both on them.
type Panel struct {
	Title  string
	X, Y   Axis
	Series []Series
	Heat   *Heat
	// MayBeEmpty lets it have nothing to show, as one stratum among many may.
	MayBeEmpty bool
	Marks      []Mark
	// Blank only keeps a place in the grid.
	Blank bool
}

// Mark is an upright line across a panel.
type Mark struct {
	X     float64
	Label string
}

// Axis says how one coordinate is shown.
type Axis struct {
	Label string
	Log   bool
	// Min and Max, when not nil, replace the limits found from the data.
	Min, Max *float64
	// Names, when not empty, label the positions 0, 1, 2 and so on.
	Names []string
	// Hidden leaves out the ticks of an axis whose numbers mean nothing.
	Hidden bool
	// Calendar, when not nil, has the ticks show dates.
	Calendar *Calendar
}

// Style is the way in which a series is drawn.
type Style int

// The styles. Steps hold each value until the next point.
const (
	Line Style = iota
	Points
	LinePoints
	Steps
	Bars
)

// Marker is the shape of a series' points. Without one, that follows from its place in the figure.
type Marker rune

// The markers, as a terminal shows them.
const (
	Dot  Marker = '●'
	Ring Marker = '○'
)

// Series is a sequence of points. One that is not finite, or not positive on a
// logarithmic axis, leaves a gap.
type Series struct {
	Style Style
	X, Y  []float64
	// Low and High, when not nil, bound a band around a line or steps, and
	// error bars on the other styles.
	Low, High []float64
	// Edges, when not nil, bound the bars of a histogram.
	Edges []float64

	// Series of one Group share a colour and an entry in the legend, where their
	// Labels explain the styles. With no Group, Label does Group's work.
	Group, Label string
	// State marks Group as a state's name, which has one colour in all figures.
	State  bool
	Colour *Colour
	Dashed bool
	// Faint draws thinly, for series that only support the others.
	Faint  bool
	Marker Marker
	// BandInText has a terminal show the edges of the band, which it otherwise leaves out.
	BandInText bool
}

// Heat is a value for each cell of a grid: Z[row][column], with NaN for none.
// The axes' Names label the columns and rows.
type Heat struct {
	Label string
	Z     [][]float64
}

// Limits on a figure, which keep a mistake from exhausting memory.
const (
	MaxPanels = 64
	minInches = 2
	maxInches = 40
)

func (f Figure) check() error {
	if len(f.Panels) == 0 {
		return errors.New("there is nothing to plot")
	}
	if len(f.Panels) > MaxPanels {
		return fmt.Errorf("a figure holds at most %d panels, not %d", MaxPanels, len(f.Panels))
	}
	for _, inches := range []float64{f.Width, f.Height} {
		if inches != 0 && !(inches >= minInches && inches <= maxInches) {
			return fmt.Errorf("width and height are in inches, from %d to %d, not %g", minInches, maxInches, inches)
		}
	}
	return nil
}

// grid returns the number of columns and rows of panels.
func (f Figure) grid() (columns, rows int) {
	n := len(f.Panels)
	columns = min(f.Columns, n)
	if columns <= 0 {
		columns = int(math.Ceil(math.Sqrt(float64(n))))
		if n == 3 {
			columns = 3
		}
	}
	return columns, (n + columns - 1) / columns
}

func (s Series) check() error {
	if len(s.X) != len(s.Y) {
		return fmt.Errorf("there are %d values of x but %d of y", len(s.X), len(s.Y))
	}
	if (s.Low != nil || s.High != nil) && (len(s.Low) != len(s.Y) || len(s.High) != len(s.Y)) {
		return fmt.Errorf("there are %d values of y but %d lower and %d upper bounds", len(s.Y), len(s.Low), len(s.High))
	}
	return nil
}

func (s Series) hasLine() bool   { return s.Style == Line || s.Style == LinePoints || s.Style == Steps }
func (s Series) hasPoints() bool { return s.Style == Points || s.Style == LinePoints }
func (s Series) hasBand() bool   { return s.Low != nil && (s.Style == Line || s.Style == Steps) }

// key names what decides the series' colour.
func (s Series) key() string {
	if s.Group != "" {
		return s.Group
	}
	return s.Label
}

func (h *Heat) limits() (low, high float64) {
	low, high = math.Inf(1), math.Inf(-1)
	for _, row := range h.Z {
		for _, z := range row {
			if finite(z) {
				low, high = min(low, z), max(high, z)
			}
		}
	}
	if low == high {
		return widen(low)
	}
	return low, high
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }
