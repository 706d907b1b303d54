package lua51

import (
	"io"
	"math"
	"runtime"

	lua "github.com/yuin/gopher-lua"

	"epish/luabind/internal/lua51/number"
)

func init() {
	define("_G", 0, functions{
		"assert": assert, "error": raiseValue, "pcall": pcall, "xpcall": xpcall,
		"getmetatable": getMetatable, "setmetatable": setMetatable,
		"ipairs": ipairs, "pairs": pairs, "next": next,
		"rawequal": rawEqual, "rawget": rawGet, "rawset": rawSet,
		"print": printValues, "select": selectValues, "unpack": unpack,
		"tonumber": toNumber, "tostring": toString, "type": typeName,
	})
	define("_G", volatile, functions{"collectgarbage": collectGarbage})
	define("_G", volatile|reflective, functions{"getfenv": getEnvironment, "setfenv": setEnvironment})
}

func assert(L *lua.LState) int {
	if lua.LVIsFalse(anyArg(L, 1)) {
		fail(L, "%s", optionalString(L, 2, "assertion failed!"))
	}
	return L.GetTop()
}

func raiseValue(L *lua.LState) int {
	level := optionalInt(L, 2, 1)
	text, ok := asString(L.Get(1))
	if !ok || level <= 0 {
		panic(&Error{Value: L.Get(1)})
	}
	frame, _ := frameAt(Of(L).running, level)
	panic(newError(frame.position() + text))
}

// protect calls the first n values on L's stack as a function and its arguments.
func protect(L *lua.LState, n int) (results int, failure *Error) {
	s := Of(L)
	t := s.nextThread()
	for i := 1; i <= n; i++ {
		t.L.Push(L.Get(i))
	}
	if failure := s.run(t, lua.MultRet); failure != nil {
		if s.signal.halt != nil {
			panic(failure)
		}
		return 0, failure
	}
	results = t.L.GetTop()
	L.Push(lua.LTrue)
	t.L.XMoveTo(L, results)
	return 1 + results, nil
}

func pcall(L *lua.LState) int {
	anyArg(L, 1)
	results, failure := protect(L, L.GetTop())
	if failure != nil {
		return give(L, lua.LFalse, failure.Value)
	}
	return results
}

// xpcall passes any further arguments to the function, as in Lua 5.2.
func xpcall(L *lua.LState) int {
	handler := anyArg(L, 2)
	L.Remove(2)
	results, failure := protect(L, L.GetTop())
	if failure == nil {
		return results
	}

	// The handler runs on top of the failed stack, which debug.traceback can then see.
	s := Of(L)
	t := s.nextThread()
	resume := s.running
	if failure.origin != nil {
		t.caller = failure.origin
	}
	t.depth-- // there must be room for it after an overflow
	t.L.Push(handler)
	t.L.Push(failure.Value)
	second := s.run(t, 1)
	s.running, resume.callee = resume, nil
	switch {
	case second == nil:
		return give(L, lua.LFalse, t.L.Get(1))
	case s.signal.halt != nil:
		panic(second)
	}
	return give(L, lua.LFalse, lua.LString("error in error handling"))
}

func getMetatable(L *lua.LState) int {
	if s := Of(L); anyArg(L, 1).Type() == lua.LTString && s.library.stringMeta == standardStrings() {
		s.library.stringMeta = newStringMeta(libraryTable("string"))
		s.occupy()
	}
	return give(L, L.GetMetatable(L.Get(1)))
}

func setMetatable(L *lua.LState) int {
	t := tableArg(L, 1)
	meta := L.Get(2)
	if L.GetTop() < 2 || meta != lua.LNil && meta.Type() != lua.LTTable {
		failArgument(L, 2, "nil or table expected")
	}
	if L.GetMetaField(t, "__metatable") != lua.LNil {
		fail(L, "cannot change a protected metatable")
	}
	t.Metatable = meta
	return give(L, t)
}

var (
	ipairsIterator = goFunction(nextElement)
	pairsIterator  = goFunction(next)
)

func ipairs(L *lua.LState) int { return give(L, ipairsIterator, tableArg(L, 1), Integer(0)) }
func pairs(L *lua.LState) int  { return give(L, pairsIterator, tableArg(L, 1), lua.LNil) }

func nextElement(L *lua.LState) int {
	i := intArg(L, 2) + 1
	value := element(tableArg(L, 1), i)
	if value == lua.LNil {
		return 0
	}
	return give(L, Integer(i), value)
}

