package runlog

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// The SQL functions of our own connections. The driver finds their shapes by
// reflection, and turns a NaN result into NULL.
var (
	scalarFunctions = map[string]any{
		"sqrt":  unary("sqrt", math.Sqrt),
		"ln":    unary("ln", logarithm(math.Log)),
		"log10": unary("log10", logarithm(math.Log10)),
		"exp":   unary("exp", math.Exp),
		"floor": unary("floor", math.Floor),
		"ceil":  unary("ceil", math.Ceil),
		"pow":   power,
	}
	aggregateFunctions = map[string]any{
		"stddev":   func() *stddevOf { return &stddevOf{} },
		"median":   func() *medianOf { return &medianOf{} },
		"quantile": func() *quantileOf { return &quantileOf{} },
	}
)

// argument returns a function's argument as a number, which is NaN for NULL.
func argument(function string, value any) (float64, error) {
	number, ok := numeric(value)
	if blob, isBlob := value.([]byte); ok || isBlob && blob == nil {
		return number, nil
	}
	return 0, fmt.Errorf("%s needs a number, not %q", function, value)
}

func unary(name string, f func(float64) float64) func(any) (float64, error) {
	return func(value any) (float64, error) {
		x, err := argument(name, value)
		return f(x), err
	}
}

// logarithm makes the logarithm of zero NULL, as SQLite's own is.
func logarithm(log func(float64) float64) func(float64) float64 {
	return func(x float64) float64 {
		if x <= 0 {
			return math.NaN()
		}
		return log(x)
	}
}

func power(base, exponent any) (float64, error) {
	x, errBase := argument("pow", base)
	y, errExponent := argument("pow", exponent)
	err := errors.Join(errBase, errExponent)
	if math.IsNaN(x) || math.IsNaN(y) {
		return math.NaN(), err
	}
	return math.Pow(x, y), err
}

// stddevOf is the sample standard deviation.
type stddevOf struct{ moments Moments }

func (s *stddevOf) Step(value any) error {
	x, err := argument("stddev", value)
	s.moments.Add(x)
	return err
}

func (s *stddevOf) Done() float64 { return s.moments.Estimate().SD }

type quantileOf struct {
	values []float64
	level  float64
}

func (q *quantileOf) Step(value, level any) error {
	p, _ := numeric(level)
	if !(p >= 0 && p <= 1) || len(q.values) > 0 && p != q.level {
		return fmt.Errorf("quantile's level is %v; it must be one number from 0 to 1, such as 0.95", level)
	}
	q.level = p
	x, err := argument("a quantile", value)
	if !math.IsNaN(x) {
		q.values = append(q.values, x)
	}
	return err
}

func (q *quantileOf) Done() float64 {
	slices.Sort(q.values)
	return quantile(q.values, q.level)
}

type medianOf struct{ quantileOf }

func (m *medianOf) Step(value any) error { return m.quantileOf.Step(value, 0.5) }
