package figures

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"epish/internal/base/lists"
	"epish/internal/base/spell"
	"epish/internal/drawing/render"
	"epish/internal/fitting/fit"
	"epish/internal/results/posterior"
	"epish/internal/results/runlog"
)

// observedColumn tells apart the panels of a fit or a forecast.
const observedColumn = "observed"

// finished is a panel whose series need no table.
type finished struct {
	render.Panel
	// column is the observed one that it shows over time. Only such a panel takes overlays.
	column string
}

// finishedSheet has a row for each panel.
func finishedSheet(p Plot, panels []finished) *sheet {
	p.X, p.Panels = timeColumn, []string{observedColumn}
	s := &sheet{Plot: p, table: &Table{}, finished: panels, xLabel: "time", noun: "fit"}
	for row, panel := range panels {
		s.table.Set(row, observedColumn, Text(cmp.Or(panel.column, fmt.Sprint("panel ", row+1))))
		if s.rows = append(s.rows, row); panel.column != "" {
			s.States = append(s.States, panel.column) // which overlays look for among their columns
		}
	}
	return s
}

func (s *sheet) drawFinished(c *canvas, row int) {
	panel := s.finished[row]
	c.Title, c.Series, c.Marks, c.Blank = panel.Title, slices.Clone(panel.Series), panel.Marks, panel.Blank
	c.X.Label, c.Y.Label = cmp.Or(s.XAxis.Label, panel.X.Label, s.xLabel), cmp.Or(s.YAxis.Label, panel.Y.Label)
	if c.closed = panel.column == ""; c.closed {
		c.X.Calendar = nil
		return
	}
	var span render.Series
	for _, series := range panel.Series {
		span.X = append(span.X, series.X...)
	}
	c.groups, c.elsewhere = []group{{span, s.table, []int{row}}}, without(s.States, []string{panel.column})
}

// asksForMore reports whether p has an option that only ordinary runs and tables take.
func (p *Plot) asksForMore() bool {
	return p.X+p.Z+p.Band != "" || p.By != nil || p.Panels != nil || p.States != nil || p.Strata.given() ||
		p.Traces+p.Replicate+p.Bins != 0 || p.Share || p.Density
}

// pick returns the indices of the names chosen, or of all.
func pick(noun string, chosen, names []string) (indices []int, err error) {
	if chosen == nil {
		chosen = names
	}
	for _, name := range chosen {
		if !slices.Contains(names, name) {
			return nil, fmt.Errorf("in y: %w", spell.Unknown(noun, name, names))
		}
		if i := slices.Index(names, name); !slices.Contains(indices, i) {
			indices = append(indices, i)
		}
	}
	return indices, nil
}

func columnNames(data *fit.Data) []string {
	return lists.Map(data.Columns, func(c fit.Column) string { return c.Name })
}

// fitSheet draws runs of which one is a fit.
func (runs Runs) fitSheet(ctx context.Context, p Plot, below *sheet) (*sheet, error) {
	switch {
	case len(runs) > 1 || below != nil:
		return nil, errors.New("a fit is drawn by itself; give other data as its overlay, or set them side by side with epi.figure")
	case p.Kind != "" && !p.Kind.isOfFit() || p.asksForMore() || p.Where != nil:
		return nil, errors.New(`a fit is drawn as kind = "fit", "posterior" or "chains", and y picks its columns or parameters; ` +
			"for states and outcomes plot a forecast, and for anything else fit:draws()")
	}
	f, err := posterior.Read(ctx, runs[0])
	if err != nil {
		return nil, err
	}
	var s *sheet
	if p.Kind == Posterior || p.Kind == Chains {
		s, err = parameterSheet(f, p)
	} else {
		s, err = dataSheet(ctx, &f.Data, f, nil, p)
	}
	if note := f.Unfinished(); err == nil && note != "" {
		s.notes, s.captioned = append(s.notes, note), true
	}
	return s, err
}

// sharedData returns the data that all the runs are forecasts from, or nil.
func (runs Runs) sharedData() *fit.Data {
	if !lists.All(runs, func(run *runlog.Run) bool { return run.IsForecast() && run.Fit.DataHash() == runs[0].Fit.DataHash() }) {
		return nil
	}
	return &runs[0].Fit.Data
}

// showsForecast reports whether the runs are forecasts, of which p asks nothing that an ordinary plot shows.
func (runs Runs) showsForecast(p *Plot, below *sheet) bool {
	data := runs.sharedData()
	if data == nil || below != nil || p.asksForMore() {
		return false
	}
	return p.Kind == Fit || p.Kind == "" && len(without(p.Y, without(columnNames(data), runs[0].States))) == 0
}

func (runs Runs) forecastSheet(ctx context.Context, p Plot) (*sheet, error) {
	c, err := runs.catalogue(p.Where)
	if err != nil {
		return nil, err
	}
	runs = c.kept()
	var sources []*runlog.Run
	for _, run := range runs {
		source, err := run.FitOf(ctx)
		if err != nil {
			return nil, err
		}
		sources = append(sources, source)
	}
	var (
		f     *posterior.Fit
		notes []string
	)
	if slices.Contains(sources, nil) {
		notes = []string{"the fit has been deleted, so its band is not drawn"}
	} else if lists.All(sources, func(run *runlog.Run) bool { return run.Number == sources[0].Number }) {
		if f, err = posterior.Read(ctx, sources[0]); err != nil {
			return nil, err
		}
	}
	s, err := dataSheet(ctx, runs.sharedData(), f, runs, p)
	if err == nil {
		s.notes = append(s.notes, notes...)
	}
	return s, err
}

