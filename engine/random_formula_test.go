package engine_test

import (
	"fmt"
	"math"

	"epish/engine"
)

// term is the text of an expression, near 1 and never negative, with its meaning.
type term struct {
	text string
	of   meaning
}

func constant(x float64) term { return term{fmt.Sprint(x), func(reading) float64 { return x }} }
func named(name string) term  { return term{name, func(r reading) float64 { return r.of(name) }} }

// inTime is a term that follows the time, and stays below highest until time 4.
func inTime(text string, highest float64, at func(t float64) float64) term {
	return term{text, func(r reading) float64 {
		if r.highest {
			return highest
		}
		return at(r.time)
	}}
}

var termsInTime = []term{
	inTime("(1 + 0.9 * sin(2 * t))", 1.9, func(t float64) float64 { return 1 + 0.9*math.Sin(2*t) }),
	inTime("(1 - cos(2 * pi * t / 0.7))", 2, func(t float64) float64 { return 1 - math.Cos(2*math.Pi*t/0.7) }),
	inTime("abs(2 * cos(t + 1))", 2, func(t float64) float64 { return math.Abs(2 * math.Cos(t+1)) }),
	inTime("(2 * exp(-t / 2))", 2, func(t float64) float64 { return 2 * math.Exp(-t/2) }),
	inTime("(2 * exp(-(t - 2)^2 * 3))", 2, func(t float64) float64 { return 2 * math.Exp(-3*(t-2)*(t-2)) }),
	inTime("max(0, t - 1.6)", 2.4, func(t float64) float64 { return max(0, t-1.6) }),
	inTime("max(0, 2 - t * t)", 2, func(t float64) float64 { return max(0, 2-t*t) }),
	inTime("log(1 + t)", 1.7, math.Log1p),
	inTime("(2 / (1 + t))", 2, func(t float64) float64 { return 2 / (1 + t) }),
	inTime("((t - 2)^2 / 2)", 2, func(t float64) float64 { return (t - 2) * (t - 2) / 2 }),
	inTime("2^(1 - t / 2)", 2, func(t float64) float64 { return math.Pow(2, 1-t/2) }),
	inTime("sqrt(t)", 2, math.Sqrt),
}

func joined(format string, a, b term, join func(x, y float64) float64) term {
	return term{fmt.Sprintf(format, a.text, b.text), func(r reading) float64 { return join(a.of(r), b.of(r)) }}
}

func product(a, b term) term {
	return joined("%s * %s", a, b, func(x, y float64) float64 { return x * y })
}

// written makes a term a quantity of the plan.
func (p *plan) written(x term) engine.Quantity {
	if text := engine.Name(x.text); len(engine.NamesIn(text)) != 1 || engine.NamesIn(text)[0] != x.text {
		p.meanings[x.text] = x.of
	}
	return engine.Name(x.text)
}

func (p *plan) curve(times, values []term, lines bool) engine.Quantity {
	var quantities [2][]engine.Quantity
	var meanings [2][]meaning
	for i, terms := range [][]term{times, values} {
		for _, x := range terms {
			quantities[i], meanings[i] = append(quantities[i], p.written(x)), append(meanings[i], x.of)
		}
	}
	curve := must(engine.NewCurve(quantities[0], quantities[1], lines))
	if p.meanings[curve.String()] = curveThrough(meanings[0], meanings[1], lines); !lines {
		p.curveSteps = append(p.curveSteps, meanings[0]...)
	}
	return curve
}

// inventDerived makes formulas of some parameters. Functions with no bound read b and c, so only w changes all the time.
func (g *inventor) inventDerived() {
	g.derived = map[string]engine.Quantity{}
	fiveA := product(constant(5), named("a"))
	if g.oneIn(2) {
		delete(g.params, "c")
		g.derived["c"] = g.curve(g.curveTimes(), []term{g.level(), pickOne(g.Rand, []term{fiveA, g.level()}), g.level()}, false)
	}
	if g.oneIn(2) {
		delete(g.params, "b")
		g.derived["b"] = g.written(g.blend(named("c"), fiveA))
	}
	if g.oneIn(2) {
		g.derived["w"] = g.curve(g.curveTimes(), []term{g.level(), named("b"), g.level()}, !g.oneIn(4))
	} else {
		g.derived["w"] = g.written(g.blend(named("b"), pickOne(g.Rand, termsInTime)))
	}
}

