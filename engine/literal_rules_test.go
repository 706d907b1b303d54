package engine_test

import (
	"math"
	"slices"

	"epish/engine"
)

// proposal is a rule about to act on an agent, who is nil for a birth.
type proposal struct {
	rule   *planRule
	agent  *person
	source engine.Agent
}

// chance is a proposal with its hazard. With no rule it is a walker's move.
type chance struct {
	proposal
	rate float64
	// bound is what the rule's or the walker's own rate was taken to be.
	bound       float64
	destination int // of a traveller among groups
}

// timer is a delay under way. It is dropped when its owner leaves its state.
type timer struct {
	proposal
	owner *person
	layer string // of the edge that an attempt goes along
	due   float64
}

// attempt names a source's one try along an edge.
type attempt struct {
	rule   *planRule
	target *person
	layer  string
}

func (r *planRule) isClock() bool { return r.From == r.To }

func (r *planRule) appliesTo(a *person) bool {
	return a.in(r.From) && (r.isClock() || a.state != r.To)
}

// literalView is what a quantity reads for one agent.
type literalView struct {
	l     *literal
	agent *person
	layer string
}

func (v literalView) Near(state string) int {
	count := 0
	if v.l.groups != nil {
		if count = v.l.members(v.agent.place, state); v.agent.in(state) {
			count--
		}
		return count
	}
	for contact := range v.l.arriving(v.agent, v.layer) {
		if contact.from.in(state) {
			count++
		}
	}
	return count
}

func (v literalView) Degree() int                        { return v.Near(engine.AnyState) }
func (v literalView) PlaceAttr(name string) engine.Value { return v.l.placeAttrs[v.agent.place][name] }
func (v literalView) Total(state string) int             { return v.l.total(state) }
func (v literalView) Time() float64                      { return v.l.now }

func (v literalView) Param(name string) float64       { return v.l.readingFor(nil).of(name) }
func (v literalView) Value(q engine.Quantity) float64 { return v.l.evaluate(q, v.agent, v.layer) }

func (v literalView) Attr(name string) engine.Value {
	if v.l.groups != nil {
		return v.PlaceAttr(name)
	}
	return v.agent.attrs[name]
}

func (l *literal) evaluate(q engine.Quantity, a *person, layer string) float64 {
	switch q := q.(type) {
	case engine.Number:
		return float64(q)
	case engine.Name, engine.Curve:
		return l.read(q, l.readingFor(a))
	case engine.Dist:
		return l.draw(q, a)
	}
	return q.(formula).of(literalView{l, a, layer})
}

// listChances lists every hazard. A rate that varies in time is listed at its bound.
func (l *literal) listChances() {
	l.chances = l.chances[:0]
	for i := range l.rules {
		r := &l.rules[i]
		rate := r.Rate
		if r.MaxRate != nil {
			rate = r.MaxRate
		}
		if rate == nil {
			continue
		}
		if r.From == "" && l.groups != nil {
			l.listBirthsInGroups(r, rate)
		} else if r.From == "" {
			l.listChancesOf(r, nil, l.highest(rate, nil, ""))
		}
		for _, a := range l.agents {
			if r.appliesTo(a) {
				l.listChancesOf(r, a, l.highest(rate, a, r.Layer))
			}
		}
	}
	for _, a := range l.agents {
		if l.moveRate != nil && a.in(engine.AnyState) {
			bound := l.highest(l.moveRate, a, "")
			l.chances = append(l.chances, chance{proposal: proposal{agent: a}, rate: bound, bound: bound})
		}
	}
	if l.groups != nil {
		l.listTravel()
	}
}

func (l *literal) listChancesOf(r *planRule, a *person, bound float64) {
	list := func(source engine.Agent, weight float64) {
		l.chances = append(l.chances, chance{proposal: proposal{r, a, source}, rate: bound * weight, bound: bound})
	}
	switch {
	case r.By == nil:
		list(engine.Nobody, 1)
	case l.groups != nil:
		list(engine.Nobody, l.exposure(r, a))
	default:
		for contact := range l.arriving(a, r.Layer) {
			if slices.Contains(r.By, contact.from.state) {
				list(contact.from.id, contact.weight)
			}
		}
	}
}

func (l *literal) take(c chance) {
	r := c.rule
	switch {
	case r == nil && l.groups != nil:
		succeed(l.MoveTo(c.agent.id, c.destination))
	case r == nil:
		if l.happens(l.evaluate(l.moveRate, c.agent, "") / c.bound) {
			l.walk(c.agent)
		}
	case l.happens(l.evaluate(r.Rate, c.agent, r.Layer) / c.bound):
		l.apply(c.proposal, l.destination(c.proposal))
		l.meet()
	}
}

func (l *literal) happens(probability float64) bool { return l.rand.Float64() < probability }

// destination picks among a rule's branches.
func (l *literal) destination(p proposal) string {
	u := l.rand.Float64()
	for _, b := range p.rule.Branches {
		if u -= l.evaluate(b.Prob, p.agent, p.rule.Layer); u < 0 {
			return b.To
		}
	}
	return p.rule.To
}