// dataSheet draws each column over its fitted band, if there is a fit, and then any forecasts.
func dataSheet(ctx context.Context, data *fit.Data, f *posterior.Fit, forecasts Runs, p Plot) (*sheet, error) {
	columns, err := pick("observed column", p.Y, columnNames(data))
	if err != nil {
		return nil, err
	}
	var (
		panels []finished
		notes  []string
	)
	for _, i := range columns {
		panel := timePanel{column: data.Columns[i].Name}
		if f != nil {
			panel.addFit(f.Band(i), cmp.Or(p.Label, "fit"), p.Colour, forecasts != nil)
		}
		for variant, run := range forecasts {
			prediction, err := posterior.Predict(ctx, run, panel.column)
			if err != nil {
				return nil, err
			}
			if prediction.Note != "" {
				notes = append(notes, prediction.Note)
			}
			label, colour := forecasts.nameOf(run), new(render.PaletteColour(variant))
			if len(forecasts) == 1 && run.Kind != runlog.Compare {
				label, colour = "forecast", cmp.Or(p.Colour, colour)
			}
			panel.addForecast(prediction, label, colour, data.End())
		}
		panels = append(panels, panel.finish(data, i)...)
		if last := len(data.Times) - 1; math.IsInf(data.End(), 1) && f != nil {
			panels = append(panels, finalPanel(panel.column, float64(data.Columns[i].Values[last]), f.Simulated(i, last))...)
		}
	}
	if panels == nil {
		return nil, errors.New("there is nothing to plot: the log has no simulations of the fit yet")
	}
	s := finishedSheet(p, panels)
	s.useDatesOf(data)
	s.notes, s.captioned = notes, notes != nil
	return s, nil
}

// timePanel gathers the bands of one column.
type timePanel struct {
	column string
	bands  []render.Series
	marks  []render.Mark
	// last is the end of the fitted band, from which forecasts are drawn.
	last posterior.Band
}

func bandSeries(band posterior.Band, label string, colour *render.Colour) render.Series {
	series := render.Series{X: band.Times, Y: band.Median, Low: band.Low, High: band.High, Label: label, Colour: colour, BandInText: true}
	if lists.Count(band.Times, func(t float64) bool { return !math.IsInf(t, 1) }) == 1 {
		series.Style = render.Points // with an error bar, as a band would have no width
	}
	return series
}

func (t *timePanel) addFit(band posterior.Band, label string, colour *render.Colour, forecast bool) {
	if lists.All(band.Median, math.IsNaN) {
		return
	}
	if colour = cmp.Or(colour, new(render.PaletteColour(0))); forecast {
		colour = new(render.Grey)
	}
	last := len(band.Times) - 1
	t.last.Add(band.Times[last], band.Median[last], band.Low[last], band.High[last])
	t.bands = append(t.bands, bandSeries(band, label, colour))
}

func (t *timePanel) addForecast(prediction posterior.Prediction, label string, colour *render.Colour, start float64) {
	var band posterior.Band
	for i, time := range t.last.Times {
		band.Add(time, t.last.Median[i], t.last.Low[i], t.last.High[i])
	}
	prediction.Extend(&band)
	t.bands, t.marks = append(t.bands, bandSeries(band, label, colour)), []render.Mark{{X: start, Label: "forecast begins"}}
}

// finish adds the data. It returns no panel if their only row is the end of the outbreak.
func (t *timePanel) finish(data *fit.Data, column int) []finished {
	if math.IsInf(float64(data.Times[0]), 1) {
		return nil
	}
	toFloats := func(numbers []fit.Number) []float64 {
		return lists.Map(numbers, func(x fit.Number) float64 { return float64(x) })
	}
	points := render.Series{
		Style: render.Points, X: toFloats(data.Times), Y: toFloats(data.Columns[column].Values), Label: "data", Colour: new(render.Ink), Marker: render.Dot,
	}
	panel := render.Panel{Y: render.Axis{Label: t.column}, Series: append(t.bands, points), Marks: t.marks}
	if t.bands != nil {
		panel.Y.Label += " (median, middle 95%)"
	}
	return []finished{{panel, t.column}}
}

// finalPanel shows a value at the end of the outbreak among the simulated ones, or is none if either is lacking.
func finalPanel(column string, observed float64, simulated []float64) []finished {
	margin := math.Ceil(math.Abs(observed) / 10) // or an exact match would fill the panel
	edges, err := render.BinEdges(append(slices.Clone(simulated), observed-margin, observed+margin), 0, false)
	if err != nil || len(simulated) == 0 || math.IsNaN(observed) {
		return nil
	}
	bars := render.Histogram(simulated, edges, false)
	bars.Label, bars.Colour = "simulated", new(render.PaletteColour(0))
	return []finished{{Panel: render.Panel{
		X: render.Axis{Label: column + " at the end"}, Y: render.Axis{Label: "simulations"},
		Series: []render.Series{bars}, Marks: []render.Mark{{X: observed, Label: "observed"}},
	}}}
}
