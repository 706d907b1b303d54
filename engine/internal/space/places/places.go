// Package places is the space of walkers on a graph. Those at one place are in contact.
package places

import (
	"errors"
	"fmt"
	"slices"

	"epish/engine/graph"
	"epish/engine/internal/model"
	"epish/engine/internal/population"
	"epish/engine/internal/space"
	"epish/engine/internal/storage/csr"
	"epish/engine/internal/storage/reuse"
	"epish/engine/internal/storage/rooms"
	"epish/internal/base/memory"
	"epish/internal/base/rng"
)

// Places is where each walker is.
type Places struct {
	space.Base
	graph   *graph.Graph
	walkers int
	start   []int

	roads  roads
	rooms  rooms.Rooms
	closed map[int32]bool
}

// New returns a space whose first walkers start at some places, and the others anywhere.
// It takes over the memory of the last space, if that had walkers too.
func New(base space.Base, g *graph.Graph, walkers int, start []int, last space.Space) *Places {
	p := &Places{Base: base, graph: g, walkers: walkers, start: start}
	if old, ok := last.(*Places); ok {
		p.roads, p.rooms = old.roads, old.rooms
	}
	p.Agents.Placed.Listen(p.stateChanged)
	p.Agents.Changed.Listen(p.stateChanged)
	return p
}

func (p *Places) Layout() (layout space.Layout, err error) {
	switch {
	case p.graph == nil || p.graph.Nodes() == 0:
		return layout, errors.New("the walkers have no places; give a graph with at least one node")
	case csr.DataOf((*csr.Graph)(p.graph)).Timeline != nil:
		return layout, errors.New("places cannot be joined by timed contacts; aggregate them into a weighted graph first")
	case p.Model.Moves() == nil:
		return layout, errors.New("the walkers have no move_rate; give one")
	case p.walkers < len(p.start):
		return layout, fmt.Errorf("there are %d first places for %d walkers; give at most one for each", len(p.start), p.walkers)
	}
	const bytesEach = 32
	if data := csr.DataOf((*csr.Graph)(p.graph)); data != p.roads.Data {
		p.roads = newRoads(data)
	}
	return space.Layout{Agents: p.walkers, Places: p.graph, PlaceAttrs: p.roads.Attrs, PlaceCount: p.roads.Nodes, ChangesForEver: true},
		memory.Require(bytesEach*float64(p.walkers), fmt.Sprintf("%d walkers", p.walkers), "use fewer, or fewer workers")
}

func (p *Places) Reset() error {
	clear(p.closed)
	p.Agents.AnnounceAll()
	p.rooms.Reset(p.roads.Nodes, len(p.Model.States), p.walkers)
	for slot := range int32(p.walkers) {
		place := p.Streams.Placement.IntN(p.roads.Nodes)
		if int(slot) < len(p.start) && p.start[slot] != space.NoPlace {
			place = p.start[slot]
		}
		if err := p.CheckPlace(place); err != nil {
			return fmt.Errorf("walker %d: %w", slot+1, err)
		}
		p.rooms.Book(slot, int32(place))
		p.rooms.Enter(slot, int32(place), 0)
	}
	return nil
}

func (p *Places) CopyFrom(from space.Space) {
	other := from.(*Places)
	p.roads, p.closed = other.roads, reuse.Map(p.closed, other.closed)
	p.rooms.CopyFrom(&other.rooms)
}

// CheckPlace refuses a number that is no place's.
func (p *Places) CheckPlace(place int) error {
	if place < 0 || place >= p.roads.Nodes {
		return fmt.Errorf("there is no place number %d; the graph has %d", place, p.roads.Nodes)
	}
	return nil
}

func (p *Places) stateChanged(c population.Change) {
	switch {
	case c.From == model.Gone:
		p.rooms.Enter(c.Slot, p.rooms.Place(c.Slot), c.To)
	case c.To == model.Gone:
		p.rooms.Leave(c.Slot, c.From)
	default:
		p.rooms.Change(c.Slot, c.From, c.To)
	}
}

func (p *Places) Mixing() space.Mixing          { return space.WithinPlaces }
func (p *Places) PlaceOf(slot int32) int32      { return p.rooms.Place(slot) }
func (p *Places) BeforeBirth(slot, place int32) { p.rooms.Book(slot, place) }
func (p *Places) Occupancy() rooms.Occupancy    { return p.rooms.Occupancy() }
func (p *Places) In(slot int32, row *space.Row) { p.Out(slot, row) }

func (p *Places) Out(slot int32, row *space.Row) {
	*row = space.Row{Ends: slices.DeleteFunc(p.Occupants(p.PlaceOf(slot), model.Anyone), func(other int32) bool { return other == slot })}
}

// Occupants returns a new list of the walkers at a place that a filter covers.
func (p *Places) Occupants(place int32, f model.Filter) (slots []int32) {
	for state := range uint8(len(p.Model.States)) {
		if f.Covers(state) {
			slots = append(slots, p.Occupancy().At(place, state)...)
		}
	}
	return slots
}

func (p *Places) CountAround(slot int32, f model.Filter) int {
	if f == model.Anyone {
		return p.rooms.Size(p.PlaceOf(slot))
	}
	return len(p.Occupancy().Beside(slot, uint8(f)))
}

func (p *Places) DrawSource(r *model.Rule, slot int32, random rng.Source) int32 {
	count := p.Occupancy().Sources(slot, r.By, r.IsSource[r.From])
	i, source, last := random.IntN(count), int32(population.NoSlot), int32(population.NoSlot)
	for _, state := range r.By {
		if sources := p.Occupancy().Beside(slot, state); len(sources) > 0 {
			if i >= 0 && i < len(sources) {
				source = sources[i]
			}
			i, last = i-len(sources), sources[len(sources)-1]
		}
	}
	if source == slot { // it is a source itself, so i stops short of the last
		return last
	}
	return source
}

// SetOpen says whether walkers may enter a place.
func (p *Places) SetOpen(place int32, open bool) {
	if p.closed == nil {
		p.closed = map[int32]bool{}
	}
	if p.closed[place] = true; open {
		delete(p.closed, place)
	}
}

func (p *Places) isOpen(place int32) bool { return len(p.closed) == 0 || !p.closed[place] }

func (p *Places) FindRoom() (int32, bool) {
	return space.DrawPlace(p.roads.Nodes, p.isOpen, &p.Streams.Placement)
}

func (p *Places) MoveTo(slot, place int32) int32 {
	return p.rooms.Move(slot, place, p.Agents.State(slot))
}

func (p *Places) Wander(slot int32, bits uint64, more *rng.Source) int32 {
	from := p.rooms.Place(slot)
	var to int32
	if p.roads.even != nil {
		to = pickEvenly(p.roads.even, from, bits)
	} else {
		to = p.roads.pickUnevenly(from, bits)
	}
	if to != space.NoPlace && !p.isOpen(to) {
		to = p.roads.pickOpen(from, p.isOpen, more)
	}
	if to == space.NoPlace {
		return space.NoPlace
	}
	return p.MoveTo(slot, to)
}
