package luabind

import (
	"strings"

	"github.com/yuin/gopher-lua/parse"

	"epish/internal/jobs/snapshot"
	"epish/luabind/internal/lua51"
)

// Literals lists the strings in a Lua file without running it, or gives its syntax error.
func Literals(path string, source []byte) ([]snapshot.Literal, error) {
	if _, err := lua51.Compile(source, path); err != nil {
		return nil, err
	}
	scanner := parse.NewScanner(strings.NewReader(lua51.PlainText(source)), path)
	var (
		literals []snapshot.Literal
		function string // the name before the next token, and any parenthesis
	)
	for {
		token, err := scanner.Scan(&parse.Lexer{})
		switch {
		case err != nil || token.Type == parse.EOF:
			return literals, err
		case token.Type == parse.TString:
			literals = append(literals, snapshot.Literal{
				Text: token.Str, Required: function == "require", Loaded: function == "dofile" || function == "loadfile",
			})
			function = ""
		case token.Type != '(':
			function = token.Str
		}
	}
}
