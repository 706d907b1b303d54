package lua51

import (
	lua "github.com/yuin/gopher-lua"
)

// The debug library is what error reports need. gopher-lua has no hooks, and
// its record of local variables is wrong.
func init() {
	define("debug", volatile, functions{"getinfo": debugInfo, "traceback": debugTraceback})
}

func debugTraceback(L *lua.LState) int {
	from, level := Of(L).running, 1
	if c := coroutineOf(L.Get(1)); c != nil {
		L.Remove(1)
		if from, level = c.top, 0; c.failure != nil {
			from = c.failure.origin
		}
	}
	message, ok := asString(L.Get(1))
	if ok {
		message += "\n"
	} else if L.Get(1) != lua.LNil {
		return give(L, L.Get(1))
	}
	frames := framesFrom(from)
	skip := min(max(optionalInt(L, 2, level)-1, 0), len(frames))
	return give(L, lua.LString(message+traceback(frames[skip:])))
}

func debugInfo(L *lua.LState) int {
	info := L.NewTable()
	info.RawSetString("currentline", Integer(-1))
	fn, ok := L.Get(1).(*lua.LFunction)
	if !ok {
		frame, exists := frameAt(Of(L).running, intArg(L, 1))
		if !exists {
			return give(L, lua.LNil)
		}
		if frame == nil {
			return give(L, describeSource(info, "tail", "=(tail call)", -1, -1))
		}
		if fn = frame.Fn; !fn.IsG {
			info.RawSetString("currentline", Integer(frame.line()))
		}
		if name := frame.name(); name != "" {
			info.RawSetString("name", lua.LString(name))
		}
	}
	info.RawSetString("func", fn)
	info.RawSetString("nups", Integer(len(fn.Upvalues)))
	switch proto := fn.Proto; {
	case fn.IsG:
		return give(L, describeSource(info, "C", "=[C]", -1, -1))
	case proto.LineDefined == 0:
		return give(L, describeSource(info, "main", "@"+proto.SourceName, 0, 0))
	default:
		return give(L, describeSource(info, "Lua", "@"+proto.SourceName, proto.LineDefined, proto.LastLineDefined))
	}
}

func describeSource(info *lua.LTable, what, source string, firstLine, lastLine int) *lua.LTable {
	info.RawSetString("what", lua.LString(what))
	info.RawSetString("source", lua.LString(source))
	info.RawSetString("short_src", lua.LString(source[1:]))
	info.RawSetString("linedefined", Integer(firstLine))
	info.RawSetString("lastlinedefined", Integer(lastLine))
	return info
}
