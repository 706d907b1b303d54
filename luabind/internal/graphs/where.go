package graphs

import (
	"fmt"

	lua "github.com/yuin/gopher-lua"

	"epish/internal/formats/netfile"
	"epish/luabind/internal/api"
)

var whereKey = optional("where",
	api.Either(api.Func("fun(row: table<integer|string, any>): any"), api.Table.Named("table<integer|string, any>")),
	`Which rows make edges: a function of the row, whose cells go by position or header, or the values to keep, as in `+
		`{ setting = "home" } or { [4] = { 1, 2 } }. The nodes of other rows stay.`)

var fileRow = api.NewClass("Row", "a row of a file", "", api.Behaviour[*netfile.Row]{
	Len: (*netfile.Row).Len,
	Index: func(_ api.Call, row *netfile.Row, key lua.LValue) (lua.LValue, error) {
		chosen, err := columnAt(key)
		if err != nil {
			return nil, err
		}
		value, err := row.Get(chosen)
		switch value := value.(type) {
		case netfile.Number:
			return lua.LNumber(value), nil
		case netfile.Truth:
			return lua.LBool(value), nil
		case netfile.Text:
			return lua.LString(value), nil
		}
		return lua.LNil, err
	},
})

func columnAt(key lua.LValue) (netfile.Column, error) {
	if !columnType.Accepts(key) || key == lua.LString("") {
		return netfile.Column{}, fmt.Errorf("%s is no column; give a header, or a position from 1", api.Describe(key))
	}
	return column(api.Value{Lua: key}), nil
}

// whereFunction returns nil unless where is a function.
func whereFunction(host *api.Host, where api.Value) func(*netfile.Row) (bool, error) {
	keeps := where.Function()
	if keeps == nil {
		return nil
	}
	return func(row *netfile.Row) (bool, error) {
		answer, err := host.Call1(keeps, fileRow.New(row))
		return err == nil && lua.LVAsBool(answer), err
	}
}

var (
	cellType   = api.Either(api.String, api.Number, api.Boolean)
	wantedType = api.Either(cellType, api.ListOf(cellType))
)

// whereMatches returns nil unless where is a table.
func whereMatches(where api.Value) (matches []netfile.Match, err error) {
	for key, entry := range api.Pairs(where.Table()) {
		chosen, err := columnAt(key)
		if err != nil {
			return nil, fmt.Errorf("in where: %w", err)
		}
		wanted, err := api.Check(wantedType, entry, "where["+chosen.String()+"]")
		if err != nil {
			return nil, err
		}
		values := api.Each(wanted, cellValue)
		if values == nil {
			return nil, fmt.Errorf("where[%s] is an empty list; give the values to keep", chosen)
		}
		matches = append(matches, netfile.Match{Column: chosen, Values: values})
	}
	return matches, nil
}

func cellValue(v api.Value) netfile.Value {
	switch v := v.Lua.(type) {
	case lua.LNumber:
		return netfile.Number(v)
	case lua.LBool:
		return netfile.Truth(v)
	}
	return netfile.Text(v.Text())
}
