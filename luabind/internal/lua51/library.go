package lua51

import (
	"maps"
	"math"
	"slices"
	"strings"
	"sync"

	lua "github.com/yuin/gopher-lua"
)

// functions are the Go functions of one library table.
type functions map[string]lua.LGFunction

// A trait is something about a built-in function that copying and watching must know.
type trait uint8

const (
	volatile   trait = 1 << iota // its results depend on more than its arguments
	reflective                   // it can get at any global
)

type builtin struct {
	name string
	fn   *lua.LFunction
}

// The built-in functions hold no state, so all interpreters share one set.
var (
	builtins      = map[string][]builtin{}
	builtinTraits = map[*lua.LFunction]trait{}
	builtinNames  = map[*lua.LFunction]string{}
)

func goFunction(fn lua.LGFunction) *lua.LFunction { return &lua.LFunction{IsG: true, GFunction: fn} }

// define adds functions to a library table, sorted so that pairs is repeatable.
func define(table string, traits trait, set functions) {
	for _, name := range slices.Sorted(maps.Keys(set)) {
		fn := goFunction(set[name])
		if traits&volatile != 0 && name != "write" && name != "flush" {
			fn = goFunction(notingCalls(strings.TrimPrefix(table+"."+name, "_G."), set[name]))
		}
		builtins[table] = append(builtins[table], builtin{name, fn})
		builtinTraits[fn], builtinNames[fn] = traits, name
	}
}

func notingCalls(name string, fn lua.LGFunction) lua.LGFunction {
	return func(L *lua.LState) int {
		Of(L).library.lastVolatile = name
		return fn(L)
	}
}

// TakeVolatile names the last function called, since it was last asked, whose
// results depend on more than its arguments, such as "os.clock". It may be empty.
func (s *State) TakeVolatile() (name string) {
	name, s.library.lastVolatile = s.library.lastVolatile, ""
	return name
}

// library is the part of the standard library that belongs to one State.
type library struct {
	globals    *lua.LTable
	packages   *lua.LTable // the table 'package'
	stringMeta *lua.LTable
	files      standardFiles

	lastVolatile string
}

func libraryTable(name string) *lua.LTable {
	t := &lua.LTable{Metatable: lua.LNil}
	for _, b := range builtins[name] {
		t.RawSetString(b.name, b.fn)
	}
	return t
}

func (s *State) openLibrary() {
	globals := libraryTable("_G")
	globals.RawSetString("_G", globals)
	globals.RawSetString("_VERSION", lua.LString(lua.LuaVersion))
	tables := map[string]*lua.LTable{}
	loaded := s.L.NewTable()
	loaded.RawSetString("_G", globals)
	for _, name := range []string{"coroutine", "debug", "io", "math", "os", "package", "string", "table"} {
		tables[name] = libraryTable(name)
		globals.RawSetString(name, tables[name])
		loaded.RawSetString(name, tables[name])
	}
	tables["math"].RawSetString("huge", lua.LNumber(math.Inf(1)))
	tables["math"].RawSetString("pi", lua.LNumber(math.Pi))
	openFiles(tables["io"])
	s.openPackages(tables["package"], loaded)
	s.install(globals, newStringMeta(tables["string"]), tables["package"])
}

func (s *State) install(globals, stringMeta, packages *lua.LTable) {
	s.library = library{globals: globals, packages: packages, stringMeta: stringMeta}
	if s.signal.state == s {
		s.occupy()
	}
}

// standardStrings is the metatable of strings in all States whose code has no
// hold of it. Nothing may change it, so getmetatable first gives a State its own.
var standardStrings = sync.OnceValue(func() *lua.LTable { return newStringMeta(libraryTable("string")) })

func newStringMeta(methods *lua.LTable) *lua.LTable {
	meta := &lua.LTable{Metatable: lua.LNil}
	meta.RawSetString("__index", methods)
	for _, event := range slices.Sorted(maps.Keys(stringArithmetic)) {
		meta.RawSetString(event, stringArithmetic[event])
	}
	return meta
}

// reset installs the tables of an Image. Those that it lacks are out of its
// code's reach, except that any string leads to the standard methods.
func (s *State) reset(globals *lua.LTable, stringMeta, packages lua.LValue) {
	meta, ok := stringMeta.(*lua.LTable)
	if !ok {
		if meta = s.library.stringMeta; s.library.stringsChanged() {
			meta = standardStrings()
		}
	}
	table, _ := packages.(*lua.LTable)
	s.install(globals, meta, table)
}

func (l *library) stringMethods() *lua.LTable {
	methods, _ := l.stringMeta.RawGetString("__index").(*lua.LTable)
	return methods
}

// stringsChanged reports whether strings have other methods than the standard ones.
func (l *library) stringsChanged() bool {
	if l.stringMeta == standardStrings() {
		return false
	}
	methods, standard := l.stringMethods(), builtins["string"]
	if methods == nil || methods.Metatable != lua.LNil ||
		len(partsOf(methods).strdict) != len(standard) ||
		len(partsOf(l.stringMeta).strdict) != len(stringArithmetic)+1 {
		return true
	}
	return slices.ContainsFunc(standard, func(b builtin) bool { return methods.RawGetString(b.name) != lua.LValue(b.fn) })
}
