package matrixfile

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"epish/internal/base/lists"
	"epish/internal/base/phrase"
	"epish/internal/formats/delimited"
	"epish/internal/formats/textfile"
)

// readWide reads a table that has a line for each row of the matrix.
func (t *table) readWide() (*Matrix, error) {
	t.dropTotalRows()
	columns := t.wideColumns()
	if len(columns) == 0 {
		return nil, errors.New("no entries are left; check the file, and the option where")
	}
	labelled, err := t.labelsRows(columns)
	if err != nil {
		return nil, err
	}
	var rowLabels, columnLabels []string
	if labelled {
		rowLabels, columns = lists.Map(t.column(columns[0]), label), columns[1:]
	}
	if t.header != nil {
		columnLabels = lists.Map(columns, func(column int) string { return label(t.header[column]) })
	}
	if err := cmp.Or(checkAxis(rowLabels, func(i int) int { return t.rows[i].Line }), checkAxis(columnLabels, func(int) int { return t.headerLine })); err != nil {
		return nil, err
	}
	if len(columns) != len(t.rows) {
		return nil, t.notSquare(len(columns))
	}
	m := &Matrix{}
	var places []int
	if m.Names, places, err = t.align(rowLabels, columnLabels); err != nil {
		return nil, err
	}
	if m.Rows, err = zeros(len(columns)); err != nil {
		return nil, err
	}
	for i, r := range t.rows {
		for j, column := range columns {
			if m.Rows[i][places[j]], err = t.entry(r, column); err != nil {
				return nil, err
			}
		}
	}
	if m.Names == nil && endsInSums(m.Rows) {
		t.note("the last row and column add up the others, and are read as a group; delete them if they are totals")
	}
	return m, nil
}

func (t *table) dropTotalRows() {
	isTotalRow := func(r delimited.Row) bool {
		for column, cell := range r.Cells {
			if cell != "" && !t.fixed[column] {
				return isTotal().MatchString(cell)
			}
		}
		return false
	}
	if lists.All(t.rows, isTotalRow) { // a setting called "all"
		return
	}
	t.rows = slices.DeleteFunc(t.rows, func(r delimited.Row) bool {
		total := isTotalRow(r)
		if total {
			t.note("left out line %d, as totals", r.Line)
		}
		return total
	})
}

// wideColumns lists any column of labels, and then those of the entries.
func (t *table) wideColumns() []int {
	columns, labels := t.filledColumns(), t.labelColumn()
	if len(columns) > 2 && t.header != nil && labels != columns[0] && couldLabel(t.column(columns[0])) && mostlyText(t.column(columns[1])) &&
		(labels < 0 || len(columns) > len(t.rows)+1 && finderOf(t.column(labels)).matches([]string{t.header[columns[0]]}) == 0) {
		columns = columns[1:] // the rows' numbers, before their labels
	}
	columns = slices.DeleteFunc(columns, func(column int) bool {
		words := mostlyText(t.column(column))
		spare := column != labels && (words && labels >= 0 || !words && isTotal().MatchString(t.heading(column)))
		if spare {
			t.note("left out column %s", t.describe(column))
		}
		return spare || column == labels
	})
	if labels >= 0 {
		return append([]int{labels}, columns...)
	}
	return columns
}

// labelsRows reports whether the first of the columns holds labels.
func (t *table) labelsRows(columns []int) (bool, error) {
	left := t.column(columns[0])
	switch spare := len(columns) == len(t.rows)+1; {
	case t.RowLabels != nil:
		return *t.RowLabels, nil
	case mostlyText(left), spare && hasText(left), t.header != nil && t.header[columns[0]] == "":
		return true, nil
	case !spare:
		return false, nil
	case t.header != nil && finderOf(left).matches(lists.Map(columns[1:], t.heading)) == len(left):
		return true, nil
	case !couldLabel(left):
		return false, nil
	}
	fractions := slices.ContainsFunc(t.rows, func(r delimited.Row) bool { return hasFraction(r.Cells) })
	if len(left) > 2 && (countsFrom(0, left, "%d") || fractions && isNumbering(left)) {
		return true, nil
	}
	return false, fmt.Errorf("%w, or give row_labels = true if the first column (%s) holds labels", t.notSquare(len(columns)), phrase.Some(left))
}

func (t *table) notSquare(columns int) error {
	remedy := "add what is missing, or delete what is not of the matrix"
	if columns > 0 && len(t.rows) > columns && len(t.rows)%columns == 0 {
		remedy = "if the file holds several, choose one with where"
	}
	return textfile.ErrorAt(t.rows[len(t.rows)-1].Line, "the matrix ends here, with %s of %s, and is not square; %s",
		phrase.Count(len(t.rows), "row"), phrase.Count(columns, "number"), remedy)
}

func checkAxis(labels []string, lineOf func(int) int) error {
	if err := checkLabels(labels, lineOf); err != nil {
		return err
	}
	seen := map[string]bool{}
	for i, name := range labels {
		if seen[name] {
			return textfile.ErrorAt(lineOf(i), "the label %s is repeated; give each group one row and one column, "+
				"or choose one of several matrices with where", phrase.Quote(name))
		}
		seen[name] = true
	}
	return nil
}

// align returns the groups' names, and for each column the row that is its group.
func (t *table) align(rows, columns []string) (names []string, places []int, err error) {
	groups := newFinder(rows)
	shared := groups.matches(columns)
	// Numbering that is mostly the other side's labels is labels too, with a fault.
	unrelated := shared < len(columns) && (2*shared <= len(columns) || isNumbering(rows) && isNumbering(columns))
	switch inOrder := rows == nil || columns == nil || unrelated && (isNumbering(rows) || isNumbering(columns)); {
	case isNumbering(rows) && isNumbering(columns):
	case inOrder && isNumbering(rows):
		names = columns
	case inOrder:
		names = rows
	default:
		places, err = t.placeColumns(groups, rows, columns)
		return rows, places, err
	}
	for i := range t.rows {
		places = append(places, i)
	}
	return names, places, nil
}

func (t *table) placeColumns(groups finder, rows, columns []string) ([]int, error) {
	places, taken := make([]int, len(columns)), make([]bool, len(rows))
	stray := -1
	for j, name := range columns {
		if row, found := groups.find(name); found && !taken[row] {
			places[j], taken[row] = row, true
		} else if stray < 0 {
			stray = j
		}
	}
	if stray < 0 {
		return places, nil
	}
	alone := slices.Index(taken, false)
	return nil, textfile.ErrorAt(t.rows[alone].Line, "the row %s has no column, and the column %s has no row; give rows and columns the same labels",
		phrase.Quote(rows[alone]), phrase.Quote(columns[stray]))
}

// endsInSums reports whether the last row and the last column are the totals of the others.
func endsInSums(rows [][]float64) bool {
	last := len(rows) - 1
	for i := range rows {
		var across, down float64
		for j := range last {
			across, down = across+rows[i][j], down+rows[j][i]
		}
		if math.Abs(across-rows[i][last]) > 1e-3*across || math.Abs(down-rows[last][i]) > 1e-3*down {
			return false
		}
	}
	return last > 1 && rows[last][last] > 0
}
