package filter

import "math"

// families estimates the log-likelihood's variance within one pass, from how unevenly the weight
// comes to lie among the descendants of each particle (Chan and Lai, 2013). Families die out over a long
// series, so it is summed over blocks of rows, each followed one block further (Olsson and Douc, 2019).
type families struct {
	older, younger generation
	// settled is the variance of the blocks before the older generation.
	settled float64
	shares  []float64 // a buffer
}

// generation is the descendants of the particles of one row.
type generation struct {
	ancestors []int32 // by particle
	// due is, by ancestor, its first share and what the luck of resampling has added.
	due      []float64
	rows     int
	variance float64
}

const (
	// A block lasts so many rows at least, and until it has gathered this much variance.
	shortestBlock = 6
	blockVariance = 0.03
)

func (g *generation) reset(n int) {
	g.ancestors, g.due, g.rows, g.variance = resized(g.ancestors, n), resized(g.due, n), 0, 0
	for i := range n {
		g.ancestors[i], g.due[i] = int32(i), 1/float64(n)
	}
}

func (f *families) reset(n int) {
	f.older.reset(n)
	f.younger.reset(n)
	f.settled, f.shares = 0, resized(f.shares, n)
}

// weigh takes in the weights after some more rows, and returns the standard error so far.
func (f *families) weigh(weights []float64, rows int) float64 {
	for _, g := range []*generation{&f.older, &f.younger} {
		clear(f.shares)
		for i, weight := range weights {
			f.shares[g.ancestors[i]] += weight
		}
		uneven := 0.0
		for ancestor, share := range f.shares {
			uneven += (share - g.due[ancestor]) * (share - g.due[ancestor])
		}
		// If the estimate is lognormal, this is the variance of its logarithm.
		g.rows, g.variance = g.rows+rows, -math.Log1p(-min(uneven, 1-1/float64(len(weights)+1)))
	}
	return math.Sqrt(f.settled + max(f.older.variance, f.younger.variance))
}

func (f *families) follow(weights []float64, r *resampling) {
	for _, g := range []*generation{&f.older, &f.younger} {
		for i, weight := range weights {
			g.due[g.ancestors[i]] += float64(r.offspring[i])/float64(len(weights)) - weight
		}
		for _, c := range r.copies {
			g.ancestors[c.to] = g.ancestors[c.from]
		}
	}
	if f.younger.rows >= shortestBlock && f.younger.variance > blockVariance {
		f.settled += max(f.older.variance-f.younger.variance, 0)
		f.older, f.younger = f.younger, f.older
		f.younger.reset(len(weights))
	}
}
