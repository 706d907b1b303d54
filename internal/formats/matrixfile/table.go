package matrixfile

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"epish/internal/base/lists"
	"epish/internal/base/phrase"
	"epish/internal/formats/delimited"
	"epish/internal/formats/numeral"
	"epish/internal/formats/textfile"
)

// table is a file's cells on their way to a matrix.
type table struct {
	Options
	// header is nil, or has a cell for each column.
	header     []string
	headerLine int
	rows       []delimited.Row
	width      int
	comments   []delimited.Row
	spaced     bool
	// fixed holds the columns in which where leaves one value.
	fixed   map[int]bool
	numbers numeral.Column
	notes   []string
}

func newTable(f *delimited.Frame, o Options) *table {
	return &table{
		Options: o, rows: f.Rows, width: delimited.Width(f.Rows), comments: f.Comments, notes: f.Notes,
		spaced: f.Separator == delimited.WhiteSpace, fixed: map[int]bool{},
		// Where points group thousands, commas are decimal and so do not separate.
		numbers: numeral.Column{Decimal: o.Decimal, PointsGroup: f.Separator != ','},
	}
}

func (t *table) note(format string, args ...any) {
	t.notes = append(t.notes, fmt.Sprintf(format, args...))
}

func (t *table) column(index int) []string { return delimited.Column(t.rows, index) }

// columnsWhere lists the columns that pass a test, of those that where has not fixed.
func (t *table) columnsWhere(test func(cells []string) bool) (columns []int) {
	for column := range t.width {
		if !t.fixed[column] && test(t.column(column)) {
			columns = append(columns, column)
		}
	}
	return columns
}

// filledColumns leaves out margins and gaps, and the columns that where has fixed.
func (t *table) filledColumns() (columns []int) {
	for column := range t.width {
		if !t.fixed[column] && (t.heading(column) != "" || !allEmpty(t.column(column))) {
			columns = append(columns, column)
		}
	}
	return columns
}

func (t *table) heading(column int) string { return delimited.Row{Cells: t.header}.Cell(column) }

// describe gives a column as an option would.
func (t *table) describe(column int) string {
	if t.heading(column) == "" || delimited.IsNumber(t.heading(column)) {
		return strconv.Itoa(column + 1)
	}
	return phrase.Quote(t.heading(column))
}

func (t *table) checkWidths() error {
	if len(t.rows) == 0 {
		return textfile.ErrorAt(t.headerLine, "no row follows the header; give header = false if this line is data")
	}
	for _, r := range t.rows {
		if cells := max(len(r.Cells), min(r.Padded, t.width)); cells != t.width {
			return textfile.ErrorAt(r.Line, "this row, which starts with %s, has %s where others have %d; "+
				"mend it, or give skip = the number of lines above the table", phrase.Quote(r.Cells[0]), phrase.Count(cells, "cell"), t.width)
		}
	}
	return nil
}

func (t *table) applyWhere() error {
	for _, match := range t.Where {
		column, err := delimited.Find(match.Column, t.header, t.width)
		if err == nil {
			t.rows, err = match.Keep(t.rows, column)
		}
		if err != nil {
			return fmt.Errorf("in where: %w", err)
		}
		t.fixed[column] = len(match.Values) == 1
	}
	return nil
}

// entry reads one number of the matrix.
func (t *table) entry(r delimited.Row, column int) (float64, error) {
	cell := r.Cell(column)
	x, ok := t.numbers.Parse(cell, r.Line)
	var fault string
	switch missing := delimited.UsuallyMissing(cell); {
	case ok && x >= 0:
		return math.Abs(x), nil // not -0
	case missing && t.Fill != nil:
		return *t.Fill, nil
	case missing:
		fault = "which is no value; write the number, or give fill = 0 if that is what it means"
	case ok:
		fault = "which is negative; contacts and rates are 0 or more"
	case delimited.IsNumber(cell):
		fault = fmt.Sprintf(`which is no number with decimal = "%c"; name the other mark`, t.Decimal)
	default:
		fault = "which is not a finite number; correct that cell"
	}
	return 0, textfile.ErrorAt(r.Line, "column %d holds %s, %s", column+1, phrase.Quote(cell), fault)
}

// mostlyText takes a column of ages such as 0, 5, 10+ for numbers.
func mostlyText(cells []string) bool {
	return lists.Count(cells, delimited.IsText) > lists.Count(cells, delimited.IsNumber)
}

func hasText(cells []string) bool { return slices.ContainsFunc(cells, delimited.IsText) }

func hasFraction(cells []string) bool {
	return slices.ContainsFunc(cells, func(cell string) bool { return delimited.IsNumber(cell) && !isWhole(cell) })
}

func allEmpty(cells []string) bool { return delimited.Filled(cells) == 0 }
