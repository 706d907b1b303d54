package graph

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/gonum"

	"epish/engine/internal/storage/csr"
	"epish/internal/base/memory"
)

// SpectralRadius returns the largest eigenvalue of the matrix of weights, to
// about seven digits. The weights of a pair's layers add up.
func (g *Graph) SpectralRadius(ctx context.Context) (float64, error) {
	d := g.data()
	switch {
	case d.Timeline != nil:
		return 0, errors.New("timed contacts have no spectral radius; aggregate them first")
	case d.Complete:
		return float64(d.Nodes - 1), nil
	case !d.Directed:
		return lanczos(ctx, &d.Out)
	}
	return g.directedRadius(ctx)
}

// lanczos finds the largest eigenvalue of a symmetric matrix. It stops once a
// run half as long again no longer changes the estimate.
func lanczos(ctx context.Context, rows *csr.Rows) (float64, error) {
	const tolerance = 1e-8
	n := len(rows.Offsets) - 1
	vector, previous := memory.Repeat(1/math.Sqrt(float64(n)), n), memory.Make[float64](n)
	var diagonal, beside []float64
	var norm, estimate float64
	for check := 16; ctx.Err() == nil; {
		for u := range n {
			sum := -norm * previous[u]
			for e := rows.Offsets[u]; e < rows.Offsets[u+1]; e++ {
				sum += rows.Weight(e) * vector[rows.Targets[e]]
			}
			previous[u] = sum
		}
		along := floats.Dot(previous, vector)
		floats.AddScaled(previous, -along, vector)
		norm, diagonal = floats.Norm(previous, 2), append(diagonal, along)
		if exhausted := norm <= 1e-13*diagonal[0]; exhausted || len(diagonal) == check {
			values := slices.Clone(diagonal)
			if math.IsNaN(norm) || math.IsInf(norm, 0) || !(gonum.Implementation{}).Dsterf(len(values), values, slices.Clone(beside)) {
				return 0, errors.New("the weights are too large to find the spectral radius; scale them down")
			}
			largest := slices.Max(values)
			if exhausted || largest-estimate <= tolerance*largest {
				return largest, nil
			}
			estimate, check = largest, check*3/2
		}
		floats.Scale(1/norm, previous)
		vector, previous, beside = previous, vector, append(beside, norm)
	}
	return 0, ctx.Err()
}

// directedRadius takes the largest radius of a strong component.
func (g *Graph) directedRadius(ctx context.Context) (float64, error) {
	component, sizes := g.Components(true)
	members := make([][]int32, len(sizes))
	for u, c := range component {
		if sizes[c] > 1 {
			members[c] = append(members[c], int32(u))
		}
	}
	vector := memory.Make[float64](g.Nodes())
	var radius float64
	for _, nodes := range members {
		if nodes == nil {
			break
		}
		r, err := powerIteration(ctx, &g.data().Out, nodes, vector)
		if err != nil {
			return 0, err
		}
		radius = max(radius, r)
	}
	return radius, nil
}

// powerIteration finds the radius of the matrix among some nodes. The vector is
// all zeros before and after.
func powerIteration(ctx context.Context, rows *csr.Rows, nodes []int32, vector []float64) (float64, error) {
	const tolerance, mostRounds = 1e-11, 1_000_000
	for _, u := range nodes {
		vector[u] = 1 / float64(len(nodes))
	}
	defer func() {
		for _, u := range nodes {
			vector[u] = 0
		}
	}()
	product := memory.Make[float64](len(nodes))
	for range mostRounds {
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		for i, u := range nodes {
			product[i] = 0
			for e := rows.Offsets[u]; e < rows.Offsets[u+1]; e++ {
				product[i] += rows.Weight(e) * vector[rows.Targets[e]]
			}
		}
		// Going half way to the product damps the swings of a periodic graph.
		radius, moved := floats.Sum(product), 0.0
		for i, u := range nodes {
			step := product[i]/radius - vector[u]
			vector[u], moved = vector[u]+step/2, moved+math.Abs(step)
		}
		if radius == 0 || moved <= tolerance {
			return radius, nil
		}
	}
	return 0, fmt.Errorf("the spectral radius did not settle in %d rounds, as happens on long directed cycles", mostRounds)
}
