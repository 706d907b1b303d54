package scenario

import (
	"errors"
	"fmt"

	lua "github.com/yuin/gopher-lua"

	"epish/engine"
	"epish/internal/base/spell"
	"epish/luabind/internal/api"
	"epish/luabind/internal/sims"
)

var curvePoint = api.Either(api.Number, api.String).Called("a finite number, a name or an expression")

func curveFunction() api.Function {
	points := api.Either(api.ListOf(curvePoint), api.String).Called("a list, or the name of a column of data")
	return api.Function{
		Name: "epi.curve", Returns: "Curve",
		Params: api.Options(
			api.Field{Name: "times", Type: points, Required: true, Help: "Rising numbers, or names and expressions of parameters."},
			api.Field{Name: "values", Type: points, Required: true, Help: "A number, a name or an expression for each time."},
			api.Field{Name: "between", Type: api.OneOf("steps", "lines"), Default: lua.LString("steps"),
				Help: "With steps, each value holds from its time until the next. With lines, the curve goes straight from each to the next."},
			api.Field{Name: "data", Type: api.ListOf(api.Table), Help: "Rows, as from epi.csv.read, of which times and values then name two columns."},
		),
		Help: "A value that follows the time, and holds its first and last values beyond its ends. " +
			"It can be a parameter, or stand wherever a name can, and needs no max_rate.",
		Example: `local beta = epi.curve { times = { 0, 30 }, values = { 0.5, 0.1 } }
print(epi.run { model = epi.models.sir { beta = beta, gamma = 0.2 }, space = epi.space.mixed { n = 1e5 }, init = { I = 10 } })`,
		Run: newCurve,
	}
}

func newCurve(c api.Call) (lua.LValue, error) {
	times, noTimes := readPoints(c, "times")
	values, noValues := readPoints(c, "values")
	if noTimes != nil {
		return nil, noTimes
	} else if noValues != nil {
		return nil, noValues
	}
	curve, err := engine.NewCurve(times, values, c.Option("between").Text() == "lines")
	return api.Curve.New(curve), err
}

func readPoints(c api.Call, key string) (points []engine.Quantity, err error) {
	given, data := c.Option(key), c.Option("data")
	if !given.Is(api.String) {
		return api.Each(given, func(v api.Value) engine.Quantity { return sims.FormulaOf(v.Lua) }), nil
	}
	if !data.Given() {
		return nil, errors.New(key + " names a column, and there is no data; give data, or a list")
	}
	for i, row := range data.List() {
		cell := row.Table().RawGetString(given.Text())
		if cell == lua.LNil && i == 0 {
			var columns []string
			for name := range row.Entries() {
				columns = append(columns, name)
			}
			return nil, fmt.Errorf("%s: in the first row of data: %w", key, spell.Unknown("column", given.Text(), columns))
		}
		// Text in a table is a gap or a date, and not a name.
		if _, err := api.Check(api.Number, cell, fmt.Sprintf("data[%d].%s", i+1, given.Text())); err != nil {
			return nil, err
		}
		points = append(points, sims.FormulaOf(cell))
	}
	return points, nil
}
