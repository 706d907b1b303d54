package policies

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"epish/engine/internal/model"
)

// StopHolds asks the stop, unless it has seen the latest changes.
func (ps *Policies) StopHolds() bool {
	asked := ps.stopAsked
	ps.stopAsked = true
	return !asked && ps.stop.holds(ps.w, "stop")
}

// CheckStop says so if the rules alone can never make the stop hold. With
// anyStart, agents may be about to be given any first states.
func (ps *Policies) CheckStop(anyStart bool) error {
	c, m, agents := &ps.stop, ps.w.Model, ps.w.Agents
	leadsTo := func(state uint8) bool {
		return slices.ContainsFunc(m.Rules, func(r *model.Rule) bool { return r.From != state && slices.Contains(r.Outcomes(), state) })
	}
	if c.Test != nil || agents.Born() > 0 || (c.Share && leadsTo(model.Gone)) ||
		slices.ContainsFunc(m.Rules, func(r *model.Rule) bool { return r.From == model.Gone }) {
		return nil
	}
	least, most, living := 0.0, 0.0, float64(agents.Living())
	if anyStart || slices.ContainsFunc(c.states, func(state uint8) bool { return agents.Count(state) > 0 || leadsTo(state) }) {
		most = living
	}
	if len(c.states) == len(m.States) && !leadsTo(model.Gone) {
		least = living
	}
	if value := c.valueAmong(living); c.compare(least, value) || c.compare(most, value) || c.compare(min(max(math.Round(value), least), most), value) {
		return nil
	}
	value := fmt.Sprintf("%g", c.Value)
	if c.Share {
		value = fmt.Sprintf("%.12g%%", 100*c.Value)
	}
	return fmt.Errorf("its stop, %q, can never hold among these %d agents; correct that, or give it a tmax or max_events",
		strings.Join(c.States, " + ")+" "+c.Op+" "+value, agents.Living())
}
