package formula

import (
	"errors"
	"fmt"
	"math"
	"sort"

	"epish/internal/base/ticks"
)

// Curve goes through some points by steps or by lines, and is flat beyond them.
type Curve struct {
	times, values []*Formula
	lines         bool
}

// NewCurve checks all that does not depend on names.
func NewCurve(times, values []*Formula, lines bool) (*Formula, error) {
	switch {
	case len(times) == 0:
		return nil, errors.New("the curve has no times; give at least one")
	case len(times) != len(values):
		return nil, fmt.Errorf("the curve has %d times and %d values; give one value for each time", len(times), len(values))
	}
	last := -1
	for i, time := range times {
		if !time.isNumber() {
			continue
		}
		if last >= 0 && time.number <= times[last].number {
			return nil, outOfOrder(last, i, times[last].number, time.number)
		}
		last = i
	}
	return &Formula{curve: &Curve{times, values, lines}}, nil
}

func outOfOrder(i, j int, first, second float64) error {
	return fmt.Errorf("the curve's time %d is %s and its time %d is %s; the times must rise", i+1, show(first), j+1, show(second))
}

// CheckTimes refuses times that names have put out of order. Two may meet, which skips the first.
func (c *Curve) CheckTimes(s Scope) error {
	last := math.Inf(-1)
	for i := range c.times {
		switch time := c.time(i, s); {
		case math.IsNaN(time) || math.IsInf(time, 0):
			return fmt.Errorf("the curve's time %d is %s; it must be a finite number", i+1, show(time))
		case time < last:
			return outOfOrder(i-1, i, last, time)
		default:
			last = time
		}
	}
	return nil
}

func (c *Curve) time(i int, s Scope) float64 { return c.times[i].At(0, s) }

// passed counts the points at or before a time.
func (c *Curve) passed(t float64, s Scope) int {
	return sort.Search(len(c.times), func(i int) bool { return ticks.Before(t, c.time(i, s)) })
}

// NextPoint returns the time of the first point after t, or +Inf.
func (c *Curve) NextPoint(t float64, s Scope) float64 {
	if i := c.passed(t, s); i < len(c.times) {
		return c.time(i, s)
	}
	return math.Inf(1)
}

func (c *Curve) isFlatBefore(next int) bool { return !c.lines || next == 0 || next == len(c.times) }

// progress returns how far t is along the line that ends at a point.
func (c *Curve) progress(t float64, next int, s Scope) float64 {
	from, to := c.time(next-1, s), c.time(next, s)
	if from == to {
		return 1
	}
	return min(max((t-from)/(to-from), 0), 1)
}

func (c *Curve) at(t float64, s Scope) float64 {
	next := c.passed(t, s)
	x := c.values[max(next-1, 0)].At(t, s)
	if c.isFlatBefore(next) {
		return x
	}
	return between(x, c.values[next].At(t, s), c.progress(t, next, s))
}

// between is exact at both ends, and where they are alike.
func between(from, to, progress float64) float64 {
	if progress == 1 {
		return to
	}
	return from + (to-from)*progress
}

func (c *Curve) over(times Interval, s Scope) Interval {
	next := c.passed(times.Low, s)
	bounds := c.pieceOver(times, next, s)
	for ; next < len(c.times) && ticks.Before(c.time(next, s), times.High); next++ {
		bounds = bounds.hull(c.pieceOver(times, next+1, s))
	}
	return bounds
}

func (c *Curve) pieceOver(times Interval, next int, s Scope) Interval {
	from := c.values[max(next-1, 0)].Over(times, s)
	if c.isFlatBefore(next) {
		return from
	}
	to := c.values[next].Over(times, s)
	at := func(t float64) Interval {
		progress := c.progress(t, next, s)
		return Interval{between(from.Low, to.Low, progress), between(from.High, to.High, progress)}
	}
	return at(times.Low).hull(at(times.High)).orUnbounded()
}
