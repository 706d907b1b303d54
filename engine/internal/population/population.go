// Package population holds a replicate's agents: their states, counts, identities
// and attributes. Every change of state goes through it, and it tells those who listen.
//
// Agents live in numbered slots. A death frees its slot for a later birth.
package population

import (
	"math"

	"epish/engine/graph"
	"epish/engine/internal/attrs"
	"epish/engine/internal/clock"
	"epish/engine/internal/model"
	"epish/engine/internal/notify"
	"epish/engine/internal/storage/csr"
)

// NoSlot stands for no agent.
const NoSlot = -1

// Population is the agents of one replicate.
type Population struct {
	// Changed is sure to be sent only for the states that Watch names, or after
	// AnnounceAll. Moved is sent for those that WatchMoves names.
	Changed notify.Signal[Change]
	Moved   notify.Signal[Move]
	// Placed gives an agent's first state, before the history begins.
	Placed notify.Signal[Change]
	// AboutToChange comes before the first change after the time given to WarnAfter.
	AboutToChange notify.Plain
	PeaksMarked   notify.Plain
	// Among groups, Flowed stands for Changed and Moved. It is sure to be sent only after
	// AnnounceAll. Recounted follows any changes, before the loop's next turn.
	Flowed    notify.Signal[Flow]
	Recounted notify.Plain

	Attrs attrs.Table

	model *model.Model
	clock *clock.Clock
	watching
	history
	identities
	census
	groups
}

// Change is a change of state, which the population already shows.
type Change struct {
	Slot     int32
	From, To uint8
	Source   model.Agent
}

// Move says that an agent has come from another place.
type Move struct{ Slot, From int32 }

// watching is what the listeners have asked to hear of.
type watching struct {
	quietUntil                       float64
	announced, watched, movesWatched model.StateSet
}

// New returns a population that awaits Reset or CopyFrom.
func New(m *model.Model, c *clock.Clock) *Population { return &Population{model: m, clock: c} }

// Reset puts a number of agents in the first state. Unless it is nil, they stand
// on a graph's nodes, and have their names and attributes.
func (p *Population) Reset(agents int, nodes *graph.Graph) {
	p.census.reset(agents, len(p.model.States))
	p.identities.reset(agents)
	p.sizes = p.sizes[:0]
	p.watching = watching{quietUntil: math.Inf(1)}
	p.watched[model.Gone] = true
	for state := range p.model.States {
		p.announced[state] = p.model.Infections.IsMixed(state)
	}
	var columns []csr.Column
	if nodes != nil {
		if columns = csr.DataOf((*csr.Graph)(nodes)).Attrs; !nodes.Numbered() {
			p.names = Names{nodes}
		}
	}
	p.Attrs.Reset(columns, p.model.Attrs)
}

// Begin starts the history from the present states.
func (p *Population) Begin() {
	p.census.begin()
	p.ByGroup.Begin()
	p.history = history{}
}

// CopyFrom gives p the agents and the history of other. It keeps its own listeners.
func (p *Population) CopyFrom(other *Population) {
	p.watching, p.history = other.watching, other.history
	p.census.copyFrom(&other.census)
	p.identities.copyFrom(&other.identities)
	p.groups.copyFrom(&other.groups)
	p.Attrs.CopyFrom(&other.Attrs)
}

// Watch asks, for the rest of the replicate, that each change to or from a state is
// announced, and interrupts the process that made it. Births and deaths always do.
// Among groups, Recounted and the policies' leeway serve instead.
func (p *Population) Watch(state uint8) {
	if !p.Counted() {
		p.announced[state], p.watched[state] = true, true
	}
}

// AnnounceAll is for a listener that must hear of every change, but plans nothing on it.
func (p *Population) AnnounceAll() {
	for state := range p.model.States {
		p.announced[state] = true
	}
}

// WatchMoves asks for Moved at each move of an agent in a state.
func (p *Population) WatchMoves(state uint8) { p.movesWatched[state] = true }

// MustAnnounce reports whether a change between living states has a listener.
func (p *Population) MustAnnounce(from, to uint8) bool { return p.announced[from] || p.announced[to] }

// WarnAfter asks for AboutToChange. Its listener must call this again, with a later time.
func (p *Population) WarnAfter(time float64) { p.quietUntil = time }

// QuietUntil returns the last time given to WarnAfter.
func (p *Population) QuietUntil() float64 { return p.quietUntil }

// Change moves an agent to another state, now.
func (p *Population) Change(slot int32, to uint8, source model.Agent) {
	now, from := p.clock.Now(), p.state[slot]
	p.ReadyToChange(now)
	p.set(slot, to)
	p.count(from, to, 1, now)
	if p.watched[from] || p.watched[to] {
		p.clock.Interrupt()
	}
	p.Changed.Send(Change{slot, from, to, source})
	if to == model.Gone {
		p.freeSlot(slot)
	}
}

// count adds some changes to the history.
func (p *Population) count(from, to uint8, n int64, now float64) {
	p.tally(from).leave(n, now)
	p.tally(to).enter(n, now)
	p.events, p.lastChange = p.events+n, now
	p.risen |= 1 << (model.Index(to) % 64) // peaks wait for MarkPeaks, since several changes may belong to one instant
	p.noteExit(from, now)
	p.infections += n * p.model.Infections.Correction(from, to)
}

// ReadyToChange sends AboutToChange if it is due, and reports false if that failed.
func (p *Population) ReadyToChange(now float64) bool { return now <= p.quietUntil || p.warn(now) }

func (p *Population) warn(now float64) bool {
	p.clock.MoveTo(now)
	p.AboutToChange.Send()
	return now <= p.quietUntil
}

// SetUnannounced and then CountUnannounced are the fast Change, for one that has no listener
// and has its instant to itself. ReadyToChange must come first. They are two so as to be inlined.
func (p *Population) SetUnannounced(slot int32, to uint8) { p.set(slot, to) }

// CountUnannounced follows SetUnannounced.
func (c *census) CountUnannounced(from, to uint8, now float64) {
	c.tallies[from+1].leave(1, now)
	entered := &c.tallies[to+1]
	entered.enter(1, now)
	entered.markPeak(now)
	c.events++
	c.lastChange = now
}

// CountMove counts a move of an agent in a state, and reports whether Moved must be sent.
func (p *Population) CountMove(state uint8) bool {
	p.moves++
	return p.movesWatched[state]
}

// MarkPeaks notes the counts that have reached a new height.
func (p *Population) MarkPeaks() {
	if p.markPeaks(p.clock.Now()); p.Counted() {
		p.ByGroup.MarkPeaks()
	}
	p.PeaksMarked.Send()
}

// SetAttr sets an attribute of a living agent.
func (p *Population) SetAttr(a model.Agent, name string, value model.Value) error {
	slot, err := p.SlotOf(a)
	if err != nil {
		return err
	}
	return p.Attrs.Set(slot, name, value, p.model.ParamNames)
}
