package api

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	lua "github.com/yuin/gopher-lua"

	"epish/internal/base/spell"
)

// Mismatch is a value that its type refuses. Its path is filled in on the way
// out, so a check that passes builds no strings.
type Mismatch struct {
	// Path leads to the value, as in "rules[2].rate".
	Path string

	unknown   string // a key within it that is at fault
	predicate string // what is wrong with the value: "is 3; it must be a string"
	inside    error  // or what is wrong within it
}

func (m *Mismatch) Error() string {
	switch {
	case m.inside != nil && m.Path == "":
		return m.inside.Error()
	case m.inside != nil:
		return "in " + m.Path + ": " + m.inside.Error()
	case m.Path == "":
		return "the argument " + m.predicate
	}
	return m.Path + " " + m.predicate
}

// place is the path to what was written wrongly.
func (m *Mismatch) place() string {
	return strings.Trim(m.Path+"."+m.unknown, ".")
}

func (m *Mismatch) under(step string) *Mismatch {
	if m.Path != "" && step != "" && !strings.HasPrefix(m.Path, "[") {
		step += "."
	}
	m.Path = step + m.Path
	return m
}

// Check returns v, ready to be read, if it is of type t at every depth. The
// error calls it name, which may be empty for a table of options.
func Check(t *Type, v lua.LValue, name string) (Value, error) {
	if m := t.check(v); m != nil {
		return Value{}, m.under(name)
	}
	return Value{v, t}, nil
}

func (t *Type) check(v lua.LValue) *Mismatch {
	found := t.narrow(v)
	if found == nil || !found.Accepts(v) {
		return &Mismatch{predicate: fmt.Sprintf("is %s; it must be %s", Describe(v), t.Want)}
	}
	switch {
	case found.Fields != nil:
		return found.checkRecord(v.(*lua.LTable))
	case found.Item != nil:
		return found.checkList(v.(*lua.LTable))
	case found.Entry != nil:
		return found.checkMap(v.(*lua.LTable))
	case found.Choices != nil && !slices.Contains(found.Choices, v.String()):
		return &Mismatch{inside: spell.Unknown("choice", v.String(), found.Choices)}
	}
	return nil
}

func (t *Type) checkRecord(table *lua.LTable) *Mismatch {
	for key, v := range Pairs(table) {
		name, named := key.(lua.LString)
		if key == lua.LNumber(1) {
			name = firstItem
		}
		f := t.field(string(name))
		if others := t.field(mentionedKeys); f == nil && others != nil && mentions(table, string(name)) {
			f = &Field{Name: string(name), Type: others.Type}
		}
		switch {
		case f == nil && named:
			return &Mismatch{unknown: string(name), inside: spell.Unknown("key", string(name), t.keys())}
		case f == nil:
			return &Mismatch{inside: fmt.Errorf("%s has no key; write key = value, with a key from %s",
				Describe(v), strings.Join(t.keys(), ", "))}
		}
		if m := f.Type.check(v); m != nil {
			return m.under(f.step())
		}
	}
	for i := range t.Fields {
		if f := &t.Fields[i]; f.Required && rawField(table, f.Name) == lua.LNil {
			return f.missing().under(f.step())
		}
	}
	return nil
}

func (t *Type) checkList(table *lua.LTable) *Mismatch {
	next := 1
	for key, v := range Pairs(table) {
		switch {
		case key.Type() != lua.LTNumber:
			return &Mismatch{inside: fmt.Errorf("a list is wanted, as in { a, b }, but this table has the key %s", Describe(key))}
		case table.RawGetInt(next) == lua.LNil:
			return &Mismatch{inside: fmt.Errorf("item %d of the list is nil; a list counts from 1 and has no gaps", next)}
		}
		if m := t.Item.check(v); m != nil {
			return m.under("[" + key.String() + "]")
		}
		next++
	}
	return nil
}

func (t *Type) checkMap(table *lua.LTable) *Mismatch {
	for key, v := range Pairs(table) {
		if key.Type() != lua.LTString {
			return &Mismatch{inside: errors.New(Describe(v) + " has no name; write name = value")}
		}
		if m := t.Entry.check(v); m != nil {
			return m.under(key.String())
		}
	}
	return nil
}

func (t *Type) keys() []string {
	var keys []string
	for _, f := range t.Fields {
		if f.Name != firstItem && f.Name != mentionedKeys {
			keys = append(keys, f.Name)
		}
	}
	return keys
}

func (f *Field) step() string {
	if f.Name == firstItem {
		return "[1]"
	}
	return f.Name
}

func (f *Field) missing() *Mismatch {
	return &Mismatch{predicate: "is missing; it must be " + f.Type.Want}
}

// Describe shows a value in an error.
func Describe(v lua.LValue) string {
	const longest = 60
	switch v := v.(type) {
	case lua.LString:
		if len(v) > longest {
			return strconv.Quote(string(v[:longest])) + "..."
		}
		return strconv.Quote(string(v))
	case lua.LNumber:
		if math.IsInf(float64(v), 0) {
			return "infinite"
		}
		return strconv.FormatFloat(float64(v), 'g', 14, 64)
	case lua.LBool, *lua.LNilType:
		return v.String()
	}
	if class := ClassOf(v); class != nil {
		return class.Want
	}
	return "a " + v.Type().String()
}
