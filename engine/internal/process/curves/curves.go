// Package curves keeps the values that change with time up to date. It is due at each point
// of a curve, and wherever the bound on a rate that changes continuously runs out.
package curves

import (
	"math"
	"slices"

	"epish/engine/internal/model"
	"epish/engine/internal/process"
	"epish/engine/internal/world"
)

// Curves is that process. The world's quantities keep the period that it has reached.
type Curves struct {
	process.Base
	w *world.World
}

// New returns the process, for a model that Varies.
func New(w *world.World) *Curves { return &Curves{w: w} }

func (c *Curves) Phase() process.Phase  { return process.Curves }
func (c *Curves) GoesBeyondRules() bool { return false }
func (c *Curves) Next() float64         { return c.w.Quantities.Period().High }

func (c *Curves) Fire(process.Limits) process.Turn {
	c.w.Quantities.NextPeriod()
	c.w.CountIdle(100 + c.w.Agents.Slots()/4) // each agent's rate may be found again
	return process.Brief
}

func (c *Curves) Rewind() {
	if c.w.Clock.Now() < c.w.Quantities.Period().Low {
		c.w.Quantities.NextPeriod()
	}
}

// Pending speaks for the rules that cannot act now, but could once their values have changed.
func (c *Curves) Pending(effort process.Effort, _ float64) bool {
	w := c.w
	if next := c.Next(); w.Clock.IsDue(next) || (effort < process.AtTMax && math.IsInf(next, 1)) {
		return w.Clock.IsDue(next)
	}
	return slices.ContainsFunc(w.Model.Rules, func(r *model.Rule) bool {
		switch {
		case r.Timing == model.ByDelay || !w.HasAgentsFor(r) || !w.Quantities.MayRiseFromZero(r.Amount):
			return false
		case r.Moves:
			return w.MayActOnNewContacts()
		}
		return true
	})
}

func (c *Curves) Foresee(p *process.Prospects) {
	if c.Pending(process.AtTMax, p.Until) {
		p.AllowAction(nil)
	}
}
