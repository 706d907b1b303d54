package direct

import (
	"math"
	"slices"

	"epish/internal/base/rng"
)

// frontier takes the place of the lists and their batches while an epidemic only
// moves forward, as SIR and SEIR do, on a small, sparse graph. It holds the edges
// that led from a source to a target when they were added. One that no longer
// does never will again, so it is dropped when it is picked or swept.
//
// A change that could bring such an edge back hands over to the lists.
type frontier struct {
	on      bool
	contact Rule
	edges   []edge
	// stages are the states with a way out, and stageOf is 1 more than each one's place.
	stages   []stage
	stageOf  [256]uint8
	exitRate float64 // of all their members
	misses   int     // dead edges picked since the last sweep
	// proposed is where the latest Proposal leads.
	proposed uint8
	// paused is set when Run has reached its horizon.
	paused bool
}

// edge is short, since a filter keeps and copies a frontier for each particle.
type edge struct{ source, target uint16 }

const mostFrontierNodes = 1 << 16

type stage struct {
	members    []int32
	rate, mean float64
	state      uint8
}

const (
	// Stages are searched in turn.
	mostStages = 4
	// A sweep costs much less for each edge than a pick does, so it pays when a
	// miss has come for each so many edges.
	edgesPerMiss = 30
	// The first room for edges saves growing it many times.
	firstEdges = 1024
)

// movesForward returns the one contact rule, if no agent can ever return to be
// its target or its source.
func movesForward(rules []Rule) (contact Rule, ok bool) {
	var hasExit, afterSource [256]bool
	contacts, stages := 0, 0
	for _, r := range rules {
		if r.Contact {
			contact = r
			contacts++
		} else if !hasExit[r.From] {
			hasExit[r.From] = true
			stages++
		}
	}
	if contacts != 1 || stages > mostStages || hasExit[contact.From] || contact.Source == contact.From {
		return contact, false
	}
	for range stages {
		for _, r := range rules {
			afterSource[r.To] = afterSource[r.To] || r.From == contact.Source || afterSource[r.From]
		}
	}
	return contact, !afterSource[contact.Source] && !slices.ContainsFunc(rules, func(r Rule) bool { return r.To == contact.From })
}

// tuneFrontier takes up the rules' rates, once the choices have.
func (k *Kernel) tuneFrontier(rules []Rule) {
	f := &k.frontier
	if f.contact, k.forward = movesForward(rules); !k.forward {
		return
	}
	f.stageOf, f.stages = [256]uint8{}, f.stages[:0]
	for _, r := range rules {
		if !r.Contact && f.stageOf[r.From] == 0 {
			f.stages = slices.Grow(f.stages, 1)[:len(f.stages)+1] // with its members, if it had any
			s, rate := &f.stages[len(f.stages)-1], k.states[r.From].exits.rate
			s.state, s.rate, s.mean, f.stageOf[r.From] = r.From, rate, 1/rate, uint8(len(f.stages))
		}
	}
	f.sumExits()
}

func (k *Kernel) loadFrontier() {
	f := &k.frontier
	f.on, f.edges, f.misses = true, f.edges[:0], 0
	for i := range f.stages {
		f.stages[i].members = k.agents.Members(f.stages[i].state, f.stages[i].members)
	}
	k.buffer = k.agents.Members(f.contact.Source, k.buffer)
	for _, slot := range k.buffer {
		k.addEdges(slot)
	}
	f.sumExits()
}

func (f *frontier) sumExits() {
	sum := 0.0
	for i := range f.stages {
		sum += float64(f.stages[i].rate * float64(len(f.stages[i].members)))
	}
	f.exitRate = sum
}

func (f *frontier) edgeRate() float64 { return float64(f.contact.Rate * float64(len(f.edges))) }

// isZero is 1 or 0. Writing each edge and advancing by it has no branch to mispredict.
func isZero(x uint8) int { return int((uint32(x) - 1) >> 31) }

func (k *Kernel) addEdges(source int32) {
	f, states := &k.frontier, k.agents.States()
	row, from := k.stubs.targets[k.stubs.offsets[source]:k.stubs.offsets[source+1]], f.contact.From
	n := len(f.edges)
	if n+len(row) > cap(f.edges) {
		f.edges = append(make([]edge, 0, max(2*n+len(row), firstEdges)), f.edges...)
	}
	edges := f.edges[:cap(f.edges)]
	for _, target := range row {
		edges[n] = edge{uint16(source), uint16(target)}
		n += isZero(states[target] ^ from)
	}
	f.edges = f.edges[:n]
}

func (f *frontier) sweep(states []uint8) {
	edges, source, from, n := f.edges, f.contact.Source, f.contact.From, 0
	for _, e := range edges {
		edges[n] = e
		n += isZero(states[e.source] ^ source | states[e.target] ^ from)
	}
	f.edges, f.misses = f.edges[:n], 0
}

func (f *frontier) dropEdge(index int) {
	last := len(f.edges) - 1
	f.edges[index] = f.edges[last]
	f.edges = f.edges[:last]
}

func (s *stage) drop(index int) {
	last := len(s.members) - 1
	s.members[index] = s.members[last]
	s.members = s.members[:last]
}

