package world

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"epish/engine/internal/model"
	"epish/engine/internal/population"
	"epish/engine/internal/space"
	"epish/engine/internal/values"
)

// AnySource stands for a source that is drawn only if someone asks for it.
const AnySource = -2

// Fire carries out a rule whose random time has come.
func (w *World) Fire(r *model.Rule, slot, source int32) {
	w.CountAct(r.Label)
	if r.Bounded != nil && !w.Accepts(r, slot) {
		return
	}
	if to := w.DrawOutcome(r, slot); w.Clock.Err() == nil {
		w.CarryOut(r, slot, to, source)
		w.AfterChange.Send()
	}
}

// Accepts thins the events of a Bounded rule down to its rate (Lewis and Shedler, 1979).
func (w *World) Accepts(r *model.Rule, slot int32) bool {
	bound, shared := w.Quantities.Constant(r.Amount)
	if !shared {
		bound = w.Quantities.Value(r.Amount, slot)
	}
	if r.Bounded.Func == nil {
		x := w.Streams.Dynamics.Float64() * bound
		return (shared && x < w.Quantities.Least(r.Amount, slot)) || x < w.Quantities.Value(r.Bounded, slot)
	}
	rate := w.RateNow(r, slot)
	return w.Streams.Dynamics.Float64()*bound < rate
}

// RateNow returns a rule's rate itself, and not its bound, for the agent in a slot.
func (w *World) RateNow(r *model.Rule, slot int32) float64 {
	if r.Bounded == nil || r.Bounded.Func == nil {
		return w.Quantities.Value(cmp.Or(r.Bounded, r.Amount), slot)
	}
	bound, rate := w.Quantities.Value(r.Amount, slot), w.Quantities.Call(r.Bounded, slot)
	if rate > bound*(1+1e-12) && !w.options.Leaps {
		w.Clock.Fail(r.Label, fmt.Errorf("the rate is %g, above its max_rate of %g; raise max_rate to the most that the rate can be", rate, bound))
	}
	if rate == 0 {
		w.CountIdle(4) // it is likelier than other idle events to be so for good
	}
	return rate
}

// DrawOutcome returns the state to which a rule sends an agent.
func (w *World) DrawOutcome(r *model.Rule, slot int32) uint8 {
	if r.Branches == nil {
		return r.To
	}
	return w.drawBranch(r, slot)
}

func (w *World) drawBranch(r *model.Rule, slot int32) uint8 {
	u, to, sum := w.Streams.Dynamics.Float64(), r.To, 0.0
	for _, b := range r.Branches {
		chance := w.Quantities.Value(b.Prob, slot)
		if u >= sum && u < sum+chance {
			to = b.To
		}
		sum += chance
	}
	if err := model.CheckChances("branches", sum); err != nil {
		w.Clock.Fail(r.Label, err)
	}
	return to
}

// DrawSource returns the slot through which a rule acts on an agent, or AnySource if nobody will ask.
func (w *World) DrawSource(r *model.Rule, slot int32) int32 {
	if !r.ByContact() || (!w.options.KeepsSources && r.Action == nil && w.Model.Hooks == nil) {
		return AnySource
	}
	return w.Contacts.DrawSource(r, slot, w.Streams.ForSource(r, slot, w.Agents.Events()))
}

// CarryOut makes the change that a rule has settled on, and queues its action. The
// caller sends AfterChange.
func (w *World) CarryOut(r *model.Rule, slot int32, to uint8, source int32) {
	if source == AnySource {
		source = w.DrawSource(r, slot)
	}
	by, action := model.Nobody, len(w.calls)
	if source >= 0 {
		by = w.Agents.AgentIn(source)
	}
	if r.Action != nil {
		w.calls = append(w.calls, call{})
		w.calls[action].rule = r
		w.Clock.Interrupt()
	}
	switch r.From {
	case model.Gone:
		if slot = w.addNewborn(to, space.NoPlace); slot == population.NoSlot {
			w.calls = w.calls[:action]
			return
		}
	case to:
	default:
		w.Agents.NoteOutcomes(r, to, 1)
		if w.Agents.Change(slot, to, by); to == model.Gone {
			w.Contacts.AfterDeath(slot)
		}
	}
	if r.Action != nil {
		w.Describe(&w.calls[action].event, slot, r.From, to, by)
	}
}

// SetState is a change that no rule makes. The state is model.Gone for a death.
func (w *World) SetState(a model.Agent, to uint8, source model.Agent) error {
	slot, err := w.Agents.SlotOf(a)
	if err != nil || w.Agents.State(slot) == to {
		return err
	}
	if w.Agents.Change(slot, to, source); to == model.Gone {
		w.Contacts.AfterDeath(slot)
	}
	w.AfterChange.Send()
	return w.Clock.Err()
}

// HasAgentsFor reports whether a rule has someone to act on and, if it needs them, sources.
func (w *World) HasAgentsFor(r *model.Rule) bool {
	present := func(state uint8) bool { return w.Agents.Count(state) > 0 }
	return r.From == model.Gone || (present(r.From) && (!r.ByContact() || slices.ContainsFunc(r.By, present)))
}

// MayActOnNewContacts reports whether a change of contacts could give a rule someone to act on.
func (w *World) MayActOnNewContacts() bool {
	dependsOnCompany := func(in values.Input) bool {
		return in.Kind == values.Place || in.Kind == values.PlaceAttr || (in.Kind == values.Near && w.Agents.Total(model.Filter(in.Index)) > 0)
	}
	return slices.ContainsFunc(w.Model.Rules, func(r *model.Rule) bool {
		switch {
		case r.Moves || r.From == model.Gone || !w.HasAgentsFor(r) || w.Quantities.IsOff(r):
			return false
		case r.ByContact():
			return true
		}
		return r.Timing != model.ByDelay && slices.ContainsFunc(w.Quantities.Inputs(r.Amount), dependsOnCompany)
	})
}

// TravelMatters reports whether travel between groups keeps a replicate going: always up to a
// time limit, and otherwise while it could bring agents to where a rule can act.
func (w *World) TravelMatters(limit float64) bool {
	return limit <= math.MaxFloat64 || w.MayActOnNewContacts()
}

// TravelMayEnd reports whether there is travel and no tmax, so that it stops once it no longer matters.
func (w *World) TravelMayEnd() bool { return w.options.TMax == 0 && w.Contacts.HasTravel() }
