package formula

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// Reads is all that a formula rests on, through the formulas that its names stand for too.
type Reads struct {
	// Names leaves out none but those that are only in the curves' times, which TimeNames has.
	Names, TimeNames []string
	Curves           []*Curve
	// Continuous says that it changes between the curves' points as well.
	Continuous bool
}

// Varies reports whether the formula changes with time.
func (r *Reads) Varies() bool { return r.Continuous || r.Curves != nil }

// Has reports whether it rests on a name.
func (r *Reads) Has(name string) bool {
	return slices.Contains(r.Names, name) || slices.Contains(r.TimeNames, name)
}

// Reads follows the formula through a scope, and refuses one that could not be worked out.
func (f *Formula) Reads(s Scope) (Reads, error) {
	w := walk{scope: s}
	w.visit(f, false)
	return w.Reads, w.err
}

type walk struct {
	Reads
	scope  Scope
	within []string
	visits int
	err    error
}

func (w *walk) visit(f *Formula, inTime bool) {
	if !f.isNumber() {
		w.visits++
	}
	switch {
	case w.err != nil:
	case w.visits > 100*mostTerms:
		w.err = errors.New("written out in full it has too many terms; make it simpler")
	case f.name != "":
		w.visitName(f.name, inTime)
	case f.curve != nil:
		w.vary(f.curve.lines, inTime)
		w.Curves = addOnce(w.Curves, f.curve)
		for i, time := range f.curve.times {
			w.visit(time, true)
			w.visit(f.curve.values[i], false)
		}
	}
	for i := 0; i < len(f.args) && w.err == nil; i++ {
		w.visit(f.args[i], inTime)
	}
}

func (w *walk) visitName(name string, inTime bool) {
	if inTime {
		w.TimeNames = addOnce(w.TimeNames, name)
	} else {
		w.Names = addOnce(w.Names, name)
	}
	switch _, f, ok := w.scope.Lookup(name); {
	case slices.Contains(w.within, name):
		circle := append(w.within[slices.Index(w.within, name):], name)
		w.err = fmt.Errorf("%q is defined by itself (%s); give one of these a number", name, strings.Join(circle, ", then "))
	case f != nil:
		w.within = append(w.within, name)
		w.visit(f, inTime)
		w.within = w.within[:len(w.within)-1]
	case !ok && name == timeName:
		w.vary(true, inTime)
	}
}

func (w *walk) vary(continuously, inTime bool) {
	if w.Continuous = w.Continuous || continuously; inTime {
		w.err = errors.New("a curve's times cannot themselves change with time; give numbers, or parameters that are numbers")
	}
}

func addOnce[T comparable](list []T, item T) []T {
	if slices.Contains(list, item) {
		return list
	}
	return append(list, item)
}
