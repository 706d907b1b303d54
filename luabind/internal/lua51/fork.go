package lua51

import (
	"slices"

	lua "github.com/yuin/gopher-lua"

	"epish/internal/base/lists"
)

// Fork copies m's State, with some of its values, into a new one on the same
// machine. It returns a Mirror into that, which goes on from where m is.
func (m *Mirror) Fork(adopt func(lua.LValue) lua.LValue, values ...lua.LValue) (*Mirror, []lua.LValue, error) {
	from := m.to
	c := from.newCloner(adopt)
	defer c.forget()
	m.sharesOriginals = true
	fork := &Mirror{to: from.Sibling(), objects: lists.Map(m.objects, c.value), cells: c.upvalues(m.cells), originals: m.originals, sharesOriginals: true}
	copies := c.copyState(from, fork.to, values)
	if c.metCoroutine { // which matters only if code can get at it
		if err := from.reach(slices.Concat(values, m.objects)).copyable(); err != nil {
			return nil, nil, err
		}
	}
	return fork, copies, nil
}

// CopyFrom gives s copies of another State's globals and of some of its values. It only reads the
// other, which may be on any machine, and whose code must be able to reach no coroutine.
func (s *State) CopyFrom(from *State, adopt func(lua.LValue) lua.LValue, values ...lua.LValue) []lua.LValue {
	c := s.newCloner(adopt)
	defer c.forget()
	return c.copyState(from, s, values)
}

func (s *State) newCloner(adopt func(lua.LValue) lua.LValue) *cloner {
	if s.cloner == nil {
		s.cloner = &cloner{
			L: s.L, tables: map[*lua.LTable]*lua.LTable{}, functions: map[*lua.LFunction]*lua.LFunction{}, cells: map[*lua.Upvalue]*lua.Upvalue{},
		}
	}
	s.cloner.adopt = adopt
	return s.cloner
}

func (c *cloner) copyState(from, to *State, values []lua.LValue) []lua.LValue {
	stringMeta := from.library.stringMeta
	if stringMeta != standardStrings() {
		stringMeta = c.table(stringMeta)
	}
	to.install(c.table(from.Globals()), stringMeta, c.table(from.library.packages))
	copies := lists.Map(values, c.value)
	c.finish()
	return copies
}

// State returns the State that holds the copies.
func (m *Mirror) State() *State { return m.to }

// A cloner copies tables whole. A Mirror's hold little but what code can reach,
// so working that out again would cost more than it saves.
type cloner struct {
	L            *lua.LState
	adopt        func(lua.LValue) lua.LValue
	tables       map[*lua.LTable]*lua.LTable
	functions    map[*lua.LFunction]*lua.LFunction
	cells        map[*lua.Upvalue]*lua.Upvalue
	pending      []lua.LValue // originals whose copies are unfinished, as a linked list can be too long to recurse down
	metCoroutine bool
}

func (c *cloner) forget() {
	clear(c.tables)
	clear(c.functions)
	clear(c.cells)
	clear(c.pending)
	c.adopt, c.pending, c.metCoroutine = nil, c.pending[:0], false
}

func (c *cloner) value(v lua.LValue) lua.LValue {
	switch original := v.(type) {
	case *lua.LTable:
		return c.table(original)
	case *lua.LFunction:
		return c.function(original)
	case *lua.LUserData:
		if adopted := c.adopt(v); adopted != nil {
			return adopted
		}
	case *lua.LState:
		c.metCoroutine = true
		return lua.LFalse // nil could not be a key
	}
	return v
}

func (c *cloner) table(t *lua.LTable) *lua.LTable {
	copied := c.tables[t]
	if copied == nil && t != nil {
		copied = c.L.CreateTable(len(partsOf(t).array), len(partsOf(t).strdict))
		c.tables[t], c.pending = copied, append(c.pending, t)
	}
	return copied
}

func (c *cloner) function(fn *lua.LFunction) *lua.LFunction {
	if isShared(fn) {
		return fn
	}
	copied := c.functions[fn]
	if copied == nil {
		copied = new(*fn)
		c.functions[fn], c.pending = copied, append(c.pending, fn)
	}
	return copied
}

func (c *cloner) upvalues(originals []*lua.Upvalue) []*lua.Upvalue {
	copies := make([]*lua.Upvalue, len(originals))
	for i, cell := range originals {
		if copies[i] = c.cells[cell]; copies[i] == nil {
			copies[i] = &lua.Upvalue{}
			copies[i].SetValue(c.value(cell.Value()))
			c.cells[cell] = copies[i]
		}
	}
	return copies
}

// finish fills in the copies made so far, and those that this leads to.
func (c *cloner) finish() {
	for i := 0; i < len(c.pending); i++ { //nolint:intrange // it grows
		switch original := c.pending[i].(type) {
		case *lua.LTable:
			copied := c.tables[original]
			copied.Metatable = c.value(original.Metatable)
			Each(original, func(key, value lua.LValue) { copied.RawSet(c.value(key), c.value(value)) })
		case *lua.LFunction:
			copied := c.functions[original]
			copied.Env, copied.Upvalues = c.table(original.Env), c.upvalues(original.Upvalues)
		}
	}
}
