package engine

import (
	"fmt"

	"epish/engine/internal/links"
)

// unknownSource stands for a source that is drawn only if someone asks for it.
const unknownSource = -2

// call is an action or a hook that has yet to run.
type call struct {
	event Event
	rule  *rule // or else a hook
	hook  int
}

// fire carries out a rule whose time has come.
func (s *Sim) fire(r *rule, slot, source int32) {
	s.countAtInstant(r.label)
	if r.bounded != nil && !s.accepts(r, slot) {
		return
	}
	if r.moves {
		s.wander(slot, s.walkers.random.Uint64())
		return
	}
	if to := s.branch(r, slot); s.err == nil {
		s.carryOut(r, slot, to, s.attribute(r, slot, source))
		s.meet()
	}
}

// accepts thins the events of a rule's max_rate down to its rate (Lewis and Shedler, 1979).
func (s *Sim) accepts(r *rule, slot int32) bool {
	bound := s.value(r.amount, slot)
	rate := s.call(r.bounded, slot, nil)
	if rate > bound*(1+1e-12) {
		s.fail(r.label, fmt.Errorf("the rate is %g, above its max_rate of %g; raise max_rate to the most that the rate can be", rate, bound))
	}
	if rate == 0 {
		s.idle += 4 // it is likelier than other idle events to be so for good
	}
	return s.dynamics.Float64()*bound < rate
}

// branch returns the state to which a rule sends an agent.
func (s *Sim) branch(r *rule, slot int32) uint8 {
	if r.branches == nil {
		return r.to
	}
	return s.drawBranch(r, slot)
}

func (s *Sim) drawBranch(r *rule, slot int32) uint8 {
	u, to, sum := s.dynamics.Float64(), r.to, 0.0
	for _, b := range r.branches {
		chance := s.value(b.prob, slot)
		if u >= sum && u < sum+chance {
			to = b.to
		}
		sum += chance
	}
	if err := checkChances("branches", sum); err != nil {
		s.fail(r.label, err)
	}
	return to
}

// attribute returns the agent through whom a rule acts. Drawing one uses a stream
// of its own, so that keeping the log changes nothing.
func (s *Sim) attribute(r *rule, slot, source int32) Agent {
	if source == unknownSource && s.wantsSource(r) {
		source = s.drawSource(r, slot)
	}
	if source < 0 {
		return Nobody
	}
	return s.agentIn(source)
}

func (s *Sim) wantsSource(r *rule) bool {
	return r.contact() && (s.scenario.Record.Events || r.action != nil || s.program.hooks != nil)
}

func (s *Sim) drawSource(r *rule, slot int32) int32 {
	if r.action != nil { // it may act again and again with no change of state
		s.attributed++
	}
	random := s.attribution.Split(uint64(s.census.Events)<<20 + uint64(slot)).Split(s.attributed)
	switch s.kind {
	case completeSpace:
		return s.drawAnywhere(r, slot, &random)
	case placesSpace:
		return s.sourceBeside(r, slot, random.IntN(s.sourcesAround(r, slot)))
	default:
	}
	var row links.Row
	s.edgesIn(slot, &row)
	source, sum := int32(noSlot), 0.0
	for i, other := range row.Ends {
		if r.isSource[s.census.State[other]] && s.carries(&row, i, s.layerOf[r.id]) {
			if sum += row.Weight(i); random.Float64()*sum < row.Weight(i) {
				source = other
			}
		}
	}
	return source
}

// carryOut makes the change that a rule has settled on, and queues its action.
func (s *Sim) carryOut(r *rule, slot int32, to uint8, source Agent) {
	action := len(s.calls)
	if r.action != nil {
		s.calls, s.unsettled = append(s.calls, call{rule: r}), true
	}
	switch r.from {
	case gone:
		if slot = s.bear(to, anyPlace); slot == noSlot {
			s.calls = s.calls[:action]
			return
		}
	case to:
	default:
		s.recorder.infections += s.program.infections.sideBranch(r, to)
		s.change(slot, to, source)
	}
	if r.action != nil {
		s.calls[action].event = s.event(slot, r.from, to, source)
	}
}

