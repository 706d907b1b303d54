package api

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	lua "github.com/yuin/gopher-lua"

	"epish/internal/base/spell"
	"epish/internal/formats/safetext"
)

// Class is a kind of object. Its metatable is sealed and shared by all Lua
// states, so an object whose Go value never changes can be shared too.
type Class struct {
	// Name is the LuaLS name, "Graph", and Want describes one: "a graph".
	Name, Want, Help string
	// Type accepts objects of the class.
	Type *Type
	// Methods and Properties are gathered from the modules by NewLibrary.
	Methods    []*Function
	Properties []*Property

	members   map[string]member
	metatable *lua.LTable
}

// member is a method, ready for Lua, or a property.
type member struct {
	method   *lua.LFunction
	property *Property
}

// Object is a Class whose objects hold a T. Declare it as a package variable,
// and its methods and properties in any Module.
type Object[T any] struct{ *Class }

// Behaviour is what an object does beside having members. Any may be nil.
type Behaviour[T any] struct {
	// String is what print shows. Without it, a String method of T is used.
	String func(T) string
	// Index reads a key that is no member, and Assign writes any key.
	Index  func(c Call, self T, key lua.LValue) (lua.LValue, error)
	Assign func(c Call, self T, key, value lua.LValue) error
	Len    func(T) int
	Equal  func(a, b T) bool
}

// NewClass declares a class.
func NewClass[T any](name, want, help string, behaviour Behaviour[T]) Object[T] {
	class := &Class{Name: name, Want: want, Help: help, members: map[string]member{}, metatable: &lua.LTable{Metatable: lua.LNil}}
	class.Type = &Type{Name: name, Want: want, Accepts: class.holds}
	o := Object[T]{class}
	class.metatable.RawSetString("__metatable", lua.LString(name))
	class.metatable.RawSetString(classKey, &lua.LUserData{Value: class, Metatable: lua.LNil})
	class.metatable.RawSetString("__index", shared(o.index(behaviour)))
	class.metatable.RawSetString("__newindex", shared(o.assign(behaviour)))
	class.metatable.RawSetString("__tostring", shared(func(L *lua.LState) int {
		L.Push(lua.LString(safetext.Lines(o.show(behaviour, o.at(L, 1)))))
		return 1
	}))
	if behaviour.Len != nil {
		class.metatable.RawSetString("__len", shared(func(L *lua.LState) int {
			L.Push(Int(behaviour.Len(o.at(L, 1))))
			return 1
		}))
	}
	if behaviour.Equal != nil {
		class.metatable.RawSetString("__eq", shared(func(L *lua.LState) int {
			L.Push(lua.LBool(behaviour.Equal(o.at(L, 1), o.at(L, 2))))
			return 1
		}))
	}
	return o
}

const classKey = "__class"

// ClassOf returns the class of an object, or nil.
func ClassOf(v lua.LValue) *Class {
	if object, ok := v.(*lua.LUserData); ok {
		if metatable, ok := object.Metatable.(*lua.LTable); ok {
			if holder, ok := metatable.RawGetString(classKey).(*lua.LUserData); ok {
				class, _ := holder.Value.(*Class)
				return class
			}
		}
	}
	return nil
}

// Members returns the names of the methods and properties, sorted.
func (c *Class) Members() []string { return slices.Sorted(maps.Keys(c.members)) }

func (c *Class) holds(v lua.LValue) bool {
	object, ok := v.(*lua.LUserData)
	return ok && object.Metatable == c.metatable
}

// New returns a Lua object that holds value.
func (o Object[T]) New(value T) *lua.LUserData {
	return &lua.LUserData{Value: value, Metatable: o.metatable}
}

// From returns what an object holds, and whether v is of this class.
func (o Object[T]) From(v lua.LValue) (value T, ok bool) {
	if !o.holds(v) {
		return value, false
	}
	return v.(*lua.LUserData).Value.(T), true
}

// Read returns what a checked value holds.
func (o Object[T]) Read(v Value) T {
	value, _ := o.From(v.Lua)
	return value
}

// Self returns the object of a method or a property.
func (o Object[T]) Self(c Call) T { return o.at(c.L, 1) }

func (o Object[T]) at(L *lua.LState, index int) T {
	value, _ := o.From(L.Get(index))
	return value
}

func (o Object[T]) show(behaviour Behaviour[T], value T) string {
	if behaviour.String != nil {
		return behaviour.String(value)
	}
	if stringer, ok := any(value).(fmt.Stringer); ok {
		return stringer.String()
	}
	return o.Want
}

func (o Object[T]) index(behaviour Behaviour[T]) lua.LGFunction {
	return func(L *lua.LState) int {
		c, key := Call{L: L}, L.Get(2)
		name, _ := key.(lua.LString)
		var v lua.LValue
		var err error
		switch m := o.members[string(name)]; {
		case m.method != nil:
			v = m.method
		case m.property != nil:
			v, err = m.property.Get(c)
		case behaviour.Index != nil:
			v, err = behaviour.Index(c, o.Self(c), key)
		default:
			err = fmt.Errorf("%s: %w", strings.ToLower(o.Name), spell.Unknown("field", key.String(), o.Members()))
		}
		if err != nil {
			c.raise(err)
		}
		L.Push(v)
		return 1
	}
}

func (o Object[T]) assign(behaviour Behaviour[T]) lua.LGFunction {
	return func(L *lua.LState) int {
		c := Call{L: L}
		if behaviour.Assign == nil {
			c.raise(fmt.Errorf("cannot assign to %s: the fields of %s are read-only", Describe(L.Get(2)), o.Want))
		} else if err := behaviour.Assign(c, o.Self(c), L.Get(2), L.Get(3)); err != nil {
			c.raise(err)
		}
		return 0
	}
}

// shared returns a function that belongs to no Lua state.
func shared(fn lua.LGFunction) *lua.LFunction { return &lua.LFunction{IsG: true, GFunction: fn} }
