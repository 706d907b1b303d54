package exact

import (
	"math"
	"sort"

	"epish/engine/internal/headcount"
	"epish/engine/internal/model"
	"epish/engine/internal/population"
	"epish/engine/internal/process"
	"epish/internal/base/rng"
)

// Fire draws tickets until something else needs attention. The same numbers are drawn however often it does.
func (e *Exact) Fire(limits process.Limits) process.Turn {
	const mostAtOnce = 1 << 15
	w, agents, states := e.w, e.w.Agents, len(e.w.Model.States)
	allowed := max(min(e.leeway(), limits.Events-agents.Events()), 1)
	left, draws, first := allowed, 0, e.next.Next
	now, next, counts, starts := first, first, e.table.Counts, e.starts
	for ; next < limits.Horizon && left > 0 && draws < mostAtOnce; draws++ {
		now = next
		x := e.random.Float64() * starts[len(starts)-1]
		i := passed(starts[1:len(starts)-1], x)
		p := &e.pools[i]
		x = (x - starts[i]) * p.perWorth
		if ticket := int(x); ticket < len(p.tickets) { // as it is but for rounding
			holder, hazard := p.tickets[ticket], 1.0
			if p.kind != birth {
				hazard = float64(counts[int(holder)*states+int(p.counted)])
			}
			h := &p.holdings[holder]
			hazard *= h.each
			group, height, real := holder, (x-float64(ticket))*h.tickets*p.worth, hazard
			if height < hazard && p.kind == contact {
				group, height, real = e.reach(p, holder)
			}
			switch {
			case height < real*p.sure || (height < real && e.survivesThinning(p, group, height/real, now)):
				if p.loses && hazard-h.each <= (h.tickets-1)*p.worth {
					p.discard(ticket, h)
					e.addUp()
				}
				// The last change is announced, as it may be the one that ends the replicate.
				if left--; left == 0 || !p.plain || !e.changeQuickly(p.from, p.to, group, now) {
					e.carryOut(p, group, now)
				}
			case !(height < real):
				e.blank(p, ticket)
				e.addUp()
			}
			if w.Clock.Err() != nil {
				break
			}
		}
		bits := e.random.Uint64()
		wait, ok := rng.QuickExp(bits)
		if !ok {
			wait = e.random.FinishExp(bits)
		}
		next = now + wait*e.meanWait
	}
	if e.next = (process.Poisson{Next: next, Rate: e.total()}); e.total() == 0 {
		e.next = process.Idle
	}
	return e.endTurn(now, now == first, draws, allowed-left)
}

func (e *Exact) endTurn(now float64, instant bool, draws int, changes int64) process.Turn {
	w := e.w
	if w.Clock.MoveTo(now); changes > 0 {
		w.Agents.Recounted.Send()
	}
	if w.CountIdle(draws); instant && changes > 0 {
		w.CountActs("", int(changes))
	}
	if draws > 1<<11 {
		return process.Long
	}
	return process.Brief
}

// passed counts the rising sums, all 0 or more, that are at most x. Among a few it has no branch to mispredict.
func passed(sums []float64, x float64) (n int) {
	if len(sums) > 24 {
		return sort.Search(len(sums), func(i int) bool { return sums[i] > x })
	}
	for _, sum := range sums {
		n += int((math.Float64bits(sum) - math.Float64bits(x) - 1) >> 63)
	}
	return n
}

// reach picks the group on which a source's contact falls. It is an event if the height is below the real risk.
func (e *Exact) reach(p *pool, source int32) (group int32, height, real float64) {
	m := p.contacts.BySource
	first := m.Starts[source]
	sums := p.reaches[first:m.Starts[source+1]]
	height = e.random.Float64() * sums[len(sums)-1]
	i, below := passed(sums[:len(sums)-1], height), 0.0
	if i > 0 {
		below = sums[i-1]
	}
	entry := first + int32(i)
	group, height = m.Columns[entry], height-below
	if real = m.Values[entry] * e.risk(p, group, source); height >= real {
		e.missed(p, source, entry, sums[i]-below)
	}
	return group, height, real
}

// survivesThinning is given a height, from 0 to 1, under the bound on a group's rate.
func (e *Exact) survivesThinning(p *pool, group int32, height, now float64) bool {
	bound := p.holdings[group].each
	if p.kind == contact {
		bound = p.targets[group].rate
	}
	e.w.Clock.MoveTo(now)
	return height*bound < e.w.RateNow(p.rule, group)
}

// changeQuickly reports false, having done nothing, if a change needs more than the counts and the tickets changed.
func (e *Exact) changeQuickly(from, to uint8, group int32, now float64) bool {
	agents, row := e.w.Agents, e.table.Cell(group, 0)
	if from == model.Gone || to == model.Gone || e.involved[from] || e.involved[to] || agents.MustAnnounce(from, to) ||
		!e.counts.AreAlike(row+int(from), from) || !e.counts.AreAlike(row+int(to), to) || !agents.ReadyToChange(now) {
		return false
	}
	count := float64(e.table.Counts[row+int(to)] + 1)
	for _, p := range e.reaching[model.Index(to)] {
		if t := &p.targets[group]; count*t.rate > t.ceiling {
			return false
		}
	}
	pools := e.counting[model.Index(to)]
	short := false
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
		e.addUp()
	}
	return true
}

// carryOut makes any change, and brings the tickets up to date.
func (e *Exact) carryOut(p *pool, group int32, now float64) {
	w := e.w
	switch w.Clock.MoveTo(now); {
	case p.kind == travel:
		m := w.Contacts.Groups.Travel()
		sums := p.destinations[m.Starts[group]:m.Starts[group+1]]
		to := m.Columns[int(m.Starts[group])+passed(sums[:len(sums)-1], e.random.Float64()*sums[len(sums)-1])]
		e.counts.Send(population.Flow{Count: 1, Group: group, ToGroup: to, From: p.from, To: p.to}, &w.Streams.Dynamics)
	default:
		if p.kind == birth && e.counts.NewbornsOf(p.rule) == headcount.AllGroups {
			group = w.Agents.DrawGroup(&e.random)
		}
		if to := w.DrawOutcome(p.rule, group); to != p.from {
			e.counts.SendByRule(p.rule, group, to, 1, &w.Streams.Dynamics)
		}
	}
	e.counts.Deliver()
	w.Agents.MarkPeaks()
	e.catchUp()
}
