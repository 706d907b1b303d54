package filter

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// weighing turns the log densities of a stretch of rows, which began with equal weights, into the weights at its end.
type weighing struct {
	// logDensities has room for longestStretch of them for each particle.
	logDensities []float64
	// weights are shares. Totals are their logarithms, but for a constant.
	weights, totals []float64
	rows            []Row // a buffer
}

func (g *weighing) resize(n int) {
	g.logDensities, g.weights, g.totals = resized(g.logDensities, n*longestStretch), resized(g.weights, n), resized(g.totals, n)
}

// sumUp weighs all particles by some rows. If none explains one, it ends there, with equal weights.
func (g *weighing) sumUp(rows int) []Row {
	g.rows = g.rows[:0]
	n := float64(len(g.weights))
	for i := range g.weights {
		g.weights[i], g.totals[i] = 1, 0
	}
	before, logBefore := n, math.Log(n)
	for row := range rows {
		informative := false
		for i := range g.totals {
			density := g.logDensities[i*longestStretch+row]
			g.totals[i], informative = g.totals[i]+density, informative || density != 0
		}
		top := floats.Max(g.totals)
		switch {
		case math.IsInf(top, -1):
			for i := range g.weights {
				g.weights[i] = 1 / n
			}
			return append(g.rows, Row{Loglik: top})
		case !informative:
			g.rows = append(g.rows, Row{ESS: n})
			continue
		}
		sum, squares := 0.0, 0.0
		for i, total := range g.totals {
			weight := math.Exp(total - top)
			if weight > 0 {
				sum, squares = sum+weight, squares+weight*weight/g.weights[i]
			}
			g.weights[i] = weight
		}
		logSum := top + math.Log(sum)
		g.rows = append(g.rows, Row{logSum - logBefore, min(max(n*sum*sum/(before*squares), 1), n)})
		before, logBefore = sum, logSum
	}
	floats.Scale(1/before, g.weights)
	return g.rows
}

// areUneven reports whether some rows have left the first few particles worth less than half their number.
func (g *weighing) areUneven(particles, rows int) bool {
	totals := g.totals[:particles]
	for i := range totals {
		totals[i] = floats.Sum(g.logDensities[i*longestStretch:][:rows])
	}
	top, sum, squares := floats.Max(totals), 0.0, 0.0
	for _, total := range totals {
		weight := math.Exp(total - top)
		sum, squares = sum+weight, squares+weight*weight
	}
	return !(2*sum*sum >= float64(particles)*squares) // which holds if all are 0
}
