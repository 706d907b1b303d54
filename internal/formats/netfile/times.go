package netfile

import (
	"cmp"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"epish/engine/graph"
	"epish/internal/base/phrase"
	"epish/internal/base/ticks"
	"epish/internal/formats/numeral"
	"epish/internal/formats/textfile"
)

// timeKind is a way of giving times. One file keeps to one.
type timeKind string

const (
	numberTime timeKind = "a number"
	clockTime  timeKind = "a time of day"
	localTime  timeKind = "a date without a time zone"
	zonedTime  timeKind = "a date with a time zone"
)

// times parses times into numbers, which are seconds for dates and clocks.
type times struct {
	numbers numeral.Column
	// order is "dmy" or "mdy", or empty while that is not known.
	order string
	kind  timeKind
	// fitted holds the layouts that have fitted, and so are likely to fit again.
	fitted []timeLayout
}

type timeLayout struct {
	pattern string
	kind    timeKind
}

var slashedDate = textfile.LazyPattern(`^(\d\d?)[-/](\d\d?)[-/]\d\d`)

// learnOrder settles whether days or months come first, if some cell shows it.
func (t *times) learnOrder(cells []string) {
	for _, cell := range cells {
		if parts := slashedDate().FindStringSubmatch(cell); parts != nil && t.order == "" {
			for i, order := range []string{"dmy", "mdy"} {
				if n, _ := strconv.Atoi(parts[i+1]); n > 12 {
					t.order = order
				}
			}
		}
	}
}

func (t *times) layouts() []timeLayout {
	dates := []string{"2006-1-2", "2006/1/2", "2006.1.2", "2 Jan 2006", "2-Jan-2006", "2 January 2006", "Jan 2, 2006", "January 2, 2006"}
	switch t.order {
	case "dmy":
		dates = append(dates, "2/1/2006", "2-1-2006", "2.1.2006", "2/1/06", "2.1.06")
	case "mdy":
		dates = append(dates, "1/2/2006", "1-2-2006", "1.2.2006", "1/2/06")
	default:
		dates = append(dates, "2.1.2006") // where dates have points, the day comes first
	}
	clocks := []string{"15:04:05", "15:04", "3:04:05 PM", "3:04 PM", "3:04:05PM", "3:04PM"}
	var layouts []timeLayout
	for _, date := range dates {
		layouts = append(layouts, timeLayout{date, localTime})
		for _, clock := range clocks {
			for _, both := range []string{date + " " + clock, date + "T" + clock} {
				layouts = append(layouts, timeLayout{both, localTime})
				for _, zone := range []string{"Z07:00", "Z0700", "Z07", " Z07:00", " Z0700", " UTC"} {
					layouts = append(layouts, timeLayout{both + zone, zonedTime})
				}
			}
		}
	}
	for _, clock := range clocks {
		layouts = append(layouts, timeLayout{clock, clockTime})
	}
	return layouts
}

func (t *times) parse(cell string, line int) (float64, error) {
	seconds, kind, err := t.parseAny(cell, line)
	if err != nil {
		return 0, err
	}
	if t.kind != "" && kind != t.kind {
		return 0, fmt.Errorf("the time %s is %s, but an earlier one is %s; write them all one way", phrase.Quote(cell), kind, t.kind)
	}
	t.kind = kind
	return seconds, nil
}

func (t *times) parseAny(cell string, line int) (float64, timeKind, error) {
	for _, layout := range t.fitted {
		if seconds, ok := layout.parse(cell); ok {
			return seconds, layout.kind, nil
		}
	}
	if x, ok := t.numbers.Parse(cell, line); ok {
		return x, numberTime, nil
	}
	for _, layout := range t.layouts() {
		if seconds, ok := layout.parse(cell); ok {
			t.fitted = append(t.fitted, layout)
			return seconds, layout.kind, nil
		}
	}
	if t.order == "" && slashedDate().MatchString(cell) {
		return 0, "", fmt.Errorf(`in %s either the day or the month may come first; say which with dates = "dmy" or dates = "mdy"`, phrase.Quote(cell))
	}
	return 0, "", fmt.Errorf("the time is %s; it must be a number, or a date such as 2024-03-31 14:05:00", phrase.Quote(cell))
}

func (l timeLayout) parse(cell string) (float64, bool) {
	moment, err := time.Parse(l.pattern, strings.ToUpper(cell))
	if l.kind == clockTime {
		moment = moment.AddDate(1970, 0, 0)
	}
	return float64(moment.Unix()) + float64(moment.Nanosecond())/1e9, err == nil
}

func (t *times) dated() bool { return t.kind == localTime || t.kind == zonedTime }

