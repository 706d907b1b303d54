package matrixfile

import (
	"fmt"
	"slices"
	"strings"

	"epish/internal/base/lists"
	"epish/internal/base/phrase"
	"epish/internal/formats/delimited"
	"epish/internal/formats/numeral"
	"epish/internal/formats/textfile"
)

// takeHeader moves the header, if there is one, out of the rows.
func (t *table) takeHeader() error {
	first := t.rows[0]
	isHeader, err := t.startsWithHeader()
	switch {
	case err != nil:
		return err
	case t.Header != nil && !*t.Header:
		return nil
	case !isHeader:
		return t.takeComment()
	}
	t.header, t.headerLine, t.rows = first.Cells, first.Line, t.rows[1:]
	if len(t.rows) == 0 {
		return nil
	}
	if t.width = delimited.Width(t.rows); first.Padded < t.rows[0].Padded && len(t.header) == t.width-1 && t.header[0] != "" {
		t.header = append([]string{""}, t.header...) // R writes nothing above the rows' names
	}
	if len(t.header) > t.width && t.rows[0].Padded >= len(t.header) {
		t.width = len(t.header) // the last column is empty
	}
	if len(t.header) > t.width || max(len(t.header), first.Padded) < t.width {
		return textfile.ErrorAt(first.Line, "the header, which starts with %s, has %s, but the rows have %d; "+
			"mend it, or give skip = the number of lines above the table", phrase.Quote(first.Cells[0]), phrase.Count(len(t.header), "cell"), t.width)
	}
	t.header = append(t.header, make([]string, t.width-len(t.header))...)
	return nil
}

func (t *table) startsWithHeader() (bool, error) {
	first, below := t.rows[0], t.rows[1:]
	if t.Header != nil {
		// With a header in a comment, the first row is judged as ever.
		if comment, _ := t.commentedHeader(); !*t.Header || comment.Cells == nil {
			return *t.Header, nil
		}
	}
	if len(below) == 0 {
		return false, nil
	}
	// words and numbers count the first row's cells that stand above numbers.
	// groups counts those that are labels further down.
	var words, numbers, groups int
	for column, cell := range first.Cells {
		switch cells := delimited.Column(below, column); {
		case column == 0 && hasText(cells), mostlyText(cells):
			if delimited.IsText(cell) && slices.ContainsFunc(below, func(r delimited.Row) bool { return slices.Contains(r.Cells, cell) }) {
				groups++
			}
		case delimited.IsText(cell) && (column == t.width-1 || !t.namesGroup(cell, column)):
			words++
		case delimited.IsNumber(cell):
			numbers++
		}
	}
	switch {
	case slices.Equal(first.Cells, stackedHeader):
		return true, nil
	case groups > 1:
		return false, nil
	case words > 0 && (words >= numbers || len(t.rows) > words+numbers), namesBothAxes(first.Cells) && !t.namesGroup(first.Cells[0], 0):
		return true, nil
	case !slices.ContainsFunc(first.Cells, delimited.IsNumber):
		return !lists.All(first.Cells[1:], delimited.UsuallyMissing) && t.width > 1, nil
	case first.Cells[len(first.Cells)-1] == "0" && len(first.Cells) > 2 && mostlyText(delimited.Column(below, len(first.Cells)-2)):
		// pandas calls the values of a stacked table 0.
		return !t.namesGroup(first.Cells[len(first.Cells)-2], 0) && !t.namesGroup(first.Cells[len(first.Cells)-3], 0), nil
	}
	return t.numbersAreHeader()
}

// namesGroup reports whether a cell of the first row recurs near the left of a long form.
func (t *table) namesGroup(cell string, column int) bool {
	isLong := len(t.rows) > t.width+1 || mostlyText(delimited.Column(t.rows[1:], 1))
	return cell != "" && isLong && slices.ContainsFunc(t.rows[1:], func(r delimited.Row) bool {
		return slices.Contains(r.Cells[min(column, len(r.Cells)):], cell)
	})
}

