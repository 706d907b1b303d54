package direct

import (
	"math"
	"slices"

	"epish/engine/internal/storage/alias"
	"epish/engine/internal/storage/csr"
)

// Stubs is a graph whose nodes are sorted into classes of similar strength,
// which is the degree or, with weights, their sum. It never changes.
type Stubs struct {
	offsets []uint32
	targets []int32
	weights *alias.Rows
	caps    []float64 // the greatest strength in each class
	classes []uint8   // by band, from lowBand
	lowBand int
	// byDegree spares the unweighted graph's usual nodes the search for a band.
	byDegree [256]uint8
	// sparse says that the graph fits the cache, and that reading all of a
	// source's edges costs little.
	sparse bool
}

const (
	// A class ends where its padding would pass this share of all stubs. More
	// classes mean fewer null events, but a longer search at each event.
	paddingShare = 0.06
	// Within a class the strengths differ by at most this factor, so that the
	// cost of an event is bounded whichever nodes are the sources.
	widestClass = 4
	mostClasses = 40
	// In a sparse graph, the degree at the end of a random edge averages at most this.
	sparseDegree = 32
)

// band grows with strength, by eight for each doubling.
func band(strength float64) int { return int(math.Float64bits(strength) >> 49) }

// NewStubs sorts the nodes of a graph with at least one edge.
func NewStubs(rows *csr.Rows) *Stubs {
	s := &Stubs{offsets: rows.Offsets, targets: rows.Targets}
	if rows.Weights != nil {
		s.weights = alias.New(rows)
	}
	nodes := int32(len(rows.Offsets) - 1)
	most, total, squares := 0.0, 0.0, 0.0
	for u := range nodes {
		x := s.strength(u)
		most, total, squares = max(most, x), total+x, squares+x*x
	}
	s.sparse = s.weights == nil && !rows.Large() && len(s.offsets)-1 <= mostFrontierNodes && squares <= sparseDegree*total
	s.lowBand = max(band(most)-8*32, 0)

	type stats struct{ count, sum, most float64 }
	bands := make([]stats, band(most)-s.lowBand+1)
	for u := range nodes {
		x := s.strength(u)
		b := &bands[max(band(x)-s.lowBand, 0)]
		*b = stats{b.count + 1, b.sum + x, max(b.most, x)}
	}

	s.classes, s.caps = make([]uint8, len(bands)), []float64{most}
	padding := 0.0
	for i, b := range slices.Backward(bands) {
		top := s.caps[len(s.caps)-1]
		padding += b.count*top - b.sum
		tooLoose := padding > paddingShare*total || (b.most > 0 && top > widestClass*b.most)
		if b.count > 0 && b.most < top && tooLoose && len(s.caps) < mostClasses {
			s.caps, padding = append(s.caps, b.most), b.count*b.most-b.sum
		}
		s.classes[i] = uint8(len(s.caps) - 1)
	}
	for degree := range s.byDegree {
		s.byDegree[degree] = s.classOf(min(float64(degree), most))
	}
	return s
}

func (s *Stubs) strength(u int32) float64 {
	if s.weights != nil {
		return s.weights.Strength[u]
	}
	return float64(s.offsets[u+1] - s.offsets[u])
}

func (s *Stubs) classOf(strength float64) uint8 { return s.classes[max(band(strength)-s.lowBand, 0)] }

func (s *Stubs) locate(u int32) (member, int) {
	m := member{slot: u, offset: s.offsets[u], degree: s.offsets[u+1] - s.offsets[u]}
	if m.degree < 256 && s.weights == nil {
		return m, int(s.byDegree[m.degree])
	}
	return m, int(s.classOf(s.strength(u)))
}
