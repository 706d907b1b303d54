package population

import (
	"errors"
	"fmt"
	"slices"

	"epish/engine/internal/model"
	"epish/engine/internal/storage/reuse"
	"epish/internal/base/rng"
)

// groups is a population that is stored as counts. It has no slots, so its tally of
// empty ones is less than 0, by the number of the living.
type groups struct {
	ByGroup Table
	sizes   []int64
	// largest is at least the size of any group.
	largest int64
}

// Flow is some agents of one group and state that go to another group, another state or both.
// A state is model.Gone before a birth and after a death, and the two groups are then the same.
type Flow struct {
	Count    int64
	From, To Compartment
}

// Compartment is a state in a group.
type Compartment struct {
	Group int32
	State uint8
}

// Within returns a flow from one state to another in a group.
func Within(group int32, from, to uint8, count int64) Flow {
	return Flow{count, Compartment{group, from}, Compartment{group, to}}
}

// Between returns a flow from one group to another in a state.
func Between(from, to int32, state uint8, count int64) Flow {
	return Flow{count, Compartment{from, state}, Compartment{to, state}}
}

// MostCounted keeps sums of counts exact as floats, and draws of them precise.
const MostCounted = 1_000_000_000_000

// ErrCounted refuses whatever needs an agent.
var ErrCounted = errors.New("groups hold counts and no individuals; use sim:count and sim:transfer, or a graph such as epi.graph.complete")

// ResetGroups is Reset for groups of some sizes.
func (p *Population) ResetGroups(sizes []int64) {
	p.Reset(0, nil)
	p.ByGroup.Reset(len(sizes), len(p.model.States))
	p.sizes, p.largest = append(p.sizes[:0], sizes...), slices.Max(sizes)
	for group, size := range sizes {
		p.ByGroup.Row(int32(group))[0] = size
		p.tally(0).Count += int(size)
		p.tally(model.Gone).Count -= int(size)
	}
}

func (g *groups) copyFrom(other *groups) {
	if g.sizes, g.largest = reuse.Slice(g.sizes, other.sizes), other.largest; other.Counted() {
		g.ByGroup.CopyFrom(&other.ByGroup)
	}
}

// Counted reports whether the population is groups.
func (g *groups) Counted() bool { return len(g.sizes) > 0 }

// Groups returns their number.
func (g *groups) Groups() int { return len(g.sizes) }

// Sizes returns the number of the living in each group, to be read only.
func (g *groups) Sizes() []int64 { return g.sizes }

// CheckIndividuals returns ErrCounted, or nil if there are individuals.
func (g *groups) CheckIndividuals() error {
	if g.Counted() {
		return ErrCounted
	}
	return nil
}

// CountIn counts a group's agents that a filter covers.
func (g *groups) CountIn(group int32, f model.Filter) int64 {
	if f == model.Anyone {
		return g.sizes[group]
	}
	return g.ByGroup.Counts[g.ByGroup.Cell(group, uint8(f))]
}

// AnyIn returns a slot in a state or, among groups, a group with an agent in it, or else the first.
func (p *Population) AnyIn(state uint8) int32 {
	if !p.Counted() {
		return int32(slices.Index(p.state, state))
	}
	for group := int32(0); int(group) < p.Groups() && state != model.Gone; group++ {
		if p.ByGroup.Row(group)[state] > 0 {
			return group
		}
	}
	return 0
}

// DrawGroup returns the group of a random agent, or any group if all are empty.
func (p *Population) DrawGroup(random *rng.Source) int32 {
	for tries := 1; ; tries++ {
		group := random.IntN(len(p.sizes))
		if p.Living() == 0 || int64(random.IntN(int(p.largest))) < p.sizes[group] {
			return int32(group)
		}
		if tries%len(p.sizes) == 0 {
			p.largest = slices.Max(p.sizes)
		}
	}
}

// Carry is Change for groups. Recounted must follow the last Flow of an instant.
func (p *Population) Carry(f Flow) {
	now, n, table := p.clock.Now(), f.Count, &p.ByGroup
	p.ReadyToChange(now)
	if p.lastChange = now; f.From.State != model.Gone {
		table.Counts[table.Cell(f.From.Group, f.From.State)] -= n
		p.sizes[f.From.Group] -= n
	}
	if f.To.State != model.Gone {
		table.Add(table.Cell(f.To.Group, f.To.State), n, f.From.State != f.To.State)
		p.sizes[f.To.Group] += n
		p.largest = max(p.largest, p.sizes[f.To.Group])
	}
	if f.From.State == f.To.State {
		p.moves += n
	} else {
		p.count(f.From.State, f.To.State, n, now)
	}
	if f.From.State == model.Gone {
		if p.born += int(n); p.Living() > MostCounted {
			p.clock.Fail("", fmt.Errorf("the population has passed %g, which is the limit; slow the births or end the run sooner", float64(MostCounted)))
		}
	}
	p.Flowed.Send(f)
}

// CarryInEach is Carry for a count in each group, of a change between living states.
func (p *Population) CarryInEach(from, to uint8, counts []int64) {
	now, table, total := p.clock.Now(), &p.ByGroup, int64(0)
	p.ReadyToChange(now)
	for group, count := range counts {
		table.Counts[table.Cell(int32(group), from)] -= count
		table.Add(table.Cell(int32(group), to), count, true)
		total += count
	}
	p.count(from, to, total, now)
	for group := 0; group < len(counts) && p.MustAnnounce(from, to); group++ {
		if counts[group] > 0 {
			p.Flowed.Send(Within(int32(group), from, to, counts[group]))
		}
	}
}

// CarryUnannounced is the fast Carry, for one agent that changes state alone in its instant, with
// no listener. ReadyToChange must come first, and CountUnannounced follow.
func (g *groups) CarryUnannounced(row int, from, to uint8) {
	table := &g.ByGroup
	table.Counts[row+int(from)]--
	count, record := table.Counts[row+int(to)]+1, &table.Records[row+int(to)]
	table.Counts[row+int(to)], record.Peak = count, max(record.Peak, count)
	record.Entered++
}
