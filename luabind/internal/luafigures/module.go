// Package luafigures declares the functions that draw.
package luafigures

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	lua "github.com/yuin/gopher-lua"

	"epish/internal/drawing/figures"
	"epish/internal/drawing/render"
	"epish/luabind/internal/api"
	"epish/luabind/internal/runs"
	"epish/luabind/internal/sims"
)

// Module declares epi.plot, epi.figure, epi.animate and the plot methods.
func Module() api.Module {
	return api.Module{Functions: []api.Function{
		{
			Name: "epi.plot",
			Params: append([]api.Field{{Name: "data", Type: dataType, Required: true,
				Help: "A list of numbers, a list of rows as from epi.sql, a table of columns, a table of names and numbers, " +
					"a function of x, anything with a plot method, or a list of results."}}, plotParams...),
			Help: "Draws any table, in the terminal or into a file. An estimate such as result.final.R gets an error bar.",
			Example: `epi.plot({ 1, 4, 9, 16 })
local rows = { { day = 1, cases = 3 }, { day = 2, cases = 7 }, { day = 3, cases = 20 } }
epi.plot(rows, "cases.png", { x = "day", y = "cases", logy = true })`,
			ScriptOnly: true,
			Run:        func(c api.Call) (lua.LValue, error) { return nil, drawOne(c, c.Arg(0).Lua, c.Arg(1), c.Arg(2)) },
		},
		figureFunction(),
		animateFunction(),
		plotMethod(runs.Result.Class, "Draws each state's mean count or incidence over time, with a panel for each stratum, or a quantity's distribution, or the tree of infections. "+
			"A forecast draws its data, its fit and what it predicts, unless an option asks for one of those.",
			"local result = epi.run {"+runs.ExampleScenario+`}
result:plot()
result:plot("infected.png", { states = "I", traces = 10 })
result:plot { kind = "histogram", y = "final.R" }`),
		plotMethod(runs.Sweep.Class, "Draws a quantity against a parameter with error bars, or a heat map, or each point's curves.",
			`local sweep = epi.sweep {
  over = { beta = { 0.1, 0.2, 0.3 }, gamma = { 1, 2 } }, replicates = 20,
  scenario = function(p)
    return { model = epi.models.sir(p), space = epi.graph.ring { n = 100 }, init = { I = 5 } }
  end,
}
sweep:plot { x = "beta", y = "final.R", by = "gamma" }
sweep:plot("heat.svg", { kind = "heat", z = "peak.I" })`),
		plotMethod(runs.Comparison.Class, "Draws each variant's infected over time, or a quantity as bars with error bars. "+
			"A forecast draws its data, its fit and what each variant predicts, unless an option asks for one of those.",
			"local scenario = {"+runs.ExampleScenario+`}
local comparison = epi.compare { scenario = scenario, variants = { usual = {}, slower = { params = { beta = 0.2 } } } }
comparison:plot()
comparison:plot("sizes.pdf", { y = "final.R" })`),
		plotMethod(runs.Fit.Class, `Draws the data over the fitted band, or with kind = "posterior" the parameters in pairs or their profiles, or with kind = "chains" the chains.`,
			runs.ExampleFit+`fit:plot()
fit:plot("chains.svg", { kind = "chains" })`),
		plotMethod(sims.Sim.Class, "Draws the counts of a live simulation so far, or its tree of infections.",
			`local sim = epi.start {
  model = epi.models.sir { beta = 0.3, gamma = 1 },
  space = epi.graph.complete { n = 20 }, init = { I = 5 },
}
sim:advance(2)
sim:plot()`),
	}}
}

var plotParams = []api.Field{
	{Name: "file", Type: api.Either(api.String, optionsType), Help: "A name ending in .png, .svg or .pdf. Without it, the plot is drawn in the terminal."},
	{Name: "options", Type: optionsType, Help: "They may come in place of the file."},
}

func plotMethod(class *api.Class, help, example string) api.Function {
	return api.Function{
		Of: class, Name: "plot", Params: plotParams, Help: help, Example: example, ScriptOnly: true,
		Run: func(c api.Call) (lua.LValue, error) { return nil, drawOne(c, c.L.Get(1), c.Arg(0), c.Arg(1)) },
	}
}

// drawOne takes the options from wherever they were given.
func drawOne(c api.Call, data lua.LValue, file, options api.Value) error {
	if file.Is(api.Table) {
		if options.Given() {
			return errors.New("there are two tables of options; give the file's name first, or one table")
		}
		file, options = options, file
	}
	if hasDataKey(data) {
		if options.Given() {
			return errors.New("there are two tables of options; put them all in the one that has data")
		}
		var err error
		if options, err = api.Check(wholePlotType, data, ""); err != nil {
			return err
		}
		data = options.Get("data").Lua
	}
	if file.Given() && options.Get("file").Given() {
		return errors.New("the file is named twice; leave one out")
	}
	if !file.Given() {
		file = options.Get("file")
	}
	p, err := readPlot(c, data, options)
	if err != nil {
		return err
	}
	return output(c, []figures.Plot{p}, "", file, options)
}

func figureFunction() api.Function {
	return api.Function{
		Name: "epi.figure",
		Params: api.Options(slices.Concat([]api.Field{
			{Name: "plots", Type: api.ListOf(panelType), Required: true, Help: "Each is the options of epi.plot, with its data under data."},
			{Name: "title", Type: api.String, Help: "Stands above them all."},
		}, pageFields)...),
		Help: "Draws several plots side by side.",
		Example: "local result = epi.run {" + runs.ExampleScenario + `}
epi.figure { file = "outbreak.png", plots = {
  { data = result, title = "Course" },
  { data = result, title = "Size", kind = "histogram", y = "final.R" },
} }`,
		ScriptOnly: true,
		Run: func(c api.Call) (lua.LValue, error) {
			var plots []figures.Plot
			for i, item := range c.Option("plots").List() {
				p, err := readPlot(c, item.Get("data").Lua, item)
				if err != nil {
					return nil, fmt.Errorf("in plots[%d]: %w", i+1, err)
				}
				plots = append(plots, p)
			}
			return nil, output(c, plots, c.Option("title").Text(), c.Option("file"), c.Arg(0))
		},
	}
}

// output prints or saves plots as one figure, whose title may be left to them.
func output(c api.Call, plots []figures.Plot, title string, file, options api.Value) error {
	host := c.Host()
	figure, notes, err := figures.Figure(host.Context(), plots...)
	if host.Job.SkipsFigures() {
		return nil
	}
	if err != nil {
		return err
	}
	for _, note := range notes {
		host.Notef("%s: %s", cmp.Or(file.Text(), "plot"), note)
	}
	if caption := options.Get("caption"); caption.Given() && !caption.Bool() {
		figure.Caption = nil
	}
	figure.Title = cmp.Or(title, figure.Title)
	figure.Columns, figure.Width, figure.Height = cmp.Or(options.Get("columns").Int(), figure.Columns), options.Get("width").Number(), options.Get("height").Number()
	if !file.Given() {
		return figure.Print(host.Stdout, render.TerminalOf(host.Stdout))
	}
	return announce(host, file.Text(), figure.Save(file.Text()))
}

// announce tells somebody at a terminal that a file was written.
func announce(host *api.Host, path string, err error) error {
	if err == nil && render.TerminalOf(host.Stderr).Real {
		host.Notef("wrote %s", path)
	}
	return err
}
