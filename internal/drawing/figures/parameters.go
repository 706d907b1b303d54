package figures

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"epish/internal/base/lists"
	"epish/internal/drawing/render"
	"epish/internal/fitting/fit"
	"epish/internal/results/posterior"
)

// parameterSheet draws a fit's posterior or its chains.
func parameterSheet(f *posterior.Fit, p Plot) (*sheet, error) {
	params, err := pick("parameter", p.Y, lists.Map(f.Params, func(p posterior.Param) string { return p.Name }))
	switch {
	case err != nil:
		return nil, err
	case p.Overlays != nil:
		return nil, errors.New("a fit's posterior and chains take no overlay; plot fit:draws(), which does")
	case len(f.Chains) == 0:
		return nil, fmt.Errorf("there is nothing to plot: %s", f.Unfinished())
	case f.Method == fit.MLE && !(f.Loglik > math.Inf(-1)):
		return nil, errors.New("there is nothing to plot: no search found values that can give the data")
	case p.Kind == Posterior && f.Method != fit.MLE:
		return pairsSheet(f, p, params)
	}
	var panels []finished
	for _, i := range params {
		panel := chainsPanel(f, f.Params[i].Name, func(d fit.Draw) float64 { return d.Values[i] })
		if p.Kind == Posterior {
			if f.Params[i].Profile.Points == nil {
				return nil, fmt.Errorf("there are no profiles yet: %s", f.Unfinished())
			}
			panel = profilePanel(f.Params[i], f.Loglik)
		}
		panels = append(panels, finished{Panel: panel})
	}
	if p.Kind == Chains && f.Method == fit.PMCMC && p.Y == nil && len(panels) < render.MaxPanels {
		panels = append(panels, finished{Panel: chainsPanel(f, loglikLabel, func(d fit.Draw) float64 { return d.Loglik })})
	}
	return finishedSheet(p, panels), nil
}

const loglikLabel = "log-likelihood"

func equallyLikely(draws []fit.Draw, most int) []fit.Draw {
	return posterior.Resample(draws, func(d fit.Draw) float64 { return d.Weight }, most)
}

// chainsPanel shows whether chains agree: their courses or, where draws have no order, their distributions or their maxima.
func chainsPanel(f *posterior.Fit, name string, read func(fit.Draw) float64) (panel render.Panel) {
	for _, chain := range f.Chains {
		var series render.Series
		switch f.Method {
		case fit.MLE:
			panel.X.Label, panel.Y.Label = name, loglikLabel+" at the search's end"
			series = render.Series{Style: render.Points, X: []float64{read(chain.Draws[0])}, Y: []float64{chain.Draws[0].Loglik}}
		case fit.ABC:
			panel.X.Label, panel.Y.Label = name, "share above"
			series = render.CCDF(lists.Map(equallyLikely(chain.Draws, len(chain.Draws)), read))
		default:
			panel.X.Label, panel.Y.Label = "draw", name
			series = render.Series{Y: lists.Map(chain.Draws, read), Faint: true}
			for i := range chain.Draws {
				series.X = append(series.X, float64(i+1))
			}
		}
		series.Label = fmt.Sprint("chain ", chain.Number)
		panel.Series = append(panel.Series, series)
	}
	return panel
}

func profilePanel(p posterior.Param, maximum float64) render.Panel {
	const shownFall = 8
	colour := new(render.PaletteColour(0))
	points := render.Series{Style: render.Points, Label: "profile", Colour: colour}
	curve := render.Series{Label: "smoothed", Colour: colour}
	for _, point := range p.Profile.Points {
		if point.Loglik >= maximum-shownFall {
			points.X, points.Y = append(points.X, point.Value), append(points.Y, point.Loglik)
		}
		if !math.IsNaN(point.Smoothed) {
			curve.X, curve.Y = append(curve.X, point.Value), append(curve.Y, point.Smoothed)
		}
	}
	interval := render.Series{
		X: []float64{max(p.Low, slices.Min(points.X)), min(p.High, slices.Max(points.X))}, Y: []float64{p.Profile.Cutoff, p.Profile.Cutoff},
		Label: "95% interval", Colour: new(render.PaletteColour(1)),
	}
	return render.Panel{
		X: render.Axis{Label: p.Name}, Y: render.Axis{Label: loglikLabel},
		Series: []render.Series{points, curve, interval}, Marks: []render.Mark{{X: p.Estimate, Label: "estimate"}},
	}
}

