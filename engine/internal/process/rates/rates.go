// Package rates runs the rules with a rate, each by the fastest method that is exact
// for it: the direct kernel, a channel or the walkers' moves. Rates have no memory,
// so it can choose again at any moment, as when a policy edits the graph.
package rates

import (
	"slices"

	"epish/engine/internal/model"
	"epish/engine/internal/population"
	"epish/engine/internal/process"
	"epish/engine/internal/process/channels"
	"epish/engine/internal/process/direct"
	"epish/engine/internal/process/moves"
	"epish/engine/internal/streams"
	"epish/engine/internal/world"
)

// Rates is the process of all the rate rules. It calls its methods directly, since
// they take turns at every event.
type Rates struct {
	process.Base
	w        *world.World
	channels channels.Set
	moves    moves.Moves
	// stubs is nil unless the kernel can run contacts. It never changes.
	stubs  *direct.Stubs
	loaded []direct.Rule // a buffer
	choice
	kernel direct.Kernel
}

// choice is how the rules are shared between the methods.
type choice struct {
	// chosen is false until Next has given each rule a method, and tuned until the kernel has the present parameters.
	chosen, tuned bool
	share         kernelShare
	graphEdited   bool
	// nullDebt is the null events that the changes so far have not paid for.
	nullDebt       int
	eventsAtWindow int64
}

// kernelShare says which of the constant rates the kernel takes.
type kernelShare uint8

const (
	kernelTakesAll kernelShare = iota
	kernelTakesNoContacts
	kernelTakesNothing
)

// New returns the process.
func New(w *world.World) *Rates {
	r := &Rates{w: w}
	r.moves.Connect(w)
	r.channels.Connect(w, r.moves.Wander)
	r.channels.Regrouped.Listen(r.passChannelsNeedsToKernel)
	w.Agents.Changed.Listen(r.stateChanged)
	w.Quantities.Retuned.Listen(r.retune)
	w.Quantities.InputsChanged.Listen(r.chooseAgain)
	w.Contacts.Rearranged.Listen(r.chooseAgain)
	w.Contacts.FirstEdit.Listen(r.firstEdit)
	return r
}

func (r *Rates) Reset() error {
	contact := func(rule *model.Rule) bool { return rule.Timing == model.ByRate && rule.ByContact() }
	if graph := r.w.Contacts.Layout.Graph; r.stubs == nil && graph != nil && slices.ContainsFunc(r.w.Model.Rules, contact) {
		r.stubs = direct.NewStubs(&graph.Out)
	}
	r.choice = choice{}
	r.kernel.Reset(r.w.Agents)
	r.Reseed()
	r.chooseAgain()
	return nil
}

func (r *Rates) Reseed() {
	r.kernel.Reseed(r.w.Streams.For(streams.Kernel))
	r.channels.ForgetNextEvent()
	r.moves.Reseed()
}

func (r *Rates) CopyFrom(from process.Process) {
	other := from.(*Rates)
	r.stubs, r.choice = other.stubs, other.choice
	r.kernel.CopyFrom(&other.kernel, r.w.Agents)
	r.channels.CopyFrom(&other.channels)
	r.moves.CopyFrom(&other.moves)
}

// MoveWalker moves a walker to any other place, where it has an encounter.
func (r *Rates) MoveWalker(slot, place int32) { r.moves.MoveTo(slot, place) }

func (r *Rates) stateChanged(c population.Change) {
	if r.moves.Changed(c.Slot, c.To); r.chosen {
		r.kernel.Changed(c.Slot, c.From, c.To)
		if r.channels.Len() > 0 {
			r.channels.Changed(c.Slot, c.From, c.To)
		}
	}
}

func (r *Rates) retune() {
	r.tuned = false
	r.w.Clock.Interrupt()
}

// firstEdit takes the contacts from the kernel, which reads only the shared graph.
func (r *Rates) firstEdit() {
	if r.graphEdited = true; r.stubs != nil {
		r.chooseAgain()
	}
}

func (r *Rates) Phase() process.Phase  { return process.AtRandom }
func (r *Rates) GoesBeyondRules() bool { return false }

