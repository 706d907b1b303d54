package graph

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"epish/engine/internal/storage/csr"
)

const maxLayers = 250

// Builder collects named nodes and their edges. Its zero value builds an
// undirected, unweighted graph. Weighted and Timed are set before the first edge.
type Builder struct {
	Directed bool
	// Weighted makes Edge.Weight count.
	Weighted bool
	// Repeats says what weight an edge has that is given more than once.
	Repeats Merge
	// Timed makes each edge a contact from Edge.Start to Edge.End. Contacts of
	// one pair that overlap or touch are joined, and the largest weight holds.
	Timed bool
	// DropZeros leaves out the edges whose weight is 0 once repeats are merged.
	DropZeros bool

	names    roster
	layers   []string
	edges    edgeList
	spans    []span
	twoWay   []int32 // indexes edges
	loops    int
	instants int
	zeros    int
}

// Merge is a way to combine the weights of a repeated edge.
type Merge uint8

// The ways to merge.
const (
	// SumUnlessMirrored adds weights up, except that an undirected graph that
	// lists every edge both ways, with equal weights, counts each edge once.
	SumUnlessMirrored Merge = iota
	Sum
	Max
	Min
)

func (m Merge) apply(a, b float64) float64 {
	switch m {
	case Max:
		return max(a, b)
	case Min:
		return min(a, b)
	default:
		return a + b
	}
}

// Report counts what Build left out.
type Report struct {
	Loops int
	// Repeats counts the edges that were merged into another, and Reversed those
	// of them that were given the other way round. Both are 0 for timed contacts.
	Repeats, Reversed int
	// Mirrored says that every edge was given both ways with one weight.
	Mirrored bool
	// Instants counts the contacts that last no time.
	Instants int
	// Zeros counts the edges, or the contacts, that DropZeros left out.
	Zeros int
}

// Number adds the nodes 0 to n-1, named 1 to n, to a Builder that has none.
func (b *Builder) Number(n int) error {
	if b.names.size() > 0 {
		return errors.New("only a graph's first nodes can be numbered")
	}
	if err := checkNodes("the number of nodes", n, 0); err != nil {
		return err
	}
	b.names.counted = n
	return nil
}

// Node returns the node with a name, adding it if it is new. The graph keeps
// these numbers unless every name is an integer, when it sorts its nodes by name.
func (b *Builder) Node(name string) (int, error) {
	if node, ok := b.names.find(name); ok {
		return node, nil
	}
	switch {
	case name == "":
		return 0, errors.New("a node's name is empty")
	case b.names.size() == MaxNodes:
		return 0, fmt.Errorf("there are more than %d nodes, which is the limit", MaxNodes)
	}
	return b.names.add(name), nil
}

// Lookup returns the node with a name, if it has been added.
func (b *Builder) Lookup(name string) (int, bool) { return b.names.find(name) }

// Nodes returns the number of nodes so far.
func (b *Builder) Nodes() int { return b.names.size() }

// Rename gives every node a new name, or changes nothing if it fails.
func (b *Builder) Rename(names []string) error {
	if len(names) != b.Nodes() {
		return fmt.Errorf("there are %d names for %d nodes", len(names), b.Nodes())
	}
	var renamed Builder
	for i, name := range names {
		node, err := renamed.Node(name)
		if err != nil {
			return err
		}
		if node != i {
			return fmt.Errorf("two nodes are called %q", name)
		}
	}
	b.names = renamed.names
	return nil
}

// Add adds an edge. Either all edges have a layer or none has.
func (b *Builder) Add(e Edge) error {
	if err := b.check(e); err != nil {
		return err
	}
	layer, err := b.layer(e.Layer)
	switch {
	case err != nil:
		return err
	case e.From == e.To:
		b.loops++
		return nil
	case b.Timed && e.Start == e.End:
		b.instants++
		return nil
	case b.Timed && b.Weighted && b.DropZeros && e.Weight == 0: // any other weight would hold over it
		b.zeros++
		return nil
	}
	if e.TwoWay {
		b.twoWay = append(b.twoWay, int32(b.edges.size))
	}
	b.edges.add(pair{int32(e.From), int32(e.To)})
	if b.Weighted {
		b.edges.weights = append(b.edges.weights, e.Weight)
	}
	if b.layers != nil {
		b.edges.layers = append(b.edges.layers, layer)
	}
	if b.Timed {
		b.spans = append(b.spans, span{e.Start, e.End})
	}
	return nil
}

