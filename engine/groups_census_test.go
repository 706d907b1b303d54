package engine_test

import (
	"cmp"
	"maps"
	"slices"

	"epish/engine"
)

const (
	mostStates = 3
	// outside is where the newborn come from and the dead go.
	outside = -1
)

// census is the counts of up to three groups, by group and then by state. It is a state of a plan's Markov chain.
type census [3 * mostStates]int8

// stopped stands for every census at which the plan stops.
var stopped = census{-1}

func (p *plan) stops(c census) bool {
	return thresholdHolds(p.stop.(engine.Threshold), censusView{p: p, census: c}.Total)
}

// chances is a distribution of censuses.
type chances map[census]float64

// add leaves out what no test could see, which would be most of the work.
func (d chances) add(c census, chance float64) {
	if chance > 1e-11 {
		d[c] += chance
	}
}

func (d chances) each(do func(census, float64)) {
	for c, chance := range d {
		do(c, chance)
	}
}

func (d chances) sorted() []census {
	return slices.SortedFunc(maps.Keys(d), func(a, b census) int { return slices.Compare(a[:], b[:]) })
}

// then follows d by a random change, which says what each census may become.
func (d chances) then(change func(c census, add func(census, float64))) chances {
	next := chances{}
	for c, chance := range d {
		if c == stopped {
			next.add(c, chance)
		} else {
			change(c, func(c census, part float64) { next.add(c, chance*part) })
		}
	}
	return next
}

// way leads from one cell of a census to another. Each agent's hazard, or the total for births, is weight times inTime.
type way struct {
	wayKey
	weight float64
	inTime func(float64) float64
}

// wayKey is the same for ways with the same inTime.
type wayKey struct{ rule, outcome, from, to int }

func (c census) after(w way, agents int8) census {
	if w.from != outside {
		c[w.from] -= agents
	}
	if w.to != outside {
		c[w.to] += agents
	}
	return c
}

func (p *plan) cell(group int, state string) int {
	if state == "" {
		return outside
	}
	return group*mostStates + slices.Index(p.states, state)
}

func (p *plan) readingIn(group int, time float64) reading {
	if group == outside {
		return reading{time: time, names: p}
	}
	return reading{time: time, names: p, agent: &person{place: group}}
}

func (p *plan) number(name string, r reading) float64 {
	if values, ok := p.groups.Attrs[name]; ok && r.agent != nil {
		return values[r.agent.place].Number
	}
	if value, ok := p.params[name]; ok {
		return value
	}
	return p.read(p.derived[name], r)
}

// censusView is what a function reads for an agent in a group and a state.
type censusView struct {
	p *plan
	census
	group int
	state string
	time  float64
}

func (v censusView) count(group int, state string) (count int) {
	for i, name := range v.p.states {
		if state == name || state == engine.AnyState {
			count += int(v.census[group*mostStates+i])
		}
	}
	return count
}

func (v censusView) Near(state string) int {
	if v.state != "" && (state == v.state || state == engine.AnyState) {
		return v.count(v.group, state) - 1
	}
	return v.count(v.group, state)
}

func (v censusView) Total(state string) int {
	return v.count(0, state) + v.count(1, state) + v.count(2, state)
}

func (v censusView) Degree() int                        { return v.Near(engine.AnyState) }
func (v censusView) Attr(name string) engine.Value      { return v.p.groups.Attrs[name][v.group] }
func (v censusView) PlaceAttr(name string) engine.Value { return v.Attr(name) }
func (v censusView) Param(name string) float64          { return v.p.readingIn(outside, v.time).of(name) }
func (v censusView) Time() float64                      { return v.time }
func (v censusView) Value(q engine.Quantity) float64 {
	return v.p.read(q, v.p.readingIn(v.group, v.time))
}

