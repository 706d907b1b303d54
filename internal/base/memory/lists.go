package memory

import (
	"sync"
	"unsafe"
)

// allocating keeps two workers from both counting on the same room.
var allocating sync.Mutex

// Make returns n zero values. It is for code too deep to return errors, so past
// the Limit it panics with an *Error, which Catch turns back into one.
func Make[T any](n int) []T {
	var one T
	bytes := float64(n) * float64(unsafe.Sizeof(one))
	if bytes >= slight {
		allocating.Lock()
		defer allocating.Unlock()
		if !Fits(bytes) {
			panic(&Error{"the work", "use fewer agents, edges or workers, or record less"})
		}
	}
	return make([]T, n)
}

// Repeat is Make for n copies of a value.
func Repeat[T any](value T, n int) []T {
	list := Make[T](n)
	for i := range list {
		list[i] = value
	}
	return list
}

// Append is append that grows a list with Make.
func Append[T any](list []T, value T) []T {
	if len(list) == cap(list) {
		list = enlarged(list)
	}
	return append(list, value)
}

func enlarged[T any](list []T) []T {
	larger := Make[T](len(list) + max(len(list)/2, min(len(list), 1024), 4))
	return larger[:copy(larger, list)]
}

// Catch must be deferred. It hands report the *Error with which Make panicked.
func Catch(report func(error)) {
	switch thrown := recover().(type) {
	case nil:
	case *Error:
		report(thrown)
	default:
		panic(thrown)
	}
}
