package engine_test

import (
	"iter"
	"math"
	"slices"
	"strconv"

	"epish/engine"
	"epish/engine/graph"
)

// layout is the literal simulator's space: one of network, places and grid is set, unless the plan has groups.
type layout struct {
	network   *graph.Graph
	complete  bool
	layersOff []string
	// recording holds the timed contacts that no action has overruled.
	recording []graph.Edge

	places     *graph.Graph
	moveRate   engine.Quantity
	placeAttrs map[int]map[string]engine.Value
	closed     map[int]bool
	unmet      []*person // those whose encounter is still to be held

	grid *literalGrid
}

// arc is an edge as its target sees it.
type arc struct {
	from   *person
	weight float64
	layer  string
}

func (c arc) within(layer string) bool { return layer == "" || layer == c.layer }

func numberedAgent(name string) int { return must(strconv.Atoi(name)) - 1 }

func isComplete(g *graph.Graph) bool {
	return !g.Directed() && !g.Weighted() && g.Layers() == nil && g.Edges() == g.Nodes()*(g.Nodes()-1)/2
}

func nodeAttrs(g *graph.Graph, node int, into map[string]engine.Value) map[string]engine.Value {
	for _, name := range g.Attrs() {
		if x, ok := g.Number(name, node); ok {
			into[name] = numberValue(x)
		}
	}
	return into
}

func (l *literal) populate() {
	switch space := l.space.(type) {
	case engine.Network:
		l.populateNetwork(space.Graph)
	case engine.Places:
		l.populatePlaces(space)
	case engine.Groups:
		l.populateGroups()
	case engine.Grid:
		l.grid = literalGridOf(space)
		free := slices.DeleteFunc(slices.Clone(l.grid.open), func(c engine.Cell) bool { return slices.Contains(space.Start, c) })
		shuffle(l.rand, free)
		for _, cell := range slices.Concat(space.Start, free)[:space.Agents] {
			l.newPerson().cell = cell
		}
	}
}

func (l *literal) populateNetwork(g *graph.Graph) {
	l.network, l.complete = g, isComplete(g)
	for node := range g.Nodes() {
		nodeAttrs(g, node, l.newPerson().attrs)
	}
	recording, timed := g.Recording()
	for e := range g.All() {
		if !timed || e.Start <= 0 && e.End > 0 {
			l.join(l.agents[e.From], l.agents[e.To], e.Weight, e.Layer)
		}
		for ; timed && e.Start <= l.tmax; e.Start, e.End = e.Start+recording.Period, e.End+recording.Period {
			if l.recording = append(l.recording, e); recording.Period == 0 {
				break
			}
		}
	}
}

func (l *literal) followRecording() {
	for _, e := range l.recording {
		if e.End == l.now {
			l.part(l.agents[e.From], l.agents[e.To], e.Layer)
		}
	}
	for _, e := range l.recording {
		if e.Start == l.now {
			l.join(l.agents[e.From], l.agents[e.To], e.Weight, e.Layer)
		}
	}
}

func (l *literal) populatePlaces(space engine.Places) {
	l.places, l.moveRate = space.Graph, space.MoveRate
	if rate, ok := space.MoveRate.(engine.Number); ok {
		l.params["move_rate"], l.moveRate = float64(rate), engine.Name("move_rate")
	}
	l.placeAttrs, l.closed = map[int]map[string]engine.Value{}, map[int]bool{}
	for place := range l.places.Nodes() {
		l.placeAttrs[place] = nodeAttrs(l.places, place, map[string]engine.Value{})
	}
	for i := range space.Agents {
		a := l.newPerson()
		if a.place = l.rand.IntN(l.places.Nodes()); i < len(space.Start) && space.Start[i] >= 0 {
			a.place = space.Start[i]
		}
	}
}

// newborn returns an agent with no state yet, or nil if the grid is full or every place closed.
func (l *literal) newborn() *person {
	if l.grid != nil {
		free := l.vacant(l.grid.open)
		if len(free) == 0 {
			return nil
		}
		a := l.newPerson()
		a.cell = pickOne(l.rand, free)
		return a
	}
	if l.places != nil {
		open := slices.DeleteFunc(l.rand.Perm(l.places.Nodes()), func(place int) bool { return l.closed[place] })
		if len(open) == 0 {
			return nil
		}
		a := l.newPerson()
		a.place = open[0]
		return a
	}
	a := l.newPerson()
	for _, other := range l.agents {
		if l.complete && other != a {
			l.join(a, other, 1, "")
		}
	}
	return a
}

