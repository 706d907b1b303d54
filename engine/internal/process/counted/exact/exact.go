// Package exact runs the rates and the travel on groups event by event, at a cost that depends
// neither on their sizes nor on their number.
//
// Each rule has a pool of tickets, all of one worth, and each group holds enough of them to cover
// its hazard. Tickets come up at random, and each is an event with the chance that the hazard
// fills them. So nothing is summed, and a change touches only the hazards that it raises.
package exact

import (
	"math"
	"slices"

	"epish/engine/internal/headcount"
	"epish/engine/internal/model"
	"epish/engine/internal/population"
	"epish/engine/internal/process"
	"epish/engine/internal/streams"
	"epish/engine/internal/values"
	"epish/engine/internal/world"
	"epish/internal/base/rng"
)

// Exact is that process.
type Exact struct {
	w      *world.World
	counts *headcount.Headcount
	table  *population.Table
	// leeway returns the number of changes that can pass before a condition must be asked.
	leeway     func() int64
	plainModel bool // it has no callbacks

	pools []pool
	// starts holds the worth of the room in the pools before each, and then in all.
	starts []float64
	// By model.Index, the pools whose hazard an entry into the state raises: through the agents
	// that they count, and through those whom their contacts reach.
	counting, reaching [][]*pool
	// contacts and functions hold the pools of rules with By, and with a function as the rate.
	contacts, functions []*pool
	state
	lone     lone
	upcoming struct {
		pool *pool
		at   float64
	}
	fetched uint64 // keeps the reads that only fill the cache
}

// Draws is where the process's random numbers have come to. For one group with constant rates, nothing else lasts.
type Draws struct {
	// picks chooses the tickets and nothing else, so that it can be run ahead.
	random, picks rng.Source
	next          process.Poisson
}

type state struct {
	Draws
	meanWait float64
	outdated bool // some pool is
	// A change to or from one of these states needs more than the counts changed.
	involved model.StateSet
}

// New returns the process.
func New(w *world.World, counts *headcount.Headcount, leeway func() int64) *Exact {
	e := &Exact{w: w, counts: counts, table: &w.Agents.ByGroup, leeway: leeway, plainModel: !w.Model.HasCallbacks()}
	e.addPools()
	w.Agents.Flowed.Listen(e.flowed)
	w.Quantities.Outdated.Listen(e.outdateAll)
	w.Quantities.InputsChanged.Listen(e.outdateAll)
	w.Contacts.PlaceAttrs.Changed.Listen(e.attrChanged)
	w.Contacts.Rearranged.Listen(e.outdateAll)
	return e
}

func (e *Exact) addPools() {
	m := e.w.Model
	for _, r := range m.Rules {
		switch {
		case r.Timing != model.ByRate:
		case r.ByContact():
			for _, source := range r.By {
				e.pools = append(e.pools, pool{rule: r, kind: contact, counted: source, from: r.From, to: r.To})
			}
		case r.From == model.Gone:
			e.pools = append(e.pools, pool{rule: r, kind: birth, counted: model.Gone, from: r.From, to: r.To})
		default:
			e.pools = append(e.pools, pool{rule: r, kind: spontaneous, counted: r.From, from: r.From, to: r.To})
		}
	}
	for state := uint8(0); int(state) < len(m.States) && e.w.Contacts.HasTravel(); state++ {
		e.pools = append(e.pools, pool{kind: travel, counted: state, from: state, to: state})
	}
	e.starts = make([]float64, len(e.pools)+1)
	e.counting, e.reaching = make([][]*pool, len(m.States)+1), make([][]*pool, len(m.States)+1)
	for i := range e.pools {
		p := &e.pools[i]
		p.loses = p.kind == travel || (p.kind == spontaneous && !p.rule.MayStay)
		if p.kind != birth {
			e.counting[model.Index(p.counted)] = append(e.counting[model.Index(p.counted)], p)
		}
		if p.kind == contact {
			e.reaching[model.Index(p.from)], e.contacts = append(e.reaching[model.Index(p.from)], p), append(e.contacts, p)
			p.targetsGrow = e.w.Contacts.HasTravel() || slices.ContainsFunc(m.Rules, func(r *model.Rule) bool {
				return r.From != p.from && slices.Contains(r.Outcomes(), p.from)
			})
		}
		if p.rule != nil && p.rule.Amount.Func != nil {
			e.functions = append(e.functions, p)
		}
	}
}

