package api

import (
	"fmt"
	"iter"
	"strconv"

	"epish/internal/base/memory"
	"epish/luabind/internal/lua51"

	lua "github.com/yuin/gopher-lua"
)

// Value is a Lua value that has passed its check. Read as another type than its
// own, or when it was not given, it yields that type's zero.
type Value struct {
	Lua lua.LValue
	typ *Type
}

// Given reports whether there is a value, be it a default.
func (v Value) Given() bool { return v.Lua != lua.LNil && v.Lua != nil }

// Is reports whether t accepts the value, without looking inside it.
func (v Value) Is(t *Type) bool { return v.Given() && t.Accepts(v.Lua) }

// Number reads a number.
func (v Value) Number() float64 {
	x, _ := v.Lua.(lua.LNumber)
	return float64(x)
}

// Int reads a whole number.
func (v Value) Int() int { return int(v.Number()) }

// Text reads a string.
func (v Value) Text() string {
	s, _ := v.Lua.(lua.LString)
	return string(s)
}

// Bool reads true or false.
func (v Value) Bool() bool { return v.Lua == lua.LTrue }

// Table reads a table.
func (v Value) Table() *lua.LTable {
	table, _ := v.Lua.(*lua.LTable)
	return table
}

// Function reads a function.
func (v Value) Function() *lua.LFunction {
	fn, _ := v.Lua.(*lua.LFunction)
	return fn
}

// Name reads a NodeName, so that 7 and "7" are the same.
func (v Value) Name() string {
	if x, ok := v.Lua.(lua.LNumber); ok {
		return strconv.FormatFloat(float64(x), 'f', -1, 64)
	}
	return v.Text()
}

// Get reads a key of a Record, or its default.
func (v Value) Get(key string) Value {
	got, t := Value{Lua: lua.LNil}, v.inner()
	if table := v.Table(); table != nil {
		got.Lua = rawField(table, key)
	}
	if f := t.field(key); f != nil {
		return f.value(got.Lua)
	}
	return got
}

// List reads a list. Any other value that was given is a list of one.
func (v Value) List() []Value {
	table := v.Table()
	switch {
	case !v.Given():
		return nil
	case table == nil:
		return []Value{v}
	}
	items, t := make([]Value, table.Len()), v.inner().Item
	for i := range items {
		items[i] = Value{table.RawGetInt(i + 1), t}
	}
	return items
}

// Numbers reads a list of numbers.
func (v Value) Numbers() []float64 { return Each(v, Value.Number) }

// Texts reads a list of strings.
func (v Value) Texts() []string { return Each(v, Value.Text) }

// Each reads every item of a list.
func Each[T any](list Value, read func(Value) T) []T {
	var items []T
	for _, item := range list.List() {
		items = append(items, read(item))
	}
	return items
}

// Entries yields a table's keys, as names, and values in the order written.
func (v Value) Entries() iter.Seq2[string, Value] {
	return func(yield func(string, Value) bool) {
		t := v.inner().Entry
		for key, entry := range Pairs(v.Table()) {
			if !yield(Value{Lua: key}.Name(), Value{entry, t}) {
				return
			}
		}
	}
}

// inner returns the type that describes the value's insides.
func (v Value) inner() *Type {
	if t := v.typ.narrow(v.Lua); t != nil {
		return t
	}
	return Any
}

func (f *Field) value(given lua.LValue) Value {
	if given == lua.LNil && f.Default != nil {
		given = f.Default
	}
	return Value{given, f.Type}
}

func rawField(table *lua.LTable, name string) lua.LValue {
	if name == firstItem {
		return table.RawGetInt(1)
	}
	return table.RawGetString(name)
}

// Pairs yields what Lua's pairs would, in the same repeatable order.
func Pairs(table *lua.LTable) iter.Seq2[lua.LValue, lua.LValue] {
	return func(yield func(key, v lua.LValue) bool) {
		if table == nil {
			return
		}
		key, v := table.Next(lua.LNil)
		for key != lua.LNil && yield(key, v) {
			key, v = table.Next(key)
		}
	}
}

// Int returns n as a Lua number.
func Int(n int) lua.LValue { return lua51.Integer(n) }

// Name returns a node's or an agent's name: a number if it is written as one.
func Name(name string) lua.LValue {
	const exactDigits = 15
	if name == "" || len(name) > exactDigits || name[0] > '9' {
		return lua.LString(name)
	}
	var digits [exactDigits + 1]byte
	if n, err := strconv.Atoi(name); err == nil && string(strconv.AppendInt(digits[:0], int64(n), 10)) == name {
		return Int(n)
	}
	return lua.LString(name)
}

// NewList returns a Lua list of items.
func NewList[T any](L *lua.LState, items []T, convert func(T) lua.LValue) *lua.LTable {
	list := L.CreateTable(len(items), 0)
	for i, item := range items {
		list.RawSetInt(i+1, convert(item))
	}
	return list
}

// NewRows is NewList for small tables, which it refuses if there is no room for them.
func NewRows[T any](L *lua.LState, items []T, convert func(int, T) *lua.LTable) (*lua.LTable, error) {
	const bytesPerRow = 1500
	if err := memory.Require(bytesPerRow*float64(len(items)), fmt.Sprintf("a list of %d rows", len(items)), "use a longer every, or fewer agents or replicates"); err != nil {
		return nil, err
	}
	rows := L.CreateTable(len(items), 0)
	for i, item := range items {
		rows.RawSetInt(i+1, convert(i, item))
	}
	return rows, nil
}

// Text returns s as a Lua string.
func Text(s string) lua.LValue { return lua.LString(s) }

// Float returns x as a Lua number.
func Float(x float64) lua.LValue { return lua.LNumber(x) }
