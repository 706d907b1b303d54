package exact

import (
	"errors"
	"math"

	"epish/engine/internal/model"
	"epish/engine/internal/process"
	"epish/internal/base/rng"
)

// lone is the method for a single group. Its few hazards are summed afresh for each event
// (Gillespie, 1977), with no branch that depends on the rule, which is twice as fast as tickets.
type lone struct {
	terms []term // by pool
	// shifts holds, for a quick event of each pool in turn, what it adds to the counts of each term.
	shifts []factors
}

// factors are the agents whom a rule may change, and the sources that each of them has, or else 1.
type factors struct{ agents, sources float64 }

// term is a pool's hazard: its rate times its factors.
type term struct {
	rate float64
	factors
	// below and above are the sums of the hazards before it and with it.
	below, above float64
	sure         float64 // as in the pool, but 0 unless its events are quick
	from, to     uint8
}

func (e *Exact) findShifts() {
	for _, event := range e.pools {
		shift := func(state uint8) (by float64) {
			if state == event.to {
				by++
			}
			if state == event.from {
				by--
			}
			return by
		}
		for _, p := range e.pools {
			f := factors{agents: shift(p.from)}
			if p.kind == contact {
				f.sources = shift(p.counted)
			}
			e.lone.shifts = append(e.lone.shifts, f)
		}
	}
}

func (e *Exact) findTerms() {
	l, counts, total := &e.lone, e.table.Row(0), 0.0
	if l.terms == nil {
		l.terms = make([]term, len(e.pools))
		e.findShifts()
	}
	for i := range e.pools {
		p, t := &e.pools[i], &l.terms[i]
		if *t = (term{rate: e.rateOf(p, 0), factors: factors{1, 1}, from: p.from, to: p.to}); t.rate == unknown {
			t.rate = 0
		}
		if p.kind != birth {
			t.agents = float64(counts[p.from])
		}
		if p.kind == contact {
			t.rate = t.rate * p.contacts.ByTarget.At(0, 0) / float64(max(e.w.Agents.Sizes()[0], 1))
			if t.sources = float64(counts[p.counted]); p.from == p.counted { // nobody is their own contact
				t.sources--
			}
		}
		if p.quick && !e.counts.HasMarks(int(p.from)) && !e.awaitsRate(p.to) {
			t.sure = p.sure
		}
		total = t.layAfter(total)
	}
	if e.starts[len(e.pools)] = total; !(total <= 1e300) {
		e.w.Clock.Fail("", errTooFast)
	}
}

var errTooFast = errors.New("the agents' rates add up to more than 1e300; make them smaller")

// awaitsRate reports whether a rule out of a state has had nobody to find its rate for.
func (e *Exact) awaitsRate(state uint8) bool {
	for _, pools := range [...][]*pool{e.counting[model.Index(state)], e.reaching[model.Index(state)]} {
		for _, p := range pools {
			if p.from == state && e.rateOf(p, 0) == unknown {
				return true
			}
		}
	}
	return false
}

// layAfter puts a hazard after the sum of others, and returns the new sum.
func (t *term) layAfter(sum float64) float64 {
	t.below, t.above = sum, sum+float64(t.rate*t.agents*t.sources)
	return t.above
}

func (e *Exact) fireAlone(horizon float64, allowed int64) process.Turn {
	allowed = min(allowed, mostAtOnce)
	left, draws, now, next := allowed, 0, e.next.Next, e.next.Next
	for ; next < horizon && left > 0 && draws < mostAtOnce && e.w.Clock.Err() == nil; draws++ {
		before := e.w.Agents.Events()
		quiet, most := min(horizon, math.Nextafter(e.w.Agents.QuietUntil(), math.Inf(1))), left-1
		if terms := e.lone.terms; len(terms) == 2 && terms[0].sure == 1 && terms[1].sure == 1 {
			next, most = e.runPair(next, quiet, most)
		}
		i, height, at := e.runQuickly(next, quiet, horizon, most)
		if made := e.w.Agents.Events() - before; made > 0 {
			e.w.Agents.UpdateLoneGroup()
			left, draws, now = left-made, draws+int(made), e.w.Agents.LastChange()
		}
		if next = at; i < 0 {
			break
		}
		now = at
		if p := &e.pools[i]; p.rule.Bounded == nil || height < p.sure || e.survivesThinning(p, 0, height, now) {
			left--
			horizon = e.carryOut(p, 0, now, horizon)
			e.findTerms()
		}
		next = now + e.random.Exp()/e.total()
	}
	return e.endTurn(now, next, draws, allowed-left)
}

// runQuickly makes up to so many quick changes before a quiet time is over. It returns the time of the next event and,
// unless that is past the horizon, its pool and its height, from 0 to 1, under that one's hazard. It calls next to nothing.
func (e *Exact) runQuickly(next, quiet, horizon float64, most int64) (pool int, height, at float64) {
	agents, terms, total := e.w.Agents, e.lone.terms, e.total()
	for ; next < horizon; most-- {
		x := e.picks.Float64() * total
		i, bits := 0, math.Float64bits(x)+1
		for j := 1; j < len(terms); j++ {
			i += int((math.Float64bits(terms[j].below) - bits) >> 63)
		}
		t := &terms[i]
		if !(x-t.below < t.sure*(t.above-t.below)) || next >= quiet || most <= 0 {
			e.starts[len(terms)] = total
			return i, (x - t.below) / (t.above - t.below), next
		}
		total = 0
		for j, shift := range e.lone.shifts[i*len(terms):][:len(terms)] {
			t := &terms[j]
			t.agents, t.sources = t.agents+shift.agents, t.sources+shift.sources
			total = t.layAfter(total)
		}
		change := agents.Transition(t.from, t.to)
		change.Count(next)
		change.MarkPeak(next)
		agents.CountEvents(1, next)
		draw := e.random.Uint64()
		wait, ok := rng.QuickExp(draw)
		if !ok {
			wait = e.random.FinishExp(draw)
		}
		next += wait / total
	}
	e.starts[len(terms)] = total
	return -1, 0, next
}