// checkTiming checks that the columns and the window give each contact a start
// and an end, and reports whether there are times at all.
func (c *collector) checkTiming(has func(role) bool) (timed bool, err error) {
	timed = c.ownTimes || has(timeRole) || has(startRole) || has(endRole) || has(durationRole)
	switch {
	case !timed && (c.Window > 0 || c.Origin != "" || c.TimeUnit > 0 || c.Repeat || c.DateOrder != ""):
		return false, errors.New(`window, origin, time_unit, dates and period need a column of times; name it, as in columns = { "time", "from", "to" }`)
	case !timed:
		return false, nil
	case c.Repeats != graph.SumUnlessMirrored:
		return false, errors.New("repeats does not apply to timed contacts, which are joined where they overlap; leave it out")
	case c.ownTimes:
		return true, nil
	}
	begins := has(timeRole) != has(startRole)
	byWindow := c.Window > 0 && has(timeRole) && !has(endRole) && !has(durationRole)
	if !begins || !byWindow && (c.Window > 0 || has(endRole) == has(durationRole)) {
		return false, errors.New(`timed contacts need "time" with window = (how long before its time each record began), or "start" with ` +
			`"end" or "duration"; to ignore the times, call their column "_"`)
	}
	return true, nil
}

// span returns when a record's contact starts and ends.
func (c *collector) span(r *record) (start, end float64, err error) {
	if c.ownTimes {
		return r.during.start, r.during.end, nil
	}
	first := timeRole
	if c.has[startRole] {
		first = startRole
	}
	if start, err = c.times.parse(r.cells[first], r.line); err != nil {
		return 0, 0, err
	}
	switch {
	case c.has[endRole]:
		if end, err = c.times.parse(r.cells[endRole], r.line); err == nil && end < start {
			err = fmt.Errorf("the contact ends at %s, before it starts at %s; correct the row, or the order of columns", r.cells[endRole], r.cells[first])
		}
		return start, end, err
	case c.has[durationRole]:
		duration, ok := c.durations.Parse(r.cells[durationRole], r.line)
		if !ok || duration < 0 {
			err = fmt.Errorf("the duration is %[1]s; it must be a number, 0 or more, or else missing = %[1]s skips such rows", phrase.Quote(r.cells[durationRole]))
		}
		return start, ticks.Sum(start, duration), err
	}
	return ticks.Sum(start, -c.Window), start, nil
}

// setClock applies the origin, the unit and the period.
func (c *collector) setClock(g *graph.Graph) (*graph.Graph, error) {
	recording, _ := g.Recording()
	origin, err := c.origin(recording)
	if err != nil {
		return nil, err
	}
	if origin != 0 || c.TimeUnit > 0 {
		if g, err = g.Retimed(origin, cmp.Or(c.TimeUnit, 1)); err != nil {
			return nil, err
		}
	}
	recording, _ = g.Recording()
	switch length := recording.End - recording.Start; {
	case recording.Start < 0:
		c.note(`contacts before time 0 come before the epidemic (origin = "first" moves them)`)
	case c.Origin == "" && recording.Start > length:
		c.note(`an epidemic starts at time 0, long before the first contact (origin = "first" starts it there)`)
	}
	const day1982, day2064 = 30_000, 60_000
	if c.times.kind == numberTime && c.Origin == "" && c.TimeUnit == 0 && recording.Start > day1982 && recording.End < day2064 {
		c.note("if the times are a spreadsheet's dates, their unit is a day")
	}
	switch {
	case c.Period > 0:
		return g.Repeated(c.Period)
	case c.Repeat:
		return g.Repeated(ticks.Sum(recording.End, -recording.Start))
	}
	return g, nil
}

func (c *collector) origin(recording graph.Recording) (float64, error) {
	switch {
	case c.Origin == "" && c.times.dated():
		moment := time.Unix(int64(recording.Start), 0).UTC().Format(time.DateTime)
		if c.times.kind == zonedTime {
			moment += " UTC"
		}
		c.note("time 0 is %s, and the unit is %g s", moment, cmp.Or(c.TimeUnit, 1))
		return recording.Start, nil
	case c.Origin == "":
		return 0, nil
	case strings.EqualFold(c.Origin, "first"):
		return recording.Start, nil
	}
	if x, ok := numeral.Plain(c.Origin); ok && !c.times.dated() {
		return x, nil
	}
	origin, kind, err := c.times.parseAny(c.Origin, 0)
	// A date can be the origin of numbers too, which are then Unix seconds.
	if err != nil || kind != c.times.kind && (c.times.kind != numberTime || kind == clockTime) {
		return 0, fmt.Errorf(`origin is %s; it must be "first" or, like the times in the file, %s`, phrase.Quote(c.Origin), c.times.kind)
	}
	return origin, nil
}