// ways returns the one or two directions of an edge.
func (l *literal) ways(from, to *person) [][2]*person {
	if l.network.Directed() {
		return [][2]*person{{from, to}}
	}
	return [][2]*person{{from, to}, {to, from}}
}

func (a *person) arcFrom(from *person, layer string) int {
	return slices.IndexFunc(a.arcs, func(c arc) bool { return c.from == from && c.layer == layer })
}

func (l *literal) join(from, to *person, weight float64, layer string) {
	for _, way := range l.ways(from, to) {
		if source, target := way[0], way[1]; target.arcFrom(source, layer) < 0 {
			contact := arc{source, weight, layer}
			target.arcs = append(target.arcs, contact)
			l.startAttempts(contact, target)
		}
	}
}

func (l *literal) part(from, to *person, layer string) {
	for _, way := range l.ways(from, to) {
		way[1].arcs = slices.DeleteFunc(way[1].arcs, func(c arc) bool { return c.from == way[0] && c.within(layer) })
	}
}

// overrule drops a pair's timed contacts, and reports whether an action had done so before.
func (l *literal) overrule(from, to *person, layer string) (before bool) {
	left := len(l.recording)
	l.recording = slices.DeleteFunc(l.recording, func(e graph.Edge) bool {
		return slices.Contains(l.ways(from, to), [2]*person{l.agents[e.From], l.agents[e.To]}) && (layer == "" || layer == e.Layer)
	})
	return len(l.recording) == left
}

func (l *literal) inUse(contact arc, target *person) bool {
	return contact.from.state != "" && !slices.Contains(l.layersOff, contact.layer) && !slices.ContainsFunc(l.holds, func(h numberedHold) bool {
		isolates := slices.Contains(h.Isolate, target.id) || slices.Contains(h.Isolate, contact.from.id)
		return slices.Contains(h.Close, contact.layer) || isolates && !slices.Contains(h.Keep, contact.layer)
	})
}

// arriving yields the contacts that can act on an agent now.
func (l *literal) arriving(a *person, layer string) iter.Seq[arc] {
	return func(yield func(arc) bool) {
		for _, contact := range a.arcs {
			if contact.within(layer) && l.inUse(contact, a) && !yield(contact) {
				return
			}
		}
		if l.network != nil {
			return
		}
		for _, other := range l.agents {
			if other != a && other.state != "" && l.together(a, other) && !yield(arc{from: other, weight: 1}) {
				return
			}
		}
	}
}

func (l *literal) together(a, b *person) bool {
	if l.grid != nil {
		return l.grid.inContact(a.cell, b.cell)
	}
	return a.place == b.place
}

func (l *literal) joined(from, to *person, layer string) bool {
	for contact := range l.arriving(to, layer) {
		if contact.from == from && contact.weight > 0 {
			return true
		}
	}
	return false
}

func (l *literal) nextContactChange() float64 {
	next := math.Inf(1)
	for _, e := range l.recording {
		if e.Start > l.now {
			next = min(next, e.Start)
		} else if e.End > l.now {
			next = min(next, e.End)
		}
	}
	return next
}

// walk moves a walker to an open neighbouring place, if there is one.
func (l *literal) walk(a *person) {
	ways := slices.DeleteFunc(slices.Collect(l.places.From(a.place)), func(e graph.Edge) bool {
		return l.closed[e.To] || e.Weight == 0
	})
	if len(ways) > 0 {
		succeed(l.MoveTo(a.id, pickWeighted(l.rand, ways, func(e graph.Edge) float64 { return e.Weight }).To))
	}
}

func (l *literal) placeNumber(a *person) int32 {
	switch {
	case l.places != nil, l.groups != nil:
		return int32(a.place)
	case l.grid != nil:
		return int32(l.grid.number(a.cell))
	}
	return -1
}

// vacant returns those of some cells that nobody is in.
func (l *literal) vacant(cells []engine.Cell) []engine.Cell {
	return slices.DeleteFunc(slices.Clone(cells), func(cell engine.Cell) bool {
		return slices.ContainsFunc(l.agents, func(a *person) bool { return a.state != "" && a.cell == cell })
	})
}
