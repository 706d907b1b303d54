package datafile

import (
	"fmt"

	lua "github.com/yuin/gopher-lua"

	"epish/internal/formats/calendar"
	"epish/internal/formats/casefile"
	"epish/luabind/internal/api"
	"epish/luabind/internal/fileoption"
)

var loadCases = api.Function{
	Name: "epi.data.load",
	Params: []api.Field{
		tableParam,
		{Name: "options", Type: api.Record(
			api.Field{Name: "time", Type: fileoption.ColumnType, Help: "The column of dates, weeks or times, if that is not plain."},
			api.Field{Name: "start", Type: api.String, Help: "The date of time 0, by default one interval before the first row. Earlier rows are left out."},
			api.Field{Name: "unit", Type: api.OneOf("day", "week", "month", "year"), Help: "The unit of t. By default a day, and times that are numbers stay as they are."},
			api.Field{Name: "where", Type: whereType, Help: `The values to keep in a file of several series, as in { region = "North" }.`},
			api.Field{Name: "count", Type: fileoption.ColumnType, Help: "The dates of a line list, whose cases are counted by day in the column count."},
			api.Field{Name: "cumulative", Type: api.Either(fileoption.ColumnType, api.ListOf(fileoption.ColumnType)), Help: "The columns of running totals, to turn into new cases."},
			api.Field{Name: "fill_gaps", Type: api.Boolean, Help: "Whether a skipped date gets a row of missing values. By default it does in a regular series without running totals."},
			api.Field{Name: "dates", Type: api.OneOf("dmy", "mdy", "ymd", casefile.Serial), Help: "The order in dates such as 03/04/21, or that they are a spreadsheet's counts of days."},
			api.Field{Name: "weeks", Type: api.OneOf("iso", "mmwr"), Help: "Whether weeks end on Sunday, or on Saturday as the CDC's do. Each date then stands for its week."},
			api.Field{Name: "missing", Type: api.Either(api.String, api.Number, api.ListOf(api.Either(api.String, api.Number))),
				Help: `What else stands for no value, such as "<5" or -99.`},
			fileoption.Sheet, memberKey, fileoption.Skip, fileoption.Separator, fileoption.Decimal, fileoption.Encoding,
		)},
	},
	Returns: "table[]",
	Help: "Reads counts of cases as health agencies and spreadsheets publish them, and returns rows in rising time with t, date and the file's columns. " +
		"A missing value is nil, and a week or a month is timed at its last day. " +
		"What is left out, added or negative is reported on standard error. What is ambiguous is an error that names the option to give.",
	Example: `epi.csv.write("cases.csv", { { date = "14/03/2021", cases = 12 }, { date = "13/03/2021", cases = 7 } })
for _, row in ipairs(epi.data.load("cases.csv")) do print(row.t, row.date, row.cases) end`,
	Run: func(c api.Call) (lua.LValue, error) {
		path := c.Arg(0).Text()
		options, err := caseOptions(c.Arg(1))
		if err != nil {
			return nil, err
		}
		series, err := casefile.Load(c.Host().Context(), path, options)
		if err != nil {
			return nil, err
		}
		noteLoaded(c.Host(), path, series.Notes)
		return api.NewList(c.L, series.Rows, func(r casefile.Row) lua.LValue {
			row := c.L.CreateTable(0, len(series.Columns)+2)
			row.RawSetString("t", api.Float(r.T))
			if r.Date != "" {
				row.RawSetString("date", api.Text(r.Date))
			}
			for i, value := range r.Values {
				row.RawSetString(series.Columns[i], caseValue(value))
			}
			return row
		}), nil
	},
}

func caseOptions(v api.Value) (o casefile.Options, err error) {
	o = casefile.Options{
		Time: fileoption.Pick(v.Get("time")), Count: fileoption.Pick(v.Get("count")), Cumulative: api.Each(v.Get("cumulative"), fileoption.Pick),
		Start: v.Get("start").Text(), Unit: calendar.Period(v.Get("unit").Text()), FillGaps: ifGiven(v.Get("fill_gaps"), api.Value.Bool),
		Dates: v.Get("dates").Text(), Weeks: calendar.Weeks(v.Get("weeks").Text()), Missing: api.Each(v.Get("missing"), api.Value.Name),
		Sheet: fileoption.Pick(v.Get("sheet")), Member: v.Get("member").Text(), Encoding: v.Get("encoding").Text(), Skip: v.Get("skip").Int(),
	}
	for _, key := range []string{"time", "count", "start"} {
		if v.Get(key).Lua == lua.LString("") {
			return o, fmt.Errorf("%s is empty; give it a value, or leave it out", key)
		}
	}
	if o.Separator, o.Decimal, err = fileoption.Marks(v); err != nil {
		return o, err
	}
	o.Where, err = matches(v.Get("where"))
	return o, err
}

func caseValue(v casefile.Value) lua.LValue {
	switch v.Kind {
	case casefile.Number:
		return api.Float(v.Number)
	case casefile.Boolean:
		return lua.LBool(v.Boolean)
	case casefile.Text:
		return api.Text(v.Text)
	}
	return lua.LNil
}
