package tabular

import (
	"bufio"
	"io"
	"strings"

	"github.com/mattn/go-runewidth"

	"epish/internal/formats/safetext"
)

// Align returns rows of cells as lines, with two spaces between columns.
// Columns for which right is true are aligned to the right.
func Align(rows [][]string, right func(column int) bool) string {
	var text strings.Builder
	_ = align(&text, rows, right) // a Builder takes everything
	return text.String()
}

func align(out io.StringWriter, rows [][]string, right func(column int) bool) error {
	var widths []int
	for _, row := range rows {
		for i, cell := range row {
			if i == len(widths) {
				widths = append(widths, 0)
			}
			widths[i] = max(widths[i], runewidth.StringWidth(visible(cell)))
		}
	}
	for _, row := range rows {
		cells := make([]string, len(row))
		for i, cell := range row {
			fill := runewidth.FillRight
			if right(i) {
				fill = runewidth.FillLeft
			}
			cells[i] = fill(visible(cell), widths[i])
		}
		if _, err := out.WriteString(strings.TrimRight(strings.Join(cells, "  "), " ") + "\n"); err != nil {
			return err
		}
	}
	return nil
}

// Left is the alignment of a table of text.
func Left(int) bool { return false }

var toSpaces = strings.NewReplacer("\t", " ", "\n", " ", "\r", " ")

// visible keeps a cell on one line and keeps it from steering the terminal.
func visible(cell string) string {
	if !strings.ContainsFunc(cell, func(r rune) bool { return r < ' ' || r > '~' }) {
		return cell // as nearly all are
	}
	return safetext.Line(toSpaces.Replace(safetext.UTF8(cell)))
}

type tableWriter struct {
	out     io.Writer
	rows    [][]string
	hasText []bool
}

func (w *tableWriter) Header(columns []string) error {
	if len(columns) > 0 {
		w.rows, w.hasText = [][]string{columns}, make([]bool, len(columns))
	}
	return nil
}

func (w *tableWriter) Row(values []any) error {
	cells := make([]string, len(values))
	for i, value := range values {
		cells[i] = Text(value)
		if _, isText := value.(string); isText {
			w.hasText[i] = true
		}
	}
	w.rows = append(w.rows, cells)
	return nil
}

func (w *tableWriter) Close() error {
	rows := w.rows
	if len(rows) == 2 && len(w.hasText) == 1 && w.hasText[0] { // a lone text, such as a script
		rows = rows[:1:1]
		for line := range strings.Lines(w.rows[1][0]) {
			rows = append(rows, []string{line})
		}
	}
	out := bufio.NewWriter(w.out)
	if err := align(out, rows, func(column int) bool { return !w.hasText[column] }); err != nil {
		return err
	}
	return out.Flush()
}
