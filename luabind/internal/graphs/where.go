package graphs

import (
	lua "github.com/yuin/gopher-lua"

	"epish/internal/base/lists"
	"epish/internal/formats/netfile"
	"epish/internal/formats/source"
	"epish/luabind/internal/api"
	"epish/luabind/internal/fileoption"
)

var whereKey = optional("where",
	api.Either(api.Func("fun(row: table<integer|string, any>): any"), api.Table.Named("table<integer|string, any>")),
	`Which rows make edges: a function of the row, whose cells go by position or header, or the values to keep, as in `+
		`{ setting = "home" } or { [4] = { 1, 2 } }. The nodes of other rows stay.`)

var fileRow = api.NewClass("Row", "a row of a file", "", api.Behaviour[*netfile.Row]{
	Len: (*netfile.Row).Len,
	Index: func(_ api.Call, row *netfile.Row, key lua.LValue) (lua.LValue, error) {
		chosen, err := fileoption.ColumnAt(key)
		if err != nil {
			return nil, err
		}
		value, err := row.Get(netfile.Column{Name: chosen.Name, Position: chosen.Position})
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

func match(column source.Pick, values []api.Value) netfile.Match {
	return netfile.Match{Column: netfile.Column{Name: column.Name, Position: column.Position}, Values: lists.Map(values, cellValue)}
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
