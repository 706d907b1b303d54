package engine_test

import (
	"maps"
	"math"
	"math/rand/v2"
	"slices"

	"epish/engine"
)

// literal simulates a plan as the manual describes it, and shares no code with
// the engine. Before every event it lists all that could happen, from nothing.
type literal struct {
	*plan
	layout
	rand    *rand.Rand
	now     float64
	params  map[string]float64
	agents  []*person
	steps   int // taken so far
	changes int64
	// movedNow says that this instant's dated moves have been made.
	movedNow bool

	holds      []numberedHold // those in force
	holdsBegun int
	timers     []timer
	agenda     []*appointment
	running    *appointment
	owed       []func() // reactions that wait for the running one to return
	chances    []chance // kept between events only for its memory

	history
}

// history is what either simulator leaves for comparison.
type history struct {
	initial  []int
	log      []engine.Event
	measures []engine.Measure

	// Groups have no log, and are compared by these.
	strata             []engine.Stratum
	events, infections int64
	// stoppedAt is the time of an early end, or 0.
	stoppedAt float64
	// overdrawn says that a dated move asked for more agents than there were.
	overdrawn bool
}

type person struct {
	id       engine.Agent
	state    string // empty once dead
	entered  float64
	attrs    map[string]engine.Value
	undrawn  bool             // its delays wait for the reactions
	attempts map[attempt]bool // those drawn since it entered its state
	arcs     []arc            // those that arrive, on a network
	place    int
	cell     engine.Cell
	marked   bool
}

type numberedHold struct {
	*engine.Hold
	id int
}

// appointment is a policy with its progress.
type appointment struct {
	planPolicy
	turns      int
	held, over bool
}

func (a *appointment) due() float64 {
	at := a.At + float64(a.turns)*a.Every
	if a.over || a.When != nil || a.Until > 0 && at > a.Until {
		return math.Inf(1)
	}
	return at
}

func runLiterally(p *plan, r *rand.Rand) history {
	l := &literal{plan: p, rand: r, params: maps.Clone(p.params)}
	l.populate()
	l.seedCases()
	var starts []engine.Event
	for _, a := range l.agents {
		starts = append(starts, engine.Event{Agent: a.id, To: int16(slices.Index(p.states, a.state)), Place: int32(a.place)})
	}
	for _, policy := range p.policies {
		l.agenda = append(l.agenda, &appointment{planPolicy: policy})
	}
	l.settle()
	for !l.overdrawn && !l.isOver() && l.advance() {
	}
	if p.groups != nil {
		var times []float64
		for time := 0.0; time <= p.tmax; time += censusEvery {
			times = append(times, time)
		}
		l.infections += int64(l.initial[1])
		l.strata, l.events = replayStrata(p.groups.Names, len(p.states), starts, l.log, times), l.changes
		if l.isOver() {
			l.stoppedAt = l.now
		}
	}
	return l.history
}

// isOver is asked between instants.
func (l *literal) isOver() bool {
	switch {
	case l.stop == nil && l.maxEvents == 0, l.nextInstant() == l.now:
		return false
	case l.stop != nil:
		return thresholdHolds(l.stop.(engine.Threshold), l.total)
	}
	return l.changes >= l.maxEvents
}

func (l *literal) newPerson() *person {
	a := &person{id: engine.Agent(len(l.agents)), attrs: map[string]engine.Value{}, attempts: map[attempt]bool{}}
	for _, attr := range l.attrs {
		a.attrs[attr.Name] = numberValue(l.draw(attr.Dist, nil))
	}
	l.agents = append(l.agents, a)
	return a
}

func numberValue(x float64) engine.Value { return engine.Value{Kind: engine.NumberKind, Number: x} }

func (l *literal) seedCases() {
	for _, init := range l.init {
		for _, name := range init.Names {
			l.agents[numberedAgent(name)].state = init.State
		}
	}
	for _, init := range l.init {
		among := l.those(func(a *person) bool { return init.Group == "" || a.place == l.groupNumber(init.Group) })
		wanted := init.Count + int(math.Round(init.Share*float64(len(among))))
		shuffle(l.rand, among)
		for _, i := range among {
			if wanted > 0 && l.agents[i].state == "" {
				l.agents[i].state = init.State
				wanted--
			}
		}
	}
	l.initial = make([]int, len(l.states))
	for _, a := range l.agents {
		if a.state == "" {
			a.state = l.states[0]
		}
		l.initial[slices.Index(l.states, a.state)]++
	}
	for _, a := range l.agents {
		l.startTimers(a)
	}
}

