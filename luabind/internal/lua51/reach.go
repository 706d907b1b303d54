package lua51

import (
	"slices"

	lua "github.com/yuin/gopher-lua"
)

// A use says how code uses a value: as a whole, or only to read named fields.
// It is what lets a function that calls math.floor reach that and no more.
type use struct {
	whole  bool
	stores bool     // a field is assigned to; only globals can be without being whole
	names  []string // in order of appearance, so that errors are repeatable
	fields map[string]*use
}

var wholeUse = &use{whole: true}

func (u *use) field(name string) *use {
	if u.fields[name] == nil {
		if u.fields == nil {
			u.fields = map[string]*use{}
		}
		u.fields[name] = &use{}
		u.names = append(u.names, name)
	}
	return u.fields[name]
}

// functionUses is what a function and those nested in it take from outside.
type functionUses struct {
	globals  *use
	upvalues []*use
}

// usesCache spares reading the same code again for each fork and each replicate.
type usesCache map[*lua.FunctionProto]*functionUses

// mostCachedUses bounds the cache, since a script can compile code without end.
const mostCachedUses = 4096

func (cache usesCache) of(proto *lua.FunctionProto) *functionUses {
	if uses := cache[proto]; uses != nil {
		return uses
	}
	if len(cache) >= mostCachedUses {
		clear(cache)
	}
	uses := &functionUses{globals: &use{}, upvalues: make([]*use, proto.NumUpvalues)}
	for i := range uses.upvalues {
		uses.upvalues[i] = &use{}
	}
	scanUses(proto, uses.globals, uses.upvalues)
	cache[proto] = uses
	return uses
}

type instruction uint32

func (i instruction) op() int { return int(i >> 26) }
func (i instruction) a() int  { return int(i>>18) & 0xff }
func (i instruction) b() int  { return int(i) & 0x1ff }
func (i instruction) c() int  { return int(i>>9) & 0x1ff }
func (i instruction) bx() int { return int(i) & 0x3ffff }

// constantBit marks an operand as a constant rather than a register.
const constantBit = 0x100

func scanUses(proto *lua.FunctionProto, globals *use, upvalues []*use) {
	for pc := 0; pc < len(proto.Code); pc++ {
		switch i := instruction(proto.Code[pc]); i.op() {
		case lua.OP_GETGLOBAL:
			followFields(proto, pc, globals.field(proto.Constants[i.bx()].String()))
		case lua.OP_SETGLOBAL:
			globals.field(proto.Constants[i.bx()].String())
			globals.stores = true
		case lua.OP_GETUPVAL:
			followFields(proto, pc, upvalues[i.b()])
		case lua.OP_CLOSURE:
			nested := proto.FunctionPrototypes[i.bx()]
			inherited := make([]*use, nested.NumUpvalues)
			for n := range inherited {
				pc++
				inherited[n] = &use{}
				if source := instruction(proto.Code[pc]); source.op() == lua.OP_GETUPVAL {
					inherited[n] = upvalues[source.b()]
				}
			}
			scanUses(nested, globals, inherited)
		}
	}
}

// followFields follows the value loaded at pc through instructions that
// replace it with one of its fields.
func followFields(proto *lua.FunctionProto, pc int, u *use) {
	register := instruction(proto.Code[pc]).a()
	for _, code := range proto.Code[pc+1:] {
		i := instruction(code)
		if i.op() != lua.OP_GETTABLEKS || i.a() != register || i.b() != register || i.c()&constantBit == 0 {
			break
		}
		u = u.field(proto.Constants[i.c()&^constantBit].String())
	}
	u.whole = true
}

// reach is everything that some values can get at, in order of discovery.
type reach struct {
	state     *State
	tables    []*reachedTable
	functions []*lua.LFunction
	cells     []*lua.Upvalue
	userdata  []*lua.LUserData
	coroutine string // the name under which one was found

	tableIndex map[*lua.LTable]*reachedTable
	seen       map[lua.LValue]bool
	seenCells  map[*lua.Upvalue]bool
	pending    []visit // a queue, as a linked list can be too long to recurse down
}

type reachedTable struct {
	table *lua.LTable
	whole bool
	names map[string]bool // the fields that matter, unless whole
}

