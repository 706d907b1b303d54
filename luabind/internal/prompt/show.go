// Package prompt prints values and completes names for somebody at the prompt.
package prompt

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	lua "github.com/yuin/gopher-lua"

	"epish/internal/formats/safetext"
	"epish/internal/formats/tabular"
	"epish/luabind/internal/api"
	"epish/luabind/internal/entry"
	"epish/luabind/internal/lua51"
	"epish/luabind/internal/manual"
)

// How much of a table is shown.
const (
	lineWidth  = 80
	mostItems  = 100
	mostRows   = 40
	mostValues = 2000
	deepest    = 5
)

// Show returns a Lua function that prints its arguments as print does, but with
// the contents of tables.
func Show(host *api.Host) *lua.LFunction {
	return host.L.NewFunction(func(L *lua.LState) int {
		p := &printer{L: L, library: host.Library}
		texts := make([]string, L.GetTop())
		for i := range texts {
			texts[i] = strings.TrimSuffix(p.outermost(L.Get(i+1)), "\n")
		}
		safetext.Sayf(host.Stdout, "%s", strings.Join(texts, "\t"))
		return 0
	})
}

// readableKey marks the metatable that Readable gives.
const readableKey = "__readable"

// Readable makes print show a table as the prompt does, and returns the table.
func Readable(L *lua.LState, table *lua.LTable) *lua.LTable {
	metatable := L.NewTable()
	metatable.RawSetString(readableKey, lua.LTrue)
	metatable.RawSetString("__tostring", L.NewFunction(func(L *lua.LState) int {
		p := &printer{L: L, library: api.HostOf(L).Library}
		L.Push(lua.LString(strings.TrimSuffix(p.contents(L.CheckTable(1)), "\n")))
		return 1
	}))
	table.Metatable = metatable
	return table
}

type printer struct {
	L       *lua.LState
	library *api.Library
	open    []*lua.LTable // the tables that are being printed, outermost first
	values  int
}

func (p *printer) outermost(v lua.LValue) string {
	if f := p.library.Declaration(v); f != nil {
		return manual.Brief(f)
	}
	if name := api.NamespaceOf(v); name != "" {
		return manual.Contents(p.library, name)
	}
	table, plain := p.plainTable(v)
	if !plain {
		return lua51.ToString(p.L, v)
	}
	return p.contents(table)
}

func (p *printer) contents(table *lua.LTable) string {
	if rows, ok := p.rows(table); ok {
		return rows
	}
	return p.table(table, "")
}

// plainTable reports whether v is a table that has no way of its own to print.
func (p *printer) plainTable(v lua.LValue) (*lua.LTable, bool) {
	table, ok := v.(*lua.LTable)
	return table, ok && (p.L.GetMetaField(v, "__tostring") == lua.LNil || p.L.GetMetaField(v, readableKey) == lua.LTrue)
}

func (p *printer) inner(v lua.LValue, indent string) string {
	p.values++
	if name := api.NamespaceOf(v); name != "" {
		return name
	}
	if f := p.library.Declaration(v); f != nil {
		return f.FullName()
	}
	if table, plain := p.plainTable(v); plain {
		return p.table(table, indent)
	}
	switch v := v.(type) {
	case lua.LString:
		return strconv.Quote(string(v))
	case *lua.LFunction:
		return "<function>"
	}
	text, _, long := strings.Cut(strings.TrimSpace(lua51.ToString(p.L, v)), "\n")
	if long || api.ClassOf(v) != nil {
		return "<" + text + ">"
	}
	return text
}

func (p *printer) table(table *lua.LTable, indent string) string {
	switch {
	case slices.Contains(p.open, table):
		return "<cycle>"
	case len(p.open) == deepest || p.values > mostValues:
		return "{...}"
	}
	p.open = append(p.open, table)
	defer func() { p.open = p.open[:len(p.open)-1] }()

	var items []string
	listed, hidden, flat := 0, 0, true
	lua51.Each(table, func(key, v lua.LValue) {
		if len(items) == mostItems {
			hidden++
			return
		}
		text := p.inner(v, indent+"  ")
		if key == lua.LNumber(listed+1) {
			listed++
		} else {
			text = p.key(key) + " = " + text
		}
		items, flat = append(items, text), flat && v.Type() != lua.LTTable
	})
	flat = flat && listed == len(items)
	if hidden > 0 {
		items = append(items, fmt.Sprintf("... %d more", hidden))
	}
	return enclose(items, indent, flat)
}

func (p *printer) key(key lua.LValue) string {
	if name, ok := key.(lua.LString); ok && entry.IsName(string(name)) {
		return string(name)
	}
	return "[" + p.inner(key, "") + "]"
}

// enclose writes items on one line if they fit, and otherwise one to a line
// or, with fill, as many as fit.
func enclose(items []string, indent string, fill bool) string {
	if len(items) == 0 {
		return "{}"
	}
	if line := "{ " + strings.Join(items, ", ") + " }"; len(indent+line) <= lineWidth && !strings.Contains(line, "\n") {
		return line
	}
	var lines []string
	for _, item := range items {
		if last := len(lines) - 1; fill && last >= 0 && len(lines[last])+len(item)+2 <= lineWidth {
			lines[last] += " " + item + ","
		} else {
			lines = append(lines, indent+"  "+item+",")
		}
	}
	return "{\n" + strings.Join(lines, "\n") + "\n" + indent + "}"
}

// rows lays out a list of records, such as epi.sql returns, in columns.
func (p *printer) rows(list *lua.LTable) (string, bool) {
	const mostColumns = 30
	var columns []string
	count, regular := 0, true
	lua51.Each(list, func(key, v lua.LValue) {
		count++
		row, plain := p.plainTable(v)
		if regular = regular && plain && key == lua.LNumber(count); !regular {
			return
		}
		lua51.Each(row, func(key, cell lua.LValue) {
			_, nested := p.plainTable(cell)
			regular = regular && key.Type() == lua.LTString && !nested && len(columns) < mostColumns
			if regular && !slices.Contains(columns, key.String()) {
				columns = append(columns, key.String())
			}
		})
	})
	if !regular || len(columns) == 0 {
		return "", false
	}
	cells, hasText := [][]string{columns}, make([]bool, len(columns))
	for i := range min(count, mostRows) {
		row := make([]string, len(columns))
		for j, column := range columns {
			switch cell := list.RawGetInt(i + 1).(*lua.LTable).RawGetString(column).(type) {
			case *lua.LNilType:
			case lua.LString:
				row[j], hasText[j] = string(cell), true
			default:
				row[j] = p.inner(cell, "")
			}
		}
		cells = append(cells, row)
	}
	text := tabular.Align(cells, func(column int) bool { return !hasText[column] })
	if count > mostRows {
		text += fmt.Sprintf("... %d more rows\n", count-mostRows)
	}
	return text, true
}
