package render

import (
	"math"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"epish/internal/base/lists"
)

var (
	markers = []draw.GlyphDrawer{
		draw.CircleGlyph{}, draw.BoxGlyph{}, draw.PyramidGlyph{}, draw.RingGlyph{},
		draw.SquareGlyph{}, draw.TriangleGlyph{}, draw.CrossGlyph{},
	}
	// spareDashes tell series apart once every colour is in use.
	spareDashes = [][]vg.Length{nil, {1.5, 1.5}, {6, 2, 1.5, 2}}
)

// Plot draws the chart's data. It implements gonum's plot.Plotter.
func (c *chart) Plot(area draw.Canvas, _ *plot.Plot) {
	if c.heat != nil {
		c.drawHeat(area)
	} else {
		c.drawGridLines(area)
	}
	for _, t := range c.traces {
		t.drawAreas(area)
	}
	for _, t := range c.traces {
		t.drawMarks(area)
	}
}

func (c *chart) drawGridLines(area draw.Canvas) {
	for _, t := range c.y.ticks(c.yTicks) {
		if share := c.y.share(t.at); t.label != "" && share > 0.001 {
			area.StrokeLine2(draw.LineStyle{Color: paleGrey, Width: 0.5}, area.Min.X+0.5, area.Y(share), area.Max.X, area.Y(share))
		}
	}
}

func (t trace) draw(area draw.Canvas) {
	t.drawAreas(area)
	t.drawMarks(area)
}

func (t trace) drawAreas(area draw.Canvas) {
	for _, band := range t.bands {
		area.FillPolygon(t.colour.withAlpha(0x38), area.ClipPolygonXY(onCanvas(area, band...)))
	}
	for _, bar := range t.bars {
		outline := area.ClipPolygonXY(onCanvas(area, corners(bar[0], bar[1])...))
		if len(outline) > 0 && bar[0].y != bar[1].y {
			area.FillPolygon(t.colour.withAlpha(0x99), outline)
			area.StrokeLines(draw.LineStyle{Color: t.colour, Width: 0.5}, append(outline, outline[0]))
		}
	}
}

func (t trace) drawMarks(area draw.Canvas) {
	line := draw.LineStyle{Color: t.colour, Width: 1.5, Dashes: spareDashes[t.rank/len(otherColours)%len(spareDashes)]}
	marker := draw.GlyphStyle{Color: t.colour, Radius: 2.6, Shape: markers[t.rank%len(markers)]}
	switch t.marker {
	case Dot:
		marker.Shape = draw.CircleGlyph{}
	case Ring:
		marker.Shape = draw.RingGlyph{}
	}
	if t.dashed {
		line.Width, line.Dashes = 1.2, []vg.Length{4, 2.5}
	}
	if t.faint || len(t.points) > 200 {
		marker.Radius = 1.3
	}
	if t.faint {
		line.Width = 0.5
	}
	for _, path := range t.lines {
		area.StrokeLines(line, area.ClipLinesXY(onCanvas(area, path...))...)
	}
	whisker := draw.LineStyle{Color: t.colour, Width: 0.8}
	if t.style == Bars {
		whisker.Color = Ink
	}
	for _, bar := range t.errorBars {
		ends, half := onCanvas(area, bar[:]...), vg.Point{X: 2.5}
		area.StrokeLines(whisker, area.ClipLinesXY(ends,
			[]vg.Point{ends[0].Sub(half), ends[0].Add(half)},
			[]vg.Point{ends[1].Sub(half), ends[1].Add(half)})...)
	}
	for _, p := range t.points {
		if p.inside() {
			area.DrawGlyphNoClip(marker, onCanvas(area, p)[0])
		}
	}
}

func (c *chart) drawHeat(area draw.Canvas) {
	low, high := c.heat.limits()
	// Cells overlap a little, or seams would show between them.
	seam := point{0.4 / float64(area.Size().X), 0.4 / float64(area.Size().Y)}
	for row, values := range c.heat.Z {
		for column, z := range values {
			colour := white
			if finite(z) {
				colour = heatColour((z - low) / (high - low))
			}
			from, to := c.at(float64(column)-0.5, float64(row)-0.5), c.at(float64(column)+0.5, float64(row)+0.5)
			area.FillPolygon(colour, area.ClipPolygonXY(onCanvas(area, corners(from, point{to.x + seam.x, to.y + seam.y})...)))
		}
	}
}

// drawHeatBar draws the key to a heat map's colours, beside area from left on.
func (c *chart) drawHeatBar(area draw.Canvas, left vg.Length) {
	const shades = 64
	bar := area
	bar.Min.X, bar.Max.X = left, left+10
	for i := range shades {
		from := float64(i) / shades
		bar.FillPolygon(heatColour(from+0.5/shades), onCanvas(bar, corners(point{0, from}, point{1, 1})...))
	}
	var values scale
	values.low, values.high = c.heat.limits()
	var widest vg.Length
	for _, t := range values.ticks(c.yTicks) {
		y := bar.Y(values.share(t.at))
		bar.StrokeLine2(draw.LineStyle{Color: Ink, Width: 0.7}, bar.Max.X, y, bar.Max.X+3, y)
		write(bar, tickSize, draw.XLeft, vg.Point{X: bar.Max.X + 5, Y: y}, t.label)
		widest = max(widest, textStyle(tickSize).Width(t.label))
	}
	label := textStyle(labelSize)
	label.Rotation, label.XAlign, label.YAlign = math.Pi/2, draw.XCenter, draw.YTop
	bar.FillText(label, vg.Point{X: bar.Max.X + widest + 8, Y: bar.Center().Y}, printable(c.heat.Label))
}

func corners(a, b point) []point { return []point{a, {b.x, a.y}, b, {a.x, b.y}} }

func onCanvas(area draw.Canvas, points ...point) []vg.Point {
	return lists.Map(points, func(p point) vg.Point { return vg.Point{X: area.X(p.x), Y: area.Y(p.y)} })
}

// Number writes a value briefly, as a label.
func Number(v float64) string {
	if v == math.Trunc(v) && math.Abs(v) < 1e15 {
		return strconv.FormatFloat(v, 'f', -1, 64)
	}
	return strconv.FormatFloat(v, 'g', 10, 64)
}
