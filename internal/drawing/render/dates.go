package render

import (
	"math"
	"time"
)

// Calendar turns the positions along an axis into dates.
type Calendar struct {
	// Origin is the date at 0, and Days the length of a unit.
	Origin time.Time
	Days   float64
}

const secondsInDay = 24 * 60 * 60

// Position returns where a date lies.
func (c Calendar) Position(date time.Time) float64 {
	return float64(date.Unix()-c.Origin.Unix()) / secondsInDay / c.Days
}

// dateStep is a distance between ticks, in days or in months, with the layout of their labels.
type dateStep struct {
	days, months int
	// A label has withYear if it is the first of its year.
	layout, withYear string
}

func chooseDateStep(leastDays float64) dateStep {
	const daysInMonth = 365.25 / 12
	for _, days := range []int{1, 2, 3, 4, 7, 14} {
		if float64(days) >= leastDays {
			return dateStep{days: days, layout: "2 Jan", withYear: "2 Jan 2006"}
		}
	}
	for _, months := range []int{1, 2, 3, 6} {
		if float64(months)*daysInMonth >= leastDays {
			return dateStep{months: months, layout: "Jan", withYear: "Jan 2006"}
		}
	}
	return dateStep{months: 12 * int(roundStep(max(leastDays/daysInMonth/12, 1))), layout: "2006", withYear: "2006"}
}

// ticks returns none if the range goes beyond the years of four digits, or holds no date.
func (c Calendar) ticks(low, high float64, most int) (ticks []tick) {
	if low < c.Position(time.Date(0, 1, 1, 0, 0, 0, 0, time.UTC)) || high > c.Position(time.Date(9999, 12, 31, 0, 0, 0, 0, time.UTC)) {
		return nil
	}
	step := chooseDateStep((high - low) * c.Days / float64(most))
	// Days count from the origin, so that weekly ticks fall on weekly rows.
	date := c.Origin.Truncate(24*time.Hour).AddDate(0, 0, int(math.Floor(low*c.Days)))
	if step.days > 0 {
		date = date.AddDate(0, 0, -(int(math.Floor(low*c.Days))%step.days+step.days)%step.days)
	} else {
		month := 12*date.Year() + int(date.Month()) - 1
		date = time.Date(0, time.Month(month-month%step.months+1), 1, 0, 0, 0, 0, time.UTC)
	}
	slack := (high - low) * 1e-9
	for year := -1; c.Position(date) <= high+slack; date = date.AddDate(0, step.months, step.days) {
		if at := c.Position(date); at >= low-slack {
			layout := step.layout
			if date.Year() != year {
				layout, year = step.withYear, date.Year()
			}
			ticks = append(ticks, tick{min(max(at, low), high), date.Format(layout)})
		}
	}
	return ticks
}