// advance takes the next random event or planned instant, and reports whether there was one.
func (l *literal) advance() bool {
	total := 0.0
	l.listChances()
	for _, c := range l.chances {
		total += c.rate
	}
	random, planned := l.now+l.rand.ExpFloat64()/total, l.nextInstant()
	if min(random, planned) > l.tmax {
		return false
	}
	if planned <= random {
		l.now, l.movedNow = planned, l.movedNow && planned == l.now
		l.runInstant()
		return true
	}
	l.now = random
	l.take(pickWeighted(l.rand, l.chances, func(c chance) float64 { return c.rate }))
	l.settle()
	return true
}

func pickWeighted[T any](r *rand.Rand, items []T, weight func(T) float64) T {
	total := 0.0
	for _, item := range items {
		total += weight(item)
	}
	for {
		u := r.Float64() * total
		for _, item := range items {
			if u -= weight(item); u < 0 {
				return item
			}
		}
	}
}

func (l *literal) nextStep() float64 {
	if l.step == 0 {
		return math.Inf(1)
	}
	return float64(l.steps+1) * l.step
}

func (l *literal) nextInstant() float64 {
	next := min(l.nextStep(), l.nextContactChange(), l.nextCurveStep(), l.nextDatedMove())
	for _, t := range l.timers {
		next = min(next, t.due)
	}
	for _, a := range l.agenda {
		next = min(next, a.due())
	}
	return next
}

// runInstant runs the step and the delays on the old states, then hooks, timed contacts, dated moves and policies.
func (l *literal) runInstant() {
	proposals := l.dueDelays()
	if l.now == l.nextStep() {
		l.steps++
		proposals = append(proposals, l.stepProposals()...)
	}
	l.applyTogether(proposals)
	l.react()
	if l.now > 0 {
		l.followRecording()
	}
	l.makeDatedMoves()
	l.settle()
	for i := 0; i < len(l.agenda); i++ { //nolint:intrange // actions add to the agenda
		if a := l.agenda[i]; a.due() == l.now {
			a.turns++
			a.over = a.Every == 0
			l.keep(a)
		}
	}
}

func (l *literal) keep(a *appointment) {
	l.running = a
	a.act(l)
	l.settle()
}

// react runs the reactions that are owed, then draws the new delays.
func (l *literal) react() {
	for len(l.owed) > 0 {
		next := l.owed[0]
		l.owed = l.owed[1:]
		next()
	}
	for _, a := range l.agents {
		if a.undrawn && a.state != "" {
			l.startTimers(a)
		}
	}
}

// settle reacts, then runs any policy whose condition has come true.
func (l *literal) settle() {
	l.react()
	for _, a := range l.agenda {
		if a.When == nil || a.over {
			continue
		}
		held := a.held
		if a.held = thresholdHolds(a.When.(engine.Threshold), l.total); a.held && !held {
			a.over = !a.Repeats
			l.keep(a)
		}
	}
}

func thresholdHolds(t engine.Threshold, total func(state string) int) bool {
	count, limit := 0.0, t.Value
	for _, state := range t.States {
		count += float64(total(state))
	}
	if t.Share {
		limit *= float64(total(engine.AnyState))
	}
	switch t.Op {
	case "<":
		return count < limit
	case "<=":
		return count <= limit
	case "==":
		return count == limit
	case "~=":
		return count != limit
	case ">=":
		return count >= limit
	}
	return count > limit
}

func (a *person) in(state string) bool {
	return a.state != "" && (a.state == state || state == engine.AnyState)
}

func (l *literal) total(state string) int {
	count := 0
	for _, a := range l.agents {
		if a.in(state) {
			count++
		}
	}
	return count
}

// change is the one way that a state changes. Births come from "" and deaths go to it.
func (l *literal) change(a *person, to string, source engine.Agent) {
	from := a.state
	if from == to {
		return
	}
	l.note(a, to, source)
	a.state, a.entered, a.undrawn = to, l.now, true
	if l.changes++; to == "I" {
		l.infections++
	}
	clear(a.attempts)
	l.timers = slices.DeleteFunc(l.timers, func(t timer) bool { return t.owner == a })
	for _, h := range l.hooks {
		if hookMatches(h.from, from) && hookMatches(h.to, to) {
			l.owe(h.react, a)
		}
	}
	if to != "" {
		l.unmet = append(l.unmet, a)
	}
}

func hookMatches(pattern, state string) bool {
	return pattern == state || pattern == engine.AnyState && state != ""
}

func (l *literal) owe(react reaction, a *person) {
	if react != nil {
		l.owed = append(l.owed, func() { react(l, a.id) })
	}
}

func (l *literal) note(a *person, to string, source engine.Agent) {
	l.log = append(l.log, engine.Event{
		Time: l.now, Agent: a.id, Source: source, Place: l.placeNumber(a),
		From: int16(slices.Index(l.states, a.state)), To: int16(slices.Index(l.states, to)),
	})
}
