package posterior

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"epish/internal/base/lists"
)

// sample is values, each with a weight.
type sample struct{ values, weights []float64 }

// add leaves out NaN, and what has no weight.
func (s *sample) add(value, weight float64) {
	if !math.IsNaN(value) && weight > 0 {
		s.values, s.weights = append(s.values, value), append(s.weights, weight)
	}
}

func pool(samples []sample) (all sample) {
	for _, s := range samples {
		all.values, all.weights = append(all.values, s.values...), append(all.weights, s.weights...)
	}
	return all
}

func (s sample) mapped(change func(float64) float64) sample {
	return sample{lists.Map(s.values, change), s.weights}
}

func (s sample) sorted() sample {
	s = sample{slices.Clone(s.values), slices.Clone(s.weights)}
	stat.SortWeighted(s.values, s.weights)
	return s
}

// quantiles are among the values, so those of counts are whole. An empty sample has NaN.
func (s sample) quantiles(levels ...float64) []float64 {
	s = s.sorted()
	return lists.Map(levels, func(level float64) float64 {
		switch {
		case len(s.values) == 0:
			return math.NaN()
		case level > 1-1e-12: // where rounding may keep the weights from adding up
			return s.values[len(s.values)-1]
		}
		// The slack keeps 0.35 of 100 values from being more than 35.
		return stat.Quantile(level*(1-1e-13), stat.Empirical, s.values, s.weights)
	})
}

func (s sample) median() float64 {
	middle := s.quantiles(0.5, 0.5+1e-11)
	return (middle[0] + middle[1]) / 2
}

// kishSize is the number of equally weighted values that would tell as much.
func (s sample) kishSize() float64 {
	return math.Pow(floats.Sum(s.weights), 2) / floats.Dot(s.weights, s.weights)
}

// normalScore returns a function that gives each of the values the normal quantile of its rank. Ties share their mean rank.
func (s sample) normalScore() func(float64) float64 {
	s = s.sorted()
	scores, total, below := map[float64]float64{}, floats.Sum(s.weights), 0.0
	for i := 0; i < len(s.values); {
		value, tied := s.values[i], 0.0
		for ; i < len(s.values) && s.values[i] == value; i++ {
			tied += s.weights[i]
		}
		rank := below + (tied+1)/2
		scores[value], below = distuv.UnitNormal.Quantile((rank-0.375)/(total+0.25)), below+tied
	}
	return func(value float64) float64 { return scores[value] }
}

// priorScore puts a share of a prior on the scale where that prior is a standard normal.
func priorScore(share float64) float64 {
	const nearest = 1e-12
	return distuv.UnitNormal.Quantile(min(max(share, nearest), 1-nearest))
}
