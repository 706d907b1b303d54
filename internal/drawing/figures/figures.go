// Package figures decides what to draw of a table or of logged runs. Package
// plot does the drawing.
package figures

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"epish/internal/drawing/render"
)

// Kind is a way to show data.
type Kind string

// The kinds. Curves, Incidence and Tree are for runs and live simulations, and the last three for fits.
const (
	Line       Kind = "line"
	Points     Kind = "points"
	LinePoints Kind = "linepoints"
	Steps      Kind = "steps"
	Bars       Kind = "bars"
	Histogram  Kind = "histogram"
	CCDF       Kind = "ccdf"
	Heat       Kind = "heat"
	Curves     Kind = "curves"
	Incidence  Kind = "incidence"
	Tree       Kind = "tree"
	Fit        Kind = "fit"
	Posterior  Kind = "posterior"
	Chains     Kind = "chains"
)

// Kinds lists the names of the kinds.
var Kinds = []string{"line", "points", "linepoints", "steps", "bars", "histogram", "ccdf", "heat", "curves", "incidence", "tree", "fit", "posterior", "chains"}

func (k Kind) isDistribution() bool { return k == Histogram || k == CCDF }
func (k Kind) isOverTime() bool     { return k == Curves || k == Incidence }
func (k Kind) isOfFit() bool        { return k == Fit || k == Posterior || k == Chains }

// What the band around a mean curve holds.
const (
	Spread   = "spread"   // the middle 90% of the replicates
	Interval = "interval" // the 95% interval of the mean
	NoBand   = "none"
)

// Bands lists the choices of band.
var Bands = []string{Spread, Interval, NoBand}

// Data is a *Table, Runs, Live or a Func.
type Data interface {
	// sheet settles what p leaves open. It gets the sheet below, if p is an overlay.
	sheet(ctx context.Context, p Plot, below *sheet) (*sheet, error)
}

// Plot is some data and how to show them. What is left zero is chosen to suit.
type Plot struct {
	Data Data
	Kind Kind
	// These name columns or, of runs, parameters and quantities.
	X, Z             string
	Y                []string
	Low, High, Error string
	// By gives each of its values a colour, and Panels a panel.
	By, Panels []string
	Where      []Cell

	// These are for runs and live simulations.
	States            []string
	Band              string
	Traces, Replicate int
	Share             bool
	Strata            Strata

	// These are for histograms.
	Bins    int
	Density bool

	Label  string
	Colour *render.Colour
	Dashed *bool

	// These are ignored in an overlay.
	Title        string
	XAxis, YAxis render.Axis
	Overlays     []Plot
}

// Figure draws plots side by side. Its notes say why they may be wrong, and those
// about curves or strata are also the figure's caption, to stay with it.
func Figure(ctx context.Context, plots ...Plot) (figure render.Figure, notes []string, err error) {
	for i, p := range plots {
		sheets, err := p.sheets(ctx)
		var panels []render.Panel
		if err == nil {
			panels, err = p.panels(sheets)
		}
		if err != nil {
			if len(plots) > 1 {
				err = fmt.Errorf("in plots[%d]: %w", i+1, err)
			}
			return figure, nil, err
		}
		for _, s := range sheets {
			for _, note := range s.notes {
				if len(plots) > 1 {
					note = cmp.Or(p.Title, fmt.Sprint("plot ", i+1)) + ": " + note
				}
				if notes = append(notes, note); s.captioned {
					figure.Caption = append(figure.Caption, note)
				}
			}
		}
		if len(plots) == 1 && len(panels) > 1 {
			figure.Title, p.Title = p.Title, ""
		}
		if len(plots) == 1 {
			figure.Columns = sheets[0].columns
		} else {
			panels = slices.DeleteFunc(panels, func(panel render.Panel) bool { return panel.Blank })
		}
		for _, panel := range panels {
			panel.Title = joined(p.Title, panel.Title)
			figure.Panels = append(figure.Panels, panel)
		}
	}
	return figure, notes, nil
}

