package casefile

import (
	"cmp"
	"errors"
	"slices"

	"epish/internal/base/lists"
	"epish/internal/formats/delimited"
	"epish/internal/formats/source"
	"epish/internal/formats/textfile"
)

// countColumn is the name of counts that have none in the file.
const countColumn = "count"

// turnWideForm gives a table with dates across the top a record for each date.
func (t *table) turnWideForm() error {
	dates := t.columnsWhere(func(column int) bool { return kindOf(t.header.Cells[column]) == dateCell })
	if len(dates) < 2 {
		return nil
	}
	if t.Time.Given() || t.Count.Given() {
		return errors.New("time and count do not apply to a table whose dates are its header; leave them out")
	}
	isDate := lists.Set(dates)
	labels := t.columnsWhere(func(column int) bool { return !isDate[column] })
	corner := cmp.Or(t.header.Cells[:dates[0]]...)
	if err := t.dropWideNotes(dates); err != nil {
		return err
	}
	header := delimited.Row{Line: t.header.Line, Cells: []string{"date"}}
	if namesTime(corner) {
		header.Cells[0] = corner
	}
	t.columnLines = []int{t.header.Line}
	var constants []string
	switch {
	case dates[0] > 0 && (namesTime(corner) || corner == ""): // each row names what it counts
		for _, r := range t.records {
			name := cmp.Or(r.Cells[:min(dates[0], len(r.Cells))]...)
			header.Cells, t.columnLines = append(header.Cells, plainName(name)), append(t.columnLines, r.Line)
		}
	case len(t.records) > 1:
		return textfile.ErrorAt(t.records[1].Line, "this row has the same dates as line %d; %s", t.records[0].Line, t.tellApart(t.records[0], t.records[1], labels))
	default:
		header.Cells = append(header.Cells, countColumn)
		for _, column := range labels {
			header.Cells, constants = append(header.Cells, t.header.Cells[column]), append(constants, t.records[0].Cell(column))
		}
		t.columnLines = append(t.columnLines, slices.Repeat([]int{t.records[0].Line}, 1+len(labels))...)
	}
	if err := requireRoom(len(dates), len(header.Cells)); err != nil {
		return err
	}
	t.records = lists.Map(dates, func(column int) record {
		cells := slices.Concat([]string{t.header.Cells[column]}, t.column(column), constants)
		return record{Row: delimited.Row{Line: t.header.Line, Cells: cells, Padded: len(cells)}}
	})
	t.header, t.Time = header, source.Pick{Position: 1}
	return nil
}

func (t *table) dropWideNotes(dates []int) error {
	t.records = slices.DeleteFunc(t.records, func(r record) bool {
		isNote := !slices.ContainsFunc(dates, func(column int) bool { return delimited.IsNumber(r.Cell(column)) })
		if isNote {
			t.noteSkipped(r.Row, "a note")
		}
		return isNote
	})
	if len(t.records) == 0 {
		return textfile.ErrorAt(t.header.Line, "no row has a number under these dates; check that it is the right file")
	}
	return nil
}