type visit struct {
	value lua.LValue
	use   *use
	name  string
}

func (s *State) reach(values []lua.LValue) *reach {
	r := &reach{
		state:      s,
		tableIndex: map[*lua.LTable]*reachedTable{},
		seen:       map[lua.LValue]bool{},
		seenCells:  map[*lua.Upvalue]bool{},
	}
	for _, v := range values {
		r.add(v, wholeUse, "?")
	}
	r.add(s.Globals(), &use{}, "_G")
	r.drain()
	// Any string leads to the string table, but that only matters once a
	// script has changed it, or could.
	if t := r.tableIndex[s.library.stringMethods()]; t != nil && t.whole || s.library.stringsChanged() {
		r.add(s.library.stringMeta, wholeUse, "string")
		r.drain()
	}
	return r
}

func (r *reach) add(v lua.LValue, u *use, name string) {
	switch v.(type) {
	case *lua.LTable, *lua.LFunction, *lua.LUserData, *lua.LState:
		r.pending = append(r.pending, visit{v, u, name})
	}
}

func (r *reach) drain() {
	for len(r.pending) > 0 {
		next := r.pending[0]
		r.pending = r.pending[1:]
		if t, ok := next.value.(*lua.LTable); ok {
			r.visitTable(t, next)
			continue
		}
		if r.seen[next.value] {
			continue
		}
		r.seen[next.value] = true
		switch v := next.value.(type) {
		case *lua.LFunction:
			r.visitFunction(v, next.name)
		case *lua.LUserData:
			r.userdata = append(r.userdata, v)
		case *lua.LState:
			r.coroutine = next.name
		}
	}
}

func (r *reach) visitTable(t *lua.LTable, how visit) {
	reached := r.tableIndex[t]
	if reached == nil {
		reached = &reachedTable{table: t}
		r.tableIndex[t] = reached
		r.tables = append(r.tables, reached)
	}
	if reached.whole {
		return
	}
	if how.use.whole || mayCallMetamethod(t, how.use) {
		reached.whole = true
		r.add(t.Metatable, wholeUse, how.name)
		Each(t, func(key, value lua.LValue) {
			name := how.name
			if text, ok := key.(lua.LString); ok {
				name = string(text)
			}
			r.add(key, wholeUse, name)
			r.add(value, wholeUse, name)
		})
		return
	}
	if reached.names == nil {
		reached.names = map[string]bool{}
	}
	for _, name := range how.use.names {
		reached.names[name] = true
		r.add(t.RawGetString(name), how.use.fields[name], name)
	}
}

// mayCallMetamethod matters because one is handed the table, and may do anything with it.
func mayCallMetamethod(t *lua.LTable, u *use) bool {
	isAbsent := func(name string) bool { return t.RawGetString(name) == lua.LNil }
	return t.Metatable != lua.LNil && (u.stores || slices.ContainsFunc(u.names, isAbsent))
}

func (r *reach) visitFunction(fn *lua.LFunction, name string) {
	r.functions = append(r.functions, fn)
	if fn.IsG {
		for _, cell := range fn.Upvalues {
			r.visitCell(cell, wholeUse, name)
		}
		if builtinTraits[fn]&reflective != 0 {
			r.add(r.state.Globals(), wholeUse, "_G")
			r.add(r.state.library.packages, wholeUse, "package")
		}
		return
	}
	uses := r.state.uses.of(fn.Proto)
	r.add(fn.Env, uses.globals, "_G")
	for i, cell := range fn.Upvalues {
		r.visitCell(cell, uses.upvalues[i], fn.Proto.DbgUpvalues[i])
	}
}

func (r *reach) visitCell(cell *lua.Upvalue, u *use, name string) {
	if !r.seenCells[cell] {
		r.seenCells[cell] = true
		r.cells = append(r.cells, cell)
	}
	r.add(cell.Value(), u, name)
}

// entries visits the entries that matter, in the order of pairs.
func (t *reachedTable) entries(visit func(key, value lua.LValue)) {
	if t.whole {
		Each(t.table, visit)
		return
	}
	// Nothing can iterate over such a table, so order is free.
	for name := range t.names {
		visit(lua.LString(name), t.table.RawGetString(name))
	}
}
