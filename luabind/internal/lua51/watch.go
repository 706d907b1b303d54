package lua51

import (
	"math"
	"slices"

	lua "github.com/yuin/gopher-lua"
)

// Watch notices changes to anything that some functions can read, other than
// the insides of userdata.
type Watch struct {
	cells     []watchedCell
	tables    []watchedTable
	userdata  []*lua.LUserData
	coroutine string
}

type watchedCell struct {
	cell  *lua.Upvalue
	value lua.LValue
}

type watchedTable struct {
	table *lua.LTable
	meta  lua.LValue
	pairs [][2]lua.LValue // outside the array

	whole bool
	array []lua.LValue
}

// Watch remembers the present state of all that values reach.
func (s *State) Watch(values ...lua.LValue) *Watch {
	r := s.reach(values)
	w := &Watch{userdata: r.userdata, coroutine: r.coroutine}
	for _, cell := range r.cells {
		w.cells = append(w.cells, watchedCell{cell, cell.Value()})
	}
	for _, t := range r.tables {
		watched := watchedTable{table: t.table, meta: t.table.Metatable, whole: t.whole}
		if t.whole {
			watched.array = slices.Clone(partsOf(t.table).array)
		}
		t.entries(func(key, value lua.LValue) {
			if _, inArray := arrayIndex(key); !inArray {
				watched.pairs = append(watched.pairs, [2]lua.LValue{key, value})
			}
		})
		w.tables = append(w.tables, watched)
	}
	return w
}

// Userdata lists the userdata that the functions reach.
func (w *Watch) Userdata() []*lua.LUserData { return w.userdata }

// Coroutine names a variable through which the functions reach a coroutine, or is empty.
func (w *Watch) Coroutine() string { return w.coroutine }

// Size returns the number of comparisons that Changed makes.
func (w *Watch) Size() int {
	size := len(w.cells)
	for _, t := range w.tables {
		size += len(t.array) + len(t.pairs)
	}
	return size
}

// Within returns w without the tables that other functions cannot reach, and so
// can never change.
func (w *Watch) Within(s *State, others ...lua.LValue) *Watch {
	narrow, reached := *w, s.reach(others).tableIndex
	narrow.tables = slices.DeleteFunc(slices.Clone(w.tables), func(t watchedTable) bool { return reached[t.table] == nil })
	return &narrow
}

// Changed reports whether anything differs from when the Watch was made. It
// does not allocate, and takes one comparison for each value within reach.
func (w *Watch) Changed() bool {
	for _, c := range w.cells {
		if !identical(c.cell.Value(), c.value) {
			return true
		}
	}
	for i := range w.tables {
		if w.tables[i].changed() {
			return true
		}
	}
	return false
}

func (t *watchedTable) changed() bool {
	parts := partsOf(t.table)
	if parts.Metatable != t.meta {
		return true
	}
	if t.whole && (len(parts.dict)+len(parts.strdict) != len(t.pairs) || !slices.EqualFunc(parts.array, t.array, identical)) {
		return true
	}
	for _, pair := range t.pairs {
		if !identical(t.table.RawGetH(pair[0]), pair[1]) {
			return true
		}
	}
	return false
}

// identical is raw equality, except that NaN is identical to itself.
func identical(a, b lua.LValue) bool {
	if x, ok := a.(lua.LNumber); ok {
		y, ok := b.(lua.LNumber)
		return ok && math.Float64bits(float64(x)) == math.Float64bits(float64(y))
	}
	return a == b
}
