package search

import (
	"encoding/json"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distmv"
	"gonum.org/v1/gonum/stat/distuv"

	"epish/internal/base/rng"
)

// Region is a mean and a covariance, which never change. As a proposal it is Student's t, whose
// tails are heavier than the priors', and so than any posterior's.
type Region struct {
	Mean Point
	// Cov is row after row.
	Cov []float64

	root     *mat.Cholesky
	proposal *distmv.StudentsT
}

const degreesOfFreedom = 4

// newRegion widens a covariance that is singular, to rounding, until it is not.
func newRegion(mean Point, cov []float64) *Region {
	r := &Region{Mean: mean, Cov: cov, root: new(mat.Cholesky)}
	for floor := 1e-10; r.proposal == nil; floor *= 10 {
		widened := mat.NewSymDense(len(mean), slices.Clone(cov))
		for i := range mean {
			widened.SetSym(i, i, widened.At(i, i)*(1+floor)+floor*floor)
		}
		if r.root.Factorize(widened) {
			r.proposal, _ = distmv.NewStudentsT(mean, widened, degreesOfFreedom, nil)
		}
	}
	return r
}

// PriorRegion returns that of the priors.
func PriorRegion(params int) *Region {
	cov := make([]float64, params*params)
	for i := range params {
		cov[i*params+i] = 1
	}
	return newRegion(make(Point, params), cov)
}

// UnmarshalJSON reads a region from a checkpoint.
func (r *Region) UnmarshalJSON(text []byte) error {
	var stored struct{ Mean, Cov []float64 }
	err := json.Unmarshal(text, &stored)
	if err == nil {
		*r = *newRegion(stored.Mean, stored.Cov)
	}
	return err
}

// Step returns a point plus a normal step, whose spread is some multiple of the region's.
func (r *Region) Step(from Point, scale float64, random *rng.Source) Point {
	step := distmv.NormalRand(nil, make([]float64, len(from)), r.root, random)
	return floats.AddScaledTo(step, from, scale, step)
}

// Propose draws a point.
func (r *Region) Propose(random *rng.Source) Point {
	return r.Step(r.Mean, math.Sqrt(degreesOfFreedom/distuv.ChiSquared{K: degreesOfFreedom, Src: random}.Rand()), random)
}

// LogDensity returns that of Propose.
func (r *Region) LogDensity(z Point) float64 { return r.proposal.LogProb(z) }

// SD returns the spread of one parameter.
func (r *Region) SD(param int) float64 { return math.Sqrt(r.Cov[param*len(r.Mean)+param]) }

// Volume returns the product of its spreads along its own axes.
func (r *Region) Volume() float64 { return math.Exp(r.root.LogDet() / 2) }

// Slide moves a point until one parameter has some place, and the others as they go with that one.
func (r *Region) Slide(z Point, param int, place float64) {
	row := r.Cov[param*len(z):][:len(z)]
	floats.AddScaled(z, (place-z[param])/row[param], row)
	z[param] = place
}

// Toward returns the region that is some share of the way to that of some weighted points.
// It stretches along the way that it has come, so that it does not shrink before it has arrived.
func (r *Region) Toward(points []Point, weights []float64, share float64) *Region {
	d, total := len(r.Mean), floats.Sum(weights)
	mean, cov, gap := make(Point, d), mat.NewSymDense(d, nil), make([]float64, d)
	for i, z := range points {
		floats.AddScaled(mean, weights[i]/total, z)
	}
	cov.ScaleSym(1-share, mat.NewSymDense(d, r.Cov))
	for i, z := range points {
		cov.SymRankOne(cov, share*weights[i]/total, mat.NewVecDense(d, floats.SubTo(gap, z, mean)))
	}
	floats.SubTo(gap, mean, r.Mean)
	cov.SymRankOne(cov, share*(1-share), mat.NewVecDense(d, gap))
	return newRegion(floats.AddScaledTo(mean, r.Mean, share, gap), mat.DenseCopyOf(cov).RawMatrix().Data)
}

// Widened returns the region with its spread multiplied.
func (r *Region) Widened(by float64) *Region {
	return newRegion(r.Mean, floats.ScaleTo(make([]float64, len(r.Cov)), by*by, r.Cov))
}

// Distance returns that between two points, in the region's standard deviations.
func (r *Region) Distance(a, b Point) float64 {
	return stat.Mahalanobis(mat.NewVecDense(len(a), a), mat.NewVecDense(len(b), b), r.root)
}

// Weights returns exp(logs), scaled so that the largest is 1, and their effective number.
func Weights(logs []float64) (weights []float64, effective float64) {
	weights, top := make([]float64, len(logs)), floats.Max(logs)
	for i, log := range logs {
		if weights[i] = 1; log != top {
			weights[i] = math.Exp(log - top)
		}
	}
	sum := floats.Sum(weights)
	return weights, sum * sum / floats.Dot(weights, weights)
}
