package filter

import (
	"fmt"
	"math"
	"strings"

	"epish/internal/base/cores"
	"epish/internal/fitting/observe"
)

// densities remembers some log densities, since many particles hold the same truth.
type densities []density

type density struct {
	densityKey
	value float64
}

type densityKey struct {
	observe.Reading
	pass, row, column int
}

const densitiesKept = 1024

// logDensity returns that of a row's observed values, given a particle's readings.
func (f *Filter) logDensity(w cores.Worker, row int, readings []observe.Reading, values []float64) (sum float64, err error) {
	if f.densities[w] == nil {
		f.densities[w] = make(densities, densitiesKept)
	}
	for column, reading := range readings {
		observed, noise := float64(f.model.Data.Columns[column].Values[row]), f.model.Observations[column].Noise
		if math.IsNaN(observed) {
			continue
		}
		key, kept := densityKey{reading, f.number, row, column}, &f.densities[w][(int(reading.Truth)*len(readings)+column)%densitiesKept]
		switch {
		case kept.densityKey == key && f.swarm == nil:
		case noise != observe.Function:
			*kept = density{key, noise.LogDensity(observed, reading)}
		default:
			*kept = density{densityKey: key}
			if kept.value, err = f.model.LogDensity(column, row, reading.Expected(), values); err != nil {
				return 0, err
			}
		}
		sum += kept.value
	}
	return sum, nil
}

// Mismatch words what the particles held at the row where the latest pass ended, beside what was observed.
func (f *Filter) Mismatch(row int) string {
	var parts []string
	columns := len(f.model.Observations)
	for column, o := range f.model.Observations {
		observed := float64(f.model.Data.Columns[column].Values[row])
		if math.IsNaN(observed) {
			continue
		}
		least, most := int64(math.MaxInt64), int64(0)
		for i := column; i < len(f.readings); i += columns {
			least, most = min(least, f.readings[i].Truth), max(most, f.readings[i].Truth)
		}
		truth, held := strings.Join(o.States, " + "), fmt.Sprintf("from %d to %d", least, most)
		if o.New {
			truth = "new " + truth
		}
		if least == most {
			held = fmt.Sprint(least)
		}
		parts = append(parts, fmt.Sprintf("%s is %g, and in the particles %s is %s", o.Column, observed, truth, held))
	}
	return strings.Join(parts, "; ")
}
