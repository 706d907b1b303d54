// Package filter is the bootstrap particle filter (Gordon, Salmond and Smith, 1993), whose
// particles are whole simulations. Each one's random numbers follow from the seed and from its
// place, so the result is the same on any number of workers, and any particle can be retraced.
package filter

import (
	"context"
	"fmt"
	"math"
	"strings"

	"epish/engine"
	"epish/internal/base/cores"
	"epish/internal/fitting/fit"
	"epish/internal/fitting/observe"
)

// Model joins a scenario to data. It never changes.
type Model struct {
	Data fit.Data
	// Observations go by the data's columns.
	Observations []observe.Observation
	// Params names those that are fitted. Every list of values follows it.
	Params []string
	// Adjustable says that the values are only the model's parameters, so that each particle
	// may have its own. Otherwise they make the scenario.
	Adjustable   bool
	NewParticles func() Particles
	// Note tells the user something, once.
	Note func(string)
	// LogDensity is for the columns whose noise is observe.Function.
	LogDensity func(column, row int, expected float64, values []float64) (float64, error)
}

// Particles is numbered simulations of one scenario, each with its own copy of what
// the scenario's functions capture. Different ones may be used at once, except during Prepare and Grow.
type Particles interface {
	// Prepare chooses the scenario of some values, and Grow makes at least n. Both leave them to await Start or Copy.
	Prepare(w cores.Worker, values []float64) error
	Grow(n int) error
	// Start begins particle i as a replicate. Its values are those last prepared, unless the model is Adjustable.
	Start(w cores.Worker, i int, seed uint64, replicate int, params map[string]float64) error
	// Copy only reads the particle that it copies from.
	Copy(w cores.Worker, from, to int)
	Advance(ctx context.Context, w cores.Worker, i int, dt float64) error
	// Sim always returns the same for one particle.
	Sim(i int) *engine.Sim
}

// Describe words some values, as in "beta = 1.5, gamma = 0.4".
func (m *Model) Describe(values []float64) string {
	texts := make([]string, len(values))
	for i, value := range values {
		texts[i] = fmt.Sprintf("%s = %.4g", m.Params[i], value)
	}
	return strings.Join(texts, ", ")
}

// Blame adds to a particle's error the values that it came with.
func (m *Model) Blame(err error, values []float64) error {
	if err == nil || len(values) == 0 {
		return err
	}
	return fmt.Errorf("%w (with %s from the priors)", err, m.Describe(values))
}

func (m *Model) ceilings() []float64 {
	sums := make([]float64, len(m.Data.Times)+1)
	for row := len(m.Data.Times) - 1; row >= 0; row-- {
		sums[row] = sums[row+1]
		for column, o := range m.Observations {
			if observed := float64(m.Data.Columns[column].Values[row]); !math.IsNaN(observed) {
				sums[row] += o.Ceiling(observed)
			}
		}
	}
	return sums
}
