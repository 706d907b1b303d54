package theory

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
)

const (
	// Each step keeps an unknown's error within this share of it. The floor is
	// tiny because an epidemic can grow back from a deep trough.
	relativeError = 1e-9
	errorFloor    = 1e-30
	// timeResolution is the share of a time below which it is not divided.
	timeResolution = 1e-12
	// maxWork bounds the steps times the unknowns, to about a minute.
	maxWork           = 5e8
	workBetweenChecks = maxWork / 100
	// stepOverhead is the cost of a step beside its unknowns, in the same unit.
	stepOverhead = 20
)

// The tableau of Dormand and Prince (1980). The last stage is the fifth-order
// result, and errorWeights give its gap from the fourth-order one.
var (
	stageWeights = [][]float64{
		{1. / 5},
		{3. / 40, 9. / 40},
		{44. / 45, -56. / 15, 32. / 9},
		{19372. / 6561, -25360. / 2187, 64448. / 6561, -212. / 729},
		{9017. / 3168, -355. / 33, 46732. / 5247, 49. / 176, -5103. / 18656},
		{35. / 384, 0, 500. / 1113, 125. / 192, -2187. / 6784, 11. / 84},
	}
	stageTimes   = []float64{1. / 5, 3. / 10, 4. / 5, 8. / 9, 1, 1}
	errorWeights = []float64{71. / 57600, 0, -71. / 16695, 71. / 1920, -17253. / 339200, 22. / 525, -1. / 40}
)

// solver integrates dy/dt = f(t, y) from time 0, with steps that adapt.
type solver struct {
	f func(slopes, y []float64, t float64) error
	// longest bounds the steps.
	longest    float64
	t, step    float64
	y          []float64
	trial, gap []float64
	slopes     [7][]float64
	work, end  float64
	// The pace is judged at each checkpoint of work, from the time reached at the last.
	checkpoint, timeThen, paceThen float64
}

// newSolver returns one that awaits restart.
func newSolver(f func(slopes, y []float64, t float64) error, y []float64, end float64) *solver {
	s := &solver{f: f, y: y, end: end, checkpoint: workBetweenChecks, step: math.Inf(1), longest: math.Inf(1), trial: make([]float64, len(y)), gap: make([]float64, len(y))}
	for i := range s.slopes {
		s.slopes[i] = make([]float64, len(y))
	}
	return s
}

// restart follows a jump in y or in f.
func (s *solver) restart() error { return s.f(s.slopes[0], s.y, s.t) }

func (s *solver) advance(ctx context.Context, to float64) error {
	for s.t < to {
		if err := ctx.Err(); err != nil {
			return err
		}
		if s.work += float64(len(s.y) + stepOverhead); s.work > maxWork || s.isHopeless() {
			return fmt.Errorf("the equations need too many steps: the limit is %.3g, and at time %.3g each is only %.2g long; lower the fastest rate or tmax",
				maxWork/float64(len(s.y)+stepOverhead), s.t, s.step)
		}
		// Where a rate bends and a count leaves 0, no step has a small relative error.
		shortest := timeResolution * s.t
		step := min(max(s.step, shortest), s.longest, to-s.t)
		excess, err := s.try(step)
		if err != nil {
			return err
		}
		if excess <= 1 || step <= shortest && excess <= 10/relativeError {
			if s.t += step; to-s.t <= shortest {
				s.t = to
			}
			s.y, s.trial = s.trial, s.y
			s.slopes[0], s.slopes[6] = s.slopes[6], s.slopes[0]
		}
		s.step = step * min(max(0.9*math.Pow(excess, -0.2), 0.1), 5)
	}
	return nil
}

// isHopeless reports whether the steps have stopped growing, far too short to reach the end.
func (s *solver) isHopeless() bool {
	if s.work < s.checkpoint {
		return false
	}
	pace := (s.t - s.timeThen) / workBetweenChecks
	steady := pace <= 1.05*s.paceThen
	s.checkpoint, s.timeThen, s.paceThen = s.work+workBetweenChecks, s.t, pace
	return steady && s.end-s.t > 3*maxWork*pace
}

// try puts one step's result in trial, and returns its error over the allowed one.
func (s *solver) try(step float64) (float64, error) {
	for stage, weights := range stageWeights {
		copy(s.trial, s.y)
		for i, weight := range weights {
			floats.AddScaled(s.trial, step*weight, s.slopes[i])
		}
		if err := s.f(s.slopes[stage+1], s.trial, s.t+step*stageTimes[stage]); err != nil {
			return 0, err
		}
	}
	clear(s.gap)
	for i, weight := range errorWeights {
		floats.AddScaled(s.gap, step*weight, s.slopes[i])
	}
	excess := 0.0
	for i, gap := range s.gap {
		excess = max(excess, math.Abs(gap)/(errorFloor+relativeError*max(math.Abs(s.y[i]), math.Abs(s.trial[i]))))
	}
	if math.IsNaN(excess) {
		return math.Inf(1), nil
	}
	return excess, nil
}
