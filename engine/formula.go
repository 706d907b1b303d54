package engine

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"epish/engine/internal/formula"
	"epish/engine/internal/model"
	"epish/engine/internal/population"
	"epish/internal/base/lists"
)

// Curve is a quantity that follows the time through some points, and holds its first and
// last values beyond them. It never changes.
type Curve struct {
	formula *formula.Formula
	text    string
	names   []string
}

// NewCurve returns a curve that steps to each value at its time or, with lines, goes straight
// from each to the next. The times and values are Numbers or Names.
func NewCurve(times, values []Quantity, lines bool) (Curve, error) {
	var c Curve
	var parts [2][]*formula.Formula
	var texts [2][]string
	for i, list := range [][]Quantity{times, values} {
		for j, q := range list {
			f, err := amountOf(q).Parse(nil)
			if x, ok := q.(Number); ok && (math.IsNaN(float64(x)) || math.IsInf(float64(x), 0)) {
				err = fmt.Errorf("it is %g; it must be finite", x)
			}
			if i == 0 && datePattern.MatchString(fmt.Sprint(q)) { // which would pass for arithmetic
				err = fmt.Errorf("%q is a date; give the time since the start as a number", q)
			}
			if err != nil {
				return Curve{}, fmt.Errorf("the curve's %s %d: %w", [...]string{"time", "value"}[i], j+1, err)
			}
			parts[i], texts[i], c.names = append(parts[i], f), append(texts[i], fmt.Sprint(q)), append(c.names, NamesIn(q)...)
		}
	}
	between := "steps"
	if lines {
		between = "lines"
	}
	c.text = fmt.Sprintf("curve(%s through %s at times %s)", between, strings.Join(texts[1], ", "), strings.Join(texts[0], ", "))
	var err error
	c.formula, err = formula.NewCurve(parts[0], parts[1], lines)
	return c, err
}

var datePattern = regexp.MustCompile(`^\s*\d+[-/.]\d+[-/.]\d+`)

// String lists all the curve's points.
func (c Curve) String() string { return c.text }

// NamesIn lists the names that a Name, a Curve or the arguments of a Dist mention.
func NamesIn(q Quantity) []string {
	switch q := q.(type) {
	case Name:
		return formula.Names(string(q))
	case Curve:
		return slices.Clone(q.names)
	case Dist:
		if q.unsettled != nil {
			return slices.Concat(lists.Map(q.args, NamesIn)...)
		}
	}
	return nil
}

// Formula is a Number, a Name or a Curve as a replicate reads it, for those who need its
// values at other times than the present. It is good until the replicate next changes.
type Formula struct {
	sim     *Sim
	formula model.Formula
}

// Formula checks a Number, a Name or a Curve.
func (s *Sim) Formula(q Quantity) (Formula, error) {
	f, err := s.world.Quantities.Formula(amountOf(q))
	return Formula{s, f}, err
}

// NoGroup asks for a Formula's value by the parameters alone.
const NoGroup = population.NoSlot

// At returns the value at a time, for the members of a group or with NoGroup.
func (f Formula) At(group int, time float64) (float64, error) {
	if groups := f.sim.world.Agents.Groups(); group != NoGroup && (group < 0 || group >= groups) {
		return 0, fmt.Errorf("there is no group number %d", group)
	}
	return f.sim.world.Quantities.At(f.formula.Formula, int32(group), time)
}

// Attrs lists the attributes that it reads, of agents, places or groups.
func (f Formula) Attrs() []string {
	return slices.DeleteFunc(slices.Clone(f.formula.Names), func(name string) bool { return !f.sim.world.Quantities.IsAttr(name) })
}

// Continuous reports whether it changes with time other than by a curve's steps.
func (f Formula) Continuous() bool { return f.formula.Continuous }

// NextPoint returns the first time after another at which it may jump or bend, or +Inf.
func (f Formula) NextPoint(after float64) float64 {
	next := math.Inf(1)
	for _, curve := range f.formula.Curves {
		next = min(next, curve.NextPoint(after, &f.sim.world.Params))
	}
	return next
}
