package runlog

import (
	"math"
	"sync/atomic"

	"gonum.org/v1/gonum/stat/distuv"
)

// Estimate is a mean over N replicates, with its 95% Student's t interval.
// What too few replicates cannot give is NaN.
type Estimate struct {
	N                       int
	Mean, SD, SE, Low, High float64
}

// Moments gathers an Estimate in constant memory, by Welford's method.
type Moments struct {
	n             int
	mean, squares float64
}

// Add takes in a value, unless it is NaN.
func (m *Moments) Add(x float64) {
	if math.IsNaN(x) {
		return
	}
	m.n++
	before := x - m.mean
	m.mean += before / float64(m.n)
	m.squares += before * (x - m.mean)
}

// PadWithZeros takes in zeros until there are n values.
func (m *Moments) PadWithZeros(n int) {
	if n > m.n {
		share := float64(m.n) / float64(n)
		m.squares += m.mean * m.mean * share * float64(n-m.n)
		m.n, m.mean = n, m.mean*share
	}
}

// Estimate returns the estimate from the values so far.
func (m *Moments) Estimate() Estimate {
	nan := math.NaN()
	e := Estimate{m.n, nan, nan, nan, nan, nan}
	if m.n > 0 {
		e.Mean = m.mean
	}
	if m.n > 1 {
		e.SD = math.Sqrt(m.squares / float64(m.n-1))
		e.SE = e.SD / math.Sqrt(float64(m.n))
		margin := tQuantile(m.n-1) * e.SE
		e.Low, e.High = e.Mean-margin, e.Mean+margin
	}
	return e
}

type tPoint struct {
	freedom int
	value   float64
}

// lastT spares a search for each time of a series, since all have the same N.
var lastT atomic.Pointer[tPoint]

func tQuantile(freedom int) float64 {
	t := lastT.Load()
	if t == nil || t.freedom != freedom {
		t = &tPoint{freedom, distuv.StudentsT{Sigma: 1, Nu: float64(freedom)}.Quantile(0.975)}
		lastT.Store(t)
	}
	return t.value
}

// Negated returns the estimate of minus the quantity.
func (e Estimate) Negated() Estimate {
	e.Mean, e.Low, e.High = 0-e.Mean, 0-e.High, 0-e.Low // unlike -x, never minus zero
	return e
}
