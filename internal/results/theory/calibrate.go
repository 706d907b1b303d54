package theory

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"epish/engine"
)

// ParamForR0 returns the value of a parameter at which R0 is the target. R0 must only rise with it, or only fall.
func ParamForR0(ctx context.Context, scenario *engine.Scenario, name string, target float64) (float64, error) {
	if !(target > 0 && target <= math.MaxFloat64) {
		return 0, fmt.Errorf("the R0 to reach is %g; it must be a finite number above 0", target)
	}
	s, start, err := newEarlySystem(scenario)
	if err != nil {
		return 0, err
	}
	now, err := s.freeParam(name)
	if err != nil {
		return 0, err
	}
	search := search{name: name, target: target, r0: func(x float64) (float64, error) {
		if err := cmp.Or(ctx.Err(), s.sim.SetParam(name, x)); err != nil {
			return 0, err
		}
		return s.r0(ctx, start)
	}}
	x, err := search.from(now)
	return x, cmp.Or(ctx.Err(), err)
}

// freeParam returns the value of a parameter that a number can be given for.
func (s *system) freeParam(name string) (float64, error) {
	if f, err := s.formula(engine.Name(name)); err == nil && slices.Contains(f.attrs, name) {
		return 0, fmt.Errorf("%q is an attribute, which overrides any parameter of that name; multiply it by a new parameter, as in \"scale * %s\", and solve for that", name, name)
	}
	if q, ok := s.Model.Formulas[name]; ok {
		remedy := "multiply it by a new parameter and solve for that"
		if names := slices.DeleteFunc(engine.NamesIn(q), func(name string) bool { _, ok := s.Model.Params[name]; return !ok }); len(names) > 0 {
			remedy = "solve for a parameter that it rests on: " + strings.Join(names, ", ")
		}
		return 0, fmt.Errorf("the parameter %q is %v, which a number would replace; %s", name, q, remedy)
	}
	return s.sim.Param(name)
}

// search looks for the value at which R0 is a target.
type search struct {
	name   string
	target float64
	// r0 fails for a value that the model does not allow.
	r0 func(float64) (float64, error)
}

// trial is a value, and how far its R0 is above the target, as a share of that.
type trial struct{ x, excess float64 }

const (
	// Within these shares, R0 has reached the target, and two are the same but for rounding.
	reached = 1e-14
	alike   = 1e-11
)

func (s *search) try(x float64) (trial, error) {
	r0, err := s.r0(x)
	return trial{x, r0/s.target - 1}, err
}

func (s *search) r0Of(t trial) float64 { return (t.excess + 1) * s.target }

func (a trial) isLike(b trial) bool {
	return a.excess == b.excess || math.Abs(a.excess-b.excess) <= alike*(1+min(a.excess, b.excess))
}

func (s *search) from(x float64) (float64, error) {
	r0, err := s.r0(x)
	if err != nil {
		return 0, err
	}
	first := trial{x, r0/s.target - 1}
	// Most parameters multiply R0 or divide it.
	for _, guess := range []float64{x * s.target / r0, x * r0 / s.target} {
		if t, err := s.try(guess); err == nil && math.Abs(t.excess) <= reached && !t.isLike(first) {
			return guess, nil
		}
	}
	nearest, matters := first, false
	for _, direction := range []float64{1, -1} {
		last, next, err := s.walk(first, direction*cmp.Or(math.Abs(x), 1))
		if err != nil {
			return 0, err
		}
		if matters = matters || !next.isLike(first); matters && crosses(last, next) {
			return s.between(last, next)
		}
		if math.Abs(next.excess) < math.Abs(nearest.excess) {
			nearest = next
		}
	}
	switch {
	case !matters && math.IsInf(r0, 1):
		return 0, errEndless
	case !matters:
		return 0, fmt.Errorf("R0 is %.6g whatever %q is; name a parameter that bears on infection at time 0", r0, s.name)
	}
	return 0, fmt.Errorf("no value of %q gives an R0 of %g: the nearest found is %.6g, at %.6g; change another parameter", s.name, s.target, s.r0Of(nearest), nearest.x)
}

func crosses(a, b trial) bool {
	return min(a.excess, b.excess) <= reached && max(a.excess, b.excess) >= -reached
}

// walk takes ever longer steps, and shorter ones up to the end of what the model allows, until
// R0 crosses the target or turns away from it. It returns its last two trials.
func (s *search) walk(first trial, step float64) (last, next trial, err error) {
	const mostStrides, mostHalvings = 12, 60
	last, next = first, first
	for strides, halvings := 0, 0; strides < mostStrides && halvings < mostHalvings; {
		t, err := s.try(next.x + step)
		switch {
		case errors.Is(err, errTooSlow):
			return last, next, err
		case err != nil:
			step, halvings = step/2, halvings+1
			continue
		case halvings == 0:
			strides++
			step *= math.Exp2(float64(strides))
		default:
			step, halvings = step/2, halvings+1
		}
		if last, next = next, t; !next.isLike(first) && (crosses(last, next) || math.Abs(next.excess) > math.Abs(last.excess)) {
			break
		}
	}
	return last, next, nil
}

// between closes in on the target from either side, by false position with the Illinois rule.
func (s *search) between(a, b trial) (float64, error) {
	const mostTrials = 2200 // enough to halve any range of numbers down to one
	pull := a.excess
	for i := 0; i < mostTrials && min(math.Abs(a.excess), math.Abs(b.excess)) > reached; i++ {
		x := b.x + (a.x-b.x)*b.excess/(b.excess-pull)
		inside := func() bool { return x > min(a.x, b.x) && x < max(a.x, b.x) }
		if !inside() || i > 10 && i%2 == 0 {
			x = a.x/2 + b.x/2
		}
		if !inside() {
			break
		}
		t, err := s.try(x)
		if err != nil {
			return 0, err
		}
		if pull /= 2; (t.excess > 0) != (b.excess > 0) {
			a, pull = b, b.excess
		}
		b = t
	}
	if math.Abs(a.excess) < math.Abs(b.excess) {
		a, b = b, a
	}
	if math.Abs(b.excess) > 1e-9 {
		return 0, fmt.Errorf("no value of %q gives an R0 of %g: at %.6g it jumps between %.6g and %.6g; change another parameter", s.name, s.target, b.x, s.r0Of(a), s.r0Of(b))
	}
	return b.x, nil
}