// waysOf lists all that can happen to a census. Functions are read once, at the given time.
func (p *plan) waysOf(c census, time float64) (ways []way) {
	for group := 0; group < len(p.groups.Names) && c != stopped; group++ {
		for _, state := range append([]string{""}, p.states...) {
			v := censusView{p, c, group, state, time}
			if state != "" && v.count(group, state) == 0 {
				continue
			}
			for i, r := range p.rules {
				if r.From == state || r.From == engine.AnyState && state != "" && state != r.To {
					ways = append(ways, v.waysBy(i)...)
				}
			}
			for _, e := range p.groups.Travel {
				if e.Row == group && state != "" {
					ways = append(ways, way{wayKey{-1, 0, p.cell(group, state), p.cell(e.Column, state)}, e.Value, func(float64) float64 { return 1 }})
				}
			}
		}
	}
	return slices.DeleteFunc(ways, func(w way) bool { return w.weight == 0 })
}

func (v censusView) waysBy(rule int) (ways []way) {
	r, rate := v.p.rules[rule], v.p.rules[rule].Rate
	weight := v.multiplier(&r)
	if f, ok := rate.(formula); ok {
		weight, rate = weight*f.of(v), engine.Number(1)
	}
	at := func(q engine.Quantity, time float64) float64 {
		if f, ok := q.(formula); ok { // a branch's, which reads no count
			return f.of(v)
		}
		return v.p.read(q, v.p.readingIn(v.group, time))
	}
	for i, b := range append([]engine.Branch{{To: r.To}}, r.Branches...) {
		ways = append(ways, way{wayKey{rule, i, v.p.cell(v.group, v.state), v.p.cell(v.group, b.To)}, weight, func(time float64) float64 {
			if i > 0 {
				return at(rate, time) * at(b.Prob, time)
			}
			rest := 1.0
			for _, other := range r.Branches {
				rest -= at(other.Prob, time)
			}
			return at(rate, time) * rest
		}})
	}
	return ways
}

// multiplier is an agent's contacts with a rule's sources, or the group's share of a birth's rate.
func (v censusView) multiplier(r *planRule) (sum float64) {
	if r.From == "" {
		return v.p.shareOfBirths(r, v.group, v.count(v.group, engine.AnyState), v.Total(engine.AnyState))
	}
	if r.By == nil {
		return 1
	}
	contactsOf(v.p.groups, v.group, r.Layer, func(_ string, group int, contacts float64) {
		for _, state := range r.By {
			sources := v.count(group, state)
			if group == v.group {
				sources = v.Near(state)
			}
			sum += contacts * float64(sources) / float64(max(v.count(group, engine.AnyState), 1))
		}
	})
	return sum
}

// moveAt makes the dated moves of one time. It knows shares, entries, and counts that are alone at their time.
func (p *plan) moveAt(before census, time float64) chances {
	moves := slices.DeleteFunc(slices.Clone(p.groups.Moves), func(m engine.Move) bool { return m.Time != time })
	wayOf := func(m engine.Move, cell int) (way, bool) {
		state := p.states[cell%mostStates]
		w := way{wayKey: wayKey{from: cell, to: outside}, weight: m.Share}
		if m.To != "" {
			w.to = p.cell(p.groupNumber(m.To), state)
		}
		return w, p.groupNumber(m.From) == cell/mostStates && cmp.Or(m.State, state) == state
	}
	next := chances{before: 1}
	for cell, count := range before {
		for i := 0; i < int(count) && len(moves) > 0; i++ {
			next = next.then(func(c census, add func(census, float64)) {
				stays := 1.0
				for _, m := range moves {
					if w, applies := wayOf(m, cell); applies {
						add(c.after(w, 1), w.weight)
						stays -= w.weight
					}
				}
				add(c, stays)
			})
		}
	}
	for _, m := range moves {
		for range m.Count {
			next = next.then(func(c census, add func(census, float64)) {
				if m.From == "" {
					c[p.cell(p.groupNumber(m.To), cmp.Or(m.State, p.states[0]))]++
					add(c, 1)
					return
				}
				group := p.groupNumber(m.From)
				for _, state := range p.states {
					w, _ := wayOf(m, p.cell(group, state))
					add(c.after(w, 1), float64(c[w.from])/float64(censusView{p: p, census: c}.count(group, engine.AnyState)))
				}
			})
		}
	}
	return next
}
