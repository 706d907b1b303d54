package lua51

import (
	"context"
	"errors"
	"runtime"
	"strings"
	"testing"

	"epish/internal/base/memory"

	lua "github.com/yuin/gopher-lua"
)

func TestErrorMessages(t *testing.T) {
	for source, want := range map[string]string{
		"x = 7 // 2":  "test.lua:1: syntax error near '/' (Lua 5.1 has no // operator; write math.floor(a / b))",
		"\nx = a & b": "test.lua:2: invalid token near '&' (Lua 5.1 has no bit operators",
		"x = a << 1":  "no bit operators",
		"x = a >> 1":  "no bit operators",
		"x = ~a":      "no bit operators",
		"x = a | b":   "no bit operators",
		"β = 0.3":     "near 'β' (outside strings and comments, use only ASCII",
		"x =\u00a01":  "special space",
		"x = " + strings.Repeat("{", 20000) + strings.Repeat("}", 20000): "test.lua:1: this code is nested more than 10,000 deep",
		"x = ('a'):find(('.?'):rep(1e6))":                                "pattern too long",
		"if a != b then end":                                             "write ~=",
		"x += 1":                                                         "no compound assignment",
		"local x <const> = 1":                                            "no <const>",
		"x = 'open\ny = 1":                                               "test.lua:1: unterminated string",
		"x = 1e+":                                                        "test.lua:1: malformed number",
		"\n\nbreak":                                                      "test.lua:3: no loop to break",
		"for i = 1, 2 do\ngoto c end":                                    "test.lua:2: Lua 5.1 has no goto",
		strings.Repeat("x = y + 1\n", 50000):                             "too long; split it",
		"local a, b\n\na, b.c = 1, 2":                                    "test.lua:3: attempt to index local 'b' (a nil value)",
		"local t = {}\nt.a[1] = nil":                                     "test.lua:2: attempt to index field 'a' (a nil value)",
		"\nprnt(1)":                                                      "test.lua:2: attempt to call global 'prnt' (a nil value)",
		"local s = 'a'\ns:uper()":                                        "test.lua:2: attempt to call method 'uper' (a nil value)",
		"x = 'a' ..\n'b' .. y":                                           "attempt to concatenate global 'y' (a nil value)",
		"x = 'a' + 1":                                                    "test.lua:1: attempt to perform arithmetic on a string value",
		"for i = 1, nil do end":                                          "test.lua:1: 'for' limit must be a number",
		"x = utf8.len('')":                                               "Lua 5.1 has no utf8 library",
		"x = ('%d'):format(1 / 0)":                                       "bad argument #1 to 'format' (inf has no integer representation)",
		"x = ('a'):find('[a')":                                           "test.lua:1: malformed pattern (missing ']')",
		"coroutine.yield()":                                              "test.lua:1: attempt to yield from outside a coroutine",
		"require 'model.lua'":                                            "leave out the extension",
		"error {}":                                                       "test.lua:1: (error object is a table value)",
		"local function f() f() end f()":                                 "test.lua:1: stack overflow",
		"error(setmetatable({}, {__tostring = function() return 'custom' end}))": "test.lua:1: custom",
	} {
		if _, err := newTestState(t).run(source); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q gave %v, want %q", source, err, want)
		}
	}
}

func TestIncompleteSource(t *testing.T) {
	for source, want := range map[string]bool{
		"if x then": true, "x = {1,": true, "x = [[a": true, "--[[ a": true, "x = 1 +": true,
		"x = = 1": false, "x = 'a": false, "end": false,
	} {
		_, err := Compile([]byte(source), "entry")
		if e, ok := errors.AsType[*Error](err); !ok || e.Incomplete != want {
			t.Errorf("%q gave %#v, want Incomplete = %v", source, err, want)
		}
	}
}

func TestEntriesGetTheErrorOfTheBetterReading(t *testing.T) {
	for text, want := range map[string]string{
		"7 // 2": "no // operator", "x = 7 // 2": "no // operator", "a & b": "no bit operators",
		"if x then": "near '<eof>'", "1 +": "near '<eof>'", "'open": "unterminated string", "break": "no loop to break",
	} {
		if _, _, err := CompileEntry(text, "stdin"); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gave %v, want %q", text, err, want)
		}
	}
}

func TestTracebackCrossesCallbacksWithoutGoFrames(t *testing.T) {
	s := newTestState(t)
	s.L.Register("callback", func(L *lua.LState) int {
		if _, err := s.Call1(L.Get(1)); err != nil {
			Raise(L, err)
		}
		return 0
	})
	_, err := s.run("local function inner() string.rep() end\nlocal function outer()\ninner() end\ncallback(outer)")
	want := "stack traceback:\n\ttest.lua:1: in function 'inner'\n\ttest.lua:3: in function <test.lua:2>\n\ttest.lua:4: in main chunk"
	if e, ok := errors.AsType[*Error](err); !ok || e.Traceback() != want {
		t.Errorf("got %#v", err)
	}
	if _, err := s.run("coroutine.wrap(function() callback(coroutine.yield) end)()"); err == nil || !strings.Contains(err.Error(), "yield from a callback") {
		t.Errorf("yielding across Go gave %v", err)
	}
}

