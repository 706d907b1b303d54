package groups

import (
	"fmt"
	"math"
	"slices"

	"epish/engine/internal/space"
	"epish/engine/internal/storage/sparse"
)

const mostLayers = 256

func (p *Plan) addLayers(layers []Layer, reciprocal bool) error {
	if len(layers) == 0 {
		layers = []Layer{{}}
		for group := range p.sizes {
			layers[0].Entries = append(layers[0].Entries, sparse.Entry{Row: group, Column: group, Value: 1})
		}
	}
	if len(layers) > mostLayers {
		return fmt.Errorf("the contacts have %d layers; the limit is %d", len(layers), mostLayers)
	}
	for _, layer := range layers {
		what := "contacts"
		if layer.Name != "" || len(layers) > 1 {
			if layer.Name == "" || slices.Contains(p.layerNames, layer.Name) {
				return fmt.Errorf("a layer of contacts is called %q; give each a name of its own", layer.Name)
			}
			what, p.layerNames = "contacts."+layer.Name, append(p.layerNames, layer.Name)
		}
		m, err := p.matrix(layer.Entries, func(row, column string) string {
			return fmt.Sprintf("in %s, group %q with group %q", what, row, column)
		})
		if err != nil {
			return err
		}
		if p.checkReciprocity(what, m, reciprocal); reciprocal {
			m = p.averaged(m)
		}
		p.layers = append(p.layers, m)
	}
	return nil
}

// imbalance is how far the contacts between groups are from being the same when counted from either side.
type imbalance struct {
	// share is the differences of the two totals over their sum, for all pairs together.
	share float64
	// row counts more contacts with column than that does with it, by the most.
	row, column int
}

func (p *Plan) imbalanceOf(m *sparse.Matrix) (found imbalance) {
	gaps, sum, widest := 0.0, 0.0, 0.0
	for e := range m.All() {
		if e.Row == e.Column || p.sizes[e.Row] == 0 || p.sizes[e.Column] == 0 {
			continue
		}
		there := p.total(m, e.Row, e.Column)
		gap := math.Max(there-p.total(m, e.Column, e.Row), 0)
		if gaps, sum = gaps+gap, sum+there; gap > widest {
			widest, found.row, found.column = gap, e.Row, e.Column
		}
	}
	if sum > 0 {
		found.share = gaps / sum
	}
	return found
}

func (p *Plan) total(m *sparse.Matrix, row, column int) float64 {
	return float64(p.sizes[row]) * m.At(row, column)
}

// Surveys leave an imbalance of a tenth or so. A smaller one is worth a word only if the transpose has far less.
const farOff, slightlyOff = 0.2, 0.02

func (p *Plan) checkReciprocity(what string, m *sparse.Matrix, willAverage bool) {
	own := p.imbalanceOf(m)
	if own.share <= slightlyOff {
		return
	}
	transposed := p.imbalanceOf(m.Transposed()).share
	fits := transposed < own.share/2 && transposed < farOff
	if !fits && (own.share < farOff || willAverage) {
		return
	}
	verdict := "Its transpose does not fit either (%.0f%% off); check the order of the groups and their sizes, or give reciprocal = true to average the totals"
	if fits {
		verdict = "Its transpose fits (%.0f%% off), so it is probably transposed: row i must hold the contacts of one person in group i"
	}
	i, j := own.row, own.column
	p.doubts = append(p.doubts, fmt.Sprintf("%s is %.0f%% off reciprocal: group %q has %.4g contacts with group %q in all, which has %.4g with it. ",
		what, 100*own.share, p.names[i], p.total(m, i, j), p.names[j], p.total(m, j, i))+fmt.Sprintf(verdict, 100*transposed))
}

// Doubts lists what suggests a mistake, though it can be run.
func (p *Plan) Doubts() []string { return slices.Clone(p.doubts) }

// averaged leaves the contacts of an empty group, and with it, as they are.
func (p *Plan) averaged(m *sparse.Matrix) *sparse.Matrix {
	var entries []sparse.Entry
	for e := range m.All() {
		if own, other := float64(p.sizes[e.Row]), float64(p.sizes[e.Column]); own > 0 && other > 0 {
			e.Value /= 2
			entries = append(entries, sparse.Entry{Row: e.Column, Column: e.Row, Value: e.Value * own / other})
		}
		entries = append(entries, e)
	}
	return sparse.New(m.Size(), entries)
}

// Contacts returns the sum of the layers that carry.
func (p *Plan) Contacts(carries func(layer int) bool) *space.Mixture {
	var chosen [mostLayers / 64]uint64
	for layer := range p.layers {
		if carries(layer) {
			chosen[layer/64] |= 1 << (layer % 64)
		}
	}
	mixture, known := p.mixtures.Load(chosen)
	if !known {
		var entries []sparse.Entry
		for layer, m := range p.layers {
			if carries(layer) {
				entries = slices.AppendSeq(entries, m.All())
			}
		}
		sum := sparse.New(len(p.sizes), entries)
		mixture, _ = p.mixtures.LoadOrStore(chosen, &space.Mixture{ByTarget: sum, BySource: sum.Transposed()})
	}
	return mixture.(*space.Mixture)
}