// next replaces gopher-lua's, which skips a key if the array shrinks meanwhile.
func next(L *lua.LState) int {
	t, key := tableArg(L, 1), L.Get(2)
	parts := partsOf(t)
	from := 0
	if i, inArray := arrayIndex(key); inArray || key == lua.LNil {
		for ; i < len(parts.array); i++ {
			if value := parts.array[i]; value != lua.LNil {
				return give(L, Integer(i+1), value)
			}
		}
	} else if position, known := parts.k2i[key]; known {
		from = position + 1
	} else {
		fail(L, "invalid key to 'next'")
	}
	for _, key := range parts.keys[from:] {
		if value := t.RawGetH(key); value != lua.LNil {
			return give(L, key, value)
		}
	}
	return give(L, lua.LNil)
}

func rawEqual(L *lua.LState) int { return give(L, lua.LBool(anyArg(L, 1) == anyArg(L, 2))) }
func rawGet(L *lua.LState) int   { return give(L, tableArg(L, 1).RawGet(anyArg(L, 2))) }

func rawSet(L *lua.LState) int {
	t := tableArg(L, 1)
	L.RawSet(t, anyArg(L, 2), anyArg(L, 3))
	return give(L, t)
}

// printValues writes a line at a time, so that lines from parallel replicates stay whole.
func printValues(L *lua.LState) int {
	line := newText(L, 0)
	for i := 1; i <= L.GetTop(); i++ {
		if i > 1 {
			line.add("\t")
		}
		line.add(ToString(L, L.Get(i)))
	}
	line.add("\n")
	if _, err := io.WriteString(Of(L).Stdout, line.builder.String()); err != nil {
		Raise(L, err)
	}
	return 0
}

func selectValues(L *lua.LState) int {
	count := L.GetTop() - 1
	if L.Get(1) == lua.LString("#") {
		return give(L, Integer(count))
	}
	n := intArg(L, 1)
	if n < 0 {
		n += count + 1
	}
	if n < 1 {
		failArgument(L, 1, "index out of range")
	}
	return max(count-n+1, 0)
}

func unpack(L *lua.LState) int {
	t := tableArg(L, 1)
	first, last := optionalInt(L, 2, 1), optionalInt(L, 3, t.Len())
	count := max(last-first+1, 0)
	reserve(L, count)
	for i := first; i <= last; i++ {
		L.Push(element(t, i))
	}
	return count
}

func toNumber(L *lua.LState) int {
	var x float64
	var ok bool
	switch base := optionalInt(L, 2, 10); {
	case base == 10:
		x, ok = asNumber(anyArg(L, 1))
	case base < 2 || base > 36:
		failArgument(L, 2, "base out of range")
	default:
		x, ok = number.ParseBase(stringArg(L, 1), base)
	}
	if !ok {
		return give(L, lua.LNil)
	}
	return give(L, float(x))
}

func toString(L *lua.LState) int { return give(L, describe(L, anyArg(L, 1))) }
func typeName(L *lua.LState) int { return give(L, lua.LString(anyArg(L, 1).Type().String())) }

func collectGarbage(L *lua.LState) int {
	switch option := optionalString(L, 1, "collect"); option {
	case "collect":
		runtime.GC()
	case "count":
		return give(L, lua.LNumber(Of(L).measure(math.MaxInt64))/1024)
	case "step":
		return give(L, lua.LTrue)
	case "stop", "restart", "setpause", "setstepmul": // Go's collector takes no advice
	default:
		failArgument(L, 1, "invalid option '"+option+"'")
	}
	return give(L, Integer(0))
}

// functionAtLevel returns nil for level 0, which stands for the globals.
func functionAtLevel(L *lua.LState) *lua.LFunction {
	if fn, ok := L.Get(1).(*lua.LFunction); ok {
		return fn
	}
	level := optionalInt(L, 1, 1)
	if level == 0 {
		return nil
	}
	frame, exists := frameAt(Of(L).running, level)
	if level < 0 || !exists {
		failArgument(L, 1, "invalid level")
	}
	if frame == nil {
		fail(L, "no function environment for tail call at level %d", level)
	}
	return frame.Fn
}

func getEnvironment(L *lua.LState) int {
	if fn := functionAtLevel(L); fn != nil && !fn.IsG {
		return give(L, fn.Env)
	}
	return give(L, L.G.Global)
}

func setEnvironment(L *lua.LState) int {
	env := tableArg(L, 2)
	fn := functionAtLevel(L)
	if fn == nil {
		L.G.Global, Of(L).library.globals = env, env
		return 0
	}
	if fn.IsG {
		fail(L, "'setfenv' cannot change environment of given object")
	}
	fn.Env = env
	return give(L, fn)
}
