package casefile

import (
	"slices"
	"strings"

	"epish/internal/base/lists"
	"epish/internal/base/phrase"
	"epish/internal/formats/calendar"
	"epish/internal/formats/delimited"
	"epish/internal/formats/textfile"
)

var isTotal = textfile.LazyPattern(`(?i)^(?:(?:grand |sub-? ?|year |annual )?(?:total(?:s|e|es)?|totaal|sum|summe|gesamt|insgesamt)\b.*|all|overall|cumulative|合計|总计)$`)

// dropUntimed takes out the rows that have no time: units, totals, notes and cases without a date.
func (t *table) dropUntimed() error {
	timed := t.timedRecords()
	first, last := slices.Index(timed, true), len(timed)-1
	if first < 0 {
		return t.noTimeIn(t.records[0])
	}
	for !timed[last] {
		last--
	}
	if last > first && t.addsUp(last) {
		timed[last] = false
	}
	var kept []record
	var undated []int
	for i, r := range t.records {
		cell, hasNumber := r.Cell(t.time.index), t.hasNumberBesideTime(r)
		switch outside := i < first || i > last; {
		case timed[i]:
			kept = append(kept, r)
		case slices.Equal(lists.Map(r.Cells, plainName), delimited.TrimEmpty(t.header.Cells)):
			t.noteSkipped(r.Row, "the header again")
		case slices.ContainsFunc(r.Cells, isTotal().MatchString) && (!delimited.HasDigit(cell) || isTotal().MatchString(cell) || i == last):
			t.noteSkipped(r.Row, "a total")
		case t.isProse(r) && (outside || t.width() > 1 && !delimited.HasDigit(cell)):
			t.noteSkipped(r.Row, "a note")
		case t.isMissing(cell) && (cell != "" || t.Count.Given() || slices.Contains(t.Missing, "")), isMissingWord(cell):
			undated = append(undated, r.Line)
		case outside && !hasNumber && (!t.Count.Given() || !delimited.HasDigit(cell) || delimited.Filled(r.Cells) < t.width()):
			t.noteSkipped(r.Row, "a note")
		case i > last && !delimited.HasDigit(cell):
			t.noteSkipped(r.Row, "a total or a note, since it has no time")
		default:
			return t.noTimeIn(r)
		}
	}
	if t.records = kept; undated != nil {
		t.noteAt(undated[0], "warning: column %s has no time in %s, of which this is the first; such rows are left out", t.describe(t.time.index), phrase.Count(len(undated), "row"))
	}
	t.warnOfRaggedRows()
	return nil
}

func (t *table) timedRecords() []bool {
	isTime := map[string]bool{}
	return lists.Map(t.records, func(r record) bool {
		text := t.timeText(r)
		if _, seen := isTime[text]; !seen {
			isTime[text] = !t.isMissing(text) && (t.time.dated && calendar.IsDate(text) || !t.time.dated && delimited.IsNumber(text))
		}
		// A year and a month without their day would pass for a date.
		return isTime[text] && (t.time.year < 0 || !t.isMissing(r.Cell(t.time.index)) && (t.time.month < 0 || !t.isMissing(r.Cell(t.time.month))))
	})
}

// isProse accepts a row of one text, unless that may be the name of a case without a date.
func (t *table) isProse(r record) bool {
	text := r.Cells[len(r.Cells)-1]
	mayBeCase := t.Count.Given() && r.Padded == t.width() && (t.isMissing(text) || r.Cell(t.time.index) == "" && !strings.Contains(text, " "))
	return delimited.Filled(r.Cells) == 1 && !t.hasNumberBesideTime(r) && !mayBeCase
}

func (t *table) hasNumberBesideTime(r record) bool {
	for column, cell := range r.Cells {
		if column != t.time.index && delimited.IsNumber(cell) {
			return true
		}
	}
	return false
}

// addsUp accepts a last row that alone is called a total, and so may have the sum of the times as its own.
func (t *table) addsUp(last int) bool {
	column := slices.IndexFunc(t.records[last].Cells, isTotal().MatchString)
	if column < 0 || t.time.dated && t.time.year < 0 {
		return false
	}
	above := t.column(column)[:last]
	return last > 1 && !slices.ContainsFunc(above, isTotal().MatchString)
}

func (t *table) noTimeIn(r record) error {
	cell := r.Cell(t.time.index)
	if t.time.year >= 0 && !fourDigitYear().MatchString(r.Cell(t.time.year)) {
		return textfile.ErrorAt(r.Line, "column %s holds %s, which is no year; write the year in every row", t.describe(t.time.year), phrase.Quote(r.Cell(t.time.year)))
	}
	wanted := "number, nor a date such as 2021-03-31"
	if t.time.dated {
		wanted = "date such as 2021-03-31, nor a week such as 2021-W13"
	}
	return textfile.ErrorAt(r.Line, "column %s holds %s, which is no %s; correct it, or give missing = %[2]s to leave such rows out",
		t.describe(t.time.index), phrase.Quote(cell), wanted)
}
