package api

import (
	"math"
	"slices"
	"strconv"
	"strings"

	lua "github.com/yuin/gopher-lua"

	"epish/internal/base/lists"
)

// Type says which Lua values are accepted.
type Type struct {
	// Name is the type as LuaLS writes it.
	Name string
	// Want describes it in an error: "a number above 0".
	Want string
	// Accepts judges a value without looking inside it.
	Accepts func(lua.LValue) bool

	// At most one of the following is set.

	Fields       []Field  // the only keys of a table
	Item         *Type    // each item of a list
	Entry        *Type    // each value of a table with any keys
	Choices      []string // the only strings
	Alternatives []*Type  // the first that accepts a value judges its insides
}

// The simple types. No number may be NaN or infinite.
var (
	Any      = &Type{Name: "any", Want: "a value", Accepts: func(lua.LValue) bool { return true }}
	Boolean  = ofKind("boolean", "true or false", lua.LTBool)
	False    = &Type{Name: "false", Want: "false", Accepts: func(v lua.LValue) bool { return v == lua.LFalse }}
	String   = ofKind("string", "a string", lua.LTString)
	Table    = ofKind("table", "a table", lua.LTTable)
	Callback = ofKind("function", "a function", lua.LTFunction)

	Number      = NumberWhere("number", "a finite number", func(float64) bool { return true })
	Positive    = NumberWhere("number", "a finite number above 0", func(x float64) bool { return x > 0 })
	NotNegative = NumberWhere("number", "a finite number, 0 or more", func(x float64) bool { return x >= 0 })
	Probability = NumberWhere("number", "a probability, from 0 to 1", func(x float64) bool { return x >= 0 && x <= 1 })
	Integer     = NumberWhere("integer", "a whole number", whole)
	Count       = NumberWhere("integer", "a whole number, 0 or more", func(x float64) bool { return whole(x) && x >= 0 })
	Natural     = NumberWhere("integer", "a whole number, 1 or more", func(x float64) bool { return whole(x) && x >= 1 })

	// NodeName is the name of a node or an agent; Value.Name reads it.
	NodeName = Either(Integer, String).Called("a name (a whole number or a string)")
)

func whole(x float64) bool { return x == math.Trunc(x) && math.Abs(x) <= 1<<53 }

func ofKind(name, want string, kind lua.LValueType) *Type {
	return &Type{Name: name, Want: want, Accepts: func(v lua.LValue) bool { return v.Type() == kind }}
}

// NumberWhere is a finite number that passes a test.
func NumberWhere(name, want string, test func(float64) bool) *Type {
	return &Type{Name: name, Want: want, Accepts: func(v lua.LValue) bool {
		x, ok := v.(lua.LNumber)
		return ok && math.Abs(float64(x)) <= math.MaxFloat64 && test(float64(x))
	}}
}

// Func is a function with a LuaLS signature, such as "fun(sim: Sim)".
func Func(signature string) *Type { return Callback.Named(signature) }

// OneOf is one of some strings.
func OneOf(choices ...string) *Type {
	quoted := lists.Map(choices, strconv.Quote)
	return &Type{Name: strings.Join(quoted, "|"), Want: orList(quoted), Accepts: String.Accepts, Choices: choices}
}

// Record is a table with no other keys than those declared.
func Record(fields ...Field) *Type {
	keys := make([]string, len(fields))
	for i, f := range fields {
		key := f.Name
		if key == firstItem {
			key = "[1]"
		}
		if !f.Required && key != mentionedKeys {
			key += "?"
		}
		keys[i] = key + ": " + f.Type.Name
	}
	return &Type{Name: "{ " + strings.Join(keys, ", ") + " }", Want: "a table", Accepts: Table.Accepts, Fields: fields}
}

const (
	firstItem = "1"
	// mentionedKeys stands for the other keys, which are allowed if an expression or a curve in the table names them.
	mentionedKeys = "[string]"
)

// ListOf is a list with no gaps and no named keys.
func ListOf(item *Type) *Type {
	name := item.Name
	if strings.ContainsAny(name, "|(") {
		name = "(" + name + ")"
	}
	return &Type{Name: name + "[]", Want: "a list", Accepts: Table.Accepts, Item: item}
}

// MapOf is a table from names to values.
func MapOf(entry *Type) *Type {
	return &Type{Name: "table<string, " + entry.Name + ">", Want: "a table of names and values", Accepts: Table.Accepts, Entry: entry}
}

// Either is any of some types.
func Either(types ...*Type) *Type {
	var names, wants []string
	for _, t := range types {
		name := t.Name
		if strings.HasPrefix(name, "fun(") {
			name = "(" + name + ")"
		}
		names, wants = append(names, name), append(wants, t.Want)
	}
	accepts := func(v lua.LValue) bool { return firstAccepting(types, v) != nil }
	return &Type{Name: strings.Join(slices.Compact(names), "|"), Want: orList(slices.Compact(wants)), Accepts: accepts, Alternatives: types}
}

// Named returns the type under another LuaLS name.
func (t Type) Named(name string) *Type {
	t.Name = name
	return &t
}

// Called returns the type with another description for errors.
func (t Type) Called(want string) *Type {
	t.Want = want
	return &t
}

// narrow returns the alternative that accepts v, or t itself if it has none.
func (t *Type) narrow(v lua.LValue) *Type {
	for t != nil && t.Alternatives != nil {
		t = firstAccepting(t.Alternatives, v)
	}
	return t
}

func (t *Type) field(name string) *Field {
	for i := range t.Fields {
		if t.Fields[i].Name == name {
			return &t.Fields[i]
		}
	}
	return nil
}

func firstAccepting(types []*Type, v lua.LValue) *Type {
	for _, t := range types {
		if t.Accepts(v) {
			return t
		}
	}
	return nil
}

func orList(items []string) string {
	last := len(items) - 1
	if last == 0 {
		return items[0]
	}
	return strings.Join(items[:last], ", ") + " or " + items[last]
}
