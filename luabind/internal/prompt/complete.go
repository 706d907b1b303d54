package prompt

import (
	"slices"
	"strconv"

	lua "github.com/yuin/gopher-lua"

	"epish/internal/terminal/completion"
	"epish/luabind/internal/api"
	"epish/luabind/internal/entry"
	"epish/luabind/internal/lua51"
	"epish/luabind/internal/manual"
)

// Complete returns the words that could replace before[start:]. It runs none of
// the user's code.
func Complete(host *api.Host, before string) (start int, words []string) {
	cursor := entry.CursorAt(before)
	prefix := before[cursor.Start:]
	switch {
	case cursor.InComment || cursor.Unknown:
		return cursor.Start, nil
	case cursor.Owner != nil:
		words = members(host, resolve(host, cursor.Owner), cursor.Method)
	case cursor.InString:
		if words = choices(host, cursor); words == nil {
			return cursor.Start, completion.Paths(prefix)
		}
	case cursor.AtKey:
		if keys := completion.Words(prefix, optionKeys(host, cursor)); len(keys) > 0 {
			return cursor.Start, keys
		}
		fallthrough
	default:
		if words = members(host, host.Globals(), false); prefix != "" {
			words = append(words, entry.Keywords...)
		}
	}
	return cursor.Start, completion.Words(prefix, words)
}

// resolve follows a chain of names from the globals.
func resolve(host *api.Host, names []string) lua.LValue {
	var v lua.LValue = host.Globals()
	for _, name := range names {
		var key lua.LValue = lua.LString(name)
		if index, err := strconv.Atoi(name); err == nil {
			key = lua.LNumber(index)
		}
		v = field(host, v, key)
	}
	return v
}

func field(host *api.Host, owner, key lua.LValue) lua.LValue {
	if api.ClassOf(owner) != nil {
		read := host.L.NewFunction(func(L *lua.LState) int {
			L.Push(L.GetTable(owner, key))
			return 1
		})
		v, _ := host.Call1(read) // nil if there is no such field
		return v
	}
	for _, table := range lineage(host, owner) {
		if v := table.RawGet(key); v != lua.LNil {
			return v
		}
	}
	return lua.LNil
}

// lineage returns the tables in which Lua looks for a field of v.
func lineage(host *api.Host, v lua.LValue) []*lua.LTable {
	if _, ok := v.(*lua.LTable); !ok {
		v = host.L.GetMetaField(v, "__index")
	}
	var tables []*lua.LTable
	for {
		table, ok := v.(*lua.LTable)
		if !ok || slices.Contains(tables, table) {
			return tables
		}
		tables, v = append(tables, table), host.L.GetMetaField(table, "__index")
	}
}

// members lists what can follow a dot or, for methods, a colon.
func members(host *api.Host, owner lua.LValue, methods bool) []string {
	var names []string
	switch class := api.ClassOf(owner); {
	case class != nil && methods:
		for _, method := range class.Methods {
			names = append(names, method.Name)
		}
	case class != nil:
		for _, property := range class.Properties {
			names = append(names, property.Name)
		}
	}
	for _, table := range lineage(host, owner) {
		lua51.Each(table, func(key, v lua.LValue) {
			if key.Type() == lua.LTString && entry.IsName(key.String()) && (!methods || v.Type() == lua.LTFunction) {
				names = append(names, key.String())
			}
		})
	}
	return names
}

// expected returns the types that the value at the cursor may have.
func expected(host *api.Host, cursor entry.Cursor) []*api.Type {
	f := host.Library.Declaration(resolve(host, cursor.Callee))
	if f == nil || cursor.Argument >= len(f.Params) {
		return nil
	}
	types := manual.Alternatives(f.Params[cursor.Argument].Type)
	for _, key := range cursor.Keys {
		var inner []*api.Type
		for _, t := range types {
			inner = append(inner, manual.Alternatives(inside(t, key))...)
		}
		types = inner
	}
	return types
}

// inside returns the type of a table's key, where "" stands for an item of a list.
func inside(t *api.Type, key string) *api.Type {
	if i := slices.IndexFunc(t.Fields, func(f api.Field) bool { return f.Name == key }); i >= 0 {
		return t.Fields[i].Type
	}
	if key == "" {
		return t.Item
	}
	return t.Entry
}

func optionKeys(host *api.Host, cursor entry.Cursor) []string {
	var keys []string
	for _, t := range expected(host, cursor) {
		for _, f := range t.Fields {
			if entry.IsName(f.Name) && !slices.Contains(cursor.Used, f.Name) {
				keys = append(keys, f.Name+" = ")
			}
		}
	}
	return keys
}

// choices returns the strings allowed at the cursor, or nil if any is.
func choices(host *api.Host, cursor entry.Cursor) []string {
	if slices.Equal(cursor.Callee, []string{HelpName}) {
		return manual.Topics(host.Library)
	}
	var allowed []string
	for _, t := range expected(host, cursor) {
		allowed = append(allowed, t.Choices...)
	}
	return allowed
}