func (r *Rates) Next() float64 {
	if !r.chosen || !r.tuned {
		r.chooseMethods()
	}
	if now := r.w.Clock.Now(); r.moves.Next() < now || r.channels.Next() < now { // the clock ran on while no state could change
		r.moves.ForgetNextMove()
		r.channels.ForgetNextEvent()
	}
	r.channels.Schedule()
	r.kernel.Schedule(r.w.Clock.Now())
	if r.w.Contacts.Walkable != nil {
		r.moves.Schedule()
	}
	return process.Earlier(r.kernel.Next(), process.Earlier(r.channels.Next(), r.moves.Next()))
}

// Fire lets the methods take turns until something else needs attention.
func (r *Rates) Fire(limits process.Limits) process.Turn {
	const mostTurns = 64
	w, interruptions := r.w, r.w.Clock.Interruptions()
	for turns := range mostTurns {
		switch kernel, channel, move := r.kernel.Next(), r.channels.Next(), r.moves.Next(); {
		case kernel < move && kernel < channel && kernel < limits.Horizon:
			if r.runKernel(process.Earlier(limits.Horizon, process.Earlier(channel, move)), limits.Events) {
				return process.Long
			}
		case move < channel && move < limits.Horizon:
			r.moves.Fire(process.Earlier(limits.Horizon, process.Earlier(channel, kernel)))
		case channel < limits.Horizon:
			r.channels.Fire()
		default:
			return r.endTurn(turns)
		}
		if w.Clock.Interruptions() != interruptions || w.Agents.Events() >= limits.Events {
			return r.endTurn(turns)
		}
		w.Agents.MarkPeaks()
		r.kernel.Schedule(w.Clock.Now())
		if r.channels.Len() > 0 { // their functions are callbacks
			if r.channels.Schedule(); w.Clock.Interruptions() != interruptions {
				return r.endTurn(turns)
			}
		}
		if r.kernel.Idle() && !r.channels.ChangeStates() {
			return r.endTurn(turns)
		}
	}
	return process.Long
}

func (r *Rates) endTurn(turns int) process.Turn {
	r.w.CountIdle(turns)
	return process.Brief
}

// runKernel reports whether it may have taken long.
func (r *Rates) runKernel(horizon float64, eventLimit int64) bool {
	const mostAtOnce = 1 << 16
	w, before := r.w, r.w.Agents.Events()
	switch pause, event := r.kernel.Run(direct.Limits{Horizon: horizon, Events: min(eventLimit-1, before+mostAtOnce)}); pause {
	case direct.Proposed:
		w.Clock.MoveTo(r.kernel.Next())
		w.Fire(w.Model.Rules[event.Rule], event.Slot, event.Source)
	case direct.WindowEnded:
		w.Clock.MoveTo(r.kernel.Next())
		r.leaveKernelIfWasteful()
	case direct.Reached:
		if w.Agents.Events() > before {
			w.Clock.MoveTo(w.Agents.LastChange())
		}
	}
	return w.Agents.Events()-before > mostAtOnce/16
}

func (r *Rates) Pending(effort process.Effort, _ float64) bool {
	switch {
	case effort < process.AtTMax:
		return !r.kernel.Idle() || r.channels.ChangeStates() || r.movesMayMatter()
	case effort == process.AtTMax:
		return r.kernel.HasExit() || r.movesMayMatter()
	case !r.kernel.Idle(): // its events may all be null, and a channel's total says so
		r.share = max(r.share, kernelTakesNoContacts)
		r.chooseAgain()
		r.Next()
	}
	return r.channels.ChangeStates()
}

func (r *Rates) movesMayMatter() bool {
	return r.w.Contacts.Walkable != nil && r.moves.Rate()+r.channels.Rate() > 0 && r.w.MayActOnNewContacts()
}

func (r *Rates) Foresee(p *process.Prospects) {
	p.AllowRules(model.ByProb, r.w.Quantities.IsOff) // the walkers' encounters
	p.AllowRules(model.ByRate, func(rule *model.Rule) (stalled bool) {
		if r.w.Quantities.IsOff(rule) {
			return true
		}
		// A stop may be there to keep a function from a state in which it fails.
		if !r.w.Clock.Try(func() { stalled = r.channels.IsStalled(rule, p) }) {
			r.chooseAgain()
			return false
		}
		return stalled
	})
}
