package lua51

import (
	"slices"

	lua "github.com/yuin/gopher-lua"
)

// gopher-lua's versions take the size of a table's storage for its length, so
// they go wrong once an element has been set to nil.
func init() {
	define("table", 0, functions{
		"concat": tableConcat, "insert": tableInsert, "remove": tableRemove, "sort": tableSort,
		"getn": tableLength, "maxn": tableMaxN, "foreach": tableForEach, "foreachi": tableForEachI,
		"pack": tablePack, "unpack": unpack,
	})
}

func tableConcat(L *lua.LState) int {
	t, separator := tableArg(L, 1), optionalString(L, 2, "")
	first, last := optionalInt(L, 3, 1), optionalInt(L, 4, t.Len())
	joined := newText(L, 0)
	for i := first; i <= last; i++ {
		if v := element(t, i); !joined.addValue(v) {
			fail(L, "invalid value (%s) at index %d in table for 'concat'", v.Type(), i)
		}
		if i < last {
			joined.add(separator)
		}
	}
	return give(L, joined.value())
}

func tableInsert(L *lua.LState) int {
	t := tableArg(L, 1)
	end := t.Len() + 1
	position := end
	switch L.GetTop() {
	case 2:
	case 3:
		position = intArg(L, 2)
	default:
		fail(L, "wrong number of arguments to 'insert'")
	}
	if position < 1 {
		failArgument(L, 2, "position out of bounds")
	}
	if position < end {
		t.Insert(position, L.Get(-1))
	} else if value := L.Get(-1); value != lua.LNil {
		t.RawSetInt(position, value)
	}
	return 0
}

func tableRemove(L *lua.LState) int {
	t := tableArg(L, 1)
	length := t.Len()
	position := optionalInt(L, 2, length)
	if position < 1 || position > length {
		return 0
	}
	return give(L, t.Remove(position))
}

// tableSort is stable, so the order of ties is the same everywhere.
func tableSort(L *lua.LState) int {
	t := tableArg(L, 1)
	less := L.LessThan
	if L.Get(2) != lua.LNil {
		before := functionArg(L, 2)
		less = func(a, b lua.LValue) bool { return lua.LVAsBool(callOnce(L, before, a, b)) }
	}
	items := slices.Clone(partsOf(t).array[:t.Len()])
	mergeSort(Of(L), items, make([]lua.LValue, len(items)/2), less)
	for i, item := range items {
		t.RawSetInt(i+1, item)
	}
	return 0
}

// mergeSort makes about half the comparisons of the standard library's stable
// sort, which works in place, and here each may be a Lua call.
func mergeSort(s *State, items, spare []lua.LValue, less func(a, b lua.LValue) bool) {
	if len(items) < 2 {
		return
	}
	s.checkHalt()
	middle := len(items) / 2
	mergeSort(s, items[:middle], spare, less)
	mergeSort(s, items[middle:], spare, less)
	left, right := spare[:copy(spare, items[:middle])], items[middle:]
	for i := 0; len(left) > 0; i++ {
		if len(right) > 0 && less(right[0], left[0]) {
			items[i], right = right[0], right[1:]
		} else {
			items[i], left = left[0], left[1:]
		}
	}
}

func tableLength(L *lua.LState) int { return give(L, Integer(tableArg(L, 1).Len())) }

func tableMaxN(L *lua.LState) int {
	var largest lua.LNumber
	Each(tableArg(L, 1), func(key, _ lua.LValue) {
		if n, ok := key.(lua.LNumber); ok {
			largest = max(largest, n)
		}
	})
	return give(L, largest)
}

func tableForEach(L *lua.LState) int {
	t, visit, result := tableArg(L, 1), functionArg(L, 2), lua.LNil
	Each(t, func(key, value lua.LValue) {
		if result == lua.LNil {
			result = callOnce(L, visit, key, value)
		}
	})
	if result == lua.LNil {
		return 0
	}
	return give(L, result)
}

func tableForEachI(L *lua.LState) int {
	t, visit := tableArg(L, 1), functionArg(L, 2)
	for i := range t.Len() {
		if result := callOnce(L, visit, Integer(i+1), t.RawGetInt(i+1)); result != lua.LNil {
			return give(L, result)
		}
	}
	return 0
}

func tablePack(L *lua.LState) int {
	n := L.GetTop()
	t := L.CreateTable(n, 1)
	for i := 1; i <= n; i++ {
		t.RawSetInt(i, L.Get(i))
	}
	t.RawSetString("n", Integer(n))
	return give(L, t)
}