// level is often 0, so that all may stand still until a rate rises.
func (g *inventor) level() term { return constant(pickOne(g.Rand, []float64{0, 0, 0.5, 1, 1.5, 2})) }

// curveTimes mostly meet steps, delays and policies. The last may move with a parameter.
func (g *inventor) curveTimes() []term {
	last := term{"2 + d / 2", func(r reading) float64 { return 2 + r.of("d")/2 }}
	return []term{
		constant(pickOne(g.Rand, []float64{-1, 0, 0.25})), constant(pickOne(g.Rand, []float64{0.5, 1, 1.5, 1.2345})),
		pickOne(g.Rand, []term{last, constant(2), constant(4)}),
	}
}

func (g *inventor) blend(a, b term) term {
	return pickOne(g.Rand, []term{
		product(a, b),
		joined("((%s + %s) / 2)", a, b, func(x, y float64) float64 { return (x + y) / 2 }),
		joined("min(%s, %s)", a, b, math.Min),
		joined("max(%s, %s / 2)", a, b, func(x, y float64) float64 { return max(x, y/2) }),
		joined("sqrt(%s * %s)", a, b, func(x, y float64) float64 { return math.Sqrt(x * y) }),
	})
}

func (g *inventor) term() term {
	leaves := []term{
		named("b"), named("c"), named("w"), named("w"), product(constant(5), named("a")), pickOne(g.Rand, termsInTime),
		{"(1.5 / d)", func(r reading) float64 { return 1.5 / r.of("d") }},
	}
	if g.oneIn(2) {
		return pickOne(g.Rand, leaves)
	}
	return g.blend(pickOne(g.Rand, leaves), pickOne(g.Rand, leaves))
}

// expression returns an expression or a curve, near scale.
func (g *inventor) expression(scale float64) engine.Quantity {
	if g.oneIn(4) {
		values := []term{g.level(), pickOne(g.Rand, []term{named("b"), g.level()}), g.level()}
		for i := range values {
			values[i] = product(constant(scale), values[i])
		}
		return g.curve(g.curveTimes(), values, g.oneIn(2))
	}
	if scale == 1 {
		return g.written(g.term())
	}
	return g.written(product(constant(scale), g.term()))
}

// writtenChance is at most 0.3.
func (g *inventor) writtenChance() engine.Quantity {
	if g.oneIn(3) {
		return g.curve(g.curveTimes(), []term{constant(0.3), constant(0), named("a")}, g.oneIn(2))
	}
	return g.written(joined("min(%s, 0.2 * %s)", constant(0.3), g.term(), func(x, y float64) float64 { return min(x, 0.2*y) }))
}

func (g *inventor) writtenDelay() engine.Quantity {
	// Its odd numbers keep it from ties that rounding would decide.
	uneven := g.written(joined("%s + 0.5432109 * %s", constant(0.3141593), g.term(), func(x, y float64) float64 { return x + 0.5432109*y }))
	return pickOne(g.Rand, []engine.Quantity{
		uneven,
		g.curve(g.curveTimes(), []term{constant(1), constant(0.5), named("d")}, false),
		engine.DistOf("gamma", []engine.Quantity{engine.Number(3), uneven}, func(x []float64) (engine.Dist, error) { return engine.Gamma(x[0], x[0]/x[1]) }),
		engine.DistOf("uniform", []engine.Quantity{engine.Name("a"), engine.Name("d")}, func(x []float64) (engine.Dist, error) { return engine.Uniform(x[0], x[0]+x[1]) }),
	})
}

// boundedByAFormula is a function, and a bound for it that follows the time too.
func (g *inventor) boundedByAFormula(scale float64) (rate, bound engine.Quantity) {
	state, limit := g.state(), g.expression(1.5*scale)
	return formula{text: fmt.Sprint("part of ", limit), of: func(v view) float64 {
		return v.Value(limit) * float64(1+v.Near(state)) / float64(2+v.Degree())
	}}, limit
}
