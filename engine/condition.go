package engine

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"epish/internal/base/spell"
)

// condition is a checked Condition. Its zero value never holds.
type condition struct {
	test      Test
	threshold Threshold
	states    []uint8
}

var comparisons = []string{"<", "<=", "==", "~=", ">=", ">"}

// watch checks a condition, and asks to hear of every change that bears on it.
func (s *Sim) watch(spec Condition) (c condition, err error) {
	var bearing []uint8
	switch spec := spec.(type) {
	case Test:
		c.test = spec
		bearing, _ = s.program.ends(AnyState)
	case Threshold:
		if !slices.Contains(comparisons, spec.Op) {
			return c, spell.Unknown("comparison", spec.Op, comparisons)
		}
		c.threshold = spec
		if c.states, err = s.program.statesNamed(spec.States); err == nil {
			err = finite("its threshold", spec.Value)
		}
		bearing = c.states
	}
	for _, state := range bearing {
		s.watched[state], s.kernel.Watched[state] = true, true
	}
	return c, err
}

func (s *Sim) isMet(c *condition, label string) bool {
	if c.test != nil {
		outer := s.enterCallback(testStream)
		events := s.census.Events
		holds, err := c.test(s)
		s.leaveCallback(outer)
		if err == nil && s.census.Events != events {
			err = errors.New("a condition changed a state; do that in an action")
		}
		if err != nil {
			s.fail(label, err)
		}
		return holds
	}
	count := 0
	for _, state := range c.states {
		count += s.census.Count(state)
	}
	return c.compare(float64(count), c.valueAmong(float64(s.census.Living())))
}

// valueAmong returns the threshold as a count.
func (c *condition) valueAmong(living float64) float64 {
	value := c.threshold.Value
	if c.threshold.Share {
		// 7% of 100 must be 7, and not a hair more.
		if value *= living; math.Abs(value-math.Round(value)) < 1e-9 {
			return math.Round(value)
		}
	}
	return value
}

func (c *condition) compare(count, value float64) bool {
	switch c.threshold.Op {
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
	case ">":
		return count > value
	}
	return false
}

func (t Threshold) text() string {
	value := fmt.Sprintf("%g", t.Value)
	if t.Share {
		value = fmt.Sprintf("%.12g%%", 100*t.Value)
	}
	return fmt.Sprintf("%q", strings.Join(t.States, " + ")+" "+t.Op+" "+value)
}
