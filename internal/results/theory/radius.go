package theory

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"epish/engine"
	"epish/internal/base/lists"
)

const (
	// mostProducts bounds the multiplications for one matrix, to about half a minute.
	mostProducts = 1e10
	// mostFactorized is the most cells whose chain may be solved directly.
	mostFactorized = 300
)

var errTooSlow = errors.New("the equations do not settle, as happens when very many groups are barely joined or cases travel very often; merge some groups")

// generations takes the stays that one generation of cases makes in each cell to those of
// the next. It has the eigenvalues of the next-generation matrix, which is dense with travel.
type generations struct {
	cells              int
	infections, onward []engine.Entry
	chain              *mat.LU
	products           float64
}

func (g *generations) factorize() {
	m := mat.NewDense(g.cells, g.cells, nil)
	for i := range g.cells {
		m.Set(i, i, 1)
	}
	for _, e := range g.onward {
		m.Set(e.Row, e.Column, m.At(e.Row, e.Column)-e.Value)
	}
	g.chain = &mat.LU{}
	g.chain.Factorize(m)
}

func (g *generations) times(entries []engine.Entry, x []float64) []float64 {
	product := make([]float64, g.cells)
	for _, e := range entries {
		product[e.Row] += e.Value * x[e.Column]
	}
	g.products += float64(len(entries) + 3*g.cells + stepOverhead)
	return product
}

// stays returns those that some new cases make in each cell, in all.
func (g *generations) stays(cases []float64) []float64 {
	total := slices.Clone(cases)
	if g.chain != nil {
		g.products += float64(g.cells * g.cells)
		if err := g.chain.SolveVecTo(mat.NewVecDense(g.cells, total), false, mat.NewVecDense(g.cells, cases)); err != nil {
			g.products = math.Inf(1) // cases all but never leave
		}
		return total
	}
	left, least := cases, 1e-16*floats.Norm(cases, 1)
	for moves := 0; len(g.onward) > 0 && floats.Norm(left, 1) > least && g.products < mostProducts; moves++ {
		if moves > g.cells && g.cells <= mostFactorized { // cases go round, maybe very often
			g.factorize()
			return g.stays(cases)
		}
		left = g.times(g.onward, left)
		floats.Add(total, left)
	}
	return total
}

func (g *generations) next(x []float64) []float64 { return g.stays(g.times(g.infections, x)) }

func (g *generations) check(ctx context.Context) error {
	if g.products >= mostProducts {
		return errTooSlow
	}
	return ctx.Err()
}

// radius returns the largest eigenvalue, where each cell leads to every other.
func (g *generations) radius(ctx context.Context) (float64, error) {
	const patience = 1e7
	x := slices.Repeat([]float64{1}, g.cells)
	low, high, err := g.narrow(ctx, x, patience)
	if err != nil || isNarrow(low, high, 1e-13) {
		return high, err
	}
	if radius, err := g.radiusFromBothSides(ctx, x); !errors.Is(err, errTooSlow) {
		return radius, err
	}
	if g.products < mostProducts/2 {
		if low, high, err = g.narrow(ctx, x, mostProducts/2); err != nil || isNarrow(low, high, 1e-12) {
			return high, err
		}
	}
	return 0, fmt.Errorf("among some groups R0 is from %.9g to %.9g, but %w", low, high, errTooSlow)
}

func isNarrow(low, high, tolerance float64) bool { return high-low <= tolerance*low }

// narrow improves x by power iteration, up to so many products. The radius is sure
// to be between the least and the most that a cell grows by.
func (g *generations) narrow(ctx context.Context, x []float64, products float64) (low, high float64, err error) {
	for growth := make([]float64, g.cells); ; {
		y := g.next(x)
		if err := g.check(ctx); err != nil || !(floats.Sum(floats.DivTo(growth, y, x)) <= math.MaxFloat64) {
			return 0, 0, cmp.Or(err, errors.New("the rates are too large for R0 to be found; scale them down"))
		}
		if low, high = floats.Min(growth), floats.Max(growth); isNarrow(low, high, 4e-15) || g.products > products {
			return low, high, nil
		}
		// Going half way damps the swings of a periodic matrix, as between hosts and vectors.
		floats.AddScaled(x, floats.Sum(x)/floats.Sum(y), y)
		floats.Scale(1/floats.Max(x), x)
		for cell := range x {
			x[cell] = max(x[cell], 1e-280) // the bounds hold for any x above 0
		}
	}
}

// radiusFromBothSides serves where other eigenvalues are close, as on a map of many towns. The left
// eigenvector squares the precision, and shows up a right one that only seems to have settled.
func (g *generations) radiusFromBothSides(ctx context.Context, x []float64) (float64, error) {
	right, err := g.eigenvector(ctx, g.next, x)
	if err != nil {
		return 0, err
	}
	flip := func(e engine.Entry) engine.Entry { return engine.Entry{Row: e.Column, Column: e.Row, Value: e.Value} }
	back := &generations{cells: g.cells, infections: lists.Map(g.infections, flip), onward: lists.Map(g.onward, flip)}
	left, err := back.eigenvector(ctx, func(x []float64) []float64 { return back.times(back.infections, back.stays(x)) }, right)
	if err != nil {
		return 0, err
	}
	overlap := floats.Dot(left, right)
	if math.Abs(overlap) < 1e-5 {
		return 0, errTooSlow
	}
	return floats.Dot(left, g.next(right)) / overlap, nil
}

// eigenvector returns that of the rightmost eigenvalue, of length 1, by Arnoldi's method with restarts.
func (g *generations) eigenvector(ctx context.Context, apply func([]float64) []float64, x []float64) ([]float64, error) {
	const tolerance, mostVectors, mostRestarts = 1e-10, 30, 300
	x = slices.Clone(x)
	for restarts := 0; restarts < mostRestarts && g.check(ctx) == nil; restarts++ {
		floats.Scale(1/floats.Norm(x, 2), x)
		basis, projected := [][]float64{x}, mat.NewDense(mostVectors+1, mostVectors, nil)
		n, rest := 0, 1.0
		for n < mostVectors && rest > 0 {
			y := apply(basis[n])
			length := floats.Norm(y, 2)
			for range 2 { // once leaves rounding that grows
				for i, b := range basis {
					along := floats.Dot(b, y)
					floats.AddScaled(y, -along, b)
					projected.Set(i, n, projected.At(i, n)+along)
				}
			}
			if rest = floats.Norm(y, 2); rest <= 1e-14*length {
				rest = 0
			}
			projected.Set(n+1, n, rest)
			floats.Scale(1/rest, y)
			basis, n, g.products = append(basis, y), n+1, g.products+float64(len(basis)*g.cells)
		}
		var eigen mat.Eigen
		var vectors mat.CDense
		if math.IsNaN(rest) || !eigen.Factorize(projected.Slice(0, n, 0, n), mat.EigenRight) {
			return nil, errTooSlow
		}
		eigen.VectorsTo(&vectors)
		values := lists.Map(eigen.Values(nil), func(z complex128) float64 { return real(z) })
		best := floats.MaxIdx(values)
		x = make([]float64, g.cells)
		for i := range n {
			floats.AddScaled(x, real(vectors.At(i, best)), basis[i])
		}
		floats.Scale(1/floats.Norm(x, 2), x)
		if floats.Distance(apply(x), floats.ScaleTo(make([]float64, g.cells), values[best], x), 2) <= tolerance*values[best] {
			return x, g.check(ctx)
		}
	}
	return nil, cmp.Or(ctx.Err(), errTooSlow)
}
