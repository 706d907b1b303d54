// Package manual turns the declarations of Lua functions into help at the
// prompt, the reference page and definitions for editors.
package manual

import (
	"regexp"
	"slices"
	"strings"

	"epish/luabind/internal/api"
)

// Alternatives returns the simple types that make up t, which may be nil.
func Alternatives(t *api.Type) []*api.Type {
	if t == nil {
		return nil
	}
	if t.Alternatives == nil {
		return []*api.Type{t}
	}
	var all []*api.Type
	for _, alternative := range t.Alternatives {
		all = append(all, Alternatives(alternative)...)
	}
	return all
}

var ownName = regexp.MustCompile(`^[A-Z]\w*$`)

// isNamedRecord reports whether t is a table of options with a name, such as Scenario.
func isNamedRecord(t *api.Type) bool { return t.Fields != nil && ownName.MatchString(t.Name) }

// spelled writes a type in LuaLS's notation, with record naming each table of options.
func spelled(t *api.Type, record func(*api.Type) string) string {
	enclosed := func(t *api.Type, signs string) string {
		name := spelled(t, record)
		if strings.ContainsAny(name, signs) && name[0] != '(' {
			return "(" + name + ")"
		}
		return name
	}
	switch {
	case t.Fields != nil:
		return record(t)
	case t.Item != nil && slices.ContainsFunc(t.Item.Alternatives, func(inner *api.Type) bool { return inner.Name == t.Name }):
		return t.Name // lists that nest
	case t.Item != nil:
		return enclosed(t.Item, "|(") + "[]"
	case t.Entry != nil:
		return "table<string, " + spelled(t.Entry, record) + ">"
	case t.Alternatives == nil:
		return t.Name
	}
	var names []string
	for _, alternative := range Alternatives(t) {
		name := spelled(alternative, record)
		if strings.HasPrefix(name, "fun(") {
			name = "(" + name + ")"
		}
		if !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return strings.Join(names, "|")
}

// briefType is a type for people to read, beside a list of its keys.
func briefType(t *api.Type) string {
	return spelled(t, func(t *api.Type) string {
		if isNamedRecord(t) {
			return t.Name
		}
		return "table"
	})
}

// records returns the tables of options directly within t.
func records(t *api.Type) []*api.Type {
	var found []*api.Type
	for _, alternative := range Alternatives(t) {
		inner := slices.Concat(records(alternative.Item), records(alternative.Entry))
		if alternative.Fields != nil {
			inner = []*api.Type{alternative}
		}
		for _, record := range inner {
			if !slices.ContainsFunc(found, func(other *api.Type) bool { return other.Name == record.Name }) {
				found = append(found, record)
			}
		}
	}
	return found
}

// namedRecords returns every table of options that has a name, in order of first use.
func namedRecords(library *api.Library) []*api.Type {
	var named []*api.Type
	var visit func(fields []api.Field)
	visit = func(fields []api.Field) {
		for _, f := range fields {
			for _, record := range records(f.Type) {
				if slices.ContainsFunc(named, func(other *api.Type) bool { return other.Name == record.Name }) {
					continue
				}
				if isNamedRecord(record) {
					named = append(named, record)
				}
				visit(record.Fields)
			}
		}
	}
	for _, f := range Functions(library) {
		visit(f.Params)
	}
	return named
}

// Functions returns every function and then every method.
func Functions(library *api.Library) []*api.Function {
	all := slices.Clone(library.Functions)
	for _, class := range library.Classes {
		all = append(all, class.Methods...)
	}
	return all
}

// row is a parameter or a key, at some depth within the tables of options.
type row struct {
	api.Field
	// owners are the keys that lead to it.
	owners []string
}

// rows lists fields, each followed by its own keys if open accepts their table.
func rows(fields []api.Field, owners []string, open func(*api.Type) bool) []row {
	var all []row
	for _, f := range fields {
		if f.Name == "1" {
			f.Name = "[1]"
		}
		all = append(all, row{f, owners})
		for _, record := range records(f.Type) {
			if open(record) {
				all = append(all, rows(record.Fields, append(slices.Clip(owners), f.Name), open)...)
			}
		}
	}
	return all
}

// takesTable reports whether f is called as in f { key = value }.
func takesTable(f *api.Function) bool { return len(f.Params) == 1 && f.Params[0].Type.Fields != nil }

// parameters lists what f takes: for a function of one table, that table's keys.
func parameters(f *api.Function, open func(*api.Type) bool) []row {
	if takesTable(f) && open(f.Params[0].Type) {
		return rows(f.Params[0].Type.Fields, nil, open)
	}
	return rows(f.Params, nil, open)
}

// callName is a function's name as a script would write it: "sim:count".
func callName(f *api.Function) string {
	if f.Of != nil {
		return strings.ToLower(f.Of.Name) + ":" + f.Name
	}
	return f.Name
}

// usage shows a call, with optional arguments in brackets.
func usage(f *api.Function) string {
	if takesTable(f) {
		return callName(f) + " { ... }"
	}
	var list string
	for i, p := range f.Params {
		name := p.Name
		if f.Variadic && i == len(f.Params)-1 {
			name += "..."
		}
		if i > 0 {
			name = ", " + name
		}
		if !p.Required {
			name = " [" + name + "]"
		}
		list += name
	}
	return callName(f) + "(" + strings.TrimSpace(list) + ")"
}

// description is a field's help, with its default.
func description(f api.Field) string {
	if f.Default != nil {
		return strings.TrimSpace(f.Help + " Default: " + api.Describe(f.Default) + ".")
	}
	return f.Help
}

var sentenceEnd = regexp.MustCompile(`(?s)^.*?[^A-Z.][.](\s|$)`)

// summary returns the first sentence of some help.
func summary(help string) string {
	if first := sentenceEnd.FindString(help); first != "" {
		help = first
	}
	return strings.Join(strings.Fields(help), " ")
}

// within returns the functions that lie directly in a namespace.
func within(library *api.Library, namespace string) []*api.Function {
	return slices.DeleteFunc(slices.Clone(library.Functions), func(f *api.Function) bool { return parent(f.Name) != namespace })
}

func parent(name string) string { return name[:max(strings.LastIndex(name, "."), 0)] }
