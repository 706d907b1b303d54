package casefile

import (
	"slices"
	"strings"

	"epish/internal/base/lists"
	"epish/internal/formats/calendar"
	"epish/internal/formats/delimited"
	"epish/internal/formats/textfile"
)

// cellKind is what a cell says of the table's layout.
type cellKind uint8

const (
	blankCell cellKind = iota
	textCell
	numberCell
	dateCell
	cellKinds
)

func kindOf(cell string) cellKind {
	switch {
	case isMissingMark(cell):
		return blankCell
	case delimited.IsNumber(cell):
		return numberCell
	case calendar.IsDate(cell):
		return dateCell
	}
	return textCell
}

func isValue(cell string) bool { return kindOf(cell) >= numberCell }

// layout is the top of a file, in which the header is looked for.
type layout struct {
	rows  []delimited.Row
	cells [][]cellKind
	// columns has what each holds, in the rows that have a number or a date.
	columns []cellKind
}

func newLayout(rows []delimited.Row) *layout {
	const mostRows = 100
	l := &layout{rows: rows[:min(len(rows), mostRows)]}
	var counts [][cellKinds]int
	for i, r := range l.rows {
		if l.cells = append(l.cells, lists.Map(r.Cells, kindOf)); !l.hasValue(i) {
			continue
		}
		for column, kind := range l.cells[i] {
			if column == len(counts) {
				counts = append(counts, [cellKinds]int{})
			}
			counts[column][kind]++
		}
	}
	l.columns = lists.Map(counts, func(count [cellKinds]int) cellKind {
		switch {
		case count[textCell] > 2*(count[numberCell]+count[dateCell]):
			return textCell
		case count[dateCell] > count[numberCell]:
			return dateCell
		case count[numberCell] > 0:
			return numberCell
		}
		return blankCell
	})
	return l
}

func (l *layout) hasValue(row int) bool {
	return row < len(l.cells) && slices.ContainsFunc(l.cells[row], func(kind cellKind) bool { return kind >= numberCell })
}

// fitAsHeader is 0 for a row that cannot be the header, and otherwise grows with the columns that it names.
func (l *layout) fitAsHeader(row int) int {
	// overValues counts the names above numbers or dates.
	var named, overValues, numbers int
	cells := l.rows[row].Cells
	for column, kind := range l.cells[row][:min(len(cells), len(l.columns))] {
		switch below := l.columns[column]; {
		case kind == blankCell, below == blankCell:
			continue
		case kind == dateCell && below == dateCell:
			return 0
		case kind == numberCell:
			numbers++
		case below >= numberCell:
			overValues++
		}
		named++
	}
	timed := slices.ContainsFunc(cells, namesTime)
	// This is as in "Updated,2021-03-04".
	isDetail := len(cells) <= 2 && (strings.HasSuffix(cells[0], ":") || l.hasValue(row))
	switch leadsToValues := l.hasValue(row+1) || l.hasValue(row+2) || l.hasValue(row+3); {
	case !leadsToValues, overValues == 0, numbers >= overValues && !timed, isDetail:
		return 0
	case timed:
		return 2*named + 3
	}
	return 2 * named
}

// header returns the row that fits best, or -1. Of two as good, the lower wins only if it is
// set apart from the upper, since it may otherwise give the units.
func (l *layout) header() int {
	best, bestFit, valueRows := -1, 0, 0
	const rowsOfABody = 5
	for row := 0; row < len(l.rows) && (best < 0 || valueRows < rowsOfABody || 2*bestFit < len(l.columns)); row++ {
		fit := l.fitAsHeader(row)
		switch {
		case fit > bestFit, fit > 0 && fit == bestFit && valueRows == 0 && l.rows[row].Line > l.rows[row-1].Line+1:
			best, bestFit, valueRows = row, fit, 0
		case l.hasValue(row) && (best < 0 || len(l.rows[row].Cells) > 2 || len(l.columns) <= 2):
			valueRows++
		}
	}
	if best >= 0 && l.completes(best+1, best) {
		return best + 1
	}
	return best
}

// completes reports whether a row of text names a column that the row above only groups.
func (l *layout) completes(row, above int) bool {
	if row >= len(l.rows) || l.hasValue(row) || min(delimited.Filled(l.rows[row].Cells), delimited.Filled(l.rows[above].Cells)) < 2 {
		return false
	}
	inGroup := false
	for column, kind := range l.cells[row][:min(len(l.cells[row]), len(l.columns))] {
		named := l.rows[above].Cell(column) != ""
		if inGroup = inGroup || named; inGroup && !named && kind == textCell && l.columns[column] >= numberCell {
			return true
		}
	}
	return false
}

// names returns the header's cells. Those that are empty or repeated draw on the row above, if
// that groups the columns.
func (l *layout) names(header int) (names []string, usedAbove bool) {
	names = lists.Map(l.rows[header].Cells, plainName)
	if header == 0 || l.hasValue(header-1) || l.rows[header-1].Line != l.rows[header].Line-1 || delimited.Filled(l.rows[header-1].Cells) < 2 {
		return names, false
	}
	above, group := l.rows[header-1], ""
	names = append(names, make([]string, max(0, len(above.Cells)-len(names)))...)
	uses := map[string]int{}
	for _, name := range names {
		uses[name]++
	}
	for column, name := range names {
		over := plainName(above.Cell(column))
		if over != "" {
			group = over
		}
		switch {
		case name == "" && over != "":
			names[column], usedAbove = over, true
		case name != "" && uses[name] > 1 && group != "":
			names[column], usedAbove = group+" "+name, true
		}
	}
	return names, usedAbove
}

// plainName puts a header's cell on one line.
func plainName(cell string) string {
	return strings.Join(strings.Fields(textfile.PlainText(cell)), " ")
}

// separatorOf picks the mark that gives the most rows as wide as a header. The usual test, of how many
// lines a mark splits, is misled by long notes and by the spaces and commas in dates.
func separatorOf(lines []string) (separator byte) {
	split := func(mark byte) *layout {
		rows := make([]delimited.Row, len(lines))
		for i, line := range lines {
			cells, _ := delimited.Split(nil, line, mark) // a wrong separator may well fail
			rows[i] = delimited.Row{Line: i, Cells: delimited.TrimEmpty(cells), Padded: len(cells)}
		}
		return newLayout(slices.DeleteFunc(rows, func(r delimited.Row) bool { return len(r.Cells) == 0 }))
	}
	most := 0
	for _, mark := range []byte("\t;|,") {
		l := split(mark)
		header := l.header()
		if header < 0 || l.rows[header].Padded < 2 {
			continue
		}
		width := l.rows[header].Padded
		if fitting := lists.Count(l.rows[header:], func(r delimited.Row) bool { return r.Padded >= width && len(r.Cells) <= width }); fitting > most {
			separator, most = mark, fitting
		}
	}
	if separator == 0 && 2*lists.Count(lines, calendar.IsFullDate) >= len(lines) && slices.Equal(split('\t').columns, []cellKind{dateCell}) {
		return '\t' // a list of dates alone
	}
	return separator
}
