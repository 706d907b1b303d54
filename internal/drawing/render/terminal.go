package render

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strings"

	"github.com/mattn/go-runewidth"
	"golang.org/x/term"
)

// Terminal describes where a figure is printed as text.
type Terminal struct {
	Columns, Rows int
	Colour        bool
	// Real is false of a pipe or a file.
	Real bool
}

// TerminalOf describes w. Anything but a terminal gets 80 columns and no colour.
func TerminalOf(w io.Writer) Terminal {
	if wrapper, ok := w.(interface{ Unwrap() io.Writer }); ok {
		w = wrapper.Unwrap()
	}
	if file, ok := w.(*os.File); ok {
		if columns, rows, err := term.GetSize(int(file.Fd())); err == nil && columns > 0 {
			return Terminal{Columns: columns, Rows: rows, Real: true, Colour: os.Getenv("NO_COLOR") == "" && os.Getenv("TERM") != "dumb"}
		}
	}
	return Terminal{Columns: 80, Rows: 24}
}

// Print draws the figure with Braille dots, one panel below another. Most bands are
// left out, as they would bury the lines.
func (f Figure) Print(w io.Writer, terminal Terminal) error {
	charts, err := f.charts()
	if err != nil {
		return err
	}
	var out strings.Builder
	if f.Title != "" {
		out.WriteString(printable(f.Title) + "\n")
	}
	for i := range charts {
		if charts[i].blank {
			continue
		}
		if i > 0 {
			out.WriteString("\n")
		}
		charts[i].print(&out, terminal)
	}
	_, err = io.WriteString(w, out.String())
	return err
}

func (c *chart) print(out *strings.Builder, terminal Terminal) {
	rows := min(max(terminal.Rows-8, 8), 18)
	labels := make([]string, rows)
	margin := 0
	for _, t := range c.y.ticks(rows / 2) {
		if t.label != "" {
			labels[rows-1-cellOf(c.y.share(t.at), rows)] = t.label
			margin = max(margin, runewidth.StringWidth(t.label))
		}
	}
	s := newScreen(max(min(terminal.Columns, 100)-margin-4, 20), rows, terminal.Colour)
	legend := c.paint(s)

	for _, heading := range []string{c.title, c.y.Label} {
		if heading != "" {
			out.WriteString(heading + "\n")
		}
	}
	for row, label := range labels {
		edge := " │"
		if label != "" {
			edge = " ┤"
		}
		out.WriteString(runewidth.FillLeft(label, margin) + edge + s.row(row) + "\n")
	}
	indent := strings.Repeat(" ", margin+1)
	for _, line := range c.xAxisLines(s.columns) {
		if line = strings.TrimRight(line, " "); line != "" {
			out.WriteString(indent + line + "\n")
		}
	}
	width := 0
	for i, item := range legend {
		if i == 0 || width+item.width > s.columns {
			if i > 0 {
				out.WriteString("\n")
			}
			out.WriteString(indent[1:])
			width = 0
		}
		out.WriteString("  " + item.text)
		width += item.width + 2
	}
	if len(legend) > 0 {
		out.WriteString("\n")
	}
}

// xAxisLines returns the axis, the ticks' labels and the axis's label.
func (c *chart) xAxisLines(columns int) []string {
	axis := []rune("└" + strings.Repeat("─", columns))
	labels := ""
	for _, t := range c.x.ticks(columns / 10) {
		column, width := 1+cellOf(c.x.share(t.at), columns), runewidth.StringWidth(t.label)
		start := max(min(column-width/2, columns+1-width), 0)
		if t.label != "" && (labels == "" || start > runewidth.StringWidth(labels)) {
			axis[column] = '┬'
			labels = runewidth.FillRight(labels, start) + t.label
		}
	}
	centred := strings.Repeat(" ", max(columns-runewidth.StringWidth(c.x.Label), 0)/2) + c.x.Label
	return []string{string(axis), labels, centred}
}

// legendItem is text, perhaps coloured, with the width that it takes.
type legendItem struct {
	text  string
	width int
}

