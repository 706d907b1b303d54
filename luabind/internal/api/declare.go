// Package api declares what Lua can call. Each function, method and field is
// declared once, with its types, help and example; checking, help, completion
// and the reference all come from that declaration.
//
// Declarations hold no state, so one serves every Lua state on every core. What
// belongs to a session is reached through Call.Host.
package api

import (
	"strings"

	lua "github.com/yuin/gopher-lua"

	"epish/internal/base/lists"
)

// Module is what one area adds to Lua.
type Module struct {
	Namespaces []Namespace
	Functions  []Function
	Properties []Property
}

// Namespace describes a table of functions, such as "epi.graph".
type Namespace struct{ Name, Help string }

// Function declares a function or, with Of, a method.
type Function struct {
	Of *Class
	// Name is in full for a function, "epi.graph.ring", and bare for a method.
	Name string
	// Params leaves out a method's object. With Variadic the last may repeat.
	Params   []Field
	Variadic bool
	// Returns is a LuaLS type, or empty.
	Returns string
	// Help starts with a sentence that can stand alone.
	Help string
	// Example is Lua that runs by itself, quickly, in an empty folder.
	Example string
	// ScriptOnly refuses calls from inside a replicate.
	ScriptOnly bool
	// Run gets arguments that have been checked. It returns the result, or nil
	// after pushing any number of results on Call.L. An error is raised in Lua
	// with the script's file and line and the function's name.
	Run func(Call) (lua.LValue, error)
}

// FullName returns a name such as "epi.graph.ring" or "Graph:stats".
func (f *Function) FullName() string {
	if f.Of != nil {
		return f.Of.Name + ":" + f.Name
	}
	return f.Name
}

// callName is the name as a script would write it: "sim:count".
func (f *Function) callName() string {
	if f.Of != nil {
		return strings.ToLower(f.Of.Name) + ":" + f.Name
	}
	return f.Name
}

// Signature returns the full name with the parameters' names.
func (f *Function) Signature() string {
	names := lists.Map(f.Params, func(p Field) string { return p.Name })
	if f.Variadic {
		names[len(names)-1] = "..."
	}
	return f.FullName() + "(" + strings.Join(names, ", ") + ")"
}

// Field declares a parameter, or a key of a table.
type Field struct {
	// Name "1" stands for a table's first unnamed item.
	Name     string
	Type     *Type
	Help     string
	Required bool
	// Default, if not nil, stands in when no value is given.
	Default lua.LValue
}

// Property declares a field of an object, which scripts can read.
type Property struct {
	Of   *Class
	Name string
	// Type is a LuaLS type.
	Type string
	Help string
	Get  func(Call) (lua.LValue, error)
}

// Options returns the parameters of a function that takes one table.
func Options(fields ...Field) []Field {
	required := false
	for _, f := range fields {
		required = required || f.Required
	}
	return []Field{{Name: "options", Type: Record(fields...), Required: required}}
}
