package engine

import (
	"errors"
	"fmt"
	"iter"
	"slices"

	"epish/engine/graph"
	"epish/engine/internal/direct"
	"epish/engine/internal/links"
	"epish/engine/internal/storage/attrs"
	"epish/engine/internal/storage/csr"
	"epish/internal/base/rng"
)

type spaceKind uint8

// In the last two kinds, agents have places.
const (
	networkSpace spaceKind = iota
	completeSpace
	placesSpace
	gridSpace
)

const anyPlace = -1

// world is a replicate's space: who is in contact with whom.
type world struct {
	space     Space
	kind      spaceKind
	data      *csr.Data // of the Network or the Places
	placement rng.Source

	// links holds the edges in use, and held those of the isolated.
	links, held links.Links
	stubs       *direct.Stubs // nil unless the kernel can run contacts
	// meetsAll is set for a complete graph, even once its edges are spelt out.
	meetsAll bool
	contacts timeline

	layerOf  []int // by rule
	layerOff [256]bool

	walkers *walkers
	grid    *grid
}

func dataOf(g *graph.Graph) *csr.Data { return csr.DataOf((*csr.Graph)(g)) }

// Space returns this replicate's space as it was at the start.
func (s *Sim) Space() Space { return s.space }

// mixes reports whether all the agents around a place are in contact, so that
// counts serve where a graph needs edges.
func (s *Sim) mixes() bool { return s.kind == completeSpace || s.kind == placesSpace }

// enter takes up a space, keeping what it can from the last one, and returns
// the number of agents.
func (s *Sim) enter(space Space) (agents int, err error) {
	w := &s.world
	old := *w
	*w = world{space: space, links: old.links, held: old.held, layerOf: old.layerOf[:0], placement: s.root.Split(placementPurpose)}
	w.links.Reset(&noGraph)
	s.names, s.attrs, s.placeAttrs = names{}, nil, nil
	switch space := space.(type) {
	case Network:
		agents, err = s.enterNetwork(space, &old)
	case Places:
		agents, err = space.Agents, s.enterPlaces(space, old.walkers)
	case Grid:
		agents, err = space.Agents, s.enterGrid(space, old.grid)
	default:
		err = errors.New("the scenario has no space; give it a graph, places or a grid")
	}
	if err != nil {
		return 0, err
	}
	w.held.Clear(w.links.Directed)
	for _, attr := range s.program.attrs {
		s.attrs.Ensure(attr.Name)
	}
	for _, r := range s.program.rules {
		layer, err := s.fit(r)
		if err != nil {
			return 0, fmt.Errorf("%s: %w", r.label, err)
		}
		w.layerOf = append(w.layerOf, layer)
	}
	return agents, nil
}

var noGraph csr.Data

func (s *Sim) enterNetwork(n Network, old *world) (int, error) {
	if n.Graph == nil {
		return 0, errors.New("the network has no graph; give it one")
	}
	s.data = dataOf(n.Graph)
	s.links.Reset(s.data)
	s.attrs = attrs.Shared(s.data.Attrs)
	if !n.Graph.Numbered() {
		s.agents = n.Graph
	}
	switch {
	case s.data.Complete:
		s.kind, s.meetsAll = completeSpace, true
	case s.data == old.data:
		s.stubs = old.stubs
	case s.data.Timeline == nil && len(s.data.Out.Targets) > 0 &&
		slices.ContainsFunc(s.program.rules, func(r *rule) bool { return r.timing == byRate && r.contact() }):
		s.stubs = direct.NewStubs(&s.data.Out)
	}
	return s.data.Nodes, nil
}

// fit checks that a rule makes sense in the space, and returns its layer.
func (s *Sim) fit(r *rule) (int, error) {
	switch {
	case r.timing == byProb && r.contact() && s.program.step == 0 && s.kind != placesSpace:
		return 0, errors.New("prob is a chance per step, or per encounter among walkers, and this scenario has neither; add step = 1 to the model, or give a rate")
	case r.timing == byDelay && r.contact() && s.kind >= placesSpace:
		return 0, errors.New("by with after is one attempt along each edge, and moving agents have no edges; give a rate or a prob")
	case r.layer == "":
		return allLayers, nil
	}
	return s.layerNamed(r.layer)
}

