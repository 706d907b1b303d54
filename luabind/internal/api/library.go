package api

import (
	"fmt"
	"io/fs"
	"slices"
	"strings"

	lua "github.com/yuin/gopher-lua"

	"epish/internal/base/spell"
)

// Library is every declaration, in the order made.
type Library struct {
	Namespaces []Namespace
	// Functions leaves out methods, which their Classes list.
	Functions []*Function
	Classes   []*Class

	declared map[*lua.LFunction]*Function
	entries  map[*Function]*lua.LFunction
}

// NewLibrary gathers Go's modules and the annotated Lua files of stdlib, which
// may name the types given, the classes and the types of earlier files. A process makes one library,
// because classes keep their members.
func NewLibrary(modules []Module, stdlib fs.FS, types []*Type) (*Library, error) {
	lib := &Library{declared: map[*lua.LFunction]*Function{}, entries: map[*Function]*lua.LFunction{}}
	for _, module := range modules {
		lib.add(module)
	}
	named := map[string]*Type{}
	for _, t := range append([]*Type{Any, Boolean, String, Table, Callback, Number, Integer}, types...) {
		named[t.Name] = t
	}
	for _, class := range lib.Classes {
		named[class.Name] = class.Type
	}
	files, err := fs.Glob(stdlib, "*.lua")
	if err != nil {
		return nil, err
	}
	for _, path := range files {
		file, err := readStdlibFile(stdlib, strings.TrimSuffix(path, ".lua"))
		if err != nil {
			return nil, err
		}
		module, err := readAnnotations(file, named)
		if err != nil {
			return nil, err
		}
		lib.add(module)
	}
	return lib, nil
}

func (lib *Library) add(module Module) {
	for _, namespace := range module.Namespaces {
		if !slices.ContainsFunc(lib.Namespaces, func(n Namespace) bool { return n.Name == namespace.Name }) {
			lib.Namespaces = append(lib.Namespaces, namespace)
		}
	}
	for i := range module.Functions {
		f := &module.Functions[i]
		entry := shared(f.enter)
		lib.declared[entry], lib.entries[f] = f, entry
		if f.Of == nil {
			lib.Functions = append(lib.Functions, f)
			continue
		}
		f.Of.Methods = append(f.Of.Methods, f)
		lib.addMember(f.Of, f.Name, member{method: entry})
	}
	for i := range module.Properties {
		p := &module.Properties[i]
		p.Of.Properties = append(p.Of.Properties, p)
		lib.addMember(p.Of, p.Name, member{property: p})
	}
}

func (lib *Library) addMember(class *Class, name string, m member) {
	if !slices.Contains(lib.Classes, class) {
		lib.Classes = append(lib.Classes, class)
	}
	class.members[name] = m
}

// Declaration returns the declaration of a Lua function or method, or nil.
func (lib *Library) Declaration(v lua.LValue) *Function {
	fn, _ := v.(*lua.LFunction)
	return lib.declared[fn]
}

// install gives a Lua state the global epi.
func (lib *Library) install(L *lua.LState) {
	for _, f := range lib.Functions {
		table, path := L.G.Global, strings.Split(f.Name, ".")
		for depth, name := range path[:len(path)-1] {
			next, ok := table.RawGetString(name).(*lua.LTable)
			if !ok {
				next = newNamespace(L, strings.Join(path[:depth+1], "."))
				table.RawSetString(name, next)
			}
			table = next
		}
		table.RawSetString(path[len(path)-1], lib.entries[f])
	}
}

// NamespaceOf returns the name of a table such as epi.graph, or "".
func NamespaceOf(v lua.LValue) string {
	if table, ok := v.(*lua.LTable); ok {
		if metatable, ok := table.Metatable.(*lua.LTable); ok {
			return Value{Lua: metatable.RawGetString(namespaceKey)}.Text()
		}
	}
	return ""
}

const namespaceKey = "__namespace"

func newNamespace(L *lua.LState, name string) *lua.LTable {
	namespace := Strict(L.NewTable(), name, "function")
	namespace.Metatable.(*lua.LTable).RawSetString(namespaceKey, lua.LString(name))
	return namespace
}

// Strict makes it an error to read a name that table lacks, and returns table.
// The error reads `owner: unknown kind "name"`, with the nearest spelling.
func Strict(table *lua.LTable, owner, kind string) *lua.LTable {
	metatable := &lua.LTable{Metatable: lua.LNil}
	metatable.RawSetString("__index", shared(func(L *lua.LState) int {
		name, ok := L.Get(2).(lua.LString)
		if !ok {
			return 0
		}
		var known []string
		for key := range Pairs(L.CheckTable(1)) {
			known = append(known, key.String())
		}
		Call{L: L}.raise(fmt.Errorf("%s: %w", owner, spell.Unknown(kind, string(name), known)))
		return 0
	}))
	table.Metatable = metatable
	return table
}
