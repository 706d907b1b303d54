package figures

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"epish/internal/base/memory"
	"epish/internal/base/spell"
	"epish/internal/drawing/render"
)

// Value is a cell of a table: a text, or a number that may have an interval.
type Value struct {
	IsText bool
	Text   string
	// Number is NaN in an empty cell, and Low and High where there is no interval.
	Number, Low, High float64
}

// Number returns a number with no interval.
func Number(x float64) Value { return Value{Number: x, Low: math.NaN(), High: math.NaN()} }

// Text returns a text.
func Text(text string) Value {
	v := Number(math.NaN())
	v.IsText, v.Text = true, text
	return v
}

// Parse returns a number if text is one, and otherwise the text. Either keeps its spelling.
func Parse(text string) Value {
	v := Text(text)
	if x, err := strconv.ParseFloat(text, 64); err == nil {
		v.IsText, v.Number = false, x
	}
	return v
}

func (v Value) empty() bool { return !v.IsText && math.IsNaN(v.Number) }

// String writes the value as a label would.
func (v Value) String() string {
	if v.IsText || v.empty() {
		return v.Text
	}
	return render.Number(v.Number)
}

// exact is String as it was spelt, or with every digit.
func (v Value) exact() string {
	if v.IsText || v.Text != "" {
		return v.Text
	}
	return strconv.FormatFloat(v.Number, 'f', -1, 64)
}

// Cell is a value with its column's name.
type Cell struct {
	Column string
	Value
}

// Table is data in named columns.
type Table struct {
	names   []string
	columns map[string][]Value
	length  int
}

// RequireCells refuses a table that there is no room to fill and draw.
func RequireCells(cells float64, remedy string) error {
	const bytesPerCell = 200
	return memory.Require(bytesPerCell*cells, "the plot", remedy)
}

// Set fills a cell. Rows count from 0.
func (t *Table) Set(row int, column string, v Value) {
	values, known := t.columns[column]
	if !known {
		if t.columns == nil {
			t.columns = map[string][]Value{}
		}
		t.names = append(t.names, column)
	}
	for len(values) <= row {
		values = append(values, Number(math.NaN()))
	}
	values[row] = v
	t.columns[column], t.length = values, max(t.length, row+1)
}

// Add appends a row.
func (t *Table) Add(cells ...Cell) {
	row := t.length
	for _, cell := range cells {
		t.Set(row, cell.Column, cell.Value)
	}
}

func (t *Table) at(row int, column string) Value {
	if values := t.columns[column]; row < len(values) {
		return values[row]
	}
	return Number(math.NaN())
}

func (t *Table) has(column string) bool { return t.columns[column] != nil }

func (t *Table) hasText(column string) bool {
	return slices.ContainsFunc(t.columns[column], func(v Value) bool { return v.IsText })
}

// check fails unless the columns that an option names exist.
func (t *Table) check(option string, columns ...string) error {
	for _, column := range columns {
		if column != "" && !t.has(column) {
			return fmt.Errorf("in %s: %w", option, spell.Unknown("column", column, t.names))
		}
	}
	return nil
}

// numbers reads a column in some rows.
func (t *Table) numbers(rows []int, column string) ([]float64, error) {
	numbers := make([]float64, len(rows))
	for i, row := range rows {
		v := t.at(row, column)
		if v.IsText {
			return nil, fmt.Errorf("row %d of the column %s is the text %q; it must be a number", row+1, column, v.Text)
		}
		numbers[i] = v.Number
	}
	return numbers, nil
}

// matching returns the rows that have all the cells given.
func (t *Table) matching(where []Cell) ([]int, error) {
	rows := make([]int, t.length)
	for i := range rows {
		rows[i] = i
	}
	for _, cell := range where {
		if err := t.check("where", cell.Column); err != nil {
			return nil, err
		}
		groups := t.split(rows, cell.Column)
		var values []string
		for _, group := range groups {
			values = append(values, t.at(group[0], cell.Column).String())
		}
		i := slices.Index(values, cell.String())
		if i < 0 {
			return nil, fmt.Errorf("in where.%s: %w", cell.Column, spell.Unknown("value", cell.String(), values))
		}
		rows = groups[i]
	}
	return rows, nil
}

// split groups the rows that agree in some columns, in order of appearance.
func (t *Table) split(rows []int, columns ...string) [][]int {
	if len(columns) == 0 {
		return [][]int{rows}
	}
	var groups [][]int
	index := map[string]int{}
	var key []byte
	for _, row := range rows {
		key = key[:0]
		for _, column := range columns {
			v := t.at(row, column)
			key = fmt.Append(key, v.Number, v.Text, "\x00")
		}
		i, known := index[string(key)]
		if !known {
			i, index[string(key)], groups = len(groups), len(groups), append(groups, nil)
		}
		groups[i] = append(groups[i], row)
	}
	return groups
}

// label names the group that a row belongs to. A text speaks for itself.
func (t *Table) label(row int, columns []string) string {
	var parts []string
	for _, column := range columns {
		switch v := t.at(row, column); {
		case v.IsText && v.Text != "true" && v.Text != "false":
			parts = append(parts, v.Text)
		case !v.empty():
			parts = append(parts, column+" = "+v.String())
		}
	}
	return strings.Join(parts, ", ")
}

// common returns the cells in which some rows all agree.
func (t *Table) common(rows []int) []Cell {
	var cells []Cell
	for _, column := range t.names {
		first := t.at(rows[0], column)
		differs := func(row int) bool {
			v := t.at(row, column)
			return v.IsText != first.IsText || v.Text != first.Text || !v.IsText && v.Number != first.Number
		}
		if !slices.ContainsFunc(rows, differs) {
			cells = append(cells, Cell{column, first})
		}
	}
	return cells
}

func without(names []string, taken ...[]string) []string {
	all := slices.Concat(taken...)
	return slices.DeleteFunc(slices.Clone(names), func(name string) bool { return slices.Contains(all, name) })
}

func joined(parts ...string) string { return strings.Join(without(parts, []string{""}), ", ") }
