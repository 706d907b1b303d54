package runlog

import (
	"math"

	"epish/internal/base/ticks"
)

// grid is the times that all the series of a run share.
type grid struct {
	step, scale float64
	points      int
}

// mostIdlePoints keeps a generous tmax from padding every series without end.
const mostIdlePoints = 100_000

// newGrid returns the grid of an interval. It goes as far as it can within tmax
// or, if that is zero or very far off, until it has covered lastEnd.
func newGrid(every, tmax, lastEnd float64) grid {
	g := grid{step: every, scale: 1}
	if every == 0 {
		return g
	}
	// As in engine.Series.Time, a decimal interval is a ratio of whole numbers.
	for scale := 1.0; scale <= 1e12; scale *= 10 {
		if step := math.Round(every * scale); step/scale == every {
			g = grid{step: step, scale: scale}
			break
		}
	}
	if tmax > 0 && (!ticks.Before(mostIdlePoints, tmax/every) || lastEnd+every > tmax) {
		last := int(math.Round(tmax / every))
		if ticks.Before(tmax, g.time(last)) {
			last--
		}
		g.points = last + 1
		return g
	}
	last := int(math.Round(lastEnd / every))
	if ticks.Before(g.time(last), lastEnd) {
		last++
	}
	g.points = last + 1
	return g
}

func (g grid) every() float64     { return g.step / g.scale }
func (g grid) time(i int) float64 { return float64(float64(i)*g.step) / g.scale }
