package policies

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"epish/engine/internal/check"
	"epish/engine/internal/model"
	"epish/engine/internal/process"
	"epish/engine/internal/streams"
	"epish/engine/internal/world"
	"epish/internal/base/spell"
)

// Condition is an engine.Threshold or an engine.Test, whose States are all that it could read.
type Condition struct {
	Test   func(model.Sim) (bool, error)
	States []string
	Op     string
	Value  float64
	Share  bool
}

// condition is a Condition with its states resolved.
type condition struct {
	*Condition
	states []uint8
}

var comparisons = []string{"<", "<=", "==", "~=", ">=", ">"}

// watch checks a condition, and asks to hear of every change that bears on it.
func (c *condition) watch(w *world.World) (err error) {
	switch {
	case c.Condition == nil:
		return nil
	case c.Test == nil && !slices.Contains(comparisons, c.Op):
		return spell.Unknown("comparison", c.Op, comparisons)
	}
	c.states, err = w.Model.StatesNamed(c.States)
	for _, state := range c.states {
		w.Agents.Watch(state)
	}
	return cmp.Or(err, check.Finite("its threshold", c.Value))
}

func (c *condition) holds(w *world.World, label string) bool {
	if c.Test != nil {
		outer, events := w.Streams.Enter(streams.Condition), w.Agents.Events()
		holds, err := c.Test(w.Sim)
		w.Streams.Leave(outer)
		if err == nil && w.Agents.Events() != events {
			err = errors.New("a condition changed a state; do that in an action")
		}
		if err != nil {
			w.Clock.Fail(label, err)
		}
		return holds
	}
	return c.compare(c.sides(w))
}

func (c *condition) sides(w *world.World) (count, value float64) {
	for _, state := range c.states {
		count += float64(w.Agents.Count(state))
	}
	return count, c.valueAmong(float64(w.Agents.Living()))
}

func (c *condition) leeway(w *world.World) int64 {
	switch {
	case c.Condition == nil:
		return math.MaxInt64
	case c.Test != nil:
		return 1
	}
	count, value := c.sides(w)
	pace := 1.0
	if c.Share { // a birth or a death moves the threshold too
		pace += math.Abs(c.Value)
	}
	return int64(min(max(math.Abs(count-value)/pace-1, 1), 1e15))
}

// valueAmong returns the threshold as a count.
func (c *Condition) valueAmong(living float64) float64 {
	value := c.Value
	if c.Share {
		// 7% of 100 must be 7, and not a hair more.
		if value *= living; math.Abs(value-math.Round(value)) < 1e-9 {
			return math.Round(value)
		}
	}
	return value
}

func (c *Condition) compare(count, value float64) bool {
	switch c.Op {
	case "<":
		return count < value
	case "<=":
		return count <= value
	case "==":
		return count == value
	case "~=":
		return count != value
	case ">=":
		return count >= value
	}
	return count > value
}

// mayChange reports whether what could happen bears on the condition.
func (c *condition) mayChange(p *process.Prospects) bool {
	if c.Test != nil {
		return p.Eventful()
	}
	return (c.Share && p.MayChange(model.Gone)) || slices.ContainsFunc(c.states, p.MayChange)
}
