package runs

import (
	"errors"

	lua "github.com/yuin/gopher-lua"

	"epish/internal/formats/tabular"
	"epish/internal/results/export"
	"epish/internal/results/posterior"
	"epish/internal/results/runlog"
	"epish/luabind/internal/api"
)

var (
	exportPath = api.Field{Name: "path", Type: api.String, Required: true, Help: "A name ending in .csv, .json or .parquet. The file is replaced."}
	hubOptions = api.Record(
		api.Field{Name: "location", Type: api.String, Default: lua.LString(export.DefaultLocation), Help: "The hub's name for the place."},
		api.Field{Name: "target", Type: api.Either(api.String, api.MapOf(api.String)),
			Help: "The hub's name for the only observed column, or for each of those to write. Without it, all are written under their own."},
		api.Field{Name: "reference_date", Type: api.String,
			Help: "The date from which horizons count, as 2021-03-04. Without it, that of the data's last row. " +
				"If the data have no dates, it is taken for their last, with t in days."},
		api.Field{Name: "quantiles", Type: api.ListOf(api.Probability), Help: "The levels. Without it, the hubs' usual 23, from 0.01 to 0.99."},
	).Named("HubOptions")
)

func exportMethods() []api.Function {
	ofForecast := func(class *api.Class, help, example string, runs func(api.Call) []*runlog.Run) api.Function {
		return api.Function{
			Of: class, Name: "export", Params: []api.Field{exportPath, {Name: "options", Type: hubOptions}}, ScriptOnly: true,
			Help: help, Example: ExampleFit + example,
			Run: func(c api.Call) (lua.LValue, error) { return nil, exportQuantiles(c, runs(c)) },
		}
	}
	return []api.Function{
		{
			Of: Fit.Class, Name: "export", Params: []api.Field{exportPath}, ScriptOnly: true,
			Help: "Writes the draws in the layout of R's package posterior: .chain, .iteration, .draw, the parameters and, with abc, .log_weight. " +
				"With mle it writes each search's maximum.",
			Example: ExampleFit + `fit:export("draws.csv")`,
			Run:     ofPosterior(func(c api.Call, f *posterior.Fit) (lua.LValue, error) { return nil, writeRows(c, export.Draws(f), nil) }),
		},
		ofForecast(Result.Class, "Writes a forecast's quantiles in the layout of the forecast hubs, the hubverse's model output.",
			`fit:forecast { tmax = 6, replicates = 100 }:export("hub.csv", { location = "US", reference_date = "2021-03-06" })`,
			func(c api.Call) []*runlog.Run { return []*runlog.Run{Result.Self(c).Run} }),
		ofForecast(Comparison.Class, "Writes the quantiles of a forecast's variants in the layout of the forecast hubs, with their names as scenario_id.",
			`local ahead = fit:forecast { tmax = 6, replicates = 100, variants = { usual = {}, treated = { params = { gamma = 1 } } } }
ahead:export("hub.csv", { target = "inc ill", reference_date = "2021-03-06" })`,
			func(c api.Call) []*runlog.Run { return Comparison.Self(c).comparison.Runs() }),
	}
}

func exportQuantiles(c api.Call, runs []*runlog.Run) error {
	get := c.Arg(1).Get
	hub := export.Hub{Location: get("location").Text(), ReferenceDate: get("reference_date").Text()}
	if get("quantiles").Given() {
		hub.Levels = append([]float64{}, get("quantiles").Numbers()...)
	}
	if target := get("target"); target.Is(api.String) {
		hub.Targets = []export.Target{{Name: target.Text()}}
	} else {
		for column, name := range target.Entries() {
			hub.Targets = append(hub.Targets, export.Target{Column: column, Name: name.Text()})
		}
		if target.Given() && hub.Targets == nil {
			return errors.New(`target is empty; name a column, as in { cases = "wk inc case" }, or leave it out`)
		}
	}
	rows, notes, err := hub.Quantiles(c.Host().Context(), runs)
	if err != nil {
		return err
	}
	return writeRows(c, rows, notes)
}

// writeRows writes the file that is the call's first argument, except in a shard or a replay.
func writeRows(c api.Call, rows export.Rows, notes []string) error {
	path := c.Arg(0).Text()
	format := tabular.Format{Name: export.FormatOf(path)}
	if format.Name == "" {
		return export.UnknownFormat(path)
	}
	if c.Host().Job.SkipsFigures() {
		return nil
	}
	for _, note := range notes {
		c.Host().Notef("%s: %s", path, note)
	}
	return export.WriteFile(path, format, rows)
}
