package posterior

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"epish/internal/base/lists"
	"epish/internal/base/phrase"
	"epish/internal/fitting/fit"
)

// A small share of the particles is no fault by itself, since an informative row has one.
const (
	// A value is rare if no more than this share of the simulated ones lie as far out.
	rareShare = 0.003
	// It must also be farOutside, in distances from their median to the edge of their band, which is
	// about 3.7 sd. Less will do with a smallShare of the particles, as the fit has then bent towards it.
	farOutside, wellOutside = 1.9, 1.3
	smallShare              = 0.2
	// A row with a tinyShare that is under fewestParticles is carried by luck.
	tinyShare, fewestParticles = 0.05, 3
	fewestCourses              = 30
)

// misfit is a row that the model hardly explains.
type misfit struct {
	row int
	// distance is how far its worst value lies out, or 0 if it has only too few particles.
	distance, share float64
	sign            string
}

// rowWarning names the worst row that the particles do not explain, or returns "".
func (f *Fit) rowWarning() string {
	shares, particles := f.rowShares()
	byRow := make([]misfit, len(shares))
	for row, share := range shares {
		if byRow[row] = (misfit{row: row, share: share}); share < tinyShare && share*particles < fewestParticles {
			byRow[row].sign = fmt.Sprintf("it leaves about %.0f of %.0f particles", max(share*particles, 1), particles)
		}
	}
	for i, column := range f.Data.Columns {
		rows := f.fitted(i)
		if !slices.ContainsFunc(rows, func(c courses) bool { return !slices.Equal(c.expected.values, c.simulated.values) }) {
			continue // the noise is a user's function, so nothing says how far the data may stray
		}
		for row, c := range rows {
			observed := float64(column.Values[row])
			if distance, sign := outlying(observed, c.simulated, shares[row]); distance > byRow[row].distance {
				byRow[row].distance, byRow[row].sign = distance, fmt.Sprintf("%s is %.10g, %s", column.Name, observed, sign)
			}
		}
	}
	misfits := slices.DeleteFunc(byRow, func(m misfit) bool { return m.sign == "" })
	if len(misfits) == 0 {
		return ""
	}
	worst := slices.MaxFunc(misfits, func(a, b misfit) int {
		return cmp.Or(cmp.Compare(a.distance, b.distance), cmp.Compare(b.share, a.share))
	})
	if len(misfits) > 1 {
		worst.sign += ", and the model misses " + phrase.Count(len(misfits)-1, "other row") + " too"
	}
	subject := "hardly any particle"
	if f.Method == fit.ABC {
		subject = "hardly any simulation"
	}
	return fmt.Sprintf("%s explains %s: %s; check the row for a mistake or a backlog of reports and leave its value out, "+
		`or allow more noise, as with noise = "negative_binomial" and a smaller size`, subject, f.Data.RowName(worst.row), worst.sign)
}

// rowShares returns the mean effective share of the particles in each row, which is NaN if none is known, and their mean number.
func (f *Fit) rowShares() (shares []float64, particles float64) {
	shares = make([]float64, len(f.Data.Times))
	chains := slices.DeleteFunc(f.trustedChains(), func(c fit.Chain) bool { return len(c.Effort.RowESS) != len(shares) })
	for row := range shares {
		for _, chain := range chains {
			shares[row] += float64(chain.Effort.RowESS[row])
		}
		shares[row] /= float64(len(chains))
	}
	for _, chain := range chains {
		particles += float64(chain.Effort.Particles) / float64(len(chains))
	}
	return shares, particles
}

// outlying returns how far a value lies outside those simulated, and words it, or returns 0 if it could well be one of them.
func outlying(observed float64, simulated sample, share float64) (distance float64, sign string) {
	if len(simulated.values) < fewestCourses || math.IsNaN(observed) {
		return 0, ""
	}
	q := simulated.quantiles(lowLevel, 0.5, highLevel)
	low, median, high := q[0], q[1], q[2]
	edge := high
	if observed < median {
		edge = low
	}
	asFarOut := simulated.mapped(func(x float64) float64 {
		if (x-observed)*(observed-median) >= 0 {
			return 1
		}
		return 0
	})
	if stat.Mean(asFarOut.values, asFarOut.weights) > rareShare {
		return 0, ""
	}
	distance = math.Abs(observed-median) / math.Abs(edge-median)
	if isCount := func(x float64) bool { return x >= 0 && x == math.Trunc(x) }; isCount(observed) && lists.All(q, isCount) {
		// Counts are skewed but their roots are not, and one may be one off where nearly all are alike.
		from := func(count float64) float64 { return math.Abs(math.Sqrt(count) - math.Sqrt(median)) }
		distance = from(observed) / max(from(edge), from(median+1))
	}
	if distance > farOutside || distance > wellOutside && share < smallShare {
		return distance, fmt.Sprintf("where the fit gives %.6g to %.6g", low, high)
	}
	return 0, ""
}
