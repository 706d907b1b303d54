package casefile

import (
	"fmt"
	"math"
	"slices"

	"epish/internal/base/lists"
	"epish/internal/formats/calendar"
	"epish/internal/formats/textfile"
)

// readTimes gives each record its time, and the table its axis.
func (t *table) readTimes() error {
	if !t.time.dated {
		return t.readNumberedTimes()
	}
	dates, err := t.style().Read(lists.Map(t.records, func(r record) calendar.Cell { return calendar.Cell{Text: t.timeText(r), Line: r.Line} }))
	if err != nil {
		return err
	}
	for _, note := range dates.Notes {
		t.note("%s", note)
	}
	if first := t.records[0].Cell(t.time.index); t.time.year < 0 && t.Dates == "" && dates.Period == calendar.OneDay && !calendar.IsDate(first) {
		t.note("the number %s is read as the date %s", first, dates.Days[0])
	}
	t.axis = axis{dated: true, period: dates.Period}
	if dates.Period == calendar.OneDay {
		for i, r := range t.records {
			if t.time.year < 0 {
				r.Cells[t.time.index] = dates.Days[i].String()
			}
		}
		if t.Weeks != "" && !t.Count.Given() && !lists.All(dates.Days, func(day calendar.Day) bool { return (day-dates.Days[0])%7 == 0 }) {
			return fmt.Errorf("weeks is given, but the dates in column %s are not whole weeks apart; leave it out", t.describe(t.time.index))
		}
		t.findPeriod(dates.Days)
	}
	for i, day := range dates.Days {
		if day > calendar.Last {
			return textfile.ErrorAt(t.records[i].Line, "this week ends after %s; correct its year", calendar.Last)
		}
		t.records[i].at = float64(day)
	}
	return nil
}

// findPeriod sees whether days stand for weeks or months, and moves those that open one to its end.
func (t *table) findPeriod(days []calendar.Day) {
	named, opens := t.time.period, mentionsStart().MatchString(t.time.words)
	first, several := days[0], slices.Min(days) < slices.Max(days)
	monthly := named == calendar.OneMonth || several && !t.Count.Given()
	switch {
	case t.Weeks != "":
		t.axis.period = calendar.OneWeek
		for i, day := range days {
			days[i] = t.Weeks.EndOf(day)
		}
	case monthly && lists.All(days, func(day calendar.Day) bool { return day == calendar.EndOfMonth(day.Month()) }):
		t.axis.period = calendar.OneMonth
	case monthly && lists.All(days, func(day calendar.Day) bool { return day == calendar.StartOfMonth(day.Month()) }):
		if t.axis.period = calendar.OneMonth; named != calendar.OneMonth && !opens {
			t.axis.firstOfMonth = true
			t.note(`each row is taken to end on its date; if %s stands for the month that it opens, call its column "month"`, first)
			return
		}
		for i, day := range days {
			days[i] = calendar.EndOfMonth(day.Month())
		}
	case !lists.All(days, func(day calendar.Day) bool { return (day-first)%7 == 0 }):
	case named == calendar.OneWeek && opens, opens && several && !t.Count.Given():
		t.axis.period = calendar.OneWeek
		for i := range days {
			days[i] += 6
		}
	case named == calendar.OneWeek && mentionsEnd().MatchString(t.time.words):
		t.axis.period = calendar.OneWeek
	case several && !t.Count.Given() && first != calendar.MMWR.EndOf(first) && !mentionsEnd().MatchString(t.time.words):
		t.note(`each row is taken to end on its date; if %s stands for the week that holds it, give weeks = "iso" or weeks = "mmwr"`, first)
	}
	if days[0] != first {
		t.note("each %s is timed at its last day, so %s is %s", t.axis.period, first, days[0])
	}
}

func (t *table) readNumberedTimes() error {
	if t.Dates != "" || t.Weeks != "" {
		return fmt.Errorf("dates and weeks do not apply to column %s, which holds plain numbers; leave them out, or add a column of years", t.describe(t.time.index))
	}
	cells := lists.Map(t.records, t.timeText)
	parser, err := t.parserFor(t.time.index, cells, 0)
	if err != nil {
		return err
	}
	for i, r := range t.records {
		const latestYear, largest = 3000, 1e15
		x, isNumber := parser.Parse(cells[i], r.Line)
		switch {
		case !isNumber || math.Abs(x) > largest:
			return t.noTimeIn(r)
		case math.Abs(x) > latestYear && mentionsDate().MatchString(t.time.words):
			return textfile.ErrorAt(r.Line, `column %s holds the number %s, and programs count days from different dates; `+
				`write a date such as 2021-03-31, or give dates = "serial" if it is a spreadsheet's`, t.describe(t.time.index), cells[i])
		}
		t.records[i].at = x
	}
	return nil
}
