package casefile

import (
	"math"
	"strconv"

	"epish/internal/formats/calendar"
)

// axis is the times at which a series has, or could have, a row.
type axis struct {
	dated bool
	// period is what one date stands for. A month is timed at its last day, unless firstOfMonth.
	period       calendar.Period
	firstOfMonth bool
	// step is the usual distance between positions.
	step float64
}

// tolerance is the share of a step by which a rounded time may be off.
const tolerance = 1e-3

// position counts in months if the rows are months, since those differ in length.
func (a axis) position(at float64) float64 {
	if a.period == calendar.OneMonth {
		return float64(calendar.Day(at).Month())
	}
	return at
}

// after returns the time that is some steps later.
func (a axis) after(at float64, steps int) float64 {
	position := a.position(at) + float64(steps)*a.step
	switch {
	case a.period != calendar.OneMonth:
		return rounded(position)
	case a.firstOfMonth:
		return float64(calendar.StartOfMonth(int(position)))
	}
	return float64(calendar.EndOfMonth(int(position)))
}

// steps returns how many lie between two times, or 0 if that is no whole number.
func (a axis) steps(from, to float64) float64 {
	steps := (a.position(to) - a.position(from)) / a.step
	if math.Abs(steps-math.Round(steps)) > tolerance {
		return 0
	}
	return math.Round(steps)
}

// shortestStep is the distance between two neighbouring periods.
func (a axis) shortestStep() float64 {
	if a.period == calendar.OneWeek {
		return 7
	}
	return 1
}

func (a axis) show(at float64) string {
	if a.dated {
		return calendar.Day(at).String()
	}
	return "time " + strconv.FormatFloat(at, 'f', -1, 64)
}

// rounded takes away the error of adding decimal fractions.
func rounded(x float64) float64 {
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'g', 12, 64), 64)
	return x
}
