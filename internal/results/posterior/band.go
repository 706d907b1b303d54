package posterior

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"epish/internal/base/lists"
	"epish/internal/base/ticks"
	"epish/internal/fitting/fit"
	"epish/internal/results/runlog"
)

// Band is a median over time, with the ends of the middle 95%.
type Band struct{ Times, Median, Low, High []float64 }

// courses holds what the fitted courses have in one row of one column.
type courses struct{ expected, simulated sample }

// fitted returns the courses of a column, by row.
func (f *Fit) fitted(column int) []courses {
	rows := make([]courses, len(f.Data.Times))
	add := func(values [][]fit.Number, row int, to *sample, weight float64) {
		if column < len(values) && row < len(values[column]) {
			to.add(float64(values[column][row]), weight)
		}
	}
	for _, chain := range f.trustedChains() {
		for _, draw := range chain.Draws {
			for _, course := range draw.Fitted {
				for row := range rows {
					add(course.Expected, row, &rows[row].expected, draw.Weight)
					add(course.Simulated, row, &rows[row].simulated, draw.Weight)
				}
			}
		}
	}
	return rows
}

// Band returns the median of what the fit expects in each row of a column, within 95% of what it simulates there.
func (f *Fit) Band(column int) (band Band) {
	for row, c := range f.fitted(column) {
		ends := c.simulated.quantiles(lowLevel, highLevel)
		band.Add(float64(f.Data.Times[row]), c.expected.median(), ends[0], ends[1])
	}
	return band
}

// Add appends a time.
func (b *Band) Add(t, median, low, high float64) {
	b.Times, b.Median, b.Low, b.High = append(b.Times, t), append(b.Median, median), append(b.Low, low), append(b.High, high)
}

// Simulated returns equally likely values of one row of a column.
func (f *Fit) Simulated(column, row int) []float64 {
	s := f.fitted(column)[row].simulated
	indices := make([]int, len(s.values))
	for i := range indices {
		indices[i] = i
	}
	picked := Resample(indices, func(i int) float64 { return s.weights[i] }, len(indices))
	return lists.Map(picked, func(i int) float64 { return s.values[i] })
}

// Prediction is what a forecast's replicates observe of one column, at each time after the data's last.
type Prediction struct {
	Times []float64
	// Note says why it may be wrong, or is empty.
	Note    string
	samples []sample
}

// Predict reads a column of a run that is a forecast.
func Predict(ctx context.Context, run *runlog.Run, column string) (Prediction, error) {
	byTime, end := map[float64]sample{}, run.Fit.Data.End()
	err := run.EachMeasure(ctx, column, func(t, value float64) {
		if s := byTime[t]; ticks.Before(end, t) {
			s.add(value, 1)
			byTime[t] = s
		}
	})
	p := Prediction{Times: slices.Sorted(maps.Keys(byTime))}
	for _, t := range p.Times {
		p.samples = append(p.samples, byTime[t])
		if n := len(byTime[t].values); n < run.Completed && p.Note == "" {
			p.Note = fmt.Sprintf("only %d of the %d replicates of run %d have a value of %s at t = %.10g, and the quantiles leave out the others",
				n, run.Completed, run.Number, column, t)
		}
	}
	return p, err
}

// Quantiles returns those at one of the Times, by its index.
func (p Prediction) Quantiles(i int, levels ...float64) []float64 {
	return p.samples[i].quantiles(levels...)
}

// Extend adds the prediction to a band.
func (p Prediction) Extend(band *Band) {
	for i, t := range p.Times {
		q := p.Quantiles(i, 0.5, lowLevel, highLevel)
		band.Add(t, q[0], q[1], q[2])
	}
}
