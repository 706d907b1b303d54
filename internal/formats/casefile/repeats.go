package casefile

import (
	"cmp"
	"fmt"
	"slices"

	"epish/internal/base/lists"
	"epish/internal/base/phrase"
	"epish/internal/formats/delimited"
	"epish/internal/formats/textfile"
)

// sortByTime also refuses a time that has two rows.
func (t *table) sortByTime() error {
	disorder := t.firstOutOfOrder()
	slices.SortStableFunc(t.records, func(a, b record) int { return cmp.Compare(a.at, b.at) })
	for i := 1; i < len(t.records); i++ {
		if a, b := t.records[i-1], t.records[i]; a.at == b.at {
			others := t.columnsWhere(func(column int) bool { return column != t.time.index })
			return textfile.ErrorAt(b.Line, "%s is also on line %d; %s, or give count = %s if each row is one case",
				t.axis.show(b.at), a.Line, t.tellApart(a, b, others), t.describe(t.time.index))
		}
	}
	switch {
	case disorder == nil:
	case !t.axis.dated && t.time.countsWeeksOrMonths():
		return textfile.ErrorAt(disorder.Line, "column %s is out of order at %g, as if a new year began; add a column of years, or sort the rows",
			t.describe(t.time.index), disorder.at)
	default:
		t.noteAt(disorder.Line, "%s is out of order; the rows are sorted by time", t.axis.show(disorder.at))
	}
	return nil
}

// firstOutOfOrder returns nil if the records run from oldest to newest, or the other way.
func (t *table) firstOutOfOrder() *record {
	for i := 2; i < len(t.records); i++ {
		if t.records[i].at > t.records[i-1].at != (t.records[1].at > t.records[0].at) {
			return new(t.records[i])
		}
	}
	return nil
}

var luaName = textfile.LazyPattern(`^[A-Za-z_]\w*$`)

// tellApart names the column in which two rows differ, and how to pick by it.
func (t *table) tellApart(a, b record, columns []int) string {
	values := func(column int) []string { return distinct(t.column(column)) }
	columns = slices.DeleteFunc(columns, func(column int) bool { return a.Cell(column) == b.Cell(column) })
	columns = prefer(columns, func(column int) bool {
		return !delimited.IsNumber(a.Cell(column)) && !delimited.IsNumber(b.Cell(column))
	})
	columns = prefer(columns, func(column int) bool { return len(values(column)) < len(t.records) })
	columns = prefer(columns, func(column int) bool {
		return t.header.Cells[column] != "" && a.Cell(column) != "" && b.Cell(column) != ""
	})
	if len(columns) == 0 {
		return "remove one of the two or add them up"
	}
	// Of a region's code and its name, the name is the longer.
	column := slices.MinFunc(columns, func(x, y int) int {
		return cmp.Or(cmp.Compare(len(values(x)), len(values(y))), cmp.Compare(len(a.Cell(y)), len(a.Cell(x))))
	})
	if delimited.IsNumber(a.Cell(column)) && 2*len(values(column)) > len(t.records) {
		return "remove one of the two or add them up"
	}
	key := t.header.Cells[column]
	if !luaName().MatchString(key) {
		key = "[" + t.describe(column) + "]"
	}
	return fmt.Sprintf("column %s has %s; pick one, as in where = { %s = %s }",
		t.describe(column), phrase.Some(lists.Map(values(column), phrase.Quote)), key, phrase.Quote(a.Cell(column)))
}
