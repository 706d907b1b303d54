package calendar

import (
	"slices"

	"epish/internal/base/lists"
	"epish/internal/base/phrase"
	"epish/internal/formats/textfile"
)

// settleOrder finds the one order in which the dates can be read. It does not go by their
// spacing, since three days on end are the same day of three months in the other order.
func (s Style) settleOrder(cells []distinctCell) (Order, error) {
	cells = slices.DeleteFunc(slices.Clone(cells), func(c distinctCell) bool { return c.form != threeNumbers })
	if len(cells) == 0 {
		return "", nil
	}
	onlyFits := func(fitting, other Order) int {
		return slices.IndexFunc(cells, func(c distinctCell) bool { return s.fits(fitting, c) && !s.fits(other, c) })
	}
	dayFirst, monthFirst := onlyFits(DayFirst, MonthFirst), onlyFits(MonthFirst, DayFirst)
	differs := slices.IndexFunc(cells, func(c distinctCell) bool { return s.fits(DayFirst, c) && c.numbers[0] != c.numbers[1] })
	order, shown := DayFirst, dayFirst >= 0 || monthFirst >= 0
	if monthFirst >= 0 {
		order = MonthFirst
	}
	if !shown && differs >= 0 {
		if others := s.orderOfOthers(); others != "" {
			order, shown = others, true
		}
	}
	switch {
	case s.mayBeYearFirst(cells, order):
		return "", textfile.ErrorAt(cells[0].Line, `in %s the year may come first or last; say which with dates = "ymd", dates = "dmy" or dates = "mdy"`,
			phrase.Quote(cells[0].Text))
	case dayFirst >= 0 && monthFirst >= 0:
		return "", textfile.ErrorAt(cells[monthFirst].Line, "%s has the month first, but %s on line %d has the day first; write them all one way",
			phrase.Quote(cells[monthFirst].Text), phrase.Quote(cells[dayFirst].Text), cells[dayFirst].Line)
	case !shown && differs >= 0 && !cells[differs].dotted: // where dates have points, the day comes first
		return "", textfile.ErrorAt(cells[differs].Line, `in %s either the day or the month may come first; say which with dates = "dmy" or dates = "mdy"`,
			phrase.Quote(cells[differs].Text))
	}
	return order, nil
}

func (s Style) orderOfOthers() Order {
	others := lists.Map(s.Others, func(text string) distinctCell { return distinctCell{Cell{Text: text}, scan(text)} })
	s.Others = nil
	if !slices.ContainsFunc(others, func(c distinctCell) bool { return s.fits(DayFirst, c) != s.fits(MonthFirst, c) }) {
		return ""
	}
	order, _ := s.settleOrder(others) // if they fail, they show none
	return order
}

func (s Style) fits(order Order, c distinctCell) bool {
	s.Order = order
	_, exists := s.day(c.written)
	return exists
}

// mayBeYearFirst accepts dates such as 21-03-04 that lie closer together if the year is first.
func (s Style) mayBeYearFirst(cells []distinctCell, other Order) bool {
	span := func(order Order) Day {
		s.Order = order
		days := lists.Map(cells, func(c distinctCell) Day {
			day, _ := s.day(c.written)
			return day
		})
		return slices.Max(days) - slices.Min(days)
	}
	return lists.All(cells, func(c distinctCell) bool { return s.fits(YearFirst, c) }) && (span(YearFirst) < span(other) || !s.fits(other, cells[0]))
}
