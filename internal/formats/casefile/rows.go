package casefile

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/width"

	"epish/internal/base/lists"
	"epish/internal/base/phrase"
	"epish/internal/formats/calendar"
	"epish/internal/formats/delimited"
	"epish/internal/formats/textfile"
)

// readRows keeps the rows below the header that where accepts. The others are not held, since
// a file may have every country.
func (t *table) readRows(lines *delimited.Lines) error {
	var comment delimited.Row
	file, err := delimited.NewTable(lines, delimited.Dialect{
		Separator: t.Separator, Separate: separatorOf,
		IsHeader: func(cells []string) bool { return len(cells) > 1 && slices.ContainsFunc(cells, namesTime) },
		Claim: func(file *delimited.Table, line int, text string) bool {
			cells, _ := delimited.Split(nil, strings.TrimLeft(text, "#% "), file.Separator) // prose need not split
			r := delimited.Row{Line: line, Cells: delimited.TrimEmpty(cells), Padded: len(cells)}
			switch {
			case len(file.Sample) == 0 && len(r.Cells) > 0:
				comment = r
			case slices.ContainsFunc(cells, isValue):
				t.noteSkipped(r, "a comment, like any other that starts with # or %")
			}
			return true
		},
	})
	if err != nil {
		return err
	}
	t.Separator = file.Separator
	if err := t.takeHeader(file, comment); err != nil {
		return err
	}
	filters, err := t.filters()
	if err != nil {
		return err
	}
	if err := file.Each(func(r delimited.Row) error { return t.addRow(r, filters) }); err != nil {
		return err
	}
	for _, f := range filters {
		if err := f.CheckFound(f.found); err != nil {
			return fmt.Errorf("in where: %w", err)
		}
		t.warnOfNearMatches(f)
	}
	if len(t.records) == 0 {
		return errors.New("no row has all the values of where; leave one out to see what the rest have")
	}
	return nil
}

// takeHeader moves the header, and what is above it, out of the sample.
func (t *table) takeHeader(file *delimited.Table, comment delimited.Row) error {
	if len(file.Sample) == 0 {
		return errors.New("it holds no rows; check that it is the right file")
	}
	l := newLayout(file.Sample)
	header := l.header()
	if header < 0 && comment.Cells != nil && len(comment.Cells) == delimited.Width(l.rows) {
		file.Sample = slices.Insert(file.Sample, 0, comment)
		l = newLayout(file.Sample)
		header = l.header()
	}
	first := file.Sample[0]
	switch {
	case len(l.columns) == 0:
		return textfile.ErrorAt(first.Line, "no row of dates or numbers follows %s; check that it is the right file, or name its separator with separator =", quoteRow(first))
	case header < 0:
		return textfile.ErrorAt(first.Line, "the table, which starts with %s, has no header; add a line that names the columns, such as date,cases", quoteRow(first))
	}
	t.otherDates = map[int]map[string]bool{}
	for column, kind := range l.columns {
		if kind == dateCell {
			t.otherDates[column] = map[string]bool{}
		}
	}
	names, usedAbove := l.names(header)
	for i, r := range file.Sample[:header] {
		if !usedAbove || i < header-1 {
			t.noteSkipped(r, "a title")
		}
	}
	t.header, file.Sample = file.Sample[header], file.Sample[header+1:]
	if hasRowNames(file.Sample, t.header.Padded) {
		names = slices.Insert(names, 0, "")
	}
	t.header.Cells = append(names, make([]string, max(0, min(t.header.Padded, len(l.columns))-len(names)))...)
	return nil
}

// hasRowNames accepts the rows that R's write.table numbers, with nothing above the numbers.
func hasRowNames(rows []delimited.Row, names int) bool {
	for i, r := range rows {
		if r.Padded != names+1 || r.Cells[0] != strconv.Itoa(i+1) {
			return false
		}
	}
	return len(rows) > 0 && slices.ContainsFunc(rows[0].Cells, calendar.IsDate)
}

// filter is a part of where, with all the cells that its column has had.
type filter struct {
	delimited.Match
	column int
	found  map[string]bool
}

func (t *table) filters() (filters []filter, err error) {
	for _, match := range t.Where {
		column, err := t.find("where", match.Column)
		if err != nil {
			return nil, err
		}
		filters = append(filters, filter{match, column, map[string]bool{}})
	}
	return filters, nil
}

func (t *table) addRow(r delimited.Row, filters []filter) error {
	// This comes before where, whose column may have been pushed along. A note may have any number of commas.
	if len(r.Cells) > t.width() && (kindOf(r.Cells[0]) == dateCell || lists.Count(r.Cells, isValue) > 1) {
		return fmt.Errorf("this row, %s, has %s, but the header on line %d has %d; put quotation marks around a cell that holds the separator, "+
			"or give skip = the number of lines above the header", quoteRow(r), phrase.Count(len(r.Cells), "cell"), t.header.Line, t.width())
	}
	kept := true
	for _, f := range filters {
		cell := textfile.PlainText(r.Cell(f.column))
		if !f.found[cell] && (len(r.Cells) > 1 || t.width() == 1) {
			f.found[strings.Clone(cell)] = true
		}
		kept = kept && f.Accepts(cell)
	}
	if kept {
		r.Cells = lists.Map(r.Cells, textfile.PlainText)
		t.records = append(t.records, record{Row: r})
		return nil
	}
	const mostOtherDates = 1000
	for column, dates := range t.otherDates {
		if cell := r.Cell(column); len(dates) < mostOtherDates && !dates[cell] {
			dates[strings.Clone(cell)] = true
		}
	}
	return nil
}

// warnOfNearMatches points out rows that where may have lost to a slip in typing.
func (t *table) warnOfNearMatches(f filter) {
	loosely := func(cell string) string { return strings.ToLower(strings.TrimRight(width.Fold.String(cell), ".*")) }
	wanted := lists.Set(lists.Map(f.Values, loosely))
	for _, cell := range slices.Sorted(maps.Keys(f.found)) {
		if wanted[loosely(cell)] && !f.Accepts(cell) {
			t.note("warning: where leaves out the rows in which column %s is %s; to keep them, give it a list of both spellings", f.Column, phrase.Quote(cell))
		}
	}
}

var splitThousands = textfile.LazyPattern(`(?:^|,)[1-9]\d{0,2},\d{3}(?:,|$)`)

// warnOfRaggedRows points out rows that may be cut short, or pushed along into their empty last cell.
func (t *table) warnOfRaggedRows() {
	warn := func(fault string, has func(record) bool) {
		if i := slices.IndexFunc(t.records, has); i >= 0 {
			t.noteAt(t.records[i].Line, "warning: "+fault, phrase.Count(lists.Count(t.records, has), "row"))
		}
	}
	named := len(delimited.TrimEmpty(t.header.Cells))
	warn("cells are lacking at the end of %s, of which this is the first; they are read as missing", func(r record) bool { return r.Padded < named })
	usual := slices.MinFunc(t.records, func(a, b record) int { return a.Padded - b.Padded }).Padded
	warn("there are too many commas in %s, of which this is the first; put quotation marks around a number such as 1,234", func(r record) bool {
		return t.Separator == ',' && r.Padded > max(usual, t.width()) && splitThousands().MatchString(strings.Join(r.Cells, ","))
	})
}
