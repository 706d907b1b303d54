// Package links is one replicate's view of a shared graph. A node's row of
// edges is copied when the replicate first changes it.
package links

import (
	"slices"

	"epish/engine/internal/storage/csr"
	"epish/engine/internal/storage/pages"
	"epish/engine/internal/storage/reuse"
)

// Row is the edges of one node. Weights and Layers are nil when all are 1 and 0.
type Row struct {
	Ends    []int32
	Weights []float64
	Layers  []uint8
}

// Weight returns the weight of edge i.
func (r *Row) Weight(i int) float64 {
	if r.Weights == nil {
		return 1
	}
	return r.Weights[i]
}

// Layer returns the layer of edge i.
func (r *Row) Layer(i int) uint8 {
	if r.Layers == nil {
		return 0
	}
	return r.Layers[i]
}

// Find returns the index of the edge to end in a layer, or -1.
func (r *Row) Find(end int32, layer uint8) int {
	for i, e := range r.Ends {
		if e == end && r.Layer(i) == layer {
			return i
		}
	}
	return -1
}

func (r *Row) add(end int32, weight float64, layer uint8) {
	if r.Weights == nil && weight != 1 {
		r.Weights = slices.Repeat([]float64{1}, len(r.Ends))
	}
	if r.Layers == nil && layer != 0 {
		r.Layers = make([]uint8, len(r.Ends))
	}
	r.Ends = append(r.Ends, end)
	if r.Weights != nil {
		r.Weights = append(r.Weights, weight)
	}
	if r.Layers != nil {
		r.Layers = append(r.Layers, layer)
	}
}

func (r *Row) remove(end int32, layer uint8) {
	if i := r.Find(end, layer); i >= 0 {
		r.Ends, r.Weights, r.Layers = without(r.Ends, i), without(r.Weights, i), without(r.Layers, i)
	}
}

func without[T any](values []T, i int) []T {
	if values == nil {
		return nil
	}
	values[i] = values[len(values)-1]
	return values[:len(values)-1]
}

// Links is a graph that can be edited and can gain nodes.
type Links struct {
	shared  *csr.Data // nil if the graph starts with no edge
	out, in []*Row    // the rows that have been copied
	longest int       // at least the length of every row of In, or 0 if not known
	// Edited is set by the first change.
	Edited   bool
	Directed bool
}

// Reset goes back to the shared graph. Timed and complete ones give no edges.
func (l *Links) Reset(data *csr.Data) {
	if l.Clear(data.Directed); data.Timeline == nil && !data.Complete {
		l.shared = data
	}
}

// Clear leaves no edge at all.
func (l *Links) Clear(directed bool) {
	if l.Edited {
		clear(l.out)
		clear(l.in)
	}
	l.shared, l.longest, l.Edited, l.Directed = nil, 0, false, directed
}

// Out sets row to the edges that leave a node.
func (l *Links) Out(u int32, row *Row) {
	switch {
	case l.Edited && int(u) < len(l.out) && l.out[u] != nil:
		*row = *l.out[u]
	case l.shared == nil || int(u) >= l.shared.Nodes:
		*row = Row{}
	default:
		row.share(&l.shared.Out, u)
	}
}

// In sets row to the edges that arrive at a node.
func (l *Links) In(u int32, row *Row) {
	switch {
	case !l.Directed:
		l.Out(u, row)
	case l.Edited && int(u) < len(l.in) && l.in[u] != nil:
		*row = *l.in[u]
	case l.shared == nil || int(u) >= l.shared.Nodes:
		*row = Row{}
	default:
		row.share(l.shared.In(), u)
	}
}

func (r *Row) share(rows *csr.Rows, u int32) {
	first, end := rows.Offsets[u], rows.Offsets[u+1]
	r.Ends, r.Weights, r.Layers = rows.Targets[first:end], nil, nil
	if rows.Weights != nil {
		r.Weights = rows.Weights[first:end]
	}
	if rows.Layers != nil {
		r.Layers = rows.Layers[first:end]
	}
}

func (l *Links) own(u int32, incoming bool) *Row {
	rows, read := &l.out, l.Out
	if incoming && l.Directed {
		rows, read = &l.in, l.In
	}
	*rows = pages.Grow(*rows, int(u)+1)
	if (*rows)[u] == nil {
		row := new(Row)
		read(u, row)
		*row = Row{slices.Clone(row.Ends), slices.Clone(row.Weights), slices.Clone(row.Layers)}
		(*rows)[u], l.Edited = row, true
	}
	return (*rows)[u]
}

// Weight returns an edge's weight, and whether it exists. It searches the shorter
// of the two rows.
func (l *Links) Weight(u, v int32, layer uint8) (float64, bool) {
	var row, in Row
	l.Out(u, &row)
	if l.In(v, &in); len(in.Ends) < len(row.Ends) {
		row, v = in, u
	}
	if i := row.Find(v, layer); i >= 0 {
		return row.Weight(i), true
	}
	return 0, false
}

// Add adds an edge that does not exist.
func (l *Links) Add(u, v int32, weight float64, layer uint8) {
	l.own(u, false).add(v, weight, layer)
	l.own(v, true).add(u, weight, layer)
	if l.longest > 0 {
		l.longest = max(l.longest, len(l.out[u].Ends), len(l.own(v, true).Ends))
	}
}

// Longest returns a bound, 1 or more, on the edges that arrive at any node.
func (l *Links) Longest() int {
	if l.longest == 0 {
		nodes := max(len(l.out), len(l.in))
		if l.shared != nil {
			nodes = max(nodes, l.shared.Nodes)
		}
		var row Row
		l.longest = 1
		for u := range int32(nodes) {
			l.In(u, &row)
			l.longest = max(l.longest, len(row.Ends))
		}
	}
	return l.longest
}

// Remove removes an edge that exists.
func (l *Links) Remove(u, v int32, layer uint8) {
	l.own(u, false).remove(v, layer)
	l.own(v, true).remove(u, layer)
}

// Isolate removes all of a node's edges.
func (l *Links) Isolate(u int32) {
	for _, incoming := range []bool{false, true} {
		row := l.own(u, incoming)
		for i, v := range row.Ends {
			l.own(v, !incoming).remove(u, row.Layer(i))
		}
		*row = Row{}
	}
}

// CopyFrom makes l the same as other, with rows of its own.
func (l *Links) CopyFrom(other *Links) {
	*l = Links{other.shared, reuse.Each(l.out, other.out, copyRow), reuse.Each(l.in, other.in, copyRow), other.longest, other.Edited, other.Directed}
}

func copyRow(into, from **Row) {
	if *from == nil {
		*into = nil
		return
	}
	if *into == nil {
		*into = new(Row)
	}
	r, other := *into, *from
	*r = Row{reuse.Slice(r.Ends, other.Ends), reuse.SliceOrNil(r.Weights, other.Weights), reuse.SliceOrNil(r.Layers, other.Layers)}
}
