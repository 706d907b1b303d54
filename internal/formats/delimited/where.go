package delimited

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"epish/internal/base/lists"
	"epish/internal/base/phrase"
	"epish/internal/base/spell"
	"epish/internal/formats/numeral"
	"epish/internal/formats/source"
	"epish/internal/formats/textfile"
)

// Match accepts the rows in which a column has one of some values.
type Match struct {
	Column source.Pick
	Values []string
}

// Find returns the index of a column. header is nil if the table has none.
func Find(column source.Pick, header []string, width int) (int, error) {
	found := lists.IndexFold(header, column.Name)
	switch {
	case column.Position > width:
		return 0, fmt.Errorf("there is no column %d; the table has %s", column.Position, phrase.Count(width, "column"))
	case column.Position > 0:
		return column.Position - 1, nil
	case header == nil:
		return 0, fmt.Errorf("the table has no header, so no column is called %s; give its position", column)
	case found < 0:
		return 0, spell.Unknown("column", column.Name, header)
	case slices.Contains(header[found+1:], header[found]):
		return 0, fmt.Errorf("two columns are called %s; give a position", column)
	}
	return found, nil
}

// Keep returns the rows that match in the column with an index. Each value must be in some row.
func (m Match) Keep(rows []Row, column int) ([]Row, error) {
	if err := m.CheckFound(lists.Set(Column(rows, column))); err != nil {
		return nil, err
	}
	return slices.DeleteFunc(slices.Clone(rows), func(r Row) bool { return !m.Accepts(r.Cell(column)) }), nil
}

// Accepts reports whether a cell has one of the values.
func (m Match) Accepts(cell string) bool {
	return slices.ContainsFunc(m.Values, func(wanted string) bool { return sameValue(cell, wanted) })
}

// CheckFound fails unless each value is among the cells of the column.
func (m Match) CheckFound(found map[string]bool) error {
	cells := slices.Sorted(maps.Keys(found))
	for _, wanted := range m.Values {
		if !slices.ContainsFunc(cells, func(cell string) bool { return sameValue(cell, wanted) }) {
			return fmt.Errorf("column %s is never %s; it is %s", m.Column, phrase.Quote(wanted), phrase.Some(lists.Map(cells, phrase.Quote)))
		}
	}
	return nil
}

// sameValue takes 2020.0 for 2020, and TRUE for true.
func sameValue(cell, wanted string) bool {
	if wanted == "true" || wanted == "false" {
		return strings.EqualFold(cell, wanted)
	}
	x, isNumber := numeral.Plain(cell)
	return cell == textfile.PlainText(wanted) || isNumber && strconv.FormatFloat(x, 'f', -1, 64) == wanted
}
