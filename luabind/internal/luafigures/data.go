package luafigures

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	lua "github.com/yuin/gopher-lua"

	"epish/internal/drawing/figures"
	"epish/luabind/internal/api"
	"epish/luabind/internal/runs"
	"epish/luabind/internal/sims"
)

// readData converts anything of dataType. With matrix, a list of lists is one.
func readData(c api.Call, v lua.LValue, matrix bool) (figures.Data, error) {
	if logged := loggedRuns(v); logged != nil {
		return logged, nil
	}
	if replicate, ok := sims.Sim.From(v); ok {
		sim, err := replicate.Engine()
		if err != nil {
			return nil, err
		}
		return figures.Live{States: sim.States(), Time: sim.Time(), Result: sim.Result()}, nil
	}
	switch v := v.(type) {
	case *lua.LFunction:
		return luaFunc(c, v), nil
	case *lua.LTable:
		return readTable(v, matrix)
	}
	return nil, fmt.Errorf("%s cannot be drawn; give %s", api.Describe(v), dataType.Want)
}

// loggedRuns returns the runs of a result, a fit, a sweep, a comparison or a list of those, or nil.
func loggedRuns(v lua.LValue) figures.Runs {
	var results []*runs.Logged
	if result, ok := runs.Result.From(v); ok {
		results = append(results, result)
	}
	if fitted, ok := runs.Fit.From(v); ok {
		results = append(results, fitted.Logged)
	}
	for _, class := range []api.Object[*runs.Batch]{runs.Sweep, runs.Comparison} {
		if batch, ok := class.From(v); ok {
			results = batch.Runs
		}
	}
	var all figures.Runs
	for _, result := range results {
		all = append(all, result.Run)
	}
	list, _ := v.(*lua.LTable)
	for _, item := range api.Pairs(list) {
		if item.Type() != lua.LTUserData || loggedRuns(item) == nil {
			return nil
		}
		all = append(all, loggedRuns(item)...)
	}
	return all
}

func luaFunc(c api.Call, fn *lua.LFunction) figures.Func {
	return func(x float64, group []figures.Cell) (float64, error) {
		args := []lua.LValue{lua.LNumber(x)}
		if !fn.IsG { // math.log and its like would misread a second argument
			args = append(args, rowOf(c, group))
		}
		returned, err := c.Host().Call1(fn, args...)
		if err != nil {
			return 0, err
		}
		y, ok := readValue(returned)
		if !ok || y.IsText {
			return 0, fmt.Errorf("the function returned %s at x = %g; it must return a number, or nil for a gap", api.Describe(returned), x)
		}
		return y.Number, nil
	}
}

func rowOf(c api.Call, cells []figures.Cell) *lua.LTable {
	row := c.L.NewTable()
	for _, cell := range cells {
		switch {
		case !cell.IsText:
			row.RawSetString(cell.Column, lua.LNumber(cell.Number))
		case cell.Text == "true" || cell.Text == "false":
			row.RawSetString(cell.Column, lua.LBool(cell.Text == "true"))
		default:
			row.RawSetString(cell.Column, lua.LString(cell.Text))
		}
	}
	return api.Strict(row, "the series", "column")
}

// readValue converts what can stand in a cell.
func readValue(v lua.LValue) (value figures.Value, ok bool) {
	switch v := v.(type) {
	case *lua.LNilType:
		return figures.Number(math.NaN()), true
	case lua.LNumber:
		return figures.Number(float64(v)), true
	case lua.LString, lua.LBool:
		return figures.Text(v.String()), true
	case *lua.LTable:
		mean, isEstimate := v.RawGetString("mean").(lua.LNumber)
		value = figures.Number(float64(mean))
		low, hasLow := v.RawGetString("low").(lua.LNumber)
		if high, hasHigh := v.RawGetString("high").(lua.LNumber); hasLow && hasHigh {
			value.Low, value.High = float64(low), float64(high)
		}
		return value, isEstimate
	}
	return value, false
}

