package exact

import (
	"math"

	"epish/engine/internal/headcount"
	"epish/engine/internal/model"
	"epish/engine/internal/population"
	"epish/engine/internal/process"
	"epish/internal/base/rng"
)

const mostAtOnce = 1 << 15

// Fire goes on until something else needs attention. The same numbers are drawn however often it does.
// The last change that is allowed is never a quick one, as it may be the one that ends the replicate.
func (e *Exact) Fire(limits process.Limits) process.Turn {
	allowed := max(min(e.leeway(), limits.Events-e.w.Agents.Events()), 1)
	if e.isLone() {
		return e.fireAlone(limits.Horizon, allowed)
	}
	left, draws, now, next := allowed, 0, e.next.Next, e.next.Next
	counts, states, large := e.table.Counts, len(e.w.Model.States), len(e.table.Counts) > 4000
	for e.pickAhead(); next < limits.Horizon && left > 0 && draws < mostAtOnce; draws++ {
		if now = next; large && draws%ahead == ahead/4 {
			e.fetchAhead()
		}
		p, x := e.upcoming.pool, e.upcoming.at
		e.picks.Uint64()
		e.pickAhead()
		if ticket := int(x); ticket < len(p.tickets) {
			holder := p.tickets[ticket]
			h, hazard := &p.holdings[holder], 1.0
			if p.kind != birth {
				hazard = float64(counts[int(holder)*states+int(p.counted)])
			}
			hazard *= h.each
			group, height, real := holder, (x-float64(ticket))*h.tickets*p.worth, hazard
			if height < hazard && p.kind == contact {
				group, height, real = e.reach(p, holder, height/hazard)
			}
			switch {
			case height < real*p.sure || (height < real && e.survivesThinning(p, group, height/real, now)):
				if p.loses && hazard-h.each <= (h.tickets-1)*p.worth {
					e.discard(p, ticket)
				}
				if left--; left == 0 || !p.quick || !e.changeQuickly(p.from, p.to, group, now) {
					limits.Horizon = e.carryOut(p, group, now, limits.Horizon)
				}
			case !(height < real):
				e.blank(p, ticket)
			}
			if e.w.Clock.Err() != nil {
				break
			}
		}
		draw := e.random.Uint64()
		wait, ok := rng.QuickExp(draw)
		if !ok {
			wait = e.random.FinishExp(draw)
		}
		next = now + float64(wait*e.meanWait)
	}
	return e.endTurn(now, next, draws, allowed-left)
}

// pick returns the pool at some point of all their room, and how many tickets into it that is.
func (e *Exact) pick(x float64) (*pool, float64) {
	i := passed(e.starts[1:len(e.pools)], x)
	return &e.pools[i], (x - e.starts[i]) * e.pools[i].perWorth
}

// pickAhead finds the next pick without using it up, so that the branches that depend on it are settled early.
func (e *Exact) pickAhead() {
	picks := e.picks
	e.upcoming.pool, e.upcoming.at = e.pick(picks.Float64() * e.total())
}

func (e *Exact) endTurn(now, next float64, draws int, changes int64) process.Turn {
	w, instant := e.w, now == e.next.Next
	if e.next = (process.Poisson{Next: next, Rate: e.total()}); e.total() == 0 {
		e.next = process.Idle
	}
	if w.Clock.MoveTo(now); changes > 0 {
		w.Agents.Recounted.Send()
	}
	if w.CountIdle(draws); instant && changes > 0 {
		w.CountActs("", int(changes))
	}
	if draws > mostAtOnce/16 {
		return process.Long
	}
	return process.Brief
}

// passed counts the rising sums, all 0 or more, that are at most x, with no branch to mispredict.
func passed(sums []float64, x float64) (n int) {
	bits := math.Float64bits(x) + 1
	for _, sum := range sums {
		n += int((math.Float64bits(sum) - bits) >> 63)
	}
	return n
}

