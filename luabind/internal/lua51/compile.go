package lua51

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"strings"
	"unicode/utf8"

	lua "github.com/yuin/gopher-lua"
	"github.com/yuin/gopher-lua/parse"
	"golang.org/x/text/encoding/unicode"

	"epish/internal/formats/textfile"
	"epish/luabind/internal/lua51/rewrite"
)

// Compile compiles source, or returns an [*Error]. Errors and tracebacks call
// it chunk. The result is never changed, so any number of States may share it.
func Compile(source []byte, chunk string) (*lua.FunctionProto, error) {
	source = plainText(source)
	statements, err := parse.Parse(bytes.NewReader(source), chunk)
	if err != nil {
		return nil, syntaxError(err, source, chunk)
	}
	proto, err := rewrite.Compile(statements, chunk, helpers)
	if err != nil {
		return nil, newError(err.Error())
	}
	return proto, nil
}

// CompileEntry compiles text typed at a prompt, as a list of expressions whose
// values it returns or else as statements. If it is neither, the error is from
// the reading that got further.
func CompileEntry(text, chunk string) (proto *lua.FunctionProto, isExpression bool, err error) {
	const prefix = "return "
	proto, asExpression := Compile([]byte(prefix+text), chunk)
	if asExpression == nil {
		return proto, true, nil
	}
	if proto, err = Compile([]byte(text), chunk); err == nil {
		return proto, false, nil
	}
	a, _ := errors.AsType[*Error](asExpression)
	b, _ := errors.AsType[*Error](err)
	if a.line == 1 {
		a.column -= len(prefix)
	}
	if a.Incomplete || b.line > 0 && (a.line == 0 || cmp.Or(a.line-b.line, a.column-b.column) > 0) {
		err = asExpression
	}
	return nil, false, err
}

// Function makes a function of compiled code.
func (s *State) Function(proto *lua.FunctionProto) *lua.LFunction {
	return &lua.LFunction{Proto: proto, Env: s.Globals()}
}

// LoadFile reads and compiles a file.
func (s *State) LoadFile(path string) (*lua.LFunction, error) {
	source, err := s.ReadFile(path)
	if err != nil {
		failure := newError(fmt.Sprintf("cannot open %s: %s", path, textfile.Cause(err)))
		failure.Cause = err
		return nil, failure
	}
	if s.Loaded != nil {
		s.Loaded(path, source)
	}
	proto, err := Compile(source, path)
	if err != nil {
		return nil, err
	}
	return s.Function(proto), nil
}

// plainText undoes what editors add: UTF-16, a byte-order mark and a shebang.
func plainText(source []byte) []byte {
	if len(source) >= 2 {
		order, wide := unicode.LittleEndian, false
		switch a, b := source[0], source[1]; {
		case a == 0xff && b == 0xfe, a != 0 && b == 0:
			wide = true
		case a == 0xfe && b == 0xff, a == 0 && b != 0:
			order, wide = unicode.BigEndian, true
		}
		if wide {
			if text, err := unicode.UTF16(order, unicode.UseBOM).NewDecoder().Bytes(source); err == nil {
				source = text
			}
		}
	}
	source = bytes.TrimPrefix(source, []byte("\xef\xbb\xbf"))
	if bytes.HasPrefix(source, []byte("#!")) {
		return append([]byte("--"), source...)
	}
	return source
}

var lineBreak = regexp.MustCompile("\r\n|\n\r|\r|\n")

func syntaxError(err error, source []byte, chunk string) *Error {
	bad, ok := errors.AsType[*parse.Error](err)
	if !ok {
		return newError(fmt.Sprintf("%s: %v", chunk, err))
	}
	lines := lineBreak.Split(strings.TrimRight(string(source), "\r\n"), -1)
	problem := strings.ToLower(strings.Replace(bad.Message, "parse error", "syntax error", 1))
	if bad.Pos.Line == parse.EOF {
		e := newError(fmt.Sprintf("%s:%d: %s near '<eof>'", chunk, len(lines), problem))
		e.Incomplete = problem != "unterminated string"
		return e
	}
	line, column := bad.Pos.Line, bad.Pos.Column
	if column == 0 && line > 1 { // the lexer has already passed the line's end
		line--
	}
	token := bad.Token
	if len(token) > 40 {
		token = token[:40] + "..."
	}
	hint := ""
	if line <= len(lines) {
		text := lines[line-1]
		hint = syntaxHint(text, column)
		if len(token) == 1 && token[0] >= utf8.RuneSelf && 0 < column && column <= len(text) { // a character's first byte
			character, _ := utf8.DecodeRuneInString(text[column-1:])
			token = string(character)
		}
	}
	message := fmt.Sprintf("%s:%d: %s near '%s'", chunk, line, problem, strings.ToValidUTF8(token, "?"))
	if hint != "" {
		message += " (" + hint + ")"
	}
	e := newError(message)
	e.line, e.column = line, column
	return e
}

// syntaxHints are for habits from later Luas and from other languages. Each
// applies if it matches at the place of the error.
var syntaxHints = []struct {
	pattern *regexp.Regexp
	hint    string
}{
	{regexp.MustCompile(`^\s*//`), "comments start with --"},
	{regexp.MustCompile(`//`), "Lua 5.1 has no // operator; write math.floor(a / b)"},
	{regexp.MustCompile(`&&|\|\|`), "write 'and' for && and 'or' for ||"},
	{regexp.MustCompile(`!=`), "write ~= for 'is not equal to'"},
	{regexp.MustCompile(`<\s*(const|close)\s*>`), "Lua 5.1 has no <const> or <close>; leave it out"},
	{regexp.MustCompile(`<<|>>|[&|~]`), "Lua 5.1 has no bit operators; use arithmetic, such as a * 2^n, math.floor(a / 2^n) or a % 2^n"},
	{regexp.MustCompile(`([-+*/]|\.\.)=`), "Lua has no compound assignment; write x = x + 1"},
	{regexp.MustCompile(`\*\*`), "write a ^ b for a power"},
	{regexp.MustCompile(`[“”‘’]`), "use straight quotation marks"},
	{regexp.MustCompile(`[\x{a0}\x{2000}-\x{200b}\x{202f}]`), "this is a special space, as in text copied from a page; type an ordinary one"},
	{regexp.MustCompile(`[−–—]`), "type - for a minus sign"},
	{regexp.MustCompile(`[^\x00-\x7f]`), "outside strings and comments, use only ASCII; write beta for β"},
}

func syntaxHint(line string, column int) string {
	for _, h := range syntaxHints {
		for _, at := range h.pattern.FindAllStringIndex(line, -1) {
			if at[0] < column && column <= at[1] {
				return h.hint
			}
		}
	}
	return ""
}
