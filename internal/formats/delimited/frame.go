package delimited

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"epish/internal/base/lists"
	"epish/internal/base/phrase"
	"epish/internal/formats/textfile"
)

// Frame is a small table, held whole, without the prose above and below it.
type Frame struct {
	// Rows starts with the header, if there is one.
	Rows []Row
	// Comments holds those above the rows, without their marks.
	Comments  []Row
	Separator byte
	// Notes say which lines were passed over.
	Notes []string
}

// ReadFrame reads a table in which each row but the header has a number.
func ReadFrame(l *Lines, dialect Dialect) (*Frame, error) {
	f := &Frame{}
	dialect.Claim = f.claim
	t, err := NewTable(l, dialect)
	if err != nil {
		return nil, err
	}
	f.Separator = t.Separator
	if err := t.Each(func(r Row) error {
		r.Cells = lists.Map(r.Cells, textfile.PlainText)
		f.Rows = append(f.Rows, r)
		return nil
	}); err != nil {
		return nil, err
	}
	if !slices.ContainsFunc(f.Rows, func(r Row) bool { return slices.ContainsFunc(r.Cells, IsNumber) }) {
		return nil, errors.New("it holds no numbers; check that it is the right file, or name its separator with separator =")
	}
	width := Width(f.Rows)
	f.dropFootnotes(width)
	f.dropTitles(width)
	return f, nil
}

// claim keeps the comments that could be a header, and notes the first that could be a row.
func (f *Frame) claim(t *Table, line int, comment string) bool {
	cells, _ := Split(nil, strings.TrimLeft(comment, "#% "), t.Separator) // prose need not split
	r := Row{Line: line, Cells: lists.Map(TrimEmpty(cells), textfile.PlainText)}
	switch {
	case len(r.Cells) == 0:
	case len(t.Sample) == 0:
		f.Comments = append(f.Comments[max(0, len(f.Comments)-MostTitleLines):], r)
	case f.Notes == nil && len(r.Cells) == len(t.Sample[len(t.Sample)-1].Cells) && IsNumber(r.Cells[len(r.Cells)-1]):
		f.noteSkipped(r, "a comment, like any other that starts with # or %")
	}
	return true
}

// Width returns how many cells most rows have, without those that are empty in all.
func Width(rows []Row) int {
	counts, usual, longest := map[int]int{}, 0, 0
	for _, r := range rows {
		longest = max(longest, len(r.Cells))
		if r.Padded == len(r.Cells) && !slices.ContainsFunc(r.Cells, IsNumber) {
			continue // prose has no vote
		}
		if counts[r.Padded]++; counts[r.Padded] > counts[usual] {
			usual = r.Padded
		}
	}
	return min(cmp.Or(usual, longest), longest)
}

// isProse reports whether a row starts with a word and cannot be one of the data.
func (f *Frame) isProse(r Row, width int) bool {
	first := r.Cells[slices.IndexFunc(r.Cells, func(cell string) bool { return cell != "" })]
	words := lists.Count(r.Cells, IsText)
	switch {
	case !IsText(first):
		return false
	case words == Filled(r.Cells):
		return true
	case f.Separator == WhiteSpace:
		return 2*words >= len(r.Cells) && (len(r.Cells) != width || IsText(r.Cells[width-1]))
	}
	return Filled(r.Cells) == 2 && (r.Padded < width-1 || width > 2 && strings.HasSuffix(first, ":"))
}

// sharesText reports whether some text of a row is also in others, as a label would be.
func sharesText(r Row, others []Row) bool {
	cells := lists.Set(r.Cells)
	return slices.ContainsFunc(others, func(other Row) bool {
		return slices.ContainsFunc(other.Cells, func(cell string) bool { return cells[cell] && IsText(cell) })
	})
}

func (f *Frame) dropFootnotes(width int) {
	end := len(f.Rows)
	for end > 1 && len(f.Rows)-end < MostTitleLines && f.isProse(f.Rows[end-1], width) {
		end--
	}
	for end < len(f.Rows) && f.lostNumbers(f.Rows[end], f.Rows[:end], width) {
		end++
	}
	for _, r := range f.Rows[end:] {
		f.noteSkipped(r, "a note")
	}
	f.Rows = f.Rows[:end]
}

// lostNumbers accepts what is likelier to be a faulty row than a note.
func (f *Frame) lostNumbers(r Row, above []Row, width int) bool {
	switch {
	case strings.Contains(r.Cells[0], ":"), f.Separator == WhiteSpace && len(r.Cells) > width:
		return false
	case sharesText(r, above):
		return true
	case f.Separator == WhiteSpace:
		return len(r.Cells) == width
	}
	return Filled(r.Cells) > 1 && strings.Count(r.Cells[0], " ") < 2
}

// dropTitles keeps, of the prose above the data, only what may be the header.
func (f *Frame) dropTitles(width int) {
	start := 0
	for start < min(MostTitleLines, len(f.Rows)-1) && f.isProse(f.Rows[start], width) {
		start++
	}
	data := f.Rows[start:]
	var kept []Row
	for i, r := range f.Rows[:start] {
		fits := len(r.Cells) >= width-1 && len(r.Cells) <= width
		switch {
		case Filled(r.Cells) == 1 && (width > 2 || len(data) > 1 || i < start-1) && !sharesText(r, data),
			f.Separator == WhiteSpace && i < start-1,
			f.Separator == WhiteSpace && !fits && !sharesText(r, data) && 2*lists.Count(r.Cells, HasDigit) <= len(r.Cells),
			f.Separator != WhiteSpace && Filled(r.Cells) == 2 && (!fits || strings.HasSuffix(r.Cells[0], ":")) && !sharesText(r, data):
			f.noteSkipped(r, "a title")
		default:
			kept = append(kept, r)
		}
	}
	f.Rows = append(kept, data...)
}

func (f *Frame) noteSkipped(r Row, as string) {
	f.Notes = append(f.Notes, fmt.Sprintf("skipped line %d, %s, as %s", r.Line, phrase.Quote(strings.TrimSpace(strings.Join(r.Cells, " "))), as))
}
