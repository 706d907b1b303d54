package render

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"epish/internal/base/ticks"
)

const maxBins = 10000

// BinEdges chooses the bins of a histogram of the finite values: count of them,
// or a round width when count is zero. With log they grow geometrically.
func BinEdges(values []float64, count int, log bool) ([]float64, error) {
	if count < 0 || count > maxBins {
		return nil, fmt.Errorf("a histogram has 1 to %d bins, not %d", maxBins, count)
	}
	s := newScale(Axis{Log: log})
	s.include(values...)
	if s.low > s.high {
		return nil, errors.New("there is nothing to plot: no value fits on the histogram's axis")
	}
	if s.low == s.high && (log || !s.whole) {
		s.low, s.high = widen(s.low)
	}
	start, width := s.low, (s.high-s.low)/float64(count)
	if count == 0 || width == 0 {
		count = min(max(int(2*math.Cbrt(float64(len(values)))), 10), 60)
		if !log {
			start, width, count = roundBins(s, count)
		}
	}
	edges := make([]float64, count+1)
	for i := range edges {
		edges[i] = ticks.Snap(ticks.Sum(start, float64(i)*width))
		if log {
			edges[i] = s.low * math.Pow(s.high/s.low, float64(i)/float64(count))
		}
	}
	// Rounding must not leave the extremes out.
	edges[0], edges[count] = min(edges[0], s.low), max(edges[count], s.high)
	return edges, nil
}

// roundBins covers the range with about the given number of bins. For integers
// the edges fall between values, so that every bin spans as many.
func roundBins(s scale, about int) (start, width float64, count int) {
	width = roundStep(max((s.high-s.low)/float64(about)/1.5, 1/largest))
	if s.whole {
		width = max(width, 1)
	}
	start = math.Floor(ticks.Snap(s.low/width)) * width
	if s.whole {
		start -= 0.5
	}
	return start, width, int(ticks.Snap(ticks.Sum(s.high, -start)/width)) + 1
}

// Histogram counts the values in each bin. With density it divides by their
// number and the bin's width.
func Histogram(values, edges []float64, density bool) Series {
	bins := len(edges) - 1
	s := Series{Style: Bars, Edges: edges, X: make([]float64, bins), Y: make([]float64, bins)}
	total := 0.0
	for _, v := range values {
		if finite(v) {
			total++
		}
		if v >= edges[0] && v <= edges[bins] {
			// A value that misses an edge by rounding alone is on it.
			i, _ := slices.BinarySearch(edges, v+math.Abs(v)*1e-13+math.SmallestNonzeroFloat64)
			s.Y[min(max(i, 1), bins)-1]++
		}
	}
	for i := range s.X {
		s.X[i] = (edges[i] + edges[i+1]) / 2
		if density {
			s.Y[i] /= total * (edges[i+1] - edges[i])
		}
	}
	return s
}

// CCDF gives, for each x, the share of the values that exceed it.
func CCDF(values []float64) Series {
	sorted := slices.DeleteFunc(slices.Clone(values), math.IsNaN)
	slices.Sort(sorted)
	s := Series{Style: Steps}
	if len(sorted) == 0 {
		return s
	}
	s.X, s.Y = []float64{sorted[0]}, []float64{1}
	for i, v := range sorted {
		above := float64(len(sorted)-i-1) / float64(len(sorted))
		if i+1 < len(sorted) && sorted[i+1] == v {
			continue
		}
		// Steps too small to see would only swell the file.
		if last := len(s.X) - 1; last == 0 || above < s.Y[last]*0.998 || v > s.X[last]*1.02 {
			s.X, s.Y = append(s.X, v), append(s.Y, above)
		}
	}
	return s
}