// numbersAreHeader judges a first row of numbers, which may be ages or entries.
func (t *table) numbersAreHeader() (bool, error) {
	first, below := t.rows[0], t.rows[1:]
	left, corner, rest := delimited.Column(below, 0), first.Cells[0], first.Cells[1:]
	fractions := slices.ContainsFunc(below, func(r delimited.Row) bool { return hasFraction(r.Cells) })
	framed := len(rest) > 0 && distinct(rest) && sameLabels(rest, left)
	doubt := textfile.ErrorAt(first.Line, "this row, %s, may be labels or entries; say which with header = true or header = false",
		phrase.Quote(strings.Join(first.Cells, " ")))
	switch {
	case first.Padded < below[0].Padded: // no corner
		return distinct(first.Cells) && sameLabels(first.Cells, left) ||
			len(below) == len(first.Cells) && couldLabel(first.Cells) && (hasText(left) || isNumbering(left)), nil
	case delimited.UsuallyMissing(corner):
		return framed || couldLabel(rest) && (hasText(left) || !t.diagonalIs(delimited.UsuallyMissing)), nil
	case delimited.IsText(corner) && (framed || !hasText(left) && couldLabel(rest) && len(below) == len(rest)):
		return true, nil
	}
	labels := first.Cells
	if delimited.IsText(corner) {
		labels = rest
	}
	switch {
	case len(below) == len(labels) && couldLabel(labels):
		if len(labels) > 2 && countsFrom(0, labels, "%d") || fractions && isNumbering(labels) {
			return true, nil
		}
		if fractions && !t.couldBeLong() && len(labels) > 1 {
			t.note("line %d is read as the columns' labels", first.Line)
			return true, nil
		}
		if !t.couldBeLong() && !t.askedForLong() {
			return false, fmt.Errorf("%w, though as entries it leaves the matrix not square", doubt)
		}
	case t.askedForLong():
	case framed && len(rest) > 1 && couldLabel(rest) && (fractions || isNumbering(rest)) && !t.diagonalIs(func(cell string) bool { return label(cell) == "0" }),
		fractions && len(labels) > 2 && len(t.rows) == len(labels) && lists.All(labels, numeral.IsInteger) && countsFrom(0, labels, "%d"):
		return false, doubt
	}
	return false, nil
}

func (t *table) diagonalIs(test func(cell string) bool) bool {
	for i, r := range t.rows {
		if !test(r.Cell(i)) {
			return false
		}
	}
	return true
}

// commentedHeader returns the last comment that has a cell for each column, which
// is how NumPy writes a header. It is doubtful if it may as well be a sentence.
func (t *table) commentedHeader() (header delimited.Row, doubtful bool) {
	groups := finderOf(t.column(0))
	for i, comment := range slices.Backward(t.comments) {
		spaced := t.spaced || len(comment.Cells) == 1
		if len(comment.Cells) == 1 {
			comment.Cells = strings.Fields(comment.Cells[0])
		}
		switch cells := comment.Cells; {
		case t.width == 1:
		case len(cells) == t.width-1 && groups.matches(cells) == len(cells):
			comment.Cells = append([]string{""}, cells...)
			return comment, false
		case len(cells) != t.width || !distinct(cells) || hasFraction(cells): // prose, or a row put out of use
		case !spaced || lists.All(cells, delimited.HasDigit) || namesBothAxes(cells) || groups.matches(cells[1:]) == len(cells)-1:
			return comment, false
		case i == len(t.comments)-1:
			return comment, true
		}
	}
	return header, false
}

func (t *table) takeComment() error {
	header, doubtful := t.commentedHeader()
	if doubtful && t.Header == nil {
		return textfile.ErrorAt(header.Line, "the comment %s has a word for each column; say whether they are labels with header = true or header = false",
			phrase.Quote(strings.Join(header.Cells, " ")))
	}
	t.header, t.headerLine = header.Cells, header.Line
	return nil
}
