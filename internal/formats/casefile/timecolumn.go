package casefile

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strconv"

	"epish/internal/base/lists"
	"epish/internal/formats/calendar"
	"epish/internal/formats/delimited"
	"epish/internal/formats/numeral"
	"epish/internal/formats/textfile"
)

// timeColumn says where a row's time is, and how it is written.
type timeColumn struct {
	index int
	// words are those of its name, and period is any that they mention.
	words  string
	period calendar.Period
	// dated is false if the times are plain numbers.
	dated bool
	// year and month are the columns that complete the date, or -1.
	year, month int
}

func (c timeColumn) countsWeeksOrMonths() bool {
	return c.period == calendar.OneWeek || c.period == calendar.OneMonth
}

// Serial dates are known by lying between 1970 and 2100.
const firstUsualSerial, lastUsualSerial = 25_569, 73_050

var (
	yearAndNumber = textfile.LazyPattern(`^(?:1[89]|2[01])\d{4}$`)
	fourDigitYear = textfile.LazyPattern(`^[12]\d{3}(?:\.0+)?$`)
	numberedTime  = textfile.LazyPattern(`(?i)^(?:day|d|week|wk|w|kw) ?(\d+)$`)
)

// sample returns cells from all parts of a column, without the missing ones and those of prose.
func (t *table) sample(column int) []string {
	// A large prime spreads the picks, and keeps them out of step with the regions.
	const most, stride = 500, 1_000_003
	var cells []string
	for i := 0; i < len(t.records) && len(cells) < most; i++ {
		r := t.records[i*stride%len(t.records)]
		if cell := r.Cell(column); !t.isMissing(cell) && (len(r.Cells) > 1 || t.width() == 1 || isValue(cell)) {
			cells = append(cells, cell)
		}
	}
	return cells
}

// mostly leaves out of account the words that totals and units put in a column of times.
func mostly(cells []string, test func(string) bool) bool {
	passed := lists.Count(cells, test)
	return 2*passed > lists.Count(cells, delimited.HasDigit) && 4*passed >= len(cells)
}

func (t *table) findTime() (err error) {
	var column int
	switch {
	case t.Count.Given():
		column, err = t.find("count", t.Count)
	case t.Time.Given():
		column, err = t.find("time", t.Time)
	default:
		column, err = t.guessTime()
	}
	if err == nil {
		t.time = t.asTime(column)
	}
	return err
}

// asTime says how a column would be read if it held the times.
func (t *table) asTime(column int) timeColumn {
	c := timeColumn{index: column, words: words(t.header.Cells[column]), year: -1, month: -1}
	c.period = periodIn(c.words)
	cells := t.sample(column)
	if c.dated = mostly(cells, func(cell string) bool { return t.spellsDate(c, cell) }); c.dated {
		return c
	}
	switch {
	case c.countsWeeksOrMonths():
		c.year = t.partner(c, calendar.OneYear)
	case c.period == calendar.OneDay && t.partner(c, calendar.OneMonth) >= 0:
		c.year, c.month = t.partner(c, calendar.OneYear), t.partner(c, calendar.OneMonth)
	}
	c.dated = c.year >= 0
	return c
}

func (t *table) spellsDate(c timeColumn, cell string) bool {
	x, isNumber := numeral.Plain(cell)
	if isNumber && t.Dates != Serial && (c.words == "t" || c.words == "time") && x < lastUsualSerial {
		return false
	}
	return calendar.IsDate(t.respell(c, cell))
}

// respell writes as a date a number that stands for one.
func (t *table) respell(c timeColumn, cell string) string {
	const secondsPerDay = 86_400
	x, isNumber := numeral.Plain(cell)
	switch {
	case !isNumber:
		return cell
	case t.Dates == Serial && math.Abs(x) < 3e5, x >= firstUsualSerial && x <= lastUsualSerial:
		return calendar.FromSerial(int(math.Floor(x))).String()
	case yearAndNumber().MatchString(cell) && (t.Weeks != "" || c.countsWeeksOrMonths()):
		return cell[:4] + "-" + cell[4:]
	case x > 1e11 && x < 1e13 && math.Mod(x, 1000*secondsPerDay) == 0: // Unix time, in milliseconds or seconds
		return calendar.Day(x / 1000 / secondsPerDay).String()
	case x > 1e8 && x < 1e10 && math.Mod(x, secondsPerDay) == 0:
		return calendar.Day(x / secondsPerDay).String()
	}
	return strconv.FormatFloat(x, 'f', -1, 64)
}

// partner finds the column of years or months that goes with another, or -1.
func (t *table) partner(c timeColumn, period calendar.Period) int {
	columns := t.columnsWhere(func(column int) bool {
		name := words(t.header.Cells[column])
		return periodIn(name) == period && plainTime().MatchString(name) && (period != calendar.OneYear || mostly(t.sample(column), fourDigitYear().MatchString))
	})
	if columns = prefer(columns, func(column int) bool { return weeksIn(words(t.header.Cells[column])) == weeksIn(c.words) }); len(columns) == 0 {
		return -1
	}
	return columns[0]
}

// timeText returns a record's time as one cell.
func (t *table) timeText(r record) string {
	c, cell := t.time, r.Cell(t.time.index)
	if parts := numberedTime().FindStringSubmatch(cell); parts != nil {
		cell = parts[1]
	}
	switch {
	case !c.dated:
		return plainDigits(cell)
	case c.year < 0:
		return t.respell(c, cell)
	case c.month >= 0:
		return t.respell(c, r.Cell(c.year)) + "-" + t.respell(c, r.Cell(c.month)) + "-" + t.respell(c, cell)
	}
	return t.respell(c, r.Cell(c.year)) + "-" + t.respell(c, cell)
}

// style is what the options and the column's name say of its dates.
func (t *table) style() calendar.Style {
	s := calendar.Style{Order: t.order(), Weeks: cmp.Or(t.Weeks, weeksIn(t.time.words)), Near: t.start}
	s.Others = slices.Sorted(maps.Keys(t.otherDates[t.time.index]))
	if s.Weeks == "" && t.time.year >= 0 {
		s.Weeks = weeksIn(words(t.header.Cells[t.time.year]))
	}
	switch {
	case t.Weeks != "":
		s.Period = calendar.OneWeek
	case t.time.countsWeeksOrMonths():
		s.Period = t.time.period
	}
	return s
}

func (o Options) order() calendar.Order {
	if o.Dates == Serial {
		return ""
	}
	return calendar.Order(o.Dates)
}
