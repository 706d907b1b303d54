package runs

import (
	"strings"

	lua "github.com/yuin/gopher-lua"

	"epish/engine"
	"epish/internal/results/runlog"
	"epish/luabind/internal/api"
	"epish/luabind/internal/lua51"
)

var scalar = api.Either(api.Number, api.String, api.Boolean)

// loggable returns a Lua value as the params table keeps it: a scalar as it is,
// a list of scalars joined by commas, a table by its name and an object as it
// prints. It reports false for anything else.
func loggable(c api.Call, v lua.LValue) (engine.Value, bool) {
	switch v := v.(type) {
	case lua.LNumber:
		return engine.Value{Kind: engine.NumberKind, Number: float64(v)}, true
	case lua.LBool:
		if v {
			return engine.Value{Kind: engine.BoolKind, Number: 1}, true
		}
		return engine.Value{Kind: engine.BoolKind}, true
	case lua.LString, *lua.LUserData:
		return text(lua51.ToString(c.L, v)), true
	case *lua.LTable:
		if name, ok := v.RawGetString("name").(lua.LString); ok {
			return text(string(name)), true
		}
		if list, err := api.Check(api.ListOf(scalar), v, ""); err == nil {
			items := api.Each(list, func(item api.Value) string { return lua51.ToString(c.L, item.Lua) })
			return text(strings.Join(items, ",")), true
		}
	}
	return engine.Value{}, false
}

func text(s string) engine.Value { return engine.Value{Kind: engine.TextKind, Text: s} }

func paramTable(c api.Call, params []runlog.Param) *lua.LTable {
	table := c.L.NewTable()
	for _, param := range params {
		switch value := param.Value; value.Kind {
		case engine.TextKind:
			table.RawSetString(param.Name, lua.LString(value.Text))
		case engine.BoolKind:
			table.RawSetString(param.Name, lua.LBool(value.Number != 0))
		default:
			table.RawSetString(param.Name, lua.LNumber(value.Number))
		}
	}
	return table
}

// overlay returns a new table with the keys of each of tables, the last winning.
func overlay(c api.Call, tables ...*lua.LTable) *lua.LTable {
	merged := c.L.NewTable()
	for _, table := range tables {
		for key, v := range api.Pairs(table) {
			merged.RawSet(key, v)
		}
	}
	return merged
}

// shown returns the text that print shows, or raises the error of making it, so
// that a log which cannot be read fails the script.
func shown(text string, err error) string {
	if err != nil {
		panic(&lua51.Error{Message: err.Error(), Value: lua.LString(err.Error()), Cause: err})
	}
	return strings.TrimSuffix(text, "\n")
}
