package casefile

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"epish/internal/base/lists"
	"epish/internal/base/phrase"
	"epish/internal/formats/calendar"
	"epish/internal/formats/textfile"
)

func (t *table) readStart() error {
	if t.Start == "" {
		return nil
	}
	start, err := calendar.Style{Order: t.order(), Weeks: t.Weeks}.Read([]calendar.Cell{{Text: t.Start}})
	if err != nil || start.Period == calendar.OneMonth {
		return fmt.Errorf(`start is %s; it must be a date such as "2021-03-31"`, phrase.Quote(t.Start))
	}
	t.start = &start.Days[0]
	return nil
}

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
	named, opens := periodIn(t.time.words), mentionsStart().MatchString(t.time.words)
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

// timedRows counts time from the start, in the unit.
func (t *table) timedRows() ([]Row, error) {
	origin, daysEach := 0.0, cmp.Or(periodIn(t.time.words), t.Unit).Days()
	unit := cmp.Or(t.Unit, periodIn(t.time.words)).Days()
	if t.axis.dated {
		origin, daysEach, unit = t.axis.after(t.records[0].at, -1), 1, t.Unit.Days()
		if t.start != nil {
			origin = float64(*t.start)
		}
	}
	if err := t.dropBefore(origin); err != nil {
		return nil, err
	}
	rows := make([]Row, len(t.records))
	for i, r := range t.records {
		if rows[i] = (Row{T: r.at - origin, Values: r.values}); daysEach != unit {
			rows[i].T = rows[i].T * daysEach / unit
		}
		switch {
		case t.axis.dated:
			rows[i].Date = calendar.Day(r.at).String()
		case t.start != nil:
			day := float64(*t.start) + math.Ceil(r.at*daysEach)
			if day < float64(calendar.First) || day > float64(calendar.Last) {
				return nil, textfile.ErrorAt(r.Line, "the time %g is too far from start to have a date; leave start out", r.at)
			}
			rows[i].Date = calendar.Day(day).String()
		}
	}
	t.noteTimeZero(origin, rows[0].T)
	return rows, nil
}

func (t *table) dropBefore(origin float64) error {
	if t.start == nil || !t.axis.dated {
		return nil
	}
	early := lists.Count(t.records, func(r record) bool { return r.at < origin })
	if early == len(t.records) {
		return errors.New("start is " + t.start.String() + ", after the last row, " + t.axis.show(t.records[early-1].at) + "; give an earlier date")
	}
	if t.records = t.records[early:]; early > 0 {
		t.note("left out %s before start, %s", phrase.Count(early, "row"), t.start)
	}
	return nil
}

// noteTimeZero says where a fit would count the first row's new cases from, if that may surprise.
func (t *table) noteTimeZero(origin, firstT float64) {
	first := t.records[0].at
	period := periodIn(t.time.words)
	switch {
	case t.axis.dated:
	case first >= firstUsualSerial && first <= lastUsualSerial:
		t.note(`the times are read as plain numbers; give dates = "serial" if they are a spreadsheet's dates`)
	case t.Unit == "" && period != "" && period != calendar.OneDay:
		t.note(`t is in %ss, as column %s is (unit = "day" converts it)`, period, t.describe(t.time.index))
	}
	if before := t.axis.after(first, -1); before > origin+tolerance*t.axis.step && !t.Count.Given() && len(t.records) > 1 && t.totals == nil {
		t.note("the first row is at t = %.6g, and new cases in it would be taken to cover all the time since 0; "+
			"if they do not, put a row before it with table.insert(rows, 1, { t = %.6g })", firstT, firstT*(before-origin)/(first-origin))
	}
}
