package render

import (
	"fmt"
	"math"
	"strings"

	"github.com/mattn/go-runewidth"
)

// screen is a grid of characters, each of two by four Braille dots.
type screen struct {
	columns, rows int
	colour        bool
	cells         []cell
}

// cell shows its symbol if it has one, else its dots.
type cell struct {
	symbol, dots rune
	colour       Colour
}

const (
	blankBraille = '\u2800'
	resetColour  = "\x1b[0m"
)

// brailleDots holds the bit of each dot, by column and then from the bottom up.
var brailleDots = [2][4]rune{{0x40, 0x04, 0x02, 0x01}, {0x80, 0x20, 0x10, 0x08}}

func newScreen(columns, rows int, colour bool) *screen {
	return &screen{columns, rows, colour, make([]cell, columns*rows)}
}

// cellOf returns which of n equal parts a share from 0 to 1 falls in.
func cellOf(share float64, n int) int { return min(max(int(share*float64(n)), 0), n-1) }

// cell counts rows from the bottom.
func (s *screen) cell(column, row int) *cell { return &s.cells[(s.rows-1-row)*s.columns+column] }

func (s *screen) put(p point, symbol rune, colour Colour) {
	if p.inside() {
		*s.cell(cellOf(p.x, s.columns), cellOf(p.y, s.rows)) = cell{symbol: symbol, colour: legible(colour)}
	}
}

func (s *screen) dot(x, y int, colour Colour) {
	c := s.cell(x/2, y/4)
	c.dots |= brailleDots[x%2][y%4]
	c.colour = legible(colour)
}

func (s *screen) path(path []point, colour Colour, dashed bool) {
	width, height := 2*s.columns, 4*s.rows
	for i := 1; i < len(path); i++ {
		a, b, visible := clip(path[i-1], path[i])
		if !visible {
			continue
		}
		steps := math.Ceil(max(math.Abs(b.x-a.x)*float64(width), math.Abs(b.y-a.y)*float64(height), 1))
		for step := 0.0; step <= steps; step++ {
			x, y := cellOf(a.x+(b.x-a.x)*step/steps, width), cellOf(a.y+(b.y-a.y)*step/steps, height)
			if !dashed || x%4 < 2 {
				s.dot(x, y, colour)
			}
		}
	}
}

func (s *screen) fill(a, b point, colour Colour) {
	if a.y == b.y || b.x < 0 || a.x > 1 || max(a.y, b.y) < 0 || min(a.y, b.y) > 1 {
		return
	}
	width, height := 2*s.columns, 4*s.rows
	left := cellOf(a.x, width)
	for x := left; x <= max(cellOf(b.x, width)-1, left); x++ {
		for y := cellOf(min(a.y, b.y), height); y <= cellOf(max(a.y, b.y), height); y++ {
			s.dot(x, y, colour)
		}
	}
}

// clip cuts a segment down to the part within the axes.
func clip(a, b point) (from, to point, visible bool) {
	enter, leave := 0.0, 1.0
	for _, axis := range [][2]float64{{a.x, b.x - a.x}, {a.y, b.y - a.y}} {
		start, change := axis[0], axis[1]
		if change == 0 {
			if start < 0 || start > 1 {
				return a, b, false
			}
			continue
		}
		atZero, atOne := -start/change, (1-start)/change
		enter, leave = max(enter, min(atZero, atOne)), min(leave, max(atZero, atOne))
	}
	along := func(t float64) point { return point{a.x + (b.x-a.x)*t, a.y + (b.y-a.y)*t} }
	return along(enter), along(leave), enter <= leave
}

// row returns a row's text, counting from the top.
func (s *screen) row(row int) string {
	var text strings.Builder
	current := resetColour
	for _, c := range s.cells[row*s.columns:][:s.columns] {
		if c.symbol == 0 && c.dots == 0 {
			text.WriteByte(' ')
			continue
		}
		if code := escapeCode(c.colour); s.colour && code != current {
			text.WriteString(code)
			current = code
		}
		if c.symbol == 0 {
			c.symbol = blankBraille + c.dots
		}
		text.WriteRune(c.symbol)
	}
	trimmed := strings.TrimRight(text.String(), " ")
	if current != resetColour {
		trimmed += resetColour
	}
	return trimmed
}

func (s *screen) legendItem(sample string, colour Colour, label string) legendItem {
	if sample == "" || sample == label {
		return legendItem{label, runewidth.StringWidth(label)}
	}
	width := runewidth.StringWidth(sample + " " + label)
	if s.colour {
		sample = escapeCode(colour) + sample + resetColour
	}
	return legendItem{sample + " " + label, width}
}

// legible lightens the colours that would vanish on a dark background.
func legible(c Colour) Colour {
	rgb := c.withAlpha(0xFF)
	if 0.3*float64(rgb.R)+0.6*float64(rgb.G)+0.1*float64(rgb.B) < 75 {
		return c.towards(white, 0.35)
	}
	return c
}

// escapeCode selects the nearest of the 216 colours that nearly all terminals have.
func escapeCode(c Colour) string {
	level := func(v uint8) int {
		if v < 48 {
			return 0
		}
		return max((int(v)-35)/40, 1)
	}
	rgb := c.withAlpha(0xFF)
	return fmt.Sprintf("\x1b[38;5;%dm", 16+36*level(rgb.R)+6*level(rgb.G)+level(rgb.B))
}
