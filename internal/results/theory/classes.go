package theory

import (
	"encoding/binary"
	"math"

	"epish/internal/base/memory"

	"gonum.org/v1/gonum/floats"
)

// Mixing says which agents the equations treat as alike.
type Mixing int

const (
	// Homogeneous gives every agent the mean degree.
	Homogeneous Mixing = iota
	// ByDegree keeps agents of different degrees apart, and lets an edge end at
	// an agent in proportion to its degree (Pastor-Satorras and Vespignani, 2001).
	ByDegree
)

// class is a group of agents who are treated as alike.
type class struct {
	size float64
	// in and out are one member's degrees.
	in, out []float64
	// counts are the members expected in each state at the start.
	counts []float64
}

// layers lists the graph's layers after "", which stands for all of them.
func (s *system) layers() []string { return append([]string{""}, s.graph.Layers()...) }

// degrees holds a number of degrees in and out for each node. On a complete graph,
// one node stands for all.
type degrees struct {
	in, out []float64
	each    int
}

// strengths returns the summed weights of each node's edges, by layer.
func (s *system) strengths() (degrees, error) {
	layers, nodes := s.layers(), s.graph.Nodes()
	if s.isComplete() {
		return degrees{[]float64{float64(nodes - 1)}, []float64{float64(nodes - 1)}, 1}, nil
	}
	if err := s.requirePerAgent(16 * len(layers)); err != nil {
		return degrees{}, err
	}
	d := degrees{make([]float64, nodes*len(layers)), make([]float64, nodes*len(layers)), len(layers)}
	for node := range nodes {
		for e := range s.graph.From(node) {
			for i, layer := range layers {
				if layer == "" || layer == e.Layer {
					d.out[node*d.each+i] += e.Weight
					d.in[e.To*d.each+i] += e.Weight
				}
			}
		}
	}
	return d, nil
}

// contactsByEdges returns how many contacts each node has by one edge, by two and so
// on, since several layers may join one pair. The graph has no directions.
func (s *system) contactsByEdges() (degrees, error) {
	if s.isComplete() {
		return s.strengths()
	}
	most := max(len(s.graph.Layers()), 1)
	if err := s.requirePerAgent(8 * (most + 1)); err != nil {
		return degrees{}, err
	}
	contacts, edges := make([]float64, s.graph.Nodes()*most), make([]int, s.graph.Nodes())
	for node := range s.graph.Nodes() {
		for e := range s.graph.From(node) {
			edges[e.To]++
		}
		for e := range s.graph.From(node) {
			if edges[e.To] > 0 {
				contacts[node*most+edges[e.To]-1]++
				edges[e.To] = 0
			}
		}
	}
	return degrees{contacts, contacts, most}, nil
}

func (s *system) classes(d degrees, mixing Mixing) ([]*class, error) {
	placed, shares, err := s.start()
	if err != nil {
		return nil, err
	}
	if s.isComplete() {
		everyone := &class{size: float64(s.graph.Nodes()), in: d.in, out: d.out, counts: shares}
		floats.Scale(float64(s.graph.Nodes()-len(placed)), everyone.counts)
		for _, state := range placed {
			everyone.counts[state]++
		}
		return []*class{everyone}, nil
	}
	var classes []*class
	var key []byte
	known := map[string]*class{}
	for node := range s.graph.Nodes() {
		in, out := d.in[node*d.each:][:d.each], d.out[node*d.each:][:d.each]
		if mixing == ByDegree {
			key = appendBits(appendBits(key[:0], in), out)
		}
		c := known[string(key)]
		if c == nil {
			// With weights, nearly every agent may have a class, and the solver keeps ten copies.
			if len(classes) > 0 && len(classes)%(1<<14) == 0 {
				bytes := float64(len(classes)+1<<14) * float64(100+80*len(shares))
				if err := memory.Require(bytes, "a class of agents for each degree", "use mean_field, or round the weights"); err != nil {
					return nil, err
				}
			}
			c = &class{in: make([]float64, d.each), out: make([]float64, d.each), counts: make([]float64, len(shares))}
			classes, known[string(key)] = append(classes, c), c
		}
		c.size++
		floats.Add(c.in, in)
		floats.Add(c.out, out)
		if state, ok := placed[node]; ok {
			c.counts[state]++
		} else {
			floats.Add(c.counts, shares)
		}
	}
	for _, c := range classes {
		floats.Scale(1/c.size, c.in)
		floats.Scale(1/c.size, c.out)
	}
	return classes, nil
}

func appendBits(key []byte, values []float64) []byte {
	for _, x := range values {
		key = binary.LittleEndian.AppendUint64(key, math.Float64bits(x))
	}
	return key
}