func (l *literal) apply(p proposal, to string) {
	if p.agent == nil {
		if p.agent = l.newborn(); p.agent == nil {
			return
		}
	}
	if standIn := p.agent; l.groups != nil && standIn.state == "" {
		p.agent = l.newPerson()
		p.agent.place = standIn.place
	}
	l.owe(p.rule.react, p.agent)
	if !p.rule.isClock() {
		l.change(p.agent, to, p.source)
	}
}

// startTimers draws the delays that begin as an agent enters its state.
func (l *literal) startTimers(a *person) {
	a.undrawn = false
	for i := range l.rules {
		if r := &l.rules[i]; r.After != nil && r.By == nil && r.appliesTo(a) {
			l.timers = append(l.timers, timer{proposal{r, a, engine.Nobody}, a, "", l.now + l.evaluate(r.After, a, r.Layer)})
		}
	}
	for _, target := range l.agents {
		for _, contact := range target.arcs {
			if contact.from == a {
				l.startAttempts(contact, target)
			}
		}
	}
}

// startAttempts draws the attempts along one edge, counted from its source's entering its state.
func (l *literal) startAttempts(contact arc, target *person) {
	source := contact.from
	for i := range l.rules {
		r := &l.rules[i]
		// An edge that is removed and comes back gets no second chance.
		key := attempt{r, target, contact.layer}
		if r.After == nil || !slices.Contains(r.By, source.state) || !contact.within(r.Layer) ||
			source.undrawn || source.attempts[key] || contact.weight == 0 {
			continue
		}
		source.attempts[key] = true
		if due := source.entered + l.evaluate(r.After, source, r.Layer)/contact.weight; due > l.now {
			l.timers = append(l.timers, timer{proposal{r, target, source.id}, source, contact.layer, due})
		}
	}
}

func (l *literal) dueDelays() []proposal {
	var proposals []proposal
	for _, t := range l.timers {
		if t.due == l.now && t.rule.appliesTo(t.agent) && (t.rule.By == nil || l.joined(t.owner, t.agent, t.layer)) {
			proposals = append(proposals, t.proposal)
		}
	}
	l.timers = slices.DeleteFunc(l.timers, func(t timer) bool { return t.due == l.now })
	return proposals
}

func (l *literal) stepProposals() []proposal {
	var proposals []proposal
	for _, a := range l.agents {
		u := l.rand.Float64() // one draw for all its own rules, which exclude one another
		for i := range l.rules {
			r := &l.rules[i]
			if r.Prob == nil || !r.appliesTo(a) {
				continue
			}
			if r.By != nil {
				proposals = append(proposals, l.trials(r, a)...)
				continue
			}
			probability := l.evaluate(r.Prob, a, r.Layer)
			if 0 <= u && u < probability {
				proposals = append(proposals, proposal{r, a, engine.Nobody})
			}
			u -= probability
		}
	}
	return proposals
}

// trials returns the successes of one independent trial for each contact.
func (l *literal) trials(r *planRule, a *person) []proposal {
	var successes []proposal
	probability := l.evaluate(r.Prob, a, r.Layer)
	if l.groups != nil {
		return l.successesInGroups(r, a, probability)
	}
	for contact := range l.arriving(a, r.Layer) {
		if slices.Contains(r.By, contact.from.state) && l.happens(1-math.Pow(1-probability, contact.weight)) {
			successes = append(successes, proposal{r, a, contact.from.id})
		}
	}
	return successes
}

// applyTogether picks one of each agent's proposals, and judges all before applying any.
func (l *literal) applyTogether(proposals []proposal) {
	shuffle(l.rand, proposals)
	var winners []proposal
	var destinations []string
	for _, p := range proposals {
		if !slices.ContainsFunc(winners, func(w proposal) bool { return w.agent == p.agent }) {
			winners, destinations = append(winners, p), append(destinations, l.destination(p))
		}
	}
	for i, p := range winners {
		l.apply(p, destinations[i])
	}
	l.meet()
}

// meet holds the encounters of the walkers who have just arrived or changed state.
func (l *literal) meet() {
	for len(l.unmet) > 0 {
		a := l.unmet[0]
		l.unmet = l.unmet[1:]
		for i := range l.rules {
			if r := &l.rules[i]; r.Prob != nil && l.step == 0 {
				l.encounter(r, a)
			}
		}
	}
}

func (l *literal) encounter(r *planRule, a *person) {
	var caught []proposal
	switch {
	case r.appliesTo(a):
		if successes := l.trials(r, a); len(successes) > 0 {
			caught = append(caught, pickOne(l.rand, successes))
		}
	case slices.Contains(r.By, a.state):
		for contact := range l.arriving(a, "") {
			if other := contact.from; r.appliesTo(other) && l.happens(l.evaluate(r.Prob, other, "")) {
				caught = append(caught, proposal{r, other, a.id})
			}
		}
	}
	for _, p := range caught {
		l.apply(p, l.destination(p))
	}
}
