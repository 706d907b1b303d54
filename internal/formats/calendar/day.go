// Package calendar reads days, weeks and months as people and spreadsheets write them.
package calendar

import "time"

// Day counts from 1970-01-01.
type Day int

const secondsPerDay = 86_400

// First and Last bound the days whose year has four digits.
const (
	First Day = -354_285
	Last  Day = 2_932_896
)

// dayOf carries a month or a day that is out of range, as time.Date does.
func dayOf(year, month, day int) Day {
	return Day(time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC).Unix() / secondsPerDay)
}

func (d Day) time() time.Time { return time.Unix(int64(d)*secondsPerDay, 0).UTC() }

func (d Day) String() string { return d.time().Format(time.DateOnly) }

// Month counts the months since January of the year 0.
func (d Day) Month() int { return 12*d.time().Year() + int(d.time().Month()) - 1 }

// StartOfMonth returns the first day of a month that Day.Month has numbered.
func StartOfMonth(month int) Day { return dayOf(0, month+1, 1) }

// EndOfMonth returns its last.
func EndOfMonth(month int) Day { return StartOfMonth(month+1) - 1 }

// FromSerial converts a spreadsheet's count of days.
func FromSerial(serial int) Day { return dayOf(1899, 12, 30) + Day(serial) }

// Period is a stretch of the calendar.
type Period string

// Months and years are of average length where they measure time.
const (
	OneDay   Period = "day"
	OneWeek  Period = "week"
	OneMonth Period = "month"
	OneYear  Period = "year"
)

// Days returns the period's length.
func (p Period) Days() float64 {
	switch p {
	case OneWeek:
		return 7
	case OneMonth:
		return 365.25 / 12
	case OneYear:
		return 365.25
	}
	return 1
}

// Weeks is a way to number the weeks of a year.
type Weeks string

// ISO weeks end on Sunday and the CDC's MMWR weeks on Saturday. In both, week 1 holds 4 January.
const (
	ISO  Weeks = "iso"
	MMWR Weeks = "mmwr"
)

// EndOf returns the last day of the week that holds a day.
func (w Weeks) EndOf(day Day) Day {
	last := time.Sunday
	if w == MMWR {
		last = time.Saturday
	}
	return day + Day((last-day.time().Weekday()+7)%7)
}

// end returns the last day of a week, if the year has that week.
func (w Weeks) end(year, week int) (Day, bool) {
	end := w.EndOf(dayOf(year, 1, 4)) + Day(7*(week-1))
	return end, week >= 1 && end < w.EndOf(dayOf(year+1, 1, 4))
}
