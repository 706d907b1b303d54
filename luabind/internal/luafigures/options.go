package luafigures

import (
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

var (
	dataType = api.Either(api.Table, api.Callback, runs.Result.Type, runs.Sweep.Type, runs.Comparison.Type, runs.Fit.Type, sims.Sim.Type)
	column   = api.Either(api.String, api.Natural).Called("a column's name or number")
	columns  = api.Either(column, api.ListOf(column))

	dataField = api.Field{Name: "data", Type: dataType, Required: true, Help: "What to draw: anything that epi.plot takes."}

	// layerFields say how to draw one set of data.
	layerFields = []api.Field{
		{Name: "kind", Type: api.OneOf(figures.Kinds...), Help: "Without it, one that suits the data. Curves, incidence and trees are for runs, and the last three for fits."},
		{Name: "x", Type: column, Help: "A column or, of runs, a parameter. Dates such as 2021-03-04 get an axis of dates."},
		{Name: "y", Type: columns, Help: `Columns or, of runs, quantities such as "final.R", "end_time" and "measures.cost". Of a fit, observed columns or parameters.`},
		{Name: "z", Type: column, Help: "What a heat map's colours show."},
		{Name: "by", Type: columns, Help: "Each of its values gets a colour."},
		{Name: "where", Type: api.MapOf(api.Either(api.Number, api.String, api.Boolean)), Help: "Keeps only the rows or runs with these values."},
		{Name: "low", Type: column, Help: "With high, the ends of error bars or of a line's band."},
		{Name: "high", Type: column, Help: "See low."},
		{Name: "error", Type: column, Help: "Half the length of error bars, in place of low and high."},
		{Name: "states", Type: api.Either(api.String, api.ListOf(api.String)), Help: "The states whose curves are drawn, or whose entries make up a tree."},
		{Name: "strata", Type: api.Either(api.Boolean, runs.StratumName, api.ListOf(runs.StratumName)),
			Help: `The strata that get a panel each, true for the first 25, or false for the whole population. ` +
				`The curves of one run with no overlay have them anyway. To place them otherwise, give "stratum" as x, by or panels.`},
		{Name: "band", Type: api.OneOf(figures.Bands...),
			Help: "Around a mean curve: the middle 90% of the replicates, the mean's 95% interval, or nothing."},
		{Name: "traces", Type: api.Count, Help: "How many single replicates to draw faintly with the curves."},
		{Name: "replicate", Type: api.Natural, Help: "The one that a tree shows. Without it, the first."},
		{Name: "share", Type: api.Boolean, Help: "Divides the counts of runs by the population at the start."},
		{Name: "bins", Type: api.Natural, Help: "The number of a histogram's bins."},
		{Name: "density", Type: api.Boolean, Help: "Gives a histogram an area of 1."},
		{Name: "label", Type: api.String, Help: "What the legend calls these data."},
		{Name: "color", Type: api.String, Help: `"#0072B2", "black", "grey" or a usual state such as "I".`},
		{Name: "dashed", Type: api.Boolean, Help: "Only overlays are, unless this is given."},
	}
	overlayType = api.Record(append([]api.Field{dataField}, layerFields...)...).Named("Overlay")

	// panelFields say what goes around the data.
	panelFields = []api.Field{
		{Name: "panels", Type: columns, Help: "Each of its values gets a panel."},
		{Name: "overlay", Type: api.Either(withData(overlayType), api.Table, dataType),
			Help: "Data to draw on top, an Overlay, or a list of those. A function is called as f(x, row) for each series, with the values that its rows share."},
		{Name: "title", Type: api.String, Help: "Stands above the plot."},
		{Name: "xlabel", Type: api.String, Help: "Replaces the label of the x axis."},
		{Name: "ylabel", Type: api.String, Help: "Replaces the label of the y axis."},
		{Name: "logx", Type: api.Boolean, Help: "Makes the x axis logarithmic."},
		{Name: "logy", Type: api.Boolean, Help: "Makes the y axis logarithmic."},
		{Name: "xmin", Type: api.Number, Help: "The left end of the x axis."},
		{Name: "xmax", Type: api.Number, Help: "Its right end."},
		{Name: "ymin", Type: api.Number, Help: "The bottom of the y axis."},
		{Name: "ymax", Type: api.Number, Help: "Its top."},
	}

	pageFields = []api.Field{
		{Name: "file", Type: api.String, Help: "A name ending in .png, .svg or .pdf. Without one, it is drawn in the terminal."},
		{Name: "columns", Type: api.Natural, Help: "How many panels stand in a row."},
		{Name: "width", Type: api.Positive, Help: "In inches."},
		{Name: "height", Type: api.Positive, Help: "In inches."},
		{Name: "caption", Type: api.Boolean, Help: "False leaves out the note below curves that cut-off replicates may have made wrong."},
	}

	optionsType   = api.Record(slices.Concat(layerFields, panelFields, pageFields)...).Named("PlotOptions")
	panelType     = api.Record(slices.Concat([]api.Field{dataField}, layerFields, panelFields)...).Named("Plot")
	wholePlotType = api.Record(append([]api.Field{dataField}, optionsType.Fields...)...)
)

// hasDataKey tells a table of options that holds its data from the data themselves.
func hasDataKey(v lua.LValue) bool {
	table, ok := v.(*lua.LTable)
	return ok && dataType.Accepts(table.RawGetString("data"))
}

func withData(t *api.Type) *api.Type {
	narrowed := *t
	narrowed.Accepts = hasDataKey
	return &narrowed
}

func names(v api.Value) []string {
	if v.Is(api.Table) && v.Table().Len() == 0 {
		return []string{} // none, which differs from leaving the choice open
	}
	return api.Each(v, api.Value.Name)
}

func limit(v api.Value) *float64 {
	if !v.Given() {
		return nil
	}
	return new(v.Number())
}

func readAxis(options api.Value, name string) render.Axis {
	return render.Axis{
		Label: options.Get(name + "label").Text(), Log: options.Get("log" + name).Bool(),
		Min: limit(options.Get(name + "min")), Max: limit(options.Get(name + "max")),
	}
}

func readPlot(c api.Call, data lua.LValue, options api.Value) (figures.Plot, error) {
	p, err := readLayer(c, data, options)
	if err != nil {
		return p, err
	}
	p.Panels, p.Title = names(options.Get("panels")), options.Get("title").Text()
	p.XAxis, p.YAxis = readAxis(options, "x"), readAxis(options, "y")
	for i, v := range overlays(options.Get("overlay")) {
		overlay, err := readOverlay(c, v)
		if err != nil {
			return p, fmt.Errorf("in overlay %d: %w", i+1, err)
		}
		p.Overlays = append(p.Overlays, overlay)
	}
	return p, nil
}

// overlays tells a list of overlays from one that is a list of rows or numbers.
func overlays(v api.Value) []lua.LValue {
	if !v.Given() {
		return nil
	}
	var items []lua.LValue
	isList := v.Is(api.Table) && !hasDataKey(v.Lua)
	for key, item := range api.Pairs(v.Table()) {
		isList = isList && key.Type() == lua.LTNumber && (hasDataKey(item) || item.Type() == lua.LTFunction || item.Type() == lua.LTUserData)
		items = append(items, item)
	}
	if isList {
		return items
	}
	return []lua.LValue{v.Lua}
}

func readOverlay(c api.Call, v lua.LValue) (figures.Plot, error) {
	if !hasDataKey(v) {
		return readLayer(c, v, api.Value{Lua: lua.LNil})
	}
	options, err := api.Check(overlayType, v, "")
	if err != nil {
		return figures.Plot{}, err
	}
	return readLayer(c, options.Get("data").Lua, options)
}

func readLayer(c api.Call, data lua.LValue, options api.Value) (figures.Plot, error) {
	get := options.Get
	p := figures.Plot{
		Kind: figures.Kind(get("kind").Text()), X: get("x").Name(), Y: names(get("y")), Z: get("z").Name(), By: names(get("by")),
		Low: get("low").Name(), High: get("high").Name(), Error: get("error").Name(),
		States: names(get("states")), Band: get("band").Text(), Traces: get("traces").Int(), Replicate: get("replicate").Int(),
		Share: get("share").Bool(), Bins: get("bins").Int(), Density: get("density").Bool(), Label: get("label").Text(),
	}
	if p.Y != nil && len(p.Y) == 0 || p.States != nil && len(p.States) == 0 {
		return p, errors.New("y or states is an empty list; name at least one, or leave it out")
	}
	if strata := get("strata"); strata.Is(api.Boolean) {
		p.Strata = figures.Strata{All: strata.Bool(), None: !strata.Bool()}
	} else if p.Strata.Names = names(strata); strata.Given() && len(p.Strata.Names) == 0 {
		return p, errors.New("strata is an empty list; name at least one, or give false for the whole population")
	}
	for name, wanted := range get("where").Entries() {
		value, _ := readValue(wanted.Lua)
		p.Where = append(p.Where, figures.Cell{Column: name, Value: value})
	}
	if dashed := get("dashed"); dashed.Given() {
		p.Dashed = new(dashed.Bool())
	}
	if get("color").Given() {
		colour, err := render.ParseColour(get("color").Text())
		if err != nil {
			return p, err
		}
		p.Colour = &colour
	}
	var err error
	p.Data, err = readData(c, data, p.Kind == figures.Heat && p.X+p.Z == "" && p.Y == nil)
	return p, err
}
