package runs

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	lua "github.com/yuin/gopher-lua"

	"epish/engine"
	"epish/internal/base/lists"
	"epish/internal/base/spell"
	"epish/internal/jobs/experiment"
	"epish/internal/results/report"
	"epish/internal/results/runlog"
	"epish/luabind/internal/api"
)

// Batch is what a Sweep or a Comparison object holds.
type Batch struct {
	Runs []*Logged

	show       []runlog.Quantity  // of a sweep
	comparison *report.Comparison // of a comparison
}

// Sweep is the class of what epi.sweep returns.
var Sweep = api.NewClass("Sweep", "a sweep", "The runs of a sweep. It prints as a table with a row for each point.",
	api.Behaviour[*Batch]{
		String: func(b *Batch) string { return shown(report.Sweep(context.Background(), b.Runs, b.show)) },
		Len:    func(b *Batch) int { return len(b.Runs) },
	})

const exampleSweep = `local sweep = epi.sweep {
  name = "threshold",
  over = { beta = { 0.05, 0.1, 0.2 }, n = { 100, 200 } },
  scenario = function(p)
    return {
      model = epi.models.sir { beta = p.beta, gamma = 1 },
      space = epi.graph.erdos_renyi { n = p.n, mean_degree = 10, seed = 1 },
      init = { I = 5 }, replicates = 20,
    }
  end,
}
`

func sweepFunction() api.Function {
	return api.Function{
		Name: "epi.sweep",
		Params: api.Options(append([]api.Field{
			{Name: "name", Type: api.String, Default: lua.LString("sweep"), Help: "Logged as runs.sweep."},
			{Name: "over", Type: api.MapOf(api.ListOf(api.Any)),
				Help: "A grid: a list of values for each name. The last name varies fastest."},
			{Name: "points", Type: api.ListOf(api.MapOf(api.Any)),
				Help: "A list of points. With `over` as well, each is combined with the whole grid."},
			{Name: "scenario", Type: api.Func("fun(point: table): table"), Required: true, Help: "Returns the scenario of a point."},
			{Name: "show", Type: api.ListOf(api.String),
				Help: `The columns to print, such as "final.R", "end_time" or "measures.cost".`},
		}, commonFields()...)...),
		Returns:    "Sweep",
		Help:       "Runs a scenario at each point of a grid or a list, on every core. Each point is a run, with its values in params.",
		Example:    exampleSweep + "print(sweep)",
		ScriptOnly: true,
		Run:        sweep,
	}
}

// sweep checks the scenarios of all points before it runs any.
func sweep(c api.Call) (lua.LValue, error) {
	points, err := readPoints(c)
	if err != nil {
		return nil, err
	}
	uniform := !slices.ContainsFunc(points, func(p point) bool { return !p.hasNamesOf(points[0]) })
	batch := experiment.Batch{Kind: runlog.Sweep, Name: c.Option("name").Text()}
	for _, p := range points {
		plan, err := planPoint(c, p, uniform)
		if err != nil {
			return nil, err
		}
		batch.Plans = append(batch.Plans, plan)
	}
	show, err := readQuantities(c.Option("show").Texts(), batch.Plans)
	if err != nil {
		return nil, fmt.Errorf("in show: %w", err)
	}
	for _, param := range ignoredParams(batch.Plans) {
		c.Host().Notef("the sweep varies %[1]s, but the model has %[1]s = %s at every point; to vary that, give the model the point's %[1]s",
			param.Name, param.Text())
	}
	results, err := perform(c, batch)
	return Sweep.New(&Batch{Runs: results, show: show}), err
}

func planPoint(c api.Call, p point, uniform bool) (*experiment.Plan, error) {
	argument, label := p.table(c), runlog.NameParams(p.params())
	if uniform { // otherwise nil is how a point says that it lacks a name
		api.Strict(argument, "the sweep's point", "name")
	}
	returned, err := c.Host().Call1(c.Option("scenario").Function(), argument)
	if err != nil {
		return nil, &experiment.RunError{Label: label, Err: err}
	}
	table, ok := returned.(*lua.LTable)
	if !ok {
		return nil, fmt.Errorf("scenario returned %s for %s; it must return a scenario's table, without running it",
			api.Describe(returned), label)
	}
	plan, err := planMember(c, engine.Infections{}, table)
	if err != nil {
		return nil, &experiment.RunError{Label: label, Err: err}
	}
	plan.Point = p.params()
	return plan, nil
}

