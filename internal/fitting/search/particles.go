package search

import (
	"context"
	"fmt"
	"math"
)

const (
	fewestParticles = 20
	// Beyond mostParticles the model is likelier to be wrong than the filter too small, so the user must ask.
	mostParticles = 5000
	// wantedVariance, of a log-likelihood, makes the most of a chain's time (Doucet et al., 2015).
	wantedVariance = 1.0
)

// addParticles multiplies their number, and reports whether it could.
func (s *finder) addParticles(factor float64) bool {
	before := s.Found.Particles
	if s.Problem.Particles == 0 {
		s.Found.Particles = min(max(int(math.Ceil(float64(before)*factor)), fewestParticles), mostParticles)
	}
	return s.Found.Particles > before
}

// chooseParticles relies on the variance being in inverse proportion to their number, once it is small. It reports whether it is.
func (s *finder) chooseParticles(ctx context.Context) (enough bool, err error) {
	const mostGrowth = 4
	variance, err := s.measureVariance(ctx)
	before, growth := s.Found.Particles, variance/wantedVariance
	if err != nil || (s.addParticles(min(growth, mostGrowth)) && growth > mostGrowth) {
		return false, err
	}
	if s.LoglikSD = math.Sqrt(variance * float64(before) / float64(s.Found.Particles)); s.LoglikSD > 2 {
		s.task.Note("noise", fmt.Sprintf("with %d particles the log-likelihood still has a standard deviation of %.1f, so the fit will be slow and may not be sound; "+
			"allow for more noise in observe, or give more particles", s.Found.Particles, s.LoglikSD))
	}
	return true, nil
}

// measureVariance compares pairs of filters at points well within the region.
func (s *finder) measureVariance(ctx context.Context) (variance float64, err error) {
	const pairs, mostGap = 20, 5
	for range pairs {
		var scores [2]float64
		z, explained := s.Region.Step(s.Region.Mean, 0.6, &s.random), false
		if s.random.IntN(2) == 0 { // the mean of a curved ridge is off it
			z = s.Region.Step(s.Start, 0.2, &s.random)
		}
		for i := range scores {
			var ok bool
			if scores[i], ok, err = s.score(ctx, z); err != nil {
				return 0, err
			}
			explained = explained || ok
		}
		gap := min(math.Abs(scores[0]-scores[1]), mostGap)
		if !explained {
			gap = mostGap / 2
		}
		variance += gap * gap / 2 / pairs
	}
	return variance, nil
}
