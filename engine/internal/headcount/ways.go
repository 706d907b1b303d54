package headcount

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"

	"epish/engine/internal/model"
	"epish/engine/internal/population"
	"epish/engine/internal/space"
	"epish/engine/internal/storage/reuse"
)

// Ways lists the ways in which rules could take an agent out of its state, each with a weight.
type Ways struct {
	Ways    []Way
	Weights []float64
	Total   float64
}

// Way is one outcome of a rule.
type Way struct {
	Rule *model.Rule
	To   uint8
}

// Clear empties the list.
func (ws *Ways) Clear() { ws.Ways, ws.Weights, ws.Total = ws.Ways[:0], ws.Weights[:0], 0 }

// Add adds one way, unless it has no weight.
func (ws *Ways) Add(way Way, weight float64) {
	if weight > 0 {
		ws.Ways, ws.Weights, ws.Total = append(ws.Ways, way), append(ws.Weights, weight), ws.Total+weight
	}
}

// Chances returns those of a rule's Outcomes in a group, in a list that is good until the next call.
func (h *Headcount) Chances(r *model.Rule, group int32) []float64 {
	chances, sum := append(h.chances[:0], 0), 0.0
	for _, b := range r.Branches {
		chances = append(chances, h.w.Quantities.Value(b.Prob, group))
		sum += chances[len(chances)-1]
	}
	if sum > 1 {
		if err := model.CheckChances("branches", sum); err != nil {
			h.w.Clock.Fail(r.Label, err)
		}
	}
	h.chances, chances[0] = chances, max(1-sum, 0)
	return chances
}

// AddOutcomes shares a weight among a rule's outcomes in a group, and returns the part for staying, which it leaves out.
func (h *Headcount) AddOutcomes(ws *Ways, r *model.Rule, group int32, weight float64) (stays float64) {
	if weight == 0 {
		return 0
	}
	for i, chance := range h.Chances(r, group) {
		if to := r.Outcome(i); to == r.From {
			stays += weight * chance
		} else {
			ws.Add(Way{r, to}, weight*chance)
		}
	}
	return stays
}

// Exposures returns, for an agent at risk in each group, its contacts with a rule's sources. It reuses buffer.
func (h *Headcount) Exposures(r *model.Rule, contacts *space.Mixture, buffer []float64) []float64 {
	sizes, m := h.w.Agents.Sizes(), contacts.ByTarget
	h.shares, buffer = reuse.Extended(h.shares, len(sizes)), reuse.Extended(buffer, len(sizes))
	sources := func(group int32) (n int64) {
		for _, state := range r.By {
			n += h.table.Counts[h.table.Cell(group, state)]
		}
		return n
	}
	shares := h.shares
	for group, size := range sizes {
		shares[group] = float64(sources(int32(group))) / float64(max(size, 1))
	}
	if n := len(sizes); len(m.Values) == n*n && !r.IsSource[r.From] {
		full := blas64.General{Rows: n, Cols: n, Stride: n, Data: m.Values}
		blas64.Gemv(blas.NoTrans, 1, full, blas64.Vector{N: n, Inc: 1, Data: shares}, 0, blas64.Vector{N: n, Inc: 1, Data: buffer})
		return buffer
	}
	for group := range int32(len(sizes)) {
		own := shares[group]
		if r.IsSource[r.From] { // nobody is their own contact
			shares[group] = float64(max(sources(group)-1, 0)) / float64(max(sizes[group], 1))
		}
		columns, values := m.Row(group)
		buffer[group], shares[group] = dot(columns, values, shares), own
	}
	return buffer
}

func dot(columns []int32, values, x []float64) (sum float64) {
	for i, column := range columns {
		sum += values[i] * x[column]
	}
	return sum
}

// Newborns says which group a birth's rate is the total for.
type Newborns int32

// A birth's rate is a total for each group, or one that all share by size. Any other value is the only group.
const (
	EachGroup Newborns = -1 - iota
	AllGroups
)

// NewbornsOf may change once a birth's function has been seen to read its group.
func (h *Headcount) NewbornsOf(r *model.Rule) Newborns {
	if r.Group != "" {
		group, _ := h.w.Contacts.FindGroup(r.Group)
		return Newborns(group)
	}
	if h.w.Quantities.ReadsAgent(r.Amount) || (r.Bounded != nil && h.w.Quantities.ReadsAgent(r.Bounded)) {
		return EachGroup
	}
	return AllGroups
}

// Travel sends agents who leave a group to the others, by the rates of travel.
func (h *Headcount) Travel(group int32, state uint8, count int64) {
	random := &h.w.Streams.Dynamics
	groups, rates := h.w.Contacts.Groups.Travel().Row(group)
	random.Multinomial(count, rates, func(i int, count int64) {
		h.Send(population.Between(group, groups[i], state, count), random)
	})
}
