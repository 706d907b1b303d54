// Package observe says what a column of data sees of a simulation, and with what noise.
package observe

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"epish/engine"
)

// Observation is the model of one column.
type Observation struct {
	Column string
	// The truth is the sum, over States, of their counts or, with New, of the entries since the row before.
	States []string
	New    bool
	// Group, unless empty, narrows it to a group or a stratum.
	Group string
	Noise Noise
	// Reporting and Spread are as in Reading. Each is a Number, a Name or a Curve.
	Reporting, Spread engine.Quantity
}

// Ceiling returns the most that an observed value's log density can be, whatever the truth and the parameters.
func (o *Observation) Ceiling(observed float64) float64 {
	sd, isKnown := o.Spread.(engine.Number)
	switch {
	case o.Noise == Binomial:
		return 0
	case o.Noise.OfCounts(): // a negative binomial is a mixture of Poissons
		return Poisson.LogDensity(observed, Reading{Truth: 1, Reporting: observed})
	case o.Noise == Normal && isKnown:
		return Normal.LogDensity(0, Reading{Spread: float64(sd)})
	}
	return math.Inf(1)
}

// Tracked is a particle's latest Reading, with what the next one counts from.
type Tracked struct {
	Reading
	entries int64
}

// Reader reads the particles that one Sim runs.
type Reader struct {
	// formulas has two for each observation, once it is needed.
	formulas []engine.Formula
}

// Read fills in a reading for each observation, from a simulation that has come to a time or has ended
// before it. The readings must be the particle's from the row before, or zero at the start.
func (r *Reader) Read(sim *engine.Sim, time float64, observations []Observation, readings []Tracked) error {
	for i := range observations {
		if err := r.read(sim, time, i, &observations[i], &readings[i]); err != nil {
			return fmt.Errorf("observe.%s: %w", observations[i].Column, err)
		}
	}
	return nil
}

func (r *Reader) read(sim *engine.Sim, time float64, i int, o *Observation, reading *Tracked) error {
	var counts, entries int64
	for _, state := range o.States {
		count, entered, err := sim.Tally(state, o.Group)
		if counts, entries = counts+count, entries+entered; err != nil {
			return err
		}
	}
	if reading.Truth = counts; o.New {
		reading.Truth, reading.entries = entries-reading.entries, entries
	}
	var errReporting, errSpread error
	reading.Reporting, errReporting = r.value(sim, time, 2*i, o.Reporting, o.Group)
	reading.Spread, errSpread = r.value(sim, time, 2*i+1, o.Spread, o.Group)
	return cmp.Or(errReporting, errSpread, o.Noise.check(reading.Reading))
}

// value lets a group's attribute override a parameter, as it does in a rule.
func (r *Reader) value(sim *engine.Sim, time float64, place int, q engine.Quantity, groupName string) (_ float64, err error) {
	if number, ok := q.(engine.Number); ok {
		return float64(number), nil
	}
	if place >= len(r.formulas) {
		r.formulas = slices.Grow(r.formulas, place+1)[:place+1]
		if r.formulas[place], err = sim.Formula(q); err != nil {
			return 0, err
		}
	}
	group := engine.NoGroup
	if groups, ok := sim.Space().(engine.Groups); ok && groupName != "" {
		if number, err := groups.Find(groupName); err == nil {
			group = number
		}
	}
	return r.formulas[place].At(group, time)
}
