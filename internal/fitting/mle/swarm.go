package mle

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"epish/internal/base/rng"
	"epish/internal/fitting/search"
)

// cooling is the plan of one climb.
type cooling struct {
	passes int
	// first and last are the sizes of a pass's perturbation, in the region's standard deviations.
	first, last float64
	// multiple is of the particles that a single filter needs.
	multiple int
	// held is the parameter that stays as it is, or -1.
	held int
}

// swarm is IF2's (Ionides et al., 2015): each particle has values of its own, which wander as it is filtered.
type swarm struct {
	*search.Problem
	region  *search.Region
	held    int
	members []member
	// These are of the present pass.
	scale  float64
	random rng.Source
}

type member struct {
	point  search.Point
	values []float64
}

// mostPerturbations in a pass keeps a long series from spending its time on them.
const mostPerturbations = 16

func (s *swarm) Values(i int) []float64 { return s.members[i].values }

func (s *swarm) Copy(from, to int) {
	copy(s.members[to].point, s.members[from].point)
	copy(s.members[to].values, s.members[from].values)
}

// Perturb spends half of a pass's variance at the start, since some parameters act only then.
func (s *swarm) Perturb(i, row int) bool {
	rows := len(s.Model.Data.Times)
	every, share := (rows+mostPerturbations-1)/mostPerturbations, 0.5
	if row%every != 0 {
		return false
	}
	if row > 0 {
		share /= float64((rows - 1) / every)
	}
	random := s.random.Split(uint64(row)<<32 | uint64(i))
	s.shake(&s.members[i], s.scale*math.Sqrt(share), &random)
	return true
}

func (s *swarm) shake(m *member, scale float64, random *rng.Source) {
	z := s.region.Step(m.point, scale, random)
	if s.held >= 0 {
		s.region.Slide(z, s.held, m.point[s.held])
	}
	for j := range z {
		m.point[j] = s.Limited(j, z[j])
	}
	m.values = s.Problem.Values(m.point, m.values)
}

// climb returns the mean of the swarm over the later half of its passes.
func (c *chain) climb(ctx context.Context, from search.Point, plan cooling, random *rng.Source) (search.Point, error) {
	s, pass := &swarm{Problem: c.Problem, region: c.Found.Region, held: plan.held, members: make([]member, c.particles(plan.multiple))}, c.filterSwarm
	if !c.Model.Adjustable {
		s.members, pass = s.members[:8+2*plan.multiple], c.filterEach
	}
	for i := range s.members {
		s.members[i] = member{slices.Clone(from), c.Values(from, nil)}
	}
	mean, averaged := make(search.Point, len(from)), plan.passes/2
	for i := range plan.passes {
		s.scale, s.random = plan.first*math.Pow(plan.last/plan.first, float64(i)/float64(plan.passes-1)), rng.New(random.Uint64())
		if err := pass(ctx, s, random); err != nil {
			return nil, err
		}
		if plan.held < 0 {
			c.task.Progress(topShare * float64(i) / float64(plan.passes))
		}
		for j := 0; j < len(s.members) && i >= plan.passes-averaged; j++ {
			floats.AddScaled(mean, 1/float64(averaged*len(s.members)), s.members[j].point)
		}
	}
	if plan.held >= 0 {
		mean[plan.held] = from[plan.held] // to the last bit
	}
	return mean, nil
}

func (c *chain) filterSwarm(ctx context.Context, s *swarm, random *rng.Source) error {
	return c.filter.RunSwarm(ctx, s, len(s.members), random.Uint64())
}

// filterEach is for values that make the scenario, and so cannot change in mid-course. Each
// member is perturbed once, and weighed by a whole filter of its own.
func (c *chain) filterEach(ctx context.Context, s *swarm, random *rng.Source) error {
	logliks := make([]float64, len(s.members))
	for i := range s.members {
		s.shake(&s.members[i], s.scale, random)
		outcome, err := c.filter.Run(ctx, s.members[i].values, c.Found.Particles, random.Uint64())
		if logliks[i] = outcome.Loglik; err != nil {
			return err
		}
	}
	weights, _ := search.Weights(logliks)
	parents, pick := slices.Clone(s.members), distuv.NewCategorical(weights, random)
	for i := range s.members {
		parent := parents[int(pick.Rand())]
		s.members[i] = member{slices.Clone(parent.point), slices.Clone(parent.values)}
	}
	return nil
}
