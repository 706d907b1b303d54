// Package reuse copies lists and maps into the memory of old ones. Each function
// returns a copy of from, and into must not be used afterwards.
package reuse

import (
	"maps"

	"epish/engine/internal/storage/pages"
	"epish/internal/base/memory"
)

// Slice copies values that own no memory, or share only what never changes.
func Slice[T any](into, from []T) []T {
	if cap(into) < len(from) {
		into = pages.Make[T](len(from))
	}
	return append(into[:0], from...)
}

// SliceOrNil is Slice for a list whose being nil means something.
func SliceOrNil[T any](into, from []T) []T {
	if from == nil {
		return nil
	}
	return Slice(into, from)
}

// Each copies items that own memory, by a function.
func Each[T any](into, from []T, copyItem func(into, from *T)) []T {
	if into = into[:cap(into)]; len(into) < len(from) {
		into = append(memory.Make[T](len(from))[:0], into...)
	}
	into = into[:len(from)]
	for i := range from {
		copyItem(&into[i], &from[i])
	}
	return into
}

// Nested copies a list of lists.
func Nested[T any](into, from [][]T) [][]T {
	return Each(into, from, func(into, from *[]T) { *into = Slice(*into, *from) })
}

// Map copies a map as Slice does a list. The copy of a nil map may be nil.
func Map[K comparable, V any](into, from map[K]V) map[K]V {
	if into == nil {
		return maps.Clone(from)
	}
	clear(into)
	maps.Copy(into, from)
	return into
}

// Zeros returns n zero values.
func Zeros[T any](into []T, n int) []T { return Extended(into[:0], n) }

// Extended returns a list with zeros added, up to a length of n.
func Extended[T any](list []T, n int) []T {
	old := len(list)
	switch {
	case n <= old:
		return list
	case n > cap(list):
		return pages.Grow(list, n)[:n]
	}
	clear(list[old:n])
	return list[:n]
}
