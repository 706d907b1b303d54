// Package pages allocates the large arrays that are read at random.
package pages

import (
	"unsafe"

	"epish/internal/base/memory"
)

const (
	hugePage = 2 << 20
	// Smaller arrays fit in the address cache, and would waste most of a huge page.
	leastLarge = hugePage / 8
)

// Make returns n zero values, on huge pages where the system grants them: with
// small pages, most random reads of a large graph also miss the address cache.
func Make[T any](n int) []T {
	var one T
	each := int(unsafe.Sizeof(one))
	if !granted || n*each < leastLarge {
		return memory.Make[T](n)
	}
	// Only whole, aligned huge pages are granted.
	size := (n*each + each + hugePage - 1) / hugePage * hugePage
	room := memory.Make[T]((size+hugePage)/each + 1)
	memory := unsafe.Slice((*byte)(unsafe.Pointer(&room[0])), len(room)*each)
	skip := int(-uintptr(unsafe.Pointer(&memory[0])) % hugePage)
	advise(memory[skip:][:size])
	return room[(skip+each-1)/each:][:n:n]
}

// Grow returns values, extended with zeros to at least n of them.
func Grow[T any](values []T, n int) []T {
	if n <= len(values) {
		return values
	}
	grown := Make[T](max(n, 2*len(values)))
	copy(grown, values)
	return grown
}