func (b *Builder) check(e Edge) error {
	switch {
	case min(e.From, e.To) < 0 || max(e.From, e.To) >= b.names.size():
		return fmt.Errorf("the edge from %d to %d leaves the nodes 0 to %d", e.From, e.To, b.names.size()-1)
	case b.Weighted && !(e.Weight >= 0 && e.Weight <= math.MaxFloat64):
		return fmt.Errorf("the weight is %g; it must be a finite number, 0 or more", e.Weight)
	case b.Timed && !(e.Start <= e.End && e.End-e.Start <= math.MaxFloat64):
		return fmt.Errorf("the contact lasts from %.15g to %.15g; the times must be finite, and the start not after the end", e.Start, e.End)
	case b.edges.size == MaxEdges:
		return fmt.Errorf("there are more than %d edges, which is the limit", MaxEdges)
	}
	return nil
}

func (b *Builder) layer(name string) (uint8, error) {
	if name == "" && b.layers == nil {
		return 0, nil
	}
	layer := slices.Index(b.layers, name)
	switch {
	case layer >= 0:
		return uint8(layer), nil
	case name == "" || b.layers == nil && b.edges.size > 0:
		return 0, errors.New("some edges have a layer and some have none; give each edge a layer")
	case len(b.layers) == maxLayers:
		return 0, fmt.Errorf("layer %q is one more than the limit of %d layers", name, maxLayers)
	}
	b.layers = append(b.layers, strings.Clone(name))
	return uint8(len(b.layers) - 1), nil
}

// Build returns the graph, and empties the Builder.
func (b *Builder) Build() (*Graph, Report, error) {
	defer func() { *b = Builder{} }()
	report := Report{Loops: b.loops, Instants: b.instants, Zeros: b.zeros}
	if b.names.size() == 0 {
		return nil, report, errors.New("the graph has no nodes")
	}
	g := newGraph(b.names.size(), csr.Rows{})
	d := g.data()
	d.Directed, d.Layers = b.Directed, b.layers
	var rank []int32
	if d.Names, rank = b.names.finish(); rank != nil {
		b.edges.renumber(rank)
	}
	if b.Directed && len(b.twoWay) < b.edges.size {
		b.addWaysBack()
	}
	b.names, b.twoWay = roster{}, nil
	if b.Timed {
		b.buildTimeline(d)
		return g, report, nil
	}
	given := b.edges.size
	out := b.edges.rows(d.Nodes, b.Repeats)
	in := out.Reverse(d.Nodes)
	report.Mirrored = given > 0 && equalRows(&out, &in)
	switch {
	case b.Directed, report.Mirrored && b.Repeats != Sum:
		d.Out = out
	default:
		d.Out = union(&out, &in, b.Repeats)
	}
	report.Repeats, report.Reversed = given-g.Edges(), len(out.Targets)-g.Edges()
	if merged := g.Edges(); b.DropZeros && slices.Contains(d.Out.Weights, 0) {
		dropZeros(&d.Out)
		report.Zeros = merged - g.Edges()
	}
	return g, report, settleWeights(&d.Out)
}

func (b *Builder) addWaysBack() {
	for _, i := range b.twoWay {
		p := b.edges.at(int(i))
		b.edges.add(pair{p.to, p.from})
		if b.Weighted {
			b.edges.weights = append(b.edges.weights, b.edges.weights[i])
		}
		if b.layers != nil {
			b.edges.layers = append(b.edges.layers, b.edges.layers[i])
		}
		if b.Timed {
			b.spans = append(b.spans, b.spans[i])
		}
	}
}

// settleWeights drops weights that are all 1, which makes a simulation faster.
func settleWeights(rows *csr.Rows) error {
	if slices.Contains(rows.Weights, math.Inf(1)) {
		return errors.New("the weights of a repeated edge add up to infinity; scale them down")
	}
	if !slices.ContainsFunc(rows.Weights, func(w float64) bool { return w != 1 }) {
		rows.Weights = nil
	}
	return nil
}

// FromEdges builds a graph on n nodes, named 1 to n, with b's settings.
func (b *Builder) FromEdges(n int, edges ...Edge) (*Graph, error) {
	if err := b.Number(n); err != nil {
		return nil, err
	}
	for i, edge := range edges {
		if err := b.Add(edge); err != nil {
			return nil, fmt.Errorf("edge %d: %w", i+1, err)
		}
	}
	g, _, err := b.Build()
	return g, err
}
