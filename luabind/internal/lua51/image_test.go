package lua51

import (
	"fmt"
	"strings"
	"sync"
	"testing"

	lua "github.com/yuin/gopher-lua"
)

func capture(t testing.TB, s testState, source string) *Image {
	t.Helper()
	image, err := s.Capture(s.must(t, source)...)
	if err != nil {
		t.Fatal(err)
	}
	return image
}

// Each function changes what it reaches, so it gives the same answer in every
// replicate only if nothing leaks between them.
func TestReplicatesAreIsolated(t *testing.T) {
	for _, e := range []example{
		{"upvalues stay shared", `local n = 1; local function add() n = n + 1 end; return function() add(); add(); return n end`, "3"},
		{"globals", `count = 1; return function() count = count + 1; fresh = (fresh or 0) + 1; return count .. fresh end`, "21"},
		{"nested functions", `base = {k = 4}; return function() return (function() base.k = base.k + 1; return base.k end)() end`, "5"},
		{"identity and cycles", `local t = {}; t.self = t; local u = {[t] = 1}; return function() u[t.self] = u[t] + 1; return u[t] end`, "2"},
		{"a field and its table", `local a = {b = {n = 1}}; local b = a.b; return function() b.n = b.n + 1; return a.b.n end`, "2"},
		{"order of pairs", `local t = {1, nil, 3, z = 1, a = 1, [0.5] = 1, m = 1}
			return function() local keys = "" for k in pairs(t) do keys = keys .. k end t.more = 1; t.z = nil return keys end`, "13za0.5m"},
		{"metatables", `local calls = 0; local t = setmetatable({known = 10}, {__index = function(self) calls = calls + rawget(self, "known"); return calls end})
			return function() return t.other end`, "10"},
		{"library tables", `function math.double(x) return 2 * x end
			return function() local x = math.double(math.seen or 1); math.seen = 5; return x end`, "2"},
		{"added string methods", `local n = 0; function string.bump() n = n + 1; return n end; return function() return ("").bump() end`, "1"},
		{"string methods added later", `return function() local had = ("").late; function string.late() return 1 end; return tostring(had) .. ("").late() end`, "nil1"},
		{"globals by computed name", `hidden = 1; return function() _G["hid" .. "den"] = _G.hidden + 1; return hidden end`, "2"},
		{"loaded code", `hidden = 1; return function() return loadstring("hidden = hidden + 1; return hidden")() end`, "2"},
		{"modules", `package.preload.m = function() return {n = 1} end; require "m".n = 2
			return function() local m = require "m"; m.n = m.n + 1; return m.n end`, "3"},
		{"environments", `return setfenv(function() x = x + 1; return x end, setmetatable({}, {__index = {x = 1}}))`, "2"},
		{"iterators", `local word = ("a b"):gmatch("%a"); return function() return word() end`, "a"},
		{"coroutines made inside", `return function() return coroutine.wrap(function() coroutine.yield(7) end)() end`, "7"},
		{"a long chain", `local list; for i = 1, 1e4 do list = {list} end
			return function() local n = 0 while list do n, list = n + 1, list[1] end return n end`, "10000"},
	} {
		t.Run(e.name, func(t *testing.T) {
			image := capture(t, newTestState(t), e.source)
			var workers sync.WaitGroup
			for range 2 {
				worker := newTestState(t)
				workers.Go(func() {
					for range 3 {
						got, err := worker.Call1(image.Restore(worker.State, nil)[0])
						if text, _ := asString(got); err != nil || text != e.want {
							t.Errorf("got %v, %v; want %s", got, err, e.want)
						}
					}
				})
			}
			workers.Wait()
		})
	}
}

func TestCopyLeavesTheOriginalAlone(t *testing.T) {
	s := newTestState(t)
	image := capture(t, s, "n = 1; return function() n = n + 1; return n end")
	s.must(t, "n = 10")
	got, err := s.Call1(image.Copy(s.State, nil)[0])
	if original := s.must(t, "return n")[0]; err != nil || got != lua.LNumber(2) || original != lua.LNumber(10) {
		t.Errorf("the copy gave %v (%v) and the original has %v", got, err, original)
	}
}

func TestImageHoldsOnlyWhatIsReached(t *testing.T) {
	image := capture(t, newTestState(t), `unused = {{}, coroutine.create(print)}; local config = {rate = 2, big = {{}, {}}}
		return function(x) return math.floor(x) * config.rate end`)
	entries := 0
	for _, table := range image.tables {
		entries += len(table.array) + len(table.pairs)
	}
	if len(image.tables) != 3 || entries != 3 {
		t.Errorf("%d tables with %d entries; want only _G.math, math.floor and config.rate", len(image.tables), entries)
	}
}

func TestAdoptReplacesUserdata(t *testing.T) {
	s := newTestState(t)
	mine, theirs := s.L.NewUserData(), s.L.NewUserData()
	s.L.SetGlobal("object", mine)
	fn := capture(t, s, "return function() return object end").Copy(s.State, func(v lua.LValue) lua.LValue {
		if v == lua.LValue(mine) {
			return theirs
		}
		return nil
	})[0]
	if got, err := s.Call1(fn); got != lua.LValue(theirs) {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestCoroutinesCannotBeCaptured(t *testing.T) {
	for _, maker := range []string{"create", "wrap"} {
		s := newTestState(t)
		_, err := s.Capture(s.must(t, fmt.Sprintf("local doses = coroutine.%s(function() end); return function() return doses end", maker))...)
		if err == nil || !strings.Contains(err.Error(), "'doses' holds a coroutine") {
			t.Errorf("%s: got %v", maker, err)
		}
	}
}

func TestWatch(t *testing.T) {
	const setup = `local k, list, config = 1, {1, 0 / 0}, {beta = 1, other = 1}
		local function total() local sum = 0 for _, x in pairs(list) do sum = sum + x end return sum end
		local function rate() return k * config.beta * total() * (scale or 1) * math.exp(1) end
		return rate, function() %s end`
	for change, want := range map[string]bool{
		"k = 2": true, "config.beta = 2": true, "scale = 2": true, "list[1] = 2": true, "list[3] = 1": true,
		"list.x = 1": true, "list[2] = nil": true, "math.exp = math.log": true, "total = print": true,
		"setmetatable(config, {})": true, "config = {beta = 1}": true,
		"": false, "k = 2; k = 1": false, "config.other = 2": false, "unrelated = 1": false, "math.extra = 1": false,
	} {
		s := newTestState(t)
		functions := s.must(t, fmt.Sprintf(setup, change))
		w := s.Watch(functions[0])
		if _, err := s.Call(functions[1]); err != nil || w.Changed() != want || s.TakeVolatile() != "" {
			t.Errorf("%q: Changed = %v, error %v", change, w.Changed(), err)
		}
	}
	for _, call := range []string{"math.random()", "os.clock()", "io.read()", "loadstring('')()"} {
		s := newTestState(t)
		if s.must(t, call); s.TakeVolatile() == "" {
			t.Errorf("%s is not volatile", call)
		}
	}
}