// edgesOut sets row to the edges that leave a slot, some of which may end in
// empty slots. Where agents mix, that takes time in proportion to the crowd.
func (s *Sim) edgesOut(slot int32, row *links.Row) {
	switch s.kind {
	case networkSpace:
		s.links.Out(slot, row)
	case gridSpace:
		*row = links.Row{Ends: s.grid.contactsOf(slot)}
	default:
		*row = links.Row{Ends: s.crowdAround(slot)}
	}
}

// edgesIn is edgesOut for the edges that arrive.
func (s *Sim) edgesIn(slot int32, row *links.Row) {
	if s.kind == networkSpace {
		s.links.In(slot, row)
	} else {
		s.edgesOut(slot, row)
	}
}

func (s *Sim) crowdAround(slot int32) []int32 {
	var crowd []int32
	if s.kind == completeSpace {
		crowd = s.members(anyState)
	} else {
		crowd = s.occupants(s.placeOf(slot), anyState)
	}
	return slices.DeleteFunc(crowd, func(other int32) bool { return other == slot })
}

// sourcesAround counts a rule's sources in contact with an agent, where agents mix.
func (s *Sim) sourcesAround(r *rule, slot int32) int {
	n := 0
	for _, state := range r.by {
		if s.kind == completeSpace {
			n += s.census.Count(state)
		} else {
			n += len(s.walkers.Beside(slot, state))
		}
	}
	if r.isSource[r.from] {
		n--
	}
	return n
}

type openEdge struct {
	target int32
	weight float64
}

// openEdges yields each edge along which one of some sources could act by a rule.
func (s *Sim) openEdges(r *rule, sources []int32) iter.Seq2[int32, openEdge] {
	return func(yield func(int32, openEdge) bool) {
		var row links.Row
		for _, source := range sources {
			s.edgesOut(source, &row)
			for i, target := range row.Ends {
				open := s.census.State[target] == r.from && row.Weight(i) > 0 && s.carries(&row, i, s.layerOf[r.id])
				if open && !yield(source, openEdge{target, row.Weight(i)}) {
					return
				}
			}
		}
	}
}

// joined reports whether an edge that once had a weight is in use, and has one.
func (s *Sim) joined(source, target int32, layer uint8) bool {
	if s.layerOff[layer] || !(s.links.Edited || s.held.Edited) {
		return !s.layerOff[layer]
	}
	weight, _ := s.links.Weight(source, target, layer)
	return weight > 0
}

func (s *Sim) placeOf(slot int32) int32 {
	switch s.kind {
	case placesSpace:
		return s.walkers.Place(slot)
	case gridSpace:
		return s.grid.cellOf[slot]
	default:
		return anyPlace
	}
}

// drawPlace returns a random open place or free cell, or anyPlace if there is none.
func (s *Sim) drawPlace(random *rng.Source) int32 {
	if s.kind == gridSpace {
		return drawAmong(len(s.grid.occupant), s.grid.isFree, random)
	}
	return drawAmong(s.data.Nodes, s.walkers.isOpen, random)
}

// drawAmong returns one of the numbers below n that fit, or anyPlace.
func drawAmong(n int, fits func(int32) bool, random *rng.Source) int32 {
	for range min(n, 64+n/8) {
		if i := int32(random.IntN(n)); fits(i) {
			return i
		}
	}
	choice, seen := int32(anyPlace), 0
	for i := range int32(n) {
		if fits(i) {
			if seen++; random.IntN(seen) == 0 {
				choice = i
			}
		}
	}
	return choice
}

// lodge readies an empty slot for a newborn.
func (s *Sim) lodge(slot, place int32) {
	switch s.kind {
	case networkSpace:
		s.noteEdit()
		s.links.Isolate(slot)
		if s.held.Edited {
			s.held.Isolate(slot)
		}
	case placesSpace:
		s.walkers.Book(slot, place)
	case gridSpace:
		s.grid.occupy(slot, place)
	case completeSpace:
	}
}

// welcome gives a newborn on a complete graph its edges.
func (s *Sim) welcome(slot int32) {
	if !s.meetsAll || (s.kind == completeSpace && !s.delays.used) {
		return
	}
	for _, other := range s.members(anyState) {
		switch {
		case other == slot:
		case s.kind == completeSpace:
			s.drawAttemptsOver(edge{other, slot, 0}, 1)
		default:
			s.link(edge{other, slot, 0}, 1)
		}
	}
}
