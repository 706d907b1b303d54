// Package direct is the fast path: Gillespie's direct method for rules whose
// rate is the same for every agent, in constant time per event.
//
// A contact rule picks a stub of a source and does nothing unless the other end
// is in the rule's state (null events; Cota and Ferreira, 2017). Agents stand in
// one list for each state and class of degree. Events are drawn a batch at a
// time, for lists a little longer than the true ones, so that the memory which
// they need can be fetched together. Whatever falls in the padding is null too.
//
// Where fetching is no concern, a frontier of edges may do the job for less.
package direct

import (
	"math"
	"slices"

	"epish/engine/internal/model"
	"epish/engine/internal/population"
	"epish/engine/internal/storage/csr"
	"epish/internal/base/memory"
	"epish/internal/base/rng"
)

// Rule is a transition at a constant rate, for each agent in From or, with
// Contact, for each of its edges from an agent in Source.
type Rule struct {
	ID               int
	From, To, Source uint8
	Contact          bool
	// Plain rules need nothing but the change of state.
	Plain bool
	Rate  float64
}

// Kernel runs a set of Rules on a population.
type Kernel struct {
	agents *population.Population
	next   float64
	// proposing holds the states whose changes are left to the caller, beside
	// those that the population's listeners watch.
	proposing model.StateSet
	// large is set when the agents or their edges outgrow the cache, and followed
	// when others will read the edges of each agent that changes.
	large    bool
	followed *csr.Data
	fetched  uint32 // keeps the reads that only fill the cache

	stubs  *Stubs
	random rng.Source
	rules  []Rule // replaced, never changed, as are the states

	states  []state
	spans   [256]span // by state
	lists   []list
	shares  shares
	quantum float64 // the rate of one unit of weight
	nulls   int     // in this window
	batch

	// forward says that the rules suit the frontier.
	forward  bool
	frontier frontier
	buffer   []int32

	// index finds an agent in its list. It is kept only once it has been needed.
	index   []int32
	indexed bool
	picked  struct{ slot, index int32 }
}

// Window is the number of null events after which Run reports them.
const Window = 1024

// span is a state's part of Kernel.lists.
type span struct {
	first  uint16
	lists  uint8
	source bool
}

type state struct {
	exits choice
	// contacts, by the target's state, index choices; 0 is no rule.
	contacts [256]uint8
	choices  []choice
	mostRate float64 // the greatest rate of any of choices
}

// choice picks one of some rules in proportion to its rate.
type choice struct {
	rules []Rule
	rate  float64
	sure  bool // one rule takes every draw
}

// Reset begins a replicate. Reseed and Load must follow.
func (k *Kernel) Reset(agents *population.Population) { k.agents, k.nulls = agents, 0 }

// Reseed drops the events that have been drawn, and keeps the lists.
func (k *Kernel) Reseed(random rng.Source) { k.random, k.used, k.void = random, 0, true }

// Propose names the states whose changes Run must leave to its caller.
func (k *Kernel) Propose(states *model.StateSet) { k.proposing = *states }

// FetchAhead says whether the population outgrows the cache and, unless followed
// is nil, that others will read those edges of each agent that changes.
func (k *Kernel) FetchAhead(large bool, followed *csr.Data) { k.large, k.followed = large, followed }

// Next returns the time of the next event, null or not, as Schedule or Run left it.
func (k *Kernel) Next() float64 { return k.next }

// Load takes up a set of rules and lists the agents afresh. Stubs may be nil
// if no rule is a contact. It reports false if the rates are too far apart.
func (k *Kernel) Load(rules []Rule, stubs *Stubs, states int) bool {
	if stubs != k.stubs || len(k.states) != states || !slices.Equal(rules, k.rules) {
		k.layOut(rules, stubs, states)
	}
	k.frontier.on, k.picked.slot, k.void = false, -1, true
	if !k.Tune(rules) {
		return false
	}
	if k.forward && stubs.sparse {
		k.loadFrontier()
	} else {
		k.loadLists()
	}
	return true
}

func (k *Kernel) loadLists() {
	for i := range k.lists {
		k.lists[i].members = k.lists[i].members[:0]
	}
	k.frontier.on, k.indexed, k.picked.slot = false, false, -1
	for s := range uint8(len(k.states)) {
		if k.isListed(s) {
			k.buffer = k.agents.Members(s, k.buffer)
			for _, slot := range k.buffer {
				m, l := k.locate(slot, s)
				l.members = memory.Append(l.members, m)
			}
		}
	}
	k.refitAll()
}

