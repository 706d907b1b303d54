package fit

import (
	"math"
	"slices"
	"strconv"
	"time"

	"epish/internal/base/ticks"
)

// Data is the rows that a scenario is fitted to.
type Data struct {
	// Times rise. The last may be +Inf, for the end of the outbreak.
	Times []Number
	// Dates has each row's, as 2021-03-04, or is empty.
	Dates   []string `json:",omitempty"`
	Columns []Column
}

// Column is one of the things that were observed.
type Column struct {
	Name string
	// Values has NaN for a missing one.
	Values []Number
}

// End returns the time of the last row.
func (d *Data) End() float64 { return float64(d.Times[len(d.Times)-1]) }

// Interval returns the usual time from one row to the next.
func (d *Data) Interval() float64 {
	gaps := []float64{float64(d.Times[0])}
	for i := 1; i < len(d.Times); i++ {
		gaps = append(gaps, float64(d.Times[i]-d.Times[i-1]))
	}
	if len(gaps) > 1 {
		gaps = gaps[1:]
	}
	slices.Sort(gaps)
	return ticks.Snap(gaps[len(gaps)/2])
}

// RowName names a row, counted from 0, in a message.
func (d *Data) RowName(row int) string {
	name := "row " + strconv.Itoa(row+1) + " (t = " + strconv.FormatFloat(float64(d.Times[row]), 'g', 10, 64)
	if len(d.Dates) > 0 {
		name += ", " + d.Dates[row]
	}
	return name + ")"
}

// Calendar turns times into dates.
type Calendar struct {
	// Origin is the date of time 0, and Days the length of a unit of time.
	Origin time.Time
	Days   float64
}

// Calendar returns the one that the rows' dates follow, if they do. A single row is taken to count in days.
func (d *Data) Calendar() (Calendar, bool) {
	if len(d.Dates) == 0 || math.IsInf(d.End(), 1) {
		return Calendar{}, false
	}
	first, errFirst := time.Parse(time.DateOnly, d.Dates[0])
	last, errLast := time.Parse(time.DateOnly, d.Dates[len(d.Dates)-1])
	c := Calendar{Origin: first, Days: 1}
	if len(d.Dates) > 1 {
		c.Days = float64(last.Unix()-first.Unix()) / secondsInDay / (d.End() - float64(d.Times[0]))
	}
	c.Origin = c.At(-float64(d.Times[0]))
	return c, errFirst == nil && errLast == nil && c.Days > 0
}

const secondsInDay = 24 * 60 * 60

// At returns the moment of a time.
func (c Calendar) At(t float64) time.Time {
	return time.Unix(c.Origin.Unix()+int64(math.Round(t*c.Days*secondsInDay)), 0).UTC()
}

// Date returns the date that is nearest to a time, as 2021-03-04.
func (c Calendar) Date(t float64) string { return c.At(t).Add(12 * time.Hour).Format(time.DateOnly) }
