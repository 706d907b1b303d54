package lua51

import (
	"strings"

	lua "github.com/yuin/gopher-lua"

	"epish/luabind/internal/lua51/pattern"
)

// search is a pattern being matched, and the place of its latest match.
type search struct {
	pattern.Matcher
	L          *lua.LState
	anchored   bool
	start, end int
}

func newSearch(L *lua.LState, subject, text string, mayAnchor bool) *search {
	s := &search{Matcher: pattern.Matcher{Subject: subject, Pattern: text, Poll: Of(L).checkHalt}, L: L}
	if mayAnchor {
		s.Pattern, s.anchored = strings.CutPrefix(text, "^")
	}
	return s
}

// next finds the first match that starts at or after from.
func (s *search) next(from int) bool {
	for start := from; start <= len(s.Subject); start++ {
		if end, ok := s.MatchAt(start); ok {
			s.start, s.end = start, end
			return true
		}
		if s.anchored {
			break
		}
	}
	return false
}

// resumeAt is where to look for the following match.
func (s *search) resumeAt() int { return max(s.end, s.start+1) }

// capture gives the whole match as capture 0 of a pattern that has none.
func (s *search) capture(i int) lua.LValue {
	if i == 0 && len(s.Captures) == 0 {
		return lua.LString(s.Subject[s.start:s.end])
	}
	if i >= len(s.Captures) {
		fail(s.L, "invalid capture index")
	}
	c := s.Captures[i]
	if c.IsPosition {
		return Integer(c.Start + 1)
	}
	return lua.LString(s.Subject[c.Start:c.End])
}

func (s *search) giveCaptures(atLeast int) int {
	n := max(len(s.Captures), atLeast)
	for i := range n {
		s.L.Push(s.capture(i))
	}
	return n
}

func startArg(L *lua.LState, subject string) int {
	return min(max(fromStart(optionalInt(L, 3, 1), len(subject))-1, 0), len(subject))
}

func stringFind(L *lua.LState) int {
	subject, text := stringArg(L, 1), stringArg(L, 2)
	from := startArg(L, subject)
	if lua.LVAsBool(L.Get(4)) || !strings.ContainsAny(text, "^$*+?.([%-") {
		if i := strings.Index(subject[from:], text); i >= 0 {
			return give(L, Integer(from+i+1), Integer(from+i+len(text)))
		}
	} else if s := newSearch(L, subject, text, true); s.next(from) {
		return give(L, Integer(s.start+1), Integer(s.end)) + s.giveCaptures(0)
	}
	return give(L, lua.LNil)
}

func stringMatch(L *lua.LState) int {
	subject := stringArg(L, 1)
	if s := newSearch(L, subject, stringArg(L, 2), true); s.next(startArg(L, subject)) {
		return s.giveCaptures(1)
	}
	return give(L, lua.LNil)
}

// stringMatches keeps its state in upvalues, so that the iterator can be copied.
func stringMatches(L *lua.LState) int {
	return give(L, L.NewClosure(nextMatch, lua.LString(stringArg(L, 1)), lua.LString(stringArg(L, 2)), Integer(0)))
}

func nextMatch(L *lua.LState) int {
	subject, text, from := lua.UpvalueIndex(1), lua.UpvalueIndex(2), lua.UpvalueIndex(3)
	s := newSearch(L, L.ToString(subject), L.ToString(text), false)
	if !s.next(L.ToInt(from)) {
		return 0
	}
	L.Replace(from, Integer(s.resumeAt()))
	return s.giveCaptures(1)
}

func stringSubstitute(L *lua.LState) int {
	subject := stringArg(L, 1)
	s := newSearch(L, subject, stringArg(L, 2), true)
	replacement, most := L.Get(3), optionalInt(L, 4, len(subject)+1)
	if kind := replacement.Type(); kind != lua.LTTable && kind != lua.LTFunction && !lua.LVCanConvToString(replacement) {
		failArgument(L, 3, "string/function/table expected")
	}
	if s.anchored {
		most = min(most, 1)
	}
	result, copied, count := newText(L, len(subject)), 0, 0
	for from := 0; count < most && s.next(from); from = s.resumeAt() {
		result.add(subject[copied:s.start])
		s.replace(result, replacement)
		copied = s.end
		count++
	}
	result.add(subject[copied:])
	return give(L, result.value(), Integer(count))
}

func (s *search) replace(result *text, replacement lua.LValue) {
	L := s.L
	var value lua.LValue
	switch replacement.(type) {
	case *lua.LTable:
		value = L.GetTable(replacement, s.capture(0))
	case *lua.LFunction:
		L.Push(replacement)
		L.Call(s.giveCaptures(1), 1)
		value = L.Get(-1)
		L.Pop(1)
	default:
		template, _ := asString(replacement)
		s.expand(result, template)
		return
	}
	if lua.LVIsFalse(value) {
		result.add(s.Subject[s.start:s.end])
	} else if !result.addValue(value) {
		fail(L, "invalid replacement value (a %s)", value.Type())
	}
}

func (s *search) expand(result *text, template string) {
	for {
		plain, rest, found := strings.Cut(template, "%")
		result.add(plain)
		switch {
		case !found:
			return
		case rest == "":
			fail(s.L, "invalid use of '%%' in replacement string; write '%%%%' for a per cent sign")
		case rest[0] == '0':
			result.add(s.Subject[s.start:s.end])
		case '1' <= rest[0] && rest[0] <= '9':
			result.addValue(s.capture(int(rest[0] - '1')))
		default:
			result.add(rest[:1])
		}
		template = rest[1:]
	}
}
