package runs

import (
	"context"
	"fmt"
	"math"

	lua "github.com/yuin/gopher-lua"

	"epish/internal/fitting/fit"
	"epish/internal/results/posterior"
	"epish/internal/results/report"
	"epish/luabind/internal/api"
)

// Fitted is what a Fit object holds.
type Fitted struct {
	*Logged
	// Forecast carries out fit:forecast. It is nil for a fit that was read from the log.
	Forecast func(api.Call) (lua.LValue, error)
}

// Fit is the class of what epi.fit returns.
var Fit = api.NewClass("Fit", "a fit", "A logged fit. It prints as a table of the parameters, with any reasons not to trust it.",
	api.Behaviour[*Fitted]{
		String: func(f *Fitted) string { return shown(f.Text(context.Background())) },
		Equal:  func(a, b *Fitted) bool { return a.Number == b.Number },
	})

// ExampleFit makes a small fit, for the examples.
const ExampleFit = `local fit = epi.fit {
  scenario = { model = epi.models.sir { beta = 1, gamma = 0.4 }, space = epi.space.mixed { n = 40 }, init = { I = 2 } },
  data = { { t = 1, ill = 4 }, { t = 2, ill = 9 }, { t = 3, ill = 15 } },
  observe = { ill = { count = "I", noise = "poisson" } },
  priors = { beta = epi.dist.uniform { min = 0.2, max = 5 } }, draws = 400,
}
`

// NewFit returns a fit as an object, and gives its warnings unless it has before.
func NewFit(c api.Call, fitted *Fitted) (lua.LValue, error) {
	summary, err := fitted.Posterior(c.Host().Context())
	if err != nil {
		return nil, err
	}
	if c.Host().Count(fmt.Sprint("warnings of run ", fitted.Number)) == 0 {
		for _, warning := range summary.Warnings() {
			c.Host().Notef("warning: fit of run %d: %s", fitted.Number, warning)
		}
	}
	return Fit.New(fitted), nil
}

// ofPosterior adapts what reads the summary of the call's fit.
func ofPosterior(read func(api.Call, *posterior.Fit) (lua.LValue, error)) func(api.Call) (lua.LValue, error) {
	return func(c api.Call) (lua.LValue, error) {
		summary, err := Fit.Self(c).Posterior(c.Host().Context())
		if err != nil {
			return nil, err
		}
		return read(c, summary)
	}
}

func fitProperties() []api.Property {
	property := func(name, luaType, help string, get func(api.Call, *Fitted, *posterior.Fit) lua.LValue) api.Property {
		return api.Property{Of: Fit.Class, Name: name, Type: luaType, Help: help,
			Get: ofPosterior(func(c api.Call, f *posterior.Fit) (lua.LValue, error) { return get(c, Fit.Self(c), f), nil })}
	}
	return []api.Property{
		property("params", "table<string, { estimate: number, low: number, high: number, mean: number, sd: number, median: number, ess: number, rhat: number }>",
			"Each parameter's estimate, which is its median, with its 95% interval from low to high. "+
				"With mle it has only those three: the maximum and its profile interval. What the log has no draws for is NaN.",
			func(c api.Call, _ *Fitted, f *posterior.Fit) lua.LValue { return fittedParams(c, f) }),
		property("loglik", "number", "The highest log-likelihood that mle found. The other methods have NaN.",
			func(_ api.Call, _ *Fitted, f *posterior.Fit) lua.LValue { return api.Float(f.Loglik) }),
		property("warnings", "string[]", "The reasons not to trust it, each with what to do. A healthy fit has none.",
			func(c api.Call, _ *Fitted, f *posterior.Fit) lua.LValue {
				return api.NewList(c.L, f.Warnings(), api.Text)
			}),
		property("method", "string", `"pmcmc", "mle" or "abc".`,
			func(_ api.Call, _ *Fitted, f *posterior.Fit) lua.LValue { return api.Text(string(f.Method)) }),
		property("run", "integer", "The fit's number in the log.",
			func(_ api.Call, r *Fitted, _ *posterior.Fit) lua.LValue { return api.Int(r.Number) }),
		property("seed", "integer", "The seed of its chains.",
			func(_ api.Call, r *Fitted, _ *posterior.Fit) lua.LValue { return lua.LNumber(r.Seed) }),
		property("status", "string", `"done", or why some chains are unfinished.`,
			func(_ api.Call, r *Fitted, _ *posterior.Fit) lua.LValue { return api.Text(string(r.Status)) }),
		property("seconds", "number", "How long the chains took, by the clock on the wall.",
			func(_ api.Call, r *Fitted, _ *posterior.Fit) lua.LValue { return api.Float(r.Seconds) }),
	}
}

var refuseArithmeticOnParam = refusing("take its estimate, as in fit.params.beta.estimate")

func fittedParams(c api.Call, f *posterior.Fit) *lua.LTable {
	params := c.L.NewTable()
	for _, p := range f.Params {
		names, values := []string{"estimate", "low", "high"}, []float64{p.Estimate, p.Low, p.High}
		if f.Method != fit.MLE {
			names, values = append(names, "mean", "sd", "median", "ess", "rhat"), append(values, p.Mean, p.SD, p.Estimate, p.ESS, p.Rhat)
		}
		table := c.L.NewTable()
		for i, name := range names {
			table.RawSetString(name, lua.LNumber(values[i]))
		}
		params.RawSetString(p.Name, printingAs(c, table, func() string { return report.Param(p) }, refuseArithmeticOnParam))
	}
	return api.Strict(params, "fit.params", "parameter")
}

func fitMethods() []api.Function {
	return []api.Function{{
		Of: Fit.Class, Name: "draws", Returns: "table<string, number|string>[]",
		Help: "Returns a row for each draw, with chain, draw, the parameters, weight and, except with abc, loglik. " +
			"With mle, each chain's first row is its maximum, and in the others profiled names the parameter that was held. " +
			"A parameter hides a column of its own name.",
		Example: ExampleFit + "local first = fit:draws()[1]\nprint(first.chain, first.beta, first.loglik)",
		Run:     ofPosterior(drawRows),
	}}
}

func drawRows(c api.Call, f *posterior.Fit) (lua.LValue, error) {
	var places [][2]int
	for _, chain := range f.Chains {
		for i := range chain.Draws {
			places = append(places, [2]int{chain.Number, i + 1})
		}
	}
	return api.NewRows(c.L, f.AllDraws(), func(i int, draw fit.Draw) *lua.LTable {
		row := c.L.CreateTable(0, len(f.Params)+5)
		row.RawSetString("chain", api.Int(places[i][0]))
		row.RawSetString("draw", api.Int(places[i][1]))
		for j, p := range f.Params {
			row.RawSetString(p.Name, lua.LNumber(draw.Values[j]))
		}
		add := func(name string, value lua.LValue, known bool) {
			if known && row.RawGetString(name) == lua.LNil {
				row.RawSetString(name, value)
			}
		}
		add("weight", lua.LNumber(draw.Weight), true)
		add("loglik", lua.LNumber(draw.Loglik), !math.IsNaN(draw.Loglik))
		add("profiled", lua.LString(draw.Profiled), draw.Profiled != "")
		return row
	})
}