// find returns the item, of any number with some running sums, that holds x.
func find(sums []float64, x float64) int {
	first, count := 0, len(sums)
	for bits := math.Float64bits(x) + 1; count > 1; count -= count / 2 {
		first += count / 2 & -int((math.Float64bits(sums[first+count/2-1])-bits)>>63)
	}
	return first
}

// reach picks the group at some point, from 0 to 1, of a source's contacts. It is an event if the height is below the real risk.
func (e *Exact) reach(p *pool, source int32, x float64) (group int32, height, real float64) {
	m := p.contacts.BySource
	first := m.Starts[source]
	sums := p.reaches[first:m.Starts[source+1]]
	height = x * sums[len(sums)-1]
	i := find(sums, height)
	below := float64(min(i, 1)) * sums[max(i-1, 0)]
	entry := first + int32(i)
	group, height = m.Columns[entry], height-below
	if real = m.Values[entry] * e.risk(p, group, source); height >= real {
		e.missed(p, source, entry, sums[i]-below)
	}
	return group, height, real
}

// survivesThinning is given a height, from 0 to 1, under the bound on a group's rate.
func (e *Exact) survivesThinning(p *pool, group int32, height, now float64) bool {
	e.w.Clock.MoveTo(now)
	return height*e.rateOf(p, group) < e.w.RateNow(p.rule, group)
}

// changeQuickly reports false, having done nothing, if a change needs more than the counts and the tickets changed.
func (e *Exact) changeQuickly(from, to uint8, group int32, now float64) bool {
	agents, row := e.w.Agents, e.table.Cell(group, 0)
	if (e.table.Counts[row+int(from)] == 1 && e.w.TravelMayEnd()) || e.counts.HasMarks(row+int(from)) || !agents.ReadyToChange(now) {
		return false
	}
	count := float64(e.table.Counts[row+int(to)] + 1)
	for _, p := range e.reaching[model.Index(to)] {
		if t := &p.targets[group]; count*t.rate > t.ceiling {
			return false
		}
	}
	pools, short := e.counting[model.Index(to)], false
	for _, p := range pools {
		if h := &p.holdings[group]; count*h.each > h.tickets*p.worth {
			if short = true; h.each == unknown {
				return false
			}
		}
	}
	agents.CarryUnannounced(row, from, to)
	if agents.CountUnannounced(from, to, now); short {
		for _, p := range pools {
			e.cover(p, group, count*p.holdings[group].each)
		}
	}
	return true
}

// carryOut makes any change, and brings the tickets up to date. It returns the turn's horizon,
// which a delay that has just begun may bring nearer, as may the end of all that travel matters to.
func (e *Exact) carryOut(p *pool, group int32, now, horizon float64) float64 {
	w := e.w
	if w.Clock.MoveTo(now); p.kind == travel {
		m := w.Contacts.Groups.Travel()
		sums := p.destinations[m.Starts[group]:m.Starts[group+1]]
		to := m.Columns[int(m.Starts[group])+find(sums, e.random.Float64()*sums[len(sums)-1])]
		e.counts.Send(population.Between(group, to, p.from, 1), &w.Streams.Dynamics)
	} else {
		if p.kind == birth && !e.isLone() && e.counts.NewbornsOf(p.rule) == headcount.AllGroups {
			group = w.Agents.DrawGroup(&e.random)
		}
		if to := w.DrawOutcome(p.rule, group); to != p.from {
			e.counts.SendByRule(p.rule, group, to, 1, &w.Streams.Dynamics)
		}
	}
	e.counts.Deliver()
	w.Agents.MarkPeaks()
	if e.catchUp(); p.kind != travel && w.TravelMayEnd() && (len(e.functions) > 0 || (p.from != model.Gone && w.Agents.Count(p.from) == 0)) {
		return now
	}
	return process.Earlier(horizon, e.counts.NextDue())
}
