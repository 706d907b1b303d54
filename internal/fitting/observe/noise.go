package observe

import (
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat/distuv"

	"epish/internal/base/rng"
)

// Noise is how an observation scatters around its expected value.
type Noise string

// The kinds of noise. None is for ABC, which needs no likelihood.
const (
	None             Noise = ""
	Poisson          Noise = "poisson"
	Binomial         Noise = "binomial"
	NegativeBinomial Noise = "negative_binomial"
	Normal           Noise = "normal"
	// Function is the user's own log density.
	Function Noise = "function"
)

// OfCounts reports whether the noise gives only whole numbers from 0 up.
func (n Noise) OfCounts() bool { return n == Poisson || n == Binomial || n == NegativeBinomial }

// Reading is all that one particle says of one observation.
type Reading struct {
	Truth     int64
	Reporting float64
	// Spread is the negative binomial's size, or the normal's standard deviation.
	Spread float64
}

// Expected returns the observation's mean.
func (r Reading) Expected() float64 { return r.Reporting * float64(r.Truth) }

func (n Noise) check(r Reading) error {
	switch {
	case n == Binomial && !(r.Reporting >= 0 && r.Reporting <= 1):
		return fmt.Errorf("reporting is %g; with binomial noise it is a chance, from 0 to 1", r.Reporting)
	case !(r.Reporting >= 0):
		return fmt.Errorf("reporting is %g; it must be 0 or more", r.Reporting)
	case n == NegativeBinomial && !(r.Spread > 0):
		return fmt.Errorf("size is %g; it must be above 0", r.Spread)
	case n == Normal && !(r.Spread > 0):
		return fmt.Errorf("sd is %g; it must be above 0", r.Spread)
	}
	return nil
}

// LogDensity returns that of an observed value, for any noise but None and Function.
func (n Noise) LogDensity(observed float64, r Reading) float64 {
	mean, truth := r.Expected(), float64(r.Truth)
	switch {
	case n == Normal:
		return distuv.Normal{Mu: mean, Sigma: r.Spread}.LogProb(observed)
	case mean == 0 || (n == Binomial && r.Reporting == 1):
		if observed == mean {
			return 0
		}
		return math.Inf(-1)
	case n == Binomial:
		return distuv.Binomial{N: truth, P: r.Reporting}.LogProb(observed)
	case n == Poisson || r.Spread > 1e10: // beyond which the gamma functions cancel to nothing
		return distuv.Poisson{Lambda: mean}.LogProb(observed)
	}
	size := r.Spread
	return logGamma(observed+size) - logGamma(size) - logGamma(observed+1) - size*math.Log1p(mean/size) + observed*math.Log(mean/(mean+size))
}

func logGamma(x float64) float64 {
	y, _ := math.Lgamma(x)
	return y
}

// Simulate draws an observation. With None or Function it is the expected one.
func (n Noise) Simulate(r Reading, random *rng.Source) float64 {
	mean := r.Expected()
	switch n {
	case Normal:
		return mean + r.Spread*rand.New(random).NormFloat64()
	case Binomial:
		return float64(random.Binomial(r.Truth, r.Reporting))
	case NegativeBinomial:
		mean *= distuv.Gamma{Alpha: r.Spread, Beta: r.Spread, Src: random}.Rand()
		fallthrough
	case Poisson:
		if mean > 0 {
			return distuv.Poisson{Lambda: mean, Src: random}.Rand()
		}
	case None, Function:
	}
	return mean
}
