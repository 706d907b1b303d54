package casefile

import (
	"cmp"
	"errors"
	"fmt"
	"math"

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

// timedRows counts time from the start, in the unit.
func (t *table) timedRows() ([]Row, error) {
	// Numbers are in the unit that their column's name gives, or else already in that of t.
	origin, daysEach, unit := 0.0, cmp.Or(t.time.period, t.Unit).Days(), cmp.Or(t.Unit, t.time.period).Days()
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
	period := t.time.period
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
