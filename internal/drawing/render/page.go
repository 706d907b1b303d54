package render

import (
	"errors"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Sizes on the page, in points.
const (
	titleSize   = 12
	labelSize   = 10
	tickSize    = 9
	pageMargin  = 8
	legendRow   = 14
	captionSize = 7.5
	sampleWidth = 22
	heatBarRoom = 72

	leastPanelHeight = 110
)

func textStyle(size vg.Length) text.Style {
	return text.Style{
		Color:   Ink,
		Font:    font.Font{Typeface: "Liberation", Variant: "Sans", Size: size},
		Handler: plot.DefaultTextHandler,
	}
}

// write draws a line of text that is centred on p vertically.
func write(c draw.Canvas, size vg.Length, align text.XAlignment, p vg.Point, line string) {
	style := textStyle(size)
	style.XAlign, style.YAlign = align, draw.YCenter
	p.Y += size * 0.1
	c.FillText(style, p, line)
}

// writeTitle centres a title on x, shrunk if it must be to fit in width.
func writeTitle(c draw.Canvas, size, x, width vg.Length, title string) {
	fitted := min(size, size*width/textStyle(size).Width(title))
	write(c, fitted, draw.XCenter, vg.Point{X: x, Y: c.Max.Y - size/2}, title)
}

func (f Figure) size(charts []chart) (width, height vg.Length) {
	columns, rows := f.grid()
	width, height = 5.4*vg.Inch, 3.8*vg.Inch
	if len(charts) > 1 {
		width, height = 3.7*vg.Inch*vg.Length(columns), 3*vg.Inch*vg.Length(rows)
	}
	if f.Title != "" {
		height += 2 * titleSize
	}
	if f.Height != 0 {
		height = vg.Length(f.Height) * vg.Inch
	}
	if legend, shared := sharedLegend(charts); shared {
		width += legendWidth(legend, height)
	} else {
		width += widestLegend(charts, height/vg.Length(rows)) * vg.Length(columns)
	}
	if f.Width != 0 {
		width = vg.Length(f.Width) * vg.Inch
	}
	width = min(width, maxInches*vg.Inch)
	if f.Height == 0 {
		_, room := f.caption(width - 2*pageMargin)
		height += room
	}
	return width, min(height, maxInches*vg.Inch)
}

// caption returns the caption in lines that fit a width, and the height that it needs.
func (f Figure) caption(width vg.Length) (string, vg.Length) {
	if len(f.Caption) == 0 {
		return "", 0
	}
	style := textStyle(captionSize)
	var paragraphs []string
	for _, paragraph := range f.Caption {
		paragraphs = append(paragraphs, wrap("Note: "+printable(paragraph)+".", style, width))
	}
	caption := strings.Join(paragraphs, "\n")
	return caption, style.Height(caption) + pageMargin
}

func (f Figure) draw(page draw.Canvas, charts []chart) error {
	page.SetColor(white)
	page.Fill(page.Path())
	pageHeight := page.Size().Y
	page = draw.Crop(page, pageMargin, -pageMargin, pageMargin, -pageMargin)
	if f.Title != "" {
		writeTitle(page, titleSize, page.Center().X, page.Size().X, printable(f.Title))
		page.Max.Y -= 2 * titleSize
	}
	columns, rows := f.grid()
	if caption, room := f.caption(page.Size().X); caption != "" && page.Size().Y-room >= leastPanelHeight*vg.Length(rows) {
		page.FillText(textStyle(captionSize), page.Min, caption)
		page.Min.Y, pageHeight = page.Min.Y+room, pageHeight-room
	}
	legend, shared := sharedLegend(charts)
	if shared {
		page = drawLegend(page, legend, pageHeight)
	}
	tiles := draw.Tiles{Cols: columns, Rows: rows, PadX: 2 * pageMargin, PadY: 1.5 * pageMargin}
	for i := range charts {
		if charts[i].blank {
			continue
		}
		tile := tiles.At(page, i%columns, i/columns)
		if !shared {
			tile = drawLegend(tile, charts[i].legend, pageHeight/vg.Length(rows))
		}
		if err := charts[i].draw(tile); err != nil {
			return err
		}
	}
	return nil
}

func (c *chart) draw(tile draw.Canvas) error {
	if c.heat != nil {
		tile.Max.X -= heatBarRoom
	}
	p := plot.New()
	p.BackgroundColor = nil
	styleAxis(&p.X, &c.x, int(tile.Size().X/42))
	c.yTicks = int(tile.Size().Y / 30)
	styleAxis(&p.Y, &c.y, c.yTicks)
	untangleLabels(&p.X, tile.Size().X-50)
	foldLabel(&p.Y, tile.Size().Y-40)
	p.Add(c)
	top := tile
	if c.title != "" {
		tile.Max.Y -= 1.7 * labelSize
	}
	area := p.DataCanvas(tile)
	if size := area.Size(); !(size.X > 20 && size.Y > 20) {
		return errors.New("the labels and the legend leave no room for the data; shorten them, or give a larger width and height")
	}
	if c.title != "" {
		writeTitle(top, labelSize+1, area.Center().X, area.Size().X, c.title)
	}
	p.Draw(tile)
	if c.heat != nil {
		c.drawHeatBar(area, tile.Max.X+10)
	}
	return nil
}

// styleAxis has gonum lay out an axis from 0 to 1 that carries the scale's ticks.
func styleAxis(axis *plot.Axis, s *scale, mostTicks int) {
	var ticks plot.ConstantTicks
	for _, t := range s.ticks(mostTicks) {
		ticks = append(ticks, plot.Tick{Value: s.share(t.at), Label: t.label})
	}
	axis.Min, axis.Max, axis.Padding = 0, 1, 0
	axis.Color, axis.Width = Ink, 0.7
	axis.Label.Text, axis.Label.Padding = s.Label, 4
	axis.Label.TextStyle.Font, axis.Label.TextStyle.Color = textStyle(labelSize).Font, Ink
	axis.Tick.Label.Font, axis.Tick.Label.Color = textStyle(tickSize).Font, Ink
	axis.Tick.Marker, axis.Tick.Length, axis.Tick.LineStyle = ticks, 4, axis.LineStyle
}

// foldLabel gives a label that is longer than its axis more lines, with any remark in brackets on its own.
func foldLabel(axis *plot.Axis, room vg.Length) {
	label := &axis.Label
	if label.TextStyle.Width(label.Text) <= room {
		return
	}
	name, remark, found := strings.Cut(label.Text, " (")
	if label.Text = wrap(name, label.TextStyle, room); found {
		label.Text += "\n(" + remark
	}
}

// untangleLabels wraps the labels of a horizontal axis that would overlap, or
// failing that turns them upright.
func untangleLabels(axis *plot.Axis, room vg.Length) {
	style, ticks := &axis.Tick.Label, axis.Tick.Marker.Ticks(0, 1)
	if !overlap(ticks, *style, room) {
		return
	}
	wrapped := plot.ConstantTicks(slices.Clone(ticks))
	for i := range wrapped {
		wrapped[i].Label = wrap(wrapped[i].Label, *style, room/vg.Length(len(ticks))-6)
	}
	if overlap(wrapped, *style, room) {
		style.Rotation, style.XAlign, style.YAlign = math.Pi/2, draw.XRight, draw.YCenter
		return
	}
	axis.Tick.Marker = wrapped
}

func overlap(ticks []plot.Tick, style text.Style, room vg.Length) bool {
	ticks = slices.DeleteFunc(slices.Clone(ticks), plot.Tick.IsMinor)
	for i := 1; i < len(ticks); i++ {
		if (style.Width(ticks[i-1].Label)+style.Width(ticks[i].Label))/2+3 > room*vg.Length(ticks[i].Value-ticks[i-1].Value) {
			return true
		}
	}
	return false
}

func wrap(label string, style text.Style, width vg.Length) string {
	var lines []string
	for word := range strings.FieldsSeq(label) {
		if last := len(lines) - 1; last >= 0 && style.Width(lines[last]+" "+word) <= width {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	return strings.Join(lines, "\n")
}

// sharedLegend returns the longest legend, and whether it holds all the others.
func sharedLegend(charts []chart) ([]entry, bool) {
	longest := slices.MaxFunc(charts, func(a, b chart) int { return len(a.legend) - len(b.legend) }).legend
	for _, c := range charts {
		for _, e := range c.legend {
			if !slices.Contains(longest, e) {
				return nil, false
			}
		}
	}
	return longest, true
}

// legendGrid returns how many entries fit in a column, and a column's width.
func legendGrid(legend []entry, height vg.Length) (rows int, width vg.Length) {
	for _, e := range legend {
		width = max(width, textStyle(tickSize).Width(e.label))
	}
	return max(int((height-60)/legendRow), 1), 10 + sampleWidth + 5 + width
}

func legendWidth(legend []entry, height vg.Length) vg.Length {
	rows, width := legendGrid(legend, height)
	return width * vg.Length((len(legend)+rows-1)/rows)
}

func widestLegend(charts []chart, height vg.Length) (widest vg.Length) {
	for _, c := range charts {
		widest = max(widest, legendWidth(c.legend, height))
	}
	return widest
}

// drawLegend draws at the right of c, clear of the data, and returns what is left.
func drawLegend(c draw.Canvas, legend []entry, height vg.Length) draw.Canvas {
	rows, width := legendGrid(legend, height)
	c.Max.X -= legendWidth(legend, height)
	top := c.Center().Y + legendRow + vg.Length(min(rows, len(legend))-1)*legendRow/2
	for i, e := range legend {
		at := vg.Point{X: c.Max.X + 10 + vg.Length(i/rows)*width, Y: top - vg.Length(i%rows)*legendRow}
		sample := c
		sample.Rectangle = vg.Rectangle{Min: at.Add(vg.Point{Y: -4}), Max: at.Add(vg.Point{X: sampleWidth, Y: 4})}
		sampleOf(e).draw(sample)
		write(c, tickSize, draw.XLeft, at.Add(vg.Point{X: sampleWidth + 5}), e.label)
	}
	return c
}

func sampleOf(e entry) trace {
	t, s := trace{entry: e}, Series{Style: e.style}
	if e.band {
		t.bands = [][]point{{{0, 0}, {1, 0}, {1, 1}, {0, 1}}}
	}
	if s.hasLine() {
		t.lines = [][]point{{{0, 0.5}, {1, 0.5}}}
	}
	if s.hasPoints() {
		t.points = []point{{0.5, 0.5}}
	}
	if e.style == Bars {
		t.bars = [][2]point{{{0.2, 0}, {0.8, 1}}}
	}
	return t
}
