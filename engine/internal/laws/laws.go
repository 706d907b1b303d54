// Package laws holds distribution functions that gonum lacks, or is slow at.
package laws

import (
	"math"
	"sort"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"
)

// Law is what it takes to draw a sample in order.
type Law interface {
	CDF(x float64) float64
	Quantile(p float64) float64
}

// Gamma is gonum's, with a faster Quantile.
type Gamma struct{ distuv.Gamma }

// Quantile is twice as fast as gonum's, and more so for a shape below 1. It is Newton's
// method on log CDF against log x, which is concave, from Wilson and Hilferty's (1931) guess.
func (l Gamma) Quantile(p float64) float64 {
	shape := l.Alpha
	if p <= 0 || p >= 1 {
		return l.Gamma.Quantile(p)
	}
	logGamma, _ := math.Lgamma(shape)
	logP := math.Log(p)
	least := (logP + logGamma + math.Log(shape)) / shape
	logX := least
	if root := 1 - 1/(9*shape) + mathext.NormalQuantile(p)/(3*math.Sqrt(shape)); root > 0 {
		logX = max(least, math.Log(shape*root*root*root))
	}
	for range 100 {
		x := math.Exp(logX)
		below := mathext.GammaIncReg(shape, x)
		if x < 1e-16 || below == 0 {
			break
		}
		step := (logP - math.Log(below)) * below / math.Exp(shape*logX-x-logGamma)
		if logX = max(logX+step, least); math.Abs(step) < 1e-8 {
			break
		}
	}
	return math.Exp(logX) / l.Beta
}

// Empirical is some values with the running sums of their weights. To be a Law, and
// not only to be drawn from, it needs them in order.
type Empirical struct{ Values, Sums []float64 }

func (l Empirical) Total() float64 { return l.Sums[len(l.Sums)-1] }

func (l Empirical) Quantile(p float64) float64 {
	return l.Values[sort.Search(len(l.Sums)-1, func(i int) bool { return l.Sums[i] > p*l.Total() })]
}

func (l Empirical) CDF(x float64) float64 {
	if n := sort.Search(len(l.Values), func(i int) bool { return l.Values[i] > x }); n > 0 {
		return l.Sums[n-1] / l.Total()
	}
	return 0
}
