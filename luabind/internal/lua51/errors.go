package lua51

import (
	"errors"
	"fmt"
	"strings"

	lua "github.com/yuin/gopher-lua"

	"epish/internal/base/memory"
	"epish/luabind/internal/lua51/pattern"
)

// Error is a syntax error, or an error that Lua code did not catch.
type Error struct {
	// Message usually starts with "file:line: ".
	Message string
	// Value is what was raised, which need not be a string.
	Value lua.LValue
	// Frames are the Lua functions that were running, innermost first.
	Frames []Frame
	// Cause is the Go error behind this one, if any.
	Cause error
	// Incomplete marks a syntax error that more text could mend.
	Incomplete bool

	origin       *thread // where it was raised, until Frames is filled in
	line, column int     // where parsing stopped, or 0 if it read all the text
}

func (e *Error) Error() string { return e.Message }
func (e *Error) Unwrap() error { return e.Cause }

// Traceback lists the frames, one to a line. It is empty if there are none.
func (e *Error) Traceback() string {
	if len(e.Frames) == 0 {
		return ""
	}
	return traceback(e.Frames)
}

// Raise raises err in Lua from a Go function, at the line that called it.
// Unless Lua code catches it, err is the cause of the call's error. An
// [*Error] from a nested call passes through unchanged.
func Raise(L *lua.LState, err error) {
	if nested, ok := err.(*Error); ok { //nolint:errorlint // a wrapped one has more to say
		panic(nested)
	}
	raised := newError(Of(L).position() + err.Error())
	raised.Cause = err
	var nested *Error
	if errors.As(err, &nested) && len(nested.Frames) > 0 {
		raised = newError(err.Error())
		raised.Cause, raised.Frames = err, nested.Frames
	}
	panic(raised)
}

func newError(message string) *Error { return &Error{Message: message, Value: lua.LString(message)} }

// fail raises a message at the line that called the running Go function.
func fail(L *lua.LState, format string, args ...any) {
	panic(newError(innermostFrame(L).Parent.position() + fmt.Sprintf(format, args...)))
}

// caught turns whatever was thrown on t into an Error.
func (s *State) caught(t *thread, thrown any) *Error {
	var e *Error
	switch thrown := thrown.(type) {
	case *Error:
		e = thrown
	case *memory.Error:
		e = newError(s.position() + thrown.Error())
		e.Cause = thrown
		s.signal.stop(thrown) // it may have left a simulation half changed
	case pattern.Error:
		e = newError(s.position() + string(thrown))
	case *lua.ApiError:
		e = &Error{Value: thrown.Object}
		if text, ok := thrown.Object.(lua.LString); ok {
			e = newError(s.reword(t, string(text)))
		}
	default:
		message := fmt.Sprint(thrown)
		if message == "lua callstack overflow" {
			message = "stack overflow"
		} else {
			message = "internal error: " + message
		}
		e = newError(s.position() + message)
	}
	if halt := s.signal.halt; halt != nil && !errors.Is(e, halt) {
		e = newError(s.position() + describeHalt(halt))
		e.Cause = halt
	}
	if e.origin == nil && e.Frames == nil {
		e.origin = t
	}
	return e
}

// finish does the work that an error caught by pcall never needs.
func (e *Error) finish(s *State) {
	if e.origin != nil {
		e.Frames, e.origin = framesFrom(e.origin), nil
	}
	if e.Message != "" {
		return
	}
	if text, ok := asString(e.Value); ok {
		e.Message = text
		return
	}
	e.Message = fmt.Sprintf("(error object is a %s value)", e.Value.Type())
	if describe := s.L.GetMetaField(e.Value, "__tostring"); describe != lua.LNil {
		t := s.nextThread()
		t.L.Push(describe)
		t.L.Push(e.Value)
		if s.run(t, 1) == nil {
			e.Message, _ = asString(t.L.Get(1))
			t.L.SetTop(0)
		}
	}
	if len(e.Frames) > 0 {
		e.Message = e.Frames[0].String() + ": " + strings.TrimSpace(e.Message)
	}
}
