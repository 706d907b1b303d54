package api

import (
	"errors"
	"fmt"
	"regexp"
	"strings"

	lua "github.com/yuin/gopher-lua"

	"epish/luabind/internal/lua51"
)

// A file of the standard library declares its functions in LuaLS annotations:
//
//	--- Help for the namespace, at the top of the file.
//	local models = {}
//
//	---@class SirOptions
//	---@field beta number Help for the key.
//	---@field gamma? number An optional key.
//
//	--- Help for the function.
//	--- ```lua
//	--- print(epi.models.sir { beta = 1 })
//	--- ```
//	---@param options SirOptions
//	---@return Model
//	function models.sir(options)
//
// The file models.lua becomes epi.models, and is loaded at its first call.

var (
	publicFunction = regexp.MustCompile(`^function (\w+)\.(\w+)\(`)
	annotatedField = regexp.MustCompile(`^(\w+|\[string\])(\??) +((?:fun\(.*?\)(?:: \S+)?|\(fun\(.*?\)(?:: \w+)?\)|<.*?>|\S)+) *(.*)$`)
)

// comment is a block of annotations.
type comment struct {
	help, example []string
	inExample     bool
	class         string
	fields        []Field
	returns       string
}

// readAnnotations returns the declarations of a file of the standard library.
// The classes and aliases that it declares are added to types.
func readAnnotations(file *stdlibFile, types map[string]*Type) (Module, error) {
	name := file.name
	var module Module
	var block comment
	for number, line := range strings.Split(file.source, "\n") {
		if text, ok := strings.CutPrefix(line, "---"); ok {
			if err := block.read(strings.TrimPrefix(text, " "), types); err != nil {
				return module, fmt.Errorf("%s%s.lua:%d: %w", StdlibPrefix, name, number+1, err)
			}
			continue
		}
		help := strings.TrimSpace(strings.Join(block.help, "\n"))
		switch public := publicFunction.FindStringSubmatch(line); {
		case block.class != "":
			types[block.class] = Record(block.fields...)
		case line == "local "+name+" = {}":
			module.Namespaces = []Namespace{{"epi." + name, help}}
		case public != nil && public[1] == name:
			module.Functions = append(module.Functions, Function{
				Name: "epi." + name + "." + public[2], Params: block.fields, Returns: block.returns,
				Help: help, Example: strings.Join(block.example, "\n"), Run: callStdlib(file, public[2]),
			})
		}
		block = comment{}
	}
	return module, nil
}

func (b *comment) read(line string, types map[string]*Type) error {
	switch tag, rest, _ := strings.Cut(line, " "); {
	case strings.HasPrefix(line, "```"):
		b.inExample = !b.inExample
	case b.inExample:
		b.example = append(b.example, line)
	case tag == "@class":
		b.class = rest
	case tag == "@alias":
		alias, text, _ := strings.Cut(rest, " ")
		t, err := parseType(text, types)
		types[alias] = t
		return err
	case tag == "@return":
		b.returns, _, _ = strings.Cut(rest, " ")
	case tag == "@field" || tag == "@param":
		parts := annotatedField.FindStringSubmatch(rest)
		if parts == nil {
			return fmt.Errorf("cannot read %q; write %s name type help", line, tag)
		}
		t, err := parseType(parts[3], types)
		b.fields = append(b.fields, Field{Name: parts[1], Type: t, Help: parts[4], Required: parts[2] == "" && parts[1] != mentionedKeys})
		return err
	case !strings.HasPrefix(tag, "@"):
		b.help = append(b.help, line)
	}
	return nil
}

// parseType reads a LuaLS type.
func parseType(text string, types map[string]*Type) (*Type, error) {
	if strings.HasPrefix(text, "fun(") {
		return Func(text), nil
	}
	if alternatives := splitUnion(text); len(alternatives) > 1 || text[0] == '"' {
		return parseUnion(alternatives, types)
	}
	inner := func(text string, wrap func(*Type) *Type) (*Type, error) {
		t, err := parseType(text, types)
		if err != nil {
			return nil, err
		}
		return wrap(t), nil
	}
	switch {
	case strings.HasSuffix(text, "[]"):
		return inner(strings.TrimSuffix(text, "[]"), ListOf)
	case strings.HasPrefix(text, "table<string, "):
		return inner(text[len("table<string, "):len(text)-1], MapOf)
	case text[0] == '(':
		return parseType(text[1:len(text)-1], types)
	case types[text] == nil:
		return nil, fmt.Errorf("unknown type %q", text)
	}
	return types[text], nil
}

func parseUnion(alternatives []string, types map[string]*Type) (*Type, error) {
	var union []*Type
	var choices []string
	for _, text := range alternatives {
		if text[0] == '"' {
			choices = append(choices, strings.Trim(text, `"`))
			continue
		}
		t, err := parseType(text, types)
		if err != nil {
			return nil, err
		}
		union = append(union, t)
	}
	if choices != nil {
		union = append([]*Type{OneOf(choices...)}, union...)
	}
	return Either(union...), nil
}

// splitUnion splits text at each bar outside brackets.
func splitUnion(text string) []string {
	var parts []string
	depth, start := 0, 0
	for i, r := range text {
		switch {
		case r == '(' || r == '<':
			depth++
		case r == ')' || r == '>':
			depth--
		case r == '|' && depth == 0:
			parts, start = append(parts, text[start:i]), i+1
		}
	}
	return append(parts, text[start:])
}

var hasLine = regexp.MustCompile(`^[^\n"]*:\d+: `)

// callStdlib returns a Run that passes its arguments on to a Lua function. What
// that raises with error(message, 0) gets the script's line and the function's name.
func callStdlib(file *stdlibFile, function string) func(Call) (lua.LValue, error) {
	return func(c Call) (lua.LValue, error) {
		module, err := c.Host().stdlibModule(file)
		if err != nil {
			return nil, err
		}
		args := make([]lua.LValue, c.L.GetTop())
		for i := range args {
			args[i] = c.L.Get(i + 1)
		}
		results, err := c.Host().Call(module.RawGetString(function), args...)
		if raised, ok := errors.AsType[*lua51.Error](err); ok && raised.Cause == nil && !hasLine.MatchString(raised.Message) {
			return nil, errors.New(raised.Message)
		}
		for _, result := range results {
			c.L.Push(result)
		}
		return nil, err
	}
}