// isCell reports whether v is one value, and not a row or a column.
func isCell(v lua.LValue) bool {
	table, isTable := v.(*lua.LTable)
	if !isTable {
		return true
	}
	for key := range api.Pairs(table) {
		if !slices.Contains([]string{"mean", "sd", "se", "low", "high", "n"}, key.String()) {
			return false
		}
	}
	_, isEstimate := readValue(table)
	return isEstimate && table.Metatable != lua.LNil
}

// tableReader fills a table, and keeps the first fault that it meets.
type tableReader struct {
	figures.Table
	err error
}

func (r *tableReader) set(row int, column string, v lua.LValue) {
	value, ok := readValue(v)
	if !ok && r.err == nil {
		r.err = fmt.Errorf("row %d of the column %s is %s; it must be a number, a string or an estimate", row+1, column, api.Describe(v))
	}
	r.Set(row, column, value)
}

func nameOf(key lua.LValue) string { return api.Value{Lua: key}.Name() }

func readTable(table *lua.LTable, matrix bool) (*figures.Table, error) {
	count, cells, inner, isList := 0, 0, 0, true
	for key, v := range api.Pairs(table) {
		count++
		isList = isList && key == lua.LNumber(count)
		if isCell(v) {
			cells++
		} else {
			inner += v.(*lua.LTable).Len()
		}
	}
	if err := figures.RequireCells(float64(count+inner), "draw a sample of the values"); err != nil {
		return nil, err
	}
	r := &tableReader{}
	switch {
	case cells == count:
		r.readValues(table, isList)
	case cells > 0:
		return nil, mixture(table)
	case isList:
		r.readRows(table, matrix)
	default:
		r.readColumns(table)
	}
	return &r.Table, r.err
}

func mixture(table *lua.LTable) error {
	for key, v := range api.Pairs(table) {
		if key.Type() == lua.LTString && isCell(v) {
			return fmt.Errorf("%s is %s, not a column; options go in a table of their own, as in epi.plot(data, { %[1]s = ... })",
				key, api.Describe(v))
		}
	}
	return errors.New("the table mixes values with tables; give a list of numbers, a list of rows or a table of columns")
}

// readValues takes { 3, 1, 4 }, { [0] = 3, [5] = 1 } or { S = 3, I = 1 }.
func (r *tableReader) readValues(table *lua.LTable, isList bool) {
	var keys []lua.LValue
	for key := range api.Pairs(table) {
		keys = append(keys, key)
	}
	keyColumn := "name"
	if !slices.ContainsFunc(keys, func(key lua.LValue) bool { return key.Type() != lua.LTNumber }) {
		keyColumn = "key"
		slices.SortFunc(keys, func(a, b lua.LValue) int { return cmp.Compare(a.(lua.LNumber), b.(lua.LNumber)) })
	}
	for row, key := range keys {
		switch {
		case keyColumn == "name":
			r.Set(row, keyColumn, figures.Text(nameOf(key)))
		case !isList:
			r.set(row, keyColumn, key)
		}
		r.set(row, "value", table.RawGet(key))
	}
}

func (r *tableReader) readRows(rows *lua.LTable, matrix bool) {
	cells := 0
	for row := range rows.Len() {
		for key, v := range api.Pairs(rows.RawGetInt(row + 1).(*lua.LTable)) {
			if matrix && key.Type() == lua.LTNumber {
				r.set(cells, "column", key)
				r.set(cells, "row", lua.LNumber(row+1))
				r.set(cells, "value", v)
				cells++
			} else if _, ok := readValue(v); ok { // a row may hold more than is drawn
				r.set(row, nameOf(key), v)
			}
		}
	}
}

func (r *tableReader) readColumns(table *lua.LTable) {
	first, length := "", 0
	for key, v := range api.Pairs(table) {
		name, values := nameOf(key), v.(*lua.LTable)
		if _, err := api.Check(api.ListOf(api.Any), values, "the column "+name); err != nil {
			r.err = err
			return
		}
		if first == "" {
			first, length = name, values.Len()
		}
		if values.Len() != length {
			r.err = fmt.Errorf("the column %s has %d values but %s has %d; they must be equally long", first, length, name, values.Len())
			return
		}
		for row := range length {
			r.set(row, name, values.RawGetInt(row+1))
		}
	}
}
