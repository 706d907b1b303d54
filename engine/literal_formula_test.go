package engine_test

import (
	"math"

	"epish/engine"
)

// meaning is what the text of an expression or a curve stands for. It never falls when one
// of its parts that follow the time rises, so the parts' highest values bound it.
type meaning func(reading) float64

// reading is where and when names are read.
type reading struct {
	time float64
	// highest asks for a bound that holds until a curve next steps.
	highest bool
	// agent is nil to read the parameters alone.
	agent *person
	names interface {
		number(name string, r reading) float64
	}
}

func (r reading) of(name string) float64 { return r.names.number(name, r) }

// read returns the value of a Number, a Name or a Curve.
func (p *plan) read(q engine.Quantity, r reading) float64 {
	switch q := q.(type) {
	case engine.Number:
		return float64(q)
	case engine.Name:
		if m, ok := p.meanings[string(q)]; ok {
			return m(r)
		}
		return r.of(string(q))
	}
	return p.meanings[q.(engine.Curve).String()](r)
}

// curveThrough holds its first and last values beyond its ends.
func curveThrough(times, values []meaning, lines bool) meaning {
	return func(r reading) float64 {
		if lines && r.highest {
			highest := 0.0
			for _, value := range values {
				highest = max(highest, value(r))
			}
			return highest
		}
		i := 0
		for i+1 < len(times) && times[i+1](r) <= r.time {
			i++
		}
		if !lines || i+1 == len(times) || r.time <= times[0](r) {
			return values[i](r)
		}
		part := (r.time - times[i](r)) / (times[i+1](r) - times[i](r))
		return (1-part)*values[i](r) + part*values[i+1](r)
	}
}

func (l *literal) readingFor(a *person) reading { return reading{time: l.now, names: l, agent: a} }

func (l *literal) number(name string, r reading) float64 {
	if a := r.agent; a != nil {
		if value, ok := a.attrs[name]; ok {
			return value.Number
		}
		if value, ok := l.placeAttrs[a.place][name]; ok {
			return value.Number
		}
	}
	value, isNumber := l.params[name]
	if !isNumber {
		value = l.read(l.derived[name], r)
	}
	for _, h := range l.holds {
		if factor, scaled := h.Scale[name]; scaled {
			value *= factor
		}
	}
	return value
}

// highest bounds a rate until the next event or instant.
func (l *literal) highest(q engine.Quantity, a *person, layer string) float64 {
	switch q.(type) {
	case engine.Name, engine.Curve:
		r := l.readingFor(a)
		r.highest = true
		return l.read(q, r)
	}
	return l.evaluate(q, a, layer)
}

func (l *literal) draw(d engine.Dist, a *person) float64 {
	return must(d.Settle(func(q engine.Quantity) (float64, error) { return l.evaluate(q, a, ""), nil })).Draw(l.rand)
}

func (l *literal) nextCurveStep() float64 {
	next := math.Inf(1)
	for _, step := range l.curveSteps {
		if at := step(l.readingFor(nil)); at > l.now {
			next = min(next, at)
		}
	}
	return next
}
