package calendar

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"epish/internal/base/phrase"
	"epish/internal/formats/textfile"
)

// Order is that of the numbers in a date such as 03/04/21.
type Order string

// The orders, by the initials of day, month and year.
const (
	DayFirst   Order = "dmy"
	MonthFirst Order = "mdy"
	YearFirst  Order = "ymd"
)

// Style is what is known of some dates before they are read. Each field may be left out.
type Style struct {
	Order Order
	Weeks Weeks
	// Period tells whether 2021-05 is a week or a month.
	Period Period
	// Near is a day of the century that a year of two digits is in.
	Near *Day
	// Others are dates by the same hand that are not read, but may show the order.
	Others []string
}

// Cell is a date's text, and its line for messages.
type Cell struct {
	Text string
	Line int
}

// Column holds dates that have been read together, since one may settle how to read another.
type Column struct {
	// Days has the last day of each cell's Period.
	Days   []Day
	Period Period
	// Notes say what was assumed.
	Notes []string
}

// distinctCell is the first of the cells with some text.
type distinctCell struct {
	Cell
	written
}

// Read reads at least one cell. Its errors have a line, and call options by their names in Lua.
func (s Style) Read(cells []Cell) (*Column, error) {
	var distinct []distinctCell
	days := map[string]Day{}
	for _, cell := range cells {
		if _, seen := days[cell.Text]; !seen {
			days[cell.Text], distinct = 0, append(distinct, distinctCell{cell, scan(cell.Text)})
		}
	}
	var err error
	if s.Order == "" {
		if s.Order, err = s.settleOrder(distinct); err != nil {
			return nil, err
		}
	}
	if s.Period == "" && slices.ContainsFunc(distinct, func(c distinctCell) bool { return c.form == yearNumber && c.numbers[1] > 12 }) {
		s.Period = OneWeek
	}
	c := &Column{}
	for _, cell := range distinct {
		day, period, err := s.read(cell.written)
		if c.Period = cmp.Or(c.Period, period); err == nil && period != c.Period {
			err = fmt.Errorf("is a %s, but %s is a %s; write them all one way", period, phrase.Quote(cells[0].Text), c.Period)
		}
		if err != nil {
			return nil, textfile.ErrorAt(cell.Line, "%s %w", phrase.Quote(cell.Text), err)
		}
		days[cell.Text] = day
	}
	for _, cell := range cells {
		c.Days = append(c.Days, days[cell.Text])
	}
	s.noteAssumptions(c, distinct, days)
	return c, nil
}

func (s Style) noteAssumptions(c *Column, cells []distinctCell, days map[string]Day) {
	note := func(applies func(distinctCell) bool, format string) {
		if i := slices.IndexFunc(cells, applies); i >= 0 {
			c.Notes = append(c.Notes, fmt.Sprintf(format, phrase.Quote(cells[i].Text), days[cells[i].Text]))
		}
	}
	note(func(cell distinctCell) bool { return cell.afterMidnight }, "times of day are left out, so %s is %s")
	note(func(cell distinctCell) bool { return cell.shortYear && s.Near == nil }, "%s is read as %s (start = sets the century)")
	switch {
	case c.Period == OneWeek && s.Weeks == MMWR:
		note(func(distinctCell) bool { return true }, "%s is read as the MMWR week that ends on Saturday %s")
	case c.Period == OneWeek && s.Weeks == "":
		note(func(cell distinctCell) bool { return !strings.Contains(cell.Text, "-W") },
			`%s is read as the ISO week that ends on Sunday %s (weeks = "mmwr" gives the CDC's)`)
	case c.Period == OneMonth && s.Period == "":
		note(func(cell distinctCell) bool { return cell.form == yearNumber }, `%s is read as the month that ends on %s (weeks = "iso" makes it a week)`)
	}
}

// read returns the last day of what is written. Its errors go on from the cell's text.
func (s Style) read(w written) (Day, Period, error) {
	n := w.numbers
	switch {
	case w.form == yearMonthDay, w.form == threeNumbers:
		day, exists := s.day(w)
		switch {
		case exists:
			return day, OneDay, nil
		case w.form == threeNumbers:
			return 0, "", fmt.Errorf("is no day of the calendar in the order %q; correct it, or name another order with dates =", s.Order)
		}
		return 0, "", errors.New("is no day of the calendar; correct it")
	case w.form == yearWeek, w.form == yearWeekDay, w.form == yearNumber && s.Period == OneWeek:
		return s.week(w)
	case w.form == monthNumber && s.Period == OneMonth:
		return EndOfMonth(12*s.fullYear(n[1]) + n[0] - 1), OneMonth, nil
	case w.form == monthNumber:
		return 0, "", errors.New("lacks its year; write that in full, as in 2021-03-31")
	case w.form != noDate && n[1] >= 1 && n[1] <= 12:
		return EndOfMonth(12*n[0] + n[1] - 1), OneMonth, nil
	}
	return 0, "", errors.New("is no date; write one such as 2021-03-31, or a week such as 2021-W13")
}

func (s Style) day(w written) (_ Day, exists bool) {
	year, month, day := w.numbers[0], w.numbers[1], w.numbers[2]
	switch {
	case w.form == yearMonthDay, s.Order == YearFirst && w.shortYear:
	case s.Order == DayFirst:
		year, day = day, year
	case s.Order == MonthFirst:
		year, month, day = day, year, month
	default:
		return 0, false
	}
	if w.shortYear {
		year = s.fullYear(year)
	}
	d := dayOf(year, month, day)
	return d, int(d.time().Month()) == month && d.time().Day() == day
}

func (s Style) fullYear(twoDigits int) int {
	earliest := 1969 // as in POSIX
	if s.Near != nil {
		earliest = s.Near.time().Year() - 50
	}
	return earliest + (twoDigits-earliest%100+100)%100
}

func (s Style) week(w written) (Day, Period, error) {
	year, week, weekday := w.numbers[0], w.numbers[1], w.numbers[2]
	end, exists := s.Weeks.end(year, week)
	_, inMMWR := MMWR.end(year, week)
	switch {
	case !exists && inMMWR:
		return 0, "", fmt.Errorf(`is no ISO week, since %d has 52; give weeks = "mmwr" if these are the CDC's weeks`, year)
	case !exists:
		return 0, "", fmt.Errorf("is no week of %d; correct it", year)
	case w.form != yearWeekDay:
		return end, OneWeek, nil
	case weekday < 1 || weekday > 7:
		return 0, "", errors.New("is no day of its week, which has days 1 to 7; correct it")
	}
	return end - Day(7-weekday), OneDay, nil
}
