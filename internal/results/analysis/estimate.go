// Package analysis works out what epidemiologists ask of a logged run: final
// sizes, extinction times, incidence and the statistics of the transmission tree.
// Replicates are the independent units of every interval.
package analysis

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"epish/internal/results/runlog"
)

// Notes say why what an analysis found may be wrong.
type Notes []string

func notes(all ...string) Notes {
	return slices.DeleteFunc(all, func(note string) bool { return note == "" })
}

// z is the normal quantile of a 95% interval.
const z = 1.959963984540054

// proportion estimates a chance seen in n trials, with Wilson's (1927) interval,
// which stays honest near 0 and 1.
func proportion(share, n float64) runlog.Estimate {
	variance := share * (1 - share)
	centre := (share + z*z/(2*n)) / (1 + z*z/n)
	margin := z * math.Sqrt(variance/n+z*z/(4*n*n)) / (1 + z*z/n)
	return runlog.Estimate{
		N: int(math.Round(n)), Mean: share, SD: math.Sqrt(variance), SE: math.Sqrt(variance / n),
		Low: min(max(centre-margin, 0), share), High: max(min(centre+margin, 1), share),
	}
}

// withInterval gives a mean over n replicates its Student's t interval.
func withInterval(mean, stdErr float64, n int) runlog.Estimate {
	if n < 2 {
		return runlog.Estimate{N: n, Mean: mean, SD: math.NaN(), SE: math.NaN(), Low: math.NaN(), High: math.NaN()}
	}
	margin := distuv.StudentsT{Sigma: 1, Nu: float64(n - 1)}.Quantile(0.975) * stdErr
	return runlog.Estimate{N: n, Mean: mean, SD: math.NaN(), SE: stdErr, Low: mean - margin, High: mean + margin}
}

// ratio estimates a mean over cases from each replicate's sum and number of
// them. The cases of one outbreak are not independent, so the error comes from
// the scatter between replicates.
type ratio struct {
	replicates                         int
	sum, count                         float64
	sumSquares, products, countSquares float64
}

func (r *ratio) add(sum, count float64) {
	if count == 0 {
		return
	}
	r.replicates++
	r.sum += sum
	r.count += count
	r.sumSquares += sum * sum
	r.products += sum * count
	r.countSquares += count * count
}

func (r *ratio) estimate() runlog.Estimate {
	mean, n := r.sum/r.count, float64(r.replicates)
	scatter := max(r.sumSquares-2*mean*r.products+mean*mean*r.countSquares, 0)
	return withInterval(mean, math.Sqrt(scatter*n/(n-1))/r.count, r.replicates)
}
