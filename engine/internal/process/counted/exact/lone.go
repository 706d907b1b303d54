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
	// counts is by state. That of model.Gone is always 1.
	counts *[256]float64
}

// term is a pool's hazard: its rate times the counts of two states.
type term struct {
	rate float64
	own  float64 // 1 if an agent would count itself among its sources
	// below and above are the sums of the hazards before it and with it.
	below, above     float64
	sure             float64 // as in the pool, but 0 unless its events are quick
	from, source, to uint8
}

func (e *Exact) findTerms() {
	l := &e.lone
	if l.terms == nil {
		l.terms, l.counts = make([]term, len(e.pools)), &[256]float64{model.Gone: 1}
	}
	for state, count := range e.table.Row(0) {
		l.counts[state] = float64(count)
	}
	for i := range e.pools {
		p := &e.pools[i]
		t := &l.terms[i]
		if t.rate, t.sure, t.from, t.source, t.to = e.rateOf(p, 0), 0, p.from, model.Gone, p.to; t.rate == unknown {
			t.rate = 0
		}
		if p.kind == contact {
			if t.rate, t.source = t.rate*p.contacts.ByTarget.At(0, 0)/float64(max(e.w.Agents.Sizes()[0], 1)), p.counted; p.from == p.counted {
				t.own = 1
			}
		}
		if p.quick && !e.counts.HasMarks(int(p.from)) && !e.awaitsRate(p.to) {
			t.sure = p.sure
		}
	}
	if e.starts[len(e.pools)] = sum(l.terms, l.counts); !(e.total() <= 1e300) {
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

func sum(terms []term, counts *[256]float64) (total float64) {
	for i := range terms {
		t := &terms[i]
		t.below = total
		total += float64(t.rate * counts[t.from] * (counts[t.source] - t.own))
		t.above = total
	}
	return total
}

func (e *Exact) fireAlone(horizon float64, allowed int64) process.Turn {
	allowed = min(allowed, mostAtOnce)
	left, draws, now, next := allowed, 0, e.next.Next, e.next.Next
	for ; next < horizon && left > 0 && draws < mostAtOnce && e.w.Clock.Err() == nil; draws++ {
		before := e.w.Agents.Events()
		i, height, at := e.runQuickly(next, min(horizon, math.Nextafter(e.w.Agents.QuietUntil(), math.Inf(1))), horizon, left-1)
		if made := e.w.Agents.Events() - before; made > 0 {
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
	agents, terms, counts, total := e.w.Agents, e.lone.terms, e.lone.counts, e.total()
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
		from, to := t.from, t.to
		counts[from]--
		counts[to]++
		total = sum(terms, counts)
		agents.CarryUnannounced(0, from, to)
		agents.CountUnannounced(from, to, next)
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