// pairsSheet has each parameter's histogram on the diagonal, and each pair's draws below it.
func pairsSheet(f *posterior.Fit, p Plot, params []int) (*sheet, error) {
	const mostPoints = 1500
	all := f.AllDraws()
	draws, few := equallyLikely(all, len(all)), equallyLikely(all, mostPoints)
	inPairs := len(params)*len(params) <= render.MaxPanels
	var panels []finished
	for row, y := range params {
		for column, x := range params {
			panel := render.Panel{Blank: true}
			switch {
			case row == column:
				var err error
				if panel, err = marginalPanel(draws, x, f.Priors[x], p.XAxis.Log); err != nil {
					return nil, err
				}
			case !inPairs:
				continue
			case column < row:
				panel = render.Panel{X: render.Axis{Label: f.Params[x].Name}, Y: render.Axis{Label: f.Params[y].Name}, Series: []render.Series{{
					Style: render.Points, X: valuesOf(few, x), Y: valuesOf(few, y), Colour: new(render.PaletteColour(0)), Faint: true,
				}}}
			}
			panels = append(panels, finished{Panel: panel})
		}
	}
	s := finishedSheet(p, panels)
	if inPairs {
		s.columns = len(params)
	} else {
		s.notes = []string{"there are too many parameters to draw in pairs; pick up to 8 with y"}
	}
	return s, nil
}

func valuesOf(draws []fit.Draw, param int) []float64 {
	return lists.Map(draws, func(d fit.Draw) float64 { return d.Values[param] })
}

func marginalPanel(draws []fit.Draw, param int, prior fit.Prior, log bool) (render.Panel, error) {
	values := valuesOf(draws, param)
	edges, err := render.BinEdges(values, 0, log)
	if err != nil {
		return render.Panel{}, err
	}
	if last := len(edges) - 1; !prior.Discrete && edges[1] > float64(prior.Min) && edges[last-1] < float64(prior.Max) {
		// A bin that reached beyond the prior would hide a posterior that is pressed against its end.
		edges[0], edges[last] = max(edges[0], float64(prior.Min)), min(edges[last], float64(prior.Max))
	}
	bars := render.Histogram(values, edges, true)
	bars.Label, bars.Colour = "posterior", new(render.PaletteColour(0))
	panel := render.Panel{X: render.Axis{Label: prior.Name}, Y: render.Axis{Label: "density"}, Series: []render.Series{bars}}
	if density := priorDensity(draws, param); !prior.Discrete && len(density.X) > 1 {
		panel.Series = append(panel.Series, density)
	}
	return panel, nil
}

// priorDensity is the slope of the prior's shares between draws.
func priorDensity(draws []fit.Draw, param int) render.Series {
	const steps = 50
	draws = slices.SortedFunc(slices.Values(draws), func(a, b fit.Draw) int { return cmp.Compare(a.Values[param], b.Values[param]) })
	series := render.Series{Label: "prior", Colour: new(render.PaletteColour(1)), Dashed: true}
	from, stride := draws[0], (draws[len(draws)-1].Values[param]-draws[0].Values[param])/steps
	for _, to := range draws {
		if width := to.Values[param] - from.Values[param]; width > stride {
			series.X = append(series.X, from.Values[param]+width/2)
			series.Y, from = append(series.Y, (to.PriorShares[param]-from.PriorShares[param])/width), to
		}
	}
	return series
}
