// Package endless refuses or ends the replicates that would run for ever.
package endless

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"epish/engine/internal/model"
	"epish/engine/internal/process/policies"
	"epish/engine/internal/world"
)

// Guard watches one replicate.
type Guard struct {
	World     *world.World
	TMax      float64
	MaxEvents int64
	// Stop is the process that holds the scenario's stop, or nil if there is none.
	Stop *policies.Policies
	// AnyStart says that a function gives the first states.
	AnyStart bool

	checks int
}

// CheckBefore refuses a scenario that has no limit and could run for ever.
func (g *Guard) CheckBefore() error {
	if g.TMax > 0 || g.MaxEvents > 0 {
		return nil
	}
	switch why := whyEndless(g.World); {
	case why == "":
	case g.Stop == nil:
		return fmt.Errorf("the scenario could run for ever, since %s; give it a tmax, max_events or stop", why)
	case !g.World.HasActions():
		if err := g.Stop.CheckStop(g.AnyStart); err != nil {
			return fmt.Errorf("the scenario could run for ever, since %s, and %w", why, err)
		}
	}
	return nil
}

// whyEndless returns "" if the rules must come to an end.
func whyEndless(w *world.World) string {
	states := w.Model.States
	rules := slices.DeleteFunc(slices.Clone(w.Model.Rules), func(r *model.Rule) bool { return r.Moves || (w.Quantities.IsOff(r) && w.OnlyRulesAct()) })
	lasting := func(state uint8) bool {
		return !slices.ContainsFunc(rules, func(r *model.Rule) bool { return r.From == state && !r.MayStay && !r.ByContact() })
	}
	for _, r := range rules {
		switch {
		case r.From == model.Gone:
			return "agents are born"
		case model.Reachable(rules, r.From)[r.From]:
			return fmt.Sprintf("agents can return to state %q", states[r.From])
		case r.IsClock() && r.Timing != model.ByDelay && lasting(r.From) && !r.ByContact():
			return fmt.Sprintf("the clock on state %q never stops", states[r.From])
		case slices.ContainsFunc(r.By, lasting) && w.Contacts.Layout.ChangesForEver:
			return fmt.Sprintf("agents in state %q may go on missing the ones that could change them", states[r.From])
		}
	}
	return ""
}

// CheckAfter is told of some turns of the loop. It ends a replicate that outgrows
// the memory, or that has no time limit and will never end by itself.
func (g *Guard) CheckAfter(turns int, limit float64) {
	w := g.World
	w.CountIdle(turns)
	w.CheckMemoryAfter(turns)
	g.checks++
	switch idle := w.IdleTurns(); {
	case limit <= math.MaxFloat64:
	case idle > 20_000_000+1000*w.Agents.Slots():
		w.Clock.Fail("", errors.New("events or actions go on, but no agent has changed state for a very long time, so the scenario may run for ever; give it a tmax"))
	case g.MaxEvents > 0 || w.Agents.Events() <= int64(1_000_000+100*len(w.Model.States)*w.Agents.FirstSize()):
	case g.Stop == nil:
		w.Clock.Fail("", errors.New("its actions keep the scenario going, perhaps for ever; give it a tmax, max_events or stop"))
	case g.checks%256 == 0 && !g.Stop.Booked():
		if err := g.Stop.CheckStop(g.AnyStart); err != nil {
			w.Clock.Fail("", fmt.Errorf("the scenario may run for ever, since %w", err))
		}
	}
}