func (e *Exact) Reset() error {
	for i := range e.pools {
		e.pools[i].reset(e.w.Agents.Groups())
	}
	e.state = state{}
	clear(e.starts)
	e.Reseed()
	e.outdateAll()
	return nil
}

func (e *Exact) Begin() { e.findQuick() }

func (e *Exact) Reseed() {
	e.random, e.next = e.w.Streams.For(streams.Kernel), process.Idle
	e.picks = e.random.Split(0)
}

func (e *Exact) Rewind() { e.next = process.Idle }

func (e *Exact) CopyFrom(from process.Process) {
	other := from.(*Exact)
	e.state = other.state
	copy(e.starts, other.starts)
	for i := range e.pools {
		e.pools[i].copyFrom(&other.pools[i])
	}
}

func (e *Exact) Phase() process.Phase  { return process.AtRandom }
func (e *Exact) GoesBeyondRules() bool { return false }

func (e *Exact) Next() float64 {
	if e.catchUp(); e.isLone() {
		e.findTerms()
	}
	if e.next.Next < e.w.Clock.Now() { // the clock ran on while nothing could happen
		e.next = process.Idle
	}
	e.next.Follow(e.total(), e.w.Clock.Now(), &e.random)
	return e.next.Next
}

func (e *Exact) total() float64 { return e.starts[len(e.pools)] }

func (e *Exact) isLone() bool { return e.w.Agents.Groups() == 1 }

// HasOnlyCounts reports whether there is one group, whose events rest on nothing but its counts and the parameters.
func (e *Exact) HasOnlyCounts() bool {
	for i := range e.pools {
		rule := e.pools[i].rule
		if rule == nil {
			return false
		}
		if _, constant := e.w.Quantities.Constant(rule.Amount); !constant {
			return false
		}
	}
	return e.isLone() && e.plainModel
}

// findQuick finds the pools whose events need only the counts and the tickets changed.
func (e *Exact) findQuick() {
	for i := range e.pools {
		p := &e.pools[i]
		plain := func(state uint8) bool { return state != model.Gone && !e.involved[state] && !e.counts.IsDelayed(state) }
		p.quick = p.rule != nil && p.rule.Branches == nil && plain(p.from) && plain(p.to) && !e.w.Agents.MustAnnounce(p.from, p.to)
	}
}

// addUp follows a change in any pool's room or worth.
func (e *Exact) addUp() {
	sum := 0.0
	for i := range e.pools {
		sum += float64(e.pools[i].room) * e.pools[i].worth
		e.starts[i+1] = sum
	}
	e.meanWait = 1 / sum
	e.pickAhead()
}

func (e *Exact) Pending(effort process.Effort, limit float64) bool {
	if e.isLone() {
		return e.total() > 0
	}
	travels := false
	for i := range e.pools {
		p := &e.pools[i]
		// Blanks soon clear away tickets that cannot be events, but for those of a lone agent who is its own source.
		rough := effort == process.Roughly && (p.kind != contact || p.from != p.counted)
		if len(p.tickets) == 0 || (!rough && !slices.ContainsFunc(p.tickets, func(group int32) bool { return e.canAct(p, group) })) {
			continue
		}
		if p.kind != travel {
			return true
		}
		travels = true
	}
	return travels && e.w.TravelMatters(limit)
}

func (e *Exact) Foresee(p *process.Prospects) {
	p.AllowRules(model.ByRate, func(r *model.Rule) bool { return e.w.Quantities.IsOff(r) || e.isStalled(r, p) })
}

// isStalled reports whether a rule's function gives 0 for everyone, and rests on nothing that could change.
func (e *Exact) isStalled(r *model.Rule, prospects *process.Prospects) bool {
	if r.Amount.Func == nil || r.ByContact() || e.outdated || e.w.Contacts.HasTravel() || prospects.MayChange(model.Gone) {
		return false
	}
	for state := range uint8(len(e.w.Model.States)) {
		if prospects.MayChange(state) && (state == r.From || e.reads(r, values.Near, state) || e.reads(r, values.Total, state)) {
			return false
		}
	}
	p := e.functions[slices.IndexFunc(e.functions, func(p *pool) bool { return p.rule == r })]
	for group := range int32(len(p.holdings)) {
		if e.canAct(p, group) {
			return false
		}
	}
	return true
}

var unknown = math.Inf(1)
