package casefile

import (
	"fmt"
	"slices"
	"strings"

	"epish/internal/base/lists"
	"epish/internal/base/phrase"
	"epish/internal/formats/calendar"
	"epish/internal/formats/delimited"
	"epish/internal/formats/source"
	"epish/internal/formats/textfile"
)

// table is a file's cells on their way to a series.
type table struct {
	Options
	start *calendar.Day
	// header has a cell for each column of the file.
	header  delimited.Row
	records []record
	// columnLines gives the line of each column, if the file has its dates across the top.
	columnLines []int
	// otherDates has, for each column of dates, some from the rows that where leaves out.
	otherDates map[int]map[string]bool
	time       timeColumn
	axis       axis
	// names and origins give the name of each of a record's values, and its column in the file.
	names   []string
	origins []int
	// totals lists the values that are running totals.
	totals []int

	notes   []error
	skipped int
	// skippedMore says that some skipped lines have had no note of their own.
	skippedMore bool
}

// record is a row of the file, or one that is added for a time that the file lacks.
type record struct {
	delimited.Row
	// at is a calendar.Day, or the number that the file gives as the time.
	at     float64
	values []Value
}

func (t *table) note(format string, args ...any) {
	t.notes = append(t.notes, fmt.Errorf(format, args...))
}

func (t *table) noteAt(line int, format string, args ...any) {
	t.notes = append(t.notes, textfile.ErrorAt(line, format, args...))
}

// noteSkipped names the first few lines, and more of those that have numbers.
func (t *table) noteSkipped(r delimited.Row, as string) {
	const mostProse, most = 5, 20
	switch t.skipped++; {
	case t.skipped <= mostProse, t.skipped <= most && slices.ContainsFunc(r.Cells, delimited.IsNumber):
		t.note("skipped line %d, %s, as %s", r.Line, quoteRow(r), as)
	case !t.skippedMore:
		t.skippedMore = true
		t.note("skipped more lines, from line %d on", r.Line)
	}
}

func quoteRow(r delimited.Row) string {
	return phrase.Quote(strings.Join(strings.Fields(strings.Join(r.Cells, " ")), " "))
}

func (t *table) width() int { return len(t.header.Cells) }

func (t *table) column(index int) []string {
	return lists.Map(t.records, func(r record) string { return r.Cell(index) })
}

func (t *table) columnsWhere(test func(column int) bool) (columns []int) {
	for column := range t.width() {
		if test(column) {
			columns = append(columns, column)
		}
	}
	return columns
}

// find returns the column that an option names.
func (t *table) find(option string, column source.Pick) (int, error) {
	column.Name = plainName(column.Name)
	index, err := delimited.Find(column, t.header.Cells, t.width())
	if err != nil {
		return 0, fmt.Errorf("in %s: %w", option, err)
	}
	return index, nil
}

// describe gives a column as an option would.
func (t *table) describe(column int) string {
	if name := t.header.Cell(column); name != "" {
		return phrase.Quote(name)
	}
	return fmt.Sprint(column + 1)
}

func (t *table) lineOf(r record, column int) int {
	if t.columnLines != nil {
		return t.columnLines[column]
	}
	return r.Line
}

// distinct keeps the first of each cell.
func distinct(cells []string) []string {
	seen := map[string]bool{}
	return slices.DeleteFunc(slices.Clone(cells), func(cell string) bool {
		repeated := seen[cell]
		seen[cell] = true
		return repeated
	})
}

// prefer keeps the columns that pass a test, unless none does.
func prefer(columns []int, test func(column int) bool) []int {
	if passed := slices.DeleteFunc(slices.Clone(columns), func(column int) bool { return !test(column) }); len(passed) > 0 {
		return passed
	}
	return columns
}