func (k *Kernel) layOut(rules []Rule, stubs *Stubs, states int) {
	k.stubs, k.rules, k.spans, k.forward = stubs, nil, [256]span{}, false
	k.states = make([]state, states)
	for _, r := range rules {
		if r.Contact {
			k.spans[r.Source] = span{lists: uint8(len(stubs.caps)), source: true}
		} else {
			k.spans[r.From].lists = max(k.spans[r.From].lists, 1)
		}
	}
	spare := k.lists[:cap(k.lists)]
	k.lists = k.lists[:0]
	for s := range states {
		k.spans[s].first = uint16(len(k.lists))
		for range k.spans[s].lists {
			l := list{id: uint32(len(k.lists)), state: uint8(s)}
			if len(k.lists) < len(spare) {
				l.members = spare[len(k.lists)].members[:0]
			}
			k.lists = append(k.lists, l)
		}
	}
}

// Tune takes up new rates for the rules last loaded. It reports false if they
// are too far apart.
func (k *Kernel) Tune(rules []Rule) bool {
	if slices.Equal(rules, k.rules) {
		return true
	}
	k.rules = nil
	k.setChoices(rules)
	if !k.setUnits() {
		return false
	}
	k.rules = slices.Clone(rules)
	k.tuneFrontier(rules)
	k.refitAll()
	return true
}

// refitAll fits every list afresh.
func (k *Kernel) refitAll() {
	k.shares.reset(len(k.lists))
	k.void = true
	for i := range k.lists {
		l := &k.lists[i]
		if l.least, l.room = 0, 0; len(l.members) > 0 {
			k.refit(l)
		}
	}
}

func (k *Kernel) setChoices(rules []Rule) {
	k.states = make([]state, len(k.states))
	for i := range k.states {
		k.states[i] = state{choices: []choice{{}}}
	}
	for _, r := range rules {
		if r.Rate == 0 {
			continue
		}
		if !r.Contact {
			exits := &k.states[r.From].exits
			*exits = choice{append(exits.rules, r), exits.rate + r.Rate, len(exits.rules) == 0}
			continue
		}
		s := &k.states[r.Source]
		if s.contacts[r.From] == 0 {
			s.contacts[r.From], s.choices = uint8(len(s.choices)), append(s.choices, choice{})
		}
		c := &s.choices[s.contacts[r.From]]
		c.rules, c.rate = append(c.rules, r), c.rate+r.Rate
		s.mostRate = max(s.mostRate, c.rate)
	}
	for _, s := range k.states {
		for i, c := range s.choices {
			s.choices[i].sure = len(c.rules) == 1 && c.rate == s.mostRate
		}
	}
}

func (k *Kernel) bound(l *list) float64 {
	s, span := &k.states[l.state], k.spans[l.state]
	if !span.source {
		return s.exits.rate
	}
	return s.exits.rate + s.mostRate*k.stubs.caps[l.id-uint32(span.first)]
}

// With fewer than 2^31 agents, totals fit in 62 bits.
const largestUnit = 1 << 31

func (k *Kernel) setUnits() bool {
	most := 0.0
	for i := range k.lists {
		most = max(most, k.bound(&k.lists[i]))
	}
	k.quantum = most / largestUnit
	if most > 1e100 || (most > 0 && most < 1e-100) {
		return false
	}
	for i := range k.lists {
		l, s := &k.lists[i], &k.states[k.lists[i].state]
		if s.exits.rate > 0 && s.exits.rate < k.quantum {
			return false
		}
		if l.unit = 0; k.bound(l) == 0 {
			continue
		}
		l.unit = uint64(math.Ceil(k.bound(l) / k.quantum * (1 - 1e-14))) // so that rounding, and the unit of time, add no quantum
		stub := s.mostRate
		if stub == 0 {
			stub = s.exits.rate
		}
		l.scale, l.shift = float64(l.unit)*k.quantum/stub*0x1p-53, s.exits.rate/stub
		if l.scale > 0x1p-3 { // positions would overflow an integer
			return false
		}
	}
	return true
}

// Schedule sets Next, drawing anew if the lists or the rates have outgrown the batch.
func (k *Kernel) Schedule(now float64) {
	if k.frontier.on {
		if k.void {
			k.scheduleFrontier(now)
		}
		return
	}
	if k.void || k.used == len(k.candidates) {
		k.draw(now)
	}
	k.next = k.candidates[k.used].time
}

// Idle reports whether no event, not even a null one, can happen.
func (k *Kernel) Idle() bool {
	if k.frontier.on {
		return k.frontier.edgeRate()+k.frontier.exitRate == 0
	}
	return k.shares.total == 0
}

// HasExit reports whether some agent can change without a contact.
func (k *Kernel) HasExit() bool {
	for i := range k.states {
		if k.states[i].exits.rate > 0 && k.agents.Count(uint8(i)) > 0 {
			return true
		}
	}
	return false
}

// Sources returns the number of agents that spread, and roughly their edges.
func (k *Kernel) Sources() (agents, edges int) {
	for _, l := range k.lists {
		if n := len(l.members); n > 0 && k.spans[l.state].source {
			agents, edges = agents+n, edges+n*int(l.members[n/2].degree)
		}
	}
	return agents, edges
}
