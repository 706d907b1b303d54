package lua51

import (
	"maps"

	lua "github.com/yuin/gopher-lua"

	"epish/internal/base/lists"
)

// Mirror copies values from one State to another, in several goes. Functions
// that share a variable or a table share its copy, whenever they were copied.
type Mirror struct {
	to      *State
	objects []lua.LValue // the copies, of tables and of functions
	cells   []*lua.Upvalue
	originals
	// sharesOriginals is set by a fork, after which they must be cloned before they change.
	sharesOriginals bool
}

// originals gives the index of each one's copy, and what it held when it was last copied.
type originals struct {
	objectIndex map[lua.LValue]int
	cellIndex   map[*lua.Upvalue]int
	cellValues  map[*lua.Upvalue]lua.LValue
	tableValues map[*lua.LTable]map[lua.LValue]lua.LValue
}

// NewMirror returns a Mirror into a State, whose globals become the copies'.
func NewMirror(to *State) *Mirror {
	to.install(to.Globals(), standardStrings(), nil)
	return &Mirror{to: to, originals: originals{
		map[lua.LValue]int{}, map[*lua.Upvalue]int{}, map[*lua.Upvalue]lua.LValue{}, map[*lua.LTable]map[lua.LValue]lua.LValue{},
	}}
}

// object returns the copy of a table or a function, or LNil.
func (m *Mirror) object(original lua.LValue) lua.LValue {
	if i, ok := m.objectIndex[original]; ok {
		return m.objects[i]
	}
	return lua.LNil
}

func (m *Mirror) add(original, copied lua.LValue) {
	m.objectIndex[original], m.objects = len(m.objects), append(m.objects, copied)
}

// Copy is like Capture and then Restore. What was copied before keeps the value
// that its copy has now, unless the original has been assigned to since.
func (m *Mirror) Copy(from *State, adopt func(lua.LValue) lua.LValue, values ...lua.LValue) ([]lua.LValue, error) {
	r := from.reach(values)
	if err := r.copyable(); err != nil {
		return nil, err
	}
	if m.sharesOriginals {
		m.originals = originals{maps.Clone(m.objectIndex), maps.Clone(m.cellIndex), maps.Clone(m.cellValues), maps.Clone(m.tableValues)}
		m.sharesOriginals = false
	}
	fresh := m.allocate(r)
	copyOf := func(v lua.LValue) lua.LValue {
		switch v.(type) {
		case *lua.LTable, *lua.LFunction:
			return m.object(v)
		case *lua.LUserData:
			if adopted := adopt(v); adopted != nil {
				return adopted
			}
		case nil:
			return lua.LNil
		}
		return v
	}
	for _, t := range r.tables {
		m.fill(t, copyOf)
	}
	for _, cell := range r.cells {
		if last, known := m.cellValues[cell]; !known || !identical(last, cell.Value()) {
			m.cellValues[cell] = cell.Value()
			m.cells[m.cellIndex[cell]].SetValue(copyOf(cell.Value()))
		}
	}
	for _, original := range fresh {
		fn := m.object(original).(*lua.LFunction)
		fn.Env, _ = copyOf(original.Env).(*lua.LTable)
		for _, cell := range original.Upvalues {
			fn.Upvalues = append(fn.Upvalues, m.cells[m.cellIndex[cell]])
		}
	}
	m.to.reset(copyOf(from.Globals()).(*lua.LTable), copyOf(from.library.stringMeta), copyOf(from.library.packages))
	return lists.Map(values, copyOf), nil
}

// allocate makes the objects that have no copy yet, and returns the functions among them.
func (m *Mirror) allocate(r *reach) (fresh []*lua.LFunction) {
	for _, t := range r.tables {
		if m.object(t.table) == lua.LNil {
			m.add(t.table, m.to.L.CreateTable(0, 0))
		}
	}
	for _, cell := range r.cells {
		if _, known := m.cellIndex[cell]; !known {
			m.cellIndex[cell], m.cells = len(m.cells), append(m.cells, &lua.Upvalue{})
		}
	}
	for _, fn := range r.functions {
		switch {
		case m.object(fn) != lua.LNil:
		case isShared(fn):
			m.add(fn, fn)
		default:
			m.add(fn, &lua.LFunction{IsG: fn.IsG, Proto: fn.Proto, GFunction: fn.GFunction})
			fresh = append(fresh, fn)
		}
	}
	return fresh
}

func (m *Mirror) fill(t *reachedTable, copyOf func(lua.LValue) lua.LValue) {
	table, last, now := m.object(t.table).(*lua.LTable), m.tableValues[t.table], map[lua.LValue]lua.LValue{}
	if t.whole && table.Metatable == lua.LNil {
		table.Metatable = copyOf(t.table.Metatable)
	}
	t.entries(func(key, value lua.LValue) {
		if was, known := last[key]; !known || !identical(was, value) {
			table.RawSet(copyOf(key), copyOf(value))
		}
		now[key] = value
	})
	for key, was := range last {
		switch {
		case now[key] != nil:
		case t.whole && was != lua.LNil:
			table.RawSet(copyOf(key), lua.LNil)
		default:
			now[key] = was
		}
	}
	m.tableValues[t.table] = now
}