// ignoredParams lists the model's parameters that stay the same while the point's
// value of that name varies. It may be meant, as when a policy sets the parameter.
func ignoredParams(plans []*experiment.Plan) (ignored []runlog.Param) {
	models := lists.Map(plans, (*experiment.Plan).ModelParams)
	for _, first := range plans[0].Point {
		param, everywhere := models[0][first.Name]
		varies := false
		for i, plan := range plans {
			everywhere = everywhere && models[i][first.Name] == param
			varies = varies || slices.ContainsFunc(plan.Point, func(p runlog.Param) bool { return p.Name == first.Name && p.Value != first.Value })
		}
		if everywhere && varies {
			ignored = append(ignored, param)
		}
	}
	return ignored
}

func readQuantities(texts []string, plans []*experiment.Plan) ([]runlog.Quantity, error) {
	var quantities []runlog.Quantity
	var states []string
	for _, plan := range plans {
		states = append(states, plan.Scenario.Model.States...)
	}
	states = slices.Compact(slices.Sorted(slices.Values(states)))
	for _, text := range texts {
		kind, of, _ := strings.Cut(text, ".")
		switch {
		case !slices.Contains(quantityKinds(), kind):
			return nil, spell.Unknown("quantity", kind, quantityKinds())
		case slices.Contains(runlog.ReplicateKinds, kind) != (of == ""):
			return nil, fmt.Errorf(`%q is no column; write one like "final.R", "end_time" or "measures.cost"`, text)
		case slices.Contains(runlog.StateKinds, kind) && !slices.Contains(states, of):
			return nil, spell.Unknown("state", of, states)
		}
		quantities = append(quantities, runlog.Quantity{Kind: kind, Of: of})
	}
	return quantities, nil
}

func sweepProperties() []api.Property {
	return []api.Property{{
		Of: Sweep.Class, Name: "results", Type: "Result[]", Help: "The result of each point, in order.",
		Get: func(c api.Call) (lua.LValue, error) {
			return api.NewList(c.L, Sweep.Self(c).Runs, func(r *Logged) lua.LValue { return Result.New(r) }), nil
		},
	}}
}

func sweepMethods() []api.Function {
	return []api.Function{{
		Of: Sweep.Class, Name: "at",
		Params:  []api.Field{{Name: "point", Type: api.MapOf(api.Any), Required: true, Help: "Enough of a point's values to single it out."}},
		Returns: "Result",
		Help:    "Returns the result of one point.",
		Example: exampleSweep + "print(sweep:at { beta = 0.2, n = 200 }.final.R)",
		Run:     resultAt,
	}}
}

func resultAt(c api.Call) (lua.LValue, error) {
	var wanted []runlog.Param
	for name, v := range c.Arg(0).Entries() {
		value, ok := loggable(c, v.Lua)
		if !ok {
			return nil, errors.New(name + ` has no name to find it by; give its place in the list, as in "#2"`)
		}
		wanted = append(wanted, runlog.Param{Name: name, Value: value})
	}
	runs := Sweep.Self(c).Runs
	matches := slices.DeleteFunc(slices.Clone(runs), func(r *Logged) bool { return !includes(r.Point(), wanted) })
	if len(matches) != 1 {
		return nil, fmt.Errorf("%d points have %s; single out one, such as %s",
			len(matches), runlog.NameParams(wanted), runlog.NameParams(append(matches, runs[0])[0].Point()))
	}
	return Result.New(matches[0]), nil
}

// includes compares values as they print, so that 0.3 finds 3 * 0.1.
func includes(point, wanted []runlog.Param) bool {
	for _, w := range wanted {
		if !slices.ContainsFunc(point, func(p runlog.Param) bool { return p.Name == w.Name && p.Text() == w.Text() }) {
			return false
		}
	}
	return true
}
