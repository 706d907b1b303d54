package lua51

import (
	"slices"
	"strings"

	lua "github.com/yuin/gopher-lua"
)

func init() {
	define("string", 0, functions{
		"byte": stringByte, "char": stringChar, "len": stringLength, "rep": stringRepeat,
		"reverse": stringReverse, "sub": substring, "format": stringFormat,
		"lower": shiftLetters('A', 'a'), "upper": shiftLetters('a', 'A'),
		"find": stringFind, "match": stringMatch, "gmatch": stringMatches, "gsub": stringSubstitute,
	})
}

// fromStart turns a negative position into one counted from the start.
func fromStart(position, length int) int {
	if position < 0 {
		return max(position+length+1, 0)
	}
	return position
}

// slice is s:sub(first, last).
func slice(s string, first, last int) string {
	first, last = max(fromStart(first, len(s)), 1), min(fromStart(last, len(s)), len(s))
	if first > last {
		return ""
	}
	return s[first-1 : last]
}

func substring(L *lua.LState) int {
	return give(L, lua.LString(slice(stringArg(L, 1), intArg(L, 2), optionalInt(L, 3, -1))))
}

func stringByte(L *lua.LState) int {
	first := optionalInt(L, 2, 1)
	part := slice(stringArg(L, 1), first, optionalInt(L, 3, first))
	reserve(L, len(part))
	for i := range len(part) {
		L.Push(Integer(int(part[i])))
	}
	return len(part)
}

func stringChar(L *lua.LState) int {
	bytes := make([]byte, L.GetTop())
	for i := range bytes {
		code := intArg(L, i+1)
		if code < 0 || code > 255 {
			failArgument(L, i+1, "invalid value")
		}
		bytes[i] = byte(code)
	}
	return give(L, lua.LString(bytes))
}

func stringLength(L *lua.LState) int { return give(L, Integer(len(stringArg(L, 1)))) }

// stringRepeat takes a separator, as in Lua 5.2, rather than ignore it.
func stringRepeat(L *lua.LState) int {
	s, n, separator := stringArg(L, 1), intArg(L, 2), optionalString(L, 3, "")
	if n <= 0 {
		return give(L, lua.LString(""))
	}
	checkAllocation(L, float64(len(s)+len(separator))*float64(n))
	return give(L, lua.LString(strings.Repeat(separator+s, n)[len(separator):]))
}

func stringReverse(L *lua.LState) int {
	bytes := []byte(stringArg(L, 1))
	slices.Reverse(bytes)
	return give(L, lua.LString(bytes))
}

// shiftLetters changes the case of ASCII letters and leaves other bytes alone.
func shiftLetters(from, to byte) lua.LGFunction {
	return func(L *lua.LState) int {
		bytes := []byte(stringArg(L, 1))
		for i, c := range bytes {
			if from <= c && c < from+26 {
				bytes[i] = c - from + to
			}
		}
		return give(L, lua.LString(bytes))
	}
}
