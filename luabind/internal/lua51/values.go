package lua51

import (
	lua "github.com/yuin/gopher-lua"

	"epish/luabind/internal/lua51/number"
)

// ToString is Lua's tostring. It may call a metamethod, and so raise an error.
func ToString(L *lua.LState, v lua.LValue) string {
	text, ok := asString(describe(L, v))
	if !ok {
		fail(L, "'__tostring' must return a string")
	}
	return text
}

func describe(L *lua.LState, v lua.LValue) lua.LValue {
	if method := L.GetMetaField(v, "__tostring"); method != lua.LNil {
		return callOnce(L, method, v)
	}
	switch v := v.(type) {
	case lua.LNumber:
		return lua.LString(number.Format(float64(v)))
	case lua.LString:
		return v
	}
	return lua.LString(v.String())
}

// callOnce makes an unprotected call for one result.
func callOnce(L *lua.LState, fn lua.LValue, args ...lua.LValue) lua.LValue {
	L.Push(fn)
	for _, arg := range args {
		L.Push(arg)
	}
	L.Call(len(args), 1)
	result := L.Get(-1)
	L.Pop(1)
	return result
}

func asString(v lua.LValue) (string, bool) {
	switch v := v.(type) {
	case lua.LString:
		return string(v), true
	case lua.LNumber:
		return number.Format(float64(v)), true
	}
	return "", false
}

func asNumber(v lua.LValue) (float64, bool) {
	switch v := v.(type) {
	case lua.LNumber:
		return float64(v), true
	case lua.LString:
		return number.Parse(string(v))
	}
	return 0, false
}

// smallNumbers spares the allocation that putting a number in an interface costs.
var smallNumbers = func() (boxed [1024]lua.LValue) {
	for i := range boxed {
		boxed[i] = lua.LNumber(i)
	}
	return boxed
}()

// Integer returns n as a Lua number, without allocating if it is small.
func Integer(n int) lua.LValue {
	if uint(n) < uint(len(smallNumbers)) {
		return smallNumbers[n]
	}
	return lua.LNumber(n)
}

func float(x float64) lua.LValue {
	if x > 0 && x < float64(len(smallNumbers)) && x == float64(int(x)) {
		return smallNumbers[int(x)]
	}
	return lua.LNumber(x)
}

// Each visits a table in the order of pairs: the keys 1 to n, then the others
// as they were first inserted. gopher-lua's ForEach varies from run to run.
func Each(t *lua.LTable, visit func(key, value lua.LValue)) {
	parts := partsOf(t)
	for i := 0; i < len(parts.array); i++ { //nolint:intrange // visit may shorten it
		if value := parts.array[i]; value != lua.LNil {
			visit(Integer(i+1), value)
		}
	}
	for _, key := range parts.keys {
		if value := t.RawGetH(key); value != lua.LNil {
			visit(key, value)
		}
	}
}

// arrayIndex reports whether gopher-lua keeps key in a table's array.
func arrayIndex(key lua.LValue) (int, bool) {
	x, ok := key.(lua.LNumber)
	if !ok || x < 1 || x >= lua.LNumber(lua.MaxArrayIndex) {
		return 0, false
	}
	return int(x), lua.LNumber(int(x)) == x
}

// element is t[i] without metamethods. RawGetInt misses keys outside the array.
func element(t *lua.LTable, i int) lua.LValue {
	if i >= 1 && i < lua.MaxArrayIndex {
		return t.RawGetInt(i)
	}
	return t.RawGetH(lua.LNumber(i))
}