// change moves an agent to another state and tells all that depends on it.
func (s *Sim) change(slot int32, to uint8, source Agent) {
	if s.now > s.recorder.next {
		s.recordUntilNow()
	}
	from := s.census.State[slot]
	s.census.Change(slot, to, s.now)
	s.recorder.exits.add(from, s.now)
	s.recorder.infections += s.program.infections.correction(from, to)
	s.unsettled = true
	if s.heard[from] || s.heard[to] {
		s.announce(slot, from, to, source)
	}
	if !s.unplanned {
		s.kernel.Changed(slot, from, to)
		for _, c := range s.listeners[from] {
			c.changed(slot, from, to)
		}
		for _, c := range s.listeners[to] {
			if !c.concerns(from) {
				c.changed(slot, from, to)
			}
		}
	}
	if to == gone {
		s.freeSlot(slot)
	}
}

func (s *Sim) announce(slot int32, from, to uint8, source Agent) {
	if s.walkers != nil {
		s.walkerChanged(slot, from, to)
	}
	if s.delays.used {
		s.restartDelays(slot, to)
	}
	if s.scenario.Record.Events {
		s.logEvent(s.event(slot, from, to, source))
	}
	for i := range s.program.hooks {
		if h := &s.program.hooks[i]; h.from[from] && h.to[to] {
			s.calls = append(s.calls, call{event: s.event(slot, from, to, source), hook: i})
		}
	}
}

// findHeard lists the states whose changes need announce.
func (s *Sim) findHeard() {
	p := s.program
	s.heard = stateSet{}
	s.heard[gone] = true
	for state := range p.states {
		s.heard[state] = s.walkers != nil || s.scenario.Record.Events || p.stays[state] != nil || p.attempts[state] != nil || p.infections.isMixed(state)
		for i := range p.hooks {
			s.heard[state] = s.heard[state] || p.hooks[i].to[state]
		}
	}
	for _, r := range p.rules { // a new target resumes the attempts in a crowd
		s.heard[r.from] = s.heard[r.from] || (s.meetsAll && r.timing == byDelay)
	}
}

func (s *Sim) event(slot int32, from, to uint8, source Agent) Event {
	return Event{s.now, s.agentIn(slot), source, stateNumber(from), stateNumber(to), s.placeOf(slot)}
}

func stateNumber(state uint8) int16 {
	if state == gone {
		return -1
	}
	return int16(state)
}

// settle runs what the latest changes have set off, and then looks at the result.
func (s *Sim) settle() {
	s.census.MarkPeaks(s.now)
	for len(s.calls) > 0 && s.err == nil {
		calls := len(s.calls)
		for i := 0; i < calls && s.err == nil; i++ {
			s.runCall(s.calls[i])
			s.census.MarkPeaks(s.now)
		}
		s.calls = s.calls[:copy(s.calls, s.calls[calls:])]
	}
	if len(s.delays.entered) > 0 {
		s.drawDelays()
	}
	if len(s.policies.waiting) > 0 {
		s.checkConditions()
	}
	s.unsettled, s.stopUnasked = false, s.scenario.Stop != nil
}

func (s *Sim) runCall(c call) {
	var action func(*Sim, Event) error
	var label string
	var stream int
	if c.rule != nil {
		if c.rule.isClock() && !s.Alive(c.event.Agent) {
			return
		}
		action, label, stream = c.rule.action, c.rule.label, ruleStreams+c.rule.id
	} else {
		h := &s.program.hooks[c.hook]
		action, label, stream = h.action, h.label, s.hookStreams+c.hook
	}
	outer := s.enterCallback(stream)
	err := action(s, c.event)
	s.leaveCallback(outer)
	if err != nil {
		s.fail(label, err)
	}
	s.countAtInstant(label)
}
