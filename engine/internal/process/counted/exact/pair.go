package exact

import (
	"epish/engine/internal/population"
	"epish/internal/base/rng"
)

// pair runs a lone group with two rules, as in SIR and SIS. It makes the changes that runQuickly would
// from the same numbers, in two thirds of the time, since with no inner loop and no call all stays in registers.
type pair struct {
	changes           [2]population.Transition // by the kind of event
	shifts            [2][2]factors            // by the kind of event, and then by term
	rates             [2]float64
	factors           [2]factors
	picks, random     rng.Source
	last, next, quiet float64
}

// runPair goes ahead of runQuickly, where all events are quick. It returns the next one's time, and what is left of most.
func (e *Exact) runPair(next, quiet float64, most int64) (float64, int64) {
	agents, first, second, shifts := e.w.Agents, &e.lone.terms[0], &e.lone.terms[1], e.lone.shifts
	p := pair{
		changes: [2]population.Transition{agents.Transition(first.from, first.to), agents.Transition(second.from, second.to)},
		shifts:  [2][2]factors{[2]factors(shifts), [2]factors(shifts[2:])}, rates: [2]float64{first.rate, second.rate},
		factors: [2]factors{first.factors, second.factors}, picks: e.picks, random: e.random, next: next, quiet: quiet,
	}
	for p.next < quiet && most > 0 {
		made, total, draw, finished := p.run(most)
		if most -= made; !finished {
			p.next += p.random.FinishExp(draw) / total
		}
		agents.CountEvents(made, p.last)
	}
	e.picks, e.random, first.factors, second.factors = p.picks, p.random, p.factors[0], p.factors[1]
	e.starts[2] = second.layAfter(first.layAfter(0))
	return p.next, most
}

// run makes up to so many changes. It stops early at a wait whose draw must be finished.
func (p *pair) run(most int64) (made int64, total float64, draw uint64, finished bool) {
	a, b, picks, random, next := p.factors[0], p.factors[1], p.picks, p.random, p.next
	below := float64(p.rates[0] * a.agents * a.sources)
	total = below + float64(p.rates[1]*b.agents*b.sources)
	for finished = true; made < most && next < p.quiet; {
		draw, picks = picks.Next()
		kind := 0
		if rng.Unit(draw)*total >= below {
			kind = 1
		}
		p.changes[kind].Count(next)
		p.changes[kind].MarkPeak(next)
		p.last, made = next, made+1
		shift := &p.shifts[kind]
		a, b = factors{a.agents + shift[0].agents, a.sources + shift[0].sources}, factors{b.agents + shift[1].agents, b.sources + shift[1].sources}
		below = float64(p.rates[0] * a.agents * a.sources)
		total = below + float64(p.rates[1]*b.agents*b.sources)
		draw, random = random.Next()
		wait, ok := rng.QuickExp(draw)
		if !ok {
			finished = false
			break
		}
		next += wait / (total + 0) // which turns the -0 of no agents and -1 sources into 0
	}
	p.factors, p.picks, p.random, p.next = [2]factors{a, b}, picks, random, next
	return made, total + 0, draw, finished
}