func TestGoErrorsKeepTheirIdentity(t *testing.T) {
	s, cause := newTestState(t), errors.New("no such node")
	s.L.Register("fail", func(L *lua.LState) int {
		Raise(L, cause)
		return 0
	})
	if _, err := s.run("\nfail()"); !errors.Is(err, cause) || err.Error() != "test.lua:2: no such node" {
		t.Errorf("got %v", err)
	}
}

func TestAnErrorLeavesVariablesShared(t *testing.T) {
	s := newTestState(t)
	if _, err := s.run("local n = 1; function add() n = n + 1 end; function get() return n end; n = 5; error()"); err == nil {
		t.Fatal("no error")
	}
	if got := s.must(t, "local a, b = 8, 9; add(); return get()")[0]; got != lua.LNumber(6) {
		t.Errorf("got %v, want 6", got)
	}
}

func TestCancellingStopsEndlessWork(t *testing.T) {
	for _, source := range []string{
		"interrupt() while true do end",
		"while true do pcall(function() interrupt() while true do end end) end",
		"return pcall(function() interrupt() while true do end end)",
		"return xpcall(function() interrupt() while true do end end, function() while true do end end)",
		"return coroutine.resume(coroutine.create(function() interrupt() repeat until false end))",
		"local s, p = ('a'):rep(60), ('a*'):rep(30) .. 'b'; interrupt(); return s:find(p)",
	} {
		s := newTestState(t)
		s.must(t, "later = coroutine.wrap(function() coroutine.yield() return 'alive' end) later()")
		ctx, cancel := context.WithCancel(t.Context())
		s.SetContext(ctx)
		s.L.Register("interrupt", func(*lua.LState) int {
			go cancel()
			return 0
		})
		if _, err := s.run(source); !errors.Is(err, context.Canceled) {
			t.Errorf("%s: got %v", source, err)
		}
		s.SetContext(t.Context())
		if got := s.must(t, "return later()")[0]; got != lua.LString("alive") {
			t.Errorf("%s: afterwards a coroutine gave %v", source, got)
		}
		cancel()
	}
}

func TestExitUnwindsToGo(t *testing.T) {
	s := newTestState(t)
	_, err := s.run("pcall(coroutine.wrap(function() pcall(os.exit, 3) end)) print('went on')")
	if exit, ok := errors.AsType[*ExitError](err); !ok || exit.Code != 3 || s.output.Len() > 0 {
		t.Errorf("got %v and printed %q", err, s.output)
	}
	s.must(t, "return 1")
}

func limitMemory(t *testing.T, bytes int64) {
	usual := MemoryLimit()
	t.Cleanup(func() { SetMemoryLimit(usual) })
	runtime.GC()
	SetMemoryLimit(bytes)
}

func TestRunawayMemoryStops(t *testing.T) {
	for _, source := range []string{
		"string.rep('x', 1e10)",
		"local s = 'x' while true do s = s .. s end",
		"local s = 'xx' while true do s = s:gsub('.+', '%0%0') end",
		"local t = {} while true do pcall(function() t[#t + 1] = {} end) end",
		"local t = {} for i = 1, 1e9 do t['k' .. i] = i end",
		"local list while true do local rest = list list = function() return rest end end",
		"local t = {} while true do t[#t + 1] = coroutine.wrap(function() coroutine.yield() end) t[#t]() end",
	} {
		t.Run(source, func(t *testing.T) {
			limitMemory(t, 8<<20)
			s := newTestState(t)
			_, err := s.run(source)
			if _, ok := errors.AsType[*MemoryError](err); !ok || !strings.Contains(err.Error(), "test.lua:1: out of memory: Lua's data would exceed the limit of 8 MB") {
				t.Errorf("got %v", err)
			}
			s.must(t, "return 1")
		})
	}
}

func TestMemoryHeldByGoDoesNotCount(t *testing.T) {
	limitMemory(t, 8<<20)
	s := newTestState(t)
	before := currentCensus.Load()
	s.L.SetGlobal("graph", &lua.LUserData{Value: make([]int32, 20_000_000), Metatable: lua.LNil})
	s.L.Register("measured", func(L *lua.LState) int { return give(L, lua.LBool(s.census != before)) })
	s.must(t, "repeat local garbage = {('x'):rep(1000)} until measured()")
}

func TestDroppedCoroutinesReleaseTheirGoroutines(t *testing.T) {
	s := newTestState(t)
	s.must(t, `for i = 1, 2000 do
		coroutine.wrap(function() pcall(coroutine.yield) print("went on") end)()
		if i % 200 == 0 then collectgarbage() end
	end`)
	if live := len(s.coroutines.live); live > 600 || s.output.Len() > 0 {
		t.Errorf("%d coroutines are left, and they printed %q", live, s.output)
	}
}

// The engine panics where it cannot return an error, as in a fork.
func TestRunningOutOfMemoryInGoIsAnError(t *testing.T) {
	s := newTestState(t)
	s.L.Register("fork", func(*lua.LState) int { return len(memory.Make[byte](1 << 60)) })
	_, err := s.Call(s.must(t, "return function() pcall(fork) end")[0])
	if _, ok := errors.AsType[*memory.Error](err); !ok || !strings.Contains(err.Error(), ":1: the work would pass the memory limit") {
		t.Errorf("got %v", err)
	}
}