// sheets returns the plot's own, and then those of its overlays.
func (p Plot) sheets(ctx context.Context) ([]*sheet, error) {
	base, err := p.open(ctx, nil)
	if err != nil {
		return nil, err
	}
	sheets := []*sheet{base}
	for i, overlay := range p.Overlays {
		s, err := overlay.open(ctx, base)
		if err != nil {
			return nil, fmt.Errorf("in overlay %d: %w", i+1, err)
		}
		sheets = append(sheets, s)
	}
	if base.calendar == nil && !p.XAxis.Log {
		base.calendar = sharedCalendar(sheets)
	}
	if len(sheets) > 1 {
		err = base.makeRoomFor(sheets[1:])
	}
	return sheets, err
}

func (p Plot) panels(sheets []*sheet) ([]render.Panel, error) {
	base := sheets[0]
	var panels []render.Panel
	for _, rows := range base.table.split(base.rows, base.Panels...) {
		if len(panels) == render.MaxPanels {
			return nil, fmt.Errorf("there would be over %d panels; pick some with where", render.MaxPanels)
		}
		c := &canvas{Panel: render.Panel{Title: base.table.label(rows[0], base.Panels), X: p.XAxis, Y: base.YAxis, MayBeEmpty: len(base.strata) > 1}}
		c.X.Label, c.Y.Label = cmp.Or(c.X.Label, base.xLabel), cmp.Or(c.Y.Label, base.yLabel)
		c.X.Calendar = base.calendar
		for _, s := range sheets {
			if err := s.draw(c, s.rowsIn(base, rows)); err != nil {
				return nil, err
			}
		}
		panels = append(panels, c.Panel)
	}
	return panels, nil
}

func (p Plot) open(ctx context.Context, below *sheet) (*sheet, error) {
	if below != nil && p.Dashed == nil {
		p.Dashed = new(true)
	}
	if _, isRuns := p.Data.(Runs); !isRuns && p.Kind.isOfFit() {
		return nil, notAFit(p.Kind)
	}
	s, err := p.Data.sheet(ctx, p, below)
	if err != nil {
		return nil, err
	}
	errorBars := p.Low != "" || p.High != "" || p.Error != ""
	switch {
	case (p.Bins != 0 || p.Density) && s.Kind != Histogram:
		return nil, errors.New(`bins and density are for kind = "histogram"`)
	case p.Z != "" && s.Kind != Heat:
		return nil, errors.New(`z is for kind = "heat"`)
	case errorBars && (s.Kind == Heat || s.Kind.isDistribution() || len(s.Y) != 1):
		return nil, errors.New("low, high and error are for one column y, drawn as lines, points or bars")
	case (p.Low == "") != (p.High == "") || p.Low != "" && p.Error != "":
		return nil, errors.New("give both low and high, or else error alone")
	}
	return s, nil
}

func notAFit(kind Kind) error {
	if kind == Fit {
		return errors.New(`kind = "fit" is for a fit, or forecasts from one, with no options for states or outcomes`)
	}
	return fmt.Errorf("kind = %q is for a fit; plot what epi.fit returns", kind)
}

// makeRoomFor changes how a sheet is drawn so that it can be told from its overlays.
func (s *sheet) makeRoomFor(overlays []*sheet) error {
	if s.Kind == Heat || s.Kind == Tree || slices.ContainsFunc(overlays, func(o *sheet) bool { return o.Kind == Heat || o.Kind == Tree }) {
		return errors.New("a heat map or a tree cannot have an overlay, or be one")
	}
	if s.kindChosen && s.Kind == LinePoints {
		s.Kind = Points
	}
	if slices.ContainsFunc(overlays, func(o *sheet) bool { return o.Label != "" }) {
		s.Label = cmp.Or(s.Label, s.noun)
	}
	return nil
}
