package luafit

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	lua "github.com/yuin/gopher-lua"

	"epish/internal/base/spell"
	"epish/internal/base/ticks"
	"epish/internal/fitting/fit"
	"epish/internal/fitting/observe"
	"epish/luabind/internal/api"
)

var dataField = api.Field{Name: "data", Type: api.ListOf(api.Table).Called("a list of rows, such as epi.data.load returns"), Required: true,
	Help: "Rows with a time t, in order, and the observed columns. A missing value is nil. A date, as \"2021-03-04\", labels the plots."}

// readData takes the rows' times and dates, and the columns that are observed.
func readData(list api.Value, observations []observe.Observation) (data fit.Data, err error) {
	rows := api.Each(list, api.Value.Table)
	if len(rows) == 0 {
		return data, errors.New("data has no rows; give at least one, as in { { t = 1, cases = 3 } }")
	}
	for i, row := range rows {
		t, ok := row.RawGetString("t").(lua.LNumber)
		switch {
		case !ok || !(t >= 0):
			return data, fmt.Errorf("data[%d].t is %s; it must be the time since the outbreak's start, 0 or more", i+1, api.Describe(row.RawGetString("t")))
		case i > 0 && !ticks.Before(data.End(), float64(t)):
			return data, fmt.Errorf("data[%d].t is %g, and the row before has %g; put the rows in order, with one for each time and a column for each region", i+1, t, data.End())
		}
		data.Times = append(data.Times, fit.Number(t))
		if date, ok := row.RawGetString("date").(lua.LString); ok && isDate(string(date)) {
			data.Dates = append(data.Dates, string(date))
		}
	}
	if len(data.Dates) < len(rows) {
		data.Dates = nil
	}
	for _, o := range observations {
		column, err := readColumn(rows, &data, o)
		if data.Columns = append(data.Columns, column); err != nil {
			return data, err
		}
	}
	return data, nil
}

func isDate(text string) bool {
	_, err := time.Parse(time.DateOnly, text)
	return err == nil
}

func readColumn(rows []*lua.LTable, data *fit.Data, o observe.Observation) (fit.Column, error) {
	column, given := fit.Column{Name: o.Column}, false
	for i, row := range rows {
		cell := row.RawGetString(o.Column)
		number, isNumber := cell.(lua.LNumber)
		value, fault := float64(number), ""
		switch {
		case cell == lua.LNil || math.IsNaN(value):
			value = math.NaN()
		case !isNumber || math.IsInf(value, 0):
			fault = "it must be a finite number, or nil where it is missing"
		case o.Noise.OfCounts() && value < 0:
			fault = fmt.Sprintf("%s noise cannot give less than 0, so take a correction off the rows before it, or set it to nil", o.Noise)
		case o.Noise.OfCounts() && value != math.Trunc(value):
			fault = fmt.Sprintf(`%s noise gives only whole numbers, so fit the counts themselves, or use noise = "normal"`, o.Noise)
		case o.New && data.Times[i] == 0 && value != 0:
			fault = "new counts the entries since time 0, so set it to nil, or start the outbreak earlier"
		default:
			given = true
		}
		if fault != "" {
			return column, fmt.Errorf("%s is %s in %s of the data; %s", o.Column, api.Describe(cell), data.RowName(i), fault)
		}
		column.Values = append(column.Values, fit.Number(value))
	}
	if given {
		return column, nil
	}
	var known []string
	for _, row := range rows {
		for key := range api.Pairs(row) {
			if name := key.String(); name != "t" && name != o.Column && !slices.Contains(known, name) {
				known = append(known, name)
			}
		}
	}
	return column, fmt.Errorf("observe.%s has no value in any row of the data: %w", o.Column, spell.Unknown("column", o.Column, known))
}
