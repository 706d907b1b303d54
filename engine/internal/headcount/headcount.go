// Package headcount changes a population of groups for the processes and for actions. It
// picks agents at random from the counts, and keeps the little that tells them apart: their
// delays, and a mark that a transfer may set.
//
// The changes of one instant are first all sent, each drawing on those who are left, and then
// delivered. Until then the counts are those from before.
package headcount

import (
	"epish/engine/internal/model"
	"epish/engine/internal/population"
	"epish/engine/internal/storage/reuse"
	"epish/engine/internal/world"
	"epish/internal/base/memory"
	"epish/internal/base/rng"
)

// Headcount is that for one replicate.
type Headcount struct {
	w     *world.World
	table *population.Table

	// By cell: sent counts those who await Deliver, and marked the marked among the others.
	// The second is empty until the first mark.
	sent, marked []int64
	parties      []party
	bulks        []bulk
	delayed      model.StateSet
	waits        waits

	shares, chances []float64 // buffers
}

// party is a flow of agents who are alike.
type party struct {
	population.Flow
	marked bool
	// wait goes with them if they stay in their state.
	wait wait
}

// bulk is the agents of every group who make one change, where counts say all.
type bulk struct {
	from, to uint8
	counts   []int64
}

// New returns a headcount that awaits Reset or CopyFrom. Leap is the scenario's.
func New(w *world.World, leap float64) *Headcount {
	h := &Headcount{w: w, table: &w.Agents.ByGroup}
	for state, rules := range w.Model.Stays {
		h.delayed[state] = rules != nil
	}
	h.waits.leap = leap
	return h
}

// Reset begins a replicate.
func (h *Headcount) Reset() {
	h.sent, h.marked, h.parties = reuse.Zeros(h.sent, len(h.table.Counts)), h.marked[:0], h.parties[:0]
	h.resetWaits()
}

// CopyFrom makes h the same as other, between instants.
func (h *Headcount) CopyFrom(other *Headcount) {
	h.sent, h.marked, h.parties = reuse.Slice(h.sent, other.sent), reuse.Slice(h.marked, other.marked), h.parties[:0]
	h.waits.copyFrom(&other.waits)
}

// IsDelayed reports whether a state's agents have delays, and HasMarks whether any of a cell's are
// marked. Without either, nothing tells them apart, and their count says all.
func (h *Headcount) IsDelayed(state uint8) bool { return h.delayed[state] }
func (h *Headcount) HasMarks(cell int) bool     { return h.markedIn(cell) > 0 }

// Left counts the agents of a group and state that have not been sent.
func (h *Headcount) Left(group int32, state uint8) int64 {
	cell := h.table.Cell(group, state)
	return h.table.Counts[cell] - h.sent[cell]
}

// Send picks the agents of a flow from those who are Left.
func (h *Headcount) Send(f population.Flow, random *rng.Source) {
	if f.From.State == model.Gone {
		h.addParty(f)
		return
	}
	cell := h.table.Cell(f.From.Group, f.From.State)
	if !h.delayed[f.From.State] && !h.HasMarks(cell) {
		h.sent[cell] += f.Count
		h.addParty(f)
		return
	}
	unmarked, marked := f, f
	marked.Count = random.Hypergeometric(h.Left(f.From.Group, f.From.State), h.markedIn(cell), f.Count)
	unmarked.Count -= marked.Count
	h.sendAmong(unmarked, false, false, random)
	h.sendAmong(marked, true, true, random)
}

// addParty fills it in place, which spares a slow copy.
func (h *Headcount) addParty(f population.Flow) {
	h.parties = append(h.parties, party{})
	h.parties[len(h.parties)-1].Flow = f
}

// SendByRule is Send for one of a rule's outcomes.
func (h *Headcount) SendByRule(r *model.Rule, group int32, to uint8, count int64, random *rng.Source) {
	if r.Branches != nil {
		h.w.Agents.NoteOutcomes(r, to, count)
	}
	h.Send(population.Within(group, r.From, to, count), random)
}

// SendFromEach is SendByRule with a count for each group, which must stay as it is until Deliver.
// Left may go on counting those whom nothing tells apart.
func (h *Headcount) SendFromEach(r *model.Rule, to uint8, counts []int64, random *rng.Source) {
	slow := to == model.Gone || h.delayed[r.From] || h.delayed[to]
	for group := int32(0); int(group) < len(counts) && (slow || len(h.marked) > 0); group++ {
		if counts[group] > 0 && (slow || h.HasMarks(h.table.Cell(group, r.From))) {
			h.SendByRule(r, group, to, counts[group], random)
			counts[group] = 0
		}
	}
	total := int64(0)
	for _, count := range counts {
		total += count
	}
	if total > 0 {
		h.w.Agents.NoteOutcomes(r, to, total)
		h.bulks = append(h.bulks, bulk{r.From, to, counts})
	}
}

func (h *Headcount) markedIn(cell int) int64 {
	if len(h.marked) == 0 {
		return 0
	}
	return h.marked[cell]
}

// sendAmong picks among the marked or the unmarked, and gives them a mark or none.
func (h *Headcount) sendAmong(f population.Flow, marked, mark bool, random *rng.Source) {
	if f.Count == 0 {
		return
	}
	cell := h.table.Cell(f.From.Group, f.From.State)
	h.reserve(cell, marked, f.Count)
	if h.delayed[f.From.State] {
		h.waits.remove(listOf(cell, marked), f.Count, random, func(w wait, count int64) {
			if f.From.State == f.To.State {
				h.parties = memory.Append(h.parties, party{f, mark, w})
				h.parties[len(h.parties)-1].Count = count
			}
		})
	}
	if !h.delayed[f.From.State] || f.From.State != f.To.State {
		h.parties = append(h.parties, party{Flow: f, marked: mark})
	}
}

func (h *Headcount) reserve(cell int, marked bool, count int64) {
	if h.sent[cell] += count; marked {
		h.marked[cell] -= count
	}
}

// Deliver makes the changes that have been sent.
func (h *Headcount) Deliver() {
	if len(h.parties)+len(h.bulks) == 0 {
		return
	}
	agents, anyWaits := h.w.Agents, false
	for _, b := range h.bulks {
		agents.CarryInEach(b.from, b.to, b.counts)
	}
	for i := range h.parties {
		p := &h.parties[i]
		if p.From.State != model.Gone {
			h.sent[h.table.Cell(p.From.Group, p.From.State)] = 0
		}
		if p.From != p.To {
			agents.Carry(p.Flow)
		}
		if anyWaits = anyWaits || h.delayed[p.To.State]; p.marked && p.To.State != model.Gone {
			h.marked = reuse.Extended(h.marked, len(h.sent))
			h.marked[h.table.Cell(p.To.Group, p.To.State)] += p.Count
		}
	}
	// A delay's function may read the counts, so it waits for all of them.
	for i := 0; anyWaits && i < len(h.parties); i++ {
		switch p := &h.parties[i]; {
		case !h.delayed[p.To.State]:
		case p.From.State == p.To.State:
			h.waits.add(listOf(h.table.Cell(p.To.Group, p.To.State), p.marked), p.wait, p.Count)
		default:
			h.drawWaits(p.To.Group, p.To.State, p.marked, p.Count)
		}
	}
	h.parties, h.bulks = h.parties[:0], h.bulks[:0]
	agents.Recounted.Send()
}

// HasMarked reports whether any agent has been marked.
func (h *Headcount) HasMarked() bool { return len(h.marked) > 0 }