// addToStage takes in an agent who has left its edge or its stage for a state.
func (k *Kernel) addToStage(slot int32, to uint8) {
	f := &k.frontier
	if place := f.stageOf[to]; place > 0 {
		f.stages[place-1].members = append(f.stages[place-1].members, slot)
	}
	f.sumExits()
	if to == f.contact.Source {
		k.addEdges(slot)
	} else if k.agents.Count(f.contact.Source) == 0 {
		f.edges = f.edges[:0]
	}
}

// followFrontier is Changed for the frontier.
func (k *Kernel) followFrontier(slot int32, from, to uint8) {
	f, index := &k.frontier, int(k.picked.index)
	proposed, place := slot == k.picked.slot && to == f.proposed, f.stageOf[from]
	k.picked.slot = -1
	switch {
	case from == f.contact.From:
		if proposed && index < len(f.edges) && int32(f.edges[index].target) == slot {
			f.dropEdge(index)
		}
	case proposed && place > 0 && index < len(f.stages[place-1].members) && f.stages[place-1].members[index] == slot:
		f.stages[place-1].drop(index)
	default:
		k.loadLists()
		return
	}
	k.addToStage(slot, to)
	k.void = true
}

func (k *Kernel) scheduleFrontier(now float64) {
	k.next, k.void = math.Inf(1), false
	if total := k.frontier.edgeRate() + k.frontier.exitRate; total > 0 {
		k.next = now + k.random.Exp()/total
	}
}

// pickExit returns the stage and the member whose share of the exits' rate holds a point.
func (f *frontier) pickExit(point float64) (picked *stage, index int) {
	for i := range f.stages {
		s := &f.stages[i]
		if width := float64(s.rate * float64(len(s.members))); width > 0 {
			picked, index = s, min(int(point*s.mean), len(s.members)-1)
			if point -= width; point < 0 {
				break
			}
		}
	}
	return picked, index
}

// runFrontier is Run for the frontier.
func (k *Kernel) runFrontier(limits Limits) (Pause, Proposal) {
	f, agents, states := &k.frontier, k.agents, k.agents.States()
	contact, meanContact := &f.contact, 1/f.contact.Rate
	edgeRate, exitRate := f.edgeRate(), f.exitRate
	if f.paused {
		f.paused = false
		k.fetchFrontier(float64((limits.Horizon - k.next) * edgeRate))
	}
	for now := k.next; now < limits.Horizon; k.next = now {
		if point := float64(k.random.Float64() * (edgeRate + exitRate)); point >= edgeRate && exitRate > 0 {
			left, index := f.pickExit(point - edgeRate)
			exits, slot := &k.states[left.state].exits, left.members[index]
			if rule := exits.pick(exits.rate, &k.random); rule != nil {
				if k.mustPropose(rule, limits.Events) || !agents.ReadyToChange(now) {
					return k.propose(rule, index, slot, -1)
				}
				left.drop(index)
				agents.SetUnannounced(slot, rule.To)
				agents.CountUnannounced(rule.From, rule.To, now)
				if rule.To == contact.Source || f.stageOf[rule.To] > 0 || len(left.members) == 0 {
					k.addToStage(slot, rule.To)
					edgeRate = f.edgeRate()
				}
				f.sumExits()
				exitRate = f.exitRate
			}
		} else {
			index := min(int(point*meanContact), len(f.edges)-1)
			if e := f.edges[index]; states[e.source]^contact.Source|states[e.target]^contact.From != 0 {
				f.dropEdge(index)
				if f.misses++; f.misses*edgesPerMiss > len(f.edges)+8 {
					f.sweep(states)
				}
			} else if k.mustPropose(contact, limits.Events) || !agents.ReadyToChange(now) {
				return k.propose(contact, index, int32(e.target), int32(e.source))
			} else {
				f.dropEdge(index)
				agents.SetUnannounced(int32(e.target), contact.To)
				agents.CountUnannounced(contact.From, contact.To, now)
				k.addToStage(int32(e.target), contact.To)
				exitRate = f.exitRate
			}
			edgeRate = f.edgeRate()
		}

		if edgeRate+exitRate == 0 {
			k.next = math.Inf(1)
			break
		}
		draw := k.random.Uint64()
		wait, ok := rng.QuickExp(draw)
		if !ok {
			wait = k.random.FinishExp(draw)
		}
		now += wait / (edgeRate + exitRate)
	}
	f.paused = true
	return Reached, Proposal{}
}

// fetchFrontier reads the states and the edges in order, if there are picks enough to pay for it. A
// particle's have left the cache since its last turn, and each pick would wait for memory alone.
func (k *Kernel) fetchFrontier(picks float64) {
	const line, itemsInLine, linesPerPick, mostEdges = 64, 16, 16, 1 << 14
	f, states, sum := &k.frontier, k.agents.States(), uint32(0)
	if len(f.edges) > mostEdges || float64(len(f.edges)/itemsInLine+len(states)/line) > linesPerPick*picks {
		return
	}
	for i := 0; i < len(states); i += line {
		sum += uint32(states[i])
	}
	for i := range f.stages {
		for j, members := 0, f.stages[i].members; j < len(members); j += itemsInLine {
			sum += uint32(members[j])
		}
	}
	for i := 0; i < len(f.edges); i += itemsInLine {
		sum += uint32(f.edges[i].target)
	}
	k.fetched = sum
}

func (k *Kernel) propose(r *Rule, index int, slot, source int32) (Pause, Proposal) {
	k.picked.slot, k.picked.index, k.frontier.proposed, k.void = slot, int32(index), r.To, true
	return Proposed, Proposal{r.ID, slot, source}
}
