package theory

import (
	"context"
	"errors"

	"epish/engine/graph"
)

var errNoThreshold = errors.New("no chain of infection can go on in this graph, so it has no threshold")

// DegreeThreshold returns <k>/<k²>: the contact rate, over the rate of recovery,
// above which SIS lasts in the degree-based mean field. With weights k is their
// sum, and with directions k² is the product of the sums in and out.
func DegreeThreshold(g *graph.Graph) (float64, error) {
	if _, timed := g.Recording(); timed {
		return 0, errTimed
	}
	s := system{graph: g}
	d, err := s.strengths()
	if err != nil {
		return 0, err
	}
	var first, second float64
	for i := 0; i < len(d.in); i += d.each {
		first += d.in[i]
		second += d.in[i] * d.out[i]
	}
	if second == 0 {
		return 0, errNoThreshold
	}
	return first / second, nil
}

// SpectralThreshold returns one over the spectral radius: the contact rate, over
// the rate of recovery, below which SIS certainly dies out quickly.
func SpectralThreshold(ctx context.Context, g *graph.Graph) (float64, error) {
	if _, timed := g.Recording(); timed {
		return 0, errTimed
	}
	radius, err := g.SpectralRadius(ctx)
	if err != nil {
		return 0, err
	}
	if radius == 0 {
		return 0, errNoThreshold
	}
	return 1 / radius, nil
}