// paint draws the data and returns the legend.
func (c *chart) paint(s *screen) []legendItem {
	if c.heat != nil {
		return c.paintHeat(s)
	}
	for _, t := range c.traces {
		for _, bar := range t.bars {
			s.fill(bar[0], bar[1], t.colour)
		}
		for _, band := range t.bands {
			if half := len(band) / 2; t.bandInText {
				s.path(band[:half], t.colour, true)
				s.path(band[half:], t.colour, true)
			}
		}
		for _, path := range t.lines {
			s.path(path, t.colour, t.dashed && !t.isMark)
		}
		for _, bar := range t.errorBars {
			s.path(bar[:], t.colour, false)
		}
	}
	symbols := c.symbols()
	for i, t := range c.traces {
		symbol, named := symbols[t.label]
		if s.colour || !named {
			symbol = rune(cmp.Or(t.marker, Dot))
		}
		for _, p := range t.points {
			s.put(p, symbol, t.colour)
		}
		// Without colour, symbols along the curves tell them apart.
		if !s.colour && len(c.legend) > 1 && named && len(t.points) == 0 {
			for _, p := range t.landmarks((float64(i) + 0.5) / float64(len(c.traces))) {
				s.put(p, symbol, t.colour)
			}
		}
	}
	var legend []legendItem
	for _, e := range c.legend {
		symbol, named := symbols[e.label]
		sample := "──"
		switch {
		case slices.ContainsFunc(c.traces, func(t trace) bool { return t.isMark && t.entry == e }):
			sample = "⡇"
		case named && !s.colour && len(c.legend) > 1:
			sample = string(symbol)
		case e.dashed && e.marker == 0:
			sample = "╌╌"
		case e.style == Points || e.style == Bars:
			sample = string(cmp.Or(e.marker, Dot))
		}
		legend = append(legend, s.legendItem(sample, legible(e.colour), e.label))
	}
	return legend
}

// symbols gives each labelled trace a character: its label, if that is one letter.
func (c *chart) symbols() map[string]rune {
	spare := []rune("o*+x#@%&=~")
	symbols := map[string]rune{}
	for _, t := range c.traces {
		if _, done := symbols[t.label]; done || t.label == "" {
			continue
		}
		symbols[t.label] = spare[len(symbols)%len(spare)]
		if t.marker != 0 {
			symbols[t.label] = rune(t.marker)
		} else if len(t.label) == 1 {
			symbols[t.label] = rune(t.label[0])
		}
	}
	return symbols
}

// landmarks returns the tops of the bars, and a few evenly spaced points on the
// lines, shifted by a phase from 0 to 1.
func (t trace) landmarks(phase float64) []point {
	const count = 6
	var marks []point
	for _, bar := range t.bars {
		if bar[1].y > bar[0].y {
			marks = append(marks, point{(bar[0].x + bar[1].x) / 2, bar[1].y})
		}
	}
	for _, path := range t.lines {
		for i := 1; i < len(path); i++ {
			for k := range count {
				a, b, x := path[i-1], path[i], (float64(k)+phase)/count
				if a.x <= x && x < b.x {
					marks = append(marks, point{x, a.y + (b.y-a.y)*(x-a.x)/(b.x-a.x)})
				}
			}
		}
	}
	return marks
}

func (c *chart) paintHeat(s *screen) []legendItem {
	shades := []rune("·░▒▓█")
	shade := func(share float64) rune {
		if s.colour {
			return '█'
		}
		return shades[int(math.Round(share*float64(len(shades)-1)))]
	}
	low, high := c.heat.limits()
	for row := range s.rows {
		values := c.heat.Z[row*len(c.heat.Z)/s.rows]
		for column := range s.columns {
			if z := values[column*len(values)/s.columns]; finite(z) {
				share := (z - low) / (high - low)
				*s.cell(column, row) = cell{symbol: shade(share), colour: heatColour(share)}
			}
		}
	}
	legend := []legendItem{s.legendItem("", white, printable(c.heat.Label))}
	for i := range shades {
		share := float64(i) / float64(len(shades)-1)
		legend = append(legend, s.legendItem(string(shade(share)), heatColour(share), fmt.Sprintf("%.4g", low+share*(high-low))))
	}
	return legend
}
