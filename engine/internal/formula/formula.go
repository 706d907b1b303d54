// Package formula reads expressions and curves, and gives their values at a time or
// their bounds over a stretch of time.
package formula

import (
	"math"
	"strconv"
)

// Formula is a number, a name, an operation or a curve. It never changes.
type Formula struct {
	number float64
	name   string
	op     *operation
	args   []*Formula
	curve  *Curve
}

// Scope says what names stand for.
type Scope interface {
	// Lookup returns a name's value, which is x times the formula unless that is nil.
	// It reports false for a name that it leaves to the formula, as IsBuiltIn allows.
	Lookup(name string) (x float64, times *Formula, ok bool)
}

const timeName, piName = "t", "pi"

// IsBuiltIn reports whether a name has a meaning even if no scope gives it one.
func IsBuiltIn(name string) bool { return name == timeName || name == piName }

// Number returns a constant.
func Number(x float64) *Formula { return &Formula{number: x} }

// Name returns whatever a name stands for, be it no name that Parse could read.
func Name(name string) *Formula { return &Formula{name: name} }

// IsName reports whether the formula is one name and nothing else.
func (f *Formula) IsName(name string) bool { return f.name == name }

func (f *Formula) isNumber() bool { return f.name == "" && f.op == nil && f.curve == nil }

// At returns the value at a time. It is NaN if a name has none.
func (f *Formula) At(t float64, s Scope) float64 {
	switch {
	case f.op != nil:
		a, b := f.args[0].At(t, s), 0.0
		if len(f.args) > 1 {
			b = f.args[1].At(t, s)
		}
		return f.op.at(a, b)
	case f.curve != nil:
		return f.curve.at(t, s)
	case f.name == "":
		return f.number
	}
	switch x, times, ok := s.Lookup(f.name); {
	case times != nil:
		return x * times.At(t, s)
	case ok:
		return x
	case f.name == timeName:
		return t
	case f.name == piName:
		return math.Pi
	}
	return math.NaN()
}

// Over returns bounds on the values in a stretch of time, without the jump that a
// curve may make at its very end.
func (f *Formula) Over(times Interval, s Scope) Interval {
	switch {
	case f.op != nil:
		a, b := f.args[0].Over(times, s), Interval{}
		if len(f.args) > 1 {
			b = f.args[1].Over(times, s)
		}
		if a.Low == a.High && b.Low == b.High {
			return point(f.op.at(a.Low, b.Low))
		}
		return f.op.over(a, b).orUnbounded()
	case f.curve != nil:
		return f.curve.over(times, s)
	case f.name == "":
		return point(f.number)
	}
	switch x, factor, ok := s.Lookup(f.name); {
	case factor != nil:
		return product(point(x), factor.Over(times, s))
	case ok:
		return point(x)
	case f.name == timeName:
		return times
	case f.name == piName:
		return point(math.Pi)
	}
	return point(math.NaN())
}

func show(x float64) string { return strconv.FormatFloat(x, 'g', -1, 64) }
