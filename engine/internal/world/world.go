// Package world is what processes act on: a replicate's agents in their space, with
// its time, parameters and random numbers. A process decides when a rule acts and
// on whom, and the world carries it out.
package world

import (
	"cmp"
	"math/rand/v2"

	"epish/engine/internal/clock"
	"epish/engine/internal/model"
	"epish/engine/internal/notify"
	"epish/engine/internal/population"
	"epish/engine/internal/space"
	"epish/engine/internal/storage/csr"
	"epish/engine/internal/storage/reuse"
	"epish/engine/internal/streams"
	"epish/engine/internal/values"
	"epish/internal/base/rng"
)

// World joins the parts of one replicate that are not processes.
type World struct {
	Sim        model.Sim
	Model      *model.Model
	Agents     *population.Population
	Clock      clock.Clock
	Streams    streams.Streams
	Contacts   space.Contacts
	Params     values.Params
	Quantities values.Quantities

	// AfterChange is for what must follow a change at once, when all have heard of it.
	AfterChange notify.Plain
	ActionRan   notify.Plain

	options Options
	batch   batch
	calls   []call // the actions and hooks that have yet to run
	progress
	// source is what rand, and so each delay's distribution, draws from.
	source rng.Source
	rand   *rand.Rand
}

// Options says how a replicate is used.
type Options struct {
	// Live is set if the caller may change anything, at any pause.
	Live bool
	// KeepsSources is set if someone will read the sources of changes.
	KeepsSources bool
	TMax         float64
	Leaps        bool
	// ProcessesGoBeyondRules reports whether any process does.
	ProcessesGoBeyondRules func() bool
}

// New returns a world that awaits CopyFrom, or else Contacts.Check and Reset.
func New(sim model.Sim, m *model.Model, open func(space.Base) space.Space, options Options) *World {
	w := &World{Sim: sim, Model: m, options: options}
	w.Agents, w.Streams = population.New(m, &w.Clock), streams.New(&w.Clock)
	w.Contacts.Connect(space.Base{Model: m, Agents: w.Agents, Clock: &w.Clock, Streams: &w.Streams}, open)
	w.Params = values.NewParams(values.Setting{Sim: sim, Model: m, Clock: &w.Clock, Streams: &w.Streams, Agents: w.Agents, Contacts: &w.Contacts, TMax: options.TMax, Leaps: options.Leaps})
	w.Quantities.Connect(&w.Params)
	w.rand = rand.New(&w.source)
	if len(m.Hooks) > 0 {
		w.Agents.Changed.Listen(w.queueHooks)
	}
	return w
}

// Reset begins a replicate with everyone in the first state, and with other values than the model's
// for any params. The processes are reset next, and then the Space, so that they hear of what it does.
func (w *World) Reset(seed uint64, replicate int, params map[string]float64) error {
	w.Clock.Reset(replicate)
	w.Streams.Reset(streams.Root(seed, replicate), w.Model)
	if layout := &w.Contacts.Layout; layout.Groups != nil {
		w.Agents.ResetGroups(layout.Groups)
	} else {
		w.Agents.Reset(layout.Agents, layout.Nodes)
	}
	w.Contacts.Reset()
	w.batch.claims, w.progress = w.batch.claims[:0], progress{}
	return cmp.Or(w.Params.Reset(params), w.Quantities.Reset())
}

// Begin starts the history, once the agents have their first states and attributes.
func (w *World) Begin() {
	w.Params.Begin()
	w.Quantities.Begin()
	w.Agents.Begin()
	w.calls = w.calls[:0]
	for i := range w.Model.Hooks {
		for state := range uint8(len(w.Model.States)) {
			if w.Model.Hooks[i].To[state] {
				w.Agents.Watch(state)
			}
		}
	}
}

// CopyFrom makes w the same as another world of its model and space.
func (w *World) CopyFrom(other *World) {
	w.Clock, w.progress = other.Clock, other.progress
	w.batch.claims, w.calls = w.batch.claims[:0], reuse.Slice(w.calls, other.calls) // no claim outlasts its turn
	w.Agents.CopyFrom(other.Agents)
	w.Streams.CopyFrom(&other.Streams)
	w.Contacts.CopyFrom(&other.Contacts)
	w.Params.CopyFrom(&other.Params)
	w.Quantities.CopyFrom(&other.Quantities)
}

// IsLarge reports whether the agents or their edges outgrow the cache.
func (w *World) IsLarge() bool { return w.Contacts.Layout.Large || w.Agents.Slots() > 1<<16 }

// LargeGraph returns the stored graph if its rows are worth fetching ahead, or nil.
func (w *World) LargeGraph() *csr.Data {
	if !w.Contacts.Layout.Large {
		return nil
	}
	return w.Contacts.Layout.Graph
}

// MayBeReadAgain reports whether the caller may still be using the replicate,
// because it is live or a callback is running.
func (w *World) MayBeReadAgain() bool { return w.options.Live || w.Streams.InCallback() }

// Describe sets e to a change that is made now. Filling it in place spares a slow copy.
func (w *World) Describe(e *model.Event, slot int32, from, to uint8, source model.Agent) {
	e.Time, e.Agent, e.Source, e.Place = w.Clock.Now(), w.Agents.AgentIn(slot), source, w.Contacts.PlaceOf(slot)
	e.From, e.To = int16(model.Index(from))-1, int16(model.Index(to))-1
}
