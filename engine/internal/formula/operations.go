package formula

import "math"

// Interval is the numbers from Low to High.
type Interval struct{ Low, High float64 }

var unbounded = Interval{math.Inf(-1), math.Inf(1)}

func point(x float64) Interval { return Interval{x, x} }

func (a Interval) hull(b Interval) Interval { return Interval{min(a.Low, b.Low), max(a.High, b.High)} }

func (a Interval) holds(x float64) bool { return a.Low <= x && x <= a.High }

func (a Interval) orUnbounded() Interval {
	if a.Low <= a.High {
		return a
	}
	return unbounded
}

// operation gives its result for numbers, and bounds on it for intervals. One with a
// single argument ignores the second.
type operation struct {
	at   func(a, b float64) float64
	over func(a, b Interval) Interval
	// several is set for a function of two or more arguments.
	several bool
}

var (
	plus = &operation{
		at:   func(a, b float64) float64 { return a + b },
		over: func(a, b Interval) Interval { return Interval{a.Low + b.Low, a.High + b.High} },
	}
	minus = &operation{
		at:   func(a, b float64) float64 { return a - b },
		over: func(a, b Interval) Interval { return Interval{a.Low - b.High, a.High - b.Low} },
	}
	times     = &operation{at: func(a, b float64) float64 { return a * b }, over: product}
	dividedBy = &operation{at: divide, over: quotient}
	toPower   = &operation{at: math.Pow, over: power}

	functions = map[string]*operation{
		"exp": rising(math.Exp, math.Inf(-1)), "log": rising(math.Log, 0), "sqrt": rising(math.Sqrt, 0),
		"min": eitherOf(math.Min), "max": eitherOf(math.Max),
		"abs": {at: func(a, _ float64) float64 { return math.Abs(a) }, over: func(a, _ Interval) Interval { return size(a) }},
		"sin": wave(math.Sin, math.Pi/2), "cos": wave(math.Cos, 0),
	}
)

// rising is a function that rises from the least number that it takes. Bounds on its
// argument may reach below that where the argument itself does not.
func rising(f func(float64) float64, least float64) *operation {
	return &operation{
		at:   func(a, _ float64) float64 { return f(a) },
		over: func(a, _ Interval) Interval { return Interval{f(max(a.Low, least)), f(a.High)} },
	}
}

func eitherOf(pick func(a, b float64) float64) *operation {
	return &operation{at: pick, several: true, over: func(a, b Interval) Interval { return Interval{pick(a.Low, b.Low), pick(a.High, b.High)} }}
}

func wave(f func(float64) float64, crest float64) *operation {
	reaches := func(a Interval, phase float64) bool {
		return math.Ceil((a.Low-phase)/(2*math.Pi)) <= math.Floor((a.High-phase)/(2*math.Pi))
	}
	return &operation{at: func(a, _ float64) float64 { return f(a) }, over: func(a, _ Interval) Interval {
		bounds := point(f(a.Low)).hull(point(f(a.High)))
		if reaches(a, crest) {
			bounds.High = 1
		}
		if reaches(a, crest+math.Pi) {
			bounds.Low = -1
		}
		return bounds
	}}
}

func size(a Interval) Interval {
	return Interval{max(a.Low, -a.High, 0), max(-a.Low, a.High)}
}

// corners bounds a function that is monotonic in each argument.
func corners(f func(a, b float64) float64, a, b Interval) Interval {
	p, q, r, s := f(a.Low, b.Low), f(a.Low, b.High), f(a.High, b.Low), f(a.High, b.High)
	return Interval{min(p, q, r, s), max(p, q, r, s)}
}

func product(a, b Interval) Interval {
	return corners(func(x, y float64) float64 {
		if x == 0 || y == 0 { // an infinite bound stands for finite values
			return 0
		}
		return x * y
	}, a, b)
}

func divide(a, b float64) float64 { return a / b }

func quotient(a, b Interval) Interval {
	switch {
	case !b.holds(0):
		return corners(divide, a, b)
	case b.Low == 0:
		return product(a, Interval{1 / b.High, math.Inf(1)})
	case b.High == 0:
		return product(a, Interval{math.Inf(-1), 1 / b.Low})
	}
	return unbounded
}

func power(a, b Interval) Interval {
	switch whole := b.Low == b.High && b.Low == math.Trunc(b.Low); {
	case a.Low >= 0:
	case whole && math.Mod(b.Low, 2) == 0:
		a = size(a)
	case whole && (b.Low > 0 || a.High < 0):
	case whole || b.Low != b.High:
		return unbounded
	default: // as in rising
		a.Low = 0
	}
	return corners(math.Pow, a, b)
}
