package figures

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"epish/internal/drawing/render"
)

// Func gives y for x. As an overlay it is drawn once for each series, and gets
// the cells that the series' rows share. NaN leaves a gap.
type Func func(x float64, group []Cell) (float64, error)

func (f Func) sheet(ctx context.Context, p Plot, below *sheet) (*sheet, error) {
	if below != nil {
		p.Label = cmp.Or(p.Label, "theory")
		return &sheet{Plot: p, table: &Table{}}, nil
	}
	if p.XAxis.Min == nil || p.XAxis.Max == nil {
		return nil, errors.New("a function needs xmin and xmax")
	}
	table := &Table{}
	for _, x := range samples(*p.XAxis.Min, *p.XAxis.Max, p.XAxis.Log, false) {
		y, err := f(x, nil)
		if err != nil {
			return nil, err
		}
		table.Add(Cell{"x", Number(x)}, Cell{"y", Number(y)})
	}
	return table.sheet(ctx, p, nil)
}

func (f Func) drawOver(c *canvas, s *sheet) error {
	if c.X.Names != nil {
		return errors.New("a function can lie only over a plot whose x is a number; give the overlay as a table")
	}
	var drawn []render.Series
	for _, g := range c.groups {
		xs := g.series.X
		if g.series.Edges != nil {
			xs = g.series.Edges
		}
		xs = slices.DeleteFunc(slices.Clone(xs), func(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) || c.X.Log && x <= 0 })
		if len(xs) == 0 {
			continue
		}
		whole := !slices.ContainsFunc(xs, func(x float64) bool { return x != math.Trunc(x) })
		series := render.Series{
			Style: styles[s.Kind], X: samples(slices.Min(xs), slices.Max(xs), c.X.Log, whole),
			Group: g.series.Group, State: g.series.State, Label: s.Label, Colour: s.Colour, Dashed: *s.Dashed,
		}
		if series.Group == "" {
			series.Colour = cmp.Or(s.Colour, new(render.Ink))
		} else {
			series.Colour = cmp.Or(s.Colour, g.series.Colour)
		}
		common := g.table.common(g.rows)
		for _, x := range series.X {
			y, err := f(x, common)
			if err != nil {
				return err
			}
			series.Y = append(series.Y, y)
		}
		drawn = append(drawn, series)
	}
	c.Series = append(c.Series, drawn...)
	return nil
}

// samples spreads values from low to high. Whole numbers suit a function of a count.
func samples(low, high float64, log, whole bool) []float64 {
	const steps = 200
	xs := make([]float64, steps+1)
	for i := range xs {
		xs[i] = low + (high-low)*float64(i)/steps
		if log {
			xs[i] = low * math.Pow(high/low, float64(i)/steps)
		}
		if whole {
			xs[i] = math.Round(xs[i])
		}
	}
	return slices.Compact(xs)
}
