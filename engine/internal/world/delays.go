package world

import (
	"math"

	"epish/engine/internal/model"
	"epish/internal/base/rng"
	"epish/internal/base/ticks"
)

// DrawDelay returns a delay for the agent in a slot, with a stream's random numbers.
func (w *World) DrawDelay(q *model.Quantity, slot int32, random *rng.Source) (delay float64) {
	switch {
	case q.Func != nil:
		w.Streams.Swap(w.Streams.OfRule(q.Rule), random)
		delay = w.Quantities.Call(q, slot)
		w.Streams.Swap(w.Streams.OfRule(q.Rule), random)
	case q.Dist == nil:
		delay = w.Quantities.Value(q, slot)
	default:
		if dist := w.Quantities.Dist(q, slot); dist != nil {
			w.source = *random
			delay = dist.Draw(w.rand)
			*random = w.source
		}
	}
	return delay
}

// FirstDelay draws the delays of some rules, and returns the one that takes an agent out of its state, or
// nil. Unless it is nil, aside is given those of the rules that may leave the agent there, which then race with none.
func (w *World) FirstDelay(rules []*model.Rule, slot int32, random *rng.Source, aside func(*model.Rule, float64)) (first *model.Rule, shortest float64) {
	shortest, ties := math.Inf(1), 0
	for _, r := range rules {
		switch delay := w.DrawDelay(r.Amount, slot, random); {
		case r.MayStay && aside != nil:
			aside(r, delay)
		case first == nil || ticks.Before(delay, shortest):
			first, shortest, ties = r, delay, 1
		case !ticks.Before(shortest, delay):
			if ties++; random.IntN(ties) == 0 {
				first = r
			}
		}
	}
	return first, shortest
}
